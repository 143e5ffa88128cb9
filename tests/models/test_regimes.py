from itertools import combinations

import numpy as np
import pytest
from scipy.special import logsumexp
from scipy.stats import spearmanr

from support.serial_noise import correlation, gls, noise, ricker_series
from yearclass.errors import Declined
from yearclass.models.curves.fit import checked_series
from yearclass.models.productivity import beyond_noise
from yearclass.models.productivity.series import on_calendar
from yearclass.models.regimes.drivers import classify
from yearclass.models.regimes.forecasts import STEP_SD, forecast_gains
from yearclass.models.regimes.levels import fit_levels
from yearclass.models.regimes.shifts import PENALTY, PHIS, ShiftSearch, steps_at
from yearclass.numerics.subsets import best_subsets
from yearclass.pooling.coincidence import coincidence

FIFTY = np.arange(1960, 2010)
GAPPED = np.delete(np.arange(1980, 2002), [3, 10, 11])


def searched(random, years, phi, change=0.0, shortest=6):
    spawners, recruits = ricker_series(random, years, phi, change=change)
    design = np.column_stack([np.ones(len(years)), spawners / 100])
    return ShiftSearch(years, design, np.log(recruits / spawners), shortest)


@pytest.mark.parametrize("seed", range(5))
def test_the_best_subsets_are_those_of_least_squares(seed):
    random = np.random.default_rng(seed)
    columns, responses = random.normal(size=(15, 8)), random.normal(size=(15, 3))
    best, sets = best_subsets(columns.T @ columns, columns.T @ responses, 4, 3)
    for size in (1, 2, 3):
        tried = [it for it in combinations(range(8), size) if (np.diff(it) >= 3).all()]
        left = np.array([np.linalg.lstsq(columns[:, it], responses)[1] for it in tried])
        assert best[size - 1] == pytest.approx((responses**2).sum(axis=0) - left.min(axis=0))
        assert tuple(sets[size - 1, :size]) == tried[left[:, 0].argmin()]
    assert np.isneginf(best[3]).all()


@pytest.mark.parametrize("levels", [(0, 0, 0, 0), (0, 0, 2, 2), (0, 4, 4, 0), (0, 9, 0, 9)])
def test_the_search_finds_what_fitting_every_set_of_dates_does(levels):
    n, change = len(GAPPED), np.repeat(levels, [5, 5, 4, 5])
    search = searched(np.random.default_rng(sum(levels)), GAPPED, 0.3, change, shortest=4)

    def deviance(rows):
        design = np.column_stack([search.design, steps_at(rows, n)])
        fits = [gls(correlation(GAPPED, phi), design, search.response) for phi in PHIS]
        least = min(n * np.log(squares) + log_det for _, squares, log_det, _ in fits)
        return least + PENALTY * np.log(n) * max(len(rows) - 1, 0)

    sets = [it for size in (1, 2, 3) for it in combinations(range(n), size)]
    deviances = {it: deviance(it) for it in sets if np.diff([0, *it, n]).min() >= 4}
    assert tuple(search.best(3)) == min(deviances, key=deviances.get)
    tested = min(value for rows, value in deviances.items() if len(rows) <= 2)
    assert search.ratios(search.response[:, None])[0] == pytest.approx(deviance(()) - tested)


def rejected(draws, years, phi, step_sds=0):
    random = np.random.default_rng(1)
    change = 0.5 * step_sds * (np.arange(len(years)) >= len(years) // 2)
    tests = (searched(random, years, phi, change).test(199, random) for _ in range(draws))
    return np.mean([it.p <= 0.05 for it in tests])


@pytest.mark.parametrize(("years", "phi"), [(FIFTY, 0.45), (FIFTY[:25], 0.7), (GAPPED, 0.0)])
def test_at_most_8_percent_of_stocks_without_a_shift_are_rejected(years, phi):
    assert 0.01 <= rejected(400, years, phi) <= 0.08


def test_at_least_70_percent_of_steps_of_three_sd_in_50_years_are_found():
    assert rejected(200, FIFTY, 0.45, step_sds=3) >= 0.7


@pytest.mark.study
@pytest.mark.parametrize("phi", [0.0, 0.3, 0.45, 0.6, 0.7])
def test_size_and_power_at_each_autocorrelation(phi):
    rates = [rejected(1000, FIFTY[:n], phi, sds) for n, sds in ((20, 0), (50, 0), (50, 3))]
    print(phi, rates)
    assert max(rates[:2]) <= 0.08 and rates[2] >= 0.7


def test_dates_and_levels_cover_the_truth():
    random, held = np.random.default_rng(2), []
    for _ in range(150):
        search = searched(random, FIFTY, 0.3, 1.5 * (FIFTY >= 1985))
        fit = fit_levels(FIFTY, search.design[:, 1:], search.response, np.array([25]))
        errors = np.append(
            (fit.levels - [1.5, 3]) / fit.levels_se, (fit.steps - 1.5) / fit.steps_se
        )
        held.append([25 in search.plausible_rows(search.best(1), 0), *(abs(errors) < 2)])
    assert np.mean(held, axis=0) == pytest.approx(0.95, abs=0.045)


def test_a_series_without_noise_or_room_is_declined():
    with pytest.raises(Declined, match="no noise"):
        ShiftSearch(FIFTY, np.ones((50, 1)), np.ones(50), 6)
    with pytest.raises(Declined, match="two regimes need 52"):
        ShiftSearch(FIFTY, np.ones((50, 1)), np.sin(FIFTY), 26)


def test_forecast_gains_are_ratios_of_marginal_likelihoods():
    spawners, recruits = ricker_series(np.random.default_rng(3), GAPPED, 0.3, change=GAPPED > 1995)
    design, n = np.column_stack([np.ones(len(GAPPED)), spawners]), len(GAPPED)

    def evidence(known, changes):
        """`changes(phi)` are covariances of productivity, over the noise's variance."""
        logs = []
        for phi in beyond_noise.PHIS:
            for change in changes(phi):
                covariance = (correlation(GAPPED, phi) + change)[:known, :known]
                fit = gls(covariance, design[:known], np.log(recruits / spawners)[:known])
                logs.append(-((known - 2) * np.log(fit[1]) + fit[3]) / 2)
        return logsumexp(logs) - np.log(len(logs))

    def steps(size):
        each = (STEP_SD * steps_at(rows, n) for rows in combinations(range(1, n), size))
        return [it @ it.T for it in each]

    def gains(known):
        walk = np.minimum.outer(GAPPED, GAPPED) - GAPPED[0]
        ratios = beyond_noise.VARIANCE_RATIOS[1:]
        drifting = evidence(known, lambda phi: [it * (1 - phi**2) * walk for it in ratios])
        stepping = logsumexp([evidence(known, lambda _, k=k: steps(k)) for k in (1, 2)], b=0.5)
        return np.array([drifting, stepping]) - evidence(known, lambda _: [0])

    found = forecast_gains(on_calendar(GAPPED, spawners, recruits), 5)
    assert [found.drifting, found.stepping] == pytest.approx((gains(n) - gains(n - 5)) / 5)


def test_each_kind_of_productivity_forecasts_best_where_it_is_true():
    random = np.random.default_rng(4)
    changes = {
        "constant": lambda: 0.0,
        "drifting": lambda: np.cumsum(random.normal(0, 0.4, 50)),
        "stepping": lambda: 2.0 * (FIFTY >= 1985),
    }
    for truth, change in changes.items():
        series = (ricker_series(random, FIFTY, 0.0, change=change()) for _ in range(30))
        found = [forecast_gains(on_calendar(FIFTY, *it), 15) for it in series]
        means = np.mean([(0, it.drifting, it.stepping) for it in found], axis=0)
        assert list(changes)[means.argmax()] == truth


def test_each_class_is_given_to_its_own_kind_of_stock():
    random = np.random.default_rng(5)
    free, more = (np.exp(noise(random, FIFTY, phi)) for phi in (0.3, 0.0))
    lasting = np.exp(noise(random, np.arange(53), 0.9))
    pairs = {
        "spawners": (free, free * more**0.2),
        "environment": (free, more),
        "unclear": (lasting[:-3], lasting[3:]),  # recruits are the spawners of three years on
    }
    for driver, pair in pairs.items():
        found = classify(checked_series(FIFTY, *pair))
        assert found.driver == driver
        assert found.domed or found.correlation == pytest.approx(spearmanr(*pair).statistic)


def test_coincidence_is_found_only_within_the_groups_that_share_a_year():
    random, stocks = np.random.default_rng(6), np.arange(12)

    def tested(years, groups):
        return coincidence(years, [FIFTY] * 12, stocks, groups, 199, random)

    years = np.repeat([1972, 1977], 6)
    together, apart = tested(years, stocks // 6), tested(years, stocks % 6)
    assert (together.pairs, together.p, apart.pairs, apart.p) == (30, 0.005, 0, 1)
    assert together.expected == pytest.approx(30 / 4, rel=0.1)
    unrelated = [tested(random.integers(1970, 1990, 12), stocks * 0).p for _ in range(200)]
    assert np.mean(np.less_equal(unrelated, 0.05)) <= 0.08
