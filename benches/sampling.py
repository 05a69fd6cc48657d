"""Times the drawing of particles against galpy's, and measures the memory of writing them."""

import subprocess
import tempfile
import time
from pathlib import Path

from timing import PROGRAM, heading, python, row

NUMBER, REPEATS = 1_000_000, 5
# The ratio that we aim for, and the one that is reached. A run fails only under the second.
TARGET, KNOWN = 10.0, 4.0
GALPY = f"""
import time
from galpy import df, potential
start = time.perf_counter()
df.isotropicHernquistdf(pot=potential.HernquistPotential(amp=2, a=1)).sample(n={NUMBER})
print(time.perf_counter() - start)
"""
IN_PYTHON = f"""
import time, kalnajs
start = time.perf_counter()
assert kalnajs.particles(kalnajs.Hernquist(), {NUMBER}, noise=False).array.shape == ({NUMBER}, 8)
print(time.perf_counter() - start)
"""
PEAK = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def arguments(number: int, folder: str) -> list[str]:
    keys = [f"particles.number={number}", "particles.noise=false", "particles.format=npy"]
    return [str(PROGRAM), "particles", "models/hernquist.toml", "--quiet", f"--out={folder}", *(f"--set={k}" for k in keys)]


def particles() -> list[bool]:
    """The call from Python is timed as galpy's is. The whole program also starts, and writes a file to memory if it can."""
    theirs, called, whole = [], [], []
    for _ in range(REPEATS):
        theirs.append(float(python("-c", GALPY).split()[-1]))
        called.append(float(python("-c", IN_PYTHON).split()[-1]))
        with tempfile.TemporaryDirectory(dir="/dev/shm" if Path("/dev/shm").is_dir() else None) as folder:
            start = time.perf_counter()
            subprocess.run(arguments(NUMBER, folder), check=True, stdout=subprocess.DEVNULL)
            whole.append(time.perf_counter() - start)
    heading("A million particles of a Hernquist sphere", "galpy", "kalnajs", "Ratio", "Target")
    marks = []
    for name, ours in [("As an array in Python", called), ("As a file, by the whole program", whole)]:
        ratio = min(theirs) / min(ours)
        target = f"{TARGET:g}" + (", missed" if ratio < TARGET else "")
        cells = f"{min(theirs):.3f} s", f"{min(ours):.3f} s", f"{ratio:.1f}", target
        marks.append(row(name, *cells, holds=ratio >= KNOWN))
    with tempfile.TemporaryDirectory() as folder:
        few, many = (int(python("-c", PEAK, *arguments(number, folder))) for number in (NUMBER, 10 * NUMBER))
    heading("Case", "Ratio", "Limit")
    return [*marks, row("Peak memory of ten times as many", f"{many / few:.2f}", "1.5", holds=many < 1.5 * few)]
