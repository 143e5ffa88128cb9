"""Size, coverage and bias by simulation. Run with `-s` to see the figures."""

import numpy as np
import pytest
from scipy.signal import lfilter

from support.state_space import coast, stock_set
from yearclass.models.productivity.change import LevelSpectrum
from yearclass.models.productivity.series import on_calendar
from yearclass.pooling.covariation.fit import fit_covariation
from yearclass.pooling.share import pool_share

pytestmark = pytest.mark.study
YEARS = np.arange(40)


def autoregressive(random, phi, sd):
    return lfilter([sd * np.sqrt(1 - phi**2)], [1, -phi], random.normal(size=140))[100:]


def spectrum_of(random, log_alpha):
    spawners = np.exp(autoregressive(random, 0.85, 0.5))
    recruits = spawners * np.exp(random.normal(log_alpha - spawners, 0.4))
    return LevelSpectrum(on_calendar(YEARS, spawners, recruits))


def test_size_of_the_test_of_change():
    random = np.random.default_rng(1)
    size = np.mean([spectrum_of(random, 1).change_p(199, random) <= 0.05 for _ in range(4000)])
    print(f"size {size:.3f}")
    assert size == pytest.approx(0.05, abs=0.01)


def test_size_when_spawners_come_from_earlier_recruits():
    random, p, trends = np.random.default_rng(1), [], []
    for _ in range(2000):
        spawners, recruits = np.full(44, 1.5), np.empty(40)
        for t in YEARS:
            recruits[t] = spawners[t] * np.exp(random.normal(2 - spawners[t], 0.4))
            # Fishing rises through the series, so the stock declines.
            spawners[t + 3] = (0.7 * spawners[t + 2] + 0.3 * recruits[t]) * (0.9 - 0.01 * t)
        spectrum = LevelSpectrum(on_calendar(YEARS, spawners[:40], recruits))
        p.append((spectrum.change_p(199, random), spectrum.anomaly().p_negative))
        trends.append(spectrum.slope(YEARS / 10).estimate)
    size, below = np.mean(np.array(p)[:, 0] <= 0.05), np.mean(p, axis=0)[1]
    print(f"with feedback: size {size:.3f}, trend {np.mean(trends):.3f}, p_below {below:.3f}")
    assert size < 0.1


@pytest.mark.parametrize("wander", ["none", "ar1", "slow_walk", "fast_walk"])
def test_coverage_of_the_trend(wander):
    random, errors = np.random.default_rng(1), []
    for _ in range(1000):
        sd = {"slow_walk": 0.1, "fast_walk": 0.4}.get(wander, 0)
        noise = random.normal(0, sd, 40).cumsum() + autoregressive(
            random, 0.7, 0.4 * (wander == "ar1")
        )
        found = spectrum_of(random, noise - 0.02 * YEARS).slope(YEARS / 10)
        errors.append((found.estimate + 0.2, found.se))
    error, se = np.transpose(errors)
    coverage = np.mean(np.abs(error) < 1.96 * se)
    print(f"{wander}: coverage {coverage:.3f}, SE / spread {se.mean() / error.std():.2f}")
    assert coverage > 0.9


@pytest.mark.parametrize("change", ["none", "common_drift", "step_down_in_most"])
def test_coverage_of_the_share_below(change):
    random, found = np.random.default_rng(1), []
    for _ in range(100):
        walks = random.normal(0, random.uniform(0.03, 0.3, (50, 1)), (50, 40)).cumsum(axis=1)
        if change == "common_drift":
            walks -= 0.02 * YEARS
        if change == "step_down_in_most":
            walks += random.choice([-0.8, 0.8], (50, 1), p=[0.75, 0.25]) * (YEARS > 25)
        truth = np.mean(walks[:, -1] < walks.mean(axis=1))
        each = [spectrum_of(random, walk).anomaly(scaled=True) for walk in walks]
        means, sd, p = np.transpose([(it.estimate, it.se, it.p_negative) for it in each])
        share = pool_share(means, sd, random)
        found.append((truth, share.estimate, p.mean(), share.ci_low <= truth <= share.ci_high))
    print("truth, estimate, mean probability, coverage:", np.mean(found, axis=0).round(3))
    assert np.mean(found, axis=0)[3] >= 0.88


def test_coverage_of_the_range_and_of_hindcasts():
    random, ranges, hindcasts = np.random.default_rng(1), [], []
    for _ in range(100):
        series, north, truth = coast(random, 8)
        stocks = stock_set(series, north)
        fit = fit_covariation(stocks, "exponential", random, starts=3)
        ranges.append(
            (fit.range_km.estimate, not (fit.range_km.low > 600 or fit.range_km.high < 600))
        )
        inside = np.abs(fit.log_alpha - truth) < 1.96 * fit.log_alpha_se
        hindcasts.extend(inside[stocks.seen.cumsum(axis=0) == 0])
    median, covered = np.nanmedian(ranges, axis=0)[0], np.mean(ranges, axis=0)[1]
    print(f"range {median:.0f} km, coverage {covered:.2f}; hindcasts {np.mean(hindcasts):.3f}")
    assert min(covered, np.mean(hindcasts)) >= 0.88
