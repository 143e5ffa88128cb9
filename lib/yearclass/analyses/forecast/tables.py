"""Tables of the `forecast` analysis. Values are on the scale fitted: logged, if `log` says so."""

from yearclass.tables.schema import FLAGS, STATUS, STUDY, Schema, boolean, integer, number, text

YEAR = integer("year", "The table's year, which `lags` count from: usually that of the survey.")
RESPONSE_YEAR = integer("response_year", "`year` plus the lag of the response.")
AR_ORDER = integer("ar_order", "Order of the autoregressive errors.")
THRESHOLD = number("threshold", "Last `year`, or highest `threshold_on`, with the effect off.")
N = integer("n", "Years fitted.")
KIND = text(
    "kind",
    "`intercept`, `linear`, `after_threshold`, `past_linear` or `ar`; "
    "for a smooth, `smooth` or `past_smooth`.",
)
TERM = text("term", "The column, or ln(column); the years back, for past and AR terms.")
METHOD = text(
    "method",
    "`model`; `plug_in`, the same with its parameters taken as known; `recent_mean`, of the last "
    "five responses; or `index_only`, a regression on the first linear covariate.",
)
HORIZON = integer("horizon", "Years after the last response used.")

MODELS = Schema(
    "forecast_models",
    "One row per study: the model that AIC chose, its threshold test and its residual checks.",
    (
        STUDY,
        text("model", "`ar_errors` (the paper's equations 5 and 6) or `past_recruits` (7)."),
        text("response", "What is forecast."),
        text("threshold_on", "What the threshold is a value of."),
        N,
        AR_ORDER,
        THRESHOLD,
        number("sigma", "Standard deviation of the innovations."),
        number("adjusted_r2", "Of the predictions from earlier years."),
        number("cycle_years", "Period of the errors' cycle, where they have one."),
        number("null_aic", "AIC with the switched effects present in every year."),
        number("log_likelihood_ratio", "Half the fall in AIC from that null, and at least 0."),
        number("p_threshold", "Bootstrap p-value of that ratio."),
        integer("replicates", "Bootstrap series behind it."),
        number("p_shapiro", "Shapiro-Wilk p-value of the normalised residuals."),
        number("p_ljung_box", "Their Ljung-Box p-value, over all lags in `forecast_acf`."),
        STATUS,
        FLAGS,
    ),
    key=("study",),
)

FITS = Schema(
    "forecast_fits",
    "The AIC profiles: one row per study, AR order and threshold.",
    (
        STUDY,
        AR_ORDER,
        THRESHOLD,
        N,
        number("loglik", "Log-likelihood."),
        number("aic", "AIC. It counts the error variance, but not the threshold."),
        boolean("selected", "Whether this fit has the study's lowest AIC."),
        STATUS,
        FLAGS,
    ),
    key=("study", "ar_order", "threshold"),
)

COEFFICIENTS = Schema(
    "forecast_coefficients",
    "Coefficients of the selected fit.",
    (
        STUDY,
        KIND,
        TERM,
        integer("years_before", "How long before the response this covariate is read."),
        number("estimate", "Change in the response per unit of the term."),
        number("se", "Standard error, given the order and the threshold."),
    ),
    key=("study", "kind", "term"),
    estimate=("estimate", "se"),
)

SMOOTHS = Schema(
    "forecast_smooths",
    "Smooth effects of the selected fit, each at 50 points.",
    (
        STUDY,
        KIND,
        TERM,
        number("x", "The covariate, or the past response."),
        number("effect", "Change in the response, centred over the fitted years."),
        number("se", "Its standard error."),
        number("edf", "Effective degrees of freedom of the whole smooth. 1 is a straight line."),
    ),
    key=("study", "kind", "term", "x"),
)

FITTED = Schema(
    "forecast_fitted",
    "One row per study and fitted year.",
    (
        STUDY,
        YEAR,
        RESPONSE_YEAR,
        number("observed", "The response."),
        number("fitted", "Its prediction from the covariates and earlier responses."),
        number("residual", "Normalised residual: independent with variance 1, if the model holds."),
    ),
    key=("study", "year"),
)

ACF = Schema(
    "forecast_acf",
    "Autocorrelation, by lag.",
    (
        STUDY,
        integer("lag", "Calendar years apart."),
        number("error_acf", "Autocorrelation of the fitted AR process."),
        number("residual_acf", "Autocorrelation of the normalised residuals."),
        number("p_ljung_box", "Ljung-Box p-value of the residuals, over lags up to this one."),
    ),
    key=("study", "lag"),
)

FORECASTS = Schema(
    "forecasts",
    "One row per study and year forecast.",
    (
        STUDY,
        YEAR,
        RESPONSE_YEAR,
        number("forecast", "The response that the selected fit expects."),
        number("se", "Its standard error with every parameter taken as known, as in the paper."),
        number("low", "Lower 95% prediction limit, allowing for parameters, order and threshold."),
        number("high", "Upper limit."),
        number("observed", "The response, where it is known but comes after `last_year`."),
        number("abundance", "exp(`forecast`), a median, if the response is in `log`. In its unit."),
        number("abundance_low", "exp(`low`), likewise."),
        number("abundance_high", "exp(`high`), likewise."),
        FLAGS,
    ),
    key=("study", "year"),
    estimate=("forecast", "se"),
)

SCREENING = Schema(
    "forecast_screening",
    "Each `screen` covariate, added as a linear term to the selected fit.",
    (
        STUDY,
        text("term", "The column, or ln(column)."),
        integer("n", "Years fitted, both with it and without."),
        number("estimate", "Change in the response per unit of the covariate."),
        number("se", "Its standard error."),
        number("aic_change", "AIC with it, less AIC without. Negative favours it."),
        number("p", "Chi-squared likelihood-ratio p-value, not corrected for the number tried."),
    ),
    key=("study", "term"),
)

HINDCASTS = Schema(
    "forecast_hindcasts",
    "Forecasts of past years, each made without the responses after its origin.",
    (
        STUDY,
        METHOD,
        integer("origin", "The last `year` whose response was used."),
        YEAR,
        HORIZON,
        number("observed", "The response."),
        number("forecast", "Its forecast."),
        number("low", "Lower 95% prediction limit."),
        number("high", "Upper limit."),
    ),
    key=("study", "method", "origin", "year"),
)

SKILL = Schema(
    "forecast_skill",
    "The hindcasts, scored by method and horizon.",
    (
        STUDY,
        METHOD,
        HORIZON,
        integer("n", "Hindcasts scored."),
        number("rmse", "Root mean squared error."),
        number("bias", "Mean of forecast less observed."),
        number("skill", "1 less the mean squared error over that of `recent_mean`."),
        number("coverage", "Share of observations within the 95% limits."),
    ),
    key=("study", "method", "horizon"),
)

TABLES = (MODELS, FITS, COEFFICIENTS, SMOOTHS, FITTED, ACF, FORECASTS, SCREENING, HINDCASTS, SKILL)


def unlogged_name(response: str) -> str | None:
    """The column, if `forecast_models.response` says that `log` took its logarithm."""
    return response[3:-1] if response.startswith("ln(") and response.endswith(")") else None
