"""One forecast study, from its table to its result tables."""

from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from yearclass.analyses.forecast.scoring import add_hindcasts
from yearclass.analyses.forecast.series import StudySeries, read_series
from yearclass.analyses.forecast.settings import ForecastStudy
from yearclass.analyses.outcomes import Outcome, Tables
from yearclass.analyses.study_columns import listed
from yearclass.errors import Declined
from yearclass.models.forecast.diagnostics import ResidualChecks, check_residuals
from yearclass.models.forecast.fit import (
    ForecastFit,
    bootstrap_threshold,
    fit_forecast,
    screen_covariate,
)
from yearclass.numerics.autoregression import autocovariances, cycle_length
from yearclass.numerics.streams import stream

LARGEST_LOG = 50.0  # a response beyond this was not logged
RIVAL_AIC = 2.0


def run_study(name: str, study: ForecastStudy, seed: int) -> Tables:
    outcome = Outcome("forecast", name)
    with outcome.attempt():
        series = read_series(study, outcome)
        _record_unfitted(outcome, study, series)
        fit = fit_forecast(series.problem)
        problem = fit.problem
        checks = check_residuals(
            problem.years[problem.rows], fit.estimates.residuals, fit.selected.order
        )
        summary = _summary(study, series, fit, checks)
        if study.after_threshold and study.bootstrap:
            with outcome.attempt(part="threshold test"):
                test = bootstrap_threshold(fit, study.bootstrap, stream(seed, "forecast", name))
                summary["null_aic"], summary["p_threshold"] = test.null.aic, test.p
                summary["replicates"] = study.bootstrap
                summary["log_likelihood_ratio"] = test.statistic
        outcome.add("forecast_models", summary)
        _add_fit(outcome, study, fit, checks)
        _add_forecasts(outcome, study, series, fit, stream(seed, "forecast", name, "interval"))
        for covariate in study.screen:
            with outcome.attempt(part=f"screening '{covariate}'"):
                if covariate not in series.columns:
                    raise Declined("missing_column", "the table has no such column")
                found = screen_covariate(fit, covariate, series.columns[covariate])
                outcome.add(
                    "forecast_screening", {"term": _label(study, covariate), **asdict(found)}
                )
        add_hindcasts(outcome, study, problem, seed)
    return {table: frame.assign(study=name) for table, frame in outcome.tables().items()}


def _record_unfitted(outcome: Outcome, study: ForecastStudy, series: StudySeries) -> None:
    """Account for the years, among those that the responses span, that cannot be fitted."""
    problem = series.problem
    wanted = np.isfinite(problem.response) & (
        True if problem.eligible is None else problem.eligible
    )
    lost = wanted.copy()
    lost[problem.rows] = False
    for name in study.covariates:
        if (missing := wanted & np.isnan(series.columns[name])).any():
            detail = f"'{name}' is missing for {listed(problem.years[missing])}"
            outcome.exclude(None, "year_without_covariate", detail)
    if (lost := lost & problem.covered).any():
        outcome.exclude(None, "year_without_past", listed(problem.years[lost]))
    inside = (problem.years > problem.years[wanted].min(initial=problem.years[-1])) & (
        problem.years < problem.years[wanted].max(initial=problem.years[0])
    )
    if (gaps := inside & ~wanted).any():
        outcome.exclude(None, "year_without_response", listed(problem.years[gaps]))


def _summary(
    study: ForecastStudy, series: StudySeries, fit: ForecastFit, checks: ResidualChecks
) -> dict[str, Any]:
    problem, selected = fit.problem, fit.selected
    on = problem.switch_values[problem.rows, None] > [it.threshold for it in fit.candidates]
    sides, chosen = on.sum(axis=0), on[:, fit.candidates.index(selected)].sum()
    close = np.array([it.aic < selected.aic + RIVAL_AIC for it in fit.candidates])
    raised = {
        "response_not_logged": abs(problem.response[problem.rows]).max() > LARGEST_LOG,
        "filled_covariate": series.filled,
        "threshold_at_edge": np.ptp(sides) > 0 and chosen in (sides.min(), sides.max()),
        "threshold_uncertain": (sides[close] != chosen).any(),
        "residuals_not_normal": checks.shapiro_p < 0.05,
        "residuals_correlated": checks.ljung_box_p[-1] < 0.05,
    }
    switch = _label(study, study.threshold_on) if study.threshold_on else "year"
    return {
        "model": "past_recruits" if problem.uses_past else "ar_errors",
        "response": _label(study, study.response),
        "threshold_on": switch if study.after_threshold else None,
        "n": len(problem.rows),
        "ar_order": selected.order,
        "threshold": _finite(selected.threshold),
        "sigma": fit.estimates.sigma,
        "adjusted_r2": fit.adjusted_r2,
        "cycle_years": cycle_length(fit.estimates.phi),
        "p_shapiro": checks.shapiro_p,
        "p_ljung_box": checks.ljung_box_p[-1],
        "status": "ok",
        "flags": ";".join([*selected.flags, *(flag for flag in raised if raised[flag])]),
    }


def _add_fit(
    outcome: Outcome, study: ForecastStudy, fit: ForecastFit, checks: ResidualChecks
) -> None:
    problem, estimates = fit.problem, fit.estimates
    untried = sorted(set(problem.orders) - set(problem.supported_orders()))
    if untried and not problem.uses_past:
        outcome.exclude(None, "too_few_years", f"for AR order {listed(untried)}")
    if untried_at := sorted(set(problem.thresholds or ()) - set(problem.candidates())):
        shown = ", ".join(f"{value:g}" for value in untried_at)
        outcome.exclude(None, "no_threshold", f"all fitted years lie on one side of {shown}")
    for candidate in fit.candidates:
        fitted = np.isfinite(candidate.aic)
        row = {
            "ar_order": candidate.order,
            "threshold": _finite(candidate.threshold),
            "n": len(problem.rows),
            "loglik": _finite(candidate.loglik),
            "aic": _finite(candidate.aic),
            "selected": candidate is fit.selected,
            "status": "ok" if fitted else "failed",
            "flags": ";".join(candidate.flags) if fitted else "collinear_terms",
        }
        outcome.add("forecast_fits", row)
    lead = study.lags.get(study.response, 0)
    for it in estimates.coefficients:
        term = _label(study, it.name) or it.kind
        row = {"kind": it.kind, "term": term, "estimate": it.estimate, "se": it.se}
        if it.kind in ("linear", "after_threshold") and study.lags:
            row["years_before"] = lead - study.lags.get(it.name, 0)
        outcome.add("forecast_coefficients", row)
    for smooth in estimates.smooths:
        curve = pd.DataFrame(asdict(smooth)).drop(columns="name")
        outcome.add("forecast_smooths", curve.assign(term=_label(study, smooth.name)))
    years = problem.years[problem.rows]
    columns = {
        "year": years,
        "response_year": years + lead,
        "observed": problem.response[problem.rows],
        "fitted": estimates.fitted,
        "residual": estimates.residuals,
    }
    outcome.add("forecast_fitted", pd.DataFrame(columns))
    covariances = autocovariances(estimates.phi, len(checks.acf) + 1)
    columns = {
        "lag": np.arange(1, len(covariances)),
        "error_acf": covariances[1:] / covariances[0],
        "residual_acf": checks.acf,
        "p_ljung_box": checks.ljung_box_p,
    }
    outcome.add("forecast_acf", pd.DataFrame(columns))


def _add_forecasts(
    outcome: Outcome,
    study: ForecastStudy,
    series: StudySeries,
    fit: ForecastFit,
    rng: np.random.Generator,
) -> None:
    problem, ahead = fit.problem, fit.problem.ahead
    years = problem.years[ahead]
    last = int(problem.years[np.isfinite(problem.response)][-1])
    end = last + study.horizon if study.horizon else years.max(initial=last) + 1
    for reason, refused in _refusals(study, series, sorted({*range(last + 1, end + 1)} - {*years})):
        outcome.exclude(None, "beyond_covariates", f"no forecast for {listed(refused)}: {reason}")
    if not len(ahead):
        return
    low, high = fit.interval(rng)
    values = np.array([series.columns[name] for name in study.covariates])
    seen = values[:, problem.rows]
    outside = (values < seen.min(axis=1)[:, None]) | (values > seen.max(axis=1)[:, None])
    frame = pd.DataFrame(
        {
            "year": years,
            "response_year": years + study.lags.get(study.response, 0),
            "forecast": fit.estimates.forecast,
            "se": fit.estimates.se,
            "low": low,
            "high": high,
            "observed": series.columns[study.response][ahead],
            "flags": np.where(outside.any(axis=0)[ahead], "covariate_out_of_range", ""),
        }
    )
    if study.response in study.log:
        unlogged = np.exp(frame[["forecast", "low", "high"]].to_numpy())
        frame[["abundance", "abundance_low", "abundance_high"]] = unlogged
    outcome.add("forecasts", frame[years <= end])


def _refusals(
    study: ForecastStudy, series: StudySeries, years: list[int]
) -> list[tuple[str, list[int]]]:
    """These years, grouped by why they cannot be forecast."""
    grouped: dict[str, list[int]] = {}
    for year in years:
        row = series.problem.years == year
        absent = [f"'{it}'" for it in study.covariates if np.isnan(series.columns[it][row]).all()]
        lacking = " or ".join(absent) or "past recruitment"
        grouped.setdefault(f"there is no {lacking}, and covariates are not forecast", []).append(
            year
        )
    return list(grouped.items())


def _label(study: ForecastStudy, name: str) -> str:
    return f"ln({name})" if name in study.log else name


def _finite(value: float) -> float:
    return value if np.isfinite(value) else np.nan
