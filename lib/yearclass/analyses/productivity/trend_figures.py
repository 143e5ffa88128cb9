"""Standardized productivity through time, by a column of the stock table."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from yearclass.analyses.productivity.tables import NO_VALUE
from yearclass.figures.style import DIVERGING, FAINT, GREY, PALETTE, Plot, panels, shorten
from yearclass.phrases import counted

MOST_ROWS = 24
MERGED_ROWS = 12
FEWEST = 3  # stocks in a mean, unless its group has fewer
# The years shown run from the first to the last that have this share of the best year's stocks.
LEAST_COVER = 0.2


def trends_by(standardized: pd.DataFrame, values: pd.Series, groups: pd.DataFrame) -> Plot:
    column, every = (
        shorten(values.name),
        standardized.pivot(index="stock", columns="year", values="z"),
    )
    values = (
        values[every.index].replace([np.inf, -np.inf], np.nan).dropna().sort_values(kind="stable")
    )
    rows, meaning = _rows(values)
    grid = every.loc[rows.index]
    cover = grid.count()
    first, last = cover.index[cover >= LEAST_COVER * cover.max()][[0, -1]]
    by_row = grid.reindex(columns=range(first, last + 1)).groupby(rows, sort=False)
    cells = by_row.mean().where(by_row.count().ge(by_row.size().clip(upper=FEWEST), axis=0))

    tall = max(0.17 * len(cells), 1.2)
    figure, (top, below) = panels(2, 1, height=tall + 2.7, sharex=True, height_ratios=[tall, 1.6])
    extent = (first - 0.5, last + 0.5, -0.5, len(cells) - 0.5)
    image = top.imshow(
        cells, DIVERGING, aspect="auto", interpolation="none", origin="lower", extent=extent
    )
    image.set_clim(-2, 2)
    top.set(facecolor=FAINT, title=f"Productivity by {column}")
    top.set_yticks(range(len(cells)), [label for _, label in cells.index], fontsize=8)
    figure.colorbar(image, ax=top, label="Standard deviations", extend="both", aspect=8 * tall)
    groups = groups[(groups["group"] != NO_VALUE) & groups["year"].between(first, last)]
    caption = (
        f"Smoothed productivity, standardized within each stock. {meaning} Grey has too few "
        "data, and a stock that is best fitted as constant counts as zero. Below, the mean of "
        f"each group{_group_means(below, groups)}. Autocorrelated noise also moves these "
        "lines, so they describe and do not test."
    )
    if lacking := len(every) - len(values):
        caption += f" Left out: {counted(lacking, 'stock')} with no {column}."
    if cover.index[cover > 0][[0, -1]].tolist() != [first, last]:
        caption += " Years at either end that few stocks reach are cut."
    return Plot(f"trends_by_{values.name}", figure, caption)


def _rows(values: pd.Series) -> tuple[pd.Series, str]:
    """Each stock's row, as a key and a label, and what a row is. `values` are in order."""
    numeric = pd.api.types.is_any_real_numeric_dtype(values)
    written = values.map(lambda it: f"{it:.4g}" if numeric else shorten(it, 20))
    if len(values) <= MOST_ROWS:
        rows = [(stock, f"{shorten(stock, 20)} ({it})") for stock, it in written.items()]
        return pd.Series(rows, values.index), "A row is a stock."
    if numeric and values.nunique() > MOST_ROWS:
        keys = np.ceil(values.rank(pct=True) * MERGED_ROWS)
        low, high = (written.groupby(keys).transform(end) for end in ("first", "last"))
        written = low.where(low == high, low + " to " + high)
    else:
        keys = values[values.isin(values.value_counts().nlargest(MOST_ROWS).index)]
    sizes = keys.value_counts()
    rows = [(key, f"{written.at[stock]} ({sizes[key]})") for stock, key in keys.items()]
    largest = f", for the {len(sizes)} largest groups" * (len(keys) < len(values))
    meaning = f"A row is the mean of its stocks, whose number is in brackets{largest}."
    return pd.Series(rows, keys.index), meaning


def _group_means(axes: Axes, groups: pd.DataFrame) -> str:
    """Draws the largest groups, and says what it left out."""
    sizes = groups.groupby("group")["k"].max()
    kept = sizes.nlargest(len(PALETTE))
    fewest = groups["group"].map(sizes).clip(upper=FEWEST)
    rows = groups[groups["group"].isin(kept.index) & (groups["k"] >= fewest)]
    lines: list[Line2D] = []
    labels = []
    for group, line in rows.sort_values(["lowest", "group"]).groupby("group", sort=False):
        z = line.set_index("year")["z"].reindex(range(line["year"].min(), line["year"].max() + 1))
        lines += axes.plot(z.index, z, linestyle=("-", "--", "-.")[len(lines) % 3])
        labels.append(shorten(group, 20))
    axes.axhline(0, color=GREY, linewidth=0.6, zorder=0)
    axes.set(xlabel="Year class", ylabel="Mean of the group")
    axes.figure.legend(lines, labels, loc="outside lower center", ncols=min(len(lines), 4))
    largest = f", for the {len(kept)} largest of {len(sizes)}" if len(kept) < len(sizes) else ""
    return f", in years with data on all or at least three of its stocks{largest}"
