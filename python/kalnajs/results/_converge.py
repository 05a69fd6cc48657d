"""The result of `converge`."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from .._records import Record
from ._axes import axes, basis_label, draw_by_size, with_legend
from ._base import Mode, Result
from ._labels import Labels

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Approximation(Record):
    """The root in `size` functions of one basis.

    Attributes:
        omega: The frequency, or None if the root is `lost`.
        error: Its distance from `ConvergeResult.reference`.
        quadrature_error: How far it moves on a coarser grid of orbits.
        resolved: Whether `error` stands clear of the other errors. If not, it is only a bound.
    """

    basis: str
    scale: float
    size: int
    omega: complex | None
    error: float
    quadrature_error: float
    resolved: bool
    condition_number: float
    well_conditioned: bool
    lost: str | None


class SizeNeeded(Record):
    """The size from which on the root stays within the tolerance, or None if `tried` functions are too few."""

    basis: str
    scale: float
    size: int | None
    tried: int


class ConvergeResult(Result):
    """The `reference` frequency of a `mode`, the `series` of roots that tend to it, and the sizes `needed`."""

    reference: complex
    mode: Mode
    tolerance: float
    series: list[Approximation]
    needed: list[SizeNeeded]

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the distance from the limit against size, and return the axes."""
        labels = Labels(self.settings)
        ax = axes(ax, "basis size A", labels.axis("distance of ω from its limit", "frequency"), labels.title())
        draw_by_size(ax, ((self._label(item), item.size, item.error) for item in self.series))
        if bounds := [(item.size, item.error) for item in self.series if item.lost is None and not item.resolved]:
            ax.plot(*zip(*bounds, strict=True), "o", ms=12, mfc="none", mec="0.4", label="only a bound")
        ax.axhline(self.tolerance, color="0.4", ls=":", label="tolerance")
        return with_legend(ax)

    def _label(self, item: Approximation | SizeNeeded) -> str:
        return basis_label(item.basis, item.scale, {other.scale for other in self.series})

    def _lines(self) -> Iterable[str]:
        yield repr(self.mode)
        for item in self.needed:
            yield f"{self._label(item)} needs {item.size or f'more than {item.tried}'} functions"
