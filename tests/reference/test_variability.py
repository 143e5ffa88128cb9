"""The 145 stocks of Minto (2011), table A.1, and the whole Myers database."""

import numpy as np
import pandas as pd
import pytest

from yearclass.analyses import running
from yearclass.analyses.variability.settings import VariabilitySettings

INDEPENDENT = "estimator != 'reml_ar1'"
POOLED_NUMBERS = ["estimate", "se", "ci_low", "ci_high", "tau2", "tau2_stock", "pi_low", "pi_high"]


def analyse(database, **keys):
    settings = VariabilitySettings(**keys)
    return running.analyse("variability", settings, 1, database)


@pytest.fixture(scope="module")
def thesis(shared, myers):
    stocks = pd.read_csv(shared / "data/myers_thesis_stocks.csv")["stock"]
    return analyse(myers, stocks=list(stocks))


@pytest.fixture(scope="module")
def everything(myers):
    """Listed by id, so that every entry of a population is pooled."""
    return analyse(myers, stocks=list(myers.stocks["stock"]), null_replicates=0)


def beside_reference(shared, name, table, keys):
    """The reference table, and our rows in its order."""
    expected = pd.read_csv(shared / f"reference/{name}.csv").set_index(keys)
    return expected, table.set_index(keys).loc[expected.index]


def test_each_stock(shared, thesis):
    ours = thesis["variability_fits"].query("estimator == 'ml'")
    expected, fits = beside_reference(shared, "variability_fits", ours, ["stock", "model"])
    assert len(fits) == len(ours) == 435
    assert fits["n"].tolist() == expected["n"].tolist()
    np.testing.assert_allclose(fits["loglik"], expected["loglik"], rtol=0, atol=1e-4)
    for name in ("log_alpha", "eta0", "eta1"):
        np.testing.assert_allclose(fits[name], expected[name], rtol=0, atol=0.01)
    np.testing.assert_allclose(fits["beta"], expected["beta"], rtol=0.01)
    np.testing.assert_allclose(fits["eta1_se"], expected["eta1_se"], rtol=0.02)
    assert fits["flags"].str.contains("beta_at_edge").tolist() == expected["beta_at_edge"].tolist()


def test_awkward_likelihoods_are_flagged(thesis):
    fits = thesis["variability_fits"].query("estimator == 'ml'").set_index(["stock", "model"])
    assert fits.loc[("SOLEVIId", "ricker"), "flags"] == "several_optima"
    failed = fits.query("status == 'failed'")["flags"]
    assert failed.to_dict() == {("ASALWARM", "schaefer"): "unbounded"}
    # These have a higher likelihood than the reference's, where the variance has collapsed.
    assert set(fits.index[fits["flags"].str.contains("collapsed_optimum_ignored")]) == {
        ("ASALWARM", "ricker"),
        ("PINKSUND", "ricker"),
        ("PINKSUND", "beverton_holt"),
        ("PINKSUND", "schaefer"),
    }


def test_species_models(shared, thesis):
    ours = thesis["variability_species_mixed"]
    expected, fits = beside_reference(
        shared, "variability_species_mixed", ours, ["species", "model"]
    )
    assert ours["status"].tolist() == ["ok"] * 15
    np.testing.assert_allclose(fits[expected.columns], expected, rtol=0, atol=2e-3)


def test_every_pooled_method(shared, thesis):
    ours = thesis["variability_pooled"].query("estimator == 'ml' and group == 'overall'")
    expected, pools = beside_reference(shared, "variability_pooled", ours, ["model", "method"])
    columns = ["k", "i2", *POOLED_NUMBERS]
    np.testing.assert_allclose(pools[columns], expected[columns], rtol=0, atol=0.01)
    ricker = pools.loc["ricker", "estimate"].round(3)
    assert (ricker["stocks_reml"], ricker["species_mixed_then_reml"]) == (-1.278, -1.039)


def test_the_estimate_stands_clear_of_a_biased_null(thesis):
    ml, reml = (row for _, row in thesis["variability_null"].query(INDEPENDENT).iterrows())
    assert ml["null_mean"] == pytest.approx(-0.34, abs=0.06)
    assert ml["rejection_rate"] == pytest.approx(0.11, abs=0.01)
    assert abs(reml["null_mean"]) < 0.1
    assert ml["p"] == reml["p"] == pytest.approx(1 / 201)


def test_every_myers_stock_is_accounted_for(everything):
    fitted = set(everything["variability_fits"]["stock"])
    excluded = set(everything["exclusions"]["stock"])
    assert (len(fitted), len(excluded), len(fitted | excluded)) == (270, 547, 817)


def test_every_myers_species_model_converges(everything):
    mixed = everything["variability_species_mixed"].set_index(["species", "model"])
    assert set(mixed["status"]) == {"ok"}
    # One herring stock sits between two modes, where Laplace's likelihood has a false spike.
    assert mixed.loc[("Clupea harengus", "schaefer"), "flags"] == "expected_information"
