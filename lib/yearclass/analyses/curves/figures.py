"""Figures of the `curves` analysis."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from yearclass.analyses.curves.tables import MODEL_NAMES, fit_name
from yearclass.figures.style import BLUE, FAINT, GREY, INK, Plot, panels
from yearclass.tables.results import Results


def draw(results: Results) -> Iterator[Plot]:
    fits = results.table("curves").query("status == 'ok'")
    if len(fits) > fits["stock"].nunique():
        yield _support(fits)
    paired = fits[fits["errors"] == fits["errors"].max()].pivot(
        index="stock", columns="model", values=["steepness", "u_msy", "s_msy"]
    )
    if {("s_msy", "ricker"), ("s_msy", "beverton_holt")} <= set(paired.columns):
        paired = paired.dropna(subset=[("s_msy", "ricker"), ("s_msy", "beverton_holt")])
        if len(paired):
            yield _reference_points(paired)


def _support(fits: pd.DataFrame) -> Plot:
    fits = fits.assign(
        gain=fits["lfo_score"] - fits.groupby("stock")["lfo_score"].transform("median")
    )
    order = list(MODEL_NAMES)
    groups = sorted(fits.groupby(["model", "errors"]), key=lambda it: order.index(it[0][0]))
    figure, (weights, scores) = panels(1, 2, height=1.1 + 0.3 * len(groups), sharey=True)
    _spread(weights, [group["weight"] for _, group in groups])
    _spread(scores, [group["gain"].dropna() for _, group in groups])
    weights.set(xlabel="AICc weight", title="Fit", xlim=(-0.02, 1.02))
    weights.set_yticks(range(len(groups)), [fit_name(*key) for key, _ in groups])
    weights.invert_yaxis()
    scores.axvline(0, color=GREY, linewidth=0.6, zorder=0)
    scores.set(xlabel="Log score per year, less the stock's median", title="Forecast")
    scores.set_visible(bool(fits["gain"].notna().any()))
    return Plot(
        "support",
        figure,
        f"Support for each curve across {fits['stock'].nunique():,} stocks: the median, the middle "
        "half and the middle 80% of stocks. Further right is better.",
    )


def _spread(axes: Axes, samples: list[pd.Series]) -> None:
    quantiles = np.array([sample.quantile([0.1, 0.25, 0.5, 0.75, 0.9]) for sample in samples]).T
    rows = np.arange(len(samples))
    axes.hlines(rows, quantiles[0], quantiles[4], color=BLUE, linewidth=1)
    axes.hlines(rows, quantiles[1], quantiles[3], color=BLUE, linewidth=5)
    axes.plot(quantiles[2], rows, "o", color="white", markeredgecolor=INK, markersize=5)


def _reference_points(paired: pd.DataFrame) -> Plot:
    figure, (steepness, harvest, spawners) = panels(1, 3, height=2.6)
    for axes, name, title in (
        (steepness, "steepness", "Steepness"),
        (harvest, "u_msy", "Harvest rate at MSY"),
    ):
        axes.axline((0.5, 0.5), slope=1, color=FAINT, zorder=0)
        axes.plot(paired[name, "ricker"], paired[name, "beverton_holt"], "o", alpha=0.5, mew=0)
        axes.set(title=title, xlabel="Ricker", ylabel="Beverton-Holt", ylim=(0, 1.02))
    steepness.set_xlim(0, 1.05 * np.clip(paired["steepness", "ricker"].max(), 1, 4))
    harvest.set_xlim(0, 1.02)
    doublings = np.log2(paired["s_msy", "beverton_holt"] / paired["s_msy", "ricker"])
    spawners.hist(doublings.clip(-3, 3), bins=25, range=(-3.125, 3.125))
    spawners.set_xticks([-3, -1, 0, 1, 3], ["≤ 1/8", "1/2", "1", "2", "≥ 8"])
    spawners.yaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    spawners.set(title="Spawners at MSY", xlabel="Beverton-Holt ÷ Ricker", ylabel="Stocks")
    return Plot(
        "reference_points",
        figure,
        f"How reference points depend on the curve, for the {len(paired):,} stocks that have them "
        "under both. Grey lines mark agreement. Ricker steepness can pass 1, and is drawn up to 4.",
    )
