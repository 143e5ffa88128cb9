from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import lfilter
from statsmodels.regression.linear_model import GLS

from support.simulated_regions import simulate_region, with_three_drivers
from yearclass.errors import Declined
from yearclass.pooling.interactions.effects import fit_slopes, overall_effect
from yearclass.pooling.interactions.structure import Region
from yearclass.pooling.interactions.surrogates import surrogates

YEARS = np.arange(40)


def red(rng, rho, *shape):
    return lfilter([np.sqrt(1 - rho**2)], [1, -rho], rng.normal(size=(*shape, 80)))[..., 40:]


def effect(rng, driver, survival, clusters=()):
    spawners = rng.lognormal(0, 0.5, survival.shape)
    regions = [
        Region(YEARS, own, own * np.exp(rest - 0.5 * own), driver)
        for own, rest in zip(spawners, survival, strict=True)
    ]
    fits, series = [fit_slopes(it) for it in regions], np.tile(driver, (len(regions), 1))
    return overall_effect(fits, 0, series, [YEARS] * len(fits), clusters, 199, rng)


def test_slopes_are_those_of_generalized_least_squares():
    rng = np.random.default_rng(1)
    region = with_three_drivers(
        rng, simulate_region(rng, [2, -1, 0.3], 0.4, 0.6, years=600, missing=40)
    )
    slopes = fit_slopes(region)
    covariance = np.linalg.inv(slopes.whitener.T @ slopes.whitener)
    apart = np.abs(region.years[:, None] - region.years)
    phi = covariance[apart == 1][0]
    assert phi == pytest.approx(0.6, abs=0.1)
    plain = GLS(region.log_survival, region.design, phi**apart).fit()
    trend = GLS(
        region.log_survival, np.column_stack([region.years, region.design]), phi**apart
    ).fit()
    assert slopes.plain == pytest.approx(plain.params[-3:])
    assert slopes.detrended == pytest.approx(trend.params[-3:])
    assert slopes.se == pytest.approx(trend.bse[-3:])


def test_surrogates_keep_trend_autocorrelation_and_likeness_but_not_timing():
    rng = np.random.default_rng(2)
    shared, own = red(rng, 0.8, 2)
    series = np.array([shared + 0.1 * YEARS, shared + 0.5 * own])
    first, second = surrogates(series, 2000, rng)
    lines = np.array([np.polyval(np.polyfit(YEARS, row, 1), YEARS) for row in series])
    assert first.mean(axis=1) == pytest.approx(lines[0], abs=0.1)
    first, second, (a, b) = first - lines[0, :, None], second - lines[1, :, None], series - lines
    assert np.mean(first[1:] * first[:-1]) == pytest.approx(np.mean(a[1:] * a[:-1]), rel=0.1)
    assert np.mean(first * second) == pytest.approx(np.mean(a * b), rel=0.05)
    assert abs(np.mean(a @ first)) < 0.05 * (a @ a)


def test_a_shared_trend_and_shared_noise_seldom_pass_for_an_effect():
    rng, passed = np.random.default_rng(3), []
    for _ in range(120):
        survival = 0.5 * red(rng, 0.6) + 0.3 * red(rng, 0.3, 6) - 0.03 * YEARS
        found = effect(rng, red(rng, 0.7) + 0.05 * YEARS, survival)
        assert (found.p <= 0.05) == (found.ci_low * found.ci_high > 0)
        passed.append(found.p <= 0.05)
    assert np.mean(passed) <= 0.1


def test_an_effect_in_one_species_is_not_claimed_for_all():
    rng = np.random.default_rng(4)
    driver, species = red(rng, 0.3), np.repeat([0, 1, 2], [12, 2, 2])
    survival = 0.2 * red(rng, 0.3, 16) + 0.4 * np.outer(species == 0, driver)
    assert effect(rng, driver, survival).p <= 0.01
    assert effect(rng, driver, survival, [species]).p > 0.05


def test_a_driver_that_is_only_a_trend_is_declined():
    region = simulate_region(np.random.default_rng(5), [2, -1, 0], 0.4)
    with pytest.raises(Declined, match="straight_line"):
        fit_slopes(replace(region, driver=0.1 * region.years))
