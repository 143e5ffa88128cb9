import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats

from yearclass.pooling import steepness
from yearclass.pooling.mixed_ricker import nest
from yearclass.pooling.nested import predict_nested
from yearclass.pooling.steepness import GRID, LOG_ALPHA, feedback_adjustment, profile_steepness
from yearclass.simulate.calibration.scoring import examine
from yearclass.simulate.closed_loop import Scenario, simulate


@pytest.mark.parametrize("phi", [0.0, 0.5])
def test_the_profile_is_that_of_a_dense_likelihood_maximized_at_each_steepness(phi):
    rng = np.random.default_rng(1)
    years = np.sort(rng.choice(36, 30, replace=False))
    spawners = rng.uniform(0.05, 1, 30)
    recruits = 5 * spawners / (1 + 4 * spawners) * rng.lognormal(0, 0.4, 30)
    precision = np.linalg.inv(phi ** abs(years[:, None] - years))

    def minus_loglik(log_beta, log_alpha):
        crowding = np.exp(log_beta) * spawners
        errors = np.log(recruits / spawners) - log_alpha + np.log1p(crowding)
        adjustment = feedback_adjustment(np.array([np.mean(1 / (1 + crowding))]), 30)[0]
        return 29 / 2 * np.log(errors @ precision @ errors) - adjustment

    at = np.arange(50, 110, 6)
    dense = [-optimize.minimize_scalar(minus_loglik, (-1, 8), args=(LOG_ALPHA[i],)).fun for i in at]
    ours = profile_steepness(years, spawners, recruits, phi)[at]
    assert ours - ours.max() == approx(dense - np.max(dense), abs=0.02)


def test_the_adjustment_removes_the_bias_of_an_autoregression_with_its_own_level():
    """ln R = e ln S + noise, and S is the R of a generation ago."""
    rng, lag, n, truth = np.random.default_rng(2), steepness.GENERATION, 25, 0.5
    logs = rng.normal(size=(20_000, 60 + n + lag))
    for year in range(lag, logs.shape[1]):
        logs[:, year] += truth * logs[:, year - lag]
    s, r = (it - it.mean(axis=1, keepdims=True) for it in (logs[:, -n - lag : -lag], logs[:, -n:]))
    slopes = np.linspace(0.3, 0.7, 81)
    plain = np.array([-(n - 1) / 2 * np.log(np.sum((r - e * s) ** 2)) for e in slopes])
    assert slopes[plain.argmax()] < truth - 0.04
    assert slopes[(plain + feedback_adjustment(slopes, n)).argmax()] == approx(truth, abs=0.01)


def test_normal_likelihoods_give_the_nested_normal_models_answers():
    rng = np.random.default_rng(3)
    species = rng.integers(20, size=120)
    taxa = nest([f"s{it:02}" for it in species], [f"f{it // 4}" for it in species])
    z = 1 + rng.normal(0, 0.6, 5)[species // 4] + rng.normal(0, 0.6, 20)[species]
    se = rng.uniform(0.3, 0.8, 120)
    z += rng.normal(0, np.hypot(0.6, se))
    profiles = stats.norm(z[:, None], se[:, None]).logpdf(GRID)
    fit = steepness.fit_steepness(profiles, taxa.parents, taxa.separable)
    exact = predict_nested(z, se**2, taxa.parents, fit.sd**2)
    assert fit.typical[0] @ GRID == approx(exact.levels[1].mean, abs=0.005)
    variance = fit.typical[2][0] @ (GRID - exact.mean) ** 2
    assert variance == approx(exact.variance + steepness.SHARED_ERROR_SD**2, rel=0.02)


def test_steepness_is_recovered_from_fished_stocks_whose_recruits_become_spawners():
    clean = Scenario("beverton_holt", stocks=200, spawner_error=0, shrunken_years=0)
    ocean = simulate(clean, 4)
    found = examine("reproductive_rate", ocean.database(), 4, errors="ar1")[0]["steepness"]
    assert found.estimate == approx(ocean.truth["steepness"].median(), abs=0.06)
