"""Finds the edges of a distribution function, and samples it between them. `Samples` in the library has the format."""

import dataclasses
import itertools
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from . import _units
from ._arrays import Reals
from ._errors import refusal
from ._models import Model

Distribution = Callable[[Reals, Reals], Any]

# The rows span this much of x either side of 0, in panels of this width with this many rows each.
_REACH, _WIDTH, _ROWS = 14, 2, 16
# The columns that are tried in turn, and the most halvings of a panel.
_COLUMNS, _HALVINGS = (12, 24, 40), 4
# A series is resolved if its last terms are under this.
_RESOLVED = 1e-9
# One that ends above this has a step, whose part of the response would be lost, unless it is among the
# few stars beyond half of that reach.
_JUMP = 1e-3
# ln F has fallen to nothing by this much, and at this value it is about to underflow.
_FALLEN, _UNDERFLOW = 30.0, -600.0
# A power at an edge above this is a cutoff that underflows. A halo's counts as at most the second.
_STEEPEST = (30.0, 10.5)
# This share of the circular angular momentum stands for a radial orbit.
_RADIAL = 1e-6
_SMOOTH = "F must be above zero up to one greatest E + L²/(2r_a²); smooth any other edge or hole"


class Well:
    """The potential of `model`, in units of G and of its own mass and size."""

    def __init__(self, model: Model) -> None:
        self.model, self.G, self.length = model, model.G, model.length
        self.energy = (model.frequency_unit * model.length) ** 2
        self.depth = -float(model.potential(0.0)) / self.energy

    def potential(self, r: Reals) -> Reals:
        return self.model.potential(r * self.length) / self.energy

    def squared_speed(self, r: Reals) -> Reals:
        return self.G * self.model.enclosed_mass(r * self.length) / (r * self.length * self.energy)


def _bisect(is_inside: Callable[[Reals], Any], low: Reals, high: Reals) -> Reals:
    """Where a condition that holds at `low` ceases to, to rounding error."""
    for _ in range(64):
        middle = (low + high) / 2
        inside = is_inside(middle)
        low, high = np.where(inside, middle, low), np.where(inside, high, middle)
    return low


def _radius(is_inside: Callable[[Reals], Any], like: Reals) -> Reals:
    radius: Reals = np.exp(_bisect(lambda log: is_inside(np.exp(log)), np.full_like(like, -40), np.full_like(like, 40)))
    return radius


def _nodes(count: int) -> Reals:
    """The increasing Chebyshev nodes from 0 to 1."""
    nodes: Reals = (1 - np.cos(np.pi * (np.arange(count) + 0.5) / count)) / 2
    return nodes


def _roughness(values: Reals) -> float:
    """The size of the last two Chebyshev terms along the first axis."""
    count = len(values)
    waves = np.cos(np.outer([count - 2, count - 1], np.pi * (np.arange(count) + 0.5) / count))
    return float(np.abs(waves @ values).max()) * 2 / count


@dataclasses.dataclass
class _Stars:
    """F in the units of a well, with what is known of its outline so far."""

    function: Distribution
    well: Well
    rim: float = 0.0
    """The greatest E."""
    stretch: float = 0.0
    """1/r_a²."""
    central: float = 0.0

    @property
    def depth(self) -> float:
        return self.well.depth + self.rim

    def value(self, energy: Reals, momentum: Reals) -> Reals:
        speed, well = math.sqrt(self.well.energy), self.well
        energy, momentum = np.broadcast_arrays(energy * well.energy, momentum * speed * well.length)
        with np.errstate(all="ignore"):
            given = self.function(energy.ravel(), momentum.ravel())
        if _units.has_unit(given) or np.iscomplexobj(given) or np.shape(given) != (energy.size,):
            raise refusal("distribution", "it must take two arrays, and return one plain real number for each entry")
        values: Reals = np.asarray(given, dtype=float).reshape(energy.shape)
        return values * (well.G * speed * well.length**2)

    def logarithm(self, q: Reals, momentum: Reals) -> Reals:
        """ln[F L^(2β₀)] within the edges."""
        energy = self.rim - q - self.stretch * momentum**2 / 2
        values = self.value(energy, momentum)
        for wrong in np.argwhere(~((values >= 0) & (values < np.inf)))[:1]:
            energy, momentum = (array[tuple(wrong)] for array in np.broadcast_arrays(energy, momentum))
            action = self.well.length * math.sqrt(self.well.energy)
            place = f"E = {energy * self.well.energy:.6g}, L = {momentum * action:.6g}"
            raise refusal(
                "distribution", f"it is {'negative' if values[tuple(wrong)] < 0 else 'not finite'} at {place}"
            )
        with np.errstate(divide="ignore"):
            return np.log(values) + 2 * self.central * np.log(momentum)

    def circular(self, q: Reals) -> Reals:
        """The greatest L at each Q."""

        def is_inside(r: Reals) -> Any:
            return 2 * (self.rim - self.well.potential(r) - q) > self.well.squared_speed(r) * (1 + self.stretch * r * r)

        r = _radius(is_inside, q)
        return r * np.sqrt(self.well.squared_speed(r))

    def binding(self, x: Reals) -> Reals:
        """Q at each x."""
        return self.depth / (1 + np.exp(-x)) if math.isfinite(self.depth) else np.exp(x)

    def on_radial_orbits(self, q: Reals, share: float = _RADIAL) -> Reals:
        return self.logarithm(q, share * np.minimum(self.circular(q), np.sqrt(2 * q)))

    def power(self, logarithm: Callable[[Reals], Reals]) -> float:
        """The power of Q with which a function tends to 0, by Richardson's extrapolation."""
        with np.errstate(invalid="ignore"):
            slopes = np.diff(logarithm(self.binding(-_REACH + np.log([1, 2, 4])))) / math.log(2)
        return round(float(2 * slopes[0] - slopes[1]), 5) if np.isfinite(slopes).all() else math.inf


def _outlined(stars: _Stars) -> _Stars:
    """A copy of `stars` with the edges of F and its central anisotropy filled in."""
    bindings = stars.binding(np.linspace(-_REACH, _REACH, 57))
    momenta = _RADIAL * np.minimum(stars.circular(bindings), np.sqrt(2 * bindings))
    # Beyond an edge a formula may give anything but a positive number.
    filled = np.flatnonzero(stars.value(-bindings, momenta) > 0)
    if len(filled) == 0:
        raise refusal(
            "distribution", "it is nowhere above zero on nearly radial orbits; E = v²/2 + Φ is negative there"
        )
    if first := filled[0]:
        ends = -bindings[first : first + 1], -bindings[first - 1 : first]
        finite = dataclasses.replace(
            stars, rim=float(_bisect(lambda e: stars.value(e, 1e-3 * momenta[first]) > 0, *ends)[0])
        )
        beside = finite.value(finite.rim - finite.binding(np.array([-_REACH, -_REACH / 2])), 1e-3 * momenta[first])
        if beside[0] > math.exp(_UNDERFLOW) and math.log(beside[1] / beside[0]) < _STEEPEST[0] * _REACH / 2:
            stars = finite

    # Of the orbits that are barely bound, a circular one is the first to lie beyond Q = 0.
    q = stars.binding(np.array([-_REACH / 2]))
    most = stars.circular(q)
    if stars.value(stars.rim - q, _RADIAL * most) > math.exp(_UNDERFLOW) and not stars.value(stars.rim - q, most) > 0:
        edge = _bisect(lambda momentum: stars.value(stars.rim - q, momentum) > 0, _RADIAL * most, most)
        if stars.value(stars.rim - q, (1 - 1e-3) * edge) > math.exp(_UNDERFLOW):
            stars = dataclasses.replace(stars, stretch=float(2 * q[0] / edge[0] ** 2))

    middle = stars.binding(np.zeros(1))
    near, far = (float(stars.on_radial_orbits(middle, share * _RADIAL**2)[0]) for share in (1, 2))
    central = round((near - far) / (2 * math.log(2)), 8)
    if not math.isfinite(central):
        raise refusal(
            "distribution",
            f"it is zero on radial orbits near E = {(stars.rim - middle[0]) * stars.well.energy:.4g}; {_SMOOTH}",
        )
    if not -_STEEPEST[0] < central < 0.5:
        raise refusal("distribution", f"at small L it must go as L^(−2β₀) with β₀ under ½, but has β₀ = {central:.3g}")
    return dataclasses.replace(stars, central=central + 0.0)


def _panels(stars: _Stars, span: tuple[float, float], halvings: int) -> list[dict[str, Any]]:
    """The panels that cover `span`. There is none where F has underflowed."""
    q = stars.binding(span[0] + (span[1] - span[0]) * _nodes(_ROWS))
    radial, unit = stars.on_radial_orbits(q)[:, None], np.sqrt(2 * q)
    halves = [(span[0], sum(span) / 2), (sum(span) / 2, span[1])]
    if radial.min() < _UNDERFLOW:
        return [
            panel
            for half in halves
            if halvings and radial.max() > _UNDERFLOW
            for panel in _panels(stars, half, halvings - 1)
        ]

    def logarithms(widths: Reals, count: int) -> Reals:
        return stars.logarithm(q[:, None], unit[:, None] * np.sinh(np.outer(widths, _nodes(count))))

    whole = widths = np.arcsinh(stars.circular(q) / unit)
    for _ in range(200):
        if logarithms(widths, _COLUMNS[-1]).min() > _UNDERFLOW:
            break
        widths = 0.97 * widths
    values = logarithms(widths, _COLUMNS[-1])
    is_cut = widths is not whole and np.any(values[:, -1] > values.max(axis=1) - _FALLEN)
    if not np.isfinite(values).all() or (is_cut and not halvings):
        raise refusal(
            "distribution", f"it falls to zero near E = {(stars.rim - q[0]) * stars.well.energy:.4g}; {_SMOOTH}"
        )
    # Q itself has few digits beside the edge of a finite model, and beside the centre.
    allowed = _RESOLVED * max(1.0, np.ptp(values))
    if np.abs(values - radial).max() < allowed:
        values = radial
    else:
        tries = (logarithms(widths, count) for count in _COLUMNS[:-1])
        values = next((attempt for attempt in tries if _roughness(attempt.T) < allowed), values)
    # What the columns leave unresolved, no more rows would mend.
    rough = _roughness(values) > max(allowed, 10 * _roughness(values.T) if values.shape[1] > 1 else 0)
    if halvings and (rough or is_cut):
        return [panel for half in halves for panel in _panels(stars, half, halvings - 1)]
    if (
        abs(span[0]) < _REACH / 2
        and max(_roughness(values), _roughness(values.T) if values.shape[1] > 1 else 0) > _JUMP
    ):
        raise refusal(
            "distribution", f"it jumps or kinks near E = {(stars.rim - q[0]) * stars.well.energy:.4g}; smooth it"
        )
    return [{"span": list(span), "widths": widths.tolist(), "logarithms": values.tolist()}]


def samples(function: Distribution, well: Well) -> dict[str, Any]:
    """The value of the key `distribution`."""
    stars = _outlined(_Stars(function, well))
    panels = [panel for x in range(-_REACH, _REACH, _WIDTH) for panel in _panels(stars, (x, x + _WIDTH), _HALVINGS)]
    if (
        not panels
        or panels[-1]["span"][1] < _REACH
        or any(a["span"][1] != b["span"][0] for a, b in itertools.pairwise(panels))
    ):
        raise refusal("distribution", f"it falls to zero for some energies; {_SMOOTH}")
    edge = min(stars.power(stars.on_radial_orbits), _STEEPEST[1])
    if edge < 0:
        raise refusal("distribution", f"it rises without bound at its edge, as the power {edge:.3g} of the energy")
    tails = [2 * (edge + 1 - stars.central) / 3]
    if not stars.stretch:
        tails.append(
            2 * min(stars.power(lambda q: stars.logarithm(q, np.minimum(1.0, stars.circular(q)))), _STEEPEST[1]) / 3
        )
    if not stars.rim and min(tails) <= 0:
        raise refusal("distribution", "it does not vanish at the escape energy, so its mass is infinite")
    outer = _radius(lambda r: well.potential(r) < stars.rim, np.zeros(1))
    return {
        "depth": stars.depth if math.isfinite(stars.depth) else None,
        "radius": float(outer[0]) if stars.rim else None,
        "anisotropy_radius": stars.stretch**-0.5 if stars.stretch else None,
        "central_anisotropy": stars.central,
        "edge_power": edge + 0.0,
        "tail_exponents": [] if stars.rim else tails,
        "panels": panels,
    }
