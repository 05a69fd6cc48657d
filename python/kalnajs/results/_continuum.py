"""The continuum, and how it is drawn."""

from collections.abc import Sequence
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from .._arrays import Reals
from .._records import Record

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_TINT = "0.88"


class Continuum(Record):
    """The real frequencies at which stars resonate: all but the `gaps`. Their bands end at the `branch_points`."""

    gaps: list[tuple[float, float]]
    branch_points: Reals

    def _nearest(self, frequency: float) -> float:
        """The branch point nearest to `frequency`, or itself if there is none."""
        return float(min(self.branch_points[::-1], key=lambda point: abs(point - frequency), default=frequency))

    def _draw(self, ax: "Axes") -> None:
        """Draws the bands and the branch points that are in view along the real axis, and keeps the view."""
        (low, high), (bottom, top) = ax.get_xlim(), ax.get_ylim()
        if not bottom <= 0 <= top:
            return
        ends = np.clip([low, *np.ravel(self.gaps), high], low, high).reshape(-1, 2)
        if len(bands := ends[ends[:, 0] < ends[:, 1]]):
            ax.hlines(np.zeros(len(bands)), bands[:, 0], bands[:, 1], color="0.5", lw=3.5, label="continuum")
        if len(points := self.branch_points[(low <= self.branch_points) & (self.branch_points <= high)]):
            ax.plot(points, 0 * points, "kD", mec="white", ms=7, label="branch points")
        ax.set(xlim=(low, high), ylim=(bottom, top))


def _matched(a: Reals, b: Reals) -> list[tuple[int, int]]:
    """The pairs of indices whose values are each other's nearest."""
    if not (a.size and b.size):
        return []
    distance = np.abs(a[:, None] - b)
    return [(i, int(j)) for i, j in enumerate(distance.argmin(axis=1)) if distance[:, j].argmin() == i]


def _fill(ax: "Axes", span: Sequence[float], left: Sequence[float], right: Sequence[float], colour: str) -> None:
    """Fills from the range `left` to the range `right`. A legend may cover this, as it may not a plain polygon."""
    from matplotlib.collections import PatchCollection
    from matplotlib.patches import Polygon

    corners = [(span[0], left[0]), (span[1], right[0]), (span[1], right[1]), (span[0], left[1])]
    ax.add_collection(PatchCollection([Polygon(corners)], color=colour, lw=0.5, zorder=0), autolim=False)


def draw_along(ax: "Axes", slices: Sequence[tuple[float, float, Continuum]]) -> None:
    """Draws the continuum of each (value, unit of frequency, continuum) under Re ω, and keeps the view."""
    low, high = ax.get_ylim()
    if len(slices) > 1 and any(continuum.gaps for _, _, continuum in slices):
        _fill(ax, [slices[0][0], slices[-1][0]], (low, high), (low, high), _TINT)
        ax.fill([], [], color=_TINT, label="continuum")
    label: str | None = "branch points"
    for (start, unit, a), (end, next_unit, b) in pairwise(slices):
        first, second = np.reshape(a.gaps, (-1, 2)), np.reshape(b.gaps, (-1, 2))
        pairs = _matched(first.mean(axis=1) / unit, second.mean(axis=1) / next_unit)
        cleared = [([start, end], first[i], second[j]) for i, j in pairs]
        # A gap that closes between two points is drawn halfway.
        for side, (value, gaps) in enumerate([(start, first), (end, second)]):
            alone = np.delete(gaps, np.array([pair[side] for pair in pairs], dtype=int), axis=0)
            cleared += [([value, (start + end) / 2], gap, gap) for gap in alone]
        for span, left, right in cleared:
            _fill(ax, span, left, right, "white")
        for i, j in _matched(a.branch_points / unit, b.branch_points / next_unit):
            line = [a.branch_points[i], b.branch_points[j]]
            if min(line) <= high and max(line) >= low:
                ax.plot([start, end], line, color="black", lw=1, zorder=1, label=label)
                label = None
    ax.set_ylim(low, high)
