"""The result of `particles`."""

import functools
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from .. import _core, _settings
from .._arrays import MOST_BYTES, Complexes, Reals
from .._errors import refusal
from .._records import Record
from ._base import Result

_COLUMNS = 8


class SampledComponent(Record):
    """What becomes of one component: its `number` of particles, which is 0 if it is rigid, and their masses."""

    name: str
    number: int
    particle_mass: float
    mass: float


class SeededMode(Record):
    """The mode that the particles hold at t = 0, with its δΦ at `radii`. The greatest |δΦ| is `amplitude` times GM/b.

    Its potential is Re[δΦ exp(−iωt)] P_l(cos θ) in a sphere, and Re[δΦ exp(imφ − iωt)] in a disc.
    """

    omega: complex
    error: float
    amplitude: float
    radii: Reals
    potential: Complexes


class Noise(Record):
    """The noise of random particles at one `l`, or at one `m` of a disc. Amplitudes are in units of GM/b.

    Attributes:
        bare: The root mean square of the greatest |δΦ| of the lowest Clutton-Brock function of this `scale`.
        dressed: That amplitude at late times with self-gravity, if the harmonic is stable.
        amplification: The square of their ratio, which is known to `error`.
        initial_amplitude: The greatest |δΦ| with which noise starts the fastest mode, if the harmonic is unstable.
        time_to_grow: The time in which its `growth_rate` takes that to the target amplitude.
    """

    l: int | None
    m: int | None
    verdict: str
    scale: float
    bare: float | None
    dressed: float | None
    amplification: float | None
    error: float | None
    growth_rate: float | None
    initial_amplitude: float | None
    time_to_grow: float | None


class ParticlesResult(Result):
    """A model as particles. The arrays are made from the settings when one is first asked for, also after `load`.

    Unless it is `self_contained`, the `notes` say what gravity a simulation must add.
    """

    number: int
    components: list[SampledComponent]
    self_contained: bool
    seeded: SeededMode | None
    noise: list[Noise]

    @functools.cached_property
    def array(self) -> Reals:
        """A row for each particle, with the columns of the files: x, y, z, vx, vy, vz, mass and component."""
        if self.number * _COLUMNS * 8 > MOST_BYTES:
            remedy = 'write them with `out=` and `format="npy"`, and open that file with `numpy.load(…, mmap_mode="r")`'
            raise refusal("particles.number", f"these particles are beyond the limit of 2 GiB for an array; {remedy}")
        source = vars(self).pop("_source", None) or _core.Particles(_settings.config(self.settings))
        return np.asarray(source.rows()).reshape(-1, _COLUMNS)

    def _keep(self, source: _core.Particles | None) -> None:
        """Holds the tables of the run until the array is made, as they take a mode search if one is seeded."""
        vars(self)["_source"] = source

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "_source"}

    @property
    def positions(self) -> Reals:
        """x, y and z of each particle."""
        return self.array[:, :3]

    @property
    def velocities(self) -> Reals:
        """The velocity of each particle."""
        return self.array[:, 3:6]

    @property
    def masses(self) -> Reals:
        """The mass of each particle."""
        return self.array[:, 6]

    @property
    def component(self) -> NDArray[np.int_]:
        """For each particle, the place of its component in `components`."""
        return self.array[:, 7].astype(int)

    def _lines(self) -> Iterable[str]:
        yield from (f"{own.number} particles of {own.name}" for own in self.components)
        if self.seeded:
            yield f"seeded: ω = {self.seeded.omega:.4g}, at the amplitude {self.seeded.amplitude}"
