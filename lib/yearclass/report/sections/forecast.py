"""The report's section on recruitment forecasts."""

import pandas as pd

from yearclass.phrases import counted, p_value, with_interval
from yearclass.report.section import Display, Section, headed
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
    "likelihood or with past recruitment as a predictor (Zhang, Bailey and Chan 2010, Marine "
    "Ecology Progress Series). AIC chose the order and any threshold. The threshold was tested by "
    "a bootstrap that repeats that choice. Prediction intervals average over the parameters, "
    "orders and thresholds. Hindcasts refit the model without later recruitment."
)

DISPLAYS = {
    "forecasts": (
        "Forecasts, with 95% prediction limits.",
        {
            "year": "Year",
            "response_year": "Year of response",
            "forecast": "Forecast",
            "low": "Low",
            "high": "High",
            "observed": "Observed",
            "abundance": "Unlogged",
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
        "Hindcast scores. Skill is against the recent mean, and coverage should be near 0.95.",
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


def describe(results: Results) -> Section:
    models, findings, caveats = results.table("forecast_models"), [], []
    for _, model in models.iterrows():
        study = model["study"]
        tables = map(results.table, ("forecasts", "forecast_skill", "forecast_fitted"))
        ahead, skill, fitted = (table[table["study"] == study] for table in tables)
        lead = (fitted["response_year"] - fitted["year"]).iloc[0]
        findings.append(f"In {study}, {_forecast(model, ahead)}. {_structure(model, lead)}".strip())
        if len(skill):
            rmse = skill[skill["horizon"] == skill["horizon"].min()].set_index("method")
            findings[-1] += f" {_skill(rmse)}"
            if rmse["rmse"]["model"] > rmse["rmse"].min():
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
        if len(rows := results.table(name))
    ]
    findings = findings or ["No forecast model could be fitted."]
    return Section("Recruitment forecasts", findings, caveats, METHOD, displays)


def _forecast(model: pd.Series, ahead: pd.DataFrame) -> str:
    if not len(ahead):
        return "there is no forecast, because the covariates do not reach beyond the last response"
    first = ahead.iloc[0]
    value = with_interval(first["forecast"], first["low"], first["high"])
    return f"the forecast of {model['response']} for {first['response_year']} is {value}"


def _structure(model: pd.Series, lead: int) -> str:
    said = []
    if pd.notna(model["threshold"]):
        at = model["threshold"]
        if model["threshold_on"] != "year":
            where = f"when {model['threshold_on']} is above {at:g}"
        else:
            where = f"after {at:g}" + (
                f", which is the recruitment of {at + lead:g}" if lead else ""
            )
        test = f" (bootstrap {p_value(p)})" if pd.notna(p := model["p_threshold"]) else ""
        verb = "The data do not show a" if p > 0.05 else "The model has a"
        said.append(f"{verb} change {where}{test}.")
    if pd.notna(model["cycle_years"]):
        said.append(f"The errors cycle about every {model['cycle_years']:.1f} years.")
    return " ".join(said)


def _skill(scores: pd.DataFrame) -> str:
    own, rmse = scores.loc["model"], scores["rmse"]
    index = f" and {rmse['index_only']:.2f} for the index alone" if "index_only" in rmse else ""
    return (
        f"In {counted(int(own['n']), 'hindcast')} {counted(int(own['horizon']), 'year')} ahead the "
        f"root mean squared error was {own['rmse']:.2f}, against {rmse['recent_mean']:.2f} for the "
        f"recent mean{index}, and {own['coverage']:.0%} of the intervals held the outcome."
    )
