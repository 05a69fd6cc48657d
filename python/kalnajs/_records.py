"""Frozen records that are read from JSON according to their type hints."""

import dataclasses
import functools
import math
import types
import typing
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from ._arrays import Complexes, Reals

if TYPE_CHECKING:
    from typing_extensions import dataclass_transform
else:  # `typing` has it only from Python 3.11 on.

    def dataclass_transform(**_):
        return lambda cls: cls


_R = TypeVar("_R", bound="Record")
_hints: Callable[[type], dict[str, Any]] = functools.cache(typing.get_type_hints)


@dataclass_transform(eq_default=False, field_specifiers=(dataclasses.field,))
class Record:
    """Makes each subclass a frozen dataclass with a short `repr`."""

    def __init_subclass__(cls) -> None:
        dataclasses.dataclass(frozen=True, eq=False, repr=False)(cls)

    def __repr__(self) -> str:
        shown = (item for item in vars(self).items() if item[1] is not None or item[0] not in _defaulted(type(self)))
        return f"{type(self).__name__}({', '.join(f'{name}={brief(value)}' for name, value in shown)})"


def brief(value: object) -> str:
    """A value in a few characters."""
    if isinstance(value, np.ndarray) and value.size > 4:
        return f"<array {'×'.join(str(n) for n in value.shape)}>"
    if isinstance(value, list) and len(value) > 2:
        return f"<list of {len(value)}>"
    return f"{value:.8g}" if isinstance(value, float | complex) else repr(value)


def _defaulted(cls: Any) -> set[str]:
    """The fields that have a default."""
    missing = (dataclasses.MISSING, dataclasses.MISSING)
    return {field.name for field in dataclasses.fields(cls) if (field.default, field.default_factory) != missing}


def decode(cls: type[_R], fields: dict[str, Any]) -> _R:
    """The record with these JSON `fields`. Others are ignored.

    One that may be None may be missing, and so may one with a default, which results of earlier releases lack.
    """
    values = {}
    for name, hint in _hints(cls).items():
        if name in fields or name not in _defaulted(cls):
            optional = type(None) in typing.get_args(hint)
            values[name] = _value(hint, fields.get(name) if optional else fields[name])
    return cls(**values)


def _value(hint: Any, value: Any) -> Any:
    """JSON's null is None where the hint allows it; or else infinity in a number, and NaN in an array."""
    origin, arguments = typing.get_origin(hint), typing.get_args(hint)
    if origin in (types.UnionType, typing.Union):
        return None if value is None else _value(arguments[0], value)
    if hint == Reals:
        return np.array(value, dtype=float)
    if hint == Complexes:
        return np.array([_complex(item) for item in value], dtype=complex)
    if origin in (list, tuple):
        return origin(_value(arguments[0], item) for item in value)
    if hint is complex:
        return _complex(value)
    if hint is float:
        return math.inf if value is None else float(value)
    if origin is None and issubclass(hint, Record):
        return decode(hint, value)
    return value


def _complex(value: dict[str, float | None] | None) -> complex:
    re, im = (value["re"], value["im"]) if value else (None, None)
    return complex(math.nan, math.nan) if re is None or im is None else complex(re, im)
