"""Figures of the `hatching` analysis."""

from collections.abc import Iterator

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from yearclass.figures.style import (
    BLUE,
    FAINT,
    GREY,
    INK,
    PALETTE,
    VERMILION,
    Plot,
    panels,
    shorten,
)
from yearclass.numerics.intervals import critical_value
from yearclass.tables.results import Results

SURVEYS_A_PAGE = 30
ROW = ["year", "survey", "hatch_day"]
DASHES = ("--", ":", "-.", (0, (5, 1, 1, 1, 1, 1)))


def draw(results: Results) -> Iterator[Plot]:
    tables = {
        name: results.table(f"hatching_{name}")
        for name in ("days", "effects", "curves", "survival")
    }
    for study in tables["days"]["study"].unique():
        days, effects, curves, survival = (it[it["study"] == study] for it in tables.values())
        rows = effects.merge(days, on=ROW).fillna({"survey": ""})
        omitted = _strongest(
            rows[rows["term"].isin(curves["term"][curves["kind"] != "hatch_curve"])]
        )
        surveys = list(rows.groupby(["year", "survey"]))
        for start in range(0, len(surveys), SURVEYS_A_PAGE):
            yield Plot(
                f"{study}_fits" + (f"_{start // SURVEYS_A_PAGE + 1}" if start else ""),
                _fits(surveys[start : start + SURVEYS_A_PAGE], omitted),
                f"{study}: larvae by hatch day in each survey, with the fit. Any broken lines omit "
                "one of the two covariates with the largest effects.",
            )
        yield Plot(
            f"{study}_effects",
            _effects(curves, rows[rows["used"]]),
            f"{study}: each term's curve with its 95% band. Dots are partial residuals, and "
            "ticks mark the hatch days observed.",
        )
        if len(survival):
            yield Plot(
                f"{study}_survival",
                _survival(survival),
                f"{study}: larval survival without the covariates' effects. The baseline and "
                "the first year of any intervention have 95% bands.",
            )


def _strongest(rows: pd.DataFrame) -> list[str]:
    return list((rows["effect"] ** 2).groupby(rows["term"]).mean().nlargest(2).index)


def _grid(count: int, columns: int, height: float, **shared: bool) -> tuple[Figure, list[Axes]]:
    columns = min(columns, count)
    rows = -(-count // columns)
    figure, axes = panels(rows, columns, height=0.9 + height * rows, **shared)
    for at in range(count, len(axes)):
        axes[at].remove()
        axes[at - columns].tick_params(labelbottom=True)
    return figure, axes[:count]


def _fits(surveys: list[tuple[tuple[int, str], pd.DataFrame]], omitted: list[str]) -> Figure:
    figure, grid = _grid(len(surveys), 5, 1.3, sharex=True, sharey=True)
    legend: dict[str, Line2D] = {}
    for axes, ((year, survey), rows) in zip(grid, surveys, strict=True):
        days = rows.drop_duplicates("hatch_day").set_index("hatch_day").sort_index()
        seen, outlier = days["log_abundance"], days["outlier"]
        (legend["Observed"],) = axes.plot(seen[~outlier], "o", color=GREY, ms=1.6, mew=0)
        (legend["Fitted"],) = axes.plot(days["fitted"], color=INK)
        for term, colour, dashes in zip(omitted, (VERMILION, BLUE), DASHES, strict=False):
            own = rows[rows["term"] == term]
            (legend[f"Without {shorten(term)}"],) = axes.plot(
                own["hatch_day"], own["fitted_without"], color=colour, linestyle=dashes, lw=1
            )
        if outlier.any():
            (legend["Outlier"],) = axes.plot(seen[outlier], "x", color=INK, markersize=5)
        axes.set_title(shorten(f"{year} {survey}", 16), y=1, pad=2)
    figure.supxlabel("Hatch day (1 is 1 January)", fontsize="medium")
    figure.supylabel("ln abundance", fontsize="medium")
    figure.legend(legend.values(), legend, ncols=5, loc="outside upper center", columnspacing=1)
    return figure


def _effects(curves: pd.DataFrame, rows: pd.DataFrame) -> Figure:
    terms = list(curves.groupby(["kind", "term"], sort=False))
    figure, grid = _grid(len(terms), 3, 1.8)
    for axes, ((kind, term), curve) in zip(grid, sorted(terms, key=lambda it: it[0]), strict=True):
        own, margin = rows[rows["term"] == term], critical_value() * curve["se"]
        if kind == "smooth":
            partial = own["effect"] + own["log_abundance"] - own["fitted"]
            axes.plot(own["value"], partial, "o", color=FAINT, ms=1.6, mew=0, zorder=0)
            axes.set(xlabel=shorten(term), ylabel="Effect on ln abundance")
        else:
            days = own["hatch_day"].unique()
            axes.plot(days, 0 * days, "|", color=GREY, transform=axes.get_xaxis_transform())
            curve_of_group = kind == "hatch_curve"
            label = "ln larvae hatched" if curve_of_group else "Effect per unit"
            title = f"Hatch curve: {shorten(term, 18)}" if curve_of_group else shorten(term)
            axes.set(xlabel="Hatch day", ylabel=label, title=title)
        low, high = curve["effect"] - margin, curve["effect"] + margin
        axes.fill_between(curve["x"], low, high, color=BLUE, alpha=0.25, linewidth=0)
        axes.plot(curve["x"], curve["effect"], color=BLUE)
    return figure


def _survival(survival: pd.DataFrame) -> Figure:
    figure, (axes,) = panels(height=3.2, width=5)
    curves = [("Baseline", survival[survival["year"].isna()], INK, "-")]
    for (year, rows), colour, dashes in zip(
        survival.groupby("year"), PALETTE, DASHES, strict=False
    ):
        curves.append((f"{year:.0f}", rows, colour, dashes))  # type: ignore[arg-type]
    for at, (label, rows, colour, line) in enumerate(curves):
        axes.plot(rows["age"], rows["survival"], color=colour, linestyle=line, label=label)
        if at < 2:
            axes.fill_between(
                rows["age"], rows["ci_low"], rows["ci_high"], color=colour, alpha=0.15, lw=0
            )
    axes.set(xlabel="Age (days)", ylabel="Share still alive", ylim=(0, 1), xlim=(0, None))
    axes.legend()
    return figure
