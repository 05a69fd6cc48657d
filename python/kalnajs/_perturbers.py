"""The commands that ask what a satellite or a bar does to its host."""

import dataclasses
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from ._commands import _call
from ._models import Model
from ._settings import USUAL_L, FilePath, Profile
from .results import TorqueResult, WakeResult

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ._keys import SolverKeys


@dataclasses.dataclass(frozen=True, eq=False)
class Perturber:
    """A satellite or a bar, as in `[perturber]`.

    `type` is "plummer" or "hernquist", with a `mass` and a `scale`; or "profile", which turns a `Profile` at each
    `pattern_speed`. For `wake` a satellite needs one orbit, with positions from the host's centre: a circle of some
    `radius`; a `file` of t, x, y and z; `times` with `positions`; or a `position` with a `velocity`. With `friction`
    the wake acts on a satellite that starts from a `radius` or a `position`.
    """

    type: str | None = None
    _: dataclasses.KW_ONLY
    mass: float | None = None
    scale: float | None = None
    pattern_speed: ArrayLike | None = None
    radius: float | None = None
    file: FilePath | None = None
    times: ArrayLike | None = None
    positions: ArrayLike | None = None
    position: ArrayLike | None = None
    velocity: ArrayLike | None = None
    friction: bool | None = None


def torque(
    model: Model,
    perturber: Perturber | Mapping[str, Any],
    *,
    radii: ArrayLike | None = None,
    self_gravity: bool = True,
    tolerance: float | None = None,
    profile: Profile | str | None = None,
    l: int = USUAL_L,
    m: int | None = None,
    out: FilePath | None = None,
    **keys: "Unpack[SolverKeys]",
) -> TorqueResult:
    """Give the steady torque on a satellite on circular orbits, or on a turning bar.

    Args:
        perturber: The satellite or the bar.
        radii: Those of the satellite's orbits; by default five round the half-mass radius.
        self_gravity: False gives the torque of stars that do not feel their own wake, in the frame of the centre.
        tolerance: On each torque, relative to its size. By default the aim is 1e-3, and a miss of up to 5 % is a note.
        profile: The potential of a bar. Its harmonic `l` or `m` is 2 by default.

    The other arguments are those of `modes`.
    """
    return _call("torque", locals(), TorqueResult)


def wake(
    model: Model,
    perturber: Perturber | Mapping[str, Any],
    *,
    time: ArrayLike | None = None,
    step: float | None = None,
    points: ArrayLike | None = None,
    self_gravity: bool = True,
    tolerance: float | None = None,
    shell_radius: float | None = None,
    expansion: bool = True,
    out: FilePath | None = None,
    **keys: "Unpack[SolverKeys]",
) -> WakeResult:
    """Follow the wake of a satellite in a sphere, with the motion of the centre and the drag.

    Args:
        perturber: The satellite and its orbit.
        time: The first and the last time. The satellite appears at the first. By default they are those of its table.
        step: The spacing of the output; by default a hundredth of the span.
        points: Where to give δΦ, δρ and the tracers, as rows of x, y and z.
        self_gravity: False leaves the answer to the satellite alone, in the frame of the centre.
        tolerance: On δΦ, the centre, the orbit, the force and the energy, each relative to its largest value. By
            default the aim is 1e-2, and a miss of up to 5 % is a note.
        shell_radius: That of the shell which is pictured on the sky.
        expansion: Whether to keep δΦ everywhere, as `potential_at` and `to_galpy` need.

    The other arguments are those of `modes`.
    """
    return _call("wake", locals(), WakeResult)
