"""Tables of the `productivity` analysis."""

from yearclass.tables.schema import (
    FLAGS,
    STATUS,
    STOCK,
    Response,
    Schema,
    all_years,
    integer,
    number,
    text,
)

MODELS = {
    "constant": "Constant",
    "level_a": "Walk in α",
    "level_b": "Walk in β",
    "level_ab": "Walks in α and β",
    "trend_a": "Drifting walk in α",
    "ar1_a": "AR(1) in α",
    "ma1_a": "MA(1) in α",
    "arma_a": "ARMA(1, 1) in α",
}
METHOD_NAMES = {
    "level_a": "Time-varying Ricker",
    "constant": "Constant Ricker",
    "recent_mean": "Recent geometric mean",
}
NO_VALUE = "(no value)"
MODEL = text("model", f"One of {', '.join(f'`{model}`' for model in MODELS)}.")
METHOD = text("method", "`level_a`, `constant`, or `recent_mean`: the recent geometric mean of R.")
YEAR = integer("year", "Year class.")
N = integer("n", "Year classes fitted.")

FITS = Schema(
    "productivity_fits",
    "One row per stock and model. A variance that the model lacks is 0.",
    (
        STOCK,
        MODEL,
        N,
        text("unit", "The unit of `spawners_std`, such as `t`, or `t/km2` where there is an area."),
        integer("k", "Variance parameters that the data identify."),
        integer("n_diffuse", "Diffuse states."),
        number("loglik", "Exact diffuse log likelihood of ln(R/S), with S in `unit`."),
        number("aic", "2(k + n_diffuse - loglik). That of `trend_a` compares with no other."),
        integer("predictive_n", "Year classes that every model of the stock can predict."),
        number("predictive_loglik", "Their one-step-ahead log density, at the fitted variances."),
        number("predictive_aic", "2(k - predictive_loglik), which compares all eight models."),
        number("var_obs", "Variance of ln(R/S) about the year's curve."),
        number("var_a", "Variance of the yearly step, or innovation, in ln alpha."),
        number("var_b", "Variance of the yearly step in beta, per `unit` squared."),
        number("rho_ab", "Correlation of the steps in ln alpha and in the slope, which is -beta."),
        number("var_drift", "Variance of the yearly step in the drift of ln alpha."),
        number("phi", "Autoregressive coefficient of ln alpha."),
        number("theta", "Moving-average coefficient of ln alpha: 1 or -1."),
        number(
            "snr",
            "Signal-to-noise ratio, as in the thesis: at S = 1, so it depends on `unit` where "
            "beta moves. Infinite where `var_obs` is 0.",
        ),
        number("snr_observed", "The same, averaged over the stock's spawners. It has no unit."),
        number("beta", "Density dependence in the last year, per `unit`."),
        number("residual_autocorrelation", "Of one-step-ahead residuals, a year apart."),
        number("independence_p", "Ljung-Box test of those residuals."),
        number("normality_p", "Jarque-Bera test of those residuals."),
        number("equal_variance_p", "Two-sided F test of their last third against their first."),
        STATUS,
        FLAGS,
    ),
    key=("stock", "model"),
)

STATES = Schema(
    "productivity_states",
    "Each fit in every year from a stock's first year class to its last, gaps included.",
    (
        STOCK,
        MODEL,
        YEAR,
        number(
            "log_alpha",
            "Smoothed ln alpha: lifetime spawners per spawner, or recruits per spawner in the "
            "stock's own units where the fit is flagged `no_spr`.",
        ),
        number("log_alpha_se", "Its standard error, taking the variances as known."),
        number("log_alpha_low", "Its lower 95% limit."),
        number("log_alpha_high", "Its upper 95% limit."),
        number("filtered_log_alpha", "ln alpha from the year classes up to this one."),
        number("filtered_se", "Its standard error. The 95% interval is 1.96 of these either side."),
        number("beta", "Smoothed density dependence, per unit of `spawners_std`."),
        number("beta_se", "Its standard error."),
        number(
            "s_msy", "Spawners at the greatest surplus of this year's curve, as `spawners_std`."
        ),
        number("u_msy", "That surplus as a share of recruits: a lifetime harvest rate."),
        number("residual", "Standardized one-step-ahead error of ln(R/S)."),
    ),
    key=("stock", "model", "year"),
)

CHANGES = Schema(
    "productivity_changes",
    "Whether each stock's productivity has changed, and where it stands in its last year class.",
    (
        STOCK,
        N,
        integer("last_year", "The last year class: this stock's `now`."),
        number("likelihood_ratio", "Twice the log likelihood that `level_a` gains on `constant`."),
        number(
            "p_change", "Its exact p-value, which autocorrelated noise is enough to make small."
        ),
        number("ratio_beyond_noise", "The same ratio, with AR(1) noise in both models."),
        number("p_beyond_noise", "Its bootstrap p-value: the test of change that the report uses."),
        number("noise_phi", "The noise's correlation a year apart, if productivity is constant."),
        number("power", "The chance of that test finding a halving midway through these years."),
        number("anomaly", "ln alpha in the last year, less its mean over all years."),
        number("anomaly_se", "Its posterior standard deviation."),
        number("scaled_anomaly", "The anomaly over the deviation that its random walk gives it."),
        number("scaled_anomaly_se", "Its posterior standard deviation. Near 1, data say nothing."),
        number("p_below", "Probability that the anomaly is negative."),
        *all_years("p_beyond_noise", "scaled_anomaly", "scaled_anomaly_se"),
    ),
    key=("stock",),
)

TRENDS = Schema(
    "productivity_trends",
    "The steady drift in each stock's productivity, over and above a random walk.",
    (
        STOCK,
        N,
        number("trend", "Change in ln alpha per decade."),
        number("trend_se", "Its standard error, allowing for the random walk and for beta."),
        number("trend_null", "The mean `trend` in simulated histories with constant productivity."),
        *all_years("trend", "trend_se"),
        integer("biology_n", "Year classes with an SPR of their own, which the next four use."),
        number("trend_fixed_spr", "The trend with one SPR: that of recruits per unit of spawners."),
        number("trend_fixed_spr_se", "Its standard error."),
        number(
            "trend_yearly_spr", "The trend with each year's own SPR: that of the lifetime rate."
        ),
        number("trend_yearly_spr_se", "Its standard error."),
        STATUS,
        FLAGS,
    ),
    key=("stock",),
)

DEPENSATION = Schema(
    "productivity_depensation",
    "Productivity against spawners. Positive values point to depensation.",
    (
        STOCK,
        number("correlation", "Of smoothed `level_a` ln alpha with ln S. It is descriptive only."),
        number("slope", "Change in ln alpha per unit of ln S, fitted inside the `level_a` model."),
        number("slope_se", "Its standard error."),
        number("p_depensation", "Probability that the slope is positive."),
        STATUS,
        FLAGS,
    ),
    key=("stock",),
)

STANDARDIZED = Schema(
    "productivity_standardized",
    "Smoothed `level_a` productivity on each stock's own scale.",
    (STOCK, YEAR, number("z", "ln alpha less its mean, over its deviation. 0 if it is flat.")),
    key=("stock", "year"),
)

GROUPS = Schema(
    "productivity_groups",
    "Standardized productivity by year, for the groups of each column in `trends_by`.",
    (
        text("by", "The stock-table column."),
        text(
            "group", f"A value of that column, one of up to four bands of numbers, or `{NO_VALUE}`."
        ),
        YEAR,
        number("lowest", "For a band, its lowest value."),
        integer("k", "Stocks in that group and year."),
        number("z", "Their mean standardized productivity."),
        number("z_se", "Its standard error, taking stocks as independent."),
    ),
    key=("by", "group", "year"),
)

FORECASTS = Schema(
    "productivity_forecasts",
    "Each recent year class, as forecast from its spawners and the year classes before it.",
    (
        STOCK,
        METHOD,
        YEAR,
        number("observed", "ln `recruits_std`; under `no_spr`, ln recruits, per km2 if known."),
        number("forecast", "Its forecast."),
        number("se", "The scale of the forecast's t distribution."),
    ),
    key=("stock", "method", "year"),
)

SKILL = Schema(
    "productivity_skill",
    "How well each method forecast each stock.",
    (
        STOCK,
        METHOD,
        integer("n", "Year classes forecast."),
        number("rmse", "Root mean squared error in ln R."),
        number("bias", "Mean of forecast less observed, in ln R."),
        number("log_score", "Mean log predictive density. Higher is better."),
        number("coverage", "Share of year classes inside their 95% interval."),
        FLAGS,
    ),
    key=("stock", "method"),
)

COUNTED = Schema(
    "productivity_counted",
    "The stocks behind the pooled answers and the figures: one entry of each population.",
    (STOCK,),
    key=("stock",),
)

POOLED = Schema(
    "productivity_pooled",
    "Answers for the whole database.",
    (
        text(
            "quantity",
            "`share_changed`: the share of stocks whose `p_beyond_noise` is at most 0.05. "
            "`share_below`: the share of stocks below their long-term productivity. `trend`: the "
            "mean change in ln alpha per decade. `rmse_vs_constant` and `rmse_vs_recent_mean`: "
            "the mean of ln(RMSE of `level_a` / RMSE of that method). Those three take stocks as "
            "independent; with `_clustered` after the name, they allow for species and `cluster`.",
        ),
        integer("k", "Stocks pooled."),
        integer("species", "For a `_clustered` quantity, the species among them."),
        number("estimate", "The estimate."),
        number("se", "Its standard error."),
        number("ci_low", "Its lower 95% limit."),
        number("ci_high", "Its upper 95% limit."),
        number(
            "p",
            "Two-sided p-value against zero. For `share_changed`, a one-sided Monte Carlo p-value "
            "against false alarms in 8% of stocks. `share_below` has none.",
        ),
        number("null", "What false alarms give `share_changed`, or bias gives `trend_clustered`."),
        number("p_null", "For `trend_clustered`, p against the nearest value from `null` to 0."),
        number("detectable", "The size of trend that that test would find 80% of the time."),
        integer("replicates", "For `share_changed`, the simulated databases behind `p`."),
        number("power", "For `share_changed`, the mean of the stocks' `power`."),
    ),
    key=("quantity",),
    estimate=("estimate", "se"),
)

TABLES = (
    FITS,
    STATES,
    CHANGES,
    TRENDS,
    DEPENSATION,
    STANDARDIZED,
    GROUPS,
    FORECASTS,
    SKILL,
    COUNTED,
    POOLED,
)

RESPONSES = (
    Response(
        "productivity_trend",
        "productivity trend per decade",
        "productivity_trends",
        "trend",
        "trend_se",
        where={"status": "ok"},
    ),
)
