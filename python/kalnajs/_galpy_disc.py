"""A disc in the plane of an axisymmetric galpy potential."""

import itertools
import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _units
from ._arrays import Reals, numbers
from ._errors import refusal
from ._galpy import _TIMES, _Source
from ._models import Model

# The radii of the table, in galpy's natural units, where Σ is above the given share of its greatest.
_RADII = np.geomspace(0.004, 8.0, 110)
_FAINTEST = 1e-6
# A density is summed over these heights, which are even in asinh(z/0.005).
_HEIGHT_STEP = 0.3
_HEIGHTS = 0.005 * np.sinh(_HEIGHT_STEP * np.arange(0.5, 24))
# galpy's classes of discs have one of these in their names.
_DISCS = ("Disk", "MiyamotoNagai")
# An own F is sampled at Chebyshev nodes: in stretches of ln r of this width, and between these shares of a range
# of energy.
_NODES = (1 - np.cos(np.pi * (np.arange(16) + 0.5) / 16)) / 2
_STRETCH = 0.9
_EDGES = (0.0, 0.55, 0.87, 1.0)
# That range ends where F has fallen by so many e-folds, or at this share of the way to escape.
_FOLDS = 18.0
_BOUND = 0.97


def disc_from_galpy(
    potential: Any,
    density: Any = None,
    *,
    dispersions: Any = None,
    distribution: Callable[[Reals, Reals], Any] | None = None,
    radii: ArrayLike | None = None,
    **keys: Any,
) -> Model:
    """A disc whose stars move in the plane of an axisymmetric, static galpy potential. All other mass is rigid.

    Args:
        potential: That of the whole galaxy, such as `MWPotential2014` or `McMillan17`.
        density: The Σ of the stars that respond: a galpy potential, whose density is summed over height, or a function
            of one radius. By default it is that of every disc in `potential`, which includes any gas.
        dispersions: σ_R, as a function of one radius. `toomre_q`, `dispersion` or `thickness` may stand in its place.
        distribution: Your own F(E, L) in place of Shu's, as mass per area and per area of velocity. It takes two
            arrays, E = v²/2 + Φ and L of either sign, and is sampled once. It must be smooth, and above zero for L > 0.
            It works in galpy's natural units.
        radii: Where to sample the potential. By default they reach from 0.004 to 8 natural units.
        keys: Any other keys of a `TableDisc`.

    If the potential has both `ro` and `vo`, the model is in parsecs, solar masses and megayears. Lengths and speeds are
    then astropy quantities, also in and out of `density` and `dispersions`. If not, all is in natural units, with
    G = 1.
    """
    source = _Source(potential)
    _check_symmetry(source)
    _, length, mass = source.units()
    points = _RADII if radii is None else numbers("radii", source.length("radii", radii)) / length
    if source.physical:
        from astropy.units import Unit

        units = {"length": length * Unit("pc"), "speed": _units.KM_PER_SECOND * source.physical[1] * Unit("pc/Myr")}
        units["density"] = mass / length**2 * Unit(_units.SURFACE_DENSITY)
    else:
        units = dict.fromkeys(["length", "speed", "density"], 1.0)

    def sampled(key: str, function: Callable[[Any], Any], unit: Any) -> Reals:
        shares = [function(r * units["length"]) / unit for r in points]
        return np.array([_units.strip(key, share, _units.NUMBER, physical=True) for share in shares], dtype=float)

    if density is None or not callable(density) or type(density).__module__.startswith("galpy."):
        surface = _surface_density(_discs(source) if density is None else _Source(density), points)
    else:
        surface = sampled("density", density, units["density"])
    count = len(points) if radii is not None else int(np.argmin(np.append(surface > _FAINTEST * surface.max(), False)))
    points, surface = points[:count], surface[:count]
    squares = np.array([source.enclosed_mass(r) / r for r in points])
    if np.any(squares <= 0):
        raise refusal("potential", f"it pushes outwards at r = {points[squares <= 0][0]:.3g} in natural units")
    rows = {"radii": points * units["length"], "velocities": np.sqrt(squares) * units["speed"]}
    rows["densities"] = surface * units["density"]
    if dispersions is not None:
        rows["dispersions"] = sampled("dispersions", dispersions, units["speed"]) * units["speed"]
    if distribution is not None:
        rows["disc_distribution"] = _samples(distribution, source, points)
    return Model("table-disc", **rows, **keys)


def _check_symmetry(source: _Source) -> None:
    """Refuses a potential whose pull in the plane differs between directions or between times."""
    for r in np.geomspace(0.03, 3, 5):
        here = source._sum("Rforce", r)
        if not all(math.isclose(here, source._sum("Rforce", r, phi=phi), rel_tol=1e-8) for phi in (1.0, 2.5)):
            raise refusal("potential", f"it is not axisymmetric at r = {r:g}; leave out any bar or spiral")
        if not all(math.isclose(here, source._sum("Rforce", r, t=t), rel_tol=1e-8) for t in _TIMES[::200]):
            raise refusal("potential", "it changes with time; give a static one")


def _discs(source: _Source) -> _Source:
    discs = [part for part in source.parts if any(word in type(part).__name__ for word in _DISCS)]
    if not discs:
        raise refusal("density", "the potential has no part that is known as a disc; give the Σ of the stars")
    return _Source(discs)


def _surface_density(source: _Source, radii: Reals) -> Reals:
    """The sum over height of the density of each part. A razor-thin one has its own."""
    weights = 2 * _HEIGHT_STEP * np.hypot(_HEIGHTS, 0.005)

    def of_part(part: Any, r: float) -> float:
        if type(part).__name__.startswith(("RazorThin", "KuzminDisk", "AnyAxisymmetricRazorThin")):
            return float(part.surfdens(r, 1.0, use_physical=False))
        if type(part).__name__ == "DiskSCFPotential":
            # Its expansion gives the force well, but a density that is noise where the disc is faint.
            layers = zip(part._Sigma_amp, part._Sigma, strict=True)
            return float(part._amp * sum(amplitude * surface(r) for amplitude, surface in layers))
        return float(weights @ [part.dens(r, z, use_physical=False) for z in _HEIGHTS])

    return np.array([sum(of_part(part, r) for part in source.parts) for r in radii])


def _samples(distribution: Callable[[Reals, Reals], Any], source: _Source, radii: Reals) -> dict[str, Any]:
    """F over the guiding radii within `radii`, as the library takes it."""
    G, length, mass = source.units()
    energy_unit, escape = G * mass / length, source.potential(1e12)
    ends = np.linspace(
        math.log(radii[0]), math.log(radii[-1]), math.ceil(math.log(radii[-1] / radii[0]) / _STRETCH) + 1
    )
    shares = np.concatenate([low + (high - low) * _NODES for low, high in itertools.pairwise(_EDGES)])

    def senses(energy: Reals, momentum: Reals) -> Reals:
        energy, momentum = np.broadcast_arrays(energy, momentum)
        with np.errstate(all="ignore"):
            return np.array([distribution(energy, sign * momentum) for sign in (1, -1)], dtype=float)

    def panel(low: float, high: float) -> dict[str, Any]:
        r = np.exp(low + (high - low) * _NODES)
        squares = np.array([source.enclosed_mass(x) / x for x in r])
        energy, momentum = np.array([source.potential(x) for x in r]) + squares / 2, r * np.sqrt(squares)
        top, bracket = senses(energy, momentum).sum(axis=0), np.log([1e-9 * squares, _BOUND * (escape - energy)])
        for _ in range(50):
            middle = bracket.mean(axis=0)
            is_high = senses(energy + np.exp(middle), momentum).sum(axis=0) > math.exp(-_FOLDS) * top
            bracket = np.where(is_high, [middle, bracket[1]], [bracket[0], middle])
        # The width has a kink where one of its limits takes over, which a low polynomial smooths.
        smooth = np.polynomial.Chebyshev.fit(_NODES, bracket[0], 4)(_NODES)
        widths = np.exp(smooth - max(np.max(smooth - bracket[0]), 0.0))
        values = senses(energy[:, None] + widths[:, None] * shares, momentum[:, None])
        if not (np.all(np.isfinite(values)) and np.all(values[0] > 0) and np.all(values[1] >= 0)):
            cause = f"it is zero, negative or not finite on a bound orbit whose guiding radius is near {r[0]:.3g}"
            raise refusal("distribution", f"{cause}; give a smooth F, and use the keys of a disc to taper it")
        whole = values.sum(axis=0)
        return {
            "span": [low + math.log(length), high + math.log(length)],
            "widths": (widths * energy_unit).tolist(),
            "logarithms": np.log(whole * mass / (length**2 * energy_unit)).tolist(),
            "retrograde": (values[1] / whole).tolist(),
        }

    panels = [panel(low, high) for low, high in itertools.pairwise(ends)]
    if not any(np.any(each["retrograde"]) for each in panels):
        panels = [each | {"retrograde": []} for each in panels]
    return {"edges": list(_EDGES), "panels": panels}
