import numpy as np
import pytest

from yearclass.models.variability.theory import (
    delta_variance,
    exact_ricker_variance,
    mean_survival,
    variance_sensitivity,
)

SPAWNERS = np.linspace(1, 80, 9)


def variance_by_quadrature(beta, gamma, variance, depensation=0.0):
    """Var ln R when the curve acts on S e^-epsilon larvae."""
    nodes, weights = np.polynomial.hermite_e.hermegauss(40)
    larvae = np.outer(SPAWNERS, np.exp(-np.sqrt(variance) * nodes))
    recruits = np.log(larvae) + mean_survival(larvae, 1.0, beta, gamma, depensation)
    mean = np.average(recruits, axis=1, weights=weights)
    return np.average((recruits - mean[:, None]) ** 2, axis=1, weights=weights)


def test_mean_survival_has_the_named_curves():
    expected = {1: 1 - 0.01 * SPAWNERS, 0: np.exp(-0.01 * SPAWNERS), -1: 1 / (1 + 0.01 * SPAWNERS)}
    for gamma, survival in expected.items():
        assert mean_survival(SPAWNERS, 2, 0.01, gamma) == pytest.approx(2 + np.log(survival))
    assert mean_survival(5, 0, 0, -1, depensation=5) == pytest.approx(np.log(0.5))
    assert np.isnan(mean_survival(100, 0, 0.02, 1))


@pytest.mark.parametrize("variance", [0.1, 0.5])
def test_the_exact_variance_matches_quadrature(variance):
    expected = variance_by_quadrature(0.02, 0, variance) + 0.3
    assert exact_ricker_variance(SPAWNERS, 0.02, variance, 0.3) == pytest.approx(expected)


@pytest.mark.parametrize(("gamma", "depensation"), [(1, 0), (0, 0), (-1, 0), (-2, 0), (-1, 5)])
def test_the_delta_method_is_the_small_noise_limit(gamma, depensation):
    expected = variance_by_quadrature(0.0085, gamma, 1e-8, depensation) / 1e-8
    found = delta_variance(SPAWNERS, 0.0085, gamma, 1.0, depensation=depensation)
    assert found == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("gamma", [0, -1])
def test_sensitivity_is_the_sum_of_absolute_differences(gamma):
    betas = np.array([-0.5, 0, 0.5, 1, 1.7, 5])
    variances = delta_variance(np.linspace(0, 1, 5001)[:, None], betas, gamma, 0.4)
    expected = np.abs(np.diff(variances, axis=0)).sum(axis=0)
    assert variance_sensitivity(betas, gamma, 0.4) == pytest.approx(expected, abs=1e-6)
