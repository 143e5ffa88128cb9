import numpy as np
import pytest
from scipy import stats

from yearclass.pooling.combined_tests import combine_tests


def test_matches_scipy():
    p, n = [0.01, 0.3, 0.8], [20, 55, 9]
    expected = stats.combine_pvalues(p, "stouffer", np.sqrt(n))
    combined = combine_tests(p, n)
    assert (combined.z, combined.p_one_sided) == pytest.approx(tuple(expected))
    assert combined.p_two_sided == pytest.approx(2 * expected.pvalue)


def test_certainties_in_both_directions_cancel():
    assert combine_tests([0, 1], [30, 30]).z == pytest.approx(0, abs=1e-3)


def test_copies_of_one_series_are_worth_that_series_alone():
    combined = combine_tests([0.03] * 4, [30] * 4, np.ones((4, 4)))
    assert combined.p_one_sided == pytest.approx(0.03)
