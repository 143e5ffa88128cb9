from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats
from statsmodels.regression.linear_model import OLS
from statsmodels.stats.diagnostic import acorr_ljungbox

from support.state_space import LOG_2PI, single_peer
from yearclass.errors import Declined
from yearclass.models.productivity.change import PRIOR, SHARES, LevelSpectrum
from yearclass.models.productivity.fit import evaluate, fit_calendar, fit_productivity, problem_for
from yearclass.models.productivity.forms import FORMS
from yearclass.models.productivity.residuals import check_residuals
from yearclass.models.productivity.retrospective import retrospective
from yearclass.models.productivity.series import on_calendar
from yearclass.simulate.productivity import recovery_study, walking_stock


def series(seed=1, sd_a=0.2, gaps=(7, 20, 21), years=40):
    stock = walking_stock(np.random.default_rng(seed), sd_a, years=years)
    return [np.delete(it, list(gaps)) for it in (stock.years, stock.spawners, stock.recruits)]


def point_of(model, calendar, share):
    beta_alone = np.arctan2(calendar.spread, calendar.centre)
    others = {
        "level_b": (0, beta_alone),
        "level_ab": (0.4, -0.7),
        "trend_a": (0.8, 0.01),
        "ar1_a": (0.7, 0),
        "ma1_a": (0, -1),
        "arma_a": (-0.5, 0.4),
    }
    return np.array([share * (model != "constant"), *others.get(model, (0, 0))], dtype=float)


@pytest.mark.parametrize("share", [0.6, np.pi / 2], ids=["noisy", "no_noise"])
@pytest.mark.parametrize("model", FORMS)
def test_filter_and_smoother_match_statsmodels_at_fixed_parameters(model, share):
    calendar = on_calendar(*series())
    fit = evaluate(calendar, model, problem_for(calendar, model), point_of(model, calendar, share))
    peer = single_peer(calendar, model, fit.parameters).ssm.smooth()
    assert fit.loglik == pytest.approx(peer.llf + fit.n_diffuse / 2 * LOG_2PI, abs=1e-7)

    of_a = np.array([1, 0, 1, 0] if peer.k_states == 4 else [1, 0, 0][: peer.k_states])
    known, close = slice(fit.n_diffuse - 1, None), {"abs": 1e-7}
    assert fit.log_alpha == pytest.approx(of_a @ peer.smoothed_state, **close)
    assert fit.log_alpha_se**2 == pytest.approx(of_a @ peer.smoothed_state_cov.T @ of_a, **close)
    assert fit.beta == pytest.approx(-peer.smoothed_state[1], **close)
    assert fit.beta_se**2 == pytest.approx(peer.smoothed_state_cov[1, 1], **close)
    assert fit.filtered_log_alpha[known] == pytest.approx(
        (of_a @ peer.filtered_state)[known], **close
    )
    filtered_variance = of_a @ peer.filtered_state_cov.T @ of_a
    assert fit.filtered_se[known] ** 2 == pytest.approx(filtered_variance[known], **close)
    predicted = calendar.seen & (np.arange(40) >= fit.n_diffuse)
    assert (np.isfinite(fit.errors) == predicted).all()
    assert fit.errors[predicted] == pytest.approx(peer.forecasts_error[0, predicted], **close)
    variances = peer.forecasts_error_cov[0, 0, predicted]
    assert fit.error_variances[predicted] == pytest.approx(variances, **close)


def dense(years, x, y, var_obs, var_a):
    """The definition of the diffuse likelihood, with GLS coefficients and their covariance."""
    v = var_obs * np.eye(len(y)) + var_a * (1 + np.minimum.outer(years, years))
    information = x.T @ np.linalg.solve(v, x)
    coefficients = np.linalg.solve(information, x.T @ np.linalg.solve(v, y))
    r = y - x @ coefficients
    terms = np.linalg.slogdet(v)[1] + np.linalg.slogdet(information)[1] + r @ np.linalg.solve(v, r)
    return -((len(y) - x.shape[1]) * LOG_2PI + terms) / 2, coefficients, np.linalg.inv(information)


@pytest.mark.parametrize("apart", [0, 1e-9, 1e-4])
def test_the_start_is_exact_when_the_first_spawners_are_nearly_equal(apart):
    years, spawners, recruits = series()
    spawners[:3] = 10 + apart * np.arange(3)
    fit = fit_productivity(years, spawners, recruits)
    x, found = np.column_stack([np.ones(len(years)), spawners]), fit.parameters
    loglik, coefficients, _ = dense(
        years, x, np.log(recruits / spawners), found.var_obs, found.var_a
    )
    assert (fit.loglik, fit.beta[0]) == pytest.approx((loglik, -coefficients[1]), abs=1e-9)


def test_constant_is_least_squares():
    years, spawners, recruits = series()
    fit = fit_productivity(years, spawners, recruits, "constant")
    peer = OLS(np.log(recruits / spawners), np.column_stack([spawners**0, -spawners])).fit()
    assert (fit.log_alpha[0], fit.beta[0]) == pytest.approx(peer.params)
    assert (fit.log_alpha_se[0], fit.beta_se[0]) == pytest.approx(peer.bse)
    assert fit.parameters.var_obs == pytest.approx(peer.scale)


def test_variances_reach_exactly_zero():
    years, spawners, _ = series(gaps=())
    zigzag = fit_productivity(years, spawners, spawners * np.exp(0.3 * (-1.0) ** years))
    assert zigzag.parameters.var_a == np.ptp(zigzag.log_alpha) == 0
    assert "zero_process_variance" in zigzag.flags
    wave = fit_productivity(years, spawners, spawners * np.exp(np.sin(years / 5)))
    assert (wave.parameters.var_obs, wave.parameters.snr()) == (0, np.inf)
    assert "zero_observation_variance" in wave.flags


@settings(max_examples=15)
@given(st.integers(0, 10**6), st.sampled_from([0, 0.05, 0.4]), st.integers(25, 45))
def test_no_model_fits_worse_than_one_that_it_contains(seed, sd_a, years):
    calendar = on_calendar(*series(seed, sd_a, years=years))
    loglik = {model: fit_calendar(calendar, model).loglik for model in FORMS}
    contains = {
        "level_a": ["constant"],
        "level_b": ["constant"],
        "level_ab": ["level_a", "level_b"],
        "ar1_a": ["constant"],
        "ma1_a": ["constant"],
        "arma_a": ["ar1_a", "ma1_a"],
    }
    for model, simpler in contains.items():
        assert loglik[model] >= max(loglik[it] for it in simpler) - 1e-5


@pytest.mark.parametrize("model", FORMS)
def test_units_move_only_what_they_should(model):
    years, spawners, recruits = series()
    fit = fit_productivity(years, spawners, recruits, model)
    scaled = fit_productivity(years + 1950, spawners * 1e9, recruits * 1e6, model)
    assert scaled.loglik == pytest.approx(fit.loglik - np.log(1e9), abs=1e-6)
    assert scaled.log_alpha == pytest.approx(fit.log_alpha - np.log(1e3), abs=1e-3)
    assert scaled.beta * 1e9 == pytest.approx(fit.beta, abs=1e-4)


def test_a_free_theta_gains_nothing():
    calendar = on_calendar(*series(3))
    fit = fit_calendar(calendar, "arma_a")

    def deviance(x):
        free = replace(fit.parameters, var_obs=x[0] ** 2, var_a=x[1] ** 2, phi=x[2], theta=x[3])
        return -single_peer(calendar, "arma_a", free).ssm.loglike() - LOG_2PI

    bounds = [(0, 2), (0, 2), (-0.999, 0.999), (-1, 1)]
    found = optimize.minimize(deviance, [0.2, 0.2, 0.5, 0.0], bounds=bounds)
    assert -found.fun == pytest.approx(fit.loglik, abs=1e-3)


def test_data_that_cannot_be_fitted_are_declined_by_name():
    years, spawners, recruits = series()
    cases = {
        "constant_spawners": (spawners * 0 + 5, recruits, "level_a"),
        "exact_fit": (spawners, 2 * spawners, "level_a"),
        "spawners_follow_year": (100.0 - years, recruits, "trend_a"),
    }
    for reason, case in cases.items():
        with pytest.raises(Declined, match=reason):
            fit_productivity(years, *case)


def test_trend_and_anomaly_match_brute_force_integration():
    years, spawners, recruits = series()
    y, x = np.log(recruits / spawners), np.column_stack([spawners**0, spawners, years / 10])
    # A vague prior in place of the diffuse one gives the joint law of the states and the data.
    walk = np.minimum.outer(np.arange(40), np.arange(40))
    contrast = np.eye(40)[-1] - 1 / 40
    trends, anomalies = [], []
    for share, prior in zip(SHARES[1:-1], PRIOR[1:-1], strict=True):
        for scale in np.geomspace(0.01, 30, 30):
            noise, step = scale * (1 - share), scale * share
            loglik, slopes, covariance = dense(years, x, y, noise, step)
            trends.append((prior * np.exp(loglik), slopes[2], covariance[2, 2]))
            v = noise * np.eye(len(y)) + step * walk[np.ix_(years, years)]
            shared = step * walk[years] @ contrast
            gain = np.linalg.solve(v + 1e6 * x[:, :2] @ x[:, :2].T, shared)
            weight = prior * np.exp(dense(years, x[:, :2], y, noise, step)[0])
            anomalies.append((weight, gain @ y, step * contrast @ walk @ contrast - gain @ shared))
    spectrum = LevelSpectrum(on_calendar(years, spawners, recruits))
    pairs = ((spectrum.slope(np.arange(40) / 10), trends), (spectrum.anomaly(), anomalies))
    for found, cells in pairs:
        weights, means, variances = np.transpose(cells)
        mean = np.average(means, weights=weights)
        sd = np.sqrt(np.average(variances + (means - mean) ** 2, weights=weights))
        below = np.average(stats.norm.cdf(0, means, np.sqrt(variances)), weights=weights)
        assert (found.estimate, found.se, found.p_negative) == pytest.approx(
            (mean, sd, below), abs=2e-3
        )


def test_the_p_value_of_change_matches_a_bootstrap_of_the_fits():
    years, spawners, recruits = series(4, sd_a=0.04)
    random = np.random.default_rng(1)

    def ratio(recruits):
        calendar = on_calendar(years, spawners, recruits)
        return fit_calendar(calendar, "level_a").loglik - fit_calendar(calendar, "constant").loglik

    null = np.array([ratio(spawners * random.lognormal(size=len(years))) for _ in range(500)])
    p = LevelSpectrum(on_calendar(years, spawners, recruits)).change_p(4999, random)
    assert 0.02 < p < 0.4
    assert np.mean(null >= ratio(recruits)) == pytest.approx(p, abs=3 * np.sqrt(p * (1 - p) / 500))


def test_residual_checks_match_their_peers_and_count_lags_in_years():
    residuals = np.random.default_rng(2).standard_t(4, 48)
    checks = check_residuals(residuals, k=2)
    peer = acorr_ljungbox(residuals, [10], model_df=1)["lb_pvalue"].item()
    assert checks.independence_p == pytest.approx(peer)
    assert checks.normality_p == pytest.approx(stats.jarque_bera(residuals).pvalue)
    assert "changing_variance" in check_residuals(residuals * np.geomspace(1, 20, 48), 2).flags
    residuals[::2] = np.nan
    assert np.isnan(check_residuals(residuals, k=2).autocorrelation)


def test_forecasts_equal_fits_to_the_earlier_years_alone():
    years, spawners, recruits = series(gaps=(7, 35))
    found = retrospective(on_calendar(years, spawners, recruits), most=6, recent=3)
    assert list(found["level_a"].years) == [33, 34, 37, 38, 39]  # 36 follows a gap
    past = years[:-1], spawners[:-1], recruits[:-1]
    fit = fit_productivity(*past)
    expected = fit.log_alpha[-1] - fit.beta[-1] * spawners[-1] + np.log(spawners[-1])
    assert found["level_a"].forecast[-1] == pytest.approx(expected, abs=1e-4)
    x = np.column_stack([spawners**0, spawners])
    peer = OLS(np.log(past[2] / past[1]), x[:-1]).fit().get_prediction(x[-1:])
    constant = found["constant"]
    assert constant.forecast[-1] == pytest.approx(peer.predicted_mean[0] + np.log(spawners[-1]))
    assert constant.se[-1] == pytest.approx(peer.se_obs[0])
    densities = stats.t.logpdf(constant.observed, constant.df, constant.forecast, constant.se)
    assert constant.scores()["log_score"] == pytest.approx(densities.mean())
    assert found["recent_mean"].forecast[-1] == pytest.approx(np.log(recruits[-4:-1]).mean())

    recruits[-1] *= 100
    for method, again in retrospective(on_calendar(years, spawners, recruits), 6, 3).items():
        assert again.forecast == pytest.approx(found[method].forecast, abs=1e-12)
        assert (again.se == found[method].se).all()


def test_the_recovery_study_recovers_both_walks():
    rows = recovery_study(seed=1, replicates=1)["productivity_recovery_series"]
    moving = rows.query("cv_a > 0 and cv_b > 0")
    assert len(rows) == 80
    assert moving[["sd_a_error", "sd_b_error", "rho_ab_error"]].median().abs().max() < 0.2
    assert rows["log_alpha_coverage"].mean() > 0.8
