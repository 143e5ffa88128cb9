"""Figures of the `forecast` analysis."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from scipy.special import ndtri

from yearclass.analyses.forecast.tables import unlogged_name
from yearclass.figures.style import (
    BLUE,
    FAINT,
    GREEN,
    GREY,
    INK,
    MARKERS,
    PALETTE,
    VERMILION,
    Plot,
    log_scale,
    panels,
    shorten,
)
from yearclass.numerics.intervals import critical_value
from yearclass.tables.results import Results

METHODS = {
    "model": ("Model", BLUE, "o"),
    "index_only": ("Index only", GREEN, "s"),
    "recent_mean": ("Recent mean", GREY, "^"),
}


def draw(results: Results) -> Iterator[Plot]:
    for _, model in results.table("forecast_models").iterrows():
        study = model["study"]
        own = {
            name: (table := results.table(name))[table["study"] == study]
            for name in results.names
            if name.startswith("forecast")
        }
        yield Plot(
            f"{study}_forecast",
            _forecast(model, own),
            f"{study}: recruitment, its fit from earlier years, and forecasts. Thin bars are 95% "
            "prediction intervals. Thick bars take the parameters and the threshold as known. Any "
            "lower panels score forecasts made in past years.",
        )
        yield Plot(
            f"{study}_checks",
            _checks(model, own),
            f"{study}: the AIC profiles, checks on the normalised residuals, and any smooth "
            "effects with 95% bands. Independent residuals mostly stay within the grey band.",
        )


def _forecast(model: pd.Series, own: dict[str, pd.DataFrame]) -> Figure:
    fitted, ahead, hindcasts = (
        own[it] for it in ("forecast_fitted", "forecasts", "forecast_hindcasts")
    )
    figure, (axes,) = panels(height=5.4 if len(hindcasts) else 3.2)
    column = unlogged_name(model["response"])
    response = shorten(column or model["response"])
    lead = (fitted["response_year"] - fitted["year"]).iloc[0]
    margin = critical_value() * ahead["se"]
    ahead = ahead.assign(near_low=ahead["forecast"] - margin, near_high=ahead["forecast"] + margin)
    if column:
        fitted, ahead, hindcasts = map(_unlogged, (fitted, ahead, hindcasts))
    year_label = "Year of recruitment" if lead else "Year"
    if len(hindcasts):
        grid = figure.add_gridspec(2, 3, height_ratios=(3, 2.2))
        axes.set_subplotspec(grid[0, :])
        past, errors = figure.add_subplot(grid[1, :2]), figure.add_subplot(grid[1, 2])
        _hindcasts(past, hindcasts.assign(year=hindcasts["year"] + lead))
        past.set(xlabel=year_label, ylabel=response)
        _errors(errors, own["forecast_skill"], bool(column))
        if column:
            log_scale(past, "y")
    series = fitted.set_index("response_year")
    series = series.reindex(range(series.index.min(), series.index.max() + 1))
    axes.plot(series["observed"], "o-", color=INK, linewidth=0.6, label="Observed")
    axes.plot(series["fitted"], ".--", color=BLUE, label="Fitted")
    if len(ahead):
        year = ahead["response_year"]
        axes.vlines(year, ahead["low"], ahead["high"], VERMILION, linewidth=1)
        axes.vlines(year, ahead["near_low"], ahead["near_high"], VERMILION, lw=4, alpha=0.4)
        axes.plot(year, ahead["forecast"], "D", color=VERMILION, label="Forecast")
        if ahead["observed"].notna().any():
            axes.plot(year, ahead["observed"], "o", color=INK, mfc="white", label="Held out")
    if model["threshold_on"] == "year":
        axes.axvline(model["threshold"] + lead + 0.5, color=GREY, linestyle=":", label="Threshold")
    axes.set(xlabel=year_label, ylabel=response)
    if column:
        log_scale(axes, "y")
    _whole_numbers(axes)
    axes.legend(ncols=5, loc="lower left", bbox_to_anchor=(0, 1))
    return figure


def _unlogged(rows: pd.DataFrame) -> pd.DataFrame:
    names = ["observed", "fitted", "forecast", "low", "high", "near_low", "near_high"]
    return rows.assign(**np.exp(rows.filter(names).astype(float)))


def _hindcasts(axes: Axes, hindcasts: pd.DataFrame) -> None:
    horizon = hindcasts["horizon"].min()
    nearest = hindcasts[hindcasts["horizon"] == horizon]
    for shift, (method, (_, colour, marker)) in zip((-0.2, 0, 0.2), METHODS.items(), strict=True):
        rows = nearest[nearest["method"] == method]
        axes.vlines(rows["year"] + shift, rows["low"], rows["high"], colour, linewidth=0.8)
        axes.plot(rows["year"] + shift, rows["forecast"], marker, color=colour)
    seen = nearest.drop_duplicates("year")
    axes.hlines(seen["observed"], seen["year"] - 0.38, seen["year"] + 0.38, INK)
    axes.set_title(f"Hindcasts at horizon {horizon}; black is observed")
    _whole_numbers(axes)


def _errors(axes: Axes, skill: pd.DataFrame, logged: bool) -> None:
    skill = skill.assign(rmse=np.exp(skill["rmse"])) if logged else skill
    for method, (label, colour, marker) in METHODS.items():
        if len(rows := skill[skill["method"] == method]):
            axes.plot(rows["horizon"], rows["rmse"], marker=marker, color=colour, label=label)
    axes.set(xlabel="Years ahead", ylabel="RMS error" + ", as a factor" * logged)
    perfect = float(logged)
    axes.set_ylim(perfect, perfect + 1.7 * (skill["rmse"].max() - perfect))
    axes.legend(loc="upper left", labelspacing=0.2, borderpad=0)
    _whole_numbers(axes)


def _checks(model: pd.Series, own: dict[str, pd.DataFrame]) -> Figure:
    smooths = list(own["forecast_smooths"].groupby(["kind", "term"]))
    rows = 2 + (len(smooths) + 1) // 2
    figure, (profile, acf, quantiles, spread, *rest) = panels(rows, 2, height=2.3 * rows)
    _profile(profile, model, own["forecast_fits"])

    lags, band = own["forecast_acf"], critical_value() / np.sqrt(model["n"])
    acf.axhspan(-band, band, color=FAINT, linewidth=0)
    acf.bar(lags["lag"], lags["residual_acf"], 0.3, color=INK, label="Residuals")
    if model["ar_order"]:
        acf.plot(lags["lag"], lags["error_acf"], "o-", color=BLUE, label="Fitted AR errors")
    acf.set(xlabel="Lag (years)", ylabel="Autocorrelation", ylim=(-1, 1.25))
    acf.set_title(f"Ljung-Box p = {model['p_ljung_box']:.2g}")
    acf.legend(ncols=2, loc="upper right", borderpad=0)
    _whole_numbers(acf)

    fitted = own["forecast_fitted"]
    normal = ndtri((np.arange(len(fitted)) + 0.5) / len(fitted))
    quantiles.axline((0, 0), slope=1, color=GREY, linewidth=0.8)
    quantiles.plot(normal, np.sort(fitted["residual"]), "o", color=INK)
    quantiles.set(xlabel="Normal quantile", ylabel="Normalised residual")
    quantiles.set_title(f"Shapiro-Wilk p = {model['p_shapiro']:.2g}")
    spread.axhline(0, color=GREY, linewidth=0.8)
    spread.plot(fitted["fitted"], fitted["residual"], "o", color=INK)
    spread.set(xlabel=f"Fitted {shorten(model['response'])}", ylabel="Normalised residual")

    for axes, ((kind, term), curve) in zip(rest, smooths, strict=False):
        margin = critical_value() * curve["se"]
        axes.fill_between(
            curve["x"], curve["effect"] - margin, curve["effect"] + margin, color=FAINT
        )
        axes.plot(curve["x"], curve["effect"])
        label = (
            f"{shorten(model['response'])} at lag {term}"
            if kind == "past_smooth"
            else shorten(term)
        )
        axes.set(
            xlabel=label, ylabel="Effect", title=f"{curve['edf'].iloc[0]:.1f} degrees of freedom"
        )
    for axes in rest[len(smooths) :]:
        axes.remove()
    return figure


def _profile(axes: Axes, model: pd.Series, fits: pd.DataFrame) -> None:
    if fits["threshold"].nunique() > 1:
        for order, rows in fits.groupby("ar_order"):
            style = f"{MARKERS[order]}-"
            axes.plot(
                rows["threshold"],
                rows["aic"],
                style,
                c=PALETTE[order],
                lw=0.8,
                label=f"AR({order})",
            )
        axes.set_xlabel(f"Threshold in {shorten(model['threshold_on'])}")
        axes.legend(
            ncols=4, loc="lower left", bbox_to_anchor=(0, 1), columnspacing=0.8, borderpad=0
        )
        if model["threshold_on"] == "year":
            _whole_numbers(axes)
    else:
        axes.plot(fits["ar_order"], fits["aic"], "o-")
        axes.set(xlabel="AR order", xticks=fits["ar_order"])
    axes.set_ylabel("AIC")


def _whole_numbers(axes: Axes) -> None:
    axes.xaxis.set_major_locator(
        MaxNLocator("auto", steps=[1, 2, 5, 10], integer=True, min_n_ticks=1)
    )
