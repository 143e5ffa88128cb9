import numpy as np
import pytest

from yearclass.pooling.share import pool_share


def test_certain_populations_are_just_counted():
    found = pool_share([-1, -2, -0.1, 3], np.zeros(4), np.random.default_rng(1))
    assert (found.estimate, found.ci_low, found.ci_high) == (0.75, 0.75, 0.75)


def test_no_information_leaves_the_share_open():
    found = pool_share(np.zeros(300), np.ones(300), np.random.default_rng(1))
    assert (found.ci_low, found.ci_high) == pytest.approx((0.025, 0.975), abs=0.015)


def test_weak_evidence_is_not_pulled_towards_a_half():
    random = np.random.default_rng(1)
    truth = random.normal(-1, 1, 2000)
    # Noise of variance 4 gives each its own posterior, N(observed / 5, 4 / 5).
    found = pool_share(random.normal(truth, 2) / 5, np.full(2000, np.sqrt(0.8)), random)
    assert 0.75 < found.ci_low < np.mean(truth < 0) < found.ci_high
