import numpy as np
import pytest
from scipy.optimize import approx_fprime

from support.state_space import LOG_2PI, coast, joint_peer, set_variances, stock_set
from yearclass.analyses.covariation.tables import STRUCTURE_NAMES
from yearclass.errors import Declined
from yearclass.numerics.sphere import great_circle_km
from yearclass.pooling.covariation.fit import fit_covariation
from yearclass.pooling.covariation.search import CHI_SQUARED_95, ROUGH, Surface
from yearclass.pooling.covariation.structures import Decaying, structure_named


@pytest.fixture(scope="module")
def stocks():
    return stock_set(*coast(np.random.default_rng(1), 5)[:2])


@pytest.fixture(scope="module")
def fits(stocks):
    return {it: fit_covariation(stocks, it, np.random.default_rng(1), 4) for it in STRUCTURE_NAMES}


@pytest.mark.parametrize("structure", STRUCTURE_NAMES)
def test_likelihood_states_and_hindcasts_match_statsmodels(stocks, fits, structure):
    fit, model = fits[structure], joint_peer(stocks)
    set_variances(model, fit.covariance, fit.var_obs)
    peer = model.ssm.smooth()
    assert not stocks.seen[0].all()
    assert fit.loglik == pytest.approx(peer.llf + 5 * LOG_2PI, abs=1e-5)
    assert fit.log_alpha == pytest.approx(peer.smoothed_state[:5].T, abs=1e-6)
    assert fit.beta == pytest.approx(-peer.smoothed_state[5:, -1], abs=1e-6)
    # Variances are checked with a vague start, which is accurate before the stocks begin too.
    model.ssm.initialize_approximate_diffuse(1e4)
    variances = np.einsum("iit->ti", model.ssm.smooth().smoothed_state_cov[:5, :5])
    assert fit.log_alpha_se**2 == pytest.approx(variances, rel=2e-3, abs=1e-5)


@pytest.mark.parametrize("structure", STRUCTURE_NAMES)
def test_the_gradient_is_that_of_the_likelihood(stocks, structure):
    random = np.random.default_rng(2)
    surface = Surface(stocks.panel, structure_named(structure, stocks.distances, 2))
    point = np.r_[
        surface.structure.start(random.uniform(0.2, 0.5, 5), random), 0, 0.2, 0.3, 0.2, 0.4
    ]
    numeric = approx_fprime(point, lambda x: surface.descent(x)[0], 1e-7)
    assert surface.descent(point)[1] == pytest.approx(numeric, abs=2e-3)


def test_a_half_gaussian_round_the_globe_is_still_a_correlation_matrix():
    decaying = Decaying(great_circle_km(np.zeros(8), np.arange(8) * 45), power=2)
    shape = np.array([1.0, np.log(15_000)])
    matrix, slopes = decaying.correlation(shape)
    assert np.linalg.eigvalsh(matrix)[0] == pytest.approx(0, abs=1e-12)
    assert decaying.highest_rho(shape[1]) < 0.95
    moved = decaying.correlation(shape + np.array([0, 1e-6]))[0]
    assert slopes[1] == pytest.approx((moved - matrix) / 1e-6, abs=1e-5)


def test_structures_nest(stocks, fits):
    own = stocks.own_fits
    assert fits["independent"].loglik == pytest.approx(sum(it.loglik for it in own), abs=1e-6)
    assert fits["independent"].aic == pytest.approx(sum(it.aic for it in own), abs=1e-5)
    for fit in fits.values():
        assert fits["independent"].loglik - 1e-6 <= fit.loglik <= fits["unstructured"].loglik + 1e-6
    assert [fit.k for fit in fits.values()] == [10, 11, 12, 12, 15, 20]


def test_the_range_is_recovered_and_its_limits_are_on_the_profile():
    series, north, _ = coast(np.random.default_rng(3), 10, years=80)
    stocks = stock_set(series, north)
    fit = fit_covariation(stocks, "exponential", np.random.default_rng(1), 3)
    assert 200 < fit.range_km.low < 600 < fit.range_km.high < 1800
    surface = Surface(stocks.panel, structure_named("exponential", stocks.distances, 1))
    held = np.log(fit.range_km.high)
    start = np.r_[np.full(10, 0.25), 0.8, held, np.full(10, 0.2)]
    found = surface.climb(start, ROUGH, [*surface.structure.bounds[:-1], (held, held)])
    loglik = found.loglik - sum(np.log(it.spread) for it in stocks.calendars)
    assert 2 * (fit.loglik - loglik) == pytest.approx(CHI_SQUARED_95, abs=0.3)


def test_stocks_at_one_position_need_not_move_as_one():
    series, north, _ = coast(np.random.default_rng(4), 5, range_km=100)
    north[1] = north[0]
    fit = fit_covariation(stock_set(series, north), "exponential", np.random.default_rng(1), 4)
    assert fit.correlation[0, 1] == pytest.approx(fit.rho.estimate)
    assert fit.rho.estimate < 0.7


def test_what_cannot_be_estimated_is_declined_by_name():
    series, north, _ = coast(np.random.default_rng(5), 20, years=20)
    cases = {
        "no_positions": (stock_set(series[:3]), "exponential"),
        "too_few_positions": (stock_set(series[:2], north[:2]), "half_gaussian"),
        "too_few_stocks": (stock_set(series[:2]), "factor"),
        "too_few_years": (stock_set(series), "unstructured"),
        "unbounded_likelihood": (stock_set([series[0], series[0], series[1]]), "unstructured"),
    }
    for reason, case in cases.items():
        with pytest.raises(Declined, match=reason):
            fit_covariation(*case, np.random.default_rng(1), 4)
