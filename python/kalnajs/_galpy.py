"""A model from a spherical galpy potential."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _units
from ._arrays import numbers
from ._errors import refusal
from ._models import Model
from ._sampling import sampling_radii

# Each family that we have in closed form, with its −Φ(0) b/GM.
_ANALYTIC = {
    "IsochronePotential": ("isochrone", 0.5),
    "PlummerPotential": ("plummer", 1.0),
    "HernquistPotential": ("hernquist", 1.0),
}


def from_galpy(potential: Any, *, anisotropy_radius: float | None = None, radii: ArrayLike | None = None) -> Model:
    """The self-gravitating sphere whose potential is a spherical, static galpy potential, or a sum or list of them.

    An isochrone, Plummer or Hernquist potential gives our own model of that family, with its strongly damped modes.
    Any other, and any with `radii`, is sampled as by `from_density`.

    If the potential has physical units switched on, the model is in parsecs, solar masses and megayears, and
    `anisotropy_radius` and `radii` are quantities. If not, all is in galpy's natural units, with G = 1.
    """
    source = _Source(potential)
    source.check_symmetry()
    G, length, mass = source.units()
    keys: dict[str, Any] = {"G": G, "anisotropy_radius": source.length("anisotropy_radius", anisotropy_radius)}

    if radii is None and (family := source.family()):
        kind, depth = family
        total = source.enclosed_mass(1e20)
        return Model(kind, mass=total * mass, scale=-depth * total / source.potential(0.0) * length, **keys)

    if [type(part).__name__ for part in source.parts] == ["KingPotential"]:
        cause = "galpy interpolates this model too coarsely for Eddington's inversion"
        raise refusal("potential", f"{cause}; use kalnajs.King(W0, mass=M, radius=rt), which is the same model")
    points = sampling_radii(source.density) if radii is None else numbers("radii", source.length("radii", radii))
    points = points if radii is None else points / length
    densities = [source.density(r) * mass / length**3 for r in points]
    model = Model("table", radii=points * length, densities=densities, **keys)
    # The density leaves out a point mass, which the force does not.
    for r in model.length / length * np.array([0.1, 1.0, 10.0]):
        ours, theirs = float(model.enclosed_mass(r * length)), source.enclosed_mass(r) * mass
        if not math.isclose(ours, theirs, rel_tol=1e-3, abs_tol=1e-5 * model.mass):
            cause = f"its density gives a mass of {ours:.6g} within r = {r * length:.3g}, but its force {theirs:.6g}"
            raise refusal("potential", f"{cause}; leave out any point mass, or give `radii` that resolve it")
    return model


class _Source:
    """The sum of galpy potentials, in galpy's natural units."""

    def __init__(self, potential: Any) -> None:
        import galpy.potential
        from galpy.util.conversion import get_physical

        def parts(item: Any) -> list[Any]:
            return [part for inner in item for part in parts(inner)] if _is_sum(item) else [item]

        self.parts = parts(potential)
        if not self.parts or not all(isinstance(part, galpy.potential.Potential) for part in self.parts):
            raise refusal("potential", f"{potential!r:.60} is not a three-dimensional galpy potential; give one")
        scales = [get_physical(part, include_set=True) for part in self.parts]
        physical = {(scale["ro"], scale["vo"]) for scale in scales if scale["roSet"] or scale["voSet"]}
        if len(physical) > 1:
            raise refusal("potential", "its parts have different `ro` or `vo`; give them all the same")
        self.physical: tuple[float, float] | None = physical.pop() if physical else None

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
        return _units.strip(key, value, _units.LENGTH, self.physical is not None)

    def family(self) -> tuple[str, float] | None:
        """The entry of `_ANALYTIC`, if the potential is just one of galpy's own classes there."""
        kind = type(self.parts[0])
        return _ANALYTIC.get(kind.__name__) if len(self.parts) == 1 and kind.__module__.startswith("galpy.") else None

    def _sum(self, method: str, R: float, z: float = 0.0, phi: float = 0.0, t: float = 0.0) -> float:
        return float(sum(getattr(part, method)(R, z, phi=phi, t=t, use_physical=False) for part in self.parts))

    def potential(self, r: float) -> float:
        return self._sum("__call__", r)

    def density(self, r: float) -> float:
        return self._sum("dens", r)

    def enclosed_mass(self, r: float) -> float:
        return -(r**2) * self._sum("Rforce", r)

    def check_symmetry(self) -> None:
        """Refuses a potential that differs between directions or between times."""
        for r in np.geomspace(1e-4, 1e2, 7):
            here = self.potential(r)
            for latitude, phi in [(0.0, 1.0), (0.7, 2.5), (-1.3, 4.0)]:
                there = self._sum("__call__", r * math.cos(latitude), r * math.sin(latitude), phi)
                if not math.isclose(here, there, rel_tol=1e-8):
                    raise refusal("potential", f"it is not spherical at r = {r:g}; only spheres can be studied")
            if not all(math.isclose(here, self._sum("__call__", r, t=t), rel_tol=1e-8) for t in (-100.0, 1.0, 100.0)):
                raise refusal("potential", "it changes with time; give a static one")


def _is_sum(item: object) -> bool:
    return isinstance(item, list | tuple) or type(item).__name__ == "CompositePotential"
