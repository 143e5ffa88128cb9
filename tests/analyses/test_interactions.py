from dataclasses import replace

import arviz
import numpy as np
import pandas as pd
import pytest
from scipy.stats import f_oneway, linregress

from support.real_data import database_from
from support.simulated_regions import simulate_regions
from yearclass.analyses.interactions.draws import write_draws
from yearclass.analyses.interactions.effects import weigh_drivers
from yearclass.analyses.interactions.figures import draw
from yearclass.analyses.interactions.findings import describe, find
from yearclass.analyses.interactions.fit import fit_model
from yearclass.analyses.interactions.regions import gather
from yearclass.analyses.interactions.review import review_study
from yearclass.analyses.interactions.settings import InteractionStudy
from yearclass.analyses.interactions.tables import TABLES
from yearclass.analyses.outcomes import Outcome
from yearclass.errors import InputError
from yearclass.tables.bundles import read_bundles, write_bundle
from yearclass.tables.core import EXCLUSIONS, STOCKS
from yearclass.tables.findings import SENSITIVITY
from yearclass.tables.results import Results
from yearclass.tables.storage import write_table

IDS = ["A", "B", "C", "D", "$e_1", "<Ø>"]
TRUTH = dict(zip(IDS, simulate_regions(np.random.default_rng(11), 6, -0.5, 25, 2), strict=True))
LAG = 2


def database(folder, sheet_edits=None, partner_column="biomass"):
    """TRUTH as a user would file it: in thousands and tonnes, the partner LAG years later."""
    series, sheet = [], {}
    for i, (stock, region) in enumerate(TRUTH.items()):
        area, spr, partner = 1000.0 * (i + 1), 4.0 + i, f"{i + 101}"
        own = {"spawners": region.spawners * area, "recruits": region.recruits * area / spr}
        theirs = {"year": region.years + LAG, partner_column: region.driver * 700}
        series += [pd.DataFrame({"stock": stock, "year": region.years} | own)]
        series += [pd.DataFrame({"stock": partner} | theirs)]
        sheet[stock] = {"spawner_unit": "t", "recruit_unit": "thousands", "spr_f0": spr}
        sheet[stock] |= {"recruit_year": "year_class", "area_km2": area, "herring": partner}
        sheet[stock] |= {"species": "cod", "latitude": 40 + i**2, "basin": "NS"[i % 2]}
        sheet[partner] = {"biomass_unit": "t", "spawner_unit": "t", "area_km2": 700}
    for stock, edits in (sheet_edits or {}).items():
        sheet[stock] |= edits
    pd.concat(series).to_csv(folder / "series.csv", index=False)
    pd.DataFrame(sheet).T.to_csv(folder / "stocks.csv", index_label="stock")
    source = {"format": "table", "path": folder / "series.csv"}
    keys = {"stock_sheet": folder / "stocks.csv", "stocks": {"species": "cod"}}
    return database_from(sources={"mine": source}, **keys)


def settings(**keys):
    return InteractionStudy(**{"driver": "herring", "lag": LAG, "draws": 400} | keys)


def gathered(data, **keys):
    outcome = Outcome("interactions", "s")
    regions = gather(data, settings(**keys), outcome).regions
    left_out = outcome.tables().get("exclusions", pd.DataFrame(columns=["stock", "reason"]))
    return regions, dict(zip(left_out["stock"].fillna(""), left_out["reason"], strict=True))


def run(folder, data, **keys):
    """What the rules do, without Snakemake."""
    study, schemas = settings(**keys), (*TABLES, EXCLUSIONS, SENSITIVITY)
    for model in study.models:
        write_bundle(folder / f"{model}.zip", fit_model(data, study, "s", model, 1).tables, schemas)
    fits = read_bundles(folder / f"{model}.zip" for model in study.models)
    tables = review_study(data, study, "s", fits, 1) | {"stocks": data.stocks}
    for schema in (*schemas, STOCKS):
        write_table(tables.get(schema.name, pd.DataFrame()), schema, folder / "tables", False)
    return Results(folder)


def covariates(folder, rows):
    pd.DataFrame(rows).to_csv(folder / "sea.csv", index=False)
    return {"driver": "sst", "covariates": {"path": folder / "sea.csv"}}


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    return database(tmp_path_factory.mktemp("data"))


@pytest.fixture(scope="module")
def results(tmp_path_factory, data):
    keys = {"models": ["p1", "u5", "h3", "h5", "h8"], "regress_on": ["Latitude", "basin", "depth"]}
    return run(tmp_path_factory.mktemp("results"), data, **keys)


@pytest.mark.parametrize("column", ["biomass", "spawners"])
def test_lag_areas_and_spr_give_back_the_simulated_series(tmp_path, column):
    regions, left_out = gathered(database(tmp_path, partner_column=column))
    assert left_out == {}
    for stock, truth in TRUTH.items():
        for name, values in vars(truth).items():
            assert getattr(regions[stock], name).ravel() == pytest.approx(values)


def test_each_unusable_stock_has_its_reason_and_means_need_no_units(tmp_path):
    edits = {"A": {"herring": None}, "B": {"herring": "nobody"}, "C": {"spr_f0": None}}
    edits |= {"D": {"area_km2": None}, "105": {"area_km2": None}, "106": {"biomass_unit": "index"}}
    data = database(tmp_path, edits)
    reasons = ["no_partner", "unknown_partner", "no_spr", "no_area", "no_partner_area"]
    assert gathered(data) == ({}, dict(zip(IDS, [*reasons, "partner_not_in_tonnes"], strict=True)))
    regions, left_out = gathered(data, scale="mean")
    assert sorted(left_out) == ["A", "B"]
    assert regions["D"].driver[:, 0] == pytest.approx(TRUTH["D"].driver / TRUTH["D"].driver.mean())
    assert regions["C"].recruits.mean() == pytest.approx(1)


def test_a_partner_serves_even_if_its_own_lag_is_unknown(tmp_path):
    data = database(tmp_path, {"A": {"herring": "B"}, "B": {"recruit_year": None}})
    regions, left_out = gathered(data)
    assert left_out == {"B": "unknown_lag"}
    assert "A" in regions


def test_too_little_overlap_is_declined(data):
    assert set(gathered(data, lag=40)[1].values()) == {"too_few_years"}


def test_a_shared_covariate_is_lagged_and_centred(tmp_path, data):
    years = np.arange(1960, 2010)
    keys = covariates(tmp_path, {"Year": years, "SST": np.sin(years)})
    region = gathered(data, **keys, lag=-1)[0]["A"]
    expected = np.sin(TRUTH["A"].years - 1)
    assert region.driver[:, 0] == pytest.approx(expected - expected.mean())
    keys["covariates"]["centre"] = False
    assert gathered(data, **keys, lag=-1)[0]["A"].driver[:, 0] == pytest.approx(expected)


def test_a_covariate_by_stock_may_be_missing_or_constant(tmp_path, data):
    rows = [{"stock": "A", "year": year, "sst": np.sin(year)} for year in range(1960, 2010)]
    rows += [{"stock": "B", "year": year, "sst": 4.2} for year in range(1960, 2010)]
    keys = covariates(tmp_path, rows)
    regions, left_out = gathered(data, **keys)
    assert list(regions) == ["A"]
    assert (left_out["B"], left_out["C"]) == ("constant_driver", "no_covariate")
    assert gathered(data, **keys | {"driver": "wind"}) == ({}, {"": "missing_driver"})


def test_two_values_for_a_year_stop_the_run(tmp_path, data):
    with pytest.raises(InputError, match="row 3: a second value of sst for 1980"):
        gathered(data, **covariates(tmp_path, {"year": [1980, 1980], "sst": [1, 2]}))


def test_the_effect_is_recovered_and_models_are_ranked(results):
    models = results.table("interaction_models").set_index("model")
    featured = {"u5": "unpooled", "h5": "hierarchical", "h8": "autocorrelated"}
    assert models["featured"].dropna().to_dict() == featured
    (selected,) = models.index[models["selected"]]
    assert selected == models["dic"][["h5", "h8"]].idxmin()
    assert models["delta_dic"].idxmax() == "p1"
    behind = models["elpd_loo"].max() - models["elpd_loo"]
    assert models["delta_elpd"].to_numpy() == pytest.approx(behind.to_numpy())
    estimates = results.table("interaction_estimates").set_index(["model", "parameter"])
    (overall,) = estimates.loc[[(selected, "mu_gamma")]].itertuples()
    assert overall.ci_low < -0.5 < overall.ci_high < 0


def test_densities_hold_99_percent(results):
    curves = results.table("interaction_densities").groupby(["model", "stock"], dropna=False)
    areas = [np.trapezoid(rows["density"], rows["gamma"]) for _, rows in curves]
    assert areas == pytest.approx([0.99] * 27, abs=0.01)


def test_each_sensitivity_is_run(results):
    refits = results.table("interaction_sensitivity")
    overall = refits[refits["parameter"] == "mu_gamma"]
    assert overall["check"].value_counts().to_dict() == {
        "leave_out": 6,
        "measurement_error": 4,
        "prior": 3,
    }
    gamma = results.table("interaction_estimates").query("model == 'h8' and parameter == 'gamma'")
    without = overall.dropna(subset="left_out").set_index("left_out")["mean"]
    assert without.corr(gamma.set_index("stock")["mean"]) < -0.8
    sigma = refits.query("model == 'h4' and parameter == 'sigma'").set_index("cv")["mean"]
    assert sigma[0.6] < sigma[0.3] < sigma[0]


def test_regressions_equal_least_squares_and_analysis_of_variance(results):
    gamma = results.table("interaction_estimates").query("model == 'u5' and parameter == 'gamma'")
    gamma = gamma.merge(results.table("stocks"), on="stock")
    fits = results.table("interaction_regressions").set_index("term")
    fits = fits.query("model == 'u5' and parameter == 'gamma' and method == 'least_squares'")
    line = linregress(gamma["latitude"], gamma["mean"])
    found = fits.loc["slope", ["estimate", "se", "p"]].tolist()
    assert found == pytest.approx([line.slope, line.stderr, line.pvalue])
    groups = (rows["mean"] for _, rows in gamma.groupby("basin"))
    assert fits.loc["N", "p"] == pytest.approx(f_oneway(*groups).pvalue)
    assert results.table("exclusions")["reason"].tolist() == ["missing_column"]


def test_partial_residuals_have_the_slope_of_the_linear_form(results):
    rows = results.table("interaction_series").query("stock == 'A'")
    linear = results.table("interaction_predation").query("stock == 'A' and form == 'linear'")
    slope = linregress(rows["driver_residual"], rows["survival_residual"]).slope
    assert -slope == pytest.approx(linear["predation"].item())


def test_the_report_and_figures_are_complete(results):
    section = describe(results)
    (found,) = find(results)
    assert (found.finding, found.k, found.supported) == ("herring", 6, True)
    assert found.ci_low < -0.5 < found.ci_high < 0
    assert "negatively associated with herring (2 years after spawning)" in found.sentence
    for at in (0, 2):
        assert section.displays[at].frame["Region"].tolist() == ["Overall mean", *sorted(IDS)]
    assert len(section.displays) == 5
    assert len(list(draw(results))) == 6


def test_short_chains_are_flagged_in_the_table_and_the_report(tmp_path, data):
    results = run(tmp_path, data, models="h8", draws=20, sensitivity=[])
    assert "not_converged" in results.table("interaction_models")["flags"].item()
    assert "NOT CONVERGED" in describe(results).details[0]
    assert "h8 did not converge" in describe(results).caveats[0]


def test_a_covariate_in_tiny_units_flags_the_prior(tmp_path, data):
    years = np.arange(1960, 2010)
    keys = covariates(tmp_path, {"year": years, "sst": 1e-5 * np.sin(years)})
    results = run(tmp_path, data, **keys, models="u4", stocks=["A"])
    assert "prior_not_vague" in results.table("interaction_models")["flags"].item()
    assert results.table("interaction_predation").empty
    assert len(list(draw(results))) == 4


def test_few_regions_decline_only_the_hierarchical_models(tmp_path, data):
    results = run(tmp_path, data, models=["p4", "h4"], stocks=IDS[:3])
    assert results.table("interaction_models")["status"].tolist() == ["failed", "ok"]
    assert "h4: 3 can be used, and 5 are needed" in results.table("exclusions")["detail"].tolist()
    assert "(model p4)" in describe(results).details[0]
    assert len(list(draw(results))) == 3


def test_a_misspelt_driver_leaves_an_explained_empty_study(tmp_path, data):
    results = run(tmp_path, data, driver="hering", models="u4")
    assert "Did you mean 'herring'?" in results.table("exclusions")["detail"].iloc[0]
    assert "no model could be fitted" in next(find(results)).sentence
    assert list(draw(results)) == []


def test_arviz_opens_the_draws_and_finds_the_same_diagnostics(tmp_path, data):
    fit = fit_model(data, settings(), "s", "h8", 1)
    for name in ("h8.nc", "again.nc"):
        write_draws(tmp_path / name, fit.groups, fit.stocks, fit.notes)
    assert (tmp_path / "h8.nc").read_bytes() == (tmp_path / "again.nc").read_bytes()
    opened = arviz.from_netcdf(tmp_path / "h8.nc")
    rows = fit.tables["interaction_estimates"].query("parameter == 'gamma'")
    ess = arviz.ess(opened, var_names="gamma")["gamma"].sel(stock=rows["stock"].tolist())
    assert ess.to_numpy() == pytest.approx(rows["ess_bulk"].to_numpy(), rel=1e-3)
    assert opened.sample_stats["deviance"].shape == (4, 400)


def test_the_file_of_a_declined_model_says_why(tmp_path, data):
    fit = fit_model(data, settings(stocks=["A"]), "s", "h8", 1)
    write_draws(tmp_path / "h8.nc", fit.groups, fit.stocks, fit.notes)
    assert arviz.from_netcdf(tmp_path / "h8.nc").attrs["flags"] == "too_few_regions"


YEARS = np.arange(1960, 2010)
SEA = {"year": YEARS, "sst": 8 + np.sin(YEARS), "wind": np.cos(2.3 * YEARS)}
MIXED = {"driver": ["sst", "herring"], "lag": {"herring": LAG, "sst": -1}}


def weighed(data, **keys):
    outcome = Outcome("interactions", "s")
    study = gather(data, settings(**keys), outcome, "s")
    weigh_drivers(outcome, study, data.stocks)
    return study, outcome.tables()


def test_each_driver_has_its_lag_and_a_product_is_of_centred_factors(tmp_path, data):
    keys = covariates(tmp_path, SEA) | MIXED | {"products": [["sst", "herring"]]}
    sst, herring, product = gathered(data, **keys)[0]["B"].driver.T
    expected = np.sin(TRUTH["B"].years - 1)
    assert sst == pytest.approx(expected - expected.mean())
    assert herring == pytest.approx(TRUTH["B"].driver)
    assert product == pytest.approx(sst * (herring - herring.mean()))


def test_several_drivers_each_have_a_finding_estimates_and_percentages(tmp_path, data):
    keys = covariates(tmp_path, SEA) | MIXED | {"products": [["sst", "herring"]]}
    results = run(tmp_path, data, **keys, models=["u5", "h6"], regress_on="latitude")
    found = {it.finding: it for it in find(results)}
    assert {name: it.supported for name, it in found.items()} == {
        "sst": False,
        "herring": True,
        "sst:herring": False,
    }
    assert "not shown to be associated with sst (1 year before spawning)" in found["sst"].sentence
    assert "allowing for sst" in found["herring"].sentence
    sds = {stock: region.driver.std(ddof=1) for stock, region in TRUTH.items()}
    sds["overall"] = np.median(list(sds.values()))
    posterior = results.table("interaction_estimates").rename(columns={"mean": "estimate"})
    posterior = posterior.query("model == 'h6' and parameter in ('gamma', 'mu_gamma')")
    for table in (posterior, results.table("interaction_effects")):
        rows = table.query("driver == 'herring'").fillna({"stock": "overall"}).set_index("stock")
        assert rows.loc["overall", "estimate"] == pytest.approx(-0.5, abs=0.15)
        expected = 100 * np.expm1(rows["estimate"] * pd.Series(sds)[rows.index])
        assert rows["percent"].tolist() == pytest.approx(expected.tolist())
    for schema in TABLES:
        assert not results.table(schema.name).duplicated(list(schema.key)).any(), schema.name
    assert results.table("exclusions")["reason"].tolist() == ["product_of_partner"]
    assert "sst is read from sst in sea.csv." in describe(results).details[0]
    assert len({plot.name for plot in draw(results)}) == 8


def test_collinear_drivers_are_said_to_be_hard_to_tell_apart(tmp_path, data):
    keys = covariates(tmp_path, SEA | {"air": SEA["sst"] + 0.3 * SEA["wind"]})
    for other, warned in (("air", True), ("wind", False)):
        results = run(tmp_path, data, **keys | {"driver": ["sst", other]}, models="p1")
        assert ["hard to tell apart" in it.sentence for it in find(results)] == [warned] * 2


def test_a_population_counts_once_unless_its_stocks_are_listed(data):
    stocks = data.stocks.assign(population=data.stocks["stock"].replace({"B": "A"}))
    stocks["entry_rank"] = np.where(stocks["stock"] == "A", 2, 1)
    study, tables = weighed(replace(data, stocks=stocks))
    assert set(IDS) - set(study.regions) == {"A"}
    assert set(tables["exclusions"]["reason"]) == {"repeated_population"}
    effects = tables["interaction_effects"]
    assert (effects["k"].max(), set(effects["stock"].dropna())) == (5, set(IDS))
    (varied,) = tables["sensitivity"].itertuples()
    listed = weighed(replace(data, stocks=stocks), stocks=IDS)[1]["interaction_effects"].iloc[-1]
    assert (varied.finding, varied.choice, varied.k, listed["k"]) == (
        "herring",
        "all_entries",
        6,
        6,
    )
    assert (varied.estimate, varied.p) == (listed["estimate"], listed["p"])


def test_model_made_years_are_left_out_and_put_back_for_the_sensitivity(data):
    made = (data.series["stock"] == "C") & (data.series["year"] < 1980)
    series = data.series.assign(set_aside=pd.Series("model_recruits", data.series.index)[made])
    stocks = data.stocks.assign(pairs_used=data.stocks["pairs"] - (data.stocks["stock"] == "C"))
    study, tables = weighed(replace(data, stocks=stocks, series=series))
    assert study.regions["C"].years[0] >= 1980
    whole = weighed(data)[1]["interaction_effects"]["estimate"].iloc[-1]
    assert tables["sensitivity"].set_index("choice")["estimate"].to_dict() == {"all_years": whole}
    assert tables["interaction_effects"]["estimate"].iloc[-1] != whole


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"products": [["herring", "sst"]]}, "`products` names 'sst'"),
        ({"driver": ["a", "b"], "lag": {"a": 1}}, "`lag` leaves out 'b'"),
        ({"lag": {"hering": 1}}, "`lag` names 'hering'"),
        ({"driver": ["a", "b"], "products": [["a", "b"], ["b", "a"]]}, "repeats a product"),
    ],
)
def test_names_that_do_not_match_are_refused(keys, message):
    with pytest.raises(ValueError, match=message):
        settings(**keys)
