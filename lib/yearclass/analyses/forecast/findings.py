"""The findings, and the report's section, on recruitment forecasts."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from yearclass.analyses.forecast.tables import unlogged_name
from yearclass.phrases import counted, figures, simulated_p
from yearclass.report.section import Display, Section, headed
from yearclass.tables.findings import LEVEL, Finding
from yearclass.tables.results import Results

WARNINGS = {
    "response_not_logged": "the response does not look logged. Add it to `log`",
    "ar_at_limit": "the AR errors are at the edge of stationarity, so the fit is unreliable",
    "threshold_at_edge": "the threshold is at the edge of those tried",
    "threshold_uncertain": "another threshold fits almost as well",
    "residuals_not_normal": "the residuals are not normal, though the intervals assume so",
    "residuals_correlated": "the residuals are still autocorrelated",
    "filled_covariate": "a covariate's missing years were filled from their neighbours",
    "covariate_out_of_range": "a forecast rests on a covariate beyond the range that was fitted",
}

METHOD = (
    "Recruitment was regressed on earlier covariates, with autoregressive errors by exact "
    "likelihood or with past recruitment as a predictor (Zhang, Bailey and Chan 2010). AIC chose "
    "the order and any threshold. Prediction intervals average over the parameters, orders and "
    "thresholds."
)
TESTED = " A threshold was tested by a bootstrap that repeats its choice."
HINDCAST = " Hindcasts refit the model without later recruitment."

DISPLAYS = {
    "forecasts": (
        "Median forecasts, with 95% prediction limits, in the unit of the response's column.",
        {
            "year": "Year",
            "response_year": "Year of response",
            "forecast": "Forecast",
            "low": "Low",
            "high": "High",
            "observed": "Observed",
        },
    ),
    "forecast_coefficients": (
        "Coefficients of the selected fits.",
        {
            "kind": "Kind",
            "term": "Term",
            "years_before": "Years before the response",
            "estimate": "Estimate",
            "se": "SE",
        },
    ),
    "forecast_skill": (
        "Hindcast scores, on the scale fitted. Skill is against the recent mean, and coverage "
        "should be near 0.95.",
        {
            "method": "Method",
            "horizon": "Years ahead",
            "n": "Hindcasts",
            "rmse": "RMSE",
            "skill": "Skill",
            "coverage": "Coverage",
        },
    ),
    "forecast_screening": (
        "Further covariates. A negative change in AIC favours one.",
        {"term": "Covariate", "estimate": "Estimate", "se": "SE", "aic_change": "Change in AIC"},
    ),
}


def find(results: Results) -> Iterator[Finding]:
    models = results.table("forecast_models")
    if models.empty:
        yield Finding("forecast", "No forecast model could be fitted.")
    for _, model in models.iterrows():
        ahead = _in_fish(_of(results, "forecasts", model))
        fitted = _of(results, "forecast_fitted", model)
        scores = _nearest_scores(results, model)
        said = [f"In {model['study']}, {_forecast(model, ahead)}."]
        said += (
            [_skill(scores, logged=bool(unlogged_name(model["response"])))] if len(scores) else []
        )
        first = ahead[["forecast", "low", "high"]].iloc[0] if len(ahead) else ()
        yield Finding("forecast", " ".join(said), model["study"], int(model["n"]), *first)
        if pd.notna(model["threshold"]):
            yield _threshold(model, lead=(fitted["response_year"] - fitted["year"]).iloc[0])


def _of(results: Results, name: str, model: pd.Series) -> pd.DataFrame:
    table = results.table(name)
    return table[table["study"] == model["study"]]


def _in_fish(forecasts: pd.DataFrame) -> pd.DataFrame:
    """With the logarithm undone, in the studies that took one."""
    logged = forecasts["abundance"].notna()
    names = ("forecast", "low", "high", "observed")
    with np.errstate(over="ignore"):
        return forecasts.assign(
            **{name: forecasts[name].mask(logged, np.exp(forecasts[name])) for name in names}
        )


def _nearest_scores(results: Results, model: pd.Series) -> pd.DataFrame:
    skill = _of(results, "forecast_skill", model)
    return skill[skill["horizon"] == skill["horizon"].min()].set_index("method")


def describe(results: Results) -> Section:
    models, caveats, details = results.table("forecast_models"), [], []
    for _, model in models.iterrows():
        study, ahead = model["study"], _of(results, "forecasts", model)
        if pd.notna(cycle := model["cycle_years"]):
            details.append(f"In {study}, the fitted errors cycle about every {cycle:.1f} years.")
        rmse = _nearest_scores(results, model)["rmse"]
        if len(rmse) and rmse["model"] > rmse.min():
            caveats.append(f"In {study}, a simpler rule forecast past years better.")
        flags = ";".join([model["flags"], *ahead["flags"]]).split(";")
        caveats += [f"In {study}, {text}." for flag, text in WARNINGS.items() if flag in flags]
    if models["threshold"].notna().any():
        caveats.append(
            "A covariate that varies little about a large mean acts as a step when it switches "
            "on. A threshold then shows that recruitment shifted, not that the covariate did it."
        )
    displays = [
        Display(caption, headed(rows, {"study": "Study", **columns}))
        for name, (caption, columns) in DISPLAYS.items()
        if len(
            rows := _in_fish(results.table(name)) if name == "forecasts" else results.table(name)
        )
    ]
    method = METHOD + TESTED * bool(models["p_threshold"].notna().any())
    method += HINDCAST * bool(len(results.table("forecast_skill")))
    return Section(method, caveats, displays, details)


def _forecast(model: pd.Series, ahead: pd.DataFrame) -> str:
    if not len(ahead):
        return "there is no forecast, because the covariates do not reach beyond the last response"
    first = ahead.iloc[0]
    value, low, high = (figures(first[it], 3) for it in ("forecast", "low", "high"))
    name = unlogged_name(model["response"]) or model["response"]
    return (
        f"the median forecast of {name} for {first['response_year']} is {value} "
        f"(95% prediction interval {low} to {high})"
    )


def _threshold(model: pd.Series, lead: int) -> Finding:
    study, at, p = model["study"], model["threshold"], model["p_threshold"]
    if model["threshold_on"] != "year":
        where = f"when {model['threshold_on']} is above {at:g}"
    else:
        where = f"after {at:g}" + (f", which is the recruitment of {at + lead:g}" if lead else "")
    numbers = {"study": study, "k": int(model["n"]), "estimate": at}
    if pd.isna(p):
        sentence = f"In {study}, the model has a change {where}. It was not tested."
        return Finding("threshold", sentence, **numbers)
    verb = "the data show a" if p <= LEVEL else "the data do not show a"
    evidence = simulated_p(p, model["replicates"])
    sentence = f"In {study}, {verb} change {where} (bootstrap {evidence})."
    return Finding("threshold", sentence, **numbers, p=p, supported=p <= LEVEL)


def _skill(scores: pd.DataFrame, logged: bool) -> str:
    own = scores.loc["model"]
    errors = (np.exp(scores["rmse"]) if logged else scores["rmse"]).map("{:.2f}".format)
    index = f" and {errors['index_only']} for the index alone" if "index_only" in errors else ""
    return (
        f"In {counted(int(own['n']), 'hindcast')} {counted(int(own['horizon']), 'year')} ahead the "
        f"root mean squared error was {'a factor of ' * logged}{errors['model']}, against "
        f"{errors['recent_mean']} for the recent mean{index}, and {own['coverage']:.0%} of the "
        "intervals held the outcome."
    )
