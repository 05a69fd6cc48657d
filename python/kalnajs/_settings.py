"""Keyword arguments as the sections of a config. The library checks the values."""

import dataclasses
import json
import math
import numbers
import os
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _core, _units
from ._errors import refusal

FilePath: TypeAlias = str | os.PathLike[str]
Sections: TypeAlias = dict[str, dict[str, Any]]


class _Unset(int):
    """A default, which can be told from the same number when the user gives it."""


# A disc refuses an `l` that is given, even 0.
USUAL_L: int = _Unset(0)

_TABLE = json.loads(_core.key_table())
# The rows of the library's table of keys, by their dotted names.
KEYS: dict[str, dict[str, Any]] = {row["dotted"]: row for row in _TABLE["keys"]}
# The keys that set the units of each family of models.
UNIT_KEYS: dict[str, list[str]] = _TABLE["families"]
# Each dotted key by its section and its keyword.
_KEYWORDS = {(key.split(".")[0], row["keyword"] or key.split(".")[1]): key for key, row in KEYS.items()}
# The units of keys by their names alone, for those that come without their section or within a list.
_UNITS = {key.split(".")[1]: row["unit"] for key, row in KEYS.items() if row["unit"] != "none"}
# A command that solves for a response takes every key of these sections, even one that its signature leaves out.
SOLVER_SECTIONS = ("perturbation", "numerics")


@dataclasses.dataclass(frozen=True, eq=False)
class Profile:
    """The potential that `expand` expands and `evolve` applies, as in `[profile]`.

    `type` is "plummer-difference" (`b1`, `b2`); "isochrone-dilation", "rational" or "multipole" (`b`); or "table"
    (`radii` and `potentials`, or a `file`, whose columns `radius_column` and `potential_column` can choose). Lengths
    that are left out suit the model. `amplitude` is a factor.
    """

    type: str | None = None
    _: dataclasses.KW_ONLY
    b: float | None = None
    b1: float | None = None
    b2: float | None = None
    amplitude: float | None = None
    file: FilePath | None = None
    radii: ArrayLike | None = None
    potentials: ArrayLike | None = None
    radius_column: str | int | None = None
    potential_column: str | int | None = None

    def _given(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if value is not None}

    def __repr__(self) -> str:
        return call_text("Profile", self._given())


def call_text(name: str, keys: Mapping[str, Any]) -> str:
    """`name(key=value, …)`, with long lists cut short."""

    def shown(value: Any) -> str:
        if isinstance(value, Mapping):
            return "<samples>" if "panels" in value else call_text("dict", value)
        if isinstance(value, list) and any(isinstance(item, Mapping) for item in value):
            return f"[{', '.join(map(shown, value))}]"
        return f"<{len(value)} values>" if np.ndim(value) > 0 and len(value) > 6 else repr(value)

    return f"{name}({', '.join(f'{key}={shown(value)}' for key, value in keys.items())})"


def unit_of(key: str) -> str:
    """The unit of the dotted `key` in a physical model."""
    return _units.BY_NAME[KEYS[key]["unit"] if key in KEYS else _UNITS.get(key.rpartition(".")[2], "none")]


def plain(key: str, value: Any, physical: bool) -> Any:
    """The value of the dotted `key` in the terms of JSON, where NaN and infinity are strings."""
    if key.endswith(("model.distribution", "model.disc_distribution")) and isinstance(value, dict):
        return value
    value = _units.strip(key, value, unit_of(key), physical)
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if value is None or isinstance(value, bool | str):
        return value
    if isinstance(value, numbers.Integral):
        return int(value)
    if isinstance(value, numbers.Real):
        return float(value) if math.isfinite(value) else str(value)
    if isinstance(value, complex):
        return {"re": plain(key, value.real, physical), "im": plain(key, value.imag, physical)}
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, Profile):
        value = value._given()
    if isinstance(value, Mapping):
        if "velocities" in value and "densities" in value:
            names = value.keys() & {"densities", "density_errors"}
            surface = {
                name: _units.strip(f"model.{name}", value[name], _units.SURFACE_DENSITY, physical) for name in names
            }
            value = {**value, **surface}
        return {str(name): plain(f"{key}.{name}".lstrip("."), item, physical) for name, item in value.items()}
    if isinstance(value, Iterable):
        return [plain(key, item, physical) for item in value]
    raise refusal(key, f"a {type(value).__name__} is not allowed; give a number, a name or a list")


def config(sections: Mapping[str, Any], physical: bool = False) -> _core.Config:
    """A config of `sections`, with every key checked."""
    return _core.Config(json.dumps(plain("", sections, physical)))


def resolved(checked: _core.Config) -> Sections:
    """The keys of a config in their standard spelling, with those that it inherits."""
    sections: Sections = json.loads(checked.json())
    return sections


def from_keywords(command: str, model: Mapping[str, Any], keywords: Mapping[str, Any]) -> _core.Config:
    """The config for `command` on the keys of a `model`. Keywords that are None or unset are left out.

    `keywords` are the arguments of a function, among which `keys` holds any that its signature does not name.
    """
    named = dict(keywords)
    unnamed = named.pop("keys", {})
    for name in unnamed:
        if not any((section, name) in _KEYWORDS for section in SOLVER_SECTIONS):
            raise TypeError(f"{command}() got an unexpected keyword argument {name!r}")
    sections: Sections = {"model": dict(model)}
    physical = _units.is_physical(model)
    for name, value in (named | unnamed).items():
        if value is None or value is USUAL_L:
            continue
        if name == "profile":
            sections["profile"] = _profile(value)
            continue
        if name == "perturber":
            sections["perturber"] = _perturber(value)
            continue
        if name == "profiles":
            value = [_profile(item) for item in (value if isinstance(value, list | tuple) else [value])]
        elif name in ("values", "second_values"):
            parameter = keywords[name.replace("values", "parameter")]
            value = _units.strip(f"sweep.{name}", value, unit_of(str(parameter)), physical)
        section, name = _key_of(command, name).split(".")
        sections.setdefault(section, {})[name] = value
    return config(sections, physical)


def _key_of(command: str, keyword: str) -> str:
    """The dotted key of a keyword. The command's section comes first, and `search_tolerance` reaches past it."""
    places = ((section, keyword) for section in (command, *SOLVER_SECTIONS, "basis", "search"))
    return next((_KEYWORDS[place] for place in places if place in _KEYWORDS), keyword.replace("_", ".", 1))


def _perturber(value: object) -> dict[str, Any]:
    if isinstance(value, Mapping):
        return dict(value)
    if dataclasses.is_dataclass(value):
        return vars(value)
    raise refusal("perturber", f"a {type(value).__name__} is not allowed; give a kalnajs.Perturber")


def _profile(value: object) -> dict[str, Any]:
    if isinstance(value, str):
        return {"type": value}
    if isinstance(value, Profile):
        return value._given()
    if isinstance(value, Mapping):
        return dict(value)
    raise refusal("profile", f"a {type(value).__name__} is not allowed; give a kalnajs.Profile or the name of one")
