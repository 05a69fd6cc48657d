"""Halos that are given by a formula, clusters, and models of several components."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from ._models import Model

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ._keys import ClusterKeys, HaloKeys


class Zhao(Model):
    """ρ ∝ x^−γ (1 + x^α)^((γ − β)/α), where x = r/`scale`. `Model` lists the other keys."""

    def __init__(self, alpha: float, beta: float, gamma: float, **keys: "Unpack[HaloKeys]") -> None:
        super().__init__("zhao", alpha=alpha, beta=beta, gamma=gamma, **keys)


class Dehnen(Model):
    """ρ ∝ x^−γ (1 + x)^(γ − 4), where x = r/`scale`. `Model` lists the other keys."""

    def __init__(self, gamma: float, **keys: "Unpack[HaloKeys]") -> None:
        super().__init__("dehnen", gamma=gamma, **keys)


class Jaffe(Model):
    """ρ ∝ 1/[x² (1 + x)²], where x = r/`scale`. `Model` lists the other keys."""

    def __init__(self, **keys: "Unpack[HaloKeys]") -> None:
        super().__init__("jaffe", **keys)


class NFW(Model):
    """ρ ∝ 1/[x (1 + x)²], where x = r/`scale`. It needs a `cutoff_radius`, and `mass` is what is left after that."""

    def __init__(self, **keys: "Unpack[HaloKeys]") -> None:
        super().__init__("nfw", **keys)


class Einasto(Model):
    """ρ ∝ exp(−2x^α/α), where x = r/`scale`. `Model` lists the other keys."""

    def __init__(self, alpha: float, **keys: "Unpack[HaloKeys]") -> None:
        super().__init__("einasto", alpha=alpha, **keys)


class LoweredIsothermal(Model):
    """F ∝ exp(−L²/2r_a²σ²) e^y P(g, y) with y = (E_t − E)/σ², of central depth `w0` and outer `radius`.

    r_a is Michie's `anisotropy_radius`, in the units of `radius`. `Model` lists the other keys.
    """

    def __init__(self, w0: float, g: float, **keys: "Unpack[ClusterKeys]") -> None:
        super().__init__("lowered-isothermal", w0=w0, g=g, **keys)


class Woolley(Model):
    """The `LoweredIsothermal` model with g = 0."""

    def __init__(self, w0: float, **keys: "Unpack[ClusterKeys]") -> None:
        super().__init__("woolley", w0=w0, **keys)


class Wilson(Model):
    """The `LoweredIsothermal` model with g = 2."""

    def __init__(self, w0: float, **keys: "Unpack[ClusterKeys]") -> None:
        super().__init__("wilson", w0=w0, **keys)


class PointMass(Model):
    """A rigid point at the centre of a `Composite`."""

    def __init__(self, mass: float, *, name: str | None = None, G: float | None = None) -> None:
        super().__init__("point-mass", mass=mass, name=name, G=G)


class Composite(Model):
    """Several models in their common potential. The first that is not `rigid` sets the unit of frequency.

    A component is a model or a dict of its keys. A dict serves for one that is no equilibrium on its own.
    """

    def __init__(
        self, components: Iterable[Model | Mapping[str, Any]], *, G: float | None = None, softening: float | None = None
    ) -> None:
        super().__init__("composite", G=G, softening=softening, components=components)
