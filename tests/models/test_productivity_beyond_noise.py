import numpy as np
import pytest
from scipy.signal import lfilter
from statsmodels.tsa.statespace.structural import UnobservedComponents

from yearclass.models.productivity.beyond_noise import PHIS, VARIANCE_RATIOS, NoiseSpectrum
from yearclass.models.productivity.series import on_calendar

YEARS = np.arange(40)


def autoregressive(random, phi, sd):
    return lfilter([sd * np.sqrt(1 - phi**2)], [1, -phi], random.normal(size=140))[100:]


def calendar_of(random, log_alpha, kept=YEARS):
    spawners = np.exp(autoregressive(random, 0.7, 0.5))
    recruits = spawners * np.exp(log_alpha - spawners)
    return on_calendar(YEARS[kept], spawners[kept], recruits[kept])


def test_the_ratio_is_that_of_statsmodels_likelihoods():
    random = np.random.default_rng(3)
    log_alpha = 1.5 * (YEARS > 20) + autoregressive(random, 0.3, 0.3)
    calendar = calendar_of(random, log_alpha, YEARS % 9 != 4)
    model = UnobservedComponents(
        calendar.log_survival,
        level=True,
        stochastic_level=True,
        autoregressive=1,
        exog=calendar.scaled_spawners,
        mle_regression=False,
        use_exact_diffuse=True,
    )
    df = calendar.seen.sum() - 2

    def profile(ratio, phi):
        """At the best common scale, which the log likelihoods at two scales give."""
        one, two = (model.loglike([ratio * scale, scale, phi]) for scale in (1, 2))
        squares = 4 * (two - one) + 2 * df * np.log(2)
        return one + squares / 2 - df / 2 * np.log(squares)

    surface = np.array([[profile(ratio, phi) for phi in PHIS] for ratio in VARIANCE_RATIOS])
    spectrum = NoiseSpectrum(calendar)
    assert spectrum.likelihood_ratio > 1
    expected = 2 * (surface.max() - surface[0].max())
    assert spectrum.likelihood_ratio == pytest.approx(expected, abs=1e-3)
    assert spectrum.phi == PHIS[surface[0].argmax()]


@pytest.mark.parametrize("phi", [0, 0.7])
def test_autocorrelated_noise_is_not_change(phi):
    random = np.random.default_rng(1)
    stocks = (calendar_of(random, autoregressive(random, phi, 0.6)) for _ in range(400))
    p = np.array([NoiseSpectrum(stock).test(99, random).p for stock in stocks])
    assert 0.02 <= np.mean(p <= 0.05) <= 0.08


def test_the_stated_power_is_how_often_a_halving_is_found():
    random = np.random.default_rng(2)
    halved = -np.log(2) * (YEARS >= 20)
    constant, changed = (
        [
            NoiseSpectrum(calendar_of(random, shift + autoregressive(random, 0.2, 0.5))).test(
                199, random
            )
            for _ in range(250)
        ]
        for shift in (0, halved)
    )
    found = np.mean([it.p <= 0.05 for it in changed])
    assert found > 0.2
    assert np.mean([it.power for it in constant]) == pytest.approx(found, abs=0.08)


def test_false_alarms_come_together_in_stocks_that_share_noise():
    random = np.random.default_rng(4)
    signs, noise = random.choice([-1.0, 1.0], (40, 2000)), autoregressive(random, 0.4, 0.6)
    first, twin, stranger = (
        NoiseSpectrum(calendar_of(random, it)).false_alarms(signs, 0.08)
        for it in (noise, noise, autoregressive(random, 0.4, 0.6))
    )
    assert first.mean() == pytest.approx(0.08, abs=0.001)
    assert twin[first].mean() > 0.5
    assert stranger[first].mean() < 0.2
