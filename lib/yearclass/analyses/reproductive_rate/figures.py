"""Figures of the `reproductive_rate` analysis."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from yearclass.figures.style import (
    BLUE,
    FAINT,
    GREY,
    SKY,
    VERMILION,
    Plot,
    log_scale,
    panels,
    shorten,
)
from yearclass.tables.results import Results

MOST_ROWS, FEWEST_CAPACITIES = 25, 5
RATE = "Maximum lifetime reproductive rate, Ricker α"


def draw(results: Results) -> Iterator[Plot]:
    stocks, taxa = (results.table(f"reproductive_rate_{name}") for name in ("stocks", "taxa"))
    if len(taxa):
        yield _taxa(taxa, results.table("steepness_priors"))
        yield _shrinkage(stocks)
    if stocks["capacity_per_km2"].count() >= FEWEST_CAPACITIES:
        yield _capacity(stocks.dropna(subset="capacity_per_km2"))


def _taxa(taxa: pd.DataFrame, priors: pd.DataFrame) -> Plot:
    taxa = taxa.merge(priors, "left", ["level", "taxon"], suffixes=("", "_steepness"))
    species = taxa[taxa["level"] == "species"]
    several = species[species["stocks"] > 1] if len(species) > MOST_ROWS else species
    shown = several.nlargest(MOST_ROWS, "stocks").sort_values("alpha", ascending=False)
    rows = pd.concat([shown, taxa[taxa["level"] == "overall"].assign(taxon="All species")])
    at = np.arange(len(rows))
    figure, (rate, prior) = panels(1, 2, 1.1 + 0.19 * len(rows), sharey=True, width_ratios=[2, 1])
    rate.hlines(at, rows["prior_alpha_low"], rows["prior_alpha_high"], color=SKY, linewidth=1)
    rate.hlines(at, rows["alpha_low"], rows["alpha_high"], color=BLUE, linewidth=2.5)
    rate.plot(rows["alpha"], at, "o", color="white", markeredgecolor=BLUE)
    rate.axvline(1, color=GREY, linewidth=0.6, zorder=0)
    log_scale(rate, "x")
    rate.set_xlabel(RATE)
    _label_rows(rate, rows["taxon"], rows["stocks"])
    prior.hlines(at, rows["prior_low"], rows["prior_high"], color=SKY, linewidth=1)
    prior.plot(rows["prior_mean"], at, "o", color=BLUE)
    prior.set(xlabel="Steepness of a new stock", xlim=(0.2, 1))
    which = (
        f" The {len(shown)} species with most stocks are shown."
        if 0 < len(shown) < len(species)
        else ""
    )
    return Plot(
        "species",
        figure,
        "Left: each species' Ricker rate with its 95% interval (thick) and the 95% prediction "
        "interval for an unassessed stock (thin). Right: the mean and 95% interval of that "
        f"stock's steepness under a Beverton-Holt curve. Stock counts are in brackets.{which}",
    )


def _label_rows(axes: Axes, names: pd.Series, counts: pd.Series) -> None:
    labels = [f"{shorten(name)} ({count})" for name, count in zip(names, counts, strict=True)]
    axes.set_yticks(range(len(labels)), labels, fontsize=8)
    axes.set_ylim(len(labels) - 0.3, -0.7)


def _shrinkage(stocks: pd.DataFrame) -> Plot:
    figure, (own, moved) = panels(1, 2, height=3)
    # A short, flat series can put its own intercept absurdly far out.
    stocks = stocks.assign(own=np.exp(stocks["own_log_alpha"].clip(-14, 14)))
    doubtful = stocks["flags"].str.contains("implausible_rate|unusual_rate", na=False)
    pooled = stocks.dropna(subset="alpha")
    own.plot(stocks["own"][~doubtful], stocks["own_log_alpha_se"][~doubtful], "o", alpha=0.5, mew=0)
    if doubtful.any():
        flagged = stocks[doubtful]
        own.plot(
            flagged["own"], flagged["own_log_alpha_se"], "x", color=VERMILION, label="Check units"
        )
        own.legend(frameon=True)
    own.set(xlabel="α from the stock alone", ylabel="Standard error of ln α")
    ends = [pooled["own"].min(), pooled["own"].max()]
    moved.plot(ends, ends, color=FAINT)
    moved.plot(pooled["own"], pooled["alpha"], "o", color=BLUE, alpha=0.5, mew=0)
    moved.set(xlabel="α from the stock alone", ylabel="α from the mixed model")
    for axes, which in ((own, "x"), (own, "y"), (moved, "x"), (moved, "y")):
        log_scale(axes, which)
    return Plot(
        "stocks",
        figure,
        "Left: each stock's own rate and its precision, with crosses for implausible or unusual "
        "rates. Right: how far pooling moves each stock; on the grey line it does not.",
    )


def _capacity(stocks: pd.DataFrame) -> Plot:
    unit = stocks["unit"].mode().iloc[0]
    stocks = stocks[stocks["unit"] == unit].fillna({"species": "Unknown species"})
    unit = unit.replace("km2", "km²")
    species = stocks.groupby("species")["capacity_per_km2"].agg(["median", "size"])
    species = species.nlargest(MOST_ROWS, "size").sort_values("median", ascending=False)
    rows = species.index.get_indexer(stocks["species"])
    figure, (axes,) = panels(height=1 + 0.2 * len(species))
    axes.plot(stocks["capacity_per_km2"][rows >= 0], rows[rows >= 0], "o", alpha=0.5, mew=0, ms=5)
    axes.plot(species["median"], range(len(species)), "|", color=VERMILION, ms=10, mew=1.5)
    log_scale(axes, "x")
    axes.set_xlabel(f"Unfished spawners ({unit})")
    _label_rows(axes, species.index.to_series(), species["size"])
    return Plot(
        "capacity",
        figure,
        f"Carrying capacity of the stocks measured in {unit}, with each species' median (bar), "
        f"for up to {MOST_ROWS} species.",
    )
