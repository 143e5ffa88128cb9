import numpy as np
import pytest

from yearclass.simulate.convexity_power import (
    POWER_SCENARIOS,
    SIZE_SCENARIOS,
    draw_cohorts,
    rejection_rates,
)


def test_cohorts_have_the_stated_mean_and_variance():
    scenario = SIZE_SCENARIOS[2]
    start, end = draw_cohorts(scenario, 4000, np.random.default_rng(1))
    assert end.mean() == pytest.approx(100.5, rel=0.01)
    assert ((end - 0.1 * start) ** 2 / (0.1 * start)).mean() == pytest.approx(9, rel=0.03)


@pytest.mark.parametrize("scenario", POWER_SCENARIOS)
def test_table_2_reproduces_within_8_points(scenario):
    for row in rejection_rates(scenario, 1, 4000):
        assert row["replicates"] == 4000
        assert row["rejected_one_sided"] == pytest.approx(row["published"], abs=0.08)


@pytest.mark.parametrize("scenario", SIZE_SCENARIOS[:3])
def test_both_tests_hold_their_level_without_measurement_error(scenario):
    for row in rejection_rates(scenario, 1, 8000):
        assert row["rejected_one_sided"] == pytest.approx(0.05, abs=0.01)
        assert row["rejected_two_sided"] == pytest.approx(0.05, abs=0.01)


def test_measurement_error_breaks_only_the_loglog_test():
    convexity, loglog = rejection_rates(SIZE_SCENARIOS[9], 1, 2000)
    assert convexity["rejected_one_sided"] < 0.06
    assert loglog["rejected_one_sided"] == pytest.approx(loglog["published"], abs=0.08)
