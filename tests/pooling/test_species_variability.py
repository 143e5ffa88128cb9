from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from support.variable_stocks import simulate_stock
from yearclass.errors import Declined
from yearclass.models.variability.fit import fit_variability
from yearclass.models.variability.series import GAMMA, ScaledSeries, scale_series
from yearclass.numerics.streams import stream
from yearclass.pooling.species_variability.fit import _Likelihood, fit_species

ORACLE = Path(__file__).parents[1] / "reference/variability"


def species(seed, stocks, model):
    rng = stream(seed, model)
    return [scale_series(*simulate_stock(rng, 25, -1.5, model), 15, 1) for _ in range(stocks)]


@pytest.mark.parametrize("model", GAMMA)
def test_matches_tmb(model):
    stocks = pd.read_csv(ORACLE / "stocks.csv").query("model == @model").groupby("stock")
    series = [ScaledSeries(rows["spawners"].values, rows["survival"].values) for _, rows in stocks]
    fit = fit_species(series, model)
    expected = pd.read_csv(ORACLE / "tmb.csv", index_col="model").loc[model]
    assert {name: getattr(fit, name) for name in expected.index} == pytest.approx(
        expected.to_dict(), abs=2e-3
    )
    assert fit.loglik == pytest.approx(expected["loglik"], abs=1e-5)


@pytest.mark.parametrize("expected", [False, True])
@pytest.mark.parametrize("model", GAMMA)
def test_the_gradient_matches_differences(model, expected):
    likelihood = _Likelihood(species(1, 6, model), GAMMA[model], expected)
    point = likelihood.start(0.8, 0.2)
    up, down = (
        np.array([likelihood.at(point.position + h, point.modes).cost for h in step * np.eye(7)])
        for step in (1e-5, -1e-5)
    )
    assert point.gradient == pytest.approx((up - down) / 2e-5, abs=1e-3)


@pytest.mark.parametrize("model", GAMMA)
def test_copies_of_one_stock_reduce_to_its_own_fit(model):
    (stock,) = species(3, 1, model)
    alone, fit = fit_variability(stock, model)["ml"], fit_species([stock] * 6, model)
    assert fit.flags == ("variance_at_zero",)
    assert (fit.sd_log_alpha, fit.sd_beta, fit.sd_eta0) == (0, 0, 0)
    assert (fit.eta1, fit.loglik) == pytest.approx((alone.eta1, 6 * alone.loglik), abs=1e-3)
    assert fit.eta1_se == pytest.approx(alone.eta1_se / np.sqrt(6), rel=2e-3)


def test_three_stocks_are_too_few():
    with pytest.raises(Declined, match="too_few_stocks"):
        fit_species(species(1, 3, "ricker"))


@pytest.mark.study
@pytest.mark.parametrize("model", GAMMA)
def test_intervals_cover_the_truth(model):
    fits = [fit_species(species(seed, 12, model), model) for seed in range(400)]
    errors = np.array([fit.eta1 + 1.5 for fit in fits])
    coverage = np.mean(np.abs(errors) < [1.96 * fit.eta1_se for fit in fits])
    print(f"{model}: bias {errors.mean():.3f}, coverage {coverage:.3f}")
    assert 0.91 < coverage < 0.98
