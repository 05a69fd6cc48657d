"""A model from a spherical galpy potential."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _units
from ._arrays import Reals, numbers
from ._errors import refusal
from ._models import Model
from ._sampling import sampling_radii, tapered

# Each family that we have as a formula: its type, and the attribute that holds its scale.
_FAMILIES = {
    "IsochronePotential": ("isochrone", "b"),
    "PlummerPotential": ("plummer", "_b"),
    "HernquistPotential": ("hernquist", "a"),
    "JaffePotential": ("jaffe", "a"),
    "NFWPotential": ("nfw", "a"),
    "DehnenSphericalPotential": ("dehnen", "a"),
    "DehnenCoreSphericalPotential": ("dehnen", "a"),
    "TwoPowerSphericalPotential": ("zhao", "a"),
}
# Wrappers whose amplitude changes with time, perhaps only at times that no probe would meet.
_CHANGING = ("DehnenSmoothWrapperPotential", "GaussianAmplitudeWrapperPotential")
# The classes that are known only on a grid of radii.
_INTERPOLATED = ("interpSphericalPotential", "MultipoleExpansionPotential")
# Times of both signs and of every size.
_TIMES = np.outer(np.geomspace(1e-3, 1e6, 400), [1, -1, 0.7071]).ravel()
# The square of the circular speed may be off by this share, or by what the second share of the mass adds to it.
_AGREEMENT = (1e-3, 1e-5)


def from_galpy(
    potential: Any,
    *,
    anisotropy_radius: float | None = None,
    radii: ArrayLike | None = None,
    central_anisotropy: float | None = None,
    cutoff_radius: float | None = None,
    components: bool = False,
    background: Any = None,
) -> Model:
    """The self-gravitating sphere whose potential is a spherical, static galpy potential, or a sum or list of them.

    An isochrone, Plummer, Hernquist, Jaffe, Dehnen, NFW or two-power potential gives our own model of that family. Any
    other, and any with `radii`, is sampled as by `from_density`. One that galpy interpolates is read from its grid, and
    continued beyond it as a table is. The model must then give galpy's own circular speed.

    A sum is one body of stars, unless its terms are to be `components`, each with its own F. A point mass among those
    is rigid, and so is all of a `background` potential. The anisotropy holds for all that is live. `cutoff_radius`
    tapers each density whose mass is infinite, or the only one, and keeps its size in the centre.

    If the potential has both `ro` and `vo`, the model is in parsecs, solar masses and megayears, and
    the radii are quantities. If not, all is in galpy's natural units, with G = 1.
    """
    source = _Source(potential)
    source.check_symmetry()
    stars = {"anisotropy_radius": source.length("anisotropy_radius", anisotropy_radius)}
    stars["central_anisotropy"] = central_anisotropy
    cutoff = source.length("cutoff_radius", cutoff_radius)
    if not components and background is None:
        return Model(**_keys(source, radii, cutoff, always_cut=True), **stars)
    live = [_keys(part, radii, cutoff) for part in (source.split() if components else [source])]
    rigid = [] if background is None else as_components(background, cutoff)
    if any(keys["G"] != live[0]["G"] for keys in rigid):
        raise refusal("background", "its units are not those of the potential; give both `ro` and `vo`, or neither")
    live = [keys if keys["type"] == "point-mass" else {**keys, **stars} for keys in live]
    return Model("composite", components=live + [{**keys, "rigid": True} for keys in rigid])


def as_components(potential: Any, cutoff: float | None = None) -> list[dict[str, Any]]:
    """The keys of each term of a galpy potential. `cutoff` is in the units of the model."""
    source = _Source(potential)
    source.check_symmetry()
    return [_keys(part, None, cutoff) for part in source.split()]


def _keys(source: "_Source", radii: ArrayLike | None, cutoff: float | None, always_cut: bool = False) -> dict[str, Any]:
    """The keys of the density of `source`."""
    G, length, mass = source.units()
    if not always_cut and source.is_point():
        return {"type": "point-mass", "G": G, "mass": source.enclosed_mass(1.0) * mass}
    is_infinite = (
        cutoff is not None and source.grid() is None and source.enclosed_mass(1e9) > 1.05 * source.enclosed_mass(1e6)
    )
    taper = {"cutoff_radius": cutoff} if cutoff is not None and (always_cut or is_infinite) else {}

    if radii is None and (family := source.family()):
        keys = {**family, "G": G, "scale": family["scale"] * length, **taper}
        fall = math.exp(-((keys["scale"] / cutoff) ** 2)) if cutoff and taper else 1.0
        density = fall * source.density(family["scale"]) * mass / length**3
        keys["mass"] = density / float(Model(**keys).density(keys["scale"]))
        return keys if taper else source.checked(keys)

    if [type(part).__name__ for part in source.parts] == ["KingPotential"]:
        cause = "galpy interpolates this model too coarsely for Eddington's inversion"
        raise refusal("potential", f"{cause}; use kalnajs.King(W0, mass=M, radius=rt), which is the same model")
    source.check_centre()
    grid = source.grid()
    if radii is not None:
        points = numbers("radii", source.length("radii", radii))
        source.check_range(points / length)
    elif grid is None and cutoff and taper:
        points = length * sampling_radii(tapered(source.density, cutoff / length))
    else:
        points = length * (sampling_radii(source.density) if grid is None else grid)
    if grid is not None and radii is None:
        # Only the force on its grid is exact. Its density is the derivative of a spline through that.
        rows = {"enclosed_masses": [source.enclosed_mass(r) * mass for r in grid]}
    else:
        rows = {"densities": [source.density(r / length) * mass / length**3 for r in points]}
    keys = {"type": "table", "G": G, "radii": points, **rows, **taper}
    return keys if taper else source.checked(keys)


def _within(item: Any) -> Iterator[Any]:
    """`item`, and all that it sums or wraps."""
    yield item
    for inner in item if _is_sum(item) else [item._pot] if hasattr(item, "_pot") else []:
        yield from _within(inner)


def _is_a(item: object, *classes: str) -> bool:
    return any(kind.__name__ in classes for kind in type(item).__mro__)


def _is_sum(item: object) -> bool:
    return isinstance(item, list | tuple) or type(item).__name__ == "CompositePotential"


class _Source:
    """The sum of galpy potentials, in galpy's natural units."""

    def __init__(self, potential: Any) -> None:
        import galpy.potential
        from galpy.util.conversion import get_physical

        def terms(item: Any) -> list[Any]:
            # A CompositePotential stays whole, as it has an amplitude and units of its own.
            return [term for inner in item for term in terms(inner)] if isinstance(item, list | tuple) else [item]

        def parts(item: Any) -> list[Any]:
            return [part for inner in item for part in parts(inner)] if _is_sum(item) else [item]

        self.terms, self.parts = terms(potential), parts(potential)
        if not self.parts or not all(isinstance(part, galpy.potential.Potential) for part in self.parts):
            raise refusal("potential", f"{potential!r:.60} is not a three-dimensional galpy potential; give one")
        self.weight = 1.0
        self.all = list(_within(potential))
        scales = [get_physical(term, include_set=True) for term in self.terms]
        ro, vo = ({float(scale[name]) for scale in scales if scale[f"{name}Set"]} for name in ("ro", "vo"))
        if len(ro) > 1 or len(vo) > 1:
            raise refusal("potential", "its parts have different `ro` or `vo`; give them all the same")
        has_both = any(scale["roSet"] and scale["voSet"] for scale in scales)
        self.physical: tuple[float, float] | None = (ro.pop(), vo.pop()) if has_both else None

    def units(self) -> tuple[float, float, float]:
        """The model's G, and galpy's units of length and mass in those of the model."""
        if self.physical is None:
            return 1.0, 1.0, 1.0
        length, speed = 1e3 * self.physical[0], _units.KM_PER_SECOND * self.physical[1]
        return _units.PHYSICAL_G, length, speed**2 * length / _units.PHYSICAL_G

    def length(self, key: str, value: Any) -> Any:
        """A length from the caller, in the model's unit."""
        if value is not None and self.physical and not _units.has_unit(value):
            raise refusal(key, "the potential has physical units, so give this as an astropy quantity")
        if not self.physical and _units.has_unit(value):
            raise refusal(key, "this has a unit, but the potential has none; give it both `ro` and `vo`")
        return _units.strip(key, value, _units.LENGTH, self.physical is not None)

    def family(self) -> dict[str, Any] | None:
        """The type, the scale and the powers, if the potential is just one of galpy's own classes in `_FAMILIES`."""
        part, cls = self.parts[0], type(self.parts[0])
        if len(self.parts) > 1 or not cls.__module__.startswith("galpy.") or cls.__name__ not in _FAMILIES:
            return None
        kind, scale = _FAMILIES[cls.__name__]
        keys = {"type": kind, "scale": float(getattr(part, scale))}
        if kind in ("dehnen", "zhao"):
            keys["gamma"] = float(part.alpha)
        return {**keys, "alpha": 1.0, "beta": float(part.beta)} if kind == "zhao" else keys

    def split(self) -> list["_Source"]:
        """Each part on its own, with the units of the whole and the amplitude of any sum that it is in."""

        def within(item: Any, weight: float) -> list["_Source"]:
            if not _is_sum(item):
                part = _Source(item)
                part.physical, part.weight = self.physical, weight
                return [part]
            whole, terms = _Source(item).enclosed_mass(1.0), _Source(list(item)).enclosed_mass(1.0)
            return [part for inner in item for part in within(inner, weight * whole / terms)]

        return [part for term in self.terms for part in within(term, 1.0)]

    def is_point(self) -> bool:
        """Whether all its mass is at the centre."""
        return self.grid() is None and math.isclose(self.enclosed_mass(1e-8), self.enclosed_mass(1e8), rel_tol=1e-12)

    def grid(self) -> Reals | None:
        """The radii on which parts are interpolated, as far as all reach. A King model truly ends with its own."""
        grids = [item._rgrid for item in self.all if _is_a(item, *_INTERPOLATED) and not _is_a(item, "KingPotential")]
        if not grids:
            return None
        low, high = max(grid[0] for grid in grids), min(grid[-1] for grid in grids)
        return np.array([r for r in grids[0] if r > 0 and low <= r <= high], dtype=float)

    def _sum(self, method: str, R: float, z: float = 0.0, phi: float = 0.0, t: float = 0.0) -> float:
        return self.weight * float(
            sum(getattr(term, method)(R, z, phi=phi, t=t, use_physical=False) for term in self.terms)
        )

    def potential(self, r: float) -> float:
        return self._sum("__call__", r)

    def density(self, r: float) -> float:
        return self._sum("dens", r)

    def enclosed_mass(self, r: float) -> float:
        """r times the square of the circular speed."""
        return -(r**2) * self._sum("Rforce", r)

    def check_symmetry(self) -> None:
        """Refuses a potential that differs between directions or between times."""
        changing = refusal("potential", "it changes with time; give a static one")
        if any(type(item).__name__.endswith(_CHANGING) or _varies(item) for item in self.all):
            raise changing
        for r in np.geomspace(1e-4, 1e2, 7):
            here = self.potential(r)
            for latitude, phi in [(0.0, 1.0), (0.7, 2.5), (-1.3, 4.0)]:
                there = self._sum("__call__", r * math.cos(latitude), r * math.sin(latitude), phi)
                if not math.isclose(here, there, rel_tol=1e-8):
                    raise refusal("potential", f"it is not spherical at r = {r:g}; only spheres can be studied")
            if not all(math.isclose(here, self._sum("__call__", r, t=t), rel_tol=1e-8) for t in _TIMES[::40]):
                raise changing

    def check_centre(self) -> None:
        """Refuses a point mass, however small. The density leaves it out, and the force does not."""
        import galpy.potential

        is_point = (isinstance(item, galpy.potential.PowerSphericalPotential) and item.alpha == 3 for item in self.all)
        with np.errstate(all="ignore"):
            inner, outer = self.enclosed_mass(1e-12), self.enclosed_mass(1e-10)
        if any(is_point) or (self.grid() is None and inner > 0 and math.isclose(inner, outer, rel_tol=0.01)):
            raise refusal("potential", "it holds a point mass, which has no stars to respond; give `components=True`")

    def check_range(self, radii: Reals) -> None:
        """Refuses `radii` at which galpy would make up a density."""
        grid = self.grid()
        if grid is not None and (np.any(radii < grid[0] * (1 - 1e-12)) or np.any(radii >= grid[-1])):
            cause = f"galpy interpolates this potential only from {grid[0]:g} to under {grid[-1]:g} in natural units"
            raise refusal("radii", f"{cause}; give radii in that range, or none")

    def checked(self, keys: dict[str, Any]) -> dict[str, Any]:
        """`keys`, if their model has galpy's circular speed."""
        (_, length, mass), grid, model = self.units(), self.grid(), Model(**keys)
        # galpy's force of an ellipsoid is a quadrature of fixed order, which fails far outside it.
        reach = 10 if any(_is_a(item, "EllipsoidalPotential") for item in self.all) else 100
        radii = model.length / length * np.geomspace(0.01, reach, 13)
        for r in radii if grid is None else grid[:: len(grid) // 12 + 1]:
            ours, theirs = float(model.enclosed_mass(r * length)) / mass, self.enclosed_mass(r)
            if not math.isclose(ours, theirs, rel_tol=_AGREEMENT[0], abs_tol=_AGREEMENT[1] * model.mass / mass):
                speeds = f"{math.sqrt(ours / r):.6g}, but galpy's is {math.sqrt(abs(theirs) / r):.6g}"
                cause = f"at r = {r:.3g} in natural units its density gives a circular speed of {speeds}"
                raise refusal("potential", f"{cause}; leave out any point mass, or give `radii` that resolve it")
        return keys


def _varies(item: Any) -> bool:
    """Whether `item` wraps a potential in a function of time that is not constant."""
    wraps = type(item).__name__.endswith("TimeDependentAmplitudeWrapperPotential")
    return wraps and any(item._A(t) != item._A(0.0) for t in _TIMES)
