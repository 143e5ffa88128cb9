"""Cod and its pelagic partners in the North Atlantic."""

import pandas as pd
import pytest

from yearclass.analyses.interactions.fit import fit_model
from yearclass.analyses.interactions.settings import InteractionStudy
from yearclass.pooling.interactions.structure import MODELS, PRIORS

KEY = ["study", "model", "prior", "parameter", "stock"]


def fit(database, driver, model, **keys):
    return fit_model(database, InteractionStudy(driver=driver, **keys), driver, model, 1).tables


@pytest.mark.parametrize(
    ("model", "prior"),
    [("u5", "flat"), *((model, prior) for model in ("h5", "h8") for prior in PRIORS)],
)
def test_herring_matches_the_reference_with_default_settings(north_atlantic, shared, model, prior):
    reference = pd.read_csv(shared / "reference/interaction_estimates.csv")
    reference = reference[(reference["model"] == model) & (reference["prior"] == prior)]
    tables = fit(north_atlantic, "herring", model, **({} if prior == "flat" else {"prior": prior}))
    both = reference.merge(tables["interaction_estimates"], on=KEY, suffixes=("_ref", ""))
    (row,) = tables["interaction_models"].itertuples()
    assert len(both) == len(reference) >= 56
    assert ((both["mean"] - both["mean_ref"]).abs() < 0.1 * both["sd_ref"]).all()
    assert ((both["sd"] - both["sd_ref"]).abs() < 0.1 * both["sd_ref"]).all()
    assert ((both["p_negative"] - both["p_negative_ref"]).abs() < 0.02).all()
    assert row.mean_deviance == pytest.approx(reference["mean_deviance"].iloc[0], abs=1)
    assert row.max_r_hat < 1.01
    assert row.min_ess >= 1000


@pytest.mark.parametrize(("driver", "regions"), [("mackerel", 10), ("sprat", 2), ("capelin", 3)])
def test_other_partners_run_and_few_regions_are_declined(north_atlantic, driver, regions):
    unpooled, hierarchical = (
        fit(north_atlantic, driver, model, draws=500)["interaction_models"].iloc[0]
        for model in ("u8", "h8")
    )
    assert (unpooled["status"], unpooled["regions"]) == ("ok", regions)
    assert hierarchical["status"] == ("ok" if driver == "mackerel" else "failed")
    assert (hierarchical["flags"] == "too_few_regions") == (driver != "mackerel")


@pytest.mark.study
@pytest.mark.parametrize("driver", ["herring", "mackerel", "sprat", "capelin"])
def test_every_model_converges_with_default_settings(north_atlantic, driver):
    cases = [(name, prior) for name in MODELS for prior in PRIORS[: 3 if name[0] == "h" else 1]]
    fits = (fit(north_atlantic, driver, name, prior=prior) for name, prior in cases)
    rows = pd.concat(tables["interaction_models"] for tables in fits).query("status == 'ok'")
    print(rows[["model", "prior", "dic", "elpd_loo", "max_r_hat", "min_ess", "flags"]].to_string())
    assert len(rows) == (37 if driver in ("herring", "mackerel") else 13)
    assert (rows["max_r_hat"] < 1.01).all()
    assert (rows["min_ess"] >= 1000).all()
