"""Figures of the `covariation` analysis. They follow figures 4.5 to 4.7 of Minto (2011)."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from yearclass.analyses.covariation.tables import STRUCTURE_NAMES
from yearclass.figures.stock_panels import MOST_PANELS, stock_panels, yearly_band
from yearclass.figures.style import (
    BLUE,
    DIVERGING,
    GREEN,
    GREY,
    INK,
    ORANGE,
    VERMILION,
    Plot,
    panels,
    shorten,
)
from yearclass.pooling.covariation.structures import DECAY_POWERS
from yearclass.tables.results import Results

MOST_NAMED = 30


def draw(results: Results) -> Iterator[Plot]:
    pairs, states = (results.table(f"covariation_{name}") for name in ("correlations", "states"))
    for study, fits in results.table("covariation_fits").query("status == 'ok'").groupby("study"):
        ranked = list(fits.sort_values("aic")["structure"])
        free = next((name for name in ("unstructured", "factor") if name in ranked), ranked[0])
        yield _correlations(study, free, _rows(pairs, study, free), fits)
        yield _states(study, ranked[0], _rows(states, study, ranked[0]))


def _rows(table: pd.DataFrame, study: str, structure: str) -> pd.DataFrame:
    return table[(table["study"] == study) & (table["structure"] == structure)]


def _correlations(study: str, structure: str, pairs: pd.DataFrame, fits: pd.DataFrame) -> Plot:
    apart = pairs[pairs["stock_a"] < pairs["stock_b"]].dropna(subset="distance_km")
    figure, axes = panels(1, 2 if len(apart) else 1, height=3.5)
    _matrix(axes[0], pairs.pivot(index="stock_a", columns="stock_b", values="correlation"))
    axes[0].set_title(shorten(study))
    caption = (
        f"{study}: correlations between stocks' yearly changes in productivity, in the "
        f"{STRUCTURE_NAMES[structure]} fit. Like stocks are placed together, and grey is unknown."
    )
    if len(apart):
        _by_distance(axes[1], apart, fits)
        caption += " On the right are the same pairs by distance."
        if axes[1].get_legend():
            caption += " The curves are fits of their own to the stocks' data, not to the points."
    return Plot(f"{study}_correlations", figure, caption)


def _matrix(axes: Axes, matrix: pd.DataFrame) -> None:
    # The angle between the two leading eigenvectors puts like stocks side by side.
    vectors = np.linalg.eigh(matrix.fillna(0))[1][:, -2:]
    vectors *= np.where(vectors.sum(axis=0) < 0, -1, 1)
    order = np.argsort(np.arctan2(*vectors.T), kind="stable")
    matrix = matrix.iloc[order, order]
    image = axes.imshow(matrix, DIVERGING, vmin=-1, vmax=1, interpolation="nearest")
    axes.figure.colorbar(image, ax=axes, shrink=0.7, ticks=[-1, 0, 1])
    labels = [shorten(stock, 14) for stock in matrix.index] if len(matrix) <= MOST_NAMED else []
    size = 7 if len(labels) <= MOST_PANELS else 5
    axes.set_xticks(range(len(labels)), labels, rotation=90, fontsize=size)
    axes.set_yticks(range(len(labels)), labels, fontsize=size)
    axes.set_facecolor("#BBBBBB")


def _by_distance(axes: Axes, pairs: pd.DataFrame, fits: pd.DataFrame) -> None:
    opacity = 0.7 if len(pairs) < 100 else 0.2
    axes.plot(pairs["distance_km"], pairs["correlation"], "o", color=INK, alpha=opacity, mew=0)
    axes.axhline(0, color=GREY, linewidth=0.6, zorder=0)
    distances = np.linspace(0, pairs["distance_km"].max(), 200)
    curves = fits.dropna(subset="range_km")
    for fit, color, style in zip(
        curves.itertuples(), (VERMILION, GREEN), ("-", "--"), strict=False
    ):
        curve = fit.rho * np.exp(-((distances / fit.range_km) ** DECAY_POWERS[fit.structure]))
        extent = "not bounded" if "range_not_bounded" in fit.flags else f"{fit.range_km:,.0f} km"
        label = f"{STRUCTURE_NAMES[fit.structure]}, range {extent}"
        axes.plot(distances, curve, style, color=color, label=label)
    axes.set(xlabel="Distance (km)", ylabel="Correlation", ylim=(-1.05, 1.05))
    if len(curves):
        axes.legend(loc="lower left", bbox_to_anchor=(0, 1), borderaxespad=0)


def _states(study: str, structure: str, states: pd.DataFrame) -> Plot:
    years = states.groupby("stock")["observed"].sum()
    shown = sorted(years.nsmallest(MOST_PANELS).index)
    figure, axes = stock_panels(shown)
    for stock, panel in zip(shown, axes, strict=True):
        rows = states[states["stock"] == stock]
        yearly_band(panel, rows, "own_log_alpha", ORANGE, label="Alone")
        yearly_band(panel, rows, "log_alpha", BLUE, label="Joint")
        panel.axvline(rows["year"][rows["observed"]].min(), color=GREY, linewidth=0.7, ls="--")
        # A hindcast's band can be so wide that it would flatten everything else.
        known = rows["log_alpha_se"][rows["observed"]].max()
        lines = rows[["log_alpha", "own_log_alpha"]]
        margin = max(2 * known, 0.5)
        panel.set_ylim(lines.min(axis=None) - margin, lines.max(axis=None) + margin)
    figure.legend(handles=axes[0].lines[:2], loc="outside upper right", ncols=2)
    figure.supxlabel("Year class", fontsize="medium")
    figure.supylabel("ln α", fontsize="medium")
    caption = (
        f"{study}: productivity and its 95% interval from each stock alone, and from the joint fit "
        f"with the lowest AIC ({STRUCTURE_NAMES[structure]}). Left of the dashed line is a "
        "hindcast from the other stocks."
    )
    if len(shown) < len(years):
        caption += f" These are the {len(shown)} shortest of {len(years)} stocks."
    return Plot(f"{study}_states", figure, caption)
