"""The units on the axes of a plot, and the model's parameters in its title."""

import textwrap
from collections.abc import Mapping
from typing import Any

from .. import _units

# Each unit as it is for a sphere or disc with G = M = b = 1, for a flat rotation curve, and otherwise.
_UNITS = {
    "length": ("$b$", "$b$", "{length}"),
    "mass": ("$M$", "$v_0^2 b/G$", "{mass}"),
    "time": ("$\\sqrt{b^3/GM}$", "$b/v_0$", "{time}"),
    "frequency": ("$\\sqrt{GM/b^3}$", "$v_0/b$", "{frequency}"),
    "speed": ("$\\sqrt{GM/b}$", "$v_0$", "{speed}"),
    "momentum": ("$\\sqrt{GMb}$", "$v_0 b$", "{length} × {speed}"),
    "density": ("$M/b^3$", "$v_0^2/Gb^2$", "{mass}/{length}³"),
    "surface density": ("$M/b^2$", "$v_0^2/Gb$", "{mass}/{length}²"),
    "derived": ("$G = M = b = 1$", "$G = v_0 = b = 1$", "model's units"),
}
_DIMENSIONS = {"length": "length", "mass": "mass", "time": "time", "frequency": "1/time", "speed": "length/time"}
# The usual values of G, each with its units of those. One within _SAME_G of it is taken for it.
_SYSTEMS = {
    4.301e-3: ("pc", "$M_\\odot$", "pc/(km/s)", "km/s/pc", "km/s"),
    4.301e-6: ("kpc", "$M_\\odot$", "kpc/(km/s)", "km/s/kpc", "km/s"),
    _units.PHYSICAL_G: ("pc", "$M_\\odot$", "Myr", "1/Myr", "pc/Myr"),
}
_SAME_G = 1e-3
# The symbol and the unit of each key of a model that has either.
_PARAMETERS = {
    "mass": ("$M$", "mass"),
    "velocity": ("$v_0$", "speed"),
    "scale": ("$b$", "length"),
    "radius": ("$b$", "length"),
    "anisotropy_radius": ("$r_a$", "length"),
    "w0": ("$W_0$", ""),
    "alpha": ("α", ""),
    "beta": ("β", ""),
    "gamma": ("γ", ""),
    "central_anisotropy": ("$β_0$", ""),
    "cutoff_radius": ("$r_\\mathrm{cut}$", "length"),
    "softening": ("ε", "length"),
    "inner_taper": ("ν", ""),
    "inner_radius": ("$r_\\mathrm{in}$", "length"),
    "outer_taper": ("μ", ""),
    "outer_radius": ("$r_\\mathrm{out}$", "length"),
    "truncation_radius": ("$r_\\mathrm{max}$", "length"),
    "groove_momentum": ("$L_g$", "momentum"),
    "groove_width": ("$ΔL_g$", "momentum"),
    "retrograde_radius": ("$r_\\mathrm{retro}$", "length"),
    "toomre_q": ("$Q$", ""),
}
_UNIT_KEYS = ("G", "mass", "velocity", "scale", "radius")
# The characters in a line of a title.
_WIDTH = 75


def _name(model: Mapping[str, Any]) -> str:
    return str(model.get("name", model.get("type", "table")))


def _is_live(model: Mapping[str, Any]) -> bool:
    return model.get("type") != "point-mass" and not model.get("rigid") and model.get("active_fraction") != 0


def _symbol(key: str) -> str:
    return _PARAMETERS[key][0] if key in _PARAMETERS else key.replace("_", " ")


class Labels:
    """The labels for a result with these `settings`. The numbers on an axis are always those of the result."""

    def __init__(self, settings: Mapping[str, Mapping[str, Any]], *, units_vary: bool = False) -> None:
        self._settings = settings
        self._model = model = settings.get("model", {})
        # The first live component sets the units.
        self._first = first = next(filter(_is_live, model.get("components", [])), model)
        are_one = model.get("G", 1) == 1 and all(first.get(key, 1) == 1 for key in _UNIT_KEYS)
        self._is_natural = are_one and not units_vary and not first.get("type", "table").startswith("table")

    def axis(self, quantity: str, unit: str) -> str:
        """`quantity` with its unit: the natural one where that is 1, and otherwise a physical one or its dimensions."""
        if not unit:
            return quantity
        natural, flat, given = _UNITS[unit]
        if not self._is_natural:
            usual = (own for g, own in _SYSTEMS.items() if abs(self._model.get("G", 1) / g - 1) < _SAME_G)
            names = dict(zip(_DIMENSIONS, next(usual, _DIMENSIONS.values()), strict=True))
            return f"{quantity}  [{given.format(**names)}]"
        return f"{quantity}  [{flat if 'velocity' in self._first else natural}]"

    def plane(self) -> tuple[str, str]:
        """The labels of Re ω and Im ω."""
        return self.axis("Re ω", "frequency"), self.axis("Im ω", "frequency")

    def parameter(self, dotted: str) -> str:
        """The label of an axis along which a key varies."""
        *path, key = dotted.split(".")
        if path[:1] != ["model"]:
            return self.axis(dotted.replace(".", " ").replace("_", " "), "length" if key == "scale" else "")
        name = f"{path[2]}: {key.replace('_', ' ')}" if len(path) > 2 else _symbol(key)
        return self.axis(name, _PARAMETERS.get(key, ("", ""))[1])

    def title(self, swept: str = "") -> str:
        """The model with its parameters and the harmonic, but for the dotted key `swept`."""

        def listed(keys: Mapping[str, Any], paths: list[str], hidden: tuple[str, ...]) -> list[str]:
            numbers = {key: value for key, value in keys.items() if type(value) in (int, float)}
            shown = (key for key in numbers if key not in hidden and not key.endswith("_column"))
            kept = (key for key in shown if all(f"{path}.{key}" != swept for path in paths))
            return [f"{_symbol(key)}\N{NO-BREAK SPACE}=\N{NO-BREAK SPACE}{numbers[key]:.5g}" for key in kept]

        own = listed(self._model, ["model"], _UNIT_KEYS if self._is_natural else ())
        harmonic = listed(self._settings.get("perturbation", {}), ["perturbation"], ())
        parts = [", ".join([_name(self._model), *own, *harmonic])]
        for index, part in enumerate(self._model.get("components", [])):
            details = listed(part, [f"model.components.{name}" for name in (_name(part), index)], ("G",))
            parts.append(", ".join([_name(part).replace("$", "\\$"), *details]))
        return textwrap.fill("; ".join(parts), _WIDTH, break_long_words=False, break_on_hyphens=False)
