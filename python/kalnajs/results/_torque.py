"""The result of `torque`."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from .._arrays import Reals
from .._records import Record
from ._axes import COLOURS, axes, with_legend
from ._base import Result
from ._labels import Labels

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class HarmonicTorque(Record):
    """The share of one `l`, or of one m of a disc, with and without self-gravity."""

    l: int
    torque: float
    bare: float
    interpolated: bool


class ResonantTorque(Record):
    """The share of the stars at the resonance mΩ = n1 Ω1 + n2 Ω2, through one `l`."""

    l: int
    m: int
    n1: int
    n2: int
    torque: float


class ComponentTorque(Record):
    """The share of the stars of one component."""

    name: str
    torque: float


class TorquePoint(Record):
    """The `torque` on the perturber at one `radius` or `pattern_speed`, with its absolute `error`.

    `bare` has no self-gravity. `chandrasekhar` is that formula with ln Λ = ½ ln(1 + radius²/scale²), and it gives the
    true torque with the `coulomb_logarithm`. `sinking_time` is the satellite's angular momentum over the drag. The
    `remainder` is the share of all harmonics beyond those listed.
    """

    radius: float | None
    pattern_speed: float
    torque: float
    error: float
    converged: bool
    power: float
    bare: float
    bare_error: float
    chandrasekhar: float | None
    coulomb_logarithm: float | None
    sinking_time: float | None
    harmonics: list[HarmonicTorque]
    remainder: float
    resonances: list[ResonantTorque]
    components: list[ComponentTorque]

    def __repr__(self) -> str:
        place = f"Ω = {self.pattern_speed:.4g}" if self.radius is None else f"radius {self.radius:.4g}"
        return f"<{place}: torque {self.torque:.6g} ± {self.error:.1e}>"


class TorqueResult(Result):
    """The steady torque at each of the `points`."""

    points: list[TorquePoint]

    @property
    def torque(self) -> Reals:
        """The torque at each point. A drag on a satellite is negative."""
        return np.array([point.torque for point in self.points])

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the drag against the radius or the pattern speed, and return the axes."""
        labels, is_bar = Labels(self.settings), self.points[0].radius is None
        along = labels.axis("pattern speed Ω", "frequency") if is_bar else labels.axis("radius of the orbit", "length")
        ax = axes(ax, along, labels.axis("drag, or minus the torque", "energy"), labels.title())
        points = sorted(self.points, key=lambda point: point.radius or point.pattern_speed)
        x, errors = [point.radius or point.pattern_speed for point in points], [point.error for point in points]
        ax.errorbar(x, [-point.torque for point in points], errors, marker="o", color=COLOURS[0], label="torque")
        others = [("bare", "--", "without self-gravity"), ("chandrasekhar", ":", "Chandrasekhar's formula")]
        for (name, style, label), colour in zip(others, COLOURS[1:], strict=False):
            if getattr(points[0], name) is not None:
                ax.plot(x, [-getattr(point, name) for point in points], style, color=colour, label=label)
        ax.set_xscale("linear" if is_bar else "log")
        return with_legend(ax)

    def _lines(self) -> Iterable[str]:
        return map(repr, self.points)
