import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.interpolate import CubicSpline

from yearclass.errors import Declined
from yearclass.numerics.splines import b_spline_basis, regression_spline

R = json.loads((Path(__file__).parents[1] / "reference/splines/expected.json").read_text())
X = np.random.default_rng(1).gamma(2, size=40)


@pytest.mark.parametrize("knots", [3, 4, 9])
def test_it_is_the_natural_spline_and_the_penalty_is_its_curvature(knots):
    spline = regression_spline(X, knots, centred=False)
    values = np.random.default_rng(knots).normal(size=knots)
    natural = CubicSpline(spline.knots, values, bc_type="natural")
    grid = np.linspace(X.min(), X.max(), 20_001)
    assert_allclose(spline.basis(grid) @ values, natural(grid), atol=1e-12)
    roughness = np.trapezoid(natural(grid, 2) ** 2, grid)
    assert values @ spline.penalty @ values == pytest.approx(roughness, rel=1e-5)
    for end, step in ((X.min(), -3), (X.max(), 5)):
        assert_allclose(spline.basis(end + step) @ values, natural(end) + step * natural(end, 1))


def test_a_centred_spline_sums_to_zero_over_its_data():
    spline = regression_spline(X, 5)
    assert spline.size == 4
    assert_allclose(spline.basis(X).sum(axis=0), 0, atol=1e-12)


def test_knots_ignore_repeats():
    assert_allclose(regression_spline([0, 0, 0, 0, 1, 2, 9], 4).knots, [0, 1, 2, 9])
    with pytest.raises(Declined, match="too_few_distinct_values"):
        regression_spline([0, 0, 1, 2], 4)


def test_b_splines_match_r():
    assert_allclose(b_spline_basis(np.arange(11), [0, 2.5, 7, 10], 3), R["b_splines"], atol=1e-11)
