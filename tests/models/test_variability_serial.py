from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from yearclass.models.feedback import AGES, Feedback
from yearclass.models.variability.serial import fit_serial, simulate_serial_null
from yearclass.pooling.random_effects import pool_random_effects
from yearclass.simulate.closed_loop import Scenario, simulate

ORACLE = Path(__file__).parents[1] / "reference/variability"


def arrays(series):
    """Years, spawners and recruits of each stock."""
    for _, rows in series.groupby("stock"):
        yield tuple(rows[name].to_numpy() for name in ("year", "spawners", "recruits"))


def pooled(eta1, se):
    return pool_random_effects(eta1[np.isfinite(se)], se[np.isfinite(se)]).estimate


def test_it_matches_nlme_on_series_with_gaps():
    fits = pd.DataFrame(
        fit_serial(*stock) for stock in arrays(pd.read_csv(ORACLE / "serial_stocks.csv"))
    )
    expected = pd.read_csv(ORACLE / "serial_nlme.csv")
    assert len(fits) == 8
    np.testing.assert_allclose(fits[["eta1", "phi"]], expected[["eta1", "phi"]], atol=1e-3)
    np.testing.assert_allclose(fits["eta1_se"], expected["eta1_se"], rtol=3e-3)


def test_units_and_the_curve_do_not_matter():
    years, spawners, recruits = next(arrays(simulate(Scenario(stocks=1), 1).series))
    bent = 7 * recruits * spawners**0.4 * np.exp(-2 * spawners / spawners.max())
    fit, other = fit_serial(years, spawners, recruits), fit_serial(years + 9, spawners / 1e6, bent)
    assert (other.eta1, other.eta1_se) == pytest.approx((fit.eta1, fit.eta1_se), rel=1e-4)


def test_spawners_of_three_values_give_no_estimate():
    fit = fit_serial(np.arange(18), np.tile([1.0, 3, 9], 6), np.arange(1.0, 19))
    assert (fit.ok, fit.flags) == (False, ("too_few_spawner_levels",))


def test_feedback_finds_when_recruits_spawn():
    random, years = np.random.default_rng(1), np.arange(60)
    recruits = random.lognormal(0, 0.7, 63)
    spawners = recruits[:-3] * np.exp(-years / 30)
    feedback = Feedback(years, spawners, np.log(recruits[3:]))
    assert AGES[::-1][feedback.weights > 0].tolist() == [3]
    doubled = np.outer([1, 2], feedback.recruits)
    assert feedback.spawners(doubled, 20) == pytest.approx(spawners[20] * np.array([1, 2]))
    assert Feedback(years, np.exp(-years / 30), np.log(recruits[3:])).weights is None


def test_the_null_has_the_bias_that_closed_loop_stocks_have():
    exact = {"spawner_error": 0, "recruit_error": 0, "shrunken_years": 0}  # as the null is
    scenario = Scenario("beverton_holt", stocks=3000, regions=300, **exact)
    stocks = [it for it in arrays(simulate(scenario, 2).series) if it[1].max() > 5 * it[1].min()]
    fits, random = pd.DataFrame(fit_serial(*it) for it in stocks), np.random.default_rng(2)
    null = np.hstack(
        [
            simulate_serial_null(*stock, phi, 3, random)
            for stock, phi in zip(stocks, fits["phi"], strict=True)
        ]
    )
    bias = pooled(fits["eta1"].to_numpy(), fits["eta1_se"].to_numpy())
    assert bias < -0.1
    assert pooled(*null) == pytest.approx(bias, abs=0.08)
