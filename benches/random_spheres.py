"""Tries random halos, clusters and composite models: `python3 benches/random_spheres.py PROGRAM [FIRST LAST]`.

Each must pass the exact checks, unless it is refused. It is then searched at two tolerances, whose verdicts must agree,
and whose modes must agree within the looser run's error bars. The exit code is 1 if any of that fails.
"""

import json
import math
import random
import subprocess
import sys
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from typing import Any

Keys = dict[str, Any]
TOLERANCES = 3e-4, 1e-5
SECONDS = 40


def between(draw: random.Random, low: float, high: float) -> float:
    """Even in the logarithm, to three digits."""
    return float(f"{math.exp(draw.uniform(math.log(low), math.log(high))):.3g}")


def halo(draw: random.Random) -> Keys:
    gamma = round(draw.uniform(0, 2), 2)
    keys: Keys = draw.choice(
        [
            {"type": "zhao", "alpha": between(draw, 0.6, 6), "beta": between(draw, 3.6, 7), "gamma": gamma},
            {"type": "dehnen", "gamma": gamma},
            {"type": "jaffe"},
            {"type": "nfw", "cutoff_radius": between(draw, 4, 60), "cutoff_power": draw.choice([1, 2, 2, 4])},
            {"type": "einasto", "alpha": between(draw, 0.15, 1)},
        ]
    )
    if draw.random() < 0.5:
        keys["anisotropy_radius"] = between(draw, 0.25, 3)
    if draw.random() < 0.25:
        keys["central_anisotropy"] = round(draw.uniform(-1, 0.3), 2)
    return keys


def sphere(draw: random.Random) -> Keys:
    kind = draw.random()
    if kind < 0.4:
        return halo(draw)
    if kind < 0.65:
        keys = {"type": "lowered-isothermal", "w0": between(draw, 1, 14), "g": draw.choice([0, 0.3, 1, 1.5, 2])}
        return keys | ({"anisotropy_radius": between(draw, 0.015, 0.3)} if draw.random() < 0.6 else {})
    other = {**halo(draw), "mass": between(draw, 0.3, 10), "scale": between(draw, 1, 10), "rigid": draw.random() < 0.5}
    hole = {"type": "point-mass", "mass": between(draw, 1e-4, 0.1)}
    return {"type": "composite", "components": [halo(draw), draw.choice([other, other, hole])]}


def run(command: str, config: Keys) -> Any:
    """The result, or else "refused" or "slow"."""
    with tempfile.NamedTemporaryFile("w", suffix=".json") as file:
        json.dump(config, file)
        file.flush()
        arguments = [sys.argv[1], command, file.name, "--json", "--quiet", "--threads=1"]
        try:
            done = subprocess.run(arguments, capture_output=True, timeout=SECONDS, check=False)
        except subprocess.TimeoutExpired:
            return "slow"
    return "refused" if done.returncode == 2 else json.loads(done.stdout)


def omega(mode: Keys) -> complex:
    return complex(mode["omega"]["re"], mode["omega"]["im"])


def trial(seed: int) -> list[str]:
    """What became of one model. A word in capitals is a fault."""
    draw = random.Random(seed)
    config = {"model": sphere(draw), "perturbation": {"l": draw.choice([0, 1, 2, 2, 3])}}
    described = run("model", config)
    if isinstance(described, str):
        return [described]
    events = [f"CHECK {check['name']}" for check in described["checks"] if not check["passed"]]
    loose, tight = (run("modes", {**config, "search": {"tolerance": tolerance}}) for tolerance in TOLERANCES)
    if isinstance(loose, str) or isinstance(tight, str):
        events.append("slow")
    else:
        verdicts = {loose["verdict"], tight["verdict"]}
        events.append("VERDICT" if verdicts == {"stable", "unstable"} else tight["verdict"])
        events += ["fell short"] if loose["shortfalls"] or tight["shortfalls"] else []
        for mode in (mode for mode in loose["modes"] if mode["kind"] != "neutral"):
            miss = min((abs(omega(mode) - omega(own)) - own["error"] for own in tight["modes"]), default=math.inf)
            is_fault = miss < 0.05 * abs(omega(mode)) or mode["kind"] != "damped"
            events.append("bar held" if miss <= mode["error"] else "BAR" if is_fault else "bar untested")
    if any(event[0].isupper() or event in ("slow", "fell short") for event in events):
        print(seed, events, json.dumps(config), flush=True)
    return events


if __name__ == "__main__":
    first, last = map(int, sys.argv[2:] or ["0", "100"])
    with ThreadPoolExecutor(2) as pool:
        totals = Counter(event for events in pool.map(trial, range(first, last)) for event in events)
    print(dict(totals))
    sys.exit(any(event[0].isupper() for event in totals))
