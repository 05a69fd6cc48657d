"""The units on the axes of a plot, and the model's parameters in its title."""

import json
import re
from collections.abc import Mapping
from typing import Any

from .. import _core
from .._settings import KEYS

_UNIT_KEYS = tuple(key.removeprefix("model.") for key, row in KEYS.items() if row["sets_units"])


def _name(model: Mapping[str, Any]) -> str:
    return str(model.get("name", model.get("type", "table")))


def _is_live(model: Mapping[str, Any]) -> bool:
    return model.get("type") != "point-mass" and not model.get("rigid") and model.get("active_fraction") != 0


def _mathtext(label: str) -> str:
    """A label of the library, with its roots and subscripts as Matplotlib writes them."""
    label = re.sub(r"√\((.*?)\)", r"$\\sqrt{\1}$", label.replace("M_{sun}", "$M_\\odot$"))
    return re.sub(r"(\w+)_\{(\w+)\}", r"$\1_\\mathrm{\2}$", label)


def _symbol(key: str) -> str:
    return _mathtext(KEYS.get(f"model.{key}", {}).get("symbol") or key.replace("_", " "))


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
        model = {"G": self._model.get("G"), "velocity": self._first.get("velocity")}
        label = _core.unit_label(unit, json.dumps(model), self._is_natural)
        return f"{quantity}  [{_mathtext(label)}]" if label else quantity

    def plane(self) -> tuple[str, str]:
        """The labels of Re ω and Im ω."""
        return self.axis("Re ω", "frequency"), self.axis("Im ω", "frequency")

    def parameter(self, dotted: str) -> str:
        """The label of an axis along which a key varies."""
        *path, key = dotted.split(".")
        unit = KEYS.get(".".join([*path[:1], key]), {}).get("unit", "none")
        if path[:1] != ["model"]:
            return self.axis(dotted.replace(".", " ").replace("_", " "), unit)
        name = f"{path[2]}: {key.replace('_', ' ')}" if len(path) > 2 else _symbol(key)
        return self.axis(name, unit)

    def title(self, *swept: str) -> str:
        """The model with its parameters and the harmonic, but for the dotted keys that are `swept`."""

        def listed(keys: Mapping[str, Any], paths: list[str], hidden: tuple[str, ...]) -> list[str]:
            numbers = {key: value for key, value in keys.items() if type(value) in (int, float)}
            shown = (key for key in numbers if key not in hidden and not key.endswith("_column"))
            kept = (key for key in shown if all(f"{path}.{key}" not in swept for path in paths))
            return [f"{_symbol(key)}\N{NO-BREAK SPACE}=\N{NO-BREAK SPACE}{numbers[key]:.5g}" for key in kept]

        parameters = listed(self._model, ["model"], _UNIT_KEYS if self._is_natural else ())
        harmonic = listed(self._settings.get("perturbation", {}), ["perturbation"], ())
        parts = [", ".join([_name(self._model), *parameters, *harmonic])]
        for index, part in enumerate(self._model.get("components", [])):
            details = listed(part, [f"model.components.{name}" for name in (_name(part), index)], ("G",))
            parts.append(", ".join([_name(part).replace("$", "\\$"), *details]))
        return "; ".join(parts)
