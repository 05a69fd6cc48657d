"""Searches seeded rotating spheres and discs in live halos, and checks each verdict and error bar against a second run.

Usage: python benches/random_coupled.py [COUNT [FIRST]], after `cargo build --release`. The second run has other units, a tighter
tolerance and, in a sphere, the opposite rotation. Every fourth model is a disc.
"""

import json
import random
import sys
import tempfile
from collections import Counter
from pathlib import Path
from typing import Any

from timing import run

TOLERANCES = 2e-3, 3e-4
# The second run has this G, so that its frequencies are twice as large.
OTHER_G = 4.0


def model(seed: int, sense: float) -> dict[str, Any]:
    draw = random.Random(seed)
    rotation = {"rotation": round(draw.uniform(0.1, 1), 2)} | draw.choice([{}, {"rotation_width": 0.5}])
    if seed % 4 == 3:
        disc = {"type": "exponential-disc", "toomre_q": round(draw.uniform(1.2, 1.7), 2), "inner_taper": 4, "inner_radius": 0.5}
        halo = {"type": "hernquist", "mass": round(draw.uniform(2, 8), 1), "scale": round(draw.uniform(4, 8), 1)}
        return {"type": "composite", "components": [disc, halo | draw.choice([{}, rotation])]}
    spheres: list[dict[str, Any]] = [
        {"type": "plummer", "q": round(draw.uniform(-8, 1.8), 1)},
        {"type": "plummer", "anisotropy_radius": round(draw.uniform(0.8, 2), 2)},
        {"type": "isochrone", "anisotropy_radius": round(draw.uniform(1, 4), 2)},
        {"type": "king", "w0": round(draw.uniform(2, 6), 1)},
        {"type": "polytrope", "k": round(draw.uniform(1.5, 3), 1)},
    ]
    return draw.choice(spheres) | rotation | {"rotation": sense * rotation["rotation"]}


def trial(seed: int, folder: Path) -> list[str]:
    """What became of one model. A word in capitals is a fault."""
    results, seconds, sense = [], [], 1 if seed % 4 == 3 else -1
    for keys, tolerance in zip([model(seed, 1), model(seed, -1) | {"G": OTHER_G}], TOLERANCES, strict=True):
        Path(folder, "case.toml").write_text(json.dumps({"model": keys, "search": {"tolerance": tolerance}}))
        done = run("modes case", configs=folder, may_fall_short=True)
        results.append(done.json())
        seconds.append(done.seconds)
    loose, tight = results
    events = ["VERDICT" if {loose["verdict"], tight["verdict"]} == {"stable", "unstable"} else loose["verdict"]]
    events += [] if loose["done"] else ["fell short"]
    unit = OTHER_G**0.5
    others = [(complex(sense * own["omega"]["re"], own["omega"]["im"]) / unit, own["error"] / unit) for own in tight["modes"]]
    for mode in (own for own in loose["modes"] if own["omega"]["im"] > 1.1 * tight["least_growth_rate"] / unit):
        omega = complex(*mode["omega"].values())
        events.append("bar held" if any(abs(omega - own) <= mode["error"] + error for own, error in others) else "BAR")
    print(seed, events, f"{seconds[0]:.1f} s", json.dumps(model(seed, 1)), flush=True)
    return events


if __name__ == "__main__":
    count, first = (int(text) for text in [*sys.argv[1:], *["20", "0"][len(sys.argv) - 1 :]])
    with tempfile.TemporaryDirectory() as name:
        totals = Counter(event for seed in range(first, first + count) for event in trial(seed, Path(name)))
    print(dict(totals))
    sys.exit(any(event.isupper() for event in totals))
