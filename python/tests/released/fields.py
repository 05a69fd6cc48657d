"""Finds the JSON fields that a new result has lost, or gives with another type."""

from collections import defaultdict


def walk(value, path=""):
    """Every value in a document, with a path such as `.modes[].omega.re` that all items of a list share."""
    yield path, value
    if isinstance(value, dict):
        for name, item in value.items():
            yield from walk(item, f"{path}.{name}")
    elif isinstance(value, list):
        for item in value:
            yield from walk(item, f"{path}[]")


def differences(stored, new):
    """Any list may have changed its length here, and any value may be null. The rules on values see to those."""
    types, names = defaultdict(set), {}
    for path, value in walk(stored):
        if value is not None:
            types[path].add(type(value))
        if isinstance(value, dict):
            names[path] = names.get(path, value.keys()) & value.keys()

    found = set()
    for path, value in walk(new):
        if value is not None and path in types and type(value) not in types[path]:
            found.add(f"{path}: is now of type {type(value).__name__}")
        elif isinstance(value, dict):
            found.update(f"{path}.{name}: is lost" for name in names.get(path, set()) - value.keys())
    return sorted(found)
