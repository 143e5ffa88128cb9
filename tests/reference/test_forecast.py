"""Gulf of Alaska pollock, against R's `arima`."""

import pandas as pd
import pytest
from pytest import approx

from yearclass.analyses.forecast.settings import ForecastStudy
from yearclass.analyses.forecast.study import run_study

RESPONSES = ["log_age4_3y_later", "log_age2_1y_later"]
QUICK = {"last_year": 2003, "bootstrap": 0, "hindcast": 0}


def aligned(shared, response, **more):
    study = ForecastStudy(
        path=shared / "data/surveys/forecast_input.csv",
        response=response,
        linear=["log_age1"],
        after_threshold=["log_predator"],
        **QUICK,
        **more,
    )
    return run_study("pollock", study, 1)


def reference(shared, name, response):
    table = pd.read_csv(shared / f"reference/forecast_{name}.csv")
    return table[table["response"] == response]


@pytest.mark.parametrize("response", RESPONSES)
def test_profiles(shared, response):
    fits = aligned(shared, response)["forecast_fits"].set_index(["ar_order", "threshold"])
    expected = reference(shared, "fits", response).set_index(["ar_order", "threshold"])
    for column in ("n", "loglik", "aic"):
        assert fits.loc[expected.index, column].to_numpy() == approx(expected[column], abs=1e-6)
    assert fits.index[fits["selected"]].tolist() == [(3, 1991)]


@pytest.mark.parametrize("response", RESPONSES)
def test_estimates_and_forecasts(shared, response):
    tables = aligned(shared, response, ar_order=2)
    assert tables["forecast_models"]["threshold"].item() == 1991
    expected = reference(shared, "fits", response).query("ar_order == 2 and threshold == 1991")
    found = tables["forecast_coefficients"]
    estimates = expected[["b0", "b2", "b1", "phi1", "phi2"]].to_numpy()[0]
    assert found["estimate"].to_numpy() == approx(estimates, abs=1e-5)
    assert found["se"][1:3].to_numpy() == approx(
        expected[["b2_se", "b1_se"]].to_numpy()[0], rel=1e-3
    )
    columns = ["year", "forecast", "se"]
    assert tables["forecasts"][columns].to_numpy() == approx(
        reference(shared, "predictions", response)[columns].to_numpy(), abs=1e-5
    )


def test_calendar_years_give_the_same_fit(shared):
    study = ForecastStudy(
        path=shared / "data/surveys/pollock_forecast_by_year.csv",
        response="age4_millions",
        linear=["age1_survey_millions"],
        after_threshold=["female_ssb_t_2007"],
        lags={"age4_millions": 3},
        log=["age4_millions", "age1_survey_millions", "female_ssb_t_2007"],
        fill=["age1_survey_millions"],
        ar_order=2,
        first_year=1988,
        **QUICK,
    )
    calendar = run_study("pollock", study, 1)["forecast_fits"]
    ready = aligned(shared, RESPONSES[0], ar_order=2, first_year=1988)["forecast_fits"]
    assert calendar["loglik"].to_numpy() == approx(ready["loglik"], abs=1e-4)
