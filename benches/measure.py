"""Times the release program and checks its answers. Run it through `benches/run`.

Parts, by default all: survey, baseline, budgets, spheres, discs, threads, scaling, kernel, release, particles,
commands, slow, textbook, in_process.
A target that is missed is marked. The exit code is 1 if an answer is wrong, or on a new loss of speed.

`survey` compares with the program of a41ad92, and `release`, `slow` and `textbook` with that of the last release. It is
built from git unless the variable KALNAJS_RELEASE_PROGRAM gives its path.
"""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median
from typing import Any

from beyond_modes import commands
from sampling import particles
from slow_searches import slow
from survey import survey
from textbook import in_process, textbook
from timing import PROGRAM, heading, last_release, numpy_seconds, python, released, row, run, typical

RADIAL, ORBIT = 0.15535686 - 0.20352754j, 0.0478727j
RADIAL_FROM_GUESS = "modes isochrone search.guess=0.15-0.2i"
ORBIT_FROM_GUESS = "modes radial-orbit-plummer search.guess=0+0.05i"
LARGE = f"{ORBIT_FROM_GUESS} basis.type=clutton-brock basis.scale=5 numerics.harmonics=10 basis.size=100"
PINNED = f"{RADIAL_FROM_GUESS} basis.size=16 numerics.harmonics=16"
EVOLUTIONS = [f"evolve {name} evolve.time=50" for name in ("evolve-isochrone", "landau-damping")]
THREADED = ["modes isochrone search.tolerance=1e-9", "evolve landau-damping evolve.time=200"]
LONG_RUNS = ["modes stars-in-a-halo", "modes disc-isochrone", "modes rotating", "wake fly-by"]
# A job, and the key that makes one of its sizes larger.
MORE_FUNCTIONS = f"{ORBIT_FROM_GUESS} basis.size=24", "basis.size=240"
MORE_ORBITS = f"{PINNED} search.tolerance=1e-3", "search.tolerance=1e-12"
MORE_POINTS = "map isochrone-map", "map.points=632,633"
MORE_STEPS = "evolve landau-damping evolve.time=50 evolve.step=0.25", "evolve.step=0.025"
SMALL = "numerics.harmonics=12 search.tolerance=1e-3 basis.size=16"
SMALL_JOBS = {
    "a disc": f"modes disc-zang search.guess=0.88+0.13i {SMALL}",
    "two components": f"modes stars-in-a-halo search.guess=0+0.037i {SMALL}",
}

# The known losses against the last release: these jobs, and up to so many seconds on any.
KNOWN_LOSSES = {"modes disc-zang", "modes disc-isochrone", "sweep disc-threshold", "evolve evolve-isochrone"}
KNOWN_LOSSES |= {"modes stars-in-a-halo", "modes radial-orbit-isochrone"}
# The first tries each hint of a damped mode at a loose tolerance too, and the second takes a larger basis.
KNOWN_LOSSES |= {"sweep king-damping", "modes isochrone search.tolerance=1e-9"}
KNOWN_DELAY = 0.005


def answer(result: Any) -> complex:
    """The fastest mode or, for a map, the point at which the determinant is least."""
    if "log10_abs" in result:
        _, i, j = min((size, i, j) for i, line in enumerate(result["log10_abs"]) for j, size in enumerate(line))
        return complex(result["re"][j], result["im"][i])
    return complex(result["modes"][0]["omega"]["re"], result["modes"][0]["omega"]["im"])


def baseline() -> list[bool]:
    """Both sides in turn. Ours is the whole process; the baseline leaves out the start of Python."""
    heading("Case", "NumPy", "kalnajs", "Ratio", "Target")
    cases = [
        ("Isochrone, from a guess", "radial", RADIAL_FROM_GUESS, RADIAL, 1e-6, 15, 21),
        ("Isochrone, whole region", "radial", "modes isochrone", RADIAL, 1e-6, 12, 21),
        ("Radial-orbit instability, from a guess", "roi", ORBIT_FROM_GUESS, ORBIT, 1e-6, 8, 21),
        ("Map of 200 x 200", "map", "map isochrone-map", RADIAL, 2.2e-3, 300, 3),
    ]
    results = []
    for name, case, job, omega, tolerance, target, repeats in cases:
        times = []
        for _ in range(repeats):
            theirs, ours = json.loads(python("benches/numpy_baseline.py", case)), run(job)
            for side, found in [("the baseline", complex(*theirs["omega"])), ("kalnajs", answer(ours.json()))]:
                if not abs(found - omega) <= tolerance:
                    raise SystemExit(f"{name}: {side} gives {found}, not {omega}")
            times.append((theirs["seconds"], ours.seconds))
        ratio = median(a / b for a, b in times)
        medians = [f"{1e3 * median(side):.1f} ms" for side in zip(*times, strict=True)]
        results.append(row(name, *medians, f"{ratio:.1f}", f"{target}", holds=ratio >= target))
    return results


def budgets() -> list[bool]:
    """Time and peak memory of the bundled runs."""
    heading("Run", "Time", "Memory", "Limit")
    searches = "radial-orbit-plummer radial-orbit-isochrone radial-orbit-one-harmonic radial-orbit-hernquist"
    searches += " radial-orbit-dejonghe radial-orbit-table dipole dipole-ten-harmonics quadrupole polytrope king"
    searches += " stars-in-a-halo disc-zang disc-isochrone"
    jobs = [(f"modes {name}", 2, 200) for name in ("isochrone", "plummer")]
    jobs += [(f"modes {name}", 5, 500) for name in searches.split()]
    jobs += [(job, 5, 500) for job in EVOLUTIONS]
    results = []
    for job, seconds, megabytes in [*jobs, (LARGE, 1, 500)]:
        ours = typical(job, 3)
        cells = f"{1e3 * ours.seconds:.0f} ms", f"{ours.megabytes:.0f} MB", f"{seconds} s, {megabytes} MB"
        results.append(row(f"`{job}`", *cells, holds=ours.seconds < seconds and ours.megabytes < megabytes))
    return results


def spheres() -> list[bool]:
    """Default searches against that of a Hernquist sphere at the same l, for each live component."""
    hernquist = {"type": "hernquist"}
    models: dict[str, dict[str, Any]] = {
        "Hernquist": hernquist,
        "Zhao (2, 4, 0.5)": {"type": "zhao", "alpha": 2, "beta": 4, "gamma": 0.5},
        "Jaffe": {"type": "jaffe"},
        "NFW, cut at 20": {"type": "nfw", "cutoff_radius": 20},
        "Einasto, α = 0.17": {"type": "einasto", "alpha": 0.17},
        "Hernquist, β₀ = −0.5": {**hernquist, "central_anisotropy": -0.5},
        "Woolley, W0 = 5": {"type": "woolley", "w0": 5},
        "King, W0 = 20": {"type": "king", "w0": 20},
        "Michie, W0 = 5, r_a = 0.1": {"type": "king", "w0": 5, "anisotropy_radius": 0.1},
        "Hernquist and a black hole": {
            "type": "composite",
            "components": [hernquist, {"type": "point-mass", "mass": 0.01}],
        },
        "Hernquist in a live halo": {
            "type": "composite",
            "components": [hernquist, {**hernquist, "mass": 2, "scale": 5}],
        },
    }
    heading("Model", "l = 0", "l = 1", "l = 2", "Memory")
    results = []
    units: list[float] = []
    with tempfile.TemporaryDirectory() as folder:
        for name, model in models.items():
            Path(folder, "sphere.toml").write_text(json.dumps({"model": model}))
            runs = [
                run(f"modes sphere perturbation.l={l}", 1, configs=Path(folder), may_fall_short=True) for l in range(3)
            ]
            units = units or [own.cpu_seconds for own in runs]
            live = sum(own["type"] != "point-mass" for own in model.get("components", [model]))
            ratios = [own.cpu_seconds / unit / live for own, unit in zip(runs, units, strict=True)]
            cells = [f"{own.cpu_seconds:.1f} s, {ratio:.1f}×" for own, ratio in zip(runs, ratios, strict=True)]
            most = max(own.megabytes for own in runs)
            results.append(row(name, *cells, f"{most:.0f} MB", holds=max(ratios) <= 5 and most < 500))
    return results


def discs() -> list[bool]:
    """Default searches, in turn with the baseline's radial case."""
    heading("Run", "Time", "Times NumPy's radial mode", "Memory")
    results = []
    for job, omega in [("modes disc-zang", 0.878886 + 0.127205j), ("modes disc-isochrone", 0.582719 + 0.215169j)]:
        pairs = [(numpy_seconds("radial"), run(job)) for _ in range(7)]
        if not abs(answer(pairs[0][1].json()) - omega) <= 3e-6:
            raise SystemExit(f"`{job}` gives {answer(pairs[0][1].json())}, not {omega}")
        ratio, most = median(ours.seconds / theirs for theirs, ours in pairs), max(own.megabytes for _, own in pairs)
        cells = f"{median(own.seconds for _, own in pairs):.2f} s", f"{ratio:.1f}", f"{most:.0f} MB"
        results.append(row(f"`{job}`", *cells, holds=ratio <= 10 and most < 500))
    return results


def threads() -> list[bool]:
    heading("Run", "One thread", "Two threads", "Ratio")
    results = []
    for job in THREADED + LONG_RUNS:
        times = [(run(job, 1).seconds, run(job, 2).seconds) for _ in range(7)]
        ratio = median(one / two for one, two in times)
        medians = [f"{median(side):.2f} s" for side in zip(*times, strict=True)]
        results.append(row(f"`{job}`", *medians, f"{ratio:.2f}", holds=ratio >= 1.7))
    return results


def scaling() -> list[bool]:
    """Each pair differs in one size. The power is the one at which the time grows with it."""
    heading("Size", "From", "To", "Time", "Memory", "Time ratio", "Limit")

    def method(key: str) -> Callable[[Any], float]:
        return lambda result: float(result["modes"][0]["discretisation"][key])

    def points(result: Any) -> float:
        return float(len(result["re"]) * len(result["im"]))

    pairs = [
        ("Basis functions", MORE_FUNCTIONS, method("size"), 3),
        ("Orbits", MORE_ORBITS, method("orbits"), 1),
    ]
    for name, job in SMALL_JOBS.items():
        pairs.append((f"Basis functions of {name}", (job, "basis.size=160"), method("size"), 3))
        pairs.append((f"Orbits of {name}", (job, "search.tolerance=1e-12"), method("orbits"), 1))
    # These come last, as reading their long results raises the peak memory of every later child.
    pairs.append(("Map points", MORE_POINTS, points, 1))
    pairs.append(("Output steps", MORE_STEPS, lambda result: float(len(result["t"])), 1))
    results = []
    for name, (job, change), size, power in pairs:
        small, large = typical(job), typical(f"{job} {change}", 3)
        sizes = size(small.json()), size(large.json())
        ratio, limit = large.seconds / small.seconds, (sizes[1] / sizes[0]) ** power
        time_cell = f"{1e3 * small.seconds:.0f} to {1e3 * large.seconds:.0f} ms"
        cells = *(f"{n:.0f}" for n in sizes), time_cell, f"{small.megabytes:.0f} to {large.megabytes:.0f} MB"
        results.append(row(name, *cells, f"{ratio:.1f}", f"{limit:.0f}", holds=ratio <= 1.2 * limit))
    return results


PEAK = """
import os, timeit
os.environ["OPENBLAS_NUM_THREADS"] = "1"
import numpy
a, b = numpy.random.default_rng(0).random((2, 1500, 1500))
print(2 * 1500**3 / min(timeit.repeat(lambda: a @ b, number=1, repeat=8)) / 1e9)
"""


def kernel() -> list[bool]:
    """The product kernel against a large product in NumPy's BLAS, each on one core."""
    ours = subprocess.run(["cargo", "bench", "--quiet", "--bench", "kernel"], check=True, stdout=subprocess.PIPE).stdout
    peak = float(python("-c", PEAK))
    heading("Product", "GFLOP/s", "Share")
    row("BLAS, 1500 x 1500", f"{peak:.1f}", "")
    return [row(name, f"{rate:.1f}", f"{rate / peak:.0%}") for name, rate in json.loads(ours).items()]


def in_turn(job: str, programs: list[Path], configs: Path) -> list[tuple[float, float]]:
    """The least CPU time and the least wall time of each program. Short runs vary most, so they are repeated most."""
    times: list[list[tuple[float, float]]] = [[] for _ in programs]
    start = time.perf_counter()
    for turn in range(40):
        if turn >= 5 and time.perf_counter() - start > 4:
            break
        for side in sorted(range(len(programs)), reverse=turn % 2 == 1):
            done = run(job, program=programs[side], configs=configs, may_fall_short=programs[side] != PROGRAM)
            times[side].append((done.cpu_seconds, done.seconds))
    return [(min(cpu for cpu, _ in side), min(wall for _, wall in side)) for side in times]


def release() -> list[bool]:
    """Every job of the other parts and every bundled config, against the last release and on its own configs."""
    stored = last_release()
    programs = [released(stored), PROGRAM]
    bundled = sorted((stored / "results" / "configs").glob("*.json"))
    jobs = [f"{json.loads(result.read_bytes())['command']} {result.stem}" for result in bundled]
    jobs += [RADIAL_FROM_GUESS, ORBIT_FROM_GUESS, LARGE, *EVOLUTIONS, *THREADED]
    for job, change in (MORE_FUNCTIONS, MORE_ORBITS, MORE_POINTS, MORE_STEPS):
        jobs += [job, f"{job} {change}"]

    heading("Run", "CPU time", "Ratio", "Wall time", "Ratio")
    results = []
    for job in dict.fromkeys(jobs):
        pairs = list(zip(*in_turn(job, programs, stored / "configs"), strict=True))
        cells = [cell for old, new in pairs for cell in (f"{1e3 * old:.1f} to {1e3 * new:.1f} ms", f"{new / old:.2f}")]
        holds = row(f"`{job}`", *cells, holds=all(new <= 1.10 * old for old, new in pairs))
        results.append(holds or job in KNOWN_LOSSES or all(new - old < KNOWN_DELAY for old, new in pairs))
    return results


if __name__ == "__main__":
    every = survey, baseline, threads, scaling, budgets, spheres, discs, kernel, release, particles, commands, slow
    parts = {part.__name__: part for part in (*every, textbook, in_process)}
    asked = sys.argv[1:] or list(parts)
    if not set(asked) <= set(parts):
        raise SystemExit(__doc__)
    if len(asked) > 1:
        # A child's peak memory starts from its parent's, so each part gets a fresh process.
        sys.exit(max([subprocess.run([sys.executable, __file__, name], check=False).returncode for name in asked]))
    # The other parts hold targets, and these two hold a speed that has been reached.
    sys.exit(0 if all(parts[asked[0]]()) or parts[asked[0]] not in (release, particles) else 1)
