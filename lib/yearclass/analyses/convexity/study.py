"""Both tests on each series of a study, and then on all of them together."""

from collections import defaultdict
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from yearclass.analyses.convexity.cohorts import Cohorts, read_cohorts
from yearclass.analyses.convexity.settings import ConvexityStudy
from yearclass.analyses.outcomes import Outcome, Tables
from yearclass.errors import Declined
from yearclass.models.convexity.residuals import rank_correlation, serial_correlation
from yearclass.models.convexity.series import (
    ConvexityFit,
    DensityTest,
    SplineFit,
    fit_convexity,
    fit_loglog,
)
from yearclass.numerics.intervals import critical_value
from yearclass.numerics.streams import stream
from yearclass.pooling.combined_tests import combine_tests

CURVE_POINTS = 40  # evenly spaced, and as many again evenly in the logarithm
WARNING_LEVEL = 0.01


def run_study(name: str, study: ConvexityStudy, seed: int) -> Tables:
    outcome = Outcome("convexity", name)
    tests: dict[str, dict[str | None, DensityTest]] = defaultdict(dict)
    with outcome.attempt():
        for cohorts in read_cohorts(study):
            with outcome.attempt(part=cohorts.series or ""):
                for test, result in _run_series(outcome, cohorts, study, seed).items():
                    tests[test][cohorts.series] = result
    for test, results in tests.items():
        if len(results) > 1:
            points = outcome.tables()["convexity_cohorts"] if test == "convexity" else None
            outcome.add("convexity_pooled", {"study": name, "test": test} | _pool(results, points))
    return outcome.tables()


def _run_series(
    outcome: Outcome, cohorts: Cohorts, study: ConvexityStudy, seed: int
) -> dict[str, DensityTest]:
    """A test that is declined gets a failed row, and the other still runs."""
    names = {"study": outcome.study, "series": cohorts.series}
    prefix = f"{cohorts.series}: " if cohorts.series else ""
    if cohorts.incomplete:
        outcome.exclude(None, "incomplete_rows", prefix + cohorts.incomplete)
    done = {}
    refusals: dict[str, str] = {}
    for test in ("convexity", "loglog"):
        row: dict[str, Any] = names | {"test": test, "family": study.family, "lag": cohorts.lag}
        used = cohorts.start > 0 if test == "loglog" else slice(None)
        data = cohorts.start[used], cohorts.end[used], study.family
        options: dict[str, Any] = {
            "effort": cohorts.effort[used],
            "bootstrap": study.bootstrap,
            "rng": stream(seed, "convexity", str(outcome.study), cohorts.series or "", test),
        }
        flags = _data_flags(cohorts, study)
        try:
            if test == "convexity":
                fit = fit_convexity(*data, study.df, **options)
                result = fit.test
                flags += _fit_flags(fit.tested, cohorts)
                _add_fits(outcome, names, cohorts, fit)
            else:
                free = fit_loglog(*data, **options)
                result = free.test
                row |= {"slope": free.slope, "slope_se": free.slope_se}
                if zeros := len(cohorts.start) - result.n:
                    detail = f"{prefix}{zeros} left out of the log-log test"
                    outcome.exclude(None, "zero_start", detail)
        except Declined as refusal:
            refusals.setdefault(refusal.reason, refusal.detail)
            outcome.add("convexity_tests", row | {"status": "failed", "flags": refusal.reason})
            continue
        if result.replicates < 0.95 * study.bootstrap:
            flags.append("bootstrap_failures")
        row |= asdict(result) | {"status": "ok", "flags": ";".join(flags)}
        outcome.add("convexity_tests", row)
        done[test] = result
    for reason, detail in refusals.items():
        outcome.exclude(None, reason, prefix + detail)
    return done


def _pool(results: dict[str | None, DensityTest], points: pd.DataFrame | None) -> dict[str, Any]:
    """Bootstrap p-values allow for the choice of df. Half a step keeps them inside (0, 1)."""
    tests = results.values()
    p = [
        test.p_bootstrap - 0.5 / (test.replicates + 1) if test.replicates else test.p_one_sided
        for test in tests
    ]
    n = [test.n for test in tests]
    row = {"k": len(tests), "k_compensatory": sum(test.compensatory for test in tests)}
    row |= asdict(combine_tests(p, n))
    if points is None or points["year"].isna().any():
        return row
    residuals = points.pivot_table("pearson_residual", "year", "series")[list(results)]
    return row | {"p_shared_cohorts": combine_tests(p, n, _likeness(residuals)).p_one_sided}


def _likeness(residuals: pd.DataFrame) -> pd.DataFrame:
    """As alike as two series' tests can be: their residuals' correlation, over all their years."""
    scaled = (residuals / np.sqrt((residuals**2).sum())).fillna(0)
    return (scaled.T @ scaled).clip(lower=0)


def _data_flags(cohorts: Cohorts, study: ConvexityStudy) -> list[str]:
    raised = {
        "non_integer_counts": study.family == "negative_binomial" and (cohorts.end % 1).any(),
        "repeated_years": cohorts.years is not None and (np.diff(cohorts.years) == 0).any(),
    }
    return [flag for flag, holds in raised.items() if holds]


def _fit_flags(spline: SplineFit, cohorts: Cohorts) -> list[str]:
    raised = {
        "no_overdispersion": np.isinf(spline.k),
        "mean_at_zero": spline.fitted.min() < 1e-5 * spline.fitted.mean(),
        "variance_mismatch": rank_correlation(abs(spline.pearson), spline.fitted).p < WARNING_LEVEL,
        "serial_correlation": _serial(spline, cohorts).get("serial_p", 1) < WARNING_LEVEL,
    }
    return [flag for flag, holds in raised.items() if holds]


def _serial(spline: SplineFit, cohorts: Cohorts) -> dict[str, float]:
    if cohorts.years is None or (np.diff(cohorts.years) == 0).any():
        return {}
    serial = serial_correlation(spline.pearson, cohorts.years)
    return {"serial_correlation": serial.r, "serial_p": serial.p}


def _add_fits(outcome: Outcome, names: dict[str, Any], cohorts: Cohorts, fit: ConvexityFit) -> None:
    for spline in fit.splines.values():
        row = {
            "model": "linear" if spline.df == 1 else "spline",
            "df": spline.df,
            "tested": spline is fit.tested,
            "deviance": spline.deviance,
            "aic": spline.aic,
            "dispersion": spline.dispersion,
            "k": spline.k if np.isfinite(spline.k) else np.nan,
            "k_se": spline.k_se,
            "p_constant": spline.p_constant,
            "rank_correlation": rank_correlation(spline.fitted, cohorts.end).r,
            "status": "ok",
            "flags": ";".join(_fit_flags(spline, cohorts)),
        }
        outcome.add("convexity_fits", names | row | _serial(spline, cohorts))
    concave = {"model": "concave", "tested": False, "deviance": fit.concave.deviance}
    outcome.add("convexity_fits", names | concave | {"status": "ok", "flags": ""})

    start, spline = cohorts.start, fit.tested
    points = {
        "year": cohorts.years,
        "start": start,
        "end": cohorts.end / cohorts.effort,
        "fitted": spline.fitted / cohorts.effort,
        "pearson_residual": spline.pearson,
    }
    outcome.add("convexity_cohorts", pd.DataFrame(names | points))

    grid = np.union1d(
        np.linspace(start.min(), start.max(), CURVE_POINTS),
        np.geomspace(start[start > 0].min(), start.max(), CURVE_POINTS),
    )
    mean, se = spline.predict(grid)
    margin = critical_value(fit.test.df_denominator) * se
    curves = {
        "start": grid,
        "linear": fit.splines[1].predict(grid)[0],
        "spline": np.where(mean > 0, mean, np.nan),
        "ci_low": np.maximum(mean - margin, 0),
        "ci_high": np.maximum(mean + margin, 0),
        "concave": fit.concave.predict(grid),
    }
    outcome.add("convexity_curves", pd.DataFrame(names | curves))
