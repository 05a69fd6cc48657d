"""The result of `model`."""

import dataclasses
import math
from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from .._arrays import Reals
from .._records import Record
from ._axes import COLOURS, axes
from ._base import Result
from ._labels import Labels

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Check(Record):
    """An identity that holds in any equilibrium, its relative error, and the pass mark."""

    name: str
    statement: str
    residual: float
    tolerance: float
    passed: bool


class SkippedCheck(Record):
    """An identity that the model does not obey, and why."""

    name: str
    reason: str


class ComponentSummary(Record):
    """One component of a composite model, with its density at the radii of the profiles."""

    name: str
    mass: float
    active_fraction: float
    density: Reals


class RadialProfiles(Record):
    """Profiles at `radii`. The frequencies are Ω2 and Ω1 of the circular orbit, and Ω1 of the radial one."""

    radii: Reals
    density: Reals
    enclosed_mass: Reals
    potential: Reals
    circular_frequency: Reals
    epicyclic_frequency: Reals
    radial_orbit_frequency: Reals
    radial_dispersion: Reals
    tangential_dispersion: Reals
    anisotropy: Reals


class FittedRows(Record):
    """One column of a disc's table: its `values` at `radii`, the `fitted` model, and what is `obtained` from F."""

    quantity: str
    radii: Reals
    values: Reals
    fitted: Reals
    obtained: Reals


class DiscProfiles(Record):
    """The profiles that only a disc has. `live_density` is ∫F d²v, and the next three are those of its stars.

    With Shu's F it has the `given_dispersion`, and from a table its `rows`.
    """

    circular_speed: Reals
    live_density: Reals
    toomre_q: Reals
    mean_rotation: Reals
    retrograde_fraction: Reals
    given_dispersion: Reals = dataclasses.field(default_factory=lambda: np.zeros(0))
    rows: list[FittedRows] = dataclasses.field(default_factory=list)


class Spin(Record):
    """The `mean_rotation` of rotating spheres in the equator, their `angular_momentum`, and Peebles's λ."""

    mean_rotation: Reals
    angular_momentum: float
    spin_parameter: float


class ModelResult(Result):
    """An equilibrium. The frequencies bound Ω1, `global_anisotropy` is 2T_r/T_t, and damped modes need `turnable`."""

    name: str
    units: dict[str, float]
    half_mass_radius: float
    outer_radius: float
    central_potential: float
    central_density: float
    lowest_frequency: float
    highest_frequency: float
    global_anisotropy: float
    turnable: bool
    profiles: RadialProfiles
    checks: list[Check]
    skipped_checks: list[SkippedCheck] = dataclasses.field(default_factory=list)
    total_mass: float | None = None
    components: list[ComponentSummary] = dataclasses.field(default_factory=list)
    disc: DiscProfiles | None = None
    rotation: Spin | None = None

    def __post_init__(self) -> None:
        # JSON's null stands for an infinity of either sign.
        if self.central_potential == math.inf:
            object.__setattr__(self, "central_potential", -math.inf)
        if self.disc and self.total_mass is None:
            object.__setattr__(self, "total_mass", math.inf)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the density against radius, and return the axes."""
        labels = Labels(self.settings)
        density = (
            labels.axis("surface density Σ", "surface_density") if self.disc else labels.axis("density ρ", "density")
        )
        ax = axes(ax, labels.axis("radius r", "length"), density, labels.title())
        near = self.profiles.radii <= 100 * self.half_mass_radius
        ax.loglog(self.profiles.radii[near], self.profiles.density[near], color=COLOURS[0], label=self.name)
        return ax

    def _lines(self) -> Iterable[str]:
        yield f"mass {self.total_mass or self.units['mass']:.6g}, half-mass radius {self.half_mass_radius:.6g}"
        yield f"radial frequencies from {self.lowest_frequency:.6g} to {self.highest_frequency:.6g}"
        yield f"{sum(check.passed for check in self.checks)} of {len(self.checks)} checks pass"
