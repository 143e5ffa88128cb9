"""Figures of the `productivity` analysis. They follow figures 4.1 to 4.4 of Minto (2011)."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator

from yearclass.analyses.productivity.counted import pooled_rows
from yearclass.analyses.productivity.trend_figures import trends_by
from yearclass.database import Database
from yearclass.figures.stock_panels import MOST_PANELS, stock_panels, yearly_band
from yearclass.figures.style import (
    BLUE,
    GREY,
    INK,
    VERMILION,
    Plot,
    panels,
)
from yearclass.pooling.chance import MOST_FALSE_ALARMS
from yearclass.tables.findings import LEVEL
from yearclass.tables.results import Results

# How many stocks stand for a database that has too many to draw.
EXAMPLES = 4
RIVALS = {"constant": "constant Ricker", "recent_mean": "recent mean"}


def draw(results: Results) -> Iterator[Plot]:
    changes = pooled_rows(results, "productivity_changes")
    if changes.empty:
        return
    yield _change(changes)
    yield _overview(changes, pooled_rows(results, "productivity_skill"))
    stocks = results.table("stocks")
    for column, groups in results.table("productivity_groups").groupby("by"):
        values = stocks.set_index("stock", drop=False)[column]
        yield trends_by(pooled_rows(results, "productivity_standardized"), values, groups)

    shown, note = changes["stock"], ""
    if len(changes) > MOST_PANELS:
        shown = changes.nlargest(EXAMPLES, "ratio_beyond_noise")["stock"]
        note = (
            f" These stocks are among the {EXAMPLES} with the clearest change, so are not typical."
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


def _change(changes: pd.DataFrame) -> Plot:
    figure, (tests, power) = panels(1, 2, height=2.5)
    # Above a half, p is mostly exactly 1: the best fit is constant.
    edges = np.linspace(0, 0.5, 11)
    shares = pd.cut(changes["p_beyond_noise"], edges).value_counts(sort=False) / len(changes)
    colours = [VERMILION, *[BLUE] * (len(shares) - 1)]
    tests.bar(edges[:-1], 100 * shares, 0.95 * LEVEL, align="edge", color=colours)
    tests.axhspan(100 * LEVEL, 100 * MOST_FALSE_ALARMS, color=INK, alpha=0.15, linewidth=0)
    tests.set(title="Tests of change", xlabel="p", ylabel="Stocks, %")
    crowded = len(changes) > 300
    power.plot(
        changes["n"],
        100 * changes["power"],
        "o",
        mew=0,
        alpha=0.3 if crowded else 0.7,
        rasterized=crowded,
    )
    power.set(title="Their power", xlabel="Year classes", ylabel="Halvings found, %", ylim=(0, 103))
    caption = (
        "Left, each stock's test of change beyond autocorrelated noise, for p up to 0.5. The first "
        "bar is the stocks in which change was detected, and the grey band is what false alarms "
        "would give it on average. Right, how often each stock's test would at best find a halving "
        "of productivity midway through its years."
    )
    return Plot("change", figure, caption)


def _overview(changes: pd.DataFrame, skill: pd.DataFrame) -> Plot:
    rmse = skill.query("n > 0").pivot(index="stock", columns="method", values="rmse")
    rivals = RIVALS if len(rmse) else {}
    figure, (now, *others) = panels(1, 1 + len(rivals), height=2.5)
    now.hist(changes["p_below"], bins=10, range=(0, 1), edgecolor="white")
    now.set(title="Final productivity", xlabel="Probability below its mean", ylabel="Stocks")
    caption = (
        "The probability, under a Ricker curve with independent noise, that each stock's last year "
        "class was below its mean productivity."
    )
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
        "put all variation in productivity and none in noise. Autocorrelated noise alone can move "
        "the line."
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
        panel.plot(year, rows["s_msy"] / highest, color=BLUE, label="Spawners at MSY")
        panel.plot(
            year, rows["u_msy"], "--", color=VERMILION, linewidth=1, label="Harvest rate at MSY"
        )
        panel.set_ylim(0, None)
    figure.legend(handles=list(axes[0].lines), loc="outside upper right", ncols=3)
    figure.supxlabel("Year class", fontsize="medium")
    figure.supylabel("Share", fontsize="medium")
    caption = (
        "Reference points of each year's curve, at maximum sustainable yield (MSY). Spawners are "
        "shares of the stock's highest, and the harvest rate is a share of recruits over their "
        "lives. They break off in years when the stock could not replace itself. Stocks with no "
        "SPR or no density dependence have none."
    )
    return Plot("reference_points", figure, caption + note)
