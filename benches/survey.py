"""The everyday searches of survey.toml, in turn with the program of a41ad92. A part of `benches/run`."""

import json
import tempfile
from pathlib import Path
from statistics import median
from typing import Any

import tomllib
from timing import PROGRAM, Run, heading, numpy_seconds, released, row, run

TURNS = 3
# The least ratio of the total times, and the most that a search may take over NumPy's radial mode.
TOTAL, SLOWEST = 4, 4


def modes(result: Any) -> list[tuple[complex, float]]:
    return [(complex(mode["omega"]["re"], mode["omega"]["im"]), mode["error"]) for mode in result["modes"]]


def check(name: str, old: Any, new: Any) -> None:
    """No time may be saved on a mode, or on the area that is searched."""
    for omega, error in modes(old):
        if not any(abs(omega - own) <= error + own_error for own, own_error in modes(new)):
            raise SystemExit(f"{name}: the mode at {omega} is missing from {modes(new)}")
    for part in old["searched"]:
        centre = {axis: sum(part[axis]) / 2 for axis in ("re", "im")}
        if not any(all(own[axis][0] <= at <= own[axis][1] for axis, at in centre.items()) for own in new["searched"]):
            raise SystemExit(f"{name}: {part} was not searched")


def middle(runs: list[Run]) -> Run:
    return sorted(runs, key=lambda own: own.seconds)[len(runs) // 2]


def survey() -> list[bool]:
    """Each time is the median of its turns."""
    searches = tomllib.loads(Path("benches/survey.toml").read_text(encoding="utf-8"))["searches"]
    programs = [released(Path("tests/released/format-1")), PROGRAM]
    heading("Search", "a41ad92", "kalnajs", "Ratio", "Memory")
    times, numpy = [], []
    with tempfile.TemporaryDirectory() as folder:
        for search in searches:
            name = ", ".join(str(value) if key == "type" else f"{key} = {value}" for key, value in search.items())
            config = {"model": {key: search[key] for key in search if key != "l"}, "perturbation": {"l": search["l"]}}
            Path(folder, "search.toml").write_text(json.dumps(config), encoding="utf-8")
            turns = [
                [run("modes search", None, own, Path(folder), may_fall_short=own != PROGRAM) for own in programs]
                for _ in range(TURNS)
            ]
            old, new = (middle(list(side)) for side in zip(*turns, strict=True))
            check(name, old.json(), new.json())
            times.append((old.seconds, new.seconds))
            numpy.append(numpy_seconds("radial"))
            cells = f"{1e3 * old.seconds:.0f} ms", f"{1e3 * new.seconds:.0f} ms", f"{old.seconds / new.seconds:.1f}"
            row(name, *cells, f"{new.megabytes:.0f} MB")

    before, now = zip(*times, strict=True)
    heading("Time", "a41ad92", "kalnajs", "Ratio", "Target")
    results = []
    for name, first, second, target in [
        ("Total", sum(before), sum(now), TOTAL),
        ("Median", median(before), median(now), 0),
        ("Slowest", max(before), max(now), 0),
    ]:
        ratio = first / second
        cells = f"{first:.2f} s", f"{second:.2f} s", f"{ratio:.1f}"
        results.append(row(name, *cells, f"{target or ''}", holds=ratio >= target))
    ratios = [max(side) / median(numpy) for side in (before, now)]
    cells = f"{ratios[0]:.1f}", f"{ratios[1]:.1f}", ""
    results.append(row("Slowest, over NumPy's radial mode", *cells, f"at most {SLOWEST}", holds=ratios[1] <= SLOWEST))
    return results
