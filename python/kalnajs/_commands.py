"""Each command of the program as a function. A keyword that is left out has the default of its config key."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, TypeVar

from numpy.typing import ArrayLike

from ._models import Model, keys_of
from ._run import execute
from ._settings import USUAL_L, FilePath, Profile, from_keywords
from .results import (
    ConvergeResult,
    EvolveResult,
    ExpandResult,
    MapResult,
    ModelResult,
    ModesResult,
    ParticlesResult,
    StabilityResult,
    SweepResult,
)

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ._keys import SolverKeys

_R = TypeVar("_R")


def _call(command: str, arguments: dict[str, Any], _: type[_R]) -> _R:
    keywords = {name: value for name, value in arguments.items() if name not in ("model", "out")}
    config = from_keywords(command, keys_of(arguments["model"]), keywords)
    result: _R = execute(command, config, arguments["out"], stacklevel=4)
    return result


def modes(
    model: Model,
    *,
    l: int = USUAL_L,
    m: int | None = None,
    re: ArrayLike | None = None,
    im: ArrayLike | None = None,
    least_growth_rate: float | None = None,
    guess: complex | None = None,
    tolerance: float | None = None,
    basis: str | None = None,
    size: int | None = None,
    scale: float | None = None,
    angle: float | None = None,
    harmonics: int | None = None,
    continuation: str | None = None,
    memory: float | None = None,
    out: FilePath | None = None,
    **keys: "Unpack[SolverKeys]",
) -> ModesResult:
    """Find the modes in a region, and how well each is known. Perturbations vary as exp(−iωt).

    Args:
        model: The equilibrium. Frequencies and lengths are in its units.
        l: The degree of the spherical harmonic of a sphere.
        m: The azimuthal number of a disc or a rotating sphere; by default 2.
        re: The range (low, high) of Re ω. By default, all that can be searched.
        im: The range of Im ω, likewise.
        least_growth_rate: The Im ω down to which growing modes are listed; by default 1e-3 of the frequency unit of
            the slowest live component or, for an unstable disc, about 0.4 of its fastest rate.
        guess: In place of a region, find the one root near this frequency.
        tolerance: The largest error on ω, in units of `model.frequency_unit`; by default 1e-6.
        basis: The family of basis functions, as listed under `Basis`; by default, one that suits the model.
        size: Fixes the number of functions. The errors then leave out the basis.
        scale: Fixes the length scale of the basis.
        angle: Fixes the angle of the complex scaling, in radians.
        harmonics: Cuts at |n1| ≤ `harmonics`, as published tables do. The errors then leave out the higher ones.
        continuation: "scaled", or "classical" to continue the orbits but not the basis, as other codes do.
        memory: The limit on memory, in GB.
        out: A folder for `result.json`, the CSV tables and the figures.
        keys: Any other key of `[perturbation]` or `[numerics]`, such as `time_limit`, or the `parity` of a rotating
            sphere.

    Raises:
        InputError: A value is not allowed.
        OutOfReachError: Nothing could be computed. If only a part could, the result comes with a `NotDoneWarning`.
    """
    return _call("modes", locals(), ModesResult)


def stability(
    model: Model,
    *,
    max_l: int | None = None,
    least_growth_rate: float | None = None,
    tolerance: float | None = None,
    time_limit: float | None = None,
    memory: float | None = None,
    out: FilePath | None = None,
) -> StabilityResult:
    """Search every l of a sphere, or every m of a disc, and give one verdict and the fastest mode.

    Args:
        max_l: The last harmonic to search. By default the search goes on until higher ones are too weak to grow.
        time_limit: The seconds after which it gives what it has verified.

    The other arguments are those of `modes`.
    """
    return _call("stability", locals(), StabilityResult)


def model(
    model: Model,
    *,
    out: FilePath | None = None,
) -> ModelResult:
    """Describe an equilibrium: its profiles, range of frequencies and anisotropy, and the exact checks.

    `out` is a folder for `result.json`, the CSV table and the figure.
    """
    return _call("model", locals(), ModelResult)


def expand(
    model: Model,
    *,
    l: int = USUAL_L,
    profile: Profile | str | None = None,
    profiles: Sequence[Profile | str] | None = None,
    bases: Sequence[str] | None = None,
    sizes: ArrayLike | None = None,
    scale: float | None = None,
    scales: ArrayLike | None = None,
    radii: ArrayLike | None = None,
    tolerance: float | None = None,
    out: FilePath | None = None,
) -> ExpandResult:
    """Measure how well each basis represents a potential, in a sphere.

    Args:
        profile: The potential; by default one that suits the model and `l`.
        profiles: In its place, several to compare.
        bases: The families to compare.
        sizes: The numbers of functions.
        scale: The length scale of every basis; by default the model's.
        scales: In its place, several to compare.
        radii: Where to give the error function.
        tolerance: The largest rounding error that a Gram matrix may cause; by default 1e-6.

    The other arguments are those of `modes`.
    """
    return _call("expand", locals(), ExpandResult)


def converge(
    model: Model,
    *,
    l: int = USUAL_L,
    m: int | None = None,
    bases: Sequence[str] | None = None,
    sizes: ArrayLike | None = None,
    scale: float | None = None,
    scales: ArrayLike | None = None,
    re: ArrayLike | None = None,
    im: ArrayLike | None = None,
    least_growth_rate: float | None = None,
    guess: complex | None = None,
    tolerance: float | None = None,
    angle: float | None = None,
    harmonics: int | None = None,
    continuation: str | None = None,
    memory: float | None = None,
    out: FilePath | None = None,
    **keys: "Unpack[SolverKeys]",
) -> ConvergeResult:
    """Measure how the frequency of a mode converges in each basis.

    `bases`, `sizes`, `scale` and `scales` are as for `expand`. The other arguments find the mode, as for `modes`.
    """
    return _call("converge", locals(), ConvergeResult)


def map(
    model: Model,
    *,
    l: int = USUAL_L,
    m: int | None = None,
    re: ArrayLike | None = None,
    im: ArrayLike | None = None,
    least_growth_rate: float | None = None,
    points: int | tuple[int, int] | None = None,
    profile: Profile | str | None = None,
    tolerance: float | None = None,
    basis: str | None = None,
    size: int | None = None,
    scale: float | None = None,
    angle: float | None = None,
    harmonics: int | None = None,
    continuation: str | None = None,
    memory: float | None = None,
    out: FilePath | None = None,
    **keys: "Unpack[SolverKeys]",
) -> MapResult:
    """Map the determinant over a region, and give the susceptibility and the Nyquist curve along the real axis.

    Args:
        points: The number along Re ω and along Im ω; by default (200, 200).
        profile: The potential whose susceptibility is wanted.

    The other arguments are those of `modes`.
    """
    return _call("map", locals(), MapResult)


def evolve(
    model: Model,
    *,
    l: int = USUAL_L,
    m: int | None = None,
    profile: Profile | str | None = None,
    forcing: str | None = None,
    frequency: float | None = None,
    time: float | None = None,
    step: float | None = None,
    radii: ArrayLike | None = None,
    self_gravity: bool = True,
    drift: bool | None = None,
    tolerance: float | None = None,
    re: ArrayLike | None = None,
    im: ArrayLike | None = None,
    least_growth_rate: float | None = None,
    guess: complex | None = None,
    search_tolerance: float | None = None,
    method: str | None = None,
    particles_number: int | None = None,
    particles_seed: int | None = None,
    basis: str | None = None,
    size: int | None = None,
    scale: float | None = None,
    angle: float | None = None,
    harmonics: int | None = None,
    memory: float | None = None,
    out: FilePath | None = None,
    **keys: "Unpack[SolverKeys]",
) -> EvolveResult:
    """Follow the linear response to an external potential in time, and predict the modes' part of it.

    Args:
        profile: The external potential; by default one that suits the model and `l`.
        forcing: Its factor in time: "impulse" (the default), "step" or "periodic".
        frequency: The Ω of a periodic forcing, sin Ωt.
        time: The span of time.
        step: The spacing of the output, which has no effect on the accuracy.
        radii: Where to give δΦ and δρ.
        self_gravity: False leaves pure phase mixing.
        drift: False leaves out the drift of a whole sphere at l = 1, so that all is seen from its centre.
        tolerance: On δΦ and on the overlap, each relative to its largest value; by default 1e-3.
        search_tolerance: On the modes, which `re`, `im`, `guess` and `angle` find.
        method: "matrix" (the default), or "particles" for the second route, whose default tolerance is 0.3.
        particles_number: The number of those particles; by default 100,000.
        particles_seed: Their seed.

    The other arguments are those of `modes`.
    """
    return _call("evolve", locals(), EvolveResult)


def particles(
    model: Model,
    number: int | None = None,
    *,
    seed: int | None = None,
    quiet: bool | None = None,
    shares: ArrayLike | None = None,
    amplitude: float | None = None,
    l: int = USUAL_L,
    m: int | None = None,
    format: str | None = None,
    noise: bool | None = None,
    target_amplitude: float | None = None,
    re: ArrayLike | None = None,
    im: ArrayLike | None = None,
    guess: complex | None = None,
    tolerance: float | None = None,
    scale: float | None = None,
    out: FilePath | None = None,
    **keys: "Unpack[SolverKeys]",
) -> ParticlesResult:
    """Draw the live stars of a model as particles, and work out the noise that they will have.

    Args:
        number: The number of particles; by default 100,000.
        seed: One seed always gives the same particles.
        quiet: Whether each star has mirrored copies, which cancel the noise of the low harmonics.
        shares: How the particles are shared among the live components; by default by their masses.
        amplitude: The greatest |δΦ|, in units of GM/b, at which to put in the fastest mode of `l` or `m`.
        format: That of the file in `out`: "text" (the default), "npy" or "gadget".
        noise: False leaves out the noise, which takes a mode search at each harmonic up to `max_l`.
        target_amplitude: The greatest |δΦ| to which the noise of an unstable model is followed; by default 0.01.

    The other arguments are those of `modes`, and say where to look for the mode.
    """
    return _call("particles", locals(), ParticlesResult)


def sweep(
    model: Model,
    parameter: str,
    values: ArrayLike,
    *,
    second_parameter: str | None = None,
    second_values: ArrayLike | None = None,
    threshold: bool = False,
    growth_rate: float | None = None,
    threshold_tolerance: float | None = None,
    l: int = USUAL_L,
    m: int | None = None,
    re: ArrayLike | None = None,
    im: ArrayLike | None = None,
    least_growth_rate: float | None = None,
    guess: complex | None = None,
    tolerance: float | None = None,
    basis: str | None = None,
    size: int | None = None,
    scale: float | None = None,
    angle: float | None = None,
    harmonics: int | None = None,
    continuation: str | None = None,
    memory: float | None = None,
    out: FilePath | None = None,
    **keys: "Unpack[SolverKeys]",
) -> SweepResult:
    """Follow the modes along a parameter, in parallel.

    Args:
        parameter: A key that holds one number, such as "anisotropy_radius", "model.w0" or "basis.size". That of a
            component is "components.halo.mass", with its name or its index from 0.
        values: Its values. One that fails is marked, and the rest go on.
        second_parameter: Another such key. The sweep is then repeated at each of its `second_values`.
        threshold: Whether to find where the growth rate reaches 0, or a real mode meets the continuum.
        growth_rate: Find the threshold at which the fastest mode has this growth rate, such as the least that a
            simulation can detect. It implies `threshold`.
        threshold_tolerance: The largest relative error on a threshold; by default 1e-3.
        out: A folder for the files. It also keeps each finished point, so that an interrupted sweep resumes.

    The other arguments are those of `modes`.
    """
    return _call("sweep", locals(), SweepResult)
