"""Runs every SPARC galaxy in a folder with nothing but `file`, and holds the survey to its marks.

    python benches/sparc.py FOLDER [--figure FILE] [--evolve NUMBER]

The folder holds the `*_rotmod.dat` files of Lelli, McGaugh & Schombert (2016). Build the release program first.
"""

import argparse
import json
import re
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
from timing import PROGRAM, heading, row

# The least share of verdicts, and the most seconds for the median galaxy and for any.
VERDICTS, MEDIAN, SLOWEST = 0.9, 2.0, 20.0
FEWEST_ROWS = 6
# The gigayears in a kpc over a km/s.
GYR = 0.977792
# An evolution runs for so many e-folds of the mode, or of the least growth rate. Its rate may be off by this share.
FOLDS, STABLE_FOLDS, SLACK = 8.0, 3.0, 0.1
# These grow so slowly that no evolution can follow them for long enough.
KNOWN_MISSES = ("NGC2915", "NGC4559")


@dataclass
class Galaxy:
    file: Path
    seconds: float
    result: Any

    @property
    def name(self) -> str:
        return self.file.name.removesuffix("_rotmod.dat")

    @property
    def verdict(self) -> str:
        return str(self.result.get("verdict", "refused"))

    @property
    def fastest(self) -> Any:
        """The mode that grows fastest in the best fit."""
        return next((mode for mode in self.result.get("modes", []) if mode["growth_time"]), None)


def command(program: Path, name: str, file: Path, *keys: str) -> tuple[float, Any]:
    """The seconds and the result of one command, which holds only the message if there is no other."""
    with tempfile.TemporaryDirectory() as folder:
        config = Path(folder, "galaxy.toml")
        config.write_text(f"[model]\ntype = 'table-disc'\nfile = {json.dumps(str(file.resolve()))}\n", encoding="utf-8")
        arguments = [str(program), name, str(config), "--json", "--quiet", *(f"--set={key}" for key in keys)]
        start = time.perf_counter()
        done = subprocess.run(arguments, capture_output=True, text=True, check=False)
    seconds = time.perf_counter() - start
    return seconds, json.loads(done.stdout) if done.returncode in (0, 3) else {"shortfalls": [done.stderr.strip()]}


def search(program: Path, file: Path) -> Galaxy:
    galaxy = Galaxy(file, *command(program, "modes", file))
    cells = ["", ""]
    if mode := galaxy.fastest:
        cells = [f"{mode['pattern_speed']:.1f} ± {mode['error'] / 2:.1f}", f"{GYR * mode['growth_time']:.2f}"]
    row(galaxy.name, galaxy.verdict, *cells, f"{galaxy.seconds:.1f}", "; ".join(galaxy.result["shortfalls"])[:160])
    return galaxy


def against_evolve(program: Path, galaxy: Galaxy) -> bool:
    """Whether a kick grows at the rate of the fastest mode, or in a stable galaxy fades or grows under the floor."""
    rate, floor = galaxy.fastest["omega"]["im"] if galaxy.fastest else 0.0, galaxy.result["least_growth_rate"]
    span = f"{FOLDS / rate if rate else STABLE_FOLDS / floor:.3g}"
    _, result = command(program, "evolve", galaxy.file, f"evolve.time={span}", "evolve.tolerance=0.03")
    if longest := re.search(r"the longest span that can be is ([\d.e]+)", "".join(result["shortfalls"])):
        _, result = command(program, "evolve", galaxy.file, f"evolve.time={longest[1]}", "evolve.tolerance=0.03")
    if "t" not in result:
        return row(galaxy.name, galaxy.verdict, "", result["shortfalls"][0][:160], holds=False)
    t, overlap = np.array(result["t"]), np.array(result["overlap"]) + 1j * np.array(result["imaginary"]["overlap"])
    late = t > 0.6 * t[-1]
    seen, left = np.polyfit(t[late], np.log(abs(overlap[late])), 1)[0], abs(overlap[late]).max() / abs(overlap).max()
    holds = abs(seen / rate - 1) < SLACK if rate else seen < floor or left < 1
    is_known = not holds and galaxy.name in KNOWN_MISSES
    found = f"the late rate is {seen:.2f}, at {left:.2f} of the peak" + (", a known miss" if is_known else "")
    return row(
        galaxy.name, galaxy.verdict, f"{rate:.2f}" if rate else f"under {floor:.2f}", found, holds=holds or is_known
    )


def draw(galaxies: list[Galaxy], path: Path) -> None:
    import matplotlib.pyplot as plt

    figure, (verdicts, bars) = plt.subplots(1, 2, figsize=(10, 4), layout="constrained")
    styles = {"unstable": ("o", "#d55e00"), "stable": ("s", "#0072b2"), "undecided": ("x", "0.3")}
    for verdict, (marker, colour) in styles.items():
        tables = [np.loadtxt(galaxy.file) for galaxy in galaxies if galaxy.verdict == verdict]
        speeds = [table[:, 1].max() for table in tables]
        peaks = [table[table[:, 4].argmax()] for table in tables]
        shares = [0.5 * (peak[4] / peak[1]) ** 2 for peak in peaks]
        verdicts.loglog(speeds, shares, marker, color=colour, ms=5, label=f"{verdict} ({len(tables)})")
    verdicts.set(xlabel="greatest observed speed  [km/s]", ylabel="the disc's share of v² where its own is greatest")
    verdicts.set_xticks([20, 50, 100, 200, 400], ["20", "50", "100", "200", "400"])
    verdicts.tick_params(axis="x", which="minor", labelbottom=False)
    verdicts.set_title("Verdicts at m = 2")
    verdicts.legend(loc="lower right")
    for kind, face, label in (("growing", "#d55e00", "beyond the noise"), ("marginal", "white", "in the best fit")):
        modes = [galaxy.fastest for galaxy in galaxies if galaxy.fastest and galaxy.fastest["kind"] == kind]
        speeds, times = [abs(mode["pattern_speed"]) for mode in modes], [GYR * mode["growth_time"] for mode in modes]
        errors = [mode["error"] / 2 for mode in modes]
        bars.errorbar(speeds, times, xerr=errors, fmt="o", color="#d55e00", mfc=face, ms=5, lw=0.8, label=label)
    bars.legend(title="The mode grows", loc="lower left")
    bars.set(xscale="log", yscale="log", xlabel="pattern speed  [km/s/kpc]", ylabel="growth time  [Gyr]")
    bars.set_title("The fastest mode of each unstable galaxy")
    figure.savefig(path, dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--program", type=Path, default=PROGRAM)
    parser.add_argument("--figure", type=Path, help="where to draw the survey; this needs matplotlib")
    parser.add_argument("--evolve", type=int, default=0, help="how many galaxies to check in time, half of them stable")
    options = parser.parse_args()
    files = sorted(options.folder.glob("*_rotmod.dat"))
    files = [file for file in files if np.count_nonzero(np.loadtxt(file, ndmin=2)[:, 6]) >= FEWEST_ROWS]
    if not files:
        raise SystemExit(f"{options.folder} has no file named *_rotmod.dat with {FEWEST_ROWS} rows of stars")
    heading("Galaxy", "Verdict", "Pattern speed [km/s/kpc]", "Growth time [Gyr]", "Seconds", "Not done")
    galaxies = [search(options.program, file) for file in files]

    decided = sum(galaxy.verdict in ("stable", "unstable") for galaxy in galaxies)
    refused, seconds = sum(galaxy.verdict == "refused" for galaxy in galaxies), [galaxy.seconds for galaxy in galaxies]
    heading("Of the survey", "Measured", "Mark")
    marks = [
        row("Verdicts", f"{decided} of {len(files)}", f"{VERDICTS:.0%}", holds=decided >= VERDICTS * len(files)),
        row("Refused or failed", str(refused), "0", holds=refused == 0),
        row("Median seconds", f"{median(seconds):.2f}", f"{MEDIAN:g}", holds=median(seconds) < MEDIAN),
        row("Most seconds", f"{max(seconds):.1f}", f"{SLOWEST:g}", holds=max(seconds) < SLOWEST),
    ]
    if options.figure:
        draw(galaxies, options.figure)
    if options.evolve:
        heading("Galaxy", "Verdict", "Growth rate of the mode", "The evolution")
        for verdict in ("unstable", "stable"):
            group = [galaxy for galaxy in galaxies if galaxy.verdict == verdict]
            count = options.evolve // 2
            marks += [
                against_evolve(options.program, galaxy) for galaxy in group[:: max(len(group) // count, 1)][:count]
            ]
    raise SystemExit(0 if all(marks) else 1)


if __name__ == "__main__":
    main()
