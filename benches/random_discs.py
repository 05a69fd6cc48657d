"""Searches seeded random discs, and finds each mode again in another basis and to a tighter tolerance.

Every mode that grows is found again on real orbits, so that no complex scaling enters its second value.

    cargo build --release && python3 benches/random_discs.py [COUNT [FIRST_SEED]]

The exit code is 1 if two frequencies differ by more than their errors, or a mode is not found again.
"""

import json
import math
import random
import sys
import tempfile
from collections import Counter
from pathlib import Path
from typing import Any

from timing import run


def disc(draw: random.Random) -> dict[str, Any]:
    def between(low: float, high: float) -> float:
        return float(f"{low * (high / low) ** draw.random():.3g}")

    kind = draw.choice(["mestel", "mestel", "isochrone", "kuzmin", "miyamoto", "table"])
    model: dict[str, Any] = {"type": f"{kind}-disc"}
    if kind == "mestel":
        model |= {"q": between(2, 25), "inner_taper": between(2, 8), "outer_taper": 5, "outer_radius": between(6, 20)}
    elif kind == "table":
        radii, core, warmth = [0.02 * 1.08**i for i in range(85)], between(0.2, 2), between(0.2, 0.45)
        model |= {"radii": radii, "velocities": [r / math.hypot(r, core) for r in radii]}
        model |= {"densities": [0.25 * math.exp(-r) for r in radii]}
        model |= {"dispersions": [warmth * math.exp(-r / 3) for r in radii]}
    else:
        model["n" if kind == "miyamoto" else "k"] = draw.randint(5, 14)
    if kind not in ("mestel", "isochrone"):
        model["retrograde_radius"] = between(0.3, 1)
    extras = {"active_fraction": between(0.3, 1), "softening": between(0.02, 0.2)}
    model |= {key: value for key, value in extras.items() if draw.random() < 0.5}
    return model | ({"truncation_radius": between(4, 10)} if draw.random() < 0.15 else {})


def search(folder: Path, keys: str = "") -> tuple[Any, float]:
    done = run(f"modes disc {keys}", configs=folder, may_fall_short=True)
    return done.json(), done.seconds


def omega(mode: Any) -> complex:
    return complex(mode["omega"]["re"], mode["omega"]["im"])


def trial(seed: int, folder: Path, tally: Counter[str]) -> None:
    draw = random.Random(seed)
    model, m = disc(draw), draw.choice([0, 1, 2, 2, 2, 3, 4])
    Path(folder, "disc.toml").write_text(json.dumps({"model": model, "perturbation": {"m": m}}))
    found, seconds = search(folder, "search.tolerance=1e-4")
    tally.update([found["verdict"], "done" if found["done"] else "not done"])
    shown = {key: value for key, value in model.items() if not isinstance(value, list)}
    print(
        f"{seed}: {shown}, m = {m}: {found['verdict']} in {seconds:.1f} s", *found["shortfalls"], sep="; ", flush=True
    )
    for mode in [mode for mode in found["modes"] if mode["kind"] != "neutral"][:2]:
        keys = (
            f"search.guess={omega(mode):.8f} search.tolerance=1e-5 basis.scale={1.3 * mode['discretisation']['scale']}"
        )
        again = search(folder, keys + (" numerics.angle=0" if mode["kind"] == "growing" else ""))[0]["modes"]
        holds = any(abs(omega(own) - omega(mode)) <= own["error"] + mode["error"] for own in again)
        tally["errors hold" if holds else "errors miss"] += 1
        if not holds:
            print(f"  MISSED: {omega(mode)} ± {mode['error']:.1e};", [(omega(own), own["error"]) for own in again])


if __name__ == "__main__":
    count, first = (int(text) for text in [*sys.argv[1:], *["40", "0"][len(sys.argv) - 1 :]])
    totals: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as name:
        for each in range(first, first + count):
            trial(each, Path(name), totals)
    print(dict(totals))
    sys.exit(totals["errors miss"] > 0)
