"""Thresholds, smooths, surfaces and simulations: figures 3 to 5 of Ciannelli et al. (2004)."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from yearclass.figures.style import (
    BLUE,
    FAINT,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PURPLE,
    SEQUENTIAL,
    VERMILION,
    Plot,
    band,
    panels,
    shorten,
)
from yearclass.tables.results import Results

REGIMES = {"below": (BLUE, "o"), "above": (VERMILION, "^")}
MODELS = {"additive": (ORANGE, ":"), "continuous": (PURPLE, "--"), "threshold": (GREEN, "-")}
RUNNERS_UP = 10


def draw(results: Results) -> Iterator[Plot]:
    fits = results.table("survival_fits")
    for study, stages in fits[fits["status"] == "ok"].groupby("study"):
        for stage, models in stages.groupby("stage"):
            fitted, effects, profile, surfaces = (
                rows[(rows["study"] == study) & (rows["stage"] == stage)]
                for rows in (
                    results.table(f"survival_{name}")
                    for name in ("fitted", "effects", "thresholds", "surfaces")
                )
            )
            name, label = f"{study}_stage_{stage}", f"{study}, {models['response'].iloc[0]}"
            if len(profile):
                fit = models[models["model"] == "threshold"].iloc[0]
                yield _threshold(name, label, fit, fitted, effects, profile)
            if (effects["model"] == "additive").any():
                yield _smooths(name, label, effects[effects["model"] == "additive"])
            if len(surfaces):
                yield _surfaces(name, label, surfaces)
        simulation = results.table("survival_simulation")
        if len(rows := simulation[simulation["study"] == study]):
            yield _simulation(str(study), rows, stages)


def _threshold(
    name: str,
    label: str,
    fit: pd.Series,
    fitted: pd.DataFrame,
    effects: pd.DataFrame,
    profile: pd.DataFrame,
) -> Plot:
    figure, (split, scores, curves) = panels(1, 3, height=3.0, width=8.4)
    years = fitted[(fitted["model"] == "threshold") & ~fitted["held_out"].astype(bool)]
    first, is_line = shorten(fit["covariate_1"]), pd.notna(fit["covariate_2"])
    for regime, (colour, marker) in REGIMES.items():
        own, curve = years[years["regime"] == regime], effects[effects["regime"] == regime]
        height = own["value_2" if is_line else "observed"]
        split.plot(own["value_1"], height, marker, color=colour, label=regime.capitalize())
        band(curves, curve["value"], curve["effect"], curve["ci_low"], curve["ci_high"], colour)
        partial = own["observed"] - own["fitted"]
        partial += np.interp(own["density"], curve["value"], curve["effect"])
        curves.plot(own["density"], partial, marker, color=colour)
        curves.set_xlabel(shorten(curve["term"].iloc[0]))
    curves.set(ylabel="Log survival", title="Density dependence")
    split.set(xlabel=first, title="Regimes")
    split.set_ylabel(shorten(fit["covariate_2"]) if is_line else "Log survival")
    split.set(xlim=split.get_xlim(), ylim=split.get_ylim())
    for _, other in profile.nsmallest(1 + RUNNERS_UP, "gcv").iterrows() if is_line else ():
        _boundary(split, other, FAINT, 0.8)
    _boundary(split, fit, INK, 1.4)

    place, meaning = profile["threshold"], f"Threshold in {first}"
    if is_line:
        rise = -profile["weight_1"] * years["value_1"].std()
        place = np.degrees(np.arctan2(rise, profile["weight_2"] * years["value_2"].std()))
        meaning = "Angle of the line (degrees)"
    scores.plot(place, profile["gcv"], "o", color=GREY, ms=2, alpha=0.6)
    chosen = profile["selected"].astype(bool)
    scores.plot(place[chosen], profile["gcv"][chosen], "*", color=INK, ms=9)
    scores.set(xlabel=meaning, ylabel="GCV", title="Every candidate threshold")
    figure.legend(*split.get_legend_handles_labels(), loc="outside upper right", ncols=2)
    caption = (
        f"{label}: the threshold with the lowest GCV, the GCV of every candidate, and each "
        "regime's density dependence with its 95% interval and partial residuals. "
        "The intervals take the threshold as known."
    )
    if is_line:
        caption += f" Pale lines are the next {RUNNERS_UP} best. Angles are in standard units."
    return Plot(f"{name}_threshold", figure, caption)


def _boundary(ax: Axes, row: pd.Series, colour: str, width: float) -> None:
    if row["weight_2"] == 1:
        x = np.array(ax.get_xlim())
        ax.plot(x, row["threshold"] - row["weight_1"] * x, color=colour, lw=width, zorder=1)
    else:
        ax.axvline(row["threshold"], color=colour, lw=width, zorder=1)


def _smooths(name: str, label: str, effects: pd.DataFrame) -> Plot:
    terms = effects.groupby("term")
    across = min(terms.ngroups, 4)
    rows = -(-terms.ngroups // across)
    figure, axes = panels(rows, across, height=0.3 + 2 * rows, width=1.2 + 2 * across, sharey=True)
    for ax, (term, curve) in zip(axes, terms, strict=False):
        ax.axhline(0, color=FAINT)
        band(ax, curve["value"], curve["effect"], curve["ci_low"], curve["ci_high"], BLUE)
        ax.set_xlabel(shorten(term))
    for ax in axes[::across]:
        ax.set_ylabel("Effect on log survival")
    for ax in axes[terms.ngroups :]:
        ax.remove()
    caption = f"{label}: the additive model's smooths, with pointwise 95% intervals."
    return Plot(f"{name}_smooths", figure, caption)


def _surfaces(name: str, label: str, surfaces: pd.DataFrame) -> Plot:
    rows, across = surfaces["y_name"].nunique(), surfaces["model"].nunique()
    figure, axes = panels(
        rows, across, height=0.5 + 2.1 * rows, width=1.6 + 2.1 * across, sharex=True, sharey="row"
    )
    levels = MaxNLocator(12).tick_values(*surfaces["log_survival"].agg(["min", "max"]))
    for index, (ax, ((other, model), grid)) in enumerate(
        zip(axes, surfaces.groupby(["y_name", "model"]), strict=True)
    ):
        heights = grid.pivot_table(index="y", columns="x", values="log_survival")
        filled = ax.contourf(heights.columns, heights.index, heights, levels, cmap=SEQUENTIAL)
        if index < across:
            ax.set_title(str(model).capitalize())
        if index % across == 0:
            ax.set_ylabel(shorten(other))
        if index >= len(axes) - across:
            ax.set_xlabel(shorten(grid["x_name"].iloc[0]))
    figure.colorbar(filled, ax=axes, label="Log survival")
    caption = (
        f"{label}: expected log survival, with the other covariates at their means. "
        "The corners may lie far from any observed year."
    )
    return Plot(f"{name}_surfaces", figure, caption)


def _simulation(study: str, simulation: pd.DataFrame, fits: pd.DataFrame) -> Plot:
    stages = simulation.groupby("stage")
    figure, axes = panels(stages.ngroups, height=0.8 + 1.8 * stages.ngroups, sharex=True)
    for ax, (stage, rows) in zip(axes, stages, strict=True):
        for model, own in rows.groupby("model"):
            colour, style = MODELS[str(model)]
            # A missing point after each run of years breaks the line at a gap.
            mean = own.set_index("year")["simulated_mean"]
            mean = mean.reindex(mean.index.union(mean.index + 1))
            ax.plot(mean, style, color=colour, marker=".", label=str(model).capitalize())
        years = rows.drop_duplicates("year")
        ax.plot(years["year"], years["observed"], "o", color=INK, mfc="none", label="Observed")
        for year in years["year"][years["held_out"].astype(bool)]:
            ax.axvspan(year - 0.5, year + 0.5, color=FAINT, alpha=0.6, lw=0, zorder=0)
        response = fits["response"][fits["stage"] == stage].iloc[0]
        ax.set(title=f"After {shorten(response, 60)}", ylabel="ln(abundance)")
    axes[-1].set_xlabel("Year class")
    axes[-1].locator_params(axis="x", integer=True)
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper right", ncols=4)
    caption = (
        f"{study}: observed abundance at the end of each stage, and the mean of simulations that "
        "start from observed abundance at the first. No fit used the shaded year classes."
    )
    return Plot(f"{study}_simulation", figure, caption)
