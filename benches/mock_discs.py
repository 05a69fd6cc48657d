"""Seeded noisy tables of known discs. The error bar of each must cover the true fastest mode, and not be far too wide.

    python benches/mock_discs.py [--mocks NUMBER] [DISC ...]

Build the release program first.
"""

import argparse
import json
import os
import subprocess
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import i0e, i1e, k0e, k1e
from timing import PROGRAM, heading, row

Reals = NDArray[np.float64]
Profile = Callable[[Reals], Reals]

G = 4.301e-6
ROWS, SPEED_NOISE, SHARE_NOISE, PARTICLES, BINS = 20, 4.0, 0.05, 100_000, 30
# The least share of the bars that cover the mode, and the most that the median bar may be over the median error.
COVERED, WIDTH = 0.95, 6.0


@dataclass
class Disc:
    """A disc in kpc, km/s and solar masses, whose rows reach the radius `last`."""

    speed: Profile
    density: Profile
    dispersion: Profile | None
    last: float
    keys: dict[str, float]


def freeman(r: Reals) -> Reals:
    """The manual's disc, with a mass of 6e10 and a scale length of 3."""
    y = r / 6
    square = 2 * y * y * (i0e(y) * k0e(y) - i1e(y) * k1e(y)) + 0.3 * r * r / (r * r + 36)
    return np.asarray(np.sqrt(G * 2e10 * square))


DISCS = {
    "manual": Disc(
        freeman, lambda r: 1.061e9 * np.exp(-r / 3), lambda r: 96.8 * np.exp(-r / 7.5), 15, {"retrograde_radius": 0.9}
    ),
    "rising": Disc(
        lambda r: 150 * -np.expm1(-r / 2),
        lambda r: 4e8 * np.exp(-r / 3),
        None,
        15,
        {"toomre_q": 1.5, "retrograde_radius": 0.5},
    ),
    "kuzmin": Disc(
        lambda r: np.sqrt(G * 4e10 * r * r / np.hypot(r, 4) ** 3 + 1e4 * r * r / (r * r + 100)),
        lambda r: 4e10 * 4 / (2 * np.pi) / np.hypot(r, 4) ** 3,
        None,
        16,
        {"toomre_q": 1.2, "thickness": 0.2, "retrograde_radius": 1.0},
    ),
}


def exact(disc: Disc, radii: Reals) -> dict[str, Reals]:
    columns = {"radii": radii, "velocities": disc.speed(radii), "densities": disc.density(radii)}
    return columns | ({"dispersions": disc.dispersion(radii)} if disc.dispersion else {})


def noisy(disc: Disc, random: np.random.Generator) -> dict[str, Reals]:
    """Even rows with noise. Half of the tables state their errors."""
    columns = exact(disc, disc.last * np.arange(1, ROWS + 1) / ROWS)
    columns["velocities"] = columns["velocities"] + SPEED_NOISE * random.normal(size=ROWS)
    for name in sorted(columns.keys() & {"densities", "dispersions"}):
        columns[name] = columns[name] * (1 + SHARE_NOISE * random.normal(size=ROWS))
    errors = {"velocity_errors": np.full(ROWS, SPEED_NOISE), "density_errors": SHARE_NOISE * columns["densities"]}
    return columns | (errors if random.random() < 0.5 else {})


def binned(disc: Disc, random: np.random.Generator) -> dict[str, Reals]:
    """Counts and dispersions of particles in rings, out to where they are few, on a speed with 1 km/s of noise."""
    edges = np.linspace(0, 1.6 * disc.last, BINS + 1)
    fine = np.linspace(0, 4 * disc.last, 20001)
    within = np.cumsum(2 * np.pi * fine * disc.density(fine)) * fine[1]
    radii = np.interp(random.random(PARTICLES) * within[-1], within, fine)
    counts = np.histogram(radii, edges)[0]
    columns = exact(disc, (edges[1:] + edges[:-1]) / 2)
    columns["velocities"] = columns["velocities"] + random.normal(size=BINS)
    columns["densities"] = counts * within[-1] / PARTICLES / (np.pi * np.diff(edges**2))
    if disc.dispersion:
        squares = (disc.dispersion(radii) * random.normal(size=PARTICLES)) ** 2
        columns["dispersions"] = np.sqrt(np.histogram(radii, edges, weights=squares)[0] / np.maximum(counts, 1))
    return columns


def modes(program: Path, disc: Disc, columns: dict[str, Reals], **search: float) -> list[tuple[complex, float]] | None:
    """Each mode with its error, or None if the table is refused."""
    rows = {name: column.tolist() for name, column in columns.items()}
    with tempfile.TemporaryDirectory() as folder:
        config = Path(folder, "mock.toml")
        config.write_text(json.dumps({"model": {"type": "table-disc", "G": G, **disc.keys, **rows}, "search": search}))
        done = subprocess.run([program, "modes", config, "--json", "--threads=1"], capture_output=True, check=False)
    result: Any = json.loads(done.stdout) if done.returncode in (0, 3) else None
    return result and [(complex(mode["omega"]["re"], mode["omega"]["im"]), mode["error"]) for mode in result["modes"]]


def trial(program: Path, name: str, mocks: int) -> bool:
    """A mock's error is the distance of its nearest mode from the true fastest one, as noise can reorder the modes."""
    disc, mock = DISCS[name.removeprefix("binned-")], binned if name.startswith("binned-") else noisy
    truth = (modes(program, disc, exact(disc, np.geomspace(0.01, 4 * disc.last, 150)), tolerance=1e-3) or [])[0][0]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        found = list(pool.map(lambda seed: modes(program, disc, mock(disc, np.random.default_rng(seed))), range(mocks)))
    pairs = [min((abs(omega - truth), error) for omega, error in listed) for listed in found if listed]
    refused, covered = found.count(None), sum(miss <= error for miss, error in pairs)
    firsts = sum(abs(listed[0][0] - truth) <= listed[0][1] for listed in found if listed)
    bar, miss = median(error for _, error in pairs), median(miss for miss, _ in pairs)
    cells = f"{truth:.2f}", str(refused), f"{covered} of {mocks}", str(firsts), f"{bar:.2f}", f"{bar / miss:.1f}"
    return row(name, *cells, holds=refused == 0 and covered >= COVERED * mocks and bar < WIDTH * miss)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("discs", nargs="*", default=[*DISCS, "binned-manual"])
    parser.add_argument("--program", type=Path, default=PROGRAM)
    parser.add_argument("--mocks", type=int, default=100)
    options = parser.parse_args()
    heading("Disc", "True mode", "Refused", "Covered", "By the first mode", "Median bar", "Over the median error")
    results = [trial(options.program, name, options.mocks) for name in options.discs]
    raise SystemExit(0 if all(results) else 1)


if __name__ == "__main__":
    main()
