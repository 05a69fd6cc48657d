"""What all results share."""

import dataclasses
import json
import os
import uuid
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import _core, _units
from .._arrays import Complexes
from .._errors import OutputError
from .._records import Record
from .._settings import FilePath
from ._axes import COLOURS

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Discretisation(Record):
    """The numerical choices. `angle` is 0 on real orbits, and `tail` says whether the higher harmonics were summed."""

    basis: str
    size: int
    scale: float
    angle: float
    harmonics: int
    tail: bool
    orbits: int
    filtered: bool = False
    max_l: int | None = None


class Region(Record):
    """A rectangle of complex frequencies. One that is out of reach has a `reason`, and a one-word `code`."""

    re: tuple[float, float]
    im: tuple[float, float]
    reason: str | None = None
    code: str | None = None


class Root(Record):
    """A frequency, the estimated bound on its error, and whether that is within the tolerance.

    `kind` is "growing", "damped", "oscillating" (real), "neutral" (the translation at l = 1), or "marginal" if Im ω is
    above 0 by less than the error.
    """

    omega: complex
    error: float
    kind: str
    converged: bool

    def __repr__(self) -> str:
        mark = "" if self.converged else ", NOT CONVERGED"
        return f"<{self.kind} mode, ω = {self.omega:.8g} ± {self.error:.1e}{mark}>"


class Contribution(Record):
    """What one component adds to a mode: its `share` of the potential energy, and the `coefficients` of its own δΦ.

    The shares add up to 1, and their imaginary parts `share_im` to 0. A rigid component has none.
    """

    name: str
    share: float
    share_im: float
    coefficients: Complexes


class Resonances(Record):
    """The radii at which a pattern resonates with circular orbits. A core has two inner ones or none."""

    corotation: float | None
    inner_lindblad: list[float]
    outer_lindblad: float | None


class Mode(Root):
    """A verified root of det[Δ − M(ω)]. `coefficients` is the null vector v, with vᵀΔv = 1.

    That of a composite model has what each of its `components` adds to it. In a disc with m > 0 it has the
    `pattern_speed` Re ω/m, and its `resonances`. One that grows has the `growth_time` 1/Im ω. In a disc from noisy
    rows, `growth_error` is the error of Im ω alone.
    """

    note: str | None
    discretisation: Discretisation
    coefficients: Complexes
    components: list[Contribution] = dataclasses.field(default_factory=list)
    pattern_speed: float | None = None
    resonances: Resonances | None = None
    growth_time: float | None = None
    growth_error: float | None = None


class Rejected(Record):
    """A root of the discretised problem that is not a mode, with the `reason`, and the same as a one-word `code`."""

    omega: complex
    reason: str
    code: str = "unknown"


def _holds(path: Path, text: str) -> bool:
    """Whether the file at `path` is the JSON document `text`, however it is laid out."""
    try:
        return bool(json.loads(path.read_bytes()) == json.loads(text))
    except (OSError, ValueError):
        return False


class Result(Record):
    """What a command found.

    Attributes:
        done: Whether all was done to the tolerance.
        shortfalls: What was not done, and why.
        warnings: What calls for a second look.
        model_notes: Routine facts about the model, such as how a table was continued beyond its rows.
        settings: The config with its defaults and automatic choices, which `kalnajs.run` takes.
        json: The text of `result.json`.
        table: What the program prints, which is also `str(result)`. A result that was loaded has none.
    """

    command: str
    version: str
    done: bool
    shortfalls: list[str]
    warnings: list[str]
    notes: list[str]
    settings: dict[str, dict[str, Any]]
    json: str
    table: str
    model_notes: list[str] = dataclasses.field(default_factory=list, kw_only=True)

    def save(self, path: FilePath) -> Path:
        """Write the JSON, whole or not at all, to a `.json` file or else to `result.json` in a folder.

        The tables and figures of another result in that folder are removed.
        """
        path = Path(path) if Path(path).suffix == ".json" else Path(path, "result.json")
        if path.name == "result.json":
            if not _holds(path, self.json):
                _core.replace_result(path.parent, self.json + "\n")
            return path
        temporary = path.with_name(f".kalnajs-{uuid.uuid4().hex}.tmp")
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            temporary.write_text(self.json + "\n", encoding="utf-8")
            temporary.replace(path)
        except OSError as error:
            raise OutputError(f"cannot write {path}: {error}; choose another folder or free some space") from None
        finally:
            if os.path.exists(temporary):
                temporary.unlink()
        return path

    def _lines(self) -> Iterable[str]:
        """The gist of the result."""
        return []

    def __repr__(self) -> str:
        l = self.settings.get("perturbation", {}).get("l")
        heading = f"{type(self).__name__}: {self.settings['model']['type']}" + ("" if l is None else f", l = {l}")
        return "\n  ".join([heading, *self._lines(), *(f"NOT DONE: {reason}" for reason in self.shortfalls)])

    def __str__(self) -> str:
        return self.table.rstrip() or repr(self)


class Spectrum(Result):
    """A result with modes.

    Attributes:
        modes: The modes, fastest-growing first.
        rejected: The roots that are not modes.
        searched: The rectangles over which the roots were counted.
        complete: Whether they were counted over all that was asked for, and all were found.
    """

    modes: list[Mode]
    rejected: list[Rejected]
    searched: list[Region]
    complete: bool
    discretisation: Discretisation

    @property
    def omega(self) -> Complexes:
        """The frequencies of the modes."""
        return np.array([mode.omega for mode in self.modes], dtype=complex)

    def omega_in(self, unit: Any = "1/Myr") -> Any:
        """The frequencies of the modes as an astropy quantity. The model must have physical units.

        They are angular frequencies, ω, unless the unit counts cycles as hertz do: that gives ω/2π.
        """
        return _units.frequency_quantity(self.omega, unit, self.settings["model"])

    def to_dataframe(self) -> Any:
        """The modes as a pandas DataFrame in the model's units, with NaN for what a mode does not have."""
        import pandas

        return pandas.DataFrame(self._columns())

    def to_table(self) -> Any:
        """The modes as an astropy QTable, in km/s/kpc, kpc and Gyr. The model must have physical units."""
        from astropy.table import QTable

        length, time = _units.system_of(self.settings["model"])
        columns = self._columns()
        for name in ("omega_re", "omega_im", "error", "growth_error", "pattern_speed"):
            columns[name] = (columns[name] / time).to("km/(s kpc)")
        for name in ("corotation", "outer_lindblad"):
            columns[name] = (columns[name] * length).to("kpc")
        return QTable(columns | {"growth_time": (columns["growth_time"] * time).to("Gyr")})

    def _columns(self) -> dict[str, Any]:
        columns: dict[str, Any] = {"omega_re": self.omega.real, "omega_im": self.omega.imag}
        for name in ("error", "growth_error", "pattern_speed", "growth_time"):
            columns[name] = np.array([getattr(mode, name) for mode in self.modes], dtype=float)
        for name in ("corotation", "outer_lindblad"):
            columns[name] = np.array([getattr(mode.resonances, name, None) for mode in self.modes], dtype=float)
        return columns | {name: [getattr(mode, name) for mode in self.modes] for name in ("kind", "converged")}

    def _lines(self) -> Iterable[str]:
        yield from [repr(mode) for mode in self.modes] or ["no mode found"]
        if self.rejected:
            yield f"rejected roots: {len(self.rejected)}"

    def _draw_roots(self, ax: "Axes") -> None:
        groups = [
            ("modes", "o", COLOURS[0], [mode.omega for mode in self.modes if mode.converged]),
            ("not converged", "s", COLOURS[4], [mode.omega for mode in self.modes if not mode.converged]),
            ("rejected", "X", COLOURS[1], [root.omega for root in self.rejected]),
        ]
        for label, marker, colour, roots in groups:
            if roots:
                ax.plot(np.real(roots), np.imag(roots), marker, color=colour, mec="white", ms=9, zorder=3, label=label)
