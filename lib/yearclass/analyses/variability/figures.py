"""Figures of survival variability."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from yearclass.analyses.variability.tables import CURVE_NAMES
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

COLOURS = {"ml": BLUE, "reml": VERMILION}
LINES = {"ml": "-", "reml": "--"}
MOST_SPECIES = 75
# Beyond this many points, a vector file is slow to write and to open.
MOST_VECTOR_POINTS = 1500


def draw(results: Results) -> Iterator[Plot]:
    pooled = results.table("variability_pooled").query("status == 'ok'")
    by_species = pooled.query("method == 'species_mixed_then_reml' and estimator == 'ml'")
    by_stock = pooled.query("method == 'stocks_reml'")
    if len(by_species):
        yield _forest(by_species)
    ricker = by_stock.query("model == 'ricker'")
    if len(ricker):
        yield _funnel(results.table("variability_fits"), ricker)
        yield _predicted(by_stock)
    null = results.table("variability_null")
    if len(null):
        yield _null(null, results.table("variability_null_replicates"))
    yield theory()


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

    figure, axes = panels(1, 3, height=1.5 + 0.12 * len(order), sharex=True, sharey=True)
    for axis, (model, title) in zip(axes, CURVE_NAMES.items(), strict=True):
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
        axis.set(title=title, xlabel="η₁")
        axis.tick_params(axis="y", length=0)
        axis.spines["left"].set_visible(False)
    for axis in axes[1:]:
        axis.yaxis.set_visible(False)
    labels = [f"{shorten(name, 30)} ({counts[name]})" for name in order]
    axes[0].set_yticks([*range(len(order)), bottom], [*labels, "Overall"], size=7, style="italic")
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
        "Maximum-likelihood η₁ by species, with 95% intervals and numbers of stocks. Below zero, "
        "survival is more variable when spawners are few. The diamond is the overall 95% interval, "
        "and its line the prediction interval for a new species. An arrow is an estimate off the "
        "scale." + (cut if len(shown) < len(counts) else ""),
    )


def _funnel(fits: pd.DataFrame, pooled: pd.DataFrame) -> Plot:
    fits = fits.query("model == 'ricker' and status == 'ok'")
    figure, axes = panels(1, len(pooled), sharex=True, sharey=True)
    errors = np.linspace(0, 1.05 * fits["eta1_se"].max(), 50)
    for axis, pool in zip(axes, pooled.to_dict("records"), strict=True):
        rows = fits[fits["estimator"] == pool["estimator"]]
        sampling = critical_value() * errors
        total = critical_value() * np.sqrt(errors**2 + pool["tau2"])
        axis.fill_betweenx(
            errors, pool["estimate"] - sampling, pool["estimate"] + sampling, color=FAINT
        )
        axis.plot(
            pool["estimate"] + np.outer(total, [-1, 1]), errors, ":", color=INK, linewidth=0.9
        )
        axis.axvline(0, color=GREY, linewidth=0.7)
        axis.axvline(pool["estimate"], color=INK, linewidth=0.9)
        crowded = len(rows) > MOST_VECTOR_POINTS
        axis.scatter(
            rows["eta1"],
            rows["eta1_se"],
            s=3 if crowded else 9,
            color=COLOURS[pool["estimator"]],
            alpha=0.3 if crowded else 0.7,
            linewidths=0,
            rasterized=crowded,
            zorder=3,
        )
        axis.set(title=f"{pool['estimator'].upper()}, {len(rows):,} stocks", xlabel="Ricker η₁")
    axes[0].set(ylim=(errors[-1], 0), ylabel="Standard error")
    return Plot(
        "funnel",
        figure,
        "Each stock's η₁ against its standard error. The black line is the pooled estimate. "
        "Sampling error alone would keep 95% of stocks in the grey funnel; the dotted lines add "
        "the variance between stocks.",
    )


def _predicted(pooled: pd.DataFrame) -> Plot:
    figure, axes = panels(1, 3, height=2.8, sharey=True)
    spawners = np.linspace(0, 1, 50)

    def relative_sd(eta1: float) -> np.ndarray:
        return np.exp(eta1 * (spawners - 1) / 2)

    for axis, (model, title) in zip(axes, CURVE_NAMES.items(), strict=True):
        axis.axhline(1, color=GREY, linewidth=0.7)
        for pool in pooled[pooled["model"] == model].to_dict("records"):
            band = relative_sd(pool["ci_low"]), relative_sd(pool["ci_high"])
            axis.fill_between(spawners, *band, color=COLOURS[pool["estimator"]], alpha=0.18, lw=0)
            axis.plot(spawners, relative_sd(pool["estimate"]), **_style(pool["estimator"]))
        axis.set(title=title, xlabel="Spawners / most observed", xlim=(0, 1))
    axes[0].set_ylabel("SD of ln(R/S), relative to\nits value at the most spawners")
    axes[1].legend()
    return Plot(
        "predicted",
        figure,
        "The variability of survival that the pooled η₁ predicts for a typical stock, with 95% "
        "intervals. Single stocks differ more widely than the bands.",
    )


def _null(null: pd.DataFrame, replicates: pd.DataFrame) -> Plot:
    models = [model for model in CURVE_NAMES if model in set(null["model"])]
    figure, axes = panels(len(models), 1, height=0.8 + 1.7 * len(models), sharex=True)
    for axis, model in zip(axes, models, strict=True):
        _null_panel(axis, null[null["model"] == model], replicates[replicates["model"] == model])
        axis.set(title=CURVE_NAMES[model], ylabel="Replicates")
    axes[-1].set_xlabel("Pooled η₁")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
    return Plot(
        "null",
        figure,
        "The pooled η₁, against its distribution when every stock is simulated with constant "
        "variance on its own spawners. A histogram that is not centred on zero shows the "
        "estimator's bias.",
    )


def _null_panel(axis: Axes, null: pd.DataFrame, replicates: pd.DataFrame) -> None:
    edges = np.histogram_bin_edges(replicates["estimate"], 30)
    axis.axvline(0, color=GREY, linewidth=0.7)
    for row in null.to_dict("records"):
        draws = replicates.loc[replicates["estimator"] == row["estimator"], "estimate"]
        style, name = _style(row["estimator"]), row["estimator"].upper()
        style["label"] = f"{name}, data"
        axis.axvline(row["estimate"], **style)
        counts, _ = np.histogram(draws, edges)
        label = f"{name}, constant variance"
        axis.stairs(counts, edges, fill=True, color=style["color"], alpha=0.45, label=label)


def _style(estimator: str) -> dict[str, Any]:
    return {"color": COLOURS[estimator], "linestyle": LINES[estimator], "label": estimator.upper()}
