"""What the plots share. Matplotlib is imported only when one is drawn."""

from collections.abc import Iterable
from itertools import cycle
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"]
_MARKERS = "os^Dv"
# A power law must leave under this share of the squared scatter that an exponential leaves, over this many points.
_CLEARLY = 0.25
_FEWEST = 4


def axes(ax: "Axes | None", xlabel: str, ylabel: str, title: str = "") -> "Axes":
    """`ax`, or the axes of a new figure, with these labels."""
    if ax is None:
        try:
            from matplotlib import pyplot
        except ImportError as error:
            raise ImportError("plots need Matplotlib; run `pip install matplotlib`") from error
        ax = pyplot.figure(layout="constrained").add_subplot()
    ax.set(xlabel=xlabel, ylabel=ylabel)
    if title and not ax.get_title():
        ax.set_title(title, fontsize="medium")
    return ax


def with_legend(ax: "Axes") -> "Axes":
    if ax.get_legend_handles_labels()[0]:
        ax.legend(fontsize="small")
    return ax


def is_power_law(points: Iterable[tuple[float, float]]) -> bool:
    """Whether ln y is clearly straighter against ln x than against x. Only points that a log scale can show count."""
    shown = [(x, y) for x, y in points if x > 0 and 0 < y < np.inf]
    if len({x for x, _ in shown}) < _FEWEST:
        return False
    x, y = np.transpose(shown)
    exponential, power = (
        np.var(np.log(y) - np.polyval(np.polyfit(u, np.log(y), 1), u)) for u in (x / x.max(), np.log(x))
    )
    return bool(power < _CLEARLY * exponential)


def draw_by_size(ax: "Axes", points: Iterable[tuple[str, int, float]]) -> None:
    """Draws (label, size, error) on a logarithmic scale, with one line for each label.

    The sizes are on one too if every line is a power law.
    """
    lines: dict[str, list[Any]] = {}
    for label, size, error in points:
        lines.setdefault(label, []).append((size, error))
    for (label, line), colour, marker in zip(lines.items(), cycle(COLOURS), cycle(_MARKERS)):
        ax.plot(*zip(*line, strict=True), color=colour, marker=marker, label=label)
    ax.set_yscale("log", nonpositive="mask")
    if lines and all(is_power_law(line) for line in lines.values()):
        ax.set_xscale("log")
    else:
        ax.locator_params(axis="x", integer=True)


def basis_label(basis: str, scale: float, scales: set[float]) -> str:
    """The name of a basis, with its scale if there are several."""
    return f"{basis}, scale {scale:g}" if len(scales) > 1 else basis
