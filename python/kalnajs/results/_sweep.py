"""The result of `sweep`."""

from collections.abc import Iterable
from dataclasses import field
from typing import TYPE_CHECKING

import numpy as np

from .._arrays import Complexes, Reals
from .._errors import refusal
from .._records import Record
from ._axes import COLOURS, axes, with_legend
from ._base import Mode, Region, Rejected, Result
from ._continuum import Continuum, draw_along
from ._labels import Labels

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# The share of the height of the axes that is kept for the marks of points with no mode.
_STRIP = 0.07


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
    continuum: Continuum | None = None
    least_growth_rate: float | None = None
    second_value: float | None = None

    def _moving(self) -> dict[int, Mode]:
        """The mode of each branch, but for the translation."""
        return {branch: mode for branch, mode in zip(self.branches, self.modes, strict=True) if mode.kind != "neutral"}

    def _absence(self) -> str | None:
        """Why there is no such mode."""
        if self._moving():
            return None
        return "failed" if self.failure else "no mode" if self.complete and not self.shortfalls else "none found"

    def __repr__(self) -> str:
        found = self.failure or ", ".join(repr(mode) for mode in self.modes) or "no mode found"
        second = "" if self.second_value is None else f", {self.second_value:.8g}"
        return f"<at {self.value:.8g}{second}: {found}{', NOT DONE' if self.shortfalls else ''}>"


class Threshold(Record):
    """Where a mode ends. `kind` is "instability", "overstability", "continuum", or "level" at a `growth_rate`."""

    value: float
    error: float
    converged: bool
    kind: str
    mode_below: bool
    growth_rate: float | None = None
    second_value: float | None = None


class SweepResult(Result):
    """The `points` in the order of the values, and the `threshold` if one was asked for and the values bracket it.

    In a sweep of two parameters the points come row by row, and each point and threshold has its `second_value`.
    """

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

    def plot(self, ax: "Axes | None" = None, part: str | None = None) -> "Axes":
        """Draw a `part` of ω along each branch, "re" or "im", with the thresholds, and return the axes.

        By default it is Im ω, or Re ω if all modes are real or one meets the continuum. That is drawn under Re ω.
        A sweep of two parameters shows the verdicts in their plane.
        """
        if part not in (None, "re", "im"):
            raise refusal("part", f'{part!r} is not a part of ω; give "re" or "im"')
        if self.points[0].second_value is not None:
            return self._plot_plane(ax)
        points = sorted(self.points, key=lambda point: point.value)
        modes = [mode for point in points for mode in point._moving().values()]
        meets = any(threshold.kind == "continuum" for threshold in self._thresholds())
        real = part == "re" if part else meets or (bool(modes) and not any(mode.omega.imag for mode in modes))
        parameter = self.settings["sweep"]["parameter"]
        labels = Labels(self.settings, units_vary=any(point.frequency_unit not in (None, 1) for point in points))
        ax = axes(ax, labels.parameter(parameter), labels.plane()[0 if real else 1], labels.title(parameter))

        branches = sorted({branch for point in points for branch in point._moving()})
        for i, branch in enumerate(branches):
            line = [(point.value, point._moving()[branch].omega) for point in points if branch in point._moving()]
            label = f"branch {branch}" if len(branches) > 1 else "mode"
            x, y = [value for value, _ in line], [omega.real if real else omega.imag for _, omega in line]
            ax.plot(x, y, "o-", color=COLOURS[i % len(COLOURS)], label=label)
        if real:
            self._draw_continuum(ax, points)
        elif not modes or any(mode.kind != "damped" for mode in modes):
            ax.axhline(0, color="0.4", lw=0.8)
        for threshold in self._thresholds():
            ax.axvline(threshold.value, color="black", ls="--", lw=1, label=f"threshold, {threshold.value:.4g}")
        self._draw_absences(ax)
        return with_legend(ax)

    def _plot_plane(self, ax: "Axes | None") -> "Axes":
        names = [self.settings["sweep"][key] for key in ("parameter", "second_parameter")]
        labels = Labels(self.settings, units_vary=any(point.frequency_unit not in (None, 1) for point in self.points))
        ax = axes(ax, labels.parameter(names[0]), labels.parameter(names[1]), labels.title(*names))
        styles = [("unstable", "o", COLOURS[1], "full"), ("stable", "o", COLOURS[0], "none")]
        for label, marker, colour, fill in [
            *styles,
            ("undecided", "x", "0.4", "full"),
            ("threshold", "D", "k", "full"),
        ]:
            found = self._thresholds() if label == "threshold" else [own for own in self.points if own.verdict == label]
            if found:
                x, y = np.array([(own.value, own.second_value) for own in found]).T
                ax.plot(x, y, marker, color=colour, fillstyle=fill, label=label)
        return with_legend(ax)

    @staticmethod
    def _draw_continuum(ax: "Axes", points: list[SweepPoint]) -> None:
        for point in points:
            if point.continuum and point.continuum.gaps:
                beside = (mode.omega.real for mode in point._moving().values() if mode.kind != "growing")
                ax.update_datalim([(point.value, point.continuum._nearest(re)) for re in beside])
        ax.set_ymargin(0.12)
        ax.autoscale_view()
        draw_along(
            ax, [(point.value, point.frequency_unit or 1.0, point.continuum) for point in points if point.continuum]
        )

    def _draw_absences(self, ax: "Axes") -> None:
        """Marks the points with no mode in a strip under the plot, where they stand for no frequency."""
        if not any(point._absence() for point in self.points):
            return
        low, high = ax.get_ylim()
        bottom = low - _STRIP * (high - low)
        ax.axhspan(bottom, low, fc="white", ec="0.4", lw=0.6, zorder=2.1)
        for label, marker, colour in [
            ("no mode", "o", "0.4"),
            ("none found", "D", COLOURS[4]),
            ("failed", "x", "black"),
        ]:
            if values := [point.value for point in self.points if point._absence() == label]:
                middle = [(bottom + low) / 2] * len(values)
                ax.plot(values, middle, marker, color=colour, mfc="white", zorder=2.2, label=label)
        ax.set_ylim(bottom, high)

    def _thresholds(self) -> list[Threshold]:
        return [self.threshold, *self.other_thresholds] if self.threshold else []

    def _lines(self) -> Iterable[str]:
        yield f"{len(self.points)} values of {self.settings['sweep']['parameter']}"
        yield from (repr(point) for point in self.points[:12])
        if len(self.points) > 12:
            yield "…"
        for threshold in self._thresholds():
            yield f"threshold at {threshold.value:.6g} ± {threshold.error:.1e} ({threshold.kind})"
