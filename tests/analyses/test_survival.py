import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from pydantic import ValidationError

from support.ricker_stocks import publish, ricker_database
from yearclass.analyses.survival.figures import draw
from yearclass.analyses.survival.findings import find
from yearclass.analyses.survival.settings import SurvivalStudy
from yearclass.analyses.survival.study import run_study
from yearclass.errors import InputError
from yearclass.simulate.survival import simulate_year_classes, write_demo
from yearclass.tables.results import Results

DATA = simulate_year_classes(26, np.random.default_rng(1))
FIRST = {"response": "log_survival", "density": "log_start"}
LATER = [{"response": "log_winter_survival", "density": "log_age0", "smooths": ["predators"]}]
STOCK = {"response": None, "density": None}


@pytest.fixture
def run(tmp_path):
    def run_table(table, database=None, **keys):
        table.to_csv(path := tmp_path / "stages.csv", index=False)
        usual = {"smooths": ["wind"], "threshold": ["sst"], "genuine_cv": False, "simulations": 100}
        return run_study("<b>$a_1", SurvivalStudy(path=path, **FIRST | usual | keys), 1, database)

    return run_table


def test_a_lag_reads_the_later_year_whatever_the_order_of_rows(run):
    gapped = DATA[DATA["year_class"] != 2005]
    fitted = run(gapped[::-1], lags={"sst": 1})["survival_fitted"].query("model == 'additive'")
    assert not {2004, 2005, 2019} & set(fitted["year"])
    assert_allclose(fitted["value_1"], DATA.set_index("year_class")["sst"][fitted["year"] + 1])


def test_held_out_years_are_predicted_and_never_fitted(run):
    tables = run(DATA, holdout=[2018, 2019], later_stages=LATER)
    assert_frame_equal(tables["survival_fits"], run(DATA[:-2], later_stages=LATER)["survival_fits"])
    last = tables["survival_simulation"].query("held_out and stage == 2")
    assert last["year"].tolist() == [2018, 2019] * 3
    assert_allclose(last["observed"][:2], (DATA["log_age0"] + DATA["log_winter_survival"])[-2:])


def test_years_known_only_at_the_ends_of_the_chain_are_predicted(run):
    table = DATA.assign(recruits=DATA["log_age0"] + DATA["log_winter_survival"])
    table.loc[:2, ["log_survival", "log_age0", "log_winter_survival"]] = np.nan
    later = [{"response": "log_winter_survival", "smooths": ["predators"]}]
    skill = run(table, later_stages=later, final="recruits")["survival_skill"]
    assert skill.query("held_out")[["stage", "n"]].to_numpy().tolist() == [[2, 3]] * 3


def test_stages_in_different_units_are_fitted_but_not_chained(run):
    tables = run(DATA.assign(log_age0=DATA["log_age0"] + np.log(1000)), later_stages=LATER)
    assert tables["exclusions"]["reason"].tolist() == ["stages_do_not_link"]
    assert len(tables["survival_fits"]) == 4
    assert "survival_simulation" not in tables


def test_a_stock_is_joined_to_its_covariates_by_year_class(run):
    database = ricker_database(1)
    (stock,) = database.select()
    weather = DATA[["sst", "wind"]][:22].assign(year=stock.years[3:])
    fitted = run(weather, database, stock=stock.id, **STOCK)["survival_fitted"][:22]
    assert_allclose(fitted["observed"], np.log(stock.recruits / stock.spawners)[3:])
    assert_allclose(fitted["density"], np.log(stock.spawners)[3:])
    assert_allclose(fitted["value_1"], weather["sst"])


@pytest.mark.parametrize(
    ("table", "keys", "reason", "fitted"),
    [
        (DATA.drop(columns="sst"), {}, "missing_column", 0),
        (DATA.drop(columns="year_class"), {"lags": {"sst": 1}}, "missing_column", 0),
        (DATA.assign(sst=np.nan), {}, "missing_covariate", 0),
        (DATA.assign(sst=1), {}, "constant_covariate", 0),
        (DATA[:8], {}, "too_few_rows", 0),
        (DATA, {"holdout": [1066]}, "unknown_holdout", 0),
        (DATA.assign(sst=np.arange(26) // 23), {}, "no_admissible_threshold", 2),
        (DATA[:15], {"genuine_cv": True}, "cv_failed", 3),
    ],
)
def test_named_reasons(run, tmp_path, table, keys, reason, fitted):
    tables = run(table, **keys)
    publish(tmp_path, "survival", tables)
    assert set(tables["exclusions"]["reason"]) == {reason}
    assert (Results(tmp_path).table("survival_fits")["status"] == "ok").sum() == fitted
    assert ("No model" in next(find(Results(tmp_path))).sentence) == (not fitted)
    assert bool(list(draw(Results(tmp_path)))) == bool(fitted)


def test_a_repeated_year_stops_the_run(run):
    with pytest.raises(InputError, match="row 28: the year 1994 is repeated"):
        run(pd.concat([DATA, DATA]))


@pytest.mark.parametrize(
    "keys",
    [
        {"density": None},
        {"stock": "cod"},
        {"smooths": ["a", "a"]},
        {"smooths": ["log_start"]},
        {"threshold": ["log_survival"]},
        {"threshold": ["a", "b", "c"]},
        {"lags": {"typo": 1}},
        {"later_stages": [{}]},
        {"later_stages": [FIRST]},
        {"later_stages": [{"response": "late", "threshold": ["a"]}]},
    ],
)
def test_contradictory_settings_are_refused(keys):
    with pytest.raises(ValidationError):
        SurvivalStudy(path="a", **FIRST | keys)


def test_the_demo_finds_its_threshold(run, tmp_path):
    write_demo(tmp_path, 2011)
    keys = {"threshold": ["sst", "wind"], "later_stages": LATER, "genuine_cv": True}
    publish(tmp_path, "survival", run(pd.read_csv(tmp_path / "stages.csv"), **keys))
    results = Results(tmp_path)
    finding = next(find(results)).sentence
    assert "the threshold model predicts" in finding
    assert "wind exceeds" in finding
    assert len(list(draw(results))) == 6
