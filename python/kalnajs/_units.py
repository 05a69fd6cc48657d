"""astropy quantities. A model that is made from them works in parsecs, solar masses and megayears."""

import math
import sys
from collections.abc import Mapping
from typing import Any

import numpy as np

from ._errors import refusal

LENGTH = "pc"
SPEED = "pc/Myr"
FREQUENCY = "1/Myr"
SURFACE_DENSITY = "Msun/pc2"
POTENTIAL = "pc2/Myr2"
ANGULAR_MOMENTUM = "pc2/Myr"
ANGLE = "rad"
NUMBER = ""
# The physical unit for each name of a unit in the table of keys.
BY_NAME = {
    "none": NUMBER,
    "angle": ANGLE,
    "gravity": "pc3/(Msun Myr2)",
    "length": LENGTH,
    "mass": "Msun",
    "time": "Myr",
    "frequency": FREQUENCY,
    "speed": SPEED,
    "momentum": ANGULAR_MOMENTUM,
    "potential": POTENTIAL,
    "surface_density": SURFACE_DENSITY,
    "density": "Msun/pc3",
}

# In SI. The IAU defines all three exactly.
_PARSEC = 648000 / math.pi * 149597870700
_MEGAYEAR = 1e6 * 365.25 * 86400
_SOLAR_GM = 1.3271244e20

# A model or a saved result with this G is known to be in these units.
PHYSICAL_G = _SOLAR_GM * _MEGAYEAR**2 / _PARSEC**3
KM_PER_SECOND = 1e3 * _MEGAYEAR / _PARSEC
# The usual values of G for solar masses, with their units of length and time, and how far people round them.
_SYSTEMS = {PHYSICAL_G: ("pc", "Myr"), 4.301e-3: ("pc", "pc s/km"), 4.301e-6: ("kpc", "kpc s/km")}
_SAME_G = 1e-3


def is_physical(model: Mapping[str, Any]) -> bool:
    """Whether the keys of a `[model]` are in parsecs, solar masses and megayears."""
    return math.isclose(model.get("G", 1.0), PHYSICAL_G, rel_tol=1e-12)


def has_unit(value: object) -> bool:
    """Whether `value` is a quantity or a list that holds one. It cannot be unless astropy is loaded."""
    if "astropy.units" not in sys.modules:
        return False
    if isinstance(value, list | tuple):
        return any(has_unit(item) for item in value)
    return getattr(value, "unit", None) is not None


def strip(key: str, value: Any, unit: str, physical: bool) -> Any:
    """`value` with its quantities turned into numbers in `unit`. Only a `physical` model has such units."""
    mask = getattr(value, "mask", False)
    # That of a pandas column is a method.
    if not callable(mask) and np.any(mask):
        raise refusal(key, "some values are masked; leave them out")
    if not has_unit(value):
        return value
    if isinstance(value, list | tuple):
        return [strip(key, item, unit, physical) for item in value]
    if not physical and unit not in (ANGLE, NUMBER):
        raise refusal(key, "this has a unit, but the model has none; give its mass and size as quantities too")
    from astropy import units

    try:
        quantity = units.Quantity(value)
        if unit != FREQUENCY:
            return quantity.to_value(unit)
        return quantity.to_value(unit, units.dimensionless_angles()) * _radians_per_count(quantity.unit)
    except units.UnitsError:
        raise refusal(key, f"the unit {value.unit} does not fit; give {unit or 'no unit'} or its like") from None


def system_of(model: Mapping[str, Any]) -> tuple[Any, Any]:
    """The astropy units of length and of time that the G of a `model` implies."""
    from astropy import units

    for G, (length, time) in _SYSTEMS.items():
        if math.isclose(model.get("G", 1.0), G, rel_tol=_SAME_G):
            return units.Unit(length), units.Unit(time)
    raise refusal("model", "it has no physical units; give its mass and size as astropy quantities")


def frequency_quantity(omega: Any, unit: Any, model: Mapping[str, Any]) -> Any:
    """The frequencies `omega` of `model` as a quantity in `unit`."""
    from astropy import units

    quantity = omega / system_of(model)[1]
    return quantity.to(unit, units.dimensionless_angles()) / _radians_per_count(unit)


def _radians_per_count(unit: Any) -> float:
    """2π for hertz, which count cycles although astropy takes them for 1/s, and otherwise 1."""
    from astropy import units

    bases = units.Unit(unit).bases
    has_angle = any(base.physical_type == "angle" for base in bases)
    return math.tau if any(base.name.endswith("Hz") for base in bases) and not has_angle else 1.0
