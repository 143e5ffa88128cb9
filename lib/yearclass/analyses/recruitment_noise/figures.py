"""Each stock's noise, and the typical values and priors by taxon."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from yearclass.figures.style import (
    BLUE,
    GREY,
    SKY,
    VERMILION,
    Plot,
    log_scale,
    panels,
    shorten,
)
from yearclass.tables.results import Results

LABELS = {"sigma": "SD of deviations in ln R, σ", "rho": "Lag-one autocorrelation, ρ"}
MOST_TAXA = 25


def draw(results: Results) -> Iterator[Plot]:
    stocks, taxa = results.table("noise_stocks"), results.table("noise_taxa")
    if len(stocks):
        yield _stocks(stocks, taxa[taxa["level"] == "overall"].set_index("quantity"))
    for level in ("family", "species"):
        if (taxa["level"] == level).any():
            yield _taxa(taxa, level)


def _stocks(stocks: pd.DataFrame, overall: pd.DataFrame) -> Plot:
    figure, (axes,) = panels(height=3.8)
    axes.scatter(stocks["own_rho"], stocks["own_sigma"], stocks["n"] / 3, GREY, alpha=0.5, lw=0)
    log_scale(axes, "y")
    axes.set(xlabel=LABELS["rho"], ylabel=LABELS["sigma"])
    caption = "Each entry's noise, from its own data alone. Larger points have more year classes."
    if len(overall) == len(LABELS):
        sigma, rho = overall.loc["sigma"], overall.loc["rho"]
        axes.hlines(sigma["typical"], rho["prior_low"], rho["prior_high"], VERMILION)
        axes.vlines(rho["typical"], sigma["prior_low"], sigma["prior_high"], VERMILION)
        caption += (
            " The lines cross at the pooled values, in which a much studied species counts for "
            "little more than any other, and span a new stock's 95% prediction intervals."
        )
    return Plot("stocks", figure, caption)


def _taxa(taxa: pd.DataFrame, level: str) -> Plot:
    own = taxa[taxa["level"] == level].sort_values("quantity", ascending=False, kind="stable")
    every = own.drop_duplicates("taxon")
    shown = every.nlargest(MOST_TAXA, "stocks").sort_values("typical")
    figure, axes = panels(1, 2, height=0.9 + 0.17 * len(shown), sharey=True)
    place = np.arange(len(shown))
    for (quantity, label), panel in zip(LABELS.items(), axes, strict=True):
        rows = own[own["quantity"] == quantity].set_index("taxon").reindex(shown["taxon"])
        panel.hlines(place, rows["prior_low"], rows["prior_high"], SKY, linewidth=0.8)
        panel.hlines(place, rows["typical_low"], rows["typical_high"], BLUE, linewidth=2.2)
        panel.plot(rows["typical"], place, "o", color=BLUE, markersize=4.5)
        for typical in taxa["typical"][taxa["level"].eq("overall") & taxa["quantity"].eq(quantity)]:
            panel.axvline(typical, color=VERMILION, linewidth=0.8, zorder=0)
        panel.set(xlabel=label, ylim=(-1, len(shown)))
    labels = [f"{shorten(it.taxon)} ({it.stocks})" for it in shown.itertuples()]
    axes[0].set_yticks(place, labels, fontsize=7)
    which = f", for the {len(shown)} with the most stocks" * (len(shown) < len(every))
    caption = (
        f"Recruitment noise by {level}{which}, with the number of stocks. Thick lines are 95% "
        "intervals of the typical value, and thin lines predict a new stock. The upright line is "
        "the overall value, towards which each is drawn."
    )
    return Plot(level, figure, caption)
