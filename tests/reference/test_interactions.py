"""Cod and its pelagic partners in the North Atlantic, sockeye, and climate indices."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from support.real_data import database_from
from support.stock_covariates import covariate
from yearclass.analyses.interactions.effects import weigh_drivers
from yearclass.analyses.interactions.fit import fit_model
from yearclass.analyses.interactions.regions import gather
from yearclass.analyses.interactions.settings import InteractionStudy
from yearclass.analyses.outcomes import Outcome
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


def overall_effects(database, settings):
    outcome = Outcome("interactions", "s")
    weigh_drivers(outcome, gather(database, settings, outcome), database.stocks, vary=False)
    return outcome.tables()["interaction_effects"].dropna(subset="k").set_index("driver")


def test_sockeye_effects_are_within_a_standard_error_of_nlme(shared):
    """Connors and others' (2020) West Coast stocks from 1975, with random slopes and AR(1)."""
    nlme = {"sst": (-0.149, 0.042), "pinks": (-0.232, 0.044), "sst:pinks": (0.019, 0.039)}
    path = shared / "data/sockeye/west_coast.csv"
    source = {"format": "table", "path": path, "defaults": {"recruit_year": "year_class"}}
    source["columns"] = {"stock": "Stock", "year": "BY", "spawners": "S", "recruits": "R"}
    database = database_from(sources={"sockeye": source}, years=[1975, 2020])
    columns = {"sst": "early_sst_stnd", "pinks": "np_pinks_sec_stnd"}
    settings = InteractionStudy(
        driver=list(columns),
        products=[list(columns)],
        covariates=[{"path": path, "name": name, "column": it} for name, it in columns.items()],
        scale="mean",
        draws=1000,
    )
    tested = overall_effects(database, settings)
    posterior = fit_model(database, settings, "s", "h6", 1).tables["interaction_estimates"]
    posterior = posterior.query("parameter == 'mu_gamma'").set_index("driver")
    for driver, (estimate, se) in nlme.items():
        assert tested.loc[driver, "k"] == 24
        assert tested.loc[driver, "estimate"] == pytest.approx(estimate, abs=se)
        assert posterior.loc[driver, "mean"] == pytest.approx(estimate, abs=se)
        assert posterior.loc[driver, "sd"] == pytest.approx(se, rel=0.25)


def test_the_climate_check_values(shared):
    folder = shared / "data/climate"
    pdo = covariate(folder / "ersst.v5.pdo.dat", months="Nov-Mar")
    assert (pdo[1990], min(pdo), max(pdo)) == (pytest.approx(-0.76, abs=0.005), 1855, 2023)
    assert max(covariate(folder / "ersst.v5.pdo.dat", months="Mar-Apr")) == 2022
    place = {"latitude": 56, "longitude": -150}
    sst = covariate(folder / "ersst_v5_extract.nc", place, months=[4, 5, 6])
    assert sst[1990] == pytest.approx(6.675, abs=0.0005)
    nao = covariate(folder / "nao_station_djfm_0.txt")
    assert (len(nao), nao[1864], nao[2022]) == (159, -1.02, 1.93)
    npgo = covariate(folder / "npgo.csv", months="Jan-Feb")
    assert npgo[1950] == pytest.approx((-2.1883951 - 1.4458314) / 2)


@pytest.mark.study
@pytest.mark.parametrize("rho", [0.6, 0.9, 1.0])
def test_drivers_that_are_made_up_are_seldom_supported_on_real_cod(north_atlantic, tmp_path, rho):
    rng, years, supported = np.random.default_rng(1), np.arange(1880, 2011), []
    for _ in range(200):
        driver = lfilter([1], [1, -rho], rng.normal(size=len(years)))
        driver = driver / driver.std() + rng.normal(0, 0.03) * years
        pd.DataFrame({"year": years, "x": driver}).to_csv(tmp_path / "x.csv")
        keys = {"covariates": {"path": tmp_path / "x.csv"}, "stocks": {"species": "Gadus morhua"}}
        found = overall_effects(
            north_atlantic, InteractionStudy(driver="x", surrogates=399, **keys)
        )
        supported.append(found["p"].item() <= 0.05)
    print(f"rho {rho}: {np.mean(supported):.1%}")
    assert np.mean(supported) <= 0.1
