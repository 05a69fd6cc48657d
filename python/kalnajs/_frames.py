"""The rows of a disc from a pandas DataFrame or an astropy table."""

import csv
import json
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from . import _settings, _units
from ._errors import InputError, refusal

# The unit that a column of each kind is put into. SPARC's surface brightness stays as it is.
_UNITS = (_units.LENGTH, "pc/Myr", _units.SURFACE_DENSITY)
# The keys for the values and for the errors of each column that the library reads, and their unit.
_KEYS = {
    "velocities": ("velocity_errors", "pc/Myr"),
    "densities": ("density_errors", _units.SURFACE_DENSITY),
    "dispersions": ("", "pc/Myr"),
}
_SPARC = {"Rad", "Vobs", "errV", "SBdisk"}


def is_table(value: object) -> bool:
    """Whether `value` has named columns."""
    return hasattr(value, "columns")


def disc_rows(table: Any, chosen: Mapping[str, Any]) -> dict[str, Any]:
    """The keys that hold the rows of `table`. Columns that are not `chosen` are found as those of a file are."""
    names = list(table.columns)
    has_units = any(_units.has_unit(table[name]) for name in names) and not set(names) >= _SPARC
    columns = [_numbers(table[name], has_units) for name in names]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "table.csv")
        with path.open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows([names, *zip(*columns, strict=True)])
        keys = {name: column for name, column in chosen.items() if column is not None}
        try:
            read = json.loads(_settings.config({"model": {"type": "table-disc", "file": path, **keys}}).disc_rows())
        except InputError as error:
            raise refusal("model.radii", str(error).partition(str(path))[2].lstrip(":, ") or str(error)) from None

    def with_unit(values: list[float], unit: str) -> Any:
        if not has_units:
            return values
        if not any(
            _fits(table[name], unit) and set(values) <= set(column) for name, column in zip(names, columns, strict=True)
        ):
            raise refusal(
                "model.radii", f"some columns have units, so each that is used needs one; one lacks {unit} or its like"
            )
        from astropy.units import Quantity

        return Quantity(values, unit)

    rows = {"radii": with_unit(read["velocities"]["radii"], _units.LENGTH), "sparc": read.get("is_sparc")}
    for name, (errors, unit) in _KEYS.items():
        column = read.get(name) or {}
        rows |= {
            key: with_unit(column[part], unit) for key, part in [(name, "values"), (errors, "errors")] if part in column
        }
    return rows


def _fits(column: Any, unit: str) -> bool:
    return _units.has_unit(column) and bool(column.unit.is_equivalent(unit))


def _numbers(column: Any, has_units: bool) -> list[float]:
    """The values of a column in our units. Any that is masked or is no number is NaN."""
    try:
        values: Any = np.ma.filled(np.ma.asarray(getattr(column, "value", column), dtype=float), np.nan)
    except (TypeError, ValueError):
        return [np.nan] * len(column)
    unit = next((unit for unit in _UNITS if has_units and _fits(column, unit)), None)
    return [float(value) for value in values * (column.unit.to(unit) if unit else 1.0)]
