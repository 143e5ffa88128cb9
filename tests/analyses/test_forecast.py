import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError
from pytest import approx

from support.ricker_stocks import publish
from yearclass.analyses.forecast.figures import draw
from yearclass.analyses.forecast.findings import find
from yearclass.analyses.forecast.settings import ForecastStudy
from yearclass.analyses.forecast.study import run_study
from yearclass.errors import InputError
from yearclass.simulate.forecast import INDEX_EFFECT, PHI, PREDATOR_EFFECT, write_demo

MODEL = {
    "response": "age4_millions",
    "linear": ["age1_index"],
    "after_threshold": ["predator_t"],
    "lags": {"age4_millions": 3},
    "log": ["age4_millions", "age1_index", "predator_t"],
    "bootstrap": 0,
    "hindcast": 0,
}


@pytest.fixture
def table(tmp_path):
    write_demo(tmp_path, 2011)
    return pd.read_csv(tmp_path / "juvenile_surveys.csv", index_col="year")


@pytest.fixture
def run(tmp_path):
    def run(table, **settings):
        table.to_csv(tmp_path / "edited.csv")
        return run_study("$a_1", ForecastStudy(path=tmp_path / "edited.csv", **MODEL | settings), 1)

    return run


def details(tables, reason):
    exclusions = tables["exclusions"]
    return " | ".join(exclusions["detail"][exclusions["reason"] == reason])


def test_demo_recovers_its_truth(run, table):
    tables = run(table, bootstrap=99, hindcast=5)
    model, found = tables["forecast_models"].iloc[0], tables["forecast_coefficients"]
    assert (model["ar_order"], model["threshold"]) == (2, 1991)
    assert model["p_threshold"] <= 0.05
    assert (
        abs(found["estimate"][1:] - [INDEX_EFFECT, PREDATOR_EFFECT, *PHI]) < 2.5 * found["se"][1:]
    ).all()
    assert found["years_before"].dropna().tolist() == [3, 3]
    ahead = tables["forecasts"]
    assert ahead["response_year"].tolist() == [2015, 2016, 2017]
    assert (ahead["high"] - ahead["low"] > 2 * 1.96 * ahead["se"]).all()
    assert ahead["abundance"].to_numpy() == approx(np.exp(ahead["forecast"]))
    skill = tables["forecast_skill"].set_index(["method", "horizon"])
    past = tables["forecast_hindcasts"].query("method == 'model' and horizon == 2")
    assert skill["rmse"]["model", 2] ** 2 == approx(
        ((past["forecast"] - past["observed"]) ** 2).mean()
    )
    assert skill["skill"]["model", 2] == approx(
        1 - (skill["rmse"]["model", 2] / skill["rmse"]["recent_mean", 2]) ** 2
    )


def test_lags_and_logs_equal_aligned_columns_in_any_row_order(run, table):
    aligned = np.log(table.assign(age4_millions=table["age4_millions"].shift(-3)))
    expected = run(table)["forecasts"]["forecast"].to_numpy()
    assert run(aligned[::-1], lags={}, log=[])["forecasts"]["forecast"].to_numpy() == approx(
        expected
    )
    back = run(table, lags={"age1_index": -3, "predator_t": -3})["forecasts"]
    assert back["forecast"].to_numpy() == approx(expected)
    assert back["year"].tolist() == [2015, 2016, 2017]


def test_an_absent_row_is_a_missing_year(run, table):
    blank = table.copy()
    blank.loc[1995] = np.nan
    absent = run(table.drop(1995))
    pd.testing.assert_frame_equal(absent["forecast_fits"], run(blank)["forecast_fits"])
    assert details(absent, "year_without_response") == "1992"
    assert "1987, 1995, 1999" in details(absent, "year_without_covariate")


def test_filling_averages_the_logs_of_single_gaps(run, table):
    table.loc[1988, "age1_index"] = np.nan
    filled = run(table, fill=["age1_index"])
    table.loc[1999, "age1_index"] = np.sqrt(table["age1_index"][[1998, 2000]].prod())
    pd.testing.assert_frame_equal(filled["forecast_fits"], run(table)["forecast_fits"])
    assert "filled_covariate" in filled["forecast_models"]["flags"].item()


def test_refuses_years_beyond_the_covariates(run, table):
    table.loc[2013, "age1_index"] = 0
    tables = run(table, horizon=5)
    assert tables["forecasts"]["year"].tolist() == [2012, 2014]
    assert "2013: there is no 'age1_index'," in details(tables, "beyond_covariates")
    assert "2015, 2016" in details(tables, "beyond_covariates")
    assert "2013" in details(tables, "zero_not_logged")
    assert run(table, past_linear=[1])["forecasts"]["year"].tolist() == [2012]


def test_held_out_years_are_forecast_and_hindcasts_keep_within_the_lag(run, table):
    tables = run(table, last_year=2005, hindcast=6, ar_order=2)
    assert tables["forecasts"]["observed"][0] == approx(np.log(table["age4_millions"][2009]))
    assert tables["forecast_hindcasts"][["year", "horizon"]].max().tolist() == [2005, 3]


@pytest.mark.parametrize(
    ("settings", "reason"),
    [
        ({"smooths": ["wind"]}, "missing_column"),
        ({"screen": ["wind"]}, "missing_column"),
        ({"last_year": 1986}, "too_few_years"),
        ({"last_year": 1900}, "too_few_years"),
        ({"threshold": 2030}, "no_threshold"),
        ({"threshold": [1991, 2030]}, "no_threshold"),
    ],
)
def test_named_reasons(run, table, settings, reason):
    assert details(run(table, **settings), reason)


def test_bad_tables_stop_the_run(run, table):
    with pytest.raises(InputError, match=r"row 3: age1_index is -999.*leave the cell empty"):
        run(table.assign(age1_index=table["age1_index"].mask(table.index == 1982, -999)))
    with pytest.raises(InputError, match="1981 is repeated"):
        run(table.rename(index={1982: 1981}))
    with pytest.raises(InputError, match="19820 is far"):
        run(table.rename(index={1982: 19820}))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"lags": {"age1_index": 3}}, "counts forward from the survey year"),
        ({"log": ["age1"]}, "does not use"),
        ({"past_linear": [1], "ar_order": 2}, "takes the place"),
        ({"screen": ["age1_index"]}, "listed twice"),
    ],
)
def test_settings_that_would_mislead(settings, message):
    with pytest.raises(ValidationError, match=message):
        ForecastStudy(path="any.csv", **MODEL | settings)


@pytest.mark.parametrize(
    ("settings", "figures", "said"),
    [
        ({"hindcast": 2, "screen": ["sst"]}, 2, "after 1991, which is the recruitment of 1994"),
        ({"threshold_on": "sst", "past_smooths": [2], "bootstrap": 9}, 2, "when sst is above"),
        ({"after_threshold": [], "smooths": ["predator_t"], "ar_order": 1}, 2, "for 2015 is"),
        ({"last_year": 1983}, 0, "No forecast model"),
    ],
)
def test_figures_and_report(run, table, tmp_path, settings, figures, said):
    results = publish(tmp_path, "forecast", run(table, **settings))
    assert len(list(draw(results))) == figures
    assert said in " ".join(it.sentence for it in find(results))
