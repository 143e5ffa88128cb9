"""Survival functions, their residuals, and the tests of many series side by side."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from scipy import special

from yearclass.figures.style import (
    BLUE,
    FAINT,
    GREY,
    INK,
    VERMILION,
    Plot,
    log_scale,
    panels,
    shorten,
)
from yearclass.tables.results import Results

SERIES_PER_FIGURE, MOST_SERIES = 4, 12
Series = tuple[str, pd.DataFrame, pd.DataFrame]  # its name, cohorts and curves


def draw(results: Results) -> Iterator[Plot]:
    cohorts, curves, tests = (
        results.table(f"convexity_{name}").fillna({"series": ""})
        for name in ("cohorts", "curves", "tests")
    )
    curves_of = curves.groupby(["study", "series"])
    for study, rows in cohorts.groupby("study"):
        every = [
            (str(name or study), points, curves_of.get_group((study, name)))
            for name, points in rows.groupby("series")
        ]
        shown = every[:MOST_SERIES]
        note = f" Only the first {len(shown)} of {len(every)} series are drawn."
        note = note if len(shown) < len(every) else ""
        for page, first in enumerate(range(0, len(shown), SERIES_PER_FIGURE), 1):
            name = f"{study}_survival" + (f"_{page}" if page > 1 else "")
            yield _survival(name, str(study), shown[first : first + SERIES_PER_FIGURE], note)
        yield _residuals(str(study), shown, note)
        if len(every) > SERIES_PER_FIGURE:
            yield _both_tests(str(study), tests[tests["study"] == study])


def _survival(name: str, study: str, series: list[Series], note: str) -> Plot:
    figure, axes = panels(len(series), 4, height=0.7 + 1.65 * len(series), width=8.4)
    for row, (label, points, curve) in enumerate(series):
        for column, ax in enumerate(axes[4 * row : 4 * row + 4]):
            _survival_panel(ax, points, curve, per_capita=column >= 2, logged=column % 2 == 1)
            if row == len(series) - 1:
                ax.set_xlabel("Start (log scale)" if column % 2 else "Start")
        axes[4 * row].set_title(shorten(label))
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper right", ncols=3)
    caption = (
        f"{study}: survivors, and survivors per capita, against the cohort's abundance at the "
        "start, in the table's units. The band is the spline's pointwise 95% interval. Per capita "
        "survival that falls in a straight line is Ricker-like against abundance and Gompertz-like "
        "against its logarithm. Triangles are cohorts above the top of a panel."
    )
    return Plot(name, figure, caption + note)


def _survival_panel(
    ax: Axes, points: pd.DataFrame, curve: pd.DataFrame, per_capita: bool, logged: bool
) -> None:
    if per_capita or logged:
        points = points[points["start"] > 0]
        curve = curve[curve["start"] >= points["start"].min()]
    x, divisor = curve["start"], curve["start"] if per_capita else 1
    y = points["end"] / (points["start"] if per_capita else 1)
    # One tiny cohort can have a huge ratio, which would flatten all the others.
    top = 1.08 * min(y.max(), 2.5 * y[y > 0].quantile(0.85) if per_capita else np.inf)
    low, high = curve["ci_low"] / divisor, curve["ci_high"] / divisor
    ax.fill_between(x, low, high, color=BLUE, alpha=0.15, linewidth=0)
    ax.plot(points["start"][y <= top], y[y <= top], "o", color=GREY, ms=2.5, clip_on=False)
    ax.plot(points["start"][y > top], np.full((y > top).sum(), 0.98 * top), "^", color=GREY)
    ax.plot(x, curve["linear"] / divisor, ":", color=INK, label="Line")
    ax.plot(x, curve["spline"] / divisor, color=BLUE, label="Spline")
    ax.plot(x, curve["concave"] / divisor, "--", color=VERMILION, label="Concave, non-decreasing")
    ax.set_ylim(0, top)
    if logged:
        log_scale(ax, "x")
        ax.tick_params(axis="x", which="minor", labelbottom=bool(x.max() < 10 * x.min()))
    else:
        ax.locator_params(axis="x", nbins=3 if x.max() < 5000 else 2)
        ax.set_ylabel("Survivors per capita" if per_capita else "Survivors")
    ax.locator_params(axis="y", nbins=4)


def _residuals(study: str, series: list[Series], note: str) -> Plot:
    across = min(len(series), 2)
    rows = -(-len(series) // across)
    figure, axes = panels(rows, 2 * across, height=0.6 + 1.5 * rows, width=4.4 + 2 * across)
    for (label, points, _), left, right in zip(series, axes[::2], axes[1::2], strict=False):
        order = ("year", "Year") if points["year"].notna().all() else ("start", "Start")
        for ax, (column, meaning) in ((left, ("fitted", "Fitted survivors")), (right, order)):
            ax.axhline(0, color=FAINT)
            ax.plot(points[column], points["pearson_residual"], "o", color=BLUE, ms=2.5)
            ax.set_xlabel(meaning)
            ax.locator_params(nbins=4, integer=column == "year")
        left.set(title=shorten(label), ylabel="Pearson residual")
    for ax in axes[2 * len(series) :]:
        ax.remove()
    caption = (
        f"{study}: Pearson residuals of the tested spline. A fan means that the error family does "
        "not suit the data; a run of one sign means that survival changed over time."
    )
    return Plot(f"{study}_residuals", figure, caption + note)


def _both_tests(study: str, tests: pd.DataFrame) -> Plot:
    p = tests.pivot(index="series", columns="test", values="p_one_sided")
    z = -special.ndtri(p.clip(1e-15, 1 - 1e-15))
    figure, (ax,) = panels(height=3.4, width=4.2)
    for line in (ax.axhline, ax.axvline):
        line(0, color=FAINT)
        line(special.ndtri(0.95), color=GREY, linestyle="--", linewidth=0.8)
    ax.plot(z["loglog"], z["convexity"], "o", color=BLUE, alpha=0.8 if len(z) < 50 else 0.35)
    ax.set(xlabel="Log-log test (normal score)", ylabel="Convexity test (normal score)")
    caption = (
        f"{study}: both F tests, one point per series. Beyond a dashed line a test finds "
        "compensation at the 5% level. Measurement error alone pushes series to the right."
    )
    return Plot(f"{study}_tests", figure, caption)
