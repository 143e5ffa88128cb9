"""Figures of the `productivity` analysis. They follow figures 4.1 to 4.4 of Minto (2011)."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from yearclass.database import Database
from yearclass.figures.stock_panels import MOST_PANELS, stock_panels, yearly_band
from yearclass.figures.style import (
    BLUE,
    DIVERGING,
    GREY,
    INK,
    PALETTE,
    VERMILION,
    Plot,
    panels,
    shorten,
)
from yearclass.tables.results import Results

# How many stocks stand for a database that has too many to draw.
EXAMPLES = 6
MOST_NAMED = 30
MOST_ROWS = 400
RIVALS = {"constant": "constant Ricker", "recent_mean": "recent mean"}


def draw(results: Results) -> Iterator[Plot]:
    changes = results.table("productivity_changes")
    if changes.empty:
        return
    yield _overview(changes, results.table("productivity_skill"))
    stocks = results.table("stocks")
    for column, groups in results.table("productivity_groups").groupby("by"):
        values = stocks.set_index("stock", drop=False)[column]
        yield _trends(results.table("productivity_standardized"), values, groups)

    shown, note = changes["stock"], ""
    if len(changes) > MOST_PANELS:
        shown = changes.nlargest(EXAMPLES, "ratio_beyond_noise")["stock"]
        note = (
            f" These are the {EXAMPLES} stocks with the clearest change, so they are not typical."
        )
    states = results.table("productivity_states", stocks=shown).query("model == 'level_a'")
    database = Database(stocks[stocks["stock"].isin(shown)], results.table("series", stocks=shown))
    by_stock = {}
    for stock, rows in states.groupby("stock"):
        pairs = database[stock].pairs()
        data = {"year": pairs.years, "spawners": pairs.spawners, "recruits": pairs.recruits}
        by_stock[stock] = rows.merge(pd.DataFrame(data), how="left")
    yield _states(by_stock, note)
    yield _depensation(by_stock, note)
    if managed := {stock: it for stock, it in by_stock.items() if it["s_msy"].notna().any()}:
        yield _reference_points(managed, note)


def _overview(changes: pd.DataFrame, skill: pd.DataFrame) -> Plot:
    rmse = skill.query("n > 0").pivot(index="stock", columns="method", values="rmse")
    rivals = RIVALS if len(rmse) else {}
    figure, (now, *others) = panels(1, 1 + len(rivals), height=2.5)
    now.hist(changes["p_below"], bins=10, range=(0, 1), edgecolor="white")
    now.set(title="Productivity now", xlabel="Probability below its mean", ylabel="Stocks")
    caption = "The probability that each stock's last year class was below its mean productivity."
    for axes, rival in zip(others, rivals, strict=True):
        doublings = np.log2(rmse["level_a"] / rmse[rival]).clip(-1, 1).dropna()
        axes.hist(doublings, bins=21, range=(-1.05, 1.05), edgecolor="white", linewidth=0.4)
        axes.axvline(0, color=INK, linewidth=0.8)
        axes.set_xticks(np.log2([0.5, 0.7, 1, 1.4, 2]), ["≤ 0.5", "0.7", "1", "1.4", "≥ 2"])
        axes.set(title=f"Against {rivals[rival]}", xlabel="Ratio of forecast errors")
    for axes in (now, *others):
        axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    if rivals:
        caption += (
            " Then, the time-varying model's root mean squared error in next-year forecasts of "
            "ln R, over that of each simpler method. Below 1, it forecast that stock better."
        )
    return Plot("overview", figure, caption)


def _trends(standardized: pd.DataFrame, values: pd.Series, groups: pd.DataFrame) -> Plot:
    column = shorten(values.name)
    grid = standardized.pivot(index="stock", columns="year", values="z")
    values = values[grid.index].dropna().sort_values(kind="stable")
    grid = grid.loc[values.index].dropna(axis=1, how="all")
    grid = grid.reindex(columns=range(grid.columns.min(), grid.columns.max() + 1))
    merged = -(-len(grid) // MOST_ROWS)
    cells = grid.groupby(np.arange(len(grid)) // merged).mean()
    figure, (stocks, means) = panels(2, 1, height=6, sharex=True, height_ratios=[1.9, 1])
    extent = (grid.columns[0] - 0.5, grid.columns[-1] + 0.5, -0.5, len(grid) - 0.5)
    image = stocks.imshow(
        cells, DIVERGING, aspect="auto", interpolation="nearest", origin="lower", extent=extent
    )
    image.set_clim(-2.5, 2.5)
    stocks.set(facecolor="#BBBBBB", title=f"Stocks, in order of {column}")
    figure.colorbar(image, ax=stocks, label="Standardized productivity", extend="both", aspect=30)
    labels = [f"{it:.4g}" if isinstance(it, float) else shorten(it, 18) for it in values]
    if len(values) <= MOST_NAMED:
        labels = [f"{shorten(it, 16)} ({at})" for it, at in zip(values.index, labels, strict=True)]
    count = len(values) if len(values) <= MOST_NAMED else 12
    rows = np.linspace(0, len(values) - 1, count).round().astype(int)
    stocks.set_yticks(rows, [labels[row] for row in rows], fontsize=7)
    caption = (
        f"Smoothed productivity, standardized within each stock, by {column}. Grey has no data, "
        "and a stock that is best fitted as constant is white throughout. "
        f"Below, the mean of each group{_group_means(means, groups)}."
    )
    if merged > 1:
        caption += f" Each row above is the mean of {merged} neighbouring stocks."
    return Plot(f"trends_by_{values.name}", figure, caption)


def _group_means(axes: Axes, groups: pd.DataFrame) -> str:
    """Draws the largest groups, and says what it left out."""
    sizes = groups.groupby("group")["k"].max()
    kept = sizes.nlargest(len(PALETTE))
    fewest = groups["group"].map(sizes).clip(upper=3)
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


def _states(by_stock: dict[str, pd.DataFrame], note: str) -> Plot:
    figure, axes = stock_panels(list(by_stock), each=2)
    for rows, left, right in zip(by_stock.values(), axes[::2], axes[1::2], strict=True):
        yearly_band(left, rows, "log_alpha", BLUE)
        fitted = rows["spawners"] * np.exp(rows["log_alpha"] - rows["beta"] * rows["spawners"])
        mean = rows["recruits"].mean()
        right.plot(rows["year"], rows["recruits"] / mean, "o", color=INK, markersize=2, mew=0)
        right.plot(rows["year"], fitted / mean, color=VERMILION, linewidth=1)
        left.set_ylabel("ln α")
        right.set(ylabel="R / mean", ylim=(0, None))
    figure.supxlabel("Year class", fontsize="medium")
    caption = (
        "For each stock, smoothed productivity with its 95% interval (left), and recruits as "
        "observed and as fitted (right). Where the fit passes through every point, the model has "
        "put all variation in productivity and none in noise."
    )
    return Plot("states", figure, caption + note)


def _depensation(by_stock: dict[str, pd.DataFrame], note: str) -> Plot:
    figure, axes = stock_panels(list(by_stock))
    for rows, panel in zip(by_stock.values(), axes, strict=True):
        share = rows["spawners"] / rows["spawners"].max()
        panel.plot(share, rows["log_alpha"], color=GREY, linewidth=0.5)
        panel.plot(share, rows["log_alpha"], "o", color=BLUE, markersize=2.5, mew=0)
        panel.plot(share.iloc[-1], rows["log_alpha"].iloc[-1], "D", color=VERMILION)
        panel.set_xticks([0, 0.5, 1])
        if np.ptp(rows["log_alpha"]) < 0.5:
            panel.set_ylim(rows["log_alpha"].mean() + np.array([-0.4, 0.4]))
    figure.supxlabel("Spawners, as a share of the stock's highest", fontsize="medium")
    figure.supylabel("ln α", fontsize="medium")
    caption = (
        "Productivity against spawners, joined in order of year and ending at the diamond. Low "
        "productivity at low spawners may be depensation, or may be what caused the decline."
    )
    return Plot("depensation", figure, caption + note)


def _reference_points(by_stock: dict[str, pd.DataFrame], note: str) -> Plot:
    figure, axes = stock_panels(list(by_stock))
    for rows, panel in zip(by_stock.values(), axes, strict=True):
        year, highest = rows["year"], rows["spawners"].max()
        panel.plot(year, rows["spawners"] / highest, color=INK, linewidth=0.7, label="Spawners")
        panel.plot(year, rows["s_msy"] / highest, color=BLUE, label="S_msy")
        panel.plot(year, rows["u_msy"], "--", color=VERMILION, linewidth=1, label="u_msy")
        panel.set_ylim(0, None)
    figure.legend(handles=list(axes[0].lines), loc="outside upper right", ncols=3)
    figure.supxlabel("Year class", fontsize="medium")
    figure.supylabel("Share", fontsize="medium")
    caption = (
        "Reference points of each year's curve. Spawners and S_msy are shares of the stock's "
        "highest spawners, and u_msy is a share of recruits. They break off in years when the "
        "stock could not replace itself. Stocks with no SPR or no density dependence have none."
    )
    return Plot("reference_points", figure, caption + note)
