"""What the plots share. Matplotlib is imported only when one is drawn."""

import textwrap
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
# The size of the text of a title and of a legend in points, and the mean width of a character over that size.
_TITLE, _LEGEND, _CHARACTER = 10.0, 8.0, 0.62
# The program's colours from a negative to a positive value.
_DIVERGING = ["#08306b", "#2171b5", "#8cbede", "#fafafa", "#f7ac80", "#d04c26", "#730e10"]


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
        width = max(int(_points(ax)[0] / (_CHARACTER * _TITLE)), 20)
        ax.set_title(textwrap.fill(title, width, break_long_words=False, break_on_hyphens=False), fontsize=_TITLE)
    return ax


def _points(ax: "Axes") -> tuple[float, float]:
    """The width and the height of the axes in points."""
    box = ax.get_window_extent()
    return 72 * box.width / ax.figure.dpi, 72 * box.height / ax.figure.dpi


def with_legend(ax: "Axes") -> "Axes":
    """Puts a legend along the top of the axes, and extends them upwards so that it covers no data."""
    if not (labels := ax.get_legend_handles_labels()[1]):
        return ax
    (width, height), entry = _points(ax), _LEGEND * (_CHARACTER * max(map(len, labels)) + 3.5)
    columns = max(1, min(len(labels), int(0.9 * width / entry)))
    is_new = ax.get_legend() is None
    ax.legend(loc="upper center", ncols=columns, fontsize=_LEGEND, columnspacing=1.0, handlelength=1.6, framealpha=1)
    if is_new:
        share, scale = min(_LEGEND * (1.5 * -(-len(labels) // columns) + 1.5) / height, 0.5), ax.yaxis.get_transform()
        low, high = scale.transform(np.array(ax.get_ylim()))
        ax.set_ylim(top=scale.inverted().transform(np.array([low + (high - low) / (1 - share)]))[0], auto=None)
    return ax


def phase_colours() -> Any:
    """The program's colour map for a phase from −π to π."""
    from matplotlib.colors import ListedColormap

    phase = np.linspace(-np.pi, np.pi, 256)[:, None]
    levels = [150, 136, 140] + np.cos(phase) * [88, 100, 80] + np.sin(phase) * [72, -8, -82]
    return ListedColormap(np.clip(levels / 255, 0, 1))


def draw_field(ax: "Axes", x: Any, y: Any, values: Any, label: str, limit: float | None = None) -> "Axes":
    """Draws signed `values` on an even grid, indexed [y, x], in the program's colours."""
    from matplotlib.colors import LinearSegmentedColormap

    colours, limit = LinearSegmentedColormap.from_list("kalnajs", _DIVERGING), limit or np.abs(values).max() or 1.0
    extent = (x[0], x[-1], y[0], y[-1])
    image = ax.imshow(values, colours, vmin=-limit, vmax=limit, origin="lower", extent=extent, interpolation="bilinear")
    ax.figure.colorbar(image, cax=ax.inset_axes((1.04, 0, 0.05, 1)), label=label)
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
