"""The parts beneath the commands: bases and the response matrix."""

import json
import warnings
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core, _settings, _units
from ._arrays import Complexes, Reals, evaluate, numbers
from ._errors import NotDoneWarning, refusal
from ._models import Model, keys_of
from ._records import decode
from .results import Discretisation

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ._keys import SolverKeys


class Basis:
    """The first `size` potential-density pairs of a family, for the harmonic `l`, at a length `scale`.

    For any l, `type` is "clutton-brock", "hernquist-ostriker" or "bessel", whose scale is its outer radius. For l = 0
    it may also be "modified-clutton-brock", "even-power", "all-power", "even-power+clutton-brock" or "laguerre".
    The pairs obey ∇²Φ^α = ρ^α, with no 4π. Functions of r add a last axis for α.
    """

    def __init__(self, type: str, size: int, *, l: int = 0, scale: float = 1.0) -> None:
        sections = {"basis": {"type": type, "size": size, "scale": scale}, "perturbation": {"l": l}}
        checked = _settings.resolved(_settings.config(sections))
        keys = {**checked.get("basis", {}), **checked.get("perturbation", {})}
        if len(keys) < 4:
            raise refusal("basis", "nothing is chosen automatically here; give its type, size, l and scale")
        self.__setstate__(keys)

    @classmethod
    def disc(cls, size: int, *, m: int = 2, scale: float = 1.0, softening: float = 0.0) -> "Basis":
        """Clutton-Brock's pairs for a disc, under Plummer's `softening`. Its densities are 2πΣ, and `l` is m."""
        basis = cls("clutton-brock", size, l=m, scale=scale)
        basis.__setstate__({**basis._keys, "softening": float(softening)})
        return basis

    @property
    def type(self) -> str:
        """The family."""
        return str(self._keys["type"])

    @property
    def size(self) -> int:
        """The number of functions."""
        return int(self._keys["size"])

    @property
    def l(self) -> int:  # noqa: E743
        """The degree of the spherical harmonic."""
        return int(self._keys["l"])

    @property
    def scale(self) -> float:
        """The length scale."""
        return float(self._keys["scale"])

    def potentials(self, r: ArrayLike) -> Reals:
        """Φ^α(r)."""
        return self._elements(self._native.potentials, r)

    def derivatives(self, r: ArrayLike) -> Reals:
        """dΦ^α/dr."""
        return self._elements(self._native.derivatives, r)

    def densities(self, r: ArrayLike) -> Reals:
        """ρ^α(r)."""
        return self._elements(self._native.densities, r)

    def gram(self) -> Reals:
        """The Gram matrix Δ^αβ = −∫ Φ^α ρ^β r² dr."""
        return np.frombuffer(self._native.gram()).reshape(self.size, self.size).copy()

    def condition_number(self) -> float:
        """That of the Gram matrix. It is infinite if the matrix is singular to working precision."""
        return self._native.condition_number()

    def project(self, potential: Callable[[float], Any]) -> Reals:
        """The coefficients c of the best Σ c_α Φ^α for a smooth `potential`, in the norm of the Gram matrix."""
        coefficients = np.frombuffer(self._native.project(potential)).copy()
        if not np.isfinite(coefficients).all():
            raise refusal("potential", "it is not finite at some radius; give one that is, at every r > 0")
        return coefficients

    def fourier_coefficients(
        self, model: Model, pericentre: ArrayLike, apocentre: ArrayLike, n1: ArrayLike, n2: ArrayLike
    ) -> Reals:
        """W^α = (1/π) ∫₀^π Φ^α(r) cos[n1 θ1 + n2 (θ2 − φ)] dθ1 on the orbits of `model` with these turning points.

        The arguments broadcast, and one more axis runs over the functions. φ is the true angle in the orbit's plane.
        """
        radii = model._numbers("pericentre", pericentre), model._numbers("apocentre", apocentre)
        harmonics = numbers("n1", n1), numbers("n2", n2)
        if any((n != np.round(n)).any() for n in harmonics):
            raise refusal("n1", "give whole numbers for n1 and n2")

        def values(orbits: bytes) -> bytes:
            return model._native.fourier_coefficients(self._native, orbits)

        coefficients: Reals = evaluate(values, *radii, *harmonics, each=(self.size,))
        return coefficients

    def _elements(self, function: Callable[[bytes], bytes], r: ArrayLike) -> Reals:
        if _units.has_unit(r):
            raise refusal("r", "a basis has no units; give plain numbers, in the unit of its scale")
        values: Reals = evaluate(function, numbers("r", r, least=0.0), each=(self.size,))
        return values

    def __getstate__(self) -> dict[str, Any]:
        return self._keys

    def __setstate__(self, keys: dict[str, Any]) -> None:
        self._keys = keys
        vertical = (keys["softening"], keys.get("thicknesses", [])) if "softening" in keys else None
        self._native = _core.Basis(self.type, self.l, self.size, self.scale, vertical)

    def __repr__(self) -> str:
        return _settings.call_text("Basis", self._keys)


class Response:
    """The response matrix M(ω) of a model, over the region `re` × `im`.

    The orbit work is done once, here, at a resolution that suits roots known to `tolerance`. The orbits are turned into
    the complex plane, or filtered, if the region needs it. With no region they serve the frequencies well above the
    real axis and those in its gaps. The other keywords are those of `modes`.

    The functions take a number, or an array of any shape, and raise `OutOfReachError` where the response does not hold.
    Its grid of orbits is refined until the determinant settles. The basis, the harmonics and the roots are not
    verified: `modes` does that.
    """

    def __init__(
        self,
        model: Model,
        *,
        l: int = _settings.USUAL_L,
        m: int | None = None,
        re: ArrayLike | None = None,
        im: ArrayLike | None = None,
        tolerance: float | None = None,
        basis: str | None = None,
        size: int | None = None,
        scale: float | None = None,
        angle: float | None = None,
        harmonics: int | None = None,
        continuation: str | None = None,
        memory: float | None = None,
        **keys: "Unpack[SolverKeys]",
    ) -> None:
        keywords = {name: value for name, value in locals().items() if name not in ("self", "model")}
        self.__setstate__(_settings.resolved(_settings.from_keywords("response", keys_of(model), keywords)))
        if self.grid_change > 100 * self._sections.get("search", {}).get("tolerance", 1e-6):
            cause = f"the determinant still changes by {self.grid_change:.1e} with the grid of orbits"
            warnings.warn(f"{cause}; ask for a smaller region or a looser tolerance", NotDoneWarning, stacklevel=2)

    @property
    def discretisation(self) -> Discretisation:
        """The numerical choices."""
        return self._discretisation

    @property
    def grid_change(self) -> float:
        """The largest change of the determinant D on a coarser grid, over max(|D|, 1), at a few points.

        Where D is tiny even away from its roots, as in a cool disc, a smaller number takes the place of 1.
        """
        return self._native.grid_change()

    @property
    def basis(self) -> Basis:
        """The basis at its real scale. If the orbits are `turned`, M belongs to another, so use `project`."""
        used, (l, vertical) = self._discretisation, self._native.basis_keys()
        if vertical is None:
            return Basis(used.basis, used.size, l=l, scale=used.scale)
        basis = Basis.disc(used.size, m=l, scale=used.scale, softening=vertical[0])
        if any(vertical[1]):
            basis.__setstate__({**basis._keys, "thicknesses": vertical[1]})
        return basis

    @property
    def turned(self) -> bool:
        """Whether the orbits are turned into the complex plane, and with them the basis to which M belongs."""
        return self._native.is_turned()

    def project(self, potential: Callable[[Any], Any], omega: complex = 0.0) -> Complexes:
        """The coefficients c of ψ(r) that go with `matrix(omega)`. Only the sign of Re ω matters.

        If the orbits are `turned`, the function is called at complex radii, so write it with NumPy's functions. One
        that is not analytic there is refused.
        """
        side = float(self._frequencies(omega).real)
        return np.frombuffer(self._native.project(_continued(potential), side), dtype=complex).copy()

    def susceptibility(self, potential: Callable[[Any], Any], omega: ArrayLike, self_gravity: bool = True) -> Complexes:
        """χ(ω) = −4πG ∫ ψ δρ r² dr, where δρ is the response to ψ(r) exp(−iωt). It is right on any orbits.

        In a disc it is −2πG ∫ ψ δΣ r dr. With the c of `project` it is cᵀMc, to which `self_gravity` adds
        cᵀM(Δ − M)⁻¹Mc.
        """

        def values(omegas: bytes) -> bytes:
            return self._native.susceptibility(_continued(potential), omegas, self_gravity)

        result: Complexes = evaluate(values, self._frequencies(omega), dtype=complex)
        return result

    def reaches(self, omega: ArrayLike) -> NDArray[np.bool_]:
        """Whether the response holds at `omega`."""
        values: NDArray[np.bool_] = evaluate(self._native.reaches, self._frequencies(omega), dtype=bool)
        return values

    def matrix(self, omega: ArrayLike) -> Complexes:
        """M(ω), which is complex symmetric, on two more axes. A sphere's, but not a disc's, obeys M(−ω*) = M(ω)*.

        Use it with the coefficients of `project`. Those of `basis.project` are wrong if the orbits are `turned`.
        """
        each = (self._discretisation.size,) * 2
        values: Complexes = evaluate(self._native.matrix, self._frequencies(omega), each=each, dtype=complex)
        return values

    def determinant(self, omega: ArrayLike) -> Complexes:
        """det[Δ − M(ω)] / det Δ, where Δ is `basis.gram()`. One large array is far faster than many calls."""
        values: Complexes = evaluate(self._native.determinant, self._frequencies(omega), dtype=complex)
        return values

    def _frequencies(self, omega: ArrayLike) -> Complexes:
        physical = _units.is_physical(self._sections["model"])
        return numbers("omega", _units.strip("omega", omega, _units.FREQUENCY, physical), complex)

    def __getstate__(self) -> _settings.Sections:
        return self._sections

    def __setstate__(self, sections: _settings.Sections) -> None:
        self._sections = sections
        self._native = _core.Response(_settings.config(sections))
        self._discretisation = decode(Discretisation, json.loads(self._native.discretisation()))

    def __repr__(self) -> str:
        model = _settings.call_text("Model", self._sections["model"])
        orbits = "turned" if self.turned else "real"
        return f"<Response of {model}, l = {self.basis.l}, on {orbits} orbits: {self._discretisation}>"


def _continued(potential: Callable[[Any], Any]) -> Callable[[complex], Any]:
    """`potential`, with a refusal that explains itself where it takes no complex radius."""

    def call(r: complex) -> Any:
        try:
            return potential(r)
        except (TypeError, ValueError) as error:
            if not isinstance(r, complex):
                raise
            cause = f"the orbits of this response are turned, and this function takes no complex radius ({error})"
            remedy = "write it with NumPy, or ask for real orbits with `angle=0`"
            raise refusal("potential", f"{cause}; {remedy}") from error

    return call
