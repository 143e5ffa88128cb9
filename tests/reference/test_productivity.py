"""Thesis chapter 4 on the North Atlantic cod, against KFAS; and every Myers stock."""

import numpy as np
import pandas as pd
import pytest

from yearclass.analyses.covariation.settings import CovariationStudy
from yearclass.analyses.covariation.study import run_study
from yearclass.analyses.productivity.settings import ProductivitySettings
from yearclass.analyses.productivity.stocks import fit_stocks

AGREEMENT = 1e-3


@pytest.fixture(scope="module")
def cod(north_atlantic):
    settings = ProductivitySettings(stocks={"species": "Gadus morhua"}, forecast_years=0)
    return fit_stocks(north_atlantic, settings, seed=1)


def beside(path, ours, key):
    reference = pd.read_csv(path).set_index(key)
    return reference, ours.set_index(key).loc[reference.index]


def test_fits_match(shared, cod):
    path = shared / "reference/productivity_fits.csv"
    reference, ours = beside(path, cod["productivity_fits"], ["stock", "model"])
    for name in ("n", "k", "n_diffuse", "loglik", "aic", "var_obs", "var_a", "var_drift", "beta"):
        assert ours[name].to_numpy() == pytest.approx(reference[name], abs=AGREEMENT), name
    for name in ("var_b", "rho_ab", "snr"):
        expected = pytest.approx(reference[name], rel=0.01, abs=AGREEMENT, nan_ok=True)
        assert ours[name].to_numpy() == expected, name


def test_states_match(shared, cod):
    states = cod["productivity_states"].query("model == 'level_a'")
    reference, ours = beside(
        shared / "reference/productivity_states.csv", states, ["stock", "year"]
    )
    assert np.abs(ours[reference.columns] - reference).max(axis=None) < AGREEMENT


@pytest.mark.parametrize(("basin", "loglik"), [("NW", -93.146), ("NE", -264.038)])
def test_default_settings_reach_the_joint_optimum(shared, north_atlantic, basin, loglik):
    settings = CovariationStudy(stocks={"basin": basin}, structures=["unstructured"])
    tables = run_study(basin, settings, 1, north_atlantic)
    assert round(tables["covariation_fits"]["loglik"].item(), 3) >= loglik
    reference = pd.read_csv(shared / "reference/covariation_correlations.csv")
    both = tables["covariation_correlations"].merge(reference, on=["stock_a", "stock_b"])
    assert len(both) == (reference["basin"] == basin).sum()
    assert both["correlation_x"].to_numpy() == pytest.approx(both["correlation_y"], abs=0.005)
    assert both["covariance_x"].to_numpy() == pytest.approx(both["covariance_y"], abs=AGREEMENT)


def test_every_eligible_myers_stock_is_fitted(myers):
    tables = fit_stocks(myers, ProductivitySettings(forecast_years=1, null_replicates=99), seed=1)
    usable = [it for it in myers.select() if "excluded" not in it.info]
    eligible = {it.id for it in usable if len(it.pairs().years) >= 15}
    fits = tables["productivity_fits"]
    assert len(eligible) > 350
    assert set(fits["stock"]) == eligible
    assert (fits["status"] == "ok").all()
    assert np.isfinite(fits[["loglik", "predictive_loglik"]]).all(axis=None)
    assert np.isfinite(tables["productivity_states"][["log_alpha", "log_alpha_se"]]).all(axis=None)
