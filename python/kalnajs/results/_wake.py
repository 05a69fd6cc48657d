"""The result of `wake`."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _units
from .._arrays import Reals
from .._errors import refusal
from .._records import Record
from ._axes import axes, draw_field
from ._base import Result
from ._labels import Labels
from ._wake_field import WakeExpansion, for_galpy, minus_gradient, stencil

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# An integrator may overshoot an end of the span by this share of it.
_OVERSHOOT = 0.02


class WakeHarmonic(Record):
    """The `potential` of one `l`, indexed [point, time], and the `energy` that it has taken by the last time."""

    l: int
    potential: Reals
    energy: float


class Motion(Record):
    """A `position` and a `velocity`, each indexed [time, axis]."""

    position: Reals
    velocity: Reals


class TracerWake(Record):
    """δρ/ρ of a tracer, indexed [point, time], and its mean `velocity` from the centre, indexed [point, time, axis]."""

    name: str
    overdensity: Reals
    velocity: Reals
    overdensity_error: float
    velocity_error: float


class WakeErrors(Record):
    """The greatest error of each quantity, over its largest value."""

    potential: float
    density: float
    centre: float
    orbit: float
    force: float
    energy: float


class Plane(Record):
    """δρ/ρ on a `grid` along the first two `axes`, as [picture, second, first], at the times of these `indices`."""

    axes: Reals
    indices: list[int]
    grid: Reals
    overdensity: Reals


class Sky(Record):
    """δρ/ρ at the last time on a shell of this `radius`, indexed [latitude, longitude]. The angles are in degrees."""

    radius: float
    longitude: Reals
    latitude: Reals
    overdensity: Reals


class WakeResult(Result):
    """The answer of a host to a satellite. Positions are from the host's centre.

    Attributes:
        potential: The host's δΦ, indexed [point, time].
        density: Its δρ, likewise.
        centre: The motion of the host's centre in an inertial frame.
        mean_velocity: The velocity of its centre of mass there, indexed [time, axis].
        orbit: The motion of the satellite.
        force: That of the wake on the satellite, indexed [time, axis].
        energy: The work done on the host by each time, beyond that which moves its centre of mass.
        error: The largest of the `errors` that the tolerance holds for.
    """

    t: Reals
    points: Reals
    potential: Reals
    density: Reals
    harmonics: list[WakeHarmonic]
    centre: Motion
    mean_velocity: Reals
    orbit: Motion
    force: Reals
    energy: Reals
    tracers: list[TracerWake]
    errors: WakeErrors
    error: float
    plane: Plane
    sky: Sky
    expansion: WakeExpansion | None

    def potential_at(self, points: ArrayLike, t: float, *, whole: bool = False) -> Reals:
        """The host's δΦ at the time `t` and at any `points`, whose last axis is x, y and z.

        With `whole` it adds the satellite's own potential, and that of the acceleration of the centre. That is all
        that a star feels from the centre, beyond the unperturbed host.
        """
        x, expansion = np.asarray(points, dtype=float), self._expansion()
        if abs(t - np.clip(t, self.t[0], self.t[-1])) > _OVERSHOOT * (self.t[-1] - self.t[0]):
            raise refusal("t", f"{t} lies outside the times of the wake; give {self.t[0]} to {self.t[-1]}")
        rows, (places, weights) = x.reshape(-1, 3), stencil(self.t, np.array([t], dtype=float))
        values = expansion.at(rows @ self.plane.axes.T, (places[0], weights[0]))
        if whole:
            satellite = self.settings["perturber"]
            distance = np.linalg.norm(rows - weights[0] @ self.orbit.position[places[0]], axis=1)
            soften = np.add if satellite["type"] == "hernquist" else np.hypot
            values -= self.settings["model"]["G"] * satellite["mass"] / soften(distance, satellite["scale"])
            values += rows @ (weights[0] @ expansion.acceleration[places[0]])
        return values.reshape(x.shape[:-1])

    def acceleration_at(self, points: ArrayLike, t: float, *, whole: bool = False) -> Reals:
        """Minus the gradient of `potential_at`, with the shape of `points`."""
        x, least = np.asarray(points, dtype=float), self._expansion().radii[1]
        return minus_gradient(lambda at: self.potential_at(at, t, whole=whole), x.reshape(-1, 3), least).reshape(
            x.shape
        )

    def to_galpy(self, *, whole: bool = True, ro: float | None = None, vo: float | None = None) -> Any:
        """`potential_at` as a galpy potential, to add to that of the unperturbed host.

        Without `ro` and `vo`, galpy's natural units are the model's own. With them, in kpc and km/s, the model must
        have physical units. galpy integrates in it with its Python methods, such as "dop853".
        """
        units, scales = (1.0, 1.0), {}
        if ro is not None or vo is not None:
            if ro is None or vo is None:
                raise refusal("ro", "give both `ro` and `vo`, or neither")
            length, time = _units.system_of(self.settings["model"])
            units, scales = (ro / length.to("kpc"), vo / (length / time).to("km/s")), {"ro": ro, "vo": vo}
        least = self._expansion().radii[1]
        return for_galpy(lambda x, t: self.potential_at(x, t, whole=whole), least, units, **scales)

    def plot(self, ax: "Axes | None" = None, *, picture: int = -1) -> "Axes":
        """Draw δρ/ρ in the plane of the orbit at one time of `plane`, by default the last, and return the axes."""
        labels, index = Labels(self.settings), self.plane.indices[picture]
        names = "xy" if self.plane.axes[2, 2] == 1 else ["first axis of the orbit's plane", "second axis"]
        ax = axes(ax, labels.axis(names[0], "length"), labels.axis(names[1], "length"), f"t = {self.t[index]:.3g}")
        self._draw(ax, self.plane.grid, self.plane.grid, self.plane.overdensity[picture])
        path = self.orbit.position[: index + 1] @ self.plane.axes[:2].T
        ax.plot(*path.T, ":o", color="black", markevery=[-1], scalex=False, scaley=False)
        return ax

    def plot_sky(self, ax: "Axes | None" = None) -> "Axes":
        """Draw δρ/ρ on the shell of `sky`, and return the axes."""
        ax = axes(ax, "longitude  [degrees]", "latitude  [degrees]", f"r = {self.sky.radius:.3g}")
        self._draw(ax, self.sky.longitude, self.sky.latitude, self.sky.overdensity)
        return ax

    def _draw(self, ax: "Axes", x: Reals, y: Reals, values: Reals) -> None:
        draw_field(ax, x, y, values, "δρ/ρ" + (f" of {self.tracers[0].name}" if self.tracers else ""))

    def _expansion(self) -> WakeExpansion:
        if self.expansion is None:
            raise refusal("wake.expansion", "this run did not keep δΦ everywhere; run it again with `expansion` true")
        return self.expansion

    def _lines(self) -> Iterable[str]:
        yield f"{self.t.size} times at {len(self.points)} points, l up to {self.harmonics[-1].l}"
        yield f"energy given up {self.energy[-1]:.4g}, relative error {self.error:.1e}"
