"""Figures of survival variability."""

from collections.abc import Hashable, Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.lines import Line2D

from yearclass.analyses.variability.tables import CLUSTERED, CURVE_NAMES, SERIAL
from yearclass.analyses.variability.theory_figures import theory
from yearclass.figures.style import (
    BLUE,
    FAINT,
    GREY,
    INK,
    VERMILION,
    Plot,
    panels,
    shorten,
)
from yearclass.numerics.intervals import critical_value
from yearclass.tables.results import Results

Row = dict[Hashable, Any]

MOST_SPECIES = 25
# Beyond this many points, a vector file is slow to write and to open.
MOST_VECTOR_POINTS = 1500


def draw(results: Results) -> Iterator[Plot]:
    pooled = results.table("variability_pooled").query("status == 'ok'")
    for pool in pooled[pooled["method"] == CLUSTERED].to_dict("records"):
        replicates = _serial(results.table("variability_null_replicates"))
        if len(replicates):
            yield _null(pool, replicates["estimate"])
            yield _predicted(pool)
        in_pool = _serial(results.table("variability_stocks"))
        yield _funnel(in_pool.merge(results.table("variability_fits")), pool)
    by_species = pooled.query("method == 'species_mixed_then_reml' and estimator == 'ml'")
    if len(by_species):
        yield _forest(by_species)
    yield theory()


def _serial(table: pd.DataFrame) -> pd.DataFrame:
    return table[table["estimator"] == SERIAL["estimator"]]


def _forest(pooled: pd.DataFrame) -> Plot:
    overall, species = pooled[pooled["basis"].isna()], pooled.dropna(subset="basis")
    counts = species.groupby("group")["k"].max()
    shown = counts.nlargest(MOST_SPECIES).index
    ricker = species.query("model == 'ricker'").set_index("group")["estimate"]
    order = ricker.reindex(shown).sort_values(kind="stable").index
    species = species[species["group"].isin(shown)]
    species = species.assign(row=order.get_indexer(pd.Index(species["group"])))
    bottom = len(order) + 0.6
    # A few wild estimates should not squeeze the rest: they become arrows at the edge.
    low = np.min([species["ci_low"].quantile(0.04), *overall["pi_low"], 0]) - 0.5
    high = np.max([species["ci_high"].quantile(0.96), *overall["pi_high"], 0]) + 0.5

    curves = {model: name for model, name in CURVE_NAMES.items() if model in set(pooled["model"])}
    figure, axes = panels(1, len(curves), height=1.5 + 0.16 * len(order), sharex=True, sharey=True)
    for axis, (model, title) in zip(axes, curves.items(), strict=True):
        axis.axvline(0, color=GREY, linewidth=0.7)
        for basis, rows in species[species["model"] == model].groupby("basis"):
            colour, face = (BLUE, BLUE) if basis == "mixed" else (INK, "white")
            axis.hlines(rows["row"], rows["ci_low"], rows["ci_high"], colour, linewidth=0.8)
            axis.plot(rows["estimate"], rows["row"], "o", color=colour, markerfacecolor=face)
            for edge, arrow, side in ((low, "<", np.less), (high, ">", np.greater)):
                for row in rows["row"][side(rows["estimate"], edge)]:
                    axis.plot(edge, row, arrow, color=colour, clip_on=False)
        for pool in overall[overall["model"] == model].to_dict("records"):
            axis.axvspan(pool["ci_low"], pool["ci_high"], color=VERMILION, alpha=0.13, linewidth=0)
            axis.hlines(bottom, pool["pi_low"], pool["pi_high"], VERMILION, linewidth=0.8)
            corners = [pool["ci_low"], pool["estimate"], pool["ci_high"], pool["estimate"]]
            axis.fill(corners, bottom + np.array([0, 0.45, 0, -0.45]), color=VERMILION)
        axis.set(title=title, xlabel="η₁ by the thesis's method")
        axis.tick_params(axis="y", length=0)
        axis.spines["left"].set_visible(False)
    for axis in axes[1:]:
        axis.yaxis.set_visible(False)
    labels = [f"{shorten(name, 30)} ({counts[name]})" for name in order]
    axes[0].set_yticks([*range(len(order)), bottom], [*labels, "Overall"], size=8, style="italic")
    axes[0].get_yticklabels()[-1].set(style="normal", weight="bold")
    axes[0].set_ylim(bottom + 1, -1)
    axes[0].set_xlim(low, high)
    keys = {
        "Mixed effects": Line2D([], [], color=BLUE, marker="o"),
        "Weighted mean": Line2D([], [], color=INK, marker="o", markerfacecolor="white"),
        "Overall": Line2D([], [], color=VERMILION, marker="D"),
    }
    figure.legend(keys.values(), keys.keys(), loc="outside lower center", ncols=3)
    cut = f" The {len(shown)} species with most stocks are shown, of {len(counts)}."
    return Plot(
        "species",
        figure,
        "η₁ by species as the thesis estimates it, by maximum likelihood with independent errors, "
        "with 95% intervals and numbers of stocks. These estimates tend to be too low and their "
        "intervals too narrow, so the finding does not rest on them. The diamond is the overall "
        "interval, and its line the prediction interval for a new species. An arrow is an estimate "
        "off the scale." + (cut if len(shown) < len(counts) else ""),
    )


def _funnel(fits: pd.DataFrame, pool: Row) -> Plot:
    figure, (axis,) = panels(1, 1)
    errors = np.linspace(0, 1.05 * fits["eta1_se"].max(), 50)
    sampling = critical_value() * errors
    total = critical_value() * np.sqrt(errors**2 + pool["tau2"])
    centre, crowded = pool["estimate"], len(fits) > MOST_VECTOR_POINTS
    axis.fill_betweenx(errors, centre - sampling, centre + sampling, color=FAINT)
    axis.plot(centre + np.outer(total, [-1, 1]), errors, ":", color=INK, linewidth=0.9)
    axis.axvline(0, color=GREY, linewidth=0.7)
    axis.axvline(centre, color=INK, linewidth=0.9)
    axis.scatter(
        fits["eta1"],
        fits["eta1_se"],
        s=3 if crowded else 9,
        color=BLUE,
        alpha=0.3 if crowded else 0.7,
        linewidths=0,
        rasterized=crowded,
        zorder=3,
    )
    axis.set(xlabel="η₁", ylim=(errors[-1], 0), ylabel="Standard error")
    return Plot(
        "funnel",
        figure,
        f"η₁ against its standard error, for each of the {len(fits):,} stocks in the pool. The "
        "black line is their mean. Sampling error alone would keep about 95% of stocks in the grey "
        "funnel; the dotted lines add the variance between species and stocks.",
    )


def _predicted(pool: Row) -> Plot:
    figure, (axis,) = panels(1, 1, height=2.8)
    spawners = np.linspace(0, 1, 50)
    middle, low, high = (
        np.exp((pool[name] - pool["null"]) * (spawners - 1) / 2)
        for name in ("estimate", "ci_low", "ci_high")
    )
    axis.axhline(1, color=GREY, linewidth=0.7)
    axis.fill_between(spawners, low, high, color=BLUE, alpha=0.18, linewidth=0)
    axis.plot(spawners, middle, color=BLUE)
    axis.set(xlabel="Spawners / most observed", xlim=(0, 1))
    axis.set_ylabel("SD of ln(R/S), relative to\nits value at the most spawners")
    return Plot(
        "predicted",
        figure,
        "The variability of survival that the pooled η₁, less its bias, gives a typical stock, "
        "with its 95% interval. The shape is the model's assumption, and single stocks may differ "
        "more widely than the band.",
    )


def _null(pool: Row, replicates: pd.Series) -> Plot:
    figure, (axis,) = panels(1, 1, height=2.5)
    axis.axvline(0, color=GREY, linewidth=0.7)
    axis.hist(replicates, 20, color=GREY, alpha=0.6, label="Simulated with constant variance")
    axis.axvspan(pool["ci_low"], pool["ci_high"], color=BLUE, alpha=0.18, linewidth=0)
    axis.axvline(pool["estimate"], color=BLUE, label="The data, with 95% interval")
    axis.set(xlabel="Pooled η₁", ylabel="Simulated databases")
    figure.legend(loc="outside lower center", ncols=2)
    return Plot(
        "null",
        figure,
        "The pooled η₁, and what it is when every stock is simulated with constant variance, with "
        "autocorrelated errors and recruits that become spawners. Below zero, survival is more "
        "variable when spawners are few. The histogram's centre is the estimator's bias. A change "
        "is claimed only if the interval excludes all from that centre to zero.",
    )
