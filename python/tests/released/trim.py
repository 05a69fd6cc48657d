"""Thins the long arrays of a result. What is left is a valid result on a coarser grid, with every field in place."""

import copy
from typing import Any


def _thin(values: list[Any], most: int) -> list[Any]:
    """At most `most` values, evenly spread and with both ends. Arrays of one length keep the same places."""
    if len(values) <= most:
        return values
    return [values[i * (len(values) - 1) // (most - 1)] for i in range(most)]


def _thin_lists(record: dict[str, Any], names: str, most: int) -> None:
    for name in names.split():
        if record[name] is not None:
            record[name] = _thin(record[name], most)


def _thin_rows(record: dict[str, Any], names: str, most: int) -> None:
    for name in names.split():
        record[name] = [_thin(row, most) for row in record[name]]


def trimmed(document: dict[str, Any]) -> dict[str, Any]:
    """A copy of `document` with fewer samples. Its settings are whole, so they repeat the full run."""
    document = copy.deepcopy(document)
    match document["command"]:
        case "map":
            _thin_lists(document, "re im log10_abs phase patch_index", 25)
            _thin_rows(document, "log10_abs phase patch_index", 25)
            _thin_lists(document["susceptibility"], "omega chi error", 51)
            _thin_lists(document["nyquist"], "omega determinant", 51)
        case "evolve":
            _thin_lists(document, "t overlap mode_overlap", 81)
            _thin_rows(document, "potential density", 81)
            _thin_lists(document["density_field"], "t radii density", 12)
            _thin_rows(document["density_field"], "density", 12)
            if imaginary := document.get("imaginary"):
                _thin_lists(imaginary, "overlap mode_overlap", 81)
                _thin_rows(imaginary, "potential density", 81)
                _thin_lists(imaginary, "density_field", 12)
                _thin_rows(imaginary, "density_field", 12)
        case "expand":
            _thin_lists(document, "radii", 11)
            for series in document["series"]:
                _thin_lists(series, "errors residuals", 11)
    return document
