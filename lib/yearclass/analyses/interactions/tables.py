"""The tables of the `interactions` analysis."""

from yearclass.tables.schema import (
    FLAGS,
    STATUS,
    STOCK,
    STUDY,
    Schema,
    boolean,
    integer,
    number,
    text,
)

MODEL = text(
    "model", "`p1` to `p5` (pooled), `u1` to `u8` (unpooled), `h1` to `h8` (hierarchical)."
)
PRIOR = text("prior", "The prior on the covariance among regions; `flat` where there is none.")
FIT = (STUDY, MODEL, PRIOR)
REGION = text("stock", "Stock id. Missing for a parameter that all regions share.")
YEAR = integer("year", "The year class.")
DRIVER = text("driver", "The driver. A product is `sst:pinks`.")
OF_DRIVER = text("driver", "The driver of a `gamma`, or the two of `cor_gamma_gamma`.")
PERCENT = (
    number(
        "percent",
        "Change in survival (%) for one SD more of the driver: the stock's own SD or, overall, "
        "the median stock's. For a product, one SD more of each, beyond their separate effects.",
    ),
    number("percent_low", "`ci_low` on that scale."),
    number("percent_high", "`ci_high` on that scale."),
)
SUMMARY = (
    text(
        "parameter",
        "`log_alpha`, `beta` (per unit of spawners), `gamma` (per unit of driver), `sigma` (SD of "
        "the innovations) or `phi`; or a coefficient's mean (`mu_`), SD (`sd_`) or correlation "
        "(`cor_`) among regions.",
    ),
    REGION,
    number("mean", "Posterior mean."),
    number("sd", "Posterior standard deviation."),
    number("ci_low", "Posterior 2.5% quantile."),
    number("ci_high", "Posterior 97.5% quantile."),
    number("p_negative", "Posterior probability that the parameter is below 0."),
    number("mcse", "Monte Carlo standard error of the mean."),
    number("ess_bulk", "Effective draws for the centre of the posterior."),
    number("ess_tail", "Effective draws for its 5% and 95% quantiles."),
    number("r_hat", "Rank-normalised split R-hat."),
    FLAGS,
    OF_DRIVER,
    *PERCENT,
)

REGIONS = Schema(
    "interaction_regions",
    "One row per driver and stock that a study counted.",
    (
        STUDY,
        STOCK,
        DRIVER,
        text("partner", "The partner's stock id. Missing for a covariate."),
        text("driver_series", "The partner's `biomass` or `spawners`; `covariate`; or `product`."),
        integer("lag", "The driver's year minus the year class."),
        text("spawner_unit", "The unit of spawners and recruits in this study."),
        text("driver_unit", "The unit of the driver in this study."),
        integer("n", "Year classes used."),
        integer("position", "The driver's place in the study: 2 is `gamma2` in the file of draws."),
        number("driver_sd", "The driver's SD over those. For a product, its factors' multiplied."),
        text("driver_source", "A covariate's file, season and cells, and its codes for missing."),
    ),
    key=("study", "stock", "position"),
)

EFFECTS = Schema(
    "interaction_effects",
    "Each driver's slope in each stock alone, with AR(1) errors, and their mean, which is tested.",
    (
        STUDY,
        DRIVER,
        text("stock", "Stock id. Missing for the mean, which counts a population once."),
        integer("k", "Stocks in the mean."),
        number("estimate", "Change in ln(R/S) per unit of the driver."),
        number("detrended", "The same, with a straight line in time fitted as well."),
        number("ci_low", "Lower 95% limit, for whichever of the two is lower."),
        number("ci_high", "Upper 95% limit, for whichever is higher."),
        number("p", "Of the mean, against surrogate drivers. Two-sided."),
        integer("surrogates", "Surrogate drivers tried."),
        number("tau", "SD of the true slopes among stocks."),
        number("driver_sd", "The driver's SD in the stock or, for the mean, the median stock."),
        *PERCENT,
        number("collinearity", "Multiple correlation with the other drivers, or its median."),
    ),
    key=("study", "driver", "stock"),
)

SERIES = Schema(
    "interaction_series",
    "The data as the models see them, in the units of `interaction_regions`.",
    (
        STUDY,
        STOCK,
        YEAR,
        number("spawners", "Spawners."),
        number("recruits", "Recruits."),
        number("driver", "The driver, in the year class plus the lag."),
        number("survival_residual", "ln(R/S) less its regression on spawners and other drivers."),
        number("driver_residual", "The driver less its regression on the same."),
        text("driver_name", "Which driver this is. A year class has a row for each."),
    ),
    key=("study", "stock", "driver_name", "year"),
)

MODELS = Schema(
    "interaction_models",
    "One row per study and model. A declined model has `failed` status, with the reason as flag.",
    (
        *FIT,
        text("terms", "The coefficients, joined by ` + `."),
        text("errors", "Whether sigma and phi are shared or regional."),
        integer("regions", "Stocks used."),
        integer("n", "Year classes used, in all."),
        number("mean_deviance", "Posterior mean of -2 log likelihood of ln(R/S)."),
        number("p_v", "Effective parameters: half the posterior variance of the deviance."),
        number("dic", "`mean_deviance` + `p_v`. Lower is better."),
        number("delta_dic", "DIC above the study's lowest."),
        number("elpd_loo", "PSIS leave-one-out log predictive density. Higher is better."),
        number("elpd_loo_se", "Its standard error."),
        number("p_loo", "Effective parameters, by leave-one-out."),
        number("delta_elpd", "`elpd_loo` below the study's highest."),
        number("delta_elpd_se", "Standard error of that difference, paired by observation."),
        integer("high_pareto_k", "Observations whose Pareto k is above 0.7."),
        integer("draws", "Draws kept, from all chains."),
        number("max_r_hat", "The largest R-hat of any parameter."),
        number("min_ess", "The fewest effective draws, bulk or tail, of any parameter."),
        text(
            "featured",
            "`unpooled`, `hierarchical` or `autocorrelated` for the model with the driver that "
            "stands for that kind in the figures. Missing for the rest.",
        ),
        boolean("selected", "The hierarchical model that is quoted, and checked for sensitivity."),
        STATUS,
        FLAGS,
    ),
    key=("study", "model", "prior"),
)

ESTIMATES = Schema(
    "interaction_estimates",
    "Every parameter of ln(R/S) = log_alpha + beta S + gamma P. Note the signs.",
    (*FIT, *SUMMARY),
    key=("study", "model", "prior", "parameter", "driver", "stock"),
    estimate=("mean", "sd"),
)

DENSITIES = Schema(
    "interaction_densities",
    "The posterior density of each `gamma` and `mu_gamma`, over its central 99%.",
    (
        *FIT,
        REGION,
        number("gamma", "Change in ln(R/S) per unit of driver."),
        number("density", "Posterior density."),
        DRIVER,
    ),
    key=("study", "model", "prior", "driver", "stock", "gamma"),
)

LOO = Schema(
    "interaction_loo",
    "How well each model predicts each year class from all the others.",
    (
        *FIT,
        STOCK,
        YEAR,
        number("elpd_loo", "Log predictive density of ln(R/S)."),
        number("pareto_k", "Tail shape of the importance weights. Above 0.7 they are unreliable."),
    ),
    key=("study", "model", "prior", "stock", "year"),
)

SENSITIVITY = Schema(
    "interaction_sensitivity",
    "Refits with one thing changed. Leaving out a region gives only the shared parameters.",
    (
        *FIT,
        text("check", "`prior`, `leave_out` or `measurement_error`."),
        text("left_out", "The stock left out."),
        number("cv", "The coefficient of variation assumed for measurement error."),
        *SUMMARY,
    ),
    key=("study", "check", "model", "prior", "left_out", "cv", "parameter", "driver", "stock"),
)

REGRESSIONS = Schema(
    "interaction_regressions",
    "Regional coefficients regressed on a stock-table column.",
    (
        *FIT,
        text("parameter", "`log_alpha`, `beta` or `gamma`."),
        text("column", "The stock-table column."),
        text("method", "`least_squares` on posterior means or, if unpooled, `meta_regression`."),
        text("term", "`intercept` or `slope`; for a column of text, the group whose mean this is."),
        integer("k", "Regions in the regression."),
        number("estimate", "In the parameter's unit; for a slope, per unit of the column."),
        number("se", "Standard error."),
        number("ci_low", "Lower 95% limit."),
        number("ci_high", "Upper 95% limit."),
        number("p", "F test that the column makes no difference. The same for each term."),
        OF_DRIVER,
    ),
    key=("study", "model", "prior", "parameter", "driver", "column", "method", "term"),
)

PREDATION = Schema(
    "interaction_predation",
    "Forms of predation by the partner, fitted to each stock alone with independent errors.",
    (
        STUDY,
        STOCK,
        text("form", "`none`, `linear`, `hyperbolic` or `ratio`."),
        number("log_alpha", "ln(R/S) with few spawners and no predators."),
        number("beta", "Mortality per unit of spawners: positive under density dependence."),
        number(
            "predation", "Mortality per unit of partner or, for `ratio`, of partner / spawners."
        ),
        number(
            "half_saturation", "The cohort size that halves predation, in the unit of recruits."
        ),
        number("sigma", "Residual SD of ln(R/S), by maximum likelihood."),
        number("loglik", "Log likelihood of ln(R/S)."),
        number("aicc", "Small-sample AIC."),
        number("weight", "Akaike weight among the stock's four forms."),
        STATUS,
        FLAGS,
    ),
    key=("study", "stock", "form"),
)

TABLES = (
    REGIONS,
    EFFECTS,
    SERIES,
    MODELS,
    ESTIMATES,
    DENSITIES,
    LOO,
    SENSITIVITY,
    REGRESSIONS,
    PREDATION,
)
