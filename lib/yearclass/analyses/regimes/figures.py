"""The clearest shifts, when shifts happened, and the classes."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator

from yearclass.figures.stock_panels import MOST_PANELS, stock_panels
from yearclass.figures.style import BLUE, FAINT, GREEN, GREY, VERMILION, Plot, band, panels
from yearclass.tables.results import Results

CLASSES = {"environment": (BLUE, "o"), "unclear": (GREY, "s"), "spawners": (GREEN, "^")}


def draw(results: Results) -> Iterator[Plot]:
    stocks = results.table("regime_stocks")
    if stocks.empty:
        return
    counted = stocks[stocks["counted"]]
    regimes = results.table("regimes").query("series == 'productivity'")
    found, named = (regimes[regimes["dates"] == it] for it in ("found", "named"))
    if len(shifted := counted[counted["shifts"] > 0]):
        yield _levels(results, shifted, found, "p_shift")
        yield _dates(found[found["stock"].isin(counted["stock"])])
    if len(named):
        yield _levels(results, stocks.dropna(subset="p_named"), named, "p_named")
    yield _classes(counted)


def _levels(results: Results, stocks: pd.DataFrame, regimes: pd.DataFrame, p: str) -> Plot:
    ranked = stocks.sort_values([p, "likelihood_ratio", "stock"], ascending=[True, False, True])
    shown = ranked["stock"].head(MOST_PANELS).tolist()
    series = results.table("series", stocks=shown)
    series = series[series["set_aside"].isna()]
    figure, axes = stock_panels(shown)
    for stock, panel in zip(shown, axes, strict=True):
        own, rows = regimes[regimes["stock"] == stock], series[series["stock"] == stock]
        ratio = rows["recruits_std"] / rows["spawners_std"]
        ratio = ratio if ratio.notna().any() else rows["recruits"] / rows["spawners"]
        productivity = np.log(ratio) + own["beta"].iloc[0] * rows["spawners_std"]
        panel.plot(rows["year"], productivity, "o", color=GREY, markersize=1.8)
        for it in own.itertuples():
            years = [it.first_year - 0.5, it.last_year + 0.5]
            band(panel, years, [it.level] * 2, it.level_low, it.level_high)
            if pd.notna(it.first_year_low):
                ends = it.first_year_low - 1, it.first_year_high
                panel.axvspan(*ends, color=VERMILION, alpha=0.15, linewidth=0)
    figure.supxlabel("Year class", fontsize="medium")
    figure.supylabel("ln(R/S) + βS", fontsize="medium")
    dates = regimes["dates"].iloc[0]
    which = f", in the clearest {len(shown)} of {len(stocks):,} stocks" * (len(shown) < len(stocks))
    caption = (
        f"Regimes of productivity at the dates that were {dates}{which}. Points are year classes, "
        "with density dependence taken out. Lines are each regime's ln alpha, with its 95% "
        "interval. Levels cannot be compared between stocks that lack an SPR."
    )
    caption += " Upright bands are the 95% ranges of the dates." * (dates == "found")
    return Plot(f"regimes-{dates}", figure, caption)


def _dates(regimes: pd.DataFrame) -> Plot:
    figure, (above, below) = panels(2, height=3.8, sharex=True, height_ratios=[3, 1])
    shifts = regimes.dropna(subset="step")
    for sign, colour, label in ((1, BLUE, "Rises"), (-1, VERMILION, "Falls")):
        counts = shifts["first_year"][sign * shifts["step"] > 0].value_counts()
        if len(counts):
            above.bar(counts.index, sign * counts, color=colour, label=label)
    above.axhline(0, color=GREY, linewidth=0.6)
    above.yaxis.set_major_locator(MaxNLocator(integer=True))
    above.yaxis.set_major_formatter(lambda count, _: f"{abs(count):g}")
    above.set(ylabel="Shifts")
    figure.legend(loc="outside upper right", ncols=2)
    first, last = (regimes[it].to_numpy(int) for it in ("first_year", "last_year"))
    years = np.arange(max(first.min(), shifts["first_year"].min() - 20), last.max() + 1)
    watched = ((first[:, None] <= years) & (years <= last[:, None])).sum(axis=0)
    below.fill_between(years, watched, step="mid", color=FAINT)
    below.set(xlabel="First year class of the new regime", ylabel="Stocks")
    below.xaxis.set_major_locator(MaxNLocator(integer=True))
    caption = (
        "When the detected shifts in productivity happened, above the number of stocks whose "
        "series span each year. Shifts are most easily found in the middle of a series, so they "
        "gather there even if they are unrelated."
    )
    return Plot("shift-dates", figure, caption)


def _classes(stocks: pd.DataFrame) -> Plot:
    figure, (axes,) = panels()
    for driver, (colour, marker) in CLASSES.items():
        rows = stocks[stocks["driver"] == driver]
        label = f"{driver} ({len(rows):,})"
        axes.plot(rows["n"], rows["correlation"], marker, color=colour, alpha=0.7, label=label)
    axes.axhline(0, color=GREY, linewidth=0.6)
    axes.set(xlabel="Year classes", ylabel="Rank correlation of recruits and spawners")
    figure.legend(loc="outside upper right", ncols=3)
    caption = (
        "Each stock's class, by the rule of Sellinger, Szuwalski and Punt (2024). A stock is "
        "unclear where spawners follow earlier recruits at least as closely as recruits follow "
        "spawners. A short series needs a higher correlation to leave the environment class."
    )
    return Plot("driver-classes", figure, caption)
