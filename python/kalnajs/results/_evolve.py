"""The result of `evolve`."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from .._arrays import Reals
from .._records import Record
from ._axes import COLOURS, axes, with_legend
from ._base import Discretisation, Result, Root

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Residue(Record):
    """The residue of χ(ω) at a mode, and its estimated error."""

    value: complex
    error: float


class ExcitedMode(Root):
    """A mode behind `mode_overlap`, with its `residue` if that is in reach."""

    residue: Residue | None


class DensityField(Record):
    """δρ, indexed [radius, time], on a grid that suits a picture."""

    t: Reals
    radii: Reals
    density: Reals


class ImaginaryParts(Record):
    """The imaginary parts of the fields of an `EvolveResult` that have the same names."""

    potential: Reals
    density: Reals
    overlap: Reals
    mode_overlap: Reals | None
    density_field: Reals


class EvolveResult(Result):
    """The response in time.

    Attributes:
        potential: δΦ, indexed [radius, time].
        density: δρ, likewise. It converges more slowly, and is not held to the tolerance.
        overlap: S(t) = −4πG ∫ ψ δρ r² dr, where ψ is the profile.
        mode_overlap: The part of S(t) that `modes` account for, with nothing fitted; None if a residue is not known.
        error: The larger of `potential_error` and `overlap_error`. Each is relative to its largest value.
        imaginary: In a disc δρ is δΣ, and for m > 0 the values are complex. This then holds their imaginary parts.
    """

    t: Reals
    radii: Reals
    potential: Reals
    density: Reals
    overlap: Reals
    mode_overlap: Reals | None
    error: float
    potential_error: float
    overlap_error: float
    density_error: float
    converged: bool
    modes: list[ExcitedMode]
    density_field: DensityField
    discretisation: Discretisation
    imaginary: ImaginaryParts | None = None

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw |S(t)| with the modes' part laid over it, and return the axes."""
        ax = axes(ax, "time t", "overlap |S(t)|")
        rest = self.imaginary
        ax.plot(self.t, np.hypot(self.overlap, rest.overlap if rest else 0), color=COLOURS[0], label="time evolution")
        if self.mode_overlap is not None and self.mode_overlap.any():
            size = np.hypot(self.mode_overlap, rest.mode_overlap if rest and rest.mode_overlap is not None else 0)
            ax.plot(self.t, size, "--", color=COLOURS[1], label="modes, with nothing fitted")
        ax.set_yscale("log", nonpositive="mask")
        return with_legend(ax)

    def _lines(self) -> Iterable[str]:
        yield f"{self.t.size} times up to {self.t[-1]:.6g} at {self.radii.size} radii, relative error {self.error:.1e}"
        yield from (repr(mode) for mode in self.modes)
