"""The batch job: every model, test and forecast of each stock."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from yearclass.analyses.outcomes import Outcome, Row, Tables
from yearclass.analyses.pools import with_made_years
from yearclass.analyses.productivity.settings import ProductivitySettings
from yearclass.analyses.productivity.tables import METHOD_NAMES
from yearclass.analyses.productivity.trends import trend_bias, trend_of, with_biology
from yearclass.database import Database, StockData
from yearclass.errors import Declined
from yearclass.models.curves.forms import Curve
from yearclass.models.productivity.beyond_noise import NoiseSpectrum
from yearclass.models.productivity.change import LevelSpectrum
from yearclass.models.productivity.fit import ProductivityFit, fit_calendar
from yearclass.models.productivity.residuals import check_residuals
from yearclass.models.productivity.retrospective import retrospective
from yearclass.models.productivity.series import Calendar, on_calendar
from yearclass.models.reference_points import reference_points
from yearclass.numerics.intervals import critical_value
from yearclass.numerics.streams import stream
from yearclass.pooling.chance import MOST_FALSE_ALARMS, year_signs
from yearclass.tables.schema import ALL_YEARS

ALWAYS = ("constant", "level_a")
MOST_HISTORIES = 999  # for the test of the share of stocks that changed
STATE_COLUMNS = (
    "log_alpha",
    "log_alpha_se",
    "filtered_log_alpha",
    "filtered_se",
    "beta",
    "beta_se",
)


def fit_stocks(database: Database, settings: ProductivitySettings, seed: int) -> Tables:
    """The stocks' tables, with an unpublished one for the pool: `false_alarms`, of arrays."""
    outcome, longer = Outcome("productivity"), with_made_years(database)
    for stock in outcome.usable(database, settings.stocks):
        with outcome.attempt(stock.id):
            _analyse(outcome, stock, longer.get(stock.id), settings, seed)
    return outcome.tables()


def _analyse(
    outcome: Outcome,
    stock: StockData,
    all_years: StockData | None,
    settings: ProductivitySettings,
    seed: int,
) -> None:
    pairs = stock.pairs(settings.min_pairs)
    calendar = on_calendar(pairs.years, pairs.spawners, pairs.recruits)
    names = {"stock": stock.id, "n": len(pairs.years)}
    about = {**names, "unit": stock.standard_unit}
    fits = {model: fit_calendar(calendar, model) for model in ALWAYS}
    for model in sorted(set(settings.models) - set(ALWAYS)):
        try:
            fits[model] = fit_calendar(calendar, model)
        except Declined as declined:
            outcome.add("productivity_fits", {**about, "model": model, **_failed(declined)})
    rows = _fit_rows(list(fits.values()), calendar, pairs.standardized)
    outcome.add("productivity_fits", ({**about, **row} for row in rows))
    outcome.add("productivity_states", _states(stock.id, list(fits.values()), pairs.standardized))

    level, spectrum = fits["level_a"], LevelSpectrum(calendar)
    anomaly, random = spectrum.anomaly(), stream(seed, "productivity", stock.id)
    scaled = spectrum.anomaly(scaled=True)
    ratio = max(2 * (level.loglik - fits["constant"].loglik), 0)
    noise = NoiseSpectrum(calendar)
    test = noise.test(settings.null_replicates, stream(seed, "productivity", stock.id, "noise"))
    histories = min(settings.null_replicates, MOST_HISTORIES)
    alarms = noise.false_alarms(year_signs(seed, pairs.years, histories), MOST_FALSE_ALARMS)
    outcome.add("false_alarms", {"stock": stock.id, "alarms": alarms})
    change = {
        "last_year": calendar.years[-1],
        "likelihood_ratio": ratio,
        "p_change": spectrum.change_p(settings.null_replicates, random),
        "ratio_beyond_noise": test.likelihood_ratio,
        "p_beyond_noise": test.p,
        "noise_phi": noise.phi,
        "power": test.power,
        "anomaly": anomaly.estimate,
        "anomaly_se": anomaly.se,
        "scaled_anomaly": scaled.estimate,
        "scaled_anomaly_se": scaled.se,
        "p_below": anomaly.p_negative,
    }
    change_twins, trend_twins = _twins(all_years, settings, seed) if all_years else ({}, {})
    outcome.add("productivity_changes", {**names, **change, **change_twins})
    trend = _trend(spectrum, calendar)
    if trend["status"] == "ok":
        random = stream(seed, "productivity", stock.id, "trend")
        trend["trend_null"] = trend_bias(spectrum, calendar, pairs, noise.phi, random)
        with suppress(Declined):
            trend |= with_biology(stock, pairs, settings.min_pairs)
    outcome.add("productivity_trends", {**names, **trend, **trend_twins})
    depensation = _depensation(spectrum, calendar, level)
    outcome.add("productivity_depensation", {"stock": stock.id, **depensation})
    moved = level.log_alpha - level.log_alpha.mean()
    z = moved / moved.std(ddof=1) if level.parameters.var_a else 0.0
    outcome.add(
        "productivity_standardized", pd.DataFrame({"stock": stock.id, "year": level.years, "z": z})
    )
    if settings.forecast_years:
        _forecast(outcome, stock.id, calendar, settings)


def _twins(stock: StockData, settings: ProductivitySettings, seed: int) -> tuple[Row, Row]:
    """What is pooled of the changes and of the trends, with the model-made year classes kept."""
    pairs = stock.pairs()
    calendar = on_calendar(pairs.years, pairs.spawners, pairs.recruits)
    spectrum, random = LevelSpectrum(calendar), stream(seed, "productivity", stock.id, ALL_YEARS)
    scaled, trend = spectrum.anomaly(scaled=True), _trend(spectrum, calendar)
    change = {
        "p_beyond_noise": NoiseSpectrum(calendar).test(settings.null_replicates, random).p,
        "scaled_anomaly": scaled.estimate,
        "scaled_anomaly_se": scaled.se,
    }
    return (
        {name + ALL_YEARS: value for name, value in change.items()},
        {name + ALL_YEARS: trend.get(name) for name in ("trend", "trend_se")},
    )


def _failed(declined: Declined) -> Row:
    return {"status": "failed", "flags": declined.reason}


def _fit_rows(fits: list[ProductivityFit], calendar: Calendar, has_spr: bool) -> Iterator[Row]:
    common = np.isfinite([fit.errors for fit in fits]).all(axis=0)
    for fit in fits:
        checks = check_residuals(fit.residuals, fit.k)
        variances = fit.error_variances[common]
        predictive = -(np.log(2 * np.pi * variances) + fit.residuals[common] ** 2).sum() / 2
        row: dict[str, Any] = {"model": fit.model, "k": fit.k, "n_diffuse": fit.n_diffuse}
        if fit.model != "constant":
            row["snr"] = fit.parameters.snr()
            row["snr_observed"] = fit.parameters.snr(calendar.spawners[calendar.seen])
        yield row | {
            **vars(fit.parameters),
            "loglik": fit.loglik,
            "aic": fit.aic,
            "predictive_n": len(variances),
            "predictive_loglik": predictive,
            "predictive_aic": 2 * (fit.k - predictive),
            "beta": fit.beta[-1],
            "residual_autocorrelation": checks.autocorrelation,
            "independence_p": checks.independence_p,
            "normality_p": checks.normality_p,
            "equal_variance_p": checks.equal_variance_p,
            "status": "ok",
            "flags": ";".join(fit.flags + checks.flags + (() if has_spr else ("no_spr",))),
        }


def _states(stock: str, fits: list[ProductivityFit], has_spr: bool) -> pd.DataFrame:
    states = {name: np.concatenate([getattr(fit, name) for fit in fits]) for name in STATE_COLUMNS}
    half = critical_value() * states["log_alpha_se"]
    states["log_alpha_low"] = states["log_alpha"] - half
    states["log_alpha_high"] = states["log_alpha"] + half
    states["residual"] = np.concatenate([fit.residuals for fit in fits])
    states["s_msy"] = states["u_msy"] = np.full_like(half, np.nan)
    if has_spr:
        points = reference_points(Curve("ricker", states["log_alpha"], states["beta"]))
        states |= {"s_msy": points.s_msy, "u_msy": points.u_msy}
    models = [fit.model for fit in fits for _ in range(len(fit.years))]
    years = np.tile(fits[0].years, len(fits))
    return pd.DataFrame({"stock": stock, "model": models, "year": years, **states})


def _trend(spectrum: LevelSpectrum, calendar: Calendar) -> dict[str, Any]:
    try:
        slope = trend_of(spectrum, calendar)
    except Declined as declined:
        return {**_failed(declined)}
    return {"trend": slope.estimate, "trend_se": slope.se, "status": "ok", "flags": ""}


def _depensation(spectrum: LevelSpectrum, calendar: Calendar, level: ProductivityFit) -> Row:
    log_spawners, seen = np.log(calendar.spawners), calendar.seen
    try:
        slope = spectrum.slope(log_spawners)
    except Declined as declined:
        return _failed(declined)
    row = {"slope": slope.estimate, "slope_se": slope.se, "p_depensation": 1 - slope.p_negative}
    if not level.parameters.var_a:
        return {**row, "status": "ok", "flags": "zero_process_variance"}
    correlation = np.corrcoef(level.log_alpha[seen], log_spawners[seen])[0, 1]
    return {**row, "correlation": correlation, "status": "ok", "flags": ""}


def _forecast(
    outcome: Outcome, stock: str, calendar: Calendar, settings: ProductivitySettings
) -> None:
    methods = retrospective(calendar, settings.forecast_years, settings.recent_years)
    if not methods:
        row = {"stock": stock, "n": 0, "flags": "nothing_to_forecast"}
        outcome.add("productivity_skill", (row | {"method": method} for method in METHOD_NAMES))
        return
    for method, found in methods.items():
        row = {"stock": stock, "method": method, "flags": ""}
        outcome.add("productivity_skill", row | found.scores())
    columns = {"year": "years", "observed": "observed", "forecast": "forecast", "se": "se"}
    values = {
        column: np.concatenate([getattr(found, name) for found in methods.values()])
        for column, name in columns.items()
    }
    labels = [method for method, found in methods.items() for _ in range(len(found.years))]
    outcome.add(
        "productivity_forecasts", pd.DataFrame({"stock": stock, "method": labels, **values})
    )
