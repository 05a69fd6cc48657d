"""The result of `expand`."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from .._arrays import Reals
from .._records import Record
from ._axes import axes, basis_label, draw_by_size, with_legend
from ._base import Result
from ._labels import Labels

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class ExpandedProfile(Record):
    """A potential that falls off as `amplitude` / r^`power`."""

    name: str
    power: float
    amplitude: float


class Truncation(Record):
    """One profile in `size` functions of one basis.

    Attributes:
        profile: The index in `ExpandResult.profiles`.
        errors: The error function F_A at each of `ExpandResult.radii`.
        residuals: r^p |δΦ_A − δΦ| at each.
        plateau: F_A(∞), which is infinite if the elements fall off more slowly than the profile.
        decrement: The fall of ln F_A(∞) for each function added since the size before.
        largest_error: The largest |δΦ_A − δΦ| over the largest |δΦ|.
    """

    profile: int
    basis: str
    scale: float
    size: int
    coefficients: Reals
    errors: Reals
    residuals: Reals
    plateau: float
    plateau_uncertainty: float
    decrement: float | None
    largest_error: float
    condition_number: float
    well_conditioned: bool


class ConvergenceLaw(Record):
    """How `measure` falls with size: `law` is "exponential", with a `decrement` and its `limit`, or "algebraic"."""

    profile: int
    basis: str
    scale: float
    measure: str
    sizes: list[int]
    law: str
    decrement: float | None
    limit: float | None
    power: float | None


class ExpandResult(Result):
    """The `series` of expansions, one for each profile, basis, scale and size, and the fitted `laws`."""

    l: int
    profiles: list[ExpandedProfile]
    radii: Reals
    series: list[Truncation]
    laws: list[ConvergenceLaw]

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the plateau against size, or the largest error if a plateau is infinite, and return the axes."""
        plateau = Labels(self.settings, units_vary=True).axis("plateau $F_A(∞)$", "derived")
        plateaus = all(np.isfinite(item.plateau) for item in self.series)
        ax = axes(ax, "basis size A", plateau if plateaus else "largest relative error of δΦ")
        draw_by_size(ax, ((self._label(s), s.size, s.plateau if plateaus else s.largest_error) for s in self.series))
        return with_legend(ax)

    def _label(self, item: Truncation) -> str:
        label = basis_label(item.basis, item.scale, {other.scale for other in self.series})
        return f"{self.profiles[item.profile].name}: {label}" if len(self.profiles) > 1 else label

    def _lines(self) -> Iterable[str]:
        largest = {self._label(item): item for item in sorted(self.series, key=lambda item: item.size)}
        for label, item in largest.items():
            yield f"{label}, {item.size} functions: plateau {item.plateau:.2e}, largest error {item.largest_error:.2e}"
