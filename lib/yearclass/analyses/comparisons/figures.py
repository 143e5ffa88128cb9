"""Figures of the `comparisons` analysis: one for each column."""

from collections.abc import Iterator
from textwrap import fill

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from yearclass.figures.style import BLUE, GREY, Plot, panels, shorten
from yearclass.numerics.intervals import critical_value
from yearclass.phrases import p_value
from yearclass.tables.results import Results

MOST_GROUPS = 12


def draw(results: Results) -> Iterator[Plot]:
    tests = _clustered(results.table("comparison_tests")).dropna(subset="p")
    groups = _clustered(results.table("comparison_groups"))
    stocks = results.table("comparison_stocks")
    for column, rows in tests.groupby("by"):
        own = stocks[stocks["by"] == column]
        if rows["kind"].iloc[0] == "slope":
            yield _slopes(column, rows, own)
        else:
            yield _groups(column, rows, own, groups[groups["by"] == column])


def _clustered(table: pd.DataFrame) -> pd.DataFrame:
    """With the numbers that allow for species in place of those that do not."""
    return table.assign(
        **table.filter(like="clustered_").rename(columns=lambda it: it.removeprefix("clustered_"))
    )


def _label(test: pd.Series) -> str:
    label = test["label"]
    # A symbol keeps its case.
    label = label[0].upper() + label[1:] if label[0].isascii() else label
    return fill(shorten(label, 60), 32)


def _grid(count: int, height: float, across: int = 3) -> tuple[Figure, list[Axes]]:
    across = 2 if count == 4 else min(count, across)
    down = -(-count // across)
    figure, axes = panels(down, across, height=down * height)
    for spare in axes[count:]:
        spare.remove()
    return figure, axes[:count]


def _title(test: pd.Series) -> str:
    return f"{test['k']:,} stocks, {p_value(test['p'])}"


def _dots(axes: Axes, x: pd.Series, y: pd.Series, se: pd.Series, tau2: float) -> None:
    weights = 1 / (se**2 + tau2)
    sizes = 2 + 12 * weights / weights.max()
    many = len(x) > 1000
    axes.scatter(x, y, sizes, GREY, alpha=0.15 if many else 0.4, linewidths=0, rasterized=many)


def _view(estimates: pd.Series, *also: float) -> tuple[float, float]:
    """Limits that leave out the wildest estimates, which carry next to no weight."""
    low, high = estimates.quantile([0.25, 0.75])
    near = estimates[estimates.between(low - 3 * (high - low), high + 3 * (high - low))]
    low, high = min(near.min(), *also), max(near.max(), *also)
    return low - 0.05 * (high - low), high + 0.05 * (high - low)


def _groups(column: str, tests: pd.DataFrame, stocks: pd.DataFrame, means: pd.DataFrame) -> Plot:
    largest = {
        response: pd.Index(rows.nlargest(MOST_GROUPS, "k")["group"]).sort_values()
        for response, rows in means.groupby("response")
    }
    figure, axes = _grid(len(tests), 1.2 + 0.17 * max(map(len, largest.values())), across=2)
    for panel, (_, test) in zip(axes, tests.iterrows(), strict=True):
        shown = largest[test["response"]]
        own, mean = (
            frame[(frame["response"] == test["response"]) & frame["group"].isin(shown)]
            for frame in (stocks, means)
        )
        panel.set(xlabel=_label(test), title=_title(test), ylim=(len(shown) - 0.4, -0.6))
        panel.set_yticks(range(len(shown)), [shorten(group, 22) for group in shown], fontsize=8)
        jitter = 0.4 * ((np.arange(len(own)) * 0.618) % 1 - 0.5)
        rows = shown.get_indexer(own["group"]) + jitter
        _dots(panel, own["estimate"], rows, own["se"], test["tau2"])
        half = mean["ci_high"] - mean["estimate"]
        panel.errorbar(mean["estimate"], shown.get_indexer(mean["group"]), xerr=half, fmt="o", ms=4)
        panel.axvline(0, color=GREY, linewidth=0.6, zorder=0)
        panel.set_xlim(_view(own["estimate"], mean["ci_low"].min(), mean["ci_high"].max()))
    cut = means.groupby("response").size().max() > MOST_GROUPS
    which = f" Each panel shows its {MOST_GROUPS} largest groups at most." * bool(cut)
    return Plot(
        column,
        figure,
        f"Means by {column} with 95% intervals, and the test that they are equal, allowing for "
        "species and unadjusted for other tests. Grey dots are stocks, sized by weight; far "
        f"outliers are off the scale.{which}",
    )


def _slopes(column: str, tests: pd.DataFrame, stocks: pd.DataFrame) -> Plot:
    figure, axes = _grid(len(tests), height=2.7)
    for panel, (_, test) in zip(axes, tests.iterrows(), strict=True):
        own = stocks[stocks["response"] == test["response"]]
        x = np.linspace(own["value"].min(), own["value"].max(), 50)
        line = test["at_centre"] + test["slope"] * (x - test["centre"])
        se = np.hypot(test["at_centre_se"], test["slope_se"] * (x - test["centre"]))
        half = critical_value(test["residual_df"]) * se
        _dots(panel, own["value"], own["estimate"], own["se"], test["tau2"])
        panel.fill_between(x, line - half, line + half, color=BLUE, alpha=0.2, linewidth=0)
        panel.plot(x, line, color=BLUE)
        panel.set(xlabel=shorten(column), ylabel=_label(test), title=_title(test))
        panel.set_ylim(_view(own["estimate"], (line - half).min(), (line + half).max()))
    return Plot(
        column,
        figure,
        f"Meta-regression on {column} with its 95% band, and the test of no slope, allowing for "
        "species and unadjusted for other tests. Grey dots are stocks, sized by weight; far "
        "outliers are off the scale.",
    )
