"""One look for every figure."""

from dataclasses import dataclass
from typing import Any

import matplotlib
import numpy as np
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.figure import Figure

# Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY = PALETTE = (
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#E69F00",
    "#CC79A7",
    "#56B4E9",
)
INK, GREY, FAINT = "#222222", "#777777", "#D9D9D9"
MARKERS = ("o", "s", "^", "D", "v", "P")
SEQUENTIAL, DIVERGING = "viridis", "RdBu_r"
PAGE_WIDTH = 7.2  # inches: two journal columns

RC: dict[Any, Any] = {
    # A stock may be called `$a_1`, so no text is parsed as maths. Labels use Unicode.
    "text.parse_math": False,
    "font.size": 8.5,
    "axes.titlesize": 9,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.prop_cycle": cycler(color=PALETTE),
    "lines.linewidth": 1.3,
    "lines.markersize": 3.5,
    "legend.frameon": False,
    "legend.fontsize": 8,
    "pdf.fonttype": 42,
}


@dataclass(frozen=True)
class Plot:
    """A figure, a name for its file (any text: it is made safe), and a caption of its own."""

    name: str
    figure: Figure
    caption: str


def panels(
    rows: int = 1, columns: int = 1, height: float = 3.2, width: float = PAGE_WIDTH, **shared: Any
) -> tuple[Figure, list[Axes]]:
    """A figure in the house style and its axes, row by row. `shared` goes to `subplots`."""
    matplotlib.rcParams.update(RC)
    figure = Figure(figsize=(width, height), layout="constrained")
    return figure, list(np.ravel(figure.subplots(rows, columns, squeeze=False, **shared)))


def log_scale(axes: Axes, which: str) -> None:
    """Make the "x" or "y" axis logarithmic, with plain numbers: Matplotlib's own are maths."""
    axes.set(**{f"{which}scale": "log"})
    axis = axes.xaxis if which == "x" else axes.yaxis

    def plain(value: float, _: float) -> str:
        return f"{value:,.0f}" if 1e4 <= value < 1e9 else f"{value:g}"

    def label_if_narrow(value: float, position: float) -> str:
        low, high = sorted(axis.get_view_interval())
        wanted = high < 5 * low or (high < 60 * low and f"{value:e}"[0] in "25")
        return plain(value, position) if wanted else ""

    axis.set_major_formatter(plain)
    axis.set_minor_formatter(label_if_narrow)


def shorten(label: object, most: int = 28) -> str:
    """A user's label, cut to fit an axis or a title."""
    text = " ".join(str(label).split())
    return text if len(text) <= most else text[: most - 1] + "…"


def band(
    axes: Axes, x: Any, mean: Any, low: Any, high: Any, colour: str = BLUE, **line: Any
) -> None:
    """A line, with its interval shaded."""
    axes.fill_between(x, low, high, color=colour, alpha=0.18, linewidth=0)
    axes.plot(x, mean, color=colour, **line)
