"""Runs seeded particles in pytreegrav's tree code, and holds the growth of their bar to the rate of the mode.

    python benches/n_body.py [--number NUMBER] [--figure FILE]

It needs the package, pytreegrav (Grudić & Gurvich 2021) and, for the figure, matplotlib. It takes about five minutes.
"""

import argparse
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from pytreegrav import Accel
from timing import heading, row

import kalnajs

Reals = NDArray[np.float64]

MODEL = kalnajs.Plummer(anisotropy_radius=0.75)
AMPLITUDE, SPAN, STEP = 4e-3, 24.0, 0.2
# The radius of the tree code's spline kernel, which is 2.8 times Plummer's softening.
KERNEL = 0.06
# The rate may be off by this share, over the whole run and over its first half.
SLACK = 0.15


def bar(positions: Reals, masses: Reals) -> float:
    """The lowest Clutton-Brock coefficient of P_2(cos θ), but for a constant."""
    square = (positions**2).sum(axis=1)
    return float(masses @ ((1.5 * positions[:, 2] ** 2 - 0.5 * square) / (1 + square) ** 2.5))


def follow(particles: kalnajs.results.ParticlesResult) -> Reals:
    """The bar at each step of a leapfrog."""
    x, v, masses = particles.positions.copy(), particles.velocities.copy(), particles.masses.copy()
    bars = [bar(x, masses)]
    for _ in range(round(SPAN / STEP)):
        x += 0.5 * STEP * v
        v += STEP * Accel(x, masses, np.full(masses.size, KERNEL), parallel=True, method="tree")
        x += 0.5 * STEP * v
        bars.append(bar(x, masses))
    return np.array(bars)


def draw(t: Reals, bars: Reals, rate: float, path: Path) -> None:
    import matplotlib.pyplot as plt

    figure, ax = plt.subplots(figsize=(6.4, 4), layout="constrained")
    ax.semilogy(t, bars / bars[0], color="#0072b2", label="pytreegrav, from the seeded particles")
    ax.semilogy(t, np.exp(rate * t), "--", color="#d55e00", label=f"the mode, exp({rate:.4f} t)")
    ax.set_yticks([1, 1.5, 2, 3], ["1", "1.5", "2", "3"])
    ax.minorticks_off()
    ax.set(xlabel="t  [√(b³/GM)]", ylabel="the bar, over its value at t = 0")
    ax.set_title("A seeded radial-orbit mode in an N-body code")
    ax.legend()
    figure.savefig(path, dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--number", type=int, default=144_000)
    parser.add_argument("--figure", type=Path)
    options = parser.parse_args()
    particles = kalnajs.particles(MODEL, options.number, quiet=True, amplitude=AMPLITUDE, l=2, noise=False)
    assert particles.seeded is not None
    bars, rate = follow(particles), particles.seeded.omega.imag
    t, marks = STEP * np.arange(bars.size), []
    heading("Up to t", "Rate of the mode", "Of the N-body run")
    for end in (bars.size // 2 + 1, bars.size):
        seen = np.polyfit(t[:end], np.log(bars[:end]), 1)[0]
        marks.append(row(f"{t[end - 1]:g}", f"{rate:.4f}", f"{seen:.4f}", holds=abs(seen / rate - 1) < SLACK))
    if options.figure:
        draw(t, bars, rate, options.figure)
    raise SystemExit(0 if all(marks) else 1)


if __name__ == "__main__":
    main()
