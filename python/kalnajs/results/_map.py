"""The result of `map`."""

from collections.abc import Iterable
from dataclasses import field
from typing import TYPE_CHECKING

import numpy as np

from .._arrays import Complexes, Reals
from .._records import Record
from ._axes import axes, phase_colours, with_legend
from ._base import Discretisation, Region, Spectrum
from ._continuum import Continuum
from ._labels import Labels

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Patch(Record):
    """One of the responses behind a map, and the relative error of its determinant."""

    discretisation: Discretisation
    error: float
    extrapolated: bool


class Susceptibility(Record):
    """χ(ω) of the profile along the real axis, and its estimated error."""

    omega: Reals
    chi: Complexes
    error: Reals


class Nyquist(Record):
    """The determinant along the real axis."""

    omega: Reals
    determinant: Complexes


class MapResult(Spectrum):
    """D = det[Δ − M(ω)] / det Δ at `re` × `im`. `log10_abs` and `phase` are indexed [im, re], and NaN if unknown."""

    re: Reals
    im: Reals
    log10_abs: Reals
    phase: Reals
    branch_points: Reals
    patches: list[Patch]
    susceptibility: Susceptibility
    nyquist: Nyquist
    out_of_reach: list[Region] = field(default_factory=list)
    verdict: str = "undecided"
    continuum: Continuum | None = None

    @property
    def determinant(self) -> Complexes:
        """D, indexed [im, re]."""
        return np.asarray(10**self.log10_abs * np.exp(1j * self.phase), dtype=complex)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the phase of D with contours of |D|, the roots and the continuum, and return the axes."""
        labels = Labels(self.settings)
        if min(self.phase.shape) == 1:
            along_re = len(self.im) == 1
            ax = axes(ax, labels.plane()[0 if along_re else 1], "$\\log_{10} |D|$", labels.title())
            ax.plot(self.re if along_re else self.im, self.log10_abs.ravel())
            return ax
        ax = axes(ax, *labels.plane(), labels.title())
        mesh = ax.pcolormesh(
            self.re, self.im, self.phase, cmap=phase_colours(), vmin=-np.pi, vmax=np.pi, rasterized=True
        )
        ax.figure.colorbar(mesh, ax=ax, label="arg D")
        if np.isnan(self.phase).any():
            ax.fill_between(
                self.re[[0, -1]],
                *self.im[[0, -1]],
                fc="none",
                hatch="//",
                ec="0.6",
                lw=0,
                zorder=0,
                label="not computed",
            )
        if np.isfinite(self.log10_abs).any():
            ax.contour(self.re, self.im, self.log10_abs, 12, colors="white", linewidths=0.4, linestyles="solid")
        ax.set(xlim=self.re[[0, -1]], ylim=self.im[[0, -1]])
        if self.continuum:
            self.continuum._draw(ax)
        elif self.branch_points.size:
            ax.plot(self.branch_points, 0 * self.branch_points, "kD", mec="white", ms=7, label="branch points")
        self._draw_roots(ax)
        return with_legend(ax)

    def _lines(self) -> Iterable[str]:
        yield f"{self.re.size} × {self.im.size} points, of which {np.isnan(self.phase).sum()} have no value"
        yield from super()._lines()
