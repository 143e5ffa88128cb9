import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from yearclass.errors import Declined
from yearclass.models.spr import spawners_per_recruit


@given(st.floats(0.02, 2), st.floats(0, 1), st.integers(0, 6))
def test_knife_edge_maturity_has_a_closed_form(m, before, mature_at):
    maturity = np.arange(8) >= mature_at
    expected = 3 * np.exp(-m * (mature_at + before)) / (1 - np.exp(-m))
    assert spawners_per_recruit(3, maturity, m, before) == pytest.approx(expected)


def test_a_plus_group_equals_following_the_cohort_until_it_is_gone():
    table = np.array([[0.3, 0.9, 2.0], [0.1, 0.6, 1.0], [1.0, 0.5, 0.2]])
    long = np.pad(table, ((0, 0), (0, 300)), mode="edge")
    assert spawners_per_recruit(*table) == pytest.approx(spawners_per_recruit(*long, 0, False))
    by_hand = 0.03 + 0.54 * np.exp(-1) + 2 * np.exp(-1.5)
    assert spawners_per_recruit(*table, plus_group=False) == pytest.approx(by_hand)


def test_immature_fish_need_no_weight():
    assert spawners_per_recruit([np.nan, 2], [0, 1], np.log(2)) == pytest.approx(2)


@pytest.mark.parametrize(
    "arguments",
    [(np.nan, 1, 0.2), (1, 80, 0.2), (1, 1, 0), (1, 0, 0.2), (1, 1, -1), (1, 1, 0.2, 3)],
)
def test_impossible_biology_is_declined(arguments):
    with pytest.raises(Declined):
        spawners_per_recruit(*arguments)
