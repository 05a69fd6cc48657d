"""The result of `sweep`."""

from collections.abc import Iterable
from dataclasses import field
from typing import TYPE_CHECKING

import numpy as np

from .._arrays import Complexes, Reals
from .._records import Record
from ._axes import COLOURS, axes, with_legend
from ._base import Mode, Region, Rejected, Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class SweepPoint(Record):
    """The search at one `value`. `branches` numbers each mode's, from 1; `failure` says why there was no search."""

    value: float
    modes: list[Mode]
    branches: list[int]
    rejected: list[Rejected]
    searched: list[Region]
    complete: bool
    shortfalls: list[str]
    notes: list[str]
    failure: str | None
    frequency_unit: float | None
    out_of_reach: list[Region] = field(default_factory=list)
    verdict: str = "undecided"

    def __repr__(self) -> str:
        found = self.failure or ", ".join(repr(mode) for mode in self.modes) or "no mode found"
        return f"<at {self.value:.8g}: {found}{', NOT DONE' if self.shortfalls else ''}>"


class Threshold(Record):
    """Where a mode ends. `kind` is "instability", "overstability", "continuum", or "level" at a `growth_rate`."""

    value: float
    error: float
    converged: bool
    kind: str
    mode_below: bool
    growth_rate: float | None = None


class SweepResult(Result):
    """The `points` in the order of the values, and the `threshold` if one was asked for and the values bracket it."""

    points: list[SweepPoint]
    threshold: Threshold | None
    other_thresholds: list[Threshold]

    @property
    def values(self) -> Reals:
        """The values of the parameter."""
        return np.array([point.value for point in self.points])

    @property
    def omega(self) -> Complexes:
        """The frequencies, with a row for each point and a column for each branch, and NaN where there is no mode."""
        count = max((branch for point in self.points for branch in point.branches), default=0)
        omega = np.full((len(self.points), count), complex(np.nan, np.nan))
        for row, point in zip(omega, self.points, strict=True):
            row[[branch - 1 for branch in point.branches]] = [mode.omega for mode in point.modes]
        return omega

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw Im ω of each branch, or Re ω if all modes are real, with the thresholds, and return the axes."""
        order = np.argsort(self.values)
        omega = self.omega[order]
        real = not np.nan_to_num(omega.imag).any()
        ax = axes(ax, self.settings["sweep"]["parameter"], "Re ω" if real else "growth rate Im ω")
        for i, branch in enumerate(omega.T):
            ax.plot(self.values[order], branch.real if real else branch.imag, "o-", color=COLOURS[i % len(COLOURS)])
        if not real:
            ax.axhline(0, color="0.4", lw=0.8)
        for threshold in self._thresholds():
            ax.axvline(threshold.value, color="0.4", ls=":", label=f"threshold, {threshold.value:.4g}")
        return with_legend(ax)

    def _thresholds(self) -> list[Threshold]:
        return [self.threshold, *self.other_thresholds] if self.threshold else []

    def _lines(self) -> Iterable[str]:
        yield f"{len(self.points)} values of {self.settings['sweep']['parameter']}"
        yield from (repr(point) for point in self.points[:12])
        if len(self.points) > 12:
            yield "…"
        for threshold in self._thresholds():
            yield f"threshold at {threshold.value:.6g} ± {threshold.error:.1e} ({threshold.kind})"
