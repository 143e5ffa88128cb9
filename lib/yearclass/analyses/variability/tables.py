"""The tables of the `variability` analysis."""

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

CURVE_NAMES = {"schaefer": "Schaefer", "ricker": "Ricker", "beverton_holt": "Beverton-Holt"}
# The fit and the pool that the finding rests on.
SERIAL = {"model": "ricker", "estimator": "reml_ar1"}
CLUSTERED = "stocks_clustered"

MODEL = text("model", "`ricker`, `beverton_holt` or `schaefer`.")
ESTIMATOR = text(
    "estimator",
    "How each stock was fitted: `ml` or `reml`, with independent errors; or `reml_ar1`, with AR(1) "
    "errors and a term in ln S added to `ricker`. The finding rests on `reml_ar1`.",
)
SPECIES = text("species", "Scientific name.")
PARAMETERS = (
    number("log_alpha", "ln(R/S) as S tends to 0, with R and S as fractions of their maxima."),
    number("beta", "Density dependence, per maximum spawners. Positive if survival falls with S."),
    number("eta0", "ln Var ln(R/S) at S = 0."),
    number("eta1", "Change in ln Var ln(R/S) from no spawners to the most observed."),
    number("eta1_se", "Standard error of eta1, from the observed information."),
)

FITS = Schema(
    "variability_fits",
    "One row per stock, curve and estimator. Only rows with status `ok` are pooled. "
    "`reml_ar1` rows have no `log_alpha`, `beta`, `eta0` or `loglik`.",
    (
        STOCK,
        SPECIES,
        MODEL,
        ESTIMATOR,
        integer("n", "Year classes used."),
        *PARAMETERS,
        number("loglik", "Log likelihood of ln(R/S). For `reml`, Harville's restricted one."),
        number("phi", "For `reml_ar1`, the correlation of errors a year apart."),
        *all_years("eta1", "eta1_se"),
        STATUS,
        FLAGS,
    ),
    key=("stock", "model", "estimator"),
)

SPECIES_MIXED = Schema(
    "variability_species_mixed",
    "The mixed-effects fit of each species with enough stocks.",
    (
        SPECIES,
        MODEL,
        integer("stocks", "Stocks used."),
        *PARAMETERS,
        number("sd_log_alpha", "Standard deviation of log_alpha between stocks."),
        number("sd_beta", "Standard deviation of beta between stocks."),
        number("sd_eta0", "Standard deviation of eta0 between stocks."),
        number("loglik", "Log likelihood of ln(R/S), by Laplace's approximation."),
        STATUS,
        FLAGS,
    ),
    key=("species", "model"),
)

POOLED = Schema(
    "variability_pooled",
    "eta1 pooled by each method, with the species estimates that the two-stage methods pool.",
    (
        MODEL,
        ESTIMATOR,
        text(
            "method",
            "`stocks_reml`, `stocks_reml_knapp_hartung`, `stocks_within_species_reml`, "
            "`species_weighted_then_reml`, `species_mixed_then_reml` or, for the finding, "
            "`stocks_clustered`.",
        ),
        text("group", "`overall` or a species."),
        text("basis", "For a species, `mixed` or `weighted`: how its stocks were combined."),
        integer("k", "Stocks pooled; species, in the overall row of a `species_` method."),
        integer("species", "For `stocks_clustered`, the species among those stocks."),
        number("estimate", "Pooled eta1."),
        number("se", "Its standard error."),
        number("ci_low", "Lower end of its 95% interval."),
        number("ci_high", "Upper end of its 95% interval."),
        number("p", "Two-sided p-value against 0. It ignores the bias in `variability_null`."),
        number("null", "For `stocks_clustered`, the estimate that constant variance would give."),
        number("p_null", "Two-sided p-value against the nearest value from `null` to 0."),
        number("detectable", "The size of eta1 that that test would find 80% of the time."),
        number(
            "tau2",
            "Variance of eta1 between stocks; between species where they enter; "
            "the sum of all such variances for `stocks_clustered`.",
        ),
        number("tau2_stock", "Variance of eta1 between stocks of one species."),
        number("i2", "Share of the estimates' variance that is not sampling error, percent."),
        number("q", "Cochran's test statistic for heterogeneity."),
        number("q_p", "Its p-value."),
        number("pi_low", "Lower end of the 95% prediction interval for a new stock or species."),
        number("pi_high", "Upper end of that interval."),
        STATUS,
        FLAGS,
    ),
    key=("model", "estimator", "method", "group"),
    estimate=("estimate", "se"),
)

STOCKS = Schema(
    "variability_stocks",
    "Each stock's place in the `stocks_reml` pool: its shrunken estimate, and its influence.",
    (
        STOCK,
        MODEL,
        ESTIMATOR,
        number("weight", "The stock's share of the pool, from 0 to 1."),
        number("eta1_shrunken", "Best linear unbiased prediction of the stock's eta1."),
        number("eta1_shrunken_se", "Its standard error."),
        number("estimate_without", "Pooled eta1 with this stock left out."),
        number("se_without", "Its standard error."),
        number("tau2_without", "Variance of eta1 between the other stocks."),
    ),
    key=("stock", "model", "estimator"),
)

NULL = Schema(
    "variability_null",
    "The `stocks_reml` estimate against its distribution when variance is truly constant.",
    (
        MODEL,
        ESTIMATOR,
        integer("replicates", "Simulated databases that could be pooled."),
        number("estimate", "Pooled eta1 in the data."),
        number("null_mean", "Mean pooled eta1 in the simulations: the estimator's bias."),
        number("null_sd", "Its standard deviation."),
        number("null_low", "Its 2.5th percentile."),
        number("null_high", "Its 97.5th percentile."),
        number("p", "Two-sided Monte Carlo p-value. It cannot be below 1 / (replicates + 1)."),
        number("rejection_rate", "Share of simulated single-stock Wald tests rejecting at 5%."),
    ),
    key=("model", "estimator"),
)

NULL_REPLICATES = Schema(
    "variability_null_replicates",
    "The pool of each database simulated with constant variance.",
    (
        MODEL,
        ESTIMATOR,
        integer("replicate", "Counted from 1."),
        integer("k", "Stocks with a proper optimum in this replicate."),
        number("estimate", "Pooled eta1."),
        number("tau2", "Variance of eta1 between stocks."),
    ),
    key=("model", "estimator", "replicate"),
)

TABLES = (FITS, SPECIES_MIXED, POOLED, STOCKS, NULL, NULL_REPLICATES)

RESPONSES = (
    Response(
        "eta1",
        "survival variability slope η₁",
        "variability_fits",
        "eta1",
        "eta1_se",
        where=SERIAL | {"status": "ok"},
    ),
)
