"""R-hat, effective sample size and PSIS against ArviZ."""

import arviz
import numpy as np
import pytest
from scipy.signal import lfilter
from scipy.special import logsumexp

from yearclass.numerics.convergence import diagnose
from yearclass.numerics.psis import psis_loo


def chains(phi, draws=1000):
    return lfilter([1], [1, -phi], np.random.default_rng(3).normal(size=(4, draws)))


CASES = {
    "independent": chains(0),
    "sticky": chains(0.95),
    "antithetic": chains(-0.6),
    "heavy_tailed": chains(0.5) ** 5,
    "one_chain_apart": chains(0.3) + np.array([[0], [0], [0], [1]]),
    "one_chain_wider": chains(0.3) * np.array([[1], [1], [1], [3]]),
    "drifting": chains(0.3) + np.linspace(0, 2, 1000),
    "short": chains(0.5, 20),
}


@pytest.mark.parametrize("case", CASES)
def test_diagnostics_equal_arviz(case):
    draws = CASES[case]
    found = diagnose(np.stack([chains(0.1, draws.shape[1]), draws], axis=2))
    # Folding ties the two middle draws, which ArviZ gives one rank.
    assert found.r_hat[1] == pytest.approx(arviz.rhat(draws), rel=0.1 / draws.size)
    assert found.ess_bulk[1] == pytest.approx(arviz.ess(draws, method="bulk"))
    assert found.ess_tail[1] == pytest.approx(arviz.ess(draws, method="tail"))
    assert found.mcse[1] == pytest.approx(np.ravel(arviz.mcse(draws))[0])


def test_a_chain_that_never_moves_does_not_pass_as_converged():
    assert np.isnan(diagnose(np.ones((4, 100))).r_hat).all()
    assert diagnose(np.arange(4.0)[:, None] + np.zeros(100)).r_hat > 1.5


@pytest.mark.parametrize("draws", [80, 4000])
def test_psis_equals_arviz(draws):
    means = np.random.default_rng(4).normal(0, 0.5, draws)
    log_likelihood = -((np.array([[0.0], [1.0], [3.0], [8.0]]) - means) ** 2) / 2
    weights, k = arviz.psislw(-log_likelihood)
    found = psis_loo(log_likelihood)
    assert found.pareto_k == pytest.approx(k)
    assert found.elpd == pytest.approx(logsumexp(weights + log_likelihood, axis=1))
    in_sample = logsumexp(log_likelihood, axis=1, b=1 / draws)
    assert found.penalty == pytest.approx(in_sample - found.elpd)


def test_weights_that_underflow_are_marked_unreliable():
    found = psis_loo(-(np.random.default_rng(5).normal(0, 100, (1, 1000)) ** 2))
    assert np.isfinite(found.elpd).all()
    assert found.pareto_k > 0.7
