"""A mode in a plane: seen from above the equator, or in a slice through the axis."""

from typing import TYPE_CHECKING

import numpy as np

from .._arrays import Complexes, Reals
from ._axes import axes, draw_field
from ._labels import Labels
from ._wake_field import real_harmonics

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# The points along each side. Their number is even, so that none lies at the centre.
_POINTS = 200
# A picture reaches out to where √r δρ has fallen to this share of its peak.
_FAINT = 0.07
# Within this share of its half-width, a spike may run off the scale of colours.
_CENTRE = 0.03


def draw(
    ax: "Axes | None", labels: Labels, radii: Reals, parts: dict[int, Complexes], m: int, up: str, label: str
) -> "Axes":
    """Draws the sum of `parts`, one for each l, in the plane of x and the axis named `up`.

    They are densities, or in a rotating sphere potentials. The one part of a disc has the l −1.
    """
    weighed = np.abs(next(iter(parts.values()))) * np.sqrt(radii)
    reach = radii[weighed >= _FAINT * weighed.max()][-1]
    line = np.linspace(-reach, reach, _POINTS)
    x, other = (own.ravel() for own in np.meshgrid(line, line))
    (y, z), r = (other, 0 * x) if up == "y" else (0 * x, other), np.hypot(x, other)
    meridian, total = np.transpose([np.hypot(x, y), 0 * x, z] / r), np.zeros(r.size, dtype=complex)
    for l, density in parts.items():
        polar = 1.0 if l < 0 else real_harmonics(np.array([[l, m]]), meridian)[0] / (np.sqrt(2) if m else 1)
        total += np.interp(r, radii, density, right=0) * polar
    values = (total * np.exp(1j * m * np.arctan2(y, x))).real
    ax = axes(ax, labels.axis("x", "length"), labels.axis(up, "length"), labels.title())
    return draw_field(ax, line, line, values.reshape(_POINTS, -1), label, np.abs(values[r > _CENTRE * reach]).max())
