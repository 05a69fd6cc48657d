"""Discs."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ._errors import refusal
from ._frames import disc_rows, is_table
from ._models import Model
from ._settings import FilePath

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ._keys import DiscKeys, FiniteDiscKeys

Column = ArrayLike | Callable[[Any], Any] | None


class MestelDisc(Model):
    """A flat rotation curve of this `velocity`, with F ∝ L^q exp(−E/σ²) and σ² = v²/(q + 1).

    It needs an `inner_taper`, which lies at the radius `scale`. `TableDisc` lists the keys that every disc takes.
    """

    def __init__(
        self, q: float, *, velocity: float | None = None, scale: float | None = None, **keys: "Unpack[DiscKeys]"
    ) -> None:
        super().__init__("mestel-disc", q=q, velocity=velocity, scale=scale, **keys)


class IsochroneDisc(Model):
    """The isochrone's Φ, with Kalnajs's F of index `k`. His `retrograde` stars are there unless that is False."""

    def __init__(self, k: int, *, retrograde: bool | None = None, **keys: "Unpack[FiniteDiscKeys]") -> None:
        super().__init__("isochrone-disc", k=k, retrograde=retrograde, **keys)


class KuzminDisc(Model):
    """Σ ∝ (b² + r²)^(−3/2), where b is `scale`, with Kalnajs's F of index `k`."""

    def __init__(self, k: int, **keys: "Unpack[FiniteDiscKeys]") -> None:
        super().__init__("kuzmin-disc", k=k, **keys)


class MiyamotoDisc(Model):
    """Kuzmin's disc with Miyamoto's F of index `n`."""

    def __init__(self, n: int, **keys: "Unpack[FiniteDiscKeys]") -> None:
        super().__init__("miyamoto-disc", n=n, **keys)


class ExponentialDisc(Model):
    """Σ ∝ exp(−r/`scale`), with its own gravity in its plane, and Shu's F.

    σ_R gives `toomre_q` at every radius, or is `dispersion` × exp(−r/`dispersion_scale`). With neither it is the σ_z
    that holds up the `thickness`, over `dispersion_ratio`. `TableDisc` lists the keys that every disc takes.
    """

    def __init__(
        self,
        *,
        toomre_q: float | None = None,
        dispersion: float | None = None,
        dispersion_scale: float | None = None,
        dispersion_ratio: float | None = None,
        **keys: "Unpack[FiniteDiscKeys]",
    ) -> None:
        given = {name: value for name, value in locals().items() if name not in ("self", "__class__", "keys")}
        super().__init__("exponential-disc", **given, **keys)


class TableDisc(Model):
    """Your own disc, with Shu's F, from a `file`, from columns at `radii`, or from a pandas or astropy table.

    `velocities` is the circular speed of all the mass, `densities` the surface density of the disc, and `dispersions`
    its σ_R. Each is an array, one number, or a function that is called with one radius at a time. The keys of an
    `ExponentialDisc` may stand in place of the dispersions. A table goes in place of `radii`. Its columns, and those of
    a file, are found from their names, or chosen by a name or a number. The densities are multiplied by
    `mass_to_light`. A SPARC file needs no other key, and `sparc` gives its units and defaults to other rows.

    Every disc takes these keys:
        active_fraction: The share that responds.
        softening: Plummer's length, for the gravity of the perturbation.
        thickness: The h of exp(−|z|/h), which weakens that gravity too.
        match_profiles: Whether Shu's F is adjusted to give the Σ and σ_R that were asked for.
        inner_taper, inner_radius: ν and the guiding radius of L₀ in the factor 1/[1 + (L₀/L)^ν] on F.
        outer_taper, outer_radius: Likewise for 1/[1 + (L/L₁)^μ].
        truncation_radius: The stars that would pass it are rigid.
        groove_depth, groove_momentum, groove_width: d, L_g and w in the factor 1 − d w²/[(L − L_g)² + w²].
        retrograde_radius: The guiding radius of L_r, if the share ½ exp(−L/L_r) of the stars is retrograde.
    """

    def __init__(
        self,
        radii: Any = None,
        velocities: Column = None,
        densities: Column = None,
        dispersions: Column = None,
        *,
        toomre_q: float | None = None,
        file: FilePath | None = None,
        radius_column: str | int | None = None,
        velocity_column: str | int | None = None,
        density_column: str | int | None = None,
        dispersion_column: str | int | None = None,
        velocity_error_column: str | int | None = None,
        error_column: str | int | None = None,
        velocity_errors: Column = None,
        density_errors: Column = None,
        dispersion: float | None = None,
        dispersion_scale: float | None = None,
        dispersion_ratio: float | None = None,
        mass_to_light: float | None = None,
        sparc: bool | None = None,
        **keys: "Unpack[DiscKeys]",
    ) -> None:
        given = {name: value for name, value in locals().items() if name not in ("self", "__class__", "keys")}
        if is_table(radii):
            if any(given[name] is not None for name in ("file", "velocities", "densities")):
                raise refusal("model.radii", "a table holds all the columns; give no file or other columns beside it")
            chosen = {name: given.pop(name) for name in list(given) if name.endswith("_column")}
            rows = disc_rows(radii, chosen)
            given = rows | {name: value for name, value in given.items() if value is not None and name != "radii"}
        for name in given.keys() & {"velocities", "densities", "dispersions", "velocity_errors", "density_errors"}:
            given[name] = _sampled(given[name], given["radii"])
        super().__init__("table-disc", **given, **keys)


def _sampled(column: Column, radii: Any) -> Any:
    """A function or a constant as a list of values at `radii`."""
    if column is None or (not callable(column) and np.ndim(column) > 0):
        return column
    if np.ndim(radii) != 1:
        raise refusal("model.radii", "give an array of radii at which to sample the disc")
    return [column(r) if callable(column) else column for r in radii]
