"""Figures with one small panel for each stock."""

from collections.abc import Sequence

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from yearclass.figures.style import band, panels, shorten
from yearclass.numerics.intervals import critical_value

MOST_PANELS = 16
TITLE_LETTERS = 90  # across the page


def stock_panels(stocks: Sequence[str], each: int = 1) -> tuple[Figure, list[Axes]]:
    """`each` axes for each stock, side by side, with its id over the first."""
    count = each * len(stocks)
    columns = min(count, 3 if each == 1 and count in (5, 6, 9) else 4)
    rows = -(-count // columns)
    figure, axes = panels(rows, columns, height=0.7 + 1.25 * rows)
    for spare in axes[count:]:
        spare.remove()
    for panel in axes[:count]:
        panel.tick_params(labelsize=7)
        panel.xaxis.set_major_locator(MaxNLocator(3, integer=True, steps=[1, 2, 5, 10]))
        panel.yaxis.set_major_locator(MaxNLocator(3, steps=[1, 2, 5, 10]))
    for stock, panel in zip(stocks, axes[::each], strict=False):
        panel.set_title(shorten(stock, TITLE_LETTERS // columns))
    return figure, axes[:count]


def yearly_band(axes: Axes, rows: pd.DataFrame, column: str, color: str, **line: str) -> None:
    """A column against year, with the 95% band from its `_se` column."""
    mean, half = rows[column], critical_value() * rows[f"{column}_se"]
    band(axes, rows["year"], mean, mean - half, mean + half, color, linewidth=1, **line)
