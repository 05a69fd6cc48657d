"""The potential of a wake at any place and time, and that potential for galpy."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from .._arrays import Reals
from .._records import Record

# Each value is interpolated from this many radii, and from this many times.
_STENCIL = 4
# A gradient is taken over this share of the radius.
_STEP = 1e-5


def stencil(nodes: Reals, x: Reals) -> tuple[Any, Reals]:
    """The places of the `nodes` round each of `x`, and their weights in the polynomial through them."""
    count = min(_STENCIL, nodes.size)
    first = np.clip(np.searchsorted(nodes, x) - count // 2, 0, nodes.size - count)
    places = first[:, None] + np.arange(count)
    near, others = nodes[places], ~np.eye(count, dtype=bool)
    gaps = np.where(others, near[:, :, None] - near[:, None, :], 1.0)
    return places, np.where(others, (x[:, None] - near)[:, None, :] / gaps, 1.0).prod(axis=2)


def real_harmonics(orders: Reals, unit: Reals) -> Reals:
    """The real Y_lm of each of the `orders` (l, m) at each `unit` vector, with no Condon–Shortley sign."""
    last = int(orders[:, 0].max())
    m = np.arange(last + 1)[:, None]
    corners = np.sqrt(np.cumprod(np.where(m > 0, 1 + 0.5 / np.maximum(m, 1), 1 / (4 * math.pi)), axis=0))
    polar, before, ratio = np.zeros((last + 1, last + 1, len(unit))), np.zeros((last + 1, len(unit))), 0.0 * m
    polar[0, 0] = corners[0]
    for l in range(1, last + 1):
        lower, ratio = ratio, np.sqrt(np.maximum(l * l - m * m, 0) / (4 * l * l - 1))
        polar[l, :l] = (unit[:, 2] * polar[l - 1, :l] - lower[:l] * before[:l]) / ratio[:l]
        polar[l, l], before = corners[l], polar[l - 1]
    degree, order = orders.astype(int).T
    waves = (unit[:, 0] + 1j * unit[:, 1]) ** np.abs(order)[:, None] * np.where(order, math.sqrt(2), 1)[:, None]
    return np.asarray(polar[degree, np.abs(order)] * np.where(order[:, None] < 0, waves.imag, waves.real))


class WakeExpansion(Record):
    """δΦ = Σ f_lm(r, t) Y_lm along the axes of the orbit's plane.

    `values` holds f_lm, indexed [time, harmonic, radius], for each (l, m) of `harmonics`.
    `acceleration` is that of the centre.
    """

    radii: Reals
    harmonics: Reals
    values: Reals
    acceleration: Reals

    def at(self, points: Reals, times: tuple[Any, Reals]) -> Reals:
        """δΦ at `points` along those axes. `times` are the places and the weights of the times round the one wanted."""
        r = np.linalg.norm(points, axis=1)
        places, weights = stencil(self.radii, np.minimum(r, self.radii[-1]))
        radial = (np.tensordot(times[1], self.values[times[0]], 1)[:, places] * weights).sum(axis=2)
        degrees = self.harmonics[:, :1]
        radial *= (self.radii[-1] / np.maximum(r, self.radii[-1])) ** (degrees + 1) * ((r > 0) | (degrees == 0))
        return np.asarray(
            (radial * real_harmonics(self.harmonics, points / np.where(r > 0, r, 1)[:, None])).sum(axis=0)
        )


def minus_gradient(potential: Callable[[Reals], Reals], points: Reals, least: float) -> Reals:
    """−∇ of a `potential` at each of the `points`, none of which counts as nearer to the centre than `least`."""
    steps = _STEP * np.maximum(np.linalg.norm(points, axis=1), least)[:, None]
    shifted = points[:, None, :] + steps[:, :, None] * np.concatenate([np.eye(3), -np.eye(3)])
    values = potential(shifted.reshape(-1, 3)).reshape(-1, 2, 3)
    return np.asarray((values[:, 1] - values[:, 0]) / (2 * steps))


def for_galpy(
    potential: Callable[[Reals, float], Reals], least: float, units: tuple[float, float], **scales: Any
) -> Any:
    """A galpy potential from one in the model's units, in which galpy's length and speed are `units`."""
    from galpy.potential import Potential

    length, speed = units

    def at(R: Any, z: Any, phi: Any, t: Any, of: Callable[[Reals, float], Any]) -> Any:
        R, z, phi, t = np.broadcast_arrays(R, z, 0.0 if phi is None else phi, t)
        points = length * np.stack([R * np.cos(phi), R * np.sin(phi), z], axis=-1).reshape(-1, 1, 3)
        values = [of(point, time * length / speed) for point, time in zip(points, t.ravel(), strict=True)]
        return np.reshape(values, R.shape)[()] / speed**2

    last: dict[tuple[bytes, float], Reals] = {}

    def force(point: Reals, t: float) -> Reals:
        # galpy asks for the three parts of one force in turn.
        if (key := (point.tobytes(), t)) not in last:
            last.clear()
            last[key] = minus_gradient(lambda x: potential(x, t), point, least)[0]
        return last[key]

    def outwards(point: Reals, t: float) -> float:
        return float(length * force(point, t)[:2] @ point[0, :2] / max(math.hypot(*point[0, :2]), 1e-300))

    def method(of: Callable[[Reals, float], Any]) -> Callable[..., Any]:
        return lambda _, R, z, phi=0.0, t=0.0: at(R, z, phi, t, of)

    methods = {
        "_evaluate": method(potential),
        "_Rforce": method(outwards),
        "_zforce": method(lambda point, t: length * force(point, t)[2]),
        "_phitorque": method(lambda point, t: np.cross(point[0], force(point, t))[2]),
    }
    wrapped = type("WakePotential", (Potential,), methods)(amp=1.0, **scales)
    wrapped.isNonAxi = True
    return wrapped
