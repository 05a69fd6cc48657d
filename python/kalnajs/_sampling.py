"""A model from a density function, by sampling it into a table."""

from collections.abc import Callable
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _units
from ._arrays import Reals
from ._errors import refusal
from ._models import Table

Density = Callable[[Any], Any]

_ROWS = 400
# Sampling ends where the mass per ln r has fallen to this share of its peak.
_NEGLIGIBLE = 1e-12
# An interpolator with fewer points than a table needs is a smooth curve, and its knots say little.
_FEWEST_KNOTS = 12
_WITHIN_RANGE = "if it interpolates, give `radii` within its range, or its own rows to kalnajs.Table"


def from_density(
    density: Density,
    radii: ArrayLike | None = None,
    *,
    mass: float | None = None,
    G: float | None = None,
    anisotropy_radius: float | None = None,
    cutoff_radius: float | None = None,
    cutoff_power: float | None = None,
) -> Table:
    """The `Table` of a function ρ(r), which is called with one radius at a time and is 0 beyond any edge.

    The default `radii` span a factor of 1000 either side of where most of the mass lies, and stop at an edge. Those of
    a SciPy interpolator are its own points. If `radii` is an astropy quantity, the function takes and returns
    quantities. The other keys are those of `Table`.
    """
    if not callable(density):
        raise refusal("density", "this is not a function; for arrays, use kalnajs.Table(radii, densities)")
    points: Any = _interpolator_points(density) if radii is None else radii
    if points is None:
        points = sampling_radii(density if cutoff_radius is None else tapered(density, cutoff_radius, cutoff_power))
    if np.ndim(points) != 1:
        raise refusal("model.radii", "give an array of radii at which to sample the density")
    keys: dict[str, Any] = {"cutoff_radius": cutoff_radius, "cutoff_power": cutoff_power, "mass": mass, "G": G}
    return Table(points, [_call(density, r) for r in points], anisotropy_radius=anisotropy_radius, **keys)


def tapered(density: Density, radius: float, power: float | None = None) -> Density:
    """`density` times the taper of a `cutoff_radius`, by which the radii to sample are chosen."""
    if not (isinstance(radius, Real) and radius > 0):
        raise refusal("model.cutoff_radius", f"{radius} is not allowed; give a plain number above 0, or give `radii`")
    return lambda r: density(r) * np.exp(-(np.float64(r / radius) ** (power or 2.0)))


def _interpolator_points(density: Any) -> Reals | None:
    """Radii within the range of a SciPy interpolator, beyond which it fails or makes things up."""
    if not type(density).__module__.startswith("scipy.interpolate"):
        return None
    knots = density.get_knots() if hasattr(density, "get_knots") else getattr(density, "x", getattr(density, "t", None))
    points: Reals = np.unique([] if knots is None else knots)
    if len(points) < _FEWEST_KNOTS:
        raise refusal("model.radii", "give the radii at which to sample this interpolator, within its range")
    return points


def _call(density: Density, r: Any) -> Any:
    try:
        return density(r)
    except ValueError as error:
        raise refusal("density", f"it fails at r = {r:g} ({error}); {_WITHIN_RANGE}") from error


def sampling_radii(density: Density) -> Reals:
    """Radii that suit a density of any size from 1e-25 to 1e25."""
    probes = np.geomspace(1e-30, 1e30, 361)
    values = np.array([_probe(density, r) for r in probes])
    with np.errstate(all="ignore"):
        shells = np.where(np.isfinite(values), values * probes**3, 0.0)
    peak = int(np.argmax(shells))
    if not shells[peak] > 0:
        raise refusal("density", "it is nowhere above zero; check the function, or give `radii`")
    for end, remedy in [(-1, "at large radii; truncate it smoothly"), (0, "at the centre; soften its cusp")]:
        if shells[end] > 0.1 * shells[peak]:
            raise refusal("density", f"its mass is infinite {remedy}; or, {_WITHIN_RANGE}")

    inner, outer = 1e-3 * probes[peak], 1e3 * probes[peak]
    faint = [i for i in range(peak, len(probes)) if probes[i] < outer and shells[i] < _NEGLIGIBLE * shells[peak]]
    if not faint:
        return np.geomspace(inner, outer, _ROWS)
    edge = _last(lambda r: _probe(density, r) * r**3 >= _NEGLIGIBLE * shells[peak], *probes[faint[0] - 1 :][:2])
    beyond = _probe(density, 1.02 * edge)
    if not beyond >= 0:
        cause = "negative" if beyond < 0 else "not a number"
        raise refusal("density", f"it is {cause} beyond r = {edge:.6g}; return 0 beyond an edge, or, {_WITHIN_RANGE}")
    if beyond > 0:
        return np.geomspace(inner, edge, _ROWS)
    # A finite model needs rows close to its edge, and some beyond to show that it ends. One alone could be a stray.
    x = np.geomspace(inner / edge, 300, _ROWS)
    return np.append(edge * x / (1 + x), [1.02 * edge, 1.04 * edge])


def _probe(density: Density, r: float) -> float:
    """ρ(r), or NaN where the formula breaks down, as it may far from the radii that it was meant for."""
    try:
        with np.errstate(all="ignore"):
            value = _call(density, np.float64(r))
    except ArithmeticError:
        return np.nan
    if _units.has_unit(value):
        raise refusal("model.radii", "the density has a unit, so give the radii at which to sample it as a quantity")
    if np.ndim(value) != 0 or np.iscomplexobj(value):
        raise refusal("density", f"it gives {value!r:.60} at r = {r:g}; return one real number")
    return float(value)


def _last(holds: Callable[[float], bool], low: float, high: float) -> float:
    """The point between `low` and `high` up to which a condition `holds`."""
    for _ in range(50):
        middle = (low + high) / 2
        low, high = (middle, high) if holds(middle) else (low, middle)
    return low
