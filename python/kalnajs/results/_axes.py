"""What the plots share. Matplotlib is imported only when one is drawn."""

from collections.abc import Iterable
from itertools import cycle
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"]
_MARKERS = "os^Dv"


def axes(ax: "Axes | None", xlabel: str, ylabel: str) -> "Axes":
    """`ax`, or the axes of a new figure, with these labels."""
    if ax is None:
        try:
            from matplotlib import pyplot
        except ImportError as error:
            raise ImportError("plots need Matplotlib; run `pip install matplotlib`") from error
        ax = pyplot.figure(layout="constrained").add_subplot()
    ax.set(xlabel=xlabel, ylabel=ylabel)
    return ax


def with_legend(ax: "Axes") -> "Axes":
    if ax.get_legend_handles_labels()[0]:
        ax.legend(fontsize="small")
    return ax


def draw_by_size(ax: "Axes", points: Iterable[tuple[str, int, float]]) -> None:
    """Draws (label, size, error) on a logarithmic scale, with one line for each label."""
    lines: dict[str, list[Any]] = {}
    for label, size, error in points:
        lines.setdefault(label, []).append((size, error))
    for (label, line), colour, marker in zip(lines.items(), cycle(COLOURS), cycle(_MARKERS)):
        ax.plot(*zip(*line, strict=True), color=colour, marker=marker, label=label)
    ax.set_yscale("log", nonpositive="mask")
    ax.locator_params(axis="x", integer=True)


def basis_label(basis: str, scale: float, scales: set[float]) -> str:
    """The name of a basis, with its scale if there are several."""
    return f"{basis}, scale {scale:g}" if len(scales) > 1 else basis
