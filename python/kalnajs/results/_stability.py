"""The result of `stability`."""

from collections.abc import Iterable

from .._records import Record
from ._base import Discretisation, Mode, Region, Rejected, Result


class Harmonic(Record):
    """The search of one `l`, or of one `m` of a disc. The fields that it shares with `ModesResult` mean the same.

    `strength` is the largest eigenvalue of Δ⁻¹ Re M along the least growth rate. A mode needs it to reach 1.
    """

    l: int | None
    m: int | None
    verdict: str
    least_growth_rate: float | None
    strength: float | None
    modes: list[Mode]
    rejected: list[Rejected]
    searched: list[Region]
    out_of_reach: list[Region]
    complete: bool
    shortfalls: list[str]
    notes: list[str]
    discretisation: Discretisation
    parity: str | None = None

    def __repr__(self) -> str:
        name = f"l = {self.l}" if self.m is None else f"m = {self.m}"
        name += f", {self.parity}" if self.parity else ""
        return f"<{name}: {self.verdict}{', NOT DONE' if self.shortfalls else ''}>"


class Fastest(Mode):
    """The `Mode` that grows fastest of all, with its `l` or `m`."""

    l: int | None = None
    m: int | None = None
    parity: str | None = None


class StabilityResult(Result):
    """One `verdict` for the whole model, its `fastest` mode, and the search of each of its `harmonics`.

    If it is `bounded`, higher harmonics are too weak to grow. If not, the verdict speaks only for those listed.
    """

    verdict: str
    least_growth_rate: float | None
    fastest: Fastest | None
    bounded: bool
    harmonics: list[Harmonic]

    def _lines(self) -> Iterable[str]:
        yield f"verdict: {self.verdict}" + ("" if self.bounded else ", for the harmonics listed")
        if self.fastest:
            yield f"fastest: {self.fastest!r}"
        yield from map(repr, self.harmonics)
