"""The result of `modes`."""

import dataclasses
import json
from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from .. import _settings
from .._arrays import Complexes, Reals
from .._errors import OutOfReachError, refusal
from .._records import Record, decode
from . import _picture
from ._axes import COLOURS, axes, with_legend
from ._base import Region, Spectrum
from ._continuum import Continuum
from ._labels import Labels

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# The view closes in on the modes if what was searched is this many times as large as they and their branch points span.
_LOST = 6.0
# The margin of that view, over that span.
_MARGIN = 0.45
# Any other view widens by up to this share on each side to take in a branch point.
_WIDENING = 0.5


class ComponentShape(Record):
    """The part of a `Shape` that the stars of one component make, at the same radii and on the same scale."""

    name: str
    potential: Complexes
    density: Complexes


class Shape(Record):
    """δΦ and δρ of a mode, scaled so that δΦ is real and equal to GM/b where it is largest, with no error estimate.

    They hold on the ray r e^{iφ}, where φ is `angle`. A damped mode of a sphere has no shape at real radii. In a
    disc `density` is δΣ. In a rotating sphere both are those of the lowest l, and `degrees` has those of every l.
    """

    angle: float
    radii: Reals
    potential: Complexes
    density: Complexes
    coefficients: Complexes
    components: list[ComponentShape] = dataclasses.field(default_factory=list)
    degrees: list[ComponentShape] = dataclasses.field(default_factory=list)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw δΦ against radius, and return the axes."""
        along = f"distance along the ray at {self.angle:.3g} rad" if self.angle else "radius r"
        ax = axes(ax, f"{along}  [model's units]", "δΦ  [model's units]")
        ax.semilogx(self.radii, self.potential.real, color=COLOURS[0], label="real part")
        ax.semilogx(self.radii, self.potential.imag, "--", color=COLOURS[1], label="imaginary part")
        for component in self.components if len(self.components) > 1 else []:
            ax.semilogx(self.radii, component.potential.real, ":", label=f"{component.name}, real part")
        return with_legend(ax)


class ModesResult(Spectrum):
    """The `modes` of a region, the `rejected` roots, and the rectangles that were `searched` or `out_of_reach`.

    `verdict` is "unstable", "undecided", or "stable": no mode grows faster than `least_growth_rate`. A result
    that was stored without its `continuum` has None.
    """

    out_of_reach: list[Region]
    verdict: str = "undecided"
    least_growth_rate: float | None = None
    continuum: Continuum | None = None

    def shape(self, index: int = 0) -> Shape:
        """The shape of `modes[index]`."""
        mode = json.dumps(json.loads(self.json)["modes"][index])
        fields = json.loads(_settings.config(self.settings).shape(mode))
        if fields is None:
            raise OutOfReachError("this mode has no shape, as it is neutral, or too strongly damped for its basis")
        return decode(Shape, fields)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the roots, the continuum and the regions in the complex plane, and return the axes.

        The view closes in on modes that would be lost in all that was searched. `ax.autoscale()` shows it all.
        """
        labels = Labels(self.settings)
        ax = axes(ax, *labels.plane(), labels.title())
        for label, regions, colour in [
            ("searched", self.searched, "#dcecf7"),
            ("not searched", self.out_of_reach, "0.8"),
        ]:
            for i, region in enumerate(regions):
                width = 3 if region.im[0] == region.im[1] or region.re[0] == region.re[1] else 0.5
                ax.fill_between(region.re, *region.im, color=colour, lw=width, label=None if i else label)
        ax.axhline(0, color="0.4", lw=0.8)
        self._draw_roots(ax)
        if self.continuum:
            self._frame(ax, self.continuum)
            self.continuum._draw(ax)
        return with_legend(ax)

    def plot_face_on(self, ax: "Axes | None" = None, index: int = 0) -> "Axes":
        """Draw δΣ of `modes[index]` in a disc, or δΦ in the equator of a rotating sphere, and return the axes."""
        if "m" not in self.settings["perturbation"]:
            raise refusal("plot_face_on", "a sphere that does not rotate has no equator; use `plot_slice`")
        ax = self._picture(ax, index, "y")
        resonances = self.modes[index].resonances
        for radius, style in [(resonances.corotation, "-"), (resonances.outer_lindblad, "--")] if resonances else []:
            circle = (radius or np.nan) * np.exp(1j * np.linspace(0, 2 * np.pi, 200))
            ax.plot(circle.real, circle.imag, style, color="0.2", lw=0.8, scalex=False, scaley=False)
        return ax

    def plot_slice(self, ax: "Axes | None" = None, index: int = 0) -> "Axes":
        """Draw δρ of `modes[index]` in a meridian of a sphere, or δΦ if it rotates, and return the axes."""
        return self._picture(ax, index, "z")

    def _picture(self, ax: "Axes | None", index: int, up: str) -> "Axes":
        shape, harmonic = self.shape(index), self.settings["perturbation"]
        if shape.angle:
            raise OutOfReachError("this mode is too strongly damped to have a shape at real radii")
        parts = {int(own.name[1:]): own.potential for own in shape.degrees} or {harmonic.get("l", -1): shape.density}
        if -1 in parts and up == "z":
            raise refusal("plot_slice", "a disc is flat; use `plot_face_on`")
        labels, of_density = Labels(self.settings), ("δΣ", "surface_density") if -1 in parts else ("δρ", "density")
        label = labels.axis(*(("δΦ", "potential") if shape.degrees else of_density))
        return _picture.draw(ax, labels, shape.radii, parts, harmonic.get("m", 0), up, label)

    def _frame(self, ax: "Axes", continuum: Continuum) -> None:
        """Sets a view that holds the modes and a branch point beside them."""
        (low, high), (bottom, top) = ax.get_xlim(), ax.get_ylim()
        size = max(high - low, top - bottom)
        near = np.array([*self.omega, *(continuum._nearest(omega.real) for omega in self.omega)])
        span = max(np.ptp(near.real), np.ptp(near.imag)) if near.size else 0.0
        if span > 0 and (_LOST * span < size or not self.searched):
            re, im = ((part.min() - _MARGIN * span, part.max() + _MARGIN * span) for part in (near.real, near.imag))
            ax.set(xlim=re, ylim=im)
            return
        points = (continuum._nearest(end) for end in (low, high))
        ends = [point for point in points if low - _WIDENING * size <= point <= high + _WIDENING * size]
        margin = 0.05 * size
        ax.set_xlim(min([low, *(end - margin for end in ends)]), max([high, *(end + margin for end in ends)]))

    def _lines(self) -> Iterable[str]:
        yield f"verdict: {self.verdict}"
        yield from super()._lines()
        if self.complete and self.searched:
            yield "all roots in the searched region were counted and found"
