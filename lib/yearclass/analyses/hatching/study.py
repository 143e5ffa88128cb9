"""One hatch-date study, from its tables to its result tables."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.special import expit

from yearclass.analyses.hatching.covariates import StudyData, read_study
from yearclass.analyses.hatching.settings import HatchingStudy
from yearclass.analyses.outcomes import Outcome, Row, Tables
from yearclass.models.hatching.evidence import log_marginal_likelihood, variants
from yearclass.models.hatching.fit import HatchFit, HatchModel, fit_hatching
from yearclass.models.hatching.survival import NAMES, half_life, log_survival, natural
from yearclass.numerics.intervals import critical_value

CURVE_POINTS = 60
YEARS_OF_DECAY = 4  # survival curves after the baseline


def run_study(name: str, study: HatchingStudy, seed: int) -> Tables:
    outcome = Outcome("hatching", name)
    with outcome.attempt():
        given = read_study(study, outcome)
        model = HatchModel(
            study.intervention_year, study.intervention, study.hatch_knots, study.knots
        )
        fit = fit_hatching(given.data, model)
        residuals = fit.standardized_residuals
        outlier = abs(residuals) > study.outlier_limit
        used = ~(outlier & study.drop_outliers)
        if not used.all():
            for year, _, day in given.rows[outlier].itertuples(index=False):
                outcome.exclude(None, "outlier", f"hatch day {day} of {year}")
            fit = fit_hatching(given.data.subset(used), model)
        flags = [*given.flags, *(["outliers"] if (outlier & used).any() else [])]
        outcome.add("hatching_fits", {**_summary(fit, flags), "configured": True})
        days = given.rows.assign(
            age=given.data.age,
            log_abundance=given.data.log_abundance,
            fitted=fit.predict(given.data),
            residual=residuals,
            outlier=outlier,
            used=used,
        )
        outcome.add("hatching_days", days)
        _add_terms(outcome, given, fit)
        if "survival_confounded" not in fit.flags:
            outcome.add("hatching_parameters", _parameters(fit))
            outcome.add("hatching_survival", pd.concat(_survival_curves(fit)))
        for without, data, variant in variants(fit.data, model) if study.compare else ():
            part = f"without '{without}'" if without else f"intervention {variant.form}"
            with outcome.attempt(part=part):
                row = _summary(fit_hatching(data, variant), [])
                outcome.add("hatching_fits", {**row, "without": without, "configured": False})
    tables = {table: frame.assign(study=name) for table, frame in outcome.tables().items()}
    for frame in tables.values():
        for column in {"survey", "without"} & set(frame):
            frame[column] = frame[column].mask(frame[column] == "")
    return tables


def _summary(fit: HatchFit, flags: list[str]) -> Row:
    n, edf = len(fit.data.year), fit.edf
    return {
        "intervention": fit.model.form,
        "intervention_year": fit.model.intervention_year,
        "n": n,
        "edf": edf,
        "sigma": fit.sigma,
        "gcv": n * fit.sigma**2 / (n - edf),
        "log_marginal_likelihood": log_marginal_likelihood(fit),
        "age_contrast": fit.age_contrast,
        "residual_correlation": fit.residual_correlation,
        "status": "ok" if fit.converged else "failed",
        "flags": ";".join([*fit.flags, *flags]),
    }


def _add_terms(outcome: Outcome, given: StudyData, fit: HatchFit) -> None:
    fitted = fit.predict(given.data)
    for term in fit.terms:
        x, multiplier = term.values(given.data)
        effect = fit.contribution(term, given.data)
        value = x if term.kind == "smooth" else multiplier
        rows = given.rows.assign(term=term.name, value=value, effect=effect)
        outcome.add("hatching_effects", rows.assign(fitted_without=fitted - effect))
        grid = np.linspace(term.spline.knots[0], term.spline.knots[-1], CURVE_POINTS)
        curve, se = fit.curve(term, grid)
        edf = fit.smooths.term_edf(term.columns)
        columns = {"term": term.name, "kind": term.kind, "x": grid, "effect": curve, "se": se}
        outcome.add("hatching_curves", pd.DataFrame({**columns, "edf": edf}))


def _parameters(fit: HatchFit) -> Iterator[Row]:
    estimate, (low, high) = natural(fit.theta), map(natural, fit.theta_interval)
    spread = np.sqrt(np.diag(fit.theta_covariance))
    se = spread * [estimate[0], estimate[1], 1 + estimate[2], 1]
    rows = {NAMES[at]: (estimate[at], se[at], low[at], high[at]) for at in range(fit.estimated)}
    if "lambda" in rows:
        rows["median_life_days"] = (
            1 / estimate[0],
            spread[0] / estimate[0],
            1 / high[0],
            1 / low[0],
        )
    if "phi" in rows:
        phi, years = estimate[3], half_life(estimate[3])
        slope = -years / (phi * np.log(phi)) if 0 < phi < 1 else np.nan
        rows["half_life_years"] = (years, slope * se[3], half_life(low[3]), half_life(high[3]))
    for parameter, values in rows.items():
        finite = np.where(np.isfinite(values), values, np.nan)
        named = zip(("estimate", "se", "ci_low", "ci_high"), finite, strict=True)
        yield {"parameter": parameter, **dict(named)}


def _survival_curves(fit: HatchFit) -> Iterator[pd.DataFrame]:
    """Limits are by the delta method, on the logit scale."""
    age = np.arange(1, int(fit.data.age.max()) + 1)
    count = {"none": 0, "decaying": YEARS_OF_DECAY}.get(fit.model.form, 1)
    for since in range(-1, count):
        log_s, slopes = log_survival(fit.theta, age, since)
        dead = np.maximum(-np.expm1(log_s), 1e-300)
        logit, slopes = log_s - np.log(dead), slopes / dead[:, None]
        margin = critical_value() * np.sqrt(((slopes @ fit.theta_covariance) * slopes).sum(axis=1))
        year = np.nan if since < 0 else since + (fit.model.intervention_year or 0)
        limits = {"ci_low": expit(logit - margin), "ci_high": expit(logit + margin)}
        yield pd.DataFrame({"year": year, "age": age, "survival": np.exp(log_s), **limits})
