#!/usr/bin/env python3
"""Writes docs/python-api.md from the signatures and docstrings of the installed package.

With `--print` the page goes to standard output instead.
"""

import functools
import inspect
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import kalnajs

PAGE = Path(__file__).parents[1] / "docs" / "python-api.md"
OPENING = """\
# Python API

Every public name of the package, as `scripts/python_api.py` reads it from the source. [Python](python.md) shows them
in use. A keyword has the meaning, the range and the default of [its config key](config.md), and a field has the
meaning of [the JSON field](output.md). `help(name)` says more.
"""


def summary(thing: Any) -> str:
    """The first paragraph of its docstring, fit for a cell of a table."""
    paragraph = (inspect.getdoc(thing) or "").split("\n\n")[0]
    return " ".join(paragraph.split()).replace("|", "\\|")


def call(name: str, function: Any) -> str:
    """How it is called, without the types and the defaults."""
    words: list[str] = []
    for own in inspect.signature(function).parameters.values():
        if own.kind is own.KEYWORD_ONLY and "*" not in words:
            words.append("*")
        if own.name != "self":
            words.append(f"**{own.name}" if own.kind is own.VAR_KEYWORD else own.name)
    return f"`{name}({', '.join(words)})`"


def members(cls: type) -> Iterator[tuple[str, str]]:
    """Its own public methods and properties."""
    for name, member in vars(cls).items():
        if name.startswith("_"):
            continue
        if isinstance(member, property | functools.cached_property):
            yield f"`{cls.__name__}.{name}`", summary(member)
        elif inspect.isroutine(member):
            yield call(f"{cls.__name__}.{name}", getattr(cls, name)), summary(getattr(cls, name))


def record(cls: type) -> Iterator[tuple[str, str]]:
    """Its own fields, and the class that gives it more."""
    fields = [f"`{name}`" for name in inspect.get_annotations(cls)]
    base = cls.__base__
    inherited = [f"those of `{base.__name__}`"] if base and inspect.get_annotations(base) else []
    yield f"`{cls.__name__}`", f"{summary(cls)} Fields: {', '.join(fields + inherited)}."
    yield from members(cls)


def with_members(classes: Iterable[type]) -> Iterator[tuple[str, str]]:
    for cls in classes:
        yield call(cls.__name__, cls), summary(cls)
        yield from members(cls)


def table(title: str, rows: Iterable[tuple[str, str]]) -> str:
    return f"\n## {title}\n\n| Name | Meaning |\n|---|---|\n" + "".join(f"| {a} | {b} |\n" for a, b in rows)


def page() -> str:
    public = [getattr(kalnajs, name) for name in sorted([*kalnajs.__all__, "map"])]
    functions = [own for own in public if inspect.isfunction(own)]
    commands = [own for own in functions if own.__module__ == kalnajs.modes.__module__]
    classes = [own for own in public if inspect.isclass(own)]
    errors = [own for own in classes if issubclass(own, Exception)]
    models = sorted(
        (own for own in classes if issubclass(own, kalnajs.Model)), key=lambda own: own is not kalnajs.Model
    )
    parts = [own for own in classes if own not in errors + models]
    results = {base for name in kalnajs.results.__all__ for base in getattr(kalnajs.results, name).__mro__}
    records = sorted((own for own in results if inspect.get_annotations(own)), key=lambda own: own.__name__)
    sections = {
        "Commands": [(call(own.__name__, own), summary(own)) for own in commands],
        "Other functions": [(call(own.__name__, own), summary(own)) for own in functions if own not in commands],
        "Models": list(with_members(models)),
        "Orbits, bases, profiles and the response": list(with_members(parts)),
        "Results, in `kalnajs.results`": [row for own in records for row in record(own)],
        "Errors and warnings": [(f"`{own.__name__}`", summary(own)) for own in errors],
    }
    return OPENING + "".join(table(title, rows) for title, rows in sections.items())


if __name__ == "__main__":
    if sys.argv[1:] == ["--print"]:
        sys.stdout.buffer.write(page().encode())
    else:
        PAGE.write_text(page(), encoding="utf-8")
