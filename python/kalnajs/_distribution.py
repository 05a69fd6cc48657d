"""A model from a user's own F(E, L) and its potential."""

import math
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from . import _units
from ._arrays import Reals
from ._errors import refusal
from ._galpy import as_components
from ._models import Model, Table, component_keys
from ._phase_space import Distribution, Well, samples

# The rows of the table of a potential function, and the step in ln r and the weights of its derivative.
_ROWS = 300
_STEP = 0.01
_WEIGHTS = (4 / 5, -1 / 5, 4 / 105, -1 / 280)
# The table ends where the mass per ln r is this share of the whole, and begins where r dΦ/dr is this share of Φ.
_FAINTEST = (1e-5, 1e-4)
# A potential that tends to less than this share of its depth is zero at infinity, but for the error of that table.
_OFFSET = 1e-5


def from_distribution(
    distribution: Distribution,
    potential: Any,
    *,
    background: Any = None,
    G: float | None = None,
    active_fraction: float | None = None,
) -> Model:
    """The sphere whose stars have the distribution function F(E, L).

    Args:
        distribution: F, as mass per volume of phase space. It takes two arrays, E = v²/2 + Φ and L ≥ 0, and is sampled
            once. It must be smooth and above zero, but may end at a greatest E, and at a greatest E + L²/(2r_a²), with
            or without a step; both are found. At small L it may go as L^(−2β₀), with β₀ under ½. It works in plain
            numbers: those of parsecs, solar masses and megayears, if the potential has units.
        potential: That of these stars: a model, a spherical galpy potential, or a function Φ(r) of an array. The last
            is differentiated into a `Table`, with the error of one.
        background: What else there is, which is rigid and adds to Φ: one or a list of models, dicts of their keys, or
            galpy potentials.
        G: The gravitational constant that goes with a function Φ(r), by default 1.
        active_fraction: The share of the mass of `potential` that F accounts for. The rest is rigid.

    The model's `inconsistency` and `notes` say how far F is from giving its density.
    """
    if not callable(distribution):
        raise refusal("distribution", "this is not a function; give F(E, L)")
    is_function = callable(potential) and not type(potential).__module__.startswith("galpy.")
    if G is not None and not is_function:
        raise refusal("model.G", "the potential has its own; leave it out")
    stars = [component_keys(_table(potential, G))] if is_function else _listed(potential)
    if active_fraction is not None:
        stars = [{**keys, "active_fraction": active_fraction} for keys in stars]
    parts = stars + [{**keys, "rigid": True} for keys in _listed(background)]
    well = _well(parts)
    offset = _offset(potential, _well(stars)) if is_function else 0.0

    def shifted(energy: Reals, momentum: Reals) -> Any:
        return distribution(energy + offset, momentum)

    keys = parts[0] if len(parts) == 1 else {"type": "composite", "components": parts}
    return Model(**{**keys, "G": well.G, "distribution": samples(shifted, well)})


def _listed(given: Any) -> list[dict[str, Any]]:
    """The keys of each component in a model, a dict, a galpy potential, or a list of those."""
    if given is None:
        return []
    if isinstance(given, list | tuple):
        return [keys for item in given for keys in _listed(item)]
    if not isinstance(given, Model | dict):
        return as_components(given)
    keys = {key: value for key, value in component_keys(given).items() if key != "distribution"}
    shared = {"G": keys["G"]} if "G" in keys else {}
    return [{**component, **shared} for component in keys["components"]] if "components" in keys else [keys]


def _well(parts: Iterable[dict[str, Any]]) -> Well:
    """The total potential of `parts`, in the units of the first that is live."""
    parts = list(parts)
    G = next((keys["G"] for keys in parts if "G" in keys), 1.0)
    # Any samples will do in place of the F that the parts would otherwise need.
    panel = {"span": [0, 1], "widths": [1], "logarithms": [[0]]}
    blank = {"central_anisotropy": 0, "edge_power": 1, "tail_exponents": [1], "panels": [panel]}
    return Well(Model("composite", G=G, components=parts, distribution=blank))


def _table(potential: Callable[[Reals], Any], G: float | None) -> Table:
    """The table of the mass within each radius, r² dΦ/dr over G."""

    def value(r: Reals) -> Reals:
        with np.errstate(all="ignore"):
            values = potential(r)
        if _units.has_unit(values) or np.shape(values) != r.shape:
            raise refusal("potential", "give a function that takes an array of radii and returns plain numbers")
        return np.asarray(values, dtype=float)

    def squared_speed(r: Reals) -> Reals:
        steps = enumerate(_WEIGHTS, 1)
        terms = [weight * (value(r * math.exp(i * _STEP)) - value(r * math.exp(-i * _STEP))) for i, weight in steps]
        total: Reals = np.sum(terms, axis=0) / _STEP
        return total

    probes = np.geomspace(1e-20, 1e20, 801)
    speeds = squared_speed(probes)
    sound = np.flatnonzero(speeds > _FAINTEST[1] * np.abs(value(probes)))
    masses = (probes * speeds)[sound]
    growing = sound[1:][np.diff(masses) / math.log(probes[1] / probes[0]) > _FAINTEST[0] * masses[1:]]
    if len(growing) == 0 or growing[-1] == len(probes) - 1:
        cause = "has no mass but a point" if len(growing) == 0 else "has an infinite mass"
        raise refusal("potential", f"it {cause}; give the potential of the stars alone, and the rest as `background`")
    outer = probes[growing[-1] - 1]
    radii = np.geomspace(max(probes[sound[0]], 1e-10 * outer), outer, _ROWS)
    return Table(radii, enclosed_masses=radii * squared_speed(radii) / (1.0 if G is None else G), G=G)


def _offset(potential: Callable[[Reals], Any], well: Well) -> float:
    """The value that a potential function tends to at infinity."""
    far = np.array([1e12 * well.length])
    offset = float(potential(far)[0] - well.model.potential(far)[0])
    return offset if abs(offset) > _OFFSET * well.energy else 0.0
