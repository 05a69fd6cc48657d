"""Seeded textbook spheres in turn with the last release, and the short searches from inside a running Python."""

import json
import random
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median
from typing import Any

from survey import check
from timing import PROGRAM, heading, last_release, numpy_seconds, released, row, run

COUNT, SEED, TARGET = 100, 30, 2.0
TURNS = 11
# The families of survey.toml, each with the range of its parameter there.
FAMILIES: list[tuple[str, str | None, float, float]] = [
    ("isochrone", None, 0, 0),
    ("plummer", None, 0, 0),
    ("hernquist", None, 0, 0),
    ("plummer", "anisotropy_radius", 0.8, 1.6),
    ("isochrone", "anisotropy_radius", 1.2, 2.0),
    ("hernquist", "anisotropy_radius", 0.28, 0.6),
    ("plummer", "q", -6.0, 1.9),
    ("king", "w0", 1.5, 9.0),
    ("polytrope", "k", 0.6, 2.0),
]


def textbook() -> list[bool]:
    """Each search runs once on each side, and must keep the modes and the rectangles of the release."""
    programs, rng = [released(last_release()), PROGRAM], random.Random(SEED)
    times = []
    with tempfile.TemporaryDirectory() as folder:
        for _ in range(COUNT):
            family, key, low, high = rng.choice(FAMILIES)
            model = {"type": family} | ({key: round(rng.uniform(low, high), 3)} if key else {})
            config = json.dumps({"model": model, "perturbation": {"l": rng.choice([0, 1, 1, 2, 2, 3, 4, 6])}})
            Path(folder, "search.toml").write_text(config)
            old, new = (run("modes search", None, own, Path(folder), may_fall_short=True) for own in programs)
            check(config, old.json(), new.json())
            times.append((old.seconds, new.seconds))
    heading(f"{COUNT} spheres", "Last release", "kalnajs", "Ratio", "Target")
    results = []
    measures: list[tuple[str, Callable[[Any], float], float]] = [
        ("Total", sum, TARGET),
        ("Median", median, 0),
        ("Slowest", max, 0),
    ]
    for name, measure, target in measures:
        before, now = (measure(side) for side in zip(*times, strict=True))
        cells = f"{before:.2f} s", f"{now:.2f} s", f"{before / now:.1f}", f"{target or ''}"
        results.append(row(name, *cells, holds=before >= target * now))
    return results


def in_process() -> list[bool]:
    """Both sides leave out the start of Python, and each of our searches starts from a new model."""
    import kalnajs

    cases: list[tuple[str, str, Callable[[], kalnajs.Model], dict[str, Any], float]] = [
        ("Isochrone, from a guess", "radial", kalnajs.Isochrone, {"l": 0, "guess": 0.15 - 0.2j}, 15),
        ("Isochrone, whole region", "radial", kalnajs.Isochrone, {"l": 0, "re": (0.12, 0.9), "im": (-0.24, 0.1)}, 12),
        (
            "Radial-orbit instability, from a guess",
            "roi",
            lambda: kalnajs.Plummer(anisotropy_radius=0.75),
            {"l": 2, "guess": 0.05j},
            8,
        ),
    ]
    heading("Case", "NumPy", "kalnajs in Python", "Ratio", "Target")
    results = []
    for name, case, model, keys, target in cases:
        times = []
        for _ in range(TURNS):
            theirs, start = numpy_seconds(case), time.perf_counter()
            (mode,) = kalnajs.modes(model(), **keys).modes
            times.append((theirs, time.perf_counter() - start))
            if not mode.converged:
                raise SystemExit(f"{name}: the mode at {mode.omega} misses its tolerance")
        ratio = median(a / b for a, b in times)
        medians = [f"{1e3 * median(side):.1f} ms" for side in zip(*times, strict=True)]
        results.append(row(name, *medians, f"{ratio:.1f}", f"{target}", holds=ratio >= target))
    return results
