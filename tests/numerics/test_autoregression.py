import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import toeplitz

from yearclass.numerics import autoregression


@given(st.lists(st.floats(-1.5, 1.5), max_size=4), st.integers(8, 20))
def test_lagged_products_give_the_dense_precision_matrix(theta, n):
    order = len(theta)
    columns = np.random.default_rng(n).normal(size=(n, 3))
    products = autoregression.lagged_products(columns, order)
    matrices, log_det, phi = autoregression.moments(
        products, order, np.empty(0, np.int64), np.array(theta).reshape(1, order)
    )
    covariance = toeplitz(autoregression.autocovariances(phi[0], n))
    assert matrices[0] == pytest.approx(columns.T @ np.linalg.solve(covariance, columns), abs=1e-5)
    assert log_det[0] == pytest.approx(np.linalg.slogdet(covariance)[1], abs=1e-6)


def test_autocovariances_of_a_first_order_process():
    assert autoregression.autocovariances(np.array([0.6]), 4) == pytest.approx(
        0.6 ** np.arange(4) / (1 - 0.36)
    )


def test_cycle_length_is_the_second_order_formula():
    expected = 2 * np.pi / np.arccos(0.546 / (2 * np.sqrt(0.719)))
    assert autoregression.cycle_length(np.array([0.546, -0.719])) == pytest.approx(expected)


@pytest.mark.parametrize("phi", [[], [-0.8], [0.5, 0.2]])
def test_real_roots_have_no_cycle(phi):
    assert np.isnan(autoregression.cycle_length(np.array(phi)))


def test_no_point_of_a_fine_grid_beats_the_search():
    rng = np.random.default_rng(3)
    axis = np.linspace(-2, 2, 21)
    grid = np.ascontiguousarray(np.stack(np.meshgrid(axis, axis, axis), axis=-1).reshape(-1, 3))
    term, n = np.empty(0, np.int64), 16
    design, responses = (
        np.column_stack([np.ones(n), rng.normal(size=(n, 2))]),
        rng.normal(size=(40, n)),
    )
    for response, best in zip(
        responses, autoregression.maximise(design, responses, 3, term)[0], strict=True
    ):
        products = autoregression.lagged_products(np.column_stack([design, response]), 3)
        matrices, log_det, _ = autoregression.moments(products, 3, term, grid)
        rss = np.linalg.cholesky(matrices)[:, -1, -1] ** 2
        assert best >= (-(n * (np.log(2 * np.pi * rss / n) + 1) + log_det) / 2).max() - 1e-8
