import numpy as np
import pytest
from scipy.optimize import rosen, rosen_der

from yearclass.numerics.bfgs import descend


def test_it_finds_the_bottom_of_a_curved_valley():
    value, point, _ = descend(lambda x: (rosen(x), rosen_der(x)), np.zeros(6), 1e-14, 1000)
    assert value < 1e-12
    assert point == pytest.approx(np.ones(6), abs=1e-5)


def test_it_stays_where_there_is_no_slope():
    value, point, _ = descend(lambda x: (7.0, 0 * x), np.ones(2), 1e-9, 10)
    assert (value, list(point)) == (7, [1, 1])
