"""The l = 1 mode of an isotropic Zhao halo, by a route that shares no code and no table with kalnajs.

    python benches/zhao_dipole.py ALPHA BETA GAMMA GUESS        # for example 4 4 0.1 0.5838+0.0084j

M(0) is the exact integral over the density. M(ω) − M(0) is a plain sum over real orbits, interpolated to rows so close
that it holds for Im ω down to about 1 % of Re ω. So it serves growing modes only, and the guess must be good to 1e-3.
It takes about half a minute, and prints the root for three sizes of a Hernquist–Ostriker basis.
"""

import sys
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import fft, interpolate, linalg, special

Array = NDArray[np.float64]
Matrices = NDArray[np.complex128]

SIZES = (16, 24, 32)
CUTS = np.array([16, 24, 32, 48])
HARMONICS = np.arange(-CUTS[-1], CUTS[-1] + 1)
# The powers of the cut in its error, where β = 4. At other β the extrapolation is rougher.
TAIL = (5 / 3, 7 / 3, 8 / 3)
# The rows in ln r(ε) on which orbits are integrated, and those on which they are summed.
ROWS = np.arange(np.log(4e-3), np.log(2e3), 0.05)
FINE_STEP = 0.002
COLUMNS = 36
ANOMALY = (np.arange(400) + 0.5) * np.pi / 400


@dataclass
class Halo:
    """ρ ∝ r^−γ (1 + r^α)^((γ − β)/α), with G = M = 1."""

    alpha: float
    beta: float
    gamma: float

    def moment(self, power: int, r: Array) -> tuple[Array, Array]:
        """4π ∫ρ r^(power − 1) dr, inside r and outside it."""
        a, b = (power - self.gamma) / self.alpha, (self.beta - power) / self.alpha
        whole = special.beta(a, b) / self.norm()
        inside, outside = (
            special.betainc(a, b, 1 / (1 + r**-self.alpha)),
            special.betainc(b, a, 1 / (1 + r**self.alpha)),
        )
        return whole * np.where(r < 1, inside, 1 - outside), whole * np.where(r < 1, 1 - inside, outside)

    def norm(self) -> float:
        return float(special.beta((3 - self.gamma) / self.alpha, (self.beta - 3) / self.alpha))

    def mass(self, r: Array) -> Array:
        return self.moment(3, r)[0]

    def drop(self, r: Array, s: Array) -> Array:
        """Ψ(r) − Ψ(s), without cancellation at either end."""
        (r_in, r_out), (s_in, s_out) = self.moment(2, r), self.moment(2, s)
        return self.mass(r) / r - self.mass(s) / s + np.where((r < 1) & (s < 1), s_in - r_in, r_out - s_out)

    def derivatives(self, r: Array) -> tuple[Array, Array]:
        """dρ/dΨ and d³ρ/dΨ³. Here s and μ are the logarithmic slopes of ρ and of the mass."""
        alpha, beta, gamma = self.alpha, self.beta, self.gamma
        rho = alpha / (4 * np.pi * self.norm()) * r**-gamma * (1 + r**alpha) ** ((gamma - beta) / alpha)
        y, g = 1 / (1 + r**-alpha), r / self.mass(r)
        s, ds, mu = (gamma - beta) * y - gamma, (gamma - beta) * alpha * y * (1 - y), 4 * np.pi * rho * r * r * g
        h = s * (s + 1 - mu) + ds
        dh = ds * (2 * s + 1 - mu + alpha * (1 - 2 * y)) - s * mu * (s + 3 - mu)
        return -g * rho * s, -(g**3) * rho * (h * (s + 2 - 2 * mu) + dh)

    def gradient(self, r: Array) -> Array:
        """dF/dε at ε = Ψ(r), by Eddington's formula."""
        t, weights = gauss(200)
        s = r[:, None] * np.exp(16 * t * t)
        integrand = self.derivatives(s)[1] * self.mass(s) / s / np.sqrt(self.drop(r[:, None], s))
        return np.asarray(integrand @ (32 * t * weights) / (np.sqrt(8) * np.pi**2))


def gauss(count: int) -> tuple[Array, Array]:
    nodes, weights = special.roots_legendre(count)
    return (nodes + 1) / 2, weights / 2


def bisect(falling: Callable[[Array], Array], low: Array, high: Array) -> Array:
    for _ in range(62):
        middle = np.sqrt(low * high)
        beyond = falling(middle) > 0
        low, high = np.where(beyond, middle, low), np.where(beyond, high, middle)
    return low


def basis(r: Array) -> Array:
    x, rows = (r - 1) / (r + 1), [np.zeros_like(r), r / (1 + r) ** 3]
    for n in range(1, SIZES[-1]):
        rows.append(((2 * n + 5) * x * rows[-1] - (n + 5) * rows[-2]) / n)
    return np.array(rows[1:])


def running_integral(values: Array) -> tuple[Array, Array]:
    """The integral of each row from 0 to every anomaly, and its mean."""
    cosines = fft.dct(values, axis=1) / len(ANOMALY)
    sines = np.pad(cosines[:, 1:] / np.arange(1, len(ANOMALY)), [(0, 0), (0, 1)])
    return (cosines[:, :1] * ANOMALY + fft.dst(sines, type=3, axis=1)) / 2, cosines[:, 0] / 2


def orbits(halo: Halo, momentum: Array, circular: Array) -> tuple[Array, Array, Array]:
    """W for n2 = 1 as [n1, function, row], Ω1, and Ω2/Ω1."""
    reach, momentum, circular = np.exp(ROWS)[:, None], momentum[:, None], circular[:, None]

    def speed_squared(r: Array) -> Array:
        return 2 * halo.drop(r, reach) - (momentum / r) ** 2

    pericentre = bisect(lambda r: -speed_squared(r), 1e-9 * circular, circular)
    span = np.log(bisect(speed_squared, circular, reach) / pericentre)
    r = pericentre * np.exp(span * np.sin(ANOMALY / 2) ** 2)
    pace = r * span * np.sin(ANOMALY) / (2 * np.sqrt(abs(speed_squared(r))))
    (time, mean), (azimuth, ratio) = running_integral(pace), running_integral(pace * momentum / r**2)
    angle, values = time / mean[:, None], basis(r) * pace / (mean[:, None] * len(ANOMALY))
    waves = (np.cos((HARMONICS[:, None] + ratio[i]) * angle[i] - azimuth[i]) for i in range(len(ROWS)))
    return np.stack([wave @ values[:, i].T for i, wave in enumerate(waves)], axis=-1), 1 / mean, ratio


def dynamic_part(halo: Halo, omegas: list[complex]) -> Matrices:
    """M(ω) − M(0), as [ω, n1, function, function]."""
    fine, reach = np.arange(ROWS[0], ROWS[-1], FINE_STEP), np.exp(ROWS)
    spread = interpolate.make_interp_spline(ROWS, np.eye(len(ROWS)), k=7)(fine)
    circular = bisect(lambda r: halo.drop(r, reach) - halo.mass(r) / (2 * r), 0.01 * reach, reach)
    most = np.sqrt(halo.mass(circular) * circular)
    drive = halo.gradient(np.exp(fine)) * halo.mass(np.exp(fine)) * np.exp(2 * spread @ np.log(most) - fine) * FINE_STEP
    total = np.zeros((len(omegas), len(HARMONICS), SIZES[-1], SIZES[-1]), complex)
    for t, weight in zip(*gauss(COLUMNS), strict=True):
        vectors, radial, ratio = orbits(halo, t * t * most, circular)
        radial = np.exp(spread @ np.log(radial))
        resonances = radial * (HARMONICS[:, None] + spread @ ratio)
        for i, omega in enumerate(omegas):
            kernel = (2 * t**3 * weight * drive / radial * omega**2 / (resonances**2 - omega**2)) @ spread
            total[i] += (vectors * kernel[:, None]) @ vectors.transpose(0, 2, 1)
    return np.asarray((2 * np.pi) ** 2 * total, dtype=complex)


def main() -> None:
    halo, guess, step = Halo(*map(float, sys.argv[1:4])), complex(sys.argv[4]), 2e-4
    t, weights = gauss(1500)
    r, dr = t / (1 - t), weights / (1 - t) ** 2
    values, slopes = basis(r), (basis(r * (1 + 1e-6)) - basis(r * (1 - 1e-6))) / 2e-6
    gram = ((slopes * dr) @ slopes.T + 2 * (values * dr) @ values.T) / (4 * np.pi)
    static = (values * dr * r * r * halo.derivatives(r)[0]) @ values.T
    parts = dynamic_part(halo, [guess - step, guess, guess + step])

    def root(size: int, cut: int) -> complex:
        matrices = static + parts[:, abs(HARMONICS) <= cut].sum(axis=1)
        nearest = [min(linalg.eigvals(m[:size, :size], gram[:size, :size]) - 1, key=abs) for m in matrices]
        return complex(guess + step * min(np.roots(np.polyfit([-1, 0, 1], nearest, 2)), key=abs))

    series = np.array([(CUTS + 0.5) ** -power for power in (0, *TAIL)]).T
    for size in SIZES:
        print(f"{size} functions: {linalg.solve(series, [root(size, cut) for cut in CUTS])[0]:.7f}")


if __name__ == "__main__":
    main()
