from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize, minimize_scalar
from scipy.stats import norm

from support.variable_stocks import simulate_stock
from yearclass.errors import Declined
from yearclass.models.variability.fit import fit_variability, require_scatter, simulate_null
from yearclass.models.variability.series import GAMMA, ScaledSeries, scale_series
from yearclass.numerics.streams import stream

ORACLE = Path(__file__).parents[1] / "reference/variability"
PARAMETERS = ["log_alpha", "beta", "eta0", "eta1"]


def simulated(seed, years=30, eta1=-1.5, model="ricker"):
    return scale_series(*simulate_stock(stream(seed), years, eta1, model), min_spawner_ratio=1)


def density_term(spawners, beta, gamma):
    return np.log(1 - gamma * beta * spawners) / gamma if gamma else -beta * spawners


def loglik(series, gamma, log_alpha, beta, eta0, eta1):
    mean = log_alpha + density_term(series.spawners, beta, gamma)
    return norm.logpdf(series.survival, mean, np.exp((eta0 + eta1 * series.spawners) / 2)).sum()


@pytest.mark.parametrize("estimator", ["ml", "reml"])
def test_ricker_matches_nlme(estimator):
    stocks = pd.read_csv(ORACLE / "stocks.csv").query("model == 'ricker'").set_index("stock")
    expected = pd.read_csv(ORACLE / "nlme.csv").query("estimator == @estimator")
    assert len(expected) == 8
    for row in expected.itertuples():
        spawners, survival = (
            stocks.loc[row.stock, name].to_numpy(copy=True) for name in ("spawners", "survival")
        )
        fit = fit_variability(ScaledSeries(spawners, survival))[estimator]
        for name in PARAMETERS:
            assert getattr(fit, name) == pytest.approx(getattr(row, name), abs=1e-3)
        assert fit.eta1_se == pytest.approx(row.eta1_se, rel=2e-3)
        # nlme leaves ln|X'X| / 2 out of the restricted likelihood.
        constant = np.log(len(spawners) ** 2 * spawners.var()) / 2 if estimator == "reml" else 0
        assert fit.loglik == pytest.approx(row.loglik + constant, abs=1e-6)


@pytest.mark.parametrize("model", GAMMA)
@pytest.mark.parametrize("seed", range(4))
def test_a_general_optimizer_finds_nothing_higher(model, seed):
    series, gamma = simulated(seed, model=model), GAMMA[model]
    fit = fit_variability(series, model)["ml"]
    at_fit = loglik(series, gamma, *(getattr(fit, name) for name in PARAMETERS))
    assert fit.loglik == pytest.approx(at_fit, abs=1e-8)
    limits = {0: (-20, 20), -1: (-0.999, 1e4), 1: (-1e4, 0.999)}[gamma]
    for eta1 in (-6, 4):
        rival = minimize(
            lambda p: -loglik(series, gamma, *p),
            [0, 0.5, 0, eta1],
            bounds=[(-20, 20), limits, (-20, 20), (-20, 20)],
        )
        assert fit.loglik >= -rival.fun - 1e-7


@pytest.mark.parametrize("model", ["beverton_holt", "schaefer"])
def test_curved_reml_maximizes_the_linearized_restricted_likelihood(model):
    series, gamma = simulated(2, model=model), GAMMA[model]
    spawners, df = series.spawners, len(series.spawners) - 2

    def restricted(eta1):
        weights = np.exp(-eta1 * spawners)

        def squares(beta):
            level = series.survival - density_term(spawners, beta, gamma)
            return weights @ (level - np.average(level, weights=weights)) ** 2

        limits = (0, 0.999 if gamma == 1 else 100)
        mean = minimize_scalar(squares, bounds=limits, options={"xatol": 1e-10})
        x = np.column_stack([np.ones_like(spawners), spawners / (1 - gamma * mean.x * spawners)])
        determinants = np.log(np.linalg.det(x.T * weights @ x) / np.linalg.det(x.T @ x))
        return (
            -(df * (np.log(2 * np.pi * mean.fun / df) + 1) + eta1 * spawners.sum() + determinants)
            / 2
        )

    best = minimize_scalar(lambda eta1: -restricted(eta1), bounds=(-8, 8))
    fit = fit_variability(series, model)["reml"]
    assert (fit.eta1, fit.loglik) == pytest.approx((best.x, -best.fun), abs=1e-3)


@pytest.mark.parametrize("model", GAMMA)
def test_a_long_series_recovers_the_truth(model):
    for fit in fit_variability(simulated(1, years=5000, model=model), model).values():
        assert fit.eta1_se < 0.5
        assert abs(fit.eta1 + 1.5) < 3 * fit.eta1_se


@given(st.integers(0, 10_000), st.floats(1e-6, 1e9), st.sampled_from(list(GAMMA)))
def test_units_and_year_order_do_not_matter(seed, unit, model):
    spawners, recruits = simulate_stock(stream(seed), 25, -1.0)
    plain = fit_variability(scale_series(spawners, recruits, 15, 1), model)
    other = fit_variability(
        scale_series(spawners[::-1] * unit, recruits[::-1] / unit, 15, 1), model
    )
    for estimator, fit in plain.items():
        assert other[estimator].ok == fit.ok
        assert other[estimator].eta1 == pytest.approx(fit.eta1, abs=1e-4)


def test_the_higher_of_two_optima_is_found():
    grid, seen = np.linspace(-20, 20, 201), 0
    for seed in range(400):
        series = simulated(seed, years=15, eta1=0)
        fit = fit_variability(series)["ml"]
        if "several_optima" in fit.flags:
            seen += 1
            weights = np.exp(-np.outer(grid, series.spawners - series.spawners.mean()) / 2)
            fits = (
                np.polyfit(series.spawners, series.survival, 1, w=w, full=True) for w in weights
            )
            least = min(squares[0] for _, squares, *_ in fits)
            assert fit.loglik >= -7.5 * (np.log(2 * np.pi * least / 15) + 1) - 1e-9
    assert seen >= 5


def test_an_unbounded_likelihood_is_flagged_and_reml_survives_it():
    # The line runs through the two outlying years, whose variance can then go to zero.
    spawners = np.append(np.linspace(0.05, 0.15, 13), [0.8, 1.0])
    survival = np.append(stream(1).normal(0, 0.5, 13), [0.0, 0.0])
    fits = fit_variability(ScaledSeries(spawners, survival))
    assert fits["ml"].flags == ("unbounded",)
    assert not fits["ml"].ok
    assert fits["reml"].ok


def test_recruits_that_fall_with_spawners_put_beverton_holt_at_its_edge():
    spawners = np.linspace(0.1, 1, 30)
    recruits = np.exp(stream(1).normal(0, 0.3, 30) - spawners)
    fit = fit_variability(scale_series(spawners, recruits), "beverton_holt")["ml"]
    assert fit.flags == ("beta_at_edge",)
    assert fit.ok
    assert fit.beta > 1e6


def test_only_positive_pairs_count_and_each_series_is_scaled_by_them():
    spawners, recruits = np.arange(1.0, 21), np.arange(21.0, 1, -1)
    spawners[0], recruits[-1], recruits[5], spawners[7] = 0, np.nan, -1, np.inf
    series = scale_series(spawners, recruits)
    assert len(series.spawners) == 16
    assert series.spawners[0] == pytest.approx(2 / 19)
    assert series.survival[0] == pytest.approx(np.log(19 / 2))


@pytest.mark.parametrize(
    ("spawners", "recruits", "reason"),
    [
        (np.arange(1, 15), np.arange(2, 16), "too_few_pairs"),
        (np.linspace(1, 4.99, 20), np.arange(1, 21), "narrow_spawner_range"),
        (np.arange(1, 21), np.ones(20), "constant_recruits"),
        (np.arange(1, 21), 3 * np.arange(1, 21), "no_scatter"),
        (np.arange(1, 21), np.round(1e4 / (1 + 7 / np.arange(1, 21))), "no_scatter"),
    ],
)
def test_stocks_that_say_too_little_are_declined(spawners, recruits, reason):
    with pytest.raises(Declined) as refusal:
        require_scatter(scale_series(spawners, recruits))
    assert refusal.value.reason == reason


@pytest.mark.parametrize("model", GAMMA)
def test_the_null_has_constant_variance_whatever_the_data_have(model):
    series = simulated(1, years=200, eta1=-4, model=model)
    eta1, se = simulate_null(series, model, 150, stream(2))["reml"]
    assert abs(eta1.mean()) < 0.3 * eta1.std()
    assert eta1.std() == pytest.approx(se.mean(), rel=0.2)
