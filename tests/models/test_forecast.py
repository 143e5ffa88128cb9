import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from yearclass.errors import Declined
from yearclass.models.forecast.ar_errors import ArErrors
from yearclass.models.forecast.diagnostics import check_residuals
from yearclass.models.forecast.fit import bootstrap_threshold, fit_forecast, screen_covariate
from yearclass.models.forecast.hindcast import hindcast, origins
from yearclass.models.forecast.problem import ForecastProblem
from yearclass.numerics.autoregression import autocovariances
from yearclass.numerics.streams import stream
from yearclass.simulate.forecast import PHI, simulate_forecast

R = json.loads((Path(__file__).parents[1] / "reference/forecast/expected.json").read_text())
DATA = {name: np.array(values, float) for name, values in R["data"].items()}
PROBLEM = ForecastProblem(
    DATA["year"].astype(int),
    DATA["y"],
    linear={"index": DATA["index"]},
    after_threshold={"predator": DATA["predator"]},
    thresholds=[1991],
)
PAST_TERMS = {"past_linear": [1], "past_smooths": [2]}


def column(estimates, name):
    return [getattr(coefficient, name) for coefficient in estimates.coefficients]


@pytest.mark.parametrize("order", range(5))
def test_matches_arima_across_gaps(order):
    expected, fit = R["arima"][order], fit_forecast(replace(PROBLEM, orders=[order]))
    assert fit.selected.loglik == approx(expected["loglik"], abs=1e-6)
    assert fit.selected.aic == approx(expected["aic"], abs=1e-6)
    assert column(fit.estimates, "estimate") == approx(expected["estimate"], abs=1e-4)
    assert column(fit.estimates, "se") == approx(expected["se"], rel=2e-3)
    assert fit.estimates.forecast == approx(expected["forecast"], abs=1e-4)
    assert fit.estimates.se == approx(expected["forecast_se"], abs=1e-4)
    assert fit.estimates.residuals == approx(expected["residuals"], abs=1e-3)


def test_smooth_with_ar_errors_matches_gamm():
    expected = R["smooth_ar"]
    fit = fit_forecast(replace(PROBLEM, smooths={"sst": DATA["sst"]}, knots=5, orders=[2]))
    (smooth,) = fit.estimates.smooths
    assert fit.selected.loglik == approx(expected["loglik"], abs=1e-4)
    assert fit.selected.aic == approx(expected["aic"], abs=1e-4)
    assert column(fit.estimates, "estimate") == approx(
        expected["estimate"] + expected["phi"], abs=1e-3
    )
    assert smooth.effect == approx(expected["effect"], abs=1e-3)
    assert smooth.edf == approx(expected["edf"], abs=0.02)


def test_past_recruits_match_gam():
    expected = R["past_recruits"]
    fit = fit_forecast(replace(PROBLEM, smooths={"sst": DATA["sst"]}, **PAST_TERMS).until(2007))
    estimates = fit.estimates
    assert fit.selected.loglik == approx(expected["loglik"], abs=1e-3)
    assert fit.selected.aic == approx(expected["aic"], abs=1e-3)
    assert [smooth.edf for smooth in estimates.smooths] == approx(expected["edf"], abs=1e-3)
    assert column(estimates, "estimate") == approx(expected["estimate"], abs=1e-3)
    assert column(estimates, "se") == approx(expected["se"], rel=1e-3)
    assert estimates.fitted == approx(expected["fitted"], abs=1e-4)
    assert estimates.forecast == approx(expected["forecast"], abs=1e-3)
    assert estimates.se[0] == approx(expected["sigma"], rel=1e-4)


def test_forecast_error_grows_through_a_linear_past_term():
    estimates = fit_forecast(replace(PROBLEM, past_linear=[1])).estimates
    carry = estimates.coefficients[-1].estimate
    assert estimates.se == approx(
        estimates.sigma * np.sqrt(np.cumsum(carry ** np.array([0, 2, 4])))
    )


@pytest.mark.parametrize("terms", [{"orders": [0]}, {"past_linear": [1]}])
def test_interval_without_ar_errors_is_the_textbook_one(terms):
    problem = replace(PROBLEM, **terms)
    design = problem.parametric(1991)
    if problem.uses_past:
        design = np.column_stack([design, np.roll(problem.response, 1)])
    x, new = design[problem.rows], design[problem.ahead[0]]
    beta, (rss,), *_ = np.linalg.lstsq(x, problem.response[problem.rows])
    spare = len(x) - len(beta)
    scale = np.sqrt(rss / spare * (1 + new @ np.linalg.solve(x.T @ x, new)))
    low, high = fit_forecast(problem).interval(stream(1))
    assert (low[0], high[0]) == approx(stats.t.interval(0.95, spare, new @ beta, scale), abs=0.03)


def test_interval_matches_dense_quadrature_over_orders_and_thresholds():
    problem = replace(PROBLEM.until(1996), thresholds=[1984, 1990, 1991, 1993], orders=[0, 1])
    rows, new = problem.rows, problem.ahead[0]
    both, y, parts = np.append(rows, new), problem.response[rows], []
    for threshold in problem.thresholds:
        design = problem.parametric(threshold)
        x, spare = design[rows], len(rows) - 3
        for phi, prior in [(0, 1), *((phi, 1 / 99) for phi in np.linspace(-0.98, 0.98, 99))]:
            v = phi ** abs(both[:, None] - both) / (1 - phi**2)
            precision = np.linalg.inv(v[:-1, :-1])
            inverse, gain = np.linalg.inv(x.T @ precision @ x), v[-1, :-1] @ precision
            beta = inverse @ x.T @ precision @ y
            error, lever = y - x @ beta, design[new] - gain @ x
            rss = error @ precision @ error
            weight = prior * np.sqrt(np.linalg.det(precision) * np.linalg.det(inverse) / rss**spare)
            variance = rss / spare * (v[-1, -1] - gain @ v[-1, :-1] + lever @ inverse @ lever)
            parts.append((weight, design[new] @ beta + gain @ error, np.sqrt(variance)))
    weight, mean, scale = np.transpose(parts)
    limits = fit_forecast(problem).interval(stream(1))
    below = [np.average(stats.t.cdf(at[0], spare, mean, scale), weights=weight) for at in limits]
    assert below == approx([0.025, 0.975], abs=0.004)


def test_recovers_order_threshold_and_ar_terms():
    problem = replace(simulate_forecast(stream(1), 150, threshold=2050), orders=[0, 1, 2])
    fit = fit_forecast(problem)
    assert fit.selected.order == 2
    assert fit.selected.threshold == approx(2050, abs=1)
    assert fit.estimates.phi == approx(PHI, abs=0.12)


def test_threshold_on_a_covariate_is_its_highest_value_with_the_effect_off():
    rng = stream(2)
    sst, predator = rng.uniform(4, 8, 40), rng.normal(5, 1, 40)
    response = -predator * (sst > 6) + rng.normal(0, 0.1, 40)
    problem = ForecastProblem(np.arange(40), response, {}, {"predator": predator}, switch=sst)
    assert fit_forecast(problem).selected.threshold == sst[sst <= 6].max()


@pytest.mark.parametrize("terms", [{}, PAST_TERMS])
def test_units_do_not_change_the_answer(terms):
    problem = replace(PROBLEM, thresholds=None, **terms)
    rescaled = replace(
        problem, response=problem.response - 13.8, linear={"index": 1e6 * DATA["index"] + 1e8}
    )
    first, second = fit_forecast(problem), fit_forecast(rescaled)
    assert second.selected.aic == approx(first.selected.aic, abs=1e-5)
    assert second.estimates.forecast + 13.8 == approx(first.estimates.forecast, abs=1e-4)


def test_bootstrap_series_have_the_fitted_autocorrelation():
    fit = fit_forecast(simulate_forecast(stream(3), 60))
    series = ArErrors(fit.problem).regenerate(fit.selected, 4000, stream(4))
    expected = fit.estimates.sigma**2 * autocovariances(fit.estimates.phi, 4)
    assert np.cov(series[:, 30:34].T)[0] == approx(expected, abs=0.02)


@pytest.mark.parametrize("terms", [{}, PAST_TERMS])
def test_bootstrap_finds_a_true_threshold_and_not_an_absent_one(terms):
    def p(threshold):
        problem = replace(simulate_forecast(stream(5), 50, threshold), **terms)
        return bootstrap_threshold(fit_forecast(problem), 99, stream(6)).p

    assert p(2005) <= 0.05
    assert p(-np.inf) > 0.1


def test_screening_compares_on_the_same_years():
    fit = fit_forecast(replace(PROBLEM, orders=[2]))
    noise = stream(7).normal(size=len(PROBLEM.years))
    noise[5:15] = np.nan
    useless = screen_covariate(fit, "noise", noise)
    useful = screen_covariate(fit, "bend", (DATA["sst"] - 6) ** 2)
    assert useless.n == len(PROBLEM.rows) - 9
    shorter = replace(fit.problem, response=DATA["y"] + 0 * noise)
    wider = replace(shorter, linear={**shorter.linear, "noise": noise})
    change = fit_forecast(wider).selected.aic - fit_forecast(shorter).selected.aic
    assert useless.aic_change == approx(change)
    assert useful.p < 0.01
    assert useful.estimate == approx(-0.2, abs=2 * useful.se)


def test_residual_checks_match_statsmodels():
    from statsmodels.stats.diagnostic import acorr_ljungbox

    residuals = stream(8).normal(size=30)
    checks = check_residuals(np.arange(30), residuals, 2)
    expected = acorr_ljungbox(residuals, 10, model_df=2)["lb_pvalue"].to_numpy()
    assert checks.ljung_box_p == approx(expected, nan_ok=True)


def test_residuals_across_a_gap_are_not_neighbours():
    checks = check_residuals(np.arange(0, 24, 2), np.tile([1.0, -1.0], 6), 0)
    assert np.isnan(checks.acf[0])
    assert checks.acf[1] == approx(-11 / 12)


@pytest.mark.parametrize("terms", [{}, PAST_TERMS])
def test_hindcast_sees_no_later_response(terms):
    problem = replace(PROBLEM, thresholds=None, **terms)
    changed = replace(problem, response=problem.response + 5 * (problem.years > 2000))
    first, second = (hindcast(it, 2000, 3, stream(1)) for it in (problem, changed))
    assert [replace(it, observed=0) for it in first] == [replace(it, observed=0) for it in second]
    recent = [it for it in first if it.method == "recent_mean"]
    assert [it.year for it in recent] == [2001, 2002, 2003]
    assert recent[0].forecast == approx(DATA["y"][25:30].mean())


def test_origins_leave_a_year_to_check():
    assert origins(PROBLEM, 3) == [2006, 2007, 2008]
    assert origins(PROBLEM, 0) == []


@pytest.mark.parametrize(
    ("problem", "reason"),
    [
        (PROBLEM.until(1977), "too_few_years"),
        (PROBLEM.until(1990), "no_threshold"),
        (replace(PROBLEM, linear={"flat": np.ones(43)}), "constant_covariate"),
        (replace(PROBLEM, response=np.ones(43)), "constant_response"),
        (replace(PROBLEM, linear={"a": DATA["sst"], "b": 2 * DATA["sst"]}), "collinear_terms"),
        (replace(PROBLEM, response=3 * DATA["index"]), "collinear_terms"),
        (replace(PROBLEM, response=3 * DATA["index"], past_linear=[1]), "collinear_terms"),
    ],
)
def test_declines_by_name(problem, reason):
    with pytest.raises(Declined, match=reason):
        fit_forecast(problem)


@pytest.mark.study
@pytest.mark.parametrize(
    ("terms", "series"), [({}, 1000), ({"orders": [0, 1, 2, 3]}, 200), (PAST_TERMS, 200)]
)
def test_bootstrap_holds_its_level(terms, series):
    p = np.empty(series)
    for case in range(series):
        rng = stream(1, "level", case)
        problem = replace(simulate_forecast(rng, threshold=-np.inf), **terms)
        p[case] = bootstrap_threshold(fit_forecast(problem), 39, rng).p
    print(f"\n{terms}: {np.mean(p <= 0.05):.1%} at 5% and {np.mean(p <= 0.1):.1%} at 10%")
    assert stats.binomtest(int((p <= 0.05).sum()), series, 0.05, "greater").pvalue > 0.01


@pytest.mark.study
@pytest.mark.parametrize("terms", [{"orders": [0, 1, 2, 3]}, PAST_TERMS])
def test_prediction_intervals_cover(terms):
    covered = {"model": [], "plug_in": []}
    for case in range(300):
        rng = stream(1, "coverage", case)
        for it in hindcast(replace(simulate_forecast(rng, 26), **terms), 2003, 3, rng):
            covered.get(it.method, []).append(it.low <= it.observed <= it.high)
    print(f"\n{terms}:", {method: f"{np.mean(hits):.1%}" for method, hits in covered.items()})
    assert np.mean(covered["model"]) > max(np.mean(covered["plug_in"]), 0.9)
