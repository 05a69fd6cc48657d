"""The result of `evolve`."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from .._arrays import Reals
from .._records import Record
from ._axes import COLOURS, axes, is_power_law, with_legend
from ._base import Discretisation, Result, Root
from ._labels import Labels

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# The envelope is the largest |S| in each of this many stretches of time.
_STRETCHES = 8
# A linear scale shows an envelope that changes by less than the first factor, or after its first stretch the second.
_STEADY = (10.0, 3.0)
# With more changes of sign than this, log |S| is a comb, and only its peaks are drawn.
_MOST_ZEROS = 24
# A log scale ends at this share of the faintest swing, or of the error if that is more.
_FLOOR = 0.03


def _peaks(signal: Reals, starts: Iterable[float]) -> list[int]:
    """The index of the largest size in each stretch, where all but the first begin at `starts`."""
    stretches = np.split(np.arange(signal.size), [int(start) for start in starts])
    return [int(stretch[np.abs(signal[stretch]).argmax()]) for stretch in stretches if stretch.size]


def _swings(signal: Reals) -> list[int]:
    """The index of the largest size in each stretch of `signal` that has one sign."""
    return _peaks(signal, np.flatnonzero(np.diff(signal < 0)) + 1)


class Residue(Record):
    """The residue of χ(ω) at a mode, and its estimated error."""

    value: complex
    error: float


class ExcitedMode(Root):
    """A mode behind `mode_overlap`, with its `residue` if that is known."""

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
        """Draw S(t) with the modes' part laid over it, and return the axes.

        One that grows or decays is drawn as |S| on a log scale, and one that rings steadily on a linear scale.
        """
        rest = self.imaginary
        overlap = np.hypot(self.overlap, rest.overlap) if rest else self.overlap
        curves = [(overlap, "-", "time evolution")]
        if self.mode_overlap is not None and self.mode_overlap.any():
            part = self.mode_overlap
            if rest and rest.mode_overlap is not None:
                part = np.hypot(part, rest.mode_overlap)
            curves.append((part, "--", "modes, with nothing fitted"))

        sizes = np.abs(overlap)
        error = self.overlap_error * sizes.max()
        tops = [k for k in _peaks(overlap, np.linspace(0, sizes.size, _STRETCHES + 1)[1:-1]) if sizes[k] > 0]
        steady = [not tops[k:] or sizes[tops[k:]].max() < _STEADY[k] * sizes[tops[k:]].min() for k in (0, 1)]
        swings = np.count_nonzero(sizes[_swings(overlap)] > error)
        is_linear = steady[0] or (swings > _STRETCHES and steady[1])
        is_comb = not is_linear and swings > _MOST_ZEROS

        labels = Labels(self.settings)
        name = "peaks of |S(t)|" if is_comb else "overlap S(t)" if is_linear and not rest else "overlap |S(t)|"
        ax = axes(ax, labels.axis("time t", "time"), labels.axis(name, "derived"), labels.title())
        for (signal, style, label), colour in zip(curves, COLOURS, strict=False):
            # The last swing is cut short.
            peaks = _swings(signal)[:-1] if is_comb else []
            shown = peaks if len(peaks) >= _STRETCHES else slice(None)
            ax.plot(self.t[shown], (signal if is_linear else np.abs(signal))[shown], style, color=colour, label=label)
        if not is_linear:
            ax.set_yscale("log", nonpositive="mask")
            ax.set_ylim(bottom=(floor := _FLOOR * max(sizes[tops].min(), min(sizes.max(), error))))
            if is_power_law((self.t[k], sizes[k]) for k in tops[1:] if sizes[k] > error):
                ax.set_xscale("log", nonpositive="mask")
            if floor < error < np.inf:
                ax.axhspan(floor, error, color="0.92", lw=0, zorder=0, label="below the error bound")
        return with_legend(ax)

    def _lines(self) -> Iterable[str]:
        yield f"{self.t.size} times up to {self.t[-1]:.6g} at {self.radii.size} radii, relative error {self.error:.1e}"
        yield from (repr(mode) for mode in self.modes)
