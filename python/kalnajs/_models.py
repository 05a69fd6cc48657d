"""Equilibria, and the spheres in closed form."""

import copy
import json
import math
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from . import _core, _settings, _units
from ._arrays import Reals, evaluate, numbers
from ._errors import refusal
from ._settings import FilePath

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ._keys import DensityKeys, RoleKeys, StarKeys

_M = TypeVar("_M", bound="Model")


class Frequencies(NamedTuple):
    """Of each orbit: the radial and azimuthal frequencies Ω1 and Ω2, and E and L per unit mass."""

    radial: Reals
    azimuthal: Reals
    energy: Reals
    angular_momentum: Reals


class ActionsAndAngles(NamedTuple):
    """Stars in actions and angles. The last axis of each field runs over the quantities that are named here.

    Attributes:
        actions: The radial action, L and L_z.
        angles: Their angles, from 0 to 2π: the radial phase since pericentre, the mean angle in the orbit's plane from
            its ascending node, and the longitude of that node.
        frequencies: Ω1 and Ω2, at which the first two angles grow.
        turning_points: The pericentre and the apocentre.
    """

    actions: Reals
    angles: Reals
    frequencies: Reals
    turning_points: Reals


class Model:
    """An equilibrium, from the keys of `[model]`. Each family has a subclass that names its keys.

    G, the mass and the size default to 1, and set the units of everything else. If the mass and the size are astropy
    quantities, the units are parsecs, solar masses and megayears.

    Every sphere takes `anisotropy_radius`, Cuddeford's `central_anisotropy`, and the `active_fraction` that responds. A
    density can be multiplied by exp[−(r/`cutoff_radius`)^`cutoff_power`]. As a component of a `Composite`, a model can
    have a `name` and be `rigid`. Plummer's `softening` weakens the gravity of a perturbation, as in a simulation.

    A model never changes. Its functions take a number, or an array of any shape, and return the same.
    """

    def __init__(self, type: str | None = None, **keys: Any) -> None:
        self._build(_settings.config({"model": component_keys({"type": type, **keys})}, physical=True))

    @staticmethod
    def from_file(path: FilePath) -> "Model":
        """The model of a TOML file or of a saved `result.json`."""
        model = Model.__new__(Model)
        model._build(_core.Config.read(path))
        return model

    def _build(self, config: _core.Config) -> None:
        keys = _settings.resolved(config).get("model", {})
        # A rigid model or a tracer is of use only as a component, and is checked as one.
        is_rigid = keys.get("rigid") or keys.get("type") == "point-mass" or keys.get("active_fraction") == 0
        self._built, self._keys = None if is_rigid or keys.get("tracer") else _core.Model(config), keys

    @property
    def _native(self) -> _core.Model:
        return self._built or _core.Model(_settings.config({"model": self._keys}))

    @property
    def settings(self) -> dict[str, Any]:
        """The keys of `[model]` that were given."""
        return copy.deepcopy(self._keys)

    @property
    def name(self) -> str:
        """A few words that name the model."""
        return self._native.name()

    @property
    def notes(self) -> list[str]:
        """What to know about how the model was made, such as how a table was extended."""
        return self._native.notes()

    @property
    def G(self) -> float:
        """The gravitational constant."""
        return self._native.units()[0]

    @property
    def mass(self) -> float:
        """The total mass, of all components."""
        return self._native.total_mass()

    @property
    def length(self) -> float:
        """The size b: the scale, the outer radius of a cluster or polytrope, or a table's half-mass radius."""
        return self._native.units()[2]

    @property
    def frequency_unit(self) -> float:
        """√(GM/b³), the unit of the tolerance on a frequency. M and b are those of the first live component."""
        return self._native.units()[3]

    @property
    def inconsistency(self) -> float:
        """The greatest relative difference between ∫F d³v and the density that responds, at radii across the model."""
        return self._native.inconsistency()

    def replace(self: _M, **keys: Any) -> _M:
        """A model with these keys changed. None removes a key."""
        physical, changed = _units.is_physical(self._keys), dict(self._keys)
        for key, value in keys.items():
            if key == "components" and value is not None:
                value = [component_keys(part) for part in value]
            if key in ("densities", "density_errors") and "velocities" in changed:
                value = _units.strip("model.densities", value, _units.SURFACE_DENSITY, physical)
            changed[key] = _settings.plain(f"model.{key}", value, physical)
        if changed["type"] != self._keys["type"]:
            raise refusal("model.type", "it cannot be replaced; make a new model")
        model = type(self).__new__(type(self))
        model.__setstate__(changed)
        return model

    def potential(self, r: ArrayLike) -> Reals:
        """Φ(r), which is zero at infinity unless the rotation curve stays flat."""
        return self._profile(self._native.potential, r)

    def density(self, r: ArrayLike) -> Reals:
        """ρ(r), or the Σ(r) of a disc before any taper or active fraction."""
        return self._profile(self._native.density, r)

    def enclosed_mass(self, r: ArrayLike) -> Reals:
        """The mass within r. For a disc it is r v²/G, where v is the circular speed."""
        return self._profile(self._native.enclosed_mass, r)

    def distribution(self, energy: ArrayLike, angular_momentum: ArrayLike = 0.0) -> Reals:
        """The mass per volume of phase space F(E, L), where E = v²/2 + Φ and L are per unit mass.

        In a disc, L is negative for a retrograde star.
        """
        parts = self._keys.get("components", [self._keys])
        least = -math.inf if any(str(part["type"]).endswith("-disc") for part in parts) else 0.0
        energy = self._numbers("energy", energy, _units.POTENTIAL, least=float(self.potential(0.0)))
        momentum = self._numbers("angular_momentum", angular_momentum, _units.ANGULAR_MOMENTUM, least=least)
        values: Reals = evaluate(self._native.distribution, energy, momentum)
        return values

    def frequencies(self, pericentre: ArrayLike, apocentre: ArrayLike) -> Frequencies:
        """The orbits with these turning points. They may be equal, and the pericentre may be 0."""
        turning_points = self._numbers("pericentre", pericentre), self._numbers("apocentre", apocentre)
        values = evaluate(self._native.frequencies, *turning_points, each=(4,))
        return Frequencies(*(values[..., i][()] for i in range(4)))

    def actions_and_angles(self, position: ArrayLike, velocity: ArrayLike) -> ActionsAndAngles:
        """The actions and angles of bound stars. The last axis of both arguments runs over x, y and z."""
        x = self._numbers("position", position, least=-math.inf)
        v = self._numbers("velocity", velocity, _units.SPEED, least=-math.inf)
        if x.shape[-1:] != (3,) or v.shape[-1:] != (3,):
            raise refusal("position", "give positions and velocities whose last axis has x, y and z")
        values = evaluate(self._native.actions_and_angles, *np.moveaxis(x, -1, 0), *np.moveaxis(v, -1, 0), each=(10,))
        return ActionsAndAngles(*np.split(values, [3, 6, 8], axis=-1))

    def _profile(self, function: Any, r: ArrayLike) -> Reals:
        values: Reals = evaluate(function, self._numbers("r", r))
        return values

    def _numbers(self, key: str, value: ArrayLike, unit: str = _units.LENGTH, least: float = 0.0) -> Reals:
        return numbers(key, _units.strip(key, value, unit, _units.is_physical(self._keys)), least=least)

    def __getstate__(self) -> dict[str, Any]:
        return self._keys

    def __setstate__(self, keys: dict[str, Any]) -> None:
        self._build(_settings.config({"model": keys}))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Model) and self._keys == other._keys

    def __hash__(self) -> int:
        return hash(json.dumps(self._keys, sort_keys=True))

    def __repr__(self) -> str:
        named = type(self) is not Model
        keys = {key: value for key, value in self._keys.items() if not (named and key == "type")}
        return _settings.call_text(type(self).__name__, keys)


def keys_of(model: object) -> dict[str, Any]:
    """The keys of `[model]` for the first argument of a command."""
    if not isinstance(model, Model):
        remedy = "give one such as kalnajs.Plummer(), or make one with Model.from_file, from_density or from_galpy"
        raise refusal("model", f"{model!r:.60} is not a model; {remedy}")
    return model._keys


def component_keys(given: Model | Mapping[str, Any]) -> dict[str, Any]:
    """The keys of a model or a dict, less those that are None, and with the G of any quantities among them."""
    if not isinstance(given, Model | Mapping):
        raise refusal("model.components", f"{given!r:.60} is not a component; give a model or a dict of its keys")
    keys = (
        dict(given._keys)
        if isinstance(given, Model)
        else {key: value for key, value in given.items() if value is not None}
    )
    if any(_units.has_unit(value) and _settings.unit_of(key) for key, value in keys.items()):
        keys = _settings.plain("model", _with_physical_units(keys), physical=True)
    if isinstance(keys.get("components"), Iterable) and not isinstance(given, Model):
        parts = keys["components"] = [component_keys(part) for part in keys["components"]]
        if "G" not in keys and len({part.get("G", 1.0) for part in parts}) > 1:
            raise refusal(
                "model.components", "they have different G or units; give them all the same, or all quantities"
            )
        if parts and "G" in parts[0]:
            keys.setdefault("G", parts[0]["G"])
    return keys


def _with_physical_units(keys: dict[str, Any]) -> dict[str, Any]:
    """Adds G to keys among which are quantities. A plain number beside them could be in any unit, and is refused."""
    if "G" in keys:
        raise refusal("model.G", "it is set by the units of the other values; leave it out")
    kind = _settings.resolved(_settings.config({"model": {"type": keys.get("type")}})).get("model", {}).get("type")
    sizes = _settings.UNIT_KEYS.get(str(kind), ["mass", "scale"])
    values = "enclosed_masses" if "enclosed_masses" in keys else "densities"
    needed = ["radii", values] if keys.keys() & {"file", "radii"} else sizes
    for key in [*needed, *filter(_settings.unit_of, keys)]:
        if not _units.has_unit(keys.get(key)):
            raise refusal(f"model.{key}", "other values have units, so give this as a quantity too")
    return {**keys, "G": _units.PHYSICAL_G}


class Isochrone(Model):
    """Φ = −GM/(b + √(b² + r²)), where b is `scale`. It is isotropic, or Osipkov–Merritt with `anisotropy_radius`."""

    def __init__(
        self,
        *,
        mass: float | None = None,
        scale: float | None = None,
        G: float | None = None,
        anisotropy_radius: float | None = None,
        **keys: "Unpack[DensityKeys]",
    ) -> None:
        super().__init__("isochrone", G=G, mass=mass, scale=scale, anisotropy_radius=anisotropy_radius, **keys)


class Plummer(Model):
    """Φ = −GM/√(b² + r²). It is isotropic, Osipkov–Merritt with `anisotropy_radius`, or Dejonghe's with `q`."""

    def __init__(
        self,
        *,
        mass: float | None = None,
        scale: float | None = None,
        G: float | None = None,
        anisotropy_radius: float | None = None,
        q: float | None = None,
        **keys: "Unpack[DensityKeys]",
    ) -> None:
        super().__init__("plummer", G=G, mass=mass, scale=scale, anisotropy_radius=anisotropy_radius, q=q, **keys)


class Hernquist(Model):
    """Φ = −GM/(b + r), where b is `scale`. It is isotropic, or Osipkov–Merritt with `anisotropy_radius`."""

    def __init__(
        self,
        *,
        mass: float | None = None,
        scale: float | None = None,
        G: float | None = None,
        anisotropy_radius: float | None = None,
        **keys: "Unpack[DensityKeys]",
    ) -> None:
        super().__init__("hernquist", G=G, mass=mass, scale=scale, anisotropy_radius=anisotropy_radius, **keys)


class King(Model):
    """F ∝ exp[(E_t − E)/σ²] − 1, of central depth `w0` and outer `radius`. An `anisotropy_radius` is Michie's."""

    def __init__(
        self,
        w0: float,
        *,
        mass: float | None = None,
        radius: float | None = None,
        G: float | None = None,
        **keys: "Unpack[StarKeys]",
    ) -> None:
        super().__init__("king", G=G, mass=mass, radius=radius, w0=w0, **keys)


class Polytrope(Model):
    """F ∝ (E_t − E)^k, of outer `radius`."""

    def __init__(
        self,
        k: float,
        *,
        mass: float | None = None,
        radius: float | None = None,
        G: float | None = None,
        **keys: "Unpack[StarKeys]",
    ) -> None:
        super().__init__("polytrope", G=G, mass=mass, radius=radius, k=k, **keys)


class Table(Model):
    """A density from two arrays or a `file`, with F from Eddington's inversion, isotropic or Osipkov–Merritt.

    About 200 radii, even in log r, serve well. The mass is the table's own unless `mass` rescales it, and `notes` says
    how the table was read and extended. Of its damped modes only the weak ones are in reach.

    `density_errors` are standard errors, and `enclosed_masses` may stand in place of the densities. The columns of a
    file are found from its header, or chosen by a name or a number from 1. The density is multiplied by
    exp[−(r/`cutoff_radius`)^`cutoff_power`].
    """

    def __init__(
        self,
        radii: ArrayLike | None = None,
        densities: ArrayLike | None = None,
        *,
        file: FilePath | None = None,
        mass: float | None = None,
        G: float | None = None,
        anisotropy_radius: float | None = None,
        density_errors: ArrayLike | None = None,
        enclosed_masses: ArrayLike | None = None,
        radius_column: str | int | None = None,
        density_column: str | int | None = None,
        mass_column: str | int | None = None,
        error_column: str | int | None = None,
        cutoff_radius: float | None = None,
        cutoff_power: float | None = None,
        **role: "Unpack[RoleKeys]",
    ) -> None:
        keys = {name: value for name, value in locals().items() if name not in ("self", "__class__", "role")}
        super().__init__("table", **keys, **role)
