"""A forest plot for each pooled quantity."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from yearclass.figures.style import BLUE, GREY, VERMILION, Plot, panels, shorten
from yearclass.numerics.intervals import critical_value
from yearclass.tables.results import Results

MOST_NAMED = 50


def draw(results: Results) -> Iterator[Plot]:
    returned = results.table("custom_stocks").dropna(subset="se").groupby(["study", "quantity"])
    for _, pooled in results.table("custom_pooled").iterrows():
        rows = returned.get_group((pooled["study"], pooled["quantity"]))
        yield _forest(rows.sort_values("estimate", kind="stable"), pooled)


def _forest(rows: pd.DataFrame, pooled: pd.Series) -> Plot:
    named, place = len(rows) <= MOST_NAMED, np.arange(len(rows))
    figure, (axes,) = panels(height=1.1 + 0.15 * len(rows) if named else 4.5)
    half = critical_value() * rows["se"]
    low, high = rows["estimate"] - half, rows["estimate"] + half
    axes.hlines(place, low, high, GREY, linewidth=0.8 if named else 0.3, rasterized=not named)
    axes.plot(rows["estimate"], place, "o", color=BLUE, ms=3 if named else 1, rasterized=not named)
    axes.axvspan(pooled["ci_low"], pooled["ci_high"], color=VERMILION, alpha=0.18, linewidth=0)
    axes.axvline(pooled["estimate"], color=VERMILION, linewidth=1)
    caption = (
        f"{pooled['study']}: each stock's {pooled['quantity']}, with its 95% interval. The line "
        "and band are the pooled mean and its 95% interval."
    )
    if named:
        axes.set_yticks(place, [shorten(stock) for stock in rows["stock"]], fontsize=7)
    else:
        left, right = (
            min(low.quantile(0.02), pooled["ci_low"]),
            max(high.quantile(0.98), pooled["ci_high"]),
        )
        axes.set(xlim=(left, right), yticks=[], ylabel=f"{len(rows):,} stocks, in order")
        caption += " The furthest 2% on each side run off the scale."
    if pooled["k"] < len(rows):
        caption += " Every entry is drawn, but the mean counts a population once."
    axes.set(xlabel=shorten(pooled["quantity"], 60), ylim=(-1, len(rows)))
    return Plot(f"{pooled['study']}-{pooled['quantity']}", figure, caption)
