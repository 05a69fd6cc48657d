"""Describes the public API of a package as JSON, and finds what a later description breaks."""

import dataclasses
import inspect
import types
import typing
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

# How these expand differs between versions of NumPy.
_ALIASES: dict[str, Any] = {
    "Reals": NDArray[np.float64],
    "Complexes": NDArray[np.complex128],
    "Flags": NDArray[np.bool_],
    "ArrayLike": ArrayLike,
}
_SPECIAL = ("__call__", "__eq__", "__getitem__", "__hash__", "__iter__", "__len__")
_POSITIONAL = ("positional_only", "positional_or_keyword")
_NAMED = ("positional_or_keyword", "keyword_only")


def _alternatives(hint: Any) -> list[str]:
    """The members of a type hint's union, by names that do not depend on the module that defines them."""
    if hint is inspect.Signature.empty or hint is Any:
        return ["Any"]
    if hint is None or hint is type(None):
        return ["None"]
    if isinstance(hint, typing.ForwardRef):
        hint = hint.__forward_arg__
    if isinstance(hint, str):
        return sorted(hint.split(" | "))
    if isinstance(hint, typing.TypeVar):
        return ["Self"]
    if names := [name for name, alias in _ALIASES.items() if hint == alias]:
        return names
    origin, arguments = typing.get_origin(hint), typing.get_args(hint)
    if origin in (types.UnionType, typing.Union):
        array_like = typing.get_args(ArrayLike)
        if array_like and all(member in arguments for member in array_like):
            arguments = ("ArrayLike", *(member for member in arguments if member not in array_like))
        return sorted(name for member in arguments for name in _alternatives(member))
    if origin is not None or isinstance(hint, list):
        inner = ", ".join(" | ".join(_alternatives(argument)) for argument in arguments or hint)
        return [f"{getattr(origin, '__name__', '')}[{inner}]"]
    return [getattr(hint, "__name__", repr(hint))]


def _function(function: Any) -> dict[str, Any]:
    signature = inspect.signature(function)
    parameters = [
        {"name": name, "kind": parameter.kind.name.lower(), "takes": _alternatives(parameter.annotation)}
        | ({} if parameter.default is parameter.empty else {"default": repr(parameter.default)})
        for name, parameter in signature.parameters.items()
        if name != "self"
    ]
    return {"is": "function", "parameters": parameters, "gives": _alternatives(signature.return_annotation)}


def _class(name: str, cls: type, exported: list[Any]) -> Iterator[tuple[str, dict[str, Any]]]:
    package = cls.__module__.split(".")[0]
    own = [base for base in cls.__mro__ if base.__module__.split(".")[0] == package]
    bases = [base for base in cls.__mro__[1:-1] if base not in own or base in exported]
    yield name, {"is": "class", "bases": [base.__name__ for base in bases]}

    fields = {}
    if dataclasses.is_dataclass(cls):
        fields = {field.name: field.type for field in dataclasses.fields(cls)}
    elif issubclass(cls, tuple):
        fields = inspect.get_annotations(cls)
        # Callers unpack a named tuple, so even one more field breaks them.
        yield f"{name}._fields", {"is": f"({', '.join(fields)})"}
    for field, hint in fields.items():
        yield f"{name}.{field}", {"is": "attribute", "gives": _alternatives(hint)}

    # Only the package builds results, so their constructors are free to gain fields.
    if inspect.isfunction(constructor := inspect.getattr_static(cls, "__init__")) and ".results." not in name:
        yield f"{name}()", _function(constructor)
    for member in sorted({member for base in own for member in vars(base)} - set(fields)):
        if member.startswith("_") and member not in _SPECIAL:
            continue
        value = inspect.getattr_static(cls, member)
        if isinstance(value, property):
            yield f"{name}.{member}", {"is": "attribute", "gives": _function(value.fget)["gives"]}
        elif isinstance(value, staticmethod | classmethod):
            yield f"{name}.{member}", _function(getattr(cls, member)) | {"is": "function of the class"}
        elif inspect.isfunction(value):
            yield f"{name}.{member}", _function(value)
        elif value is not None:
            yield f"{name}.{member}", {"is": "attribute", "gives": ["Any"]}


def describe(module: types.ModuleType) -> dict[str, dict[str, Any]]:
    """Every public name of `module` and of the modules that it exports, and every public member of their classes."""
    described: dict[str, dict[str, Any]] = {f"{module.__name__}.__all__": {"is": "list", "holds": module.__all__}}
    functions = [name for name, value in vars(module).items() if inspect.isfunction(value) and name[0] != "_"]
    for short in sorted({*module.__all__, *functions}):
        name, value = f"{module.__name__}.{short}", getattr(module, short)
        if inspect.ismodule(value):
            described |= describe(value)
        elif inspect.isclass(value):
            described |= dict(_class(name, value, [getattr(module, other) for other in module.__all__]))
        elif callable(value):
            described[name] = _function(value)
        else:
            described[name] = {"is": "attribute", "gives": [type(value).__name__]}
    return described


def _covers(wide: list[str], narrow: list[str]) -> bool:
    return "Any" in wide or set(narrow) <= set(wide)


def _parameter_breaks(stored: list[dict[str, Any]], new: list[dict[str, Any]]) -> Iterator[str]:
    matched = []
    for place, old in enumerate(stored):
        name, kind = old["name"], old["kind"]
        if kind in _POSITIONAL:
            candidates = [now for now in new[place : place + 1] if now["kind"] in _POSITIONAL]
        else:
            candidates = [now for now in new if now["kind"] in (_NAMED if kind in _NAMED else (kind,))]
        if kind in _NAMED:
            candidates = [now for now in candidates if now["name"] == name and now["kind"] in _NAMED]
        if not candidates:
            yield f"`{name}` can no longer be passed as before"
            continue
        now = candidates[0]
        matched.append(now["name"])
        if "default" in old and now.get("default") != old["default"]:
            yield f"the default of `{name}` was {old['default']}, and is {now.get('default', 'gone')}"
        if not _covers(now["takes"], old["takes"]):
            yield f"`{name}` took {old['takes']}, and takes {now['takes']}"
    for now in new:
        if now["name"] not in matched and "default" not in now and not now["kind"].startswith("var_"):
            yield f"`{now['name']}` is required"


def _item_breaks(stored: dict[str, Any], new: dict[str, Any]) -> Iterator[str]:
    if new["is"] != stored["is"]:
        yield f"was {stored['is']}, and is {new['is']}"
        return
    for key in ("bases", "holds"):
        yield from (f"lost {name}" for name in stored.get(key, []) if name not in new[key])
    if "gives" in stored and not _covers(stored["gives"], new["gives"]):
        yield f"gave {stored['gives']}, and gives {new['gives']}"
    yield from _parameter_breaks(stored.get("parameters", []), new.get("parameters", []))


def breaks(stored: dict[str, dict[str, Any]], new: dict[str, dict[str, Any]]) -> list[str]:
    """How a caller written against `stored` can fail with `new`. Additions and wider arguments are no breaks."""
    found = []
    for name, item in stored.items():
        found += [f"{name}: {reason}" for reason in (_item_breaks(item, new[name]) if name in new else ["is gone"])]
    return found
