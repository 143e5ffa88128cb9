"""Tables of the `reproductive_rate` analysis."""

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

RATE = (
    number("log_alpha", "ln of the maximum lifetime reproductive rate, from the mixed model."),
    number("log_alpha_se", "Its standard error."),
    number("alpha", "The rate: spawners per spawner at low abundance, with no fishing."),
    number("alpha_low", "Lower end of its 95% interval."),
    number("alpha_high", "Upper end of its 95% interval."),
    number("steepness", "Beverton-Holt steepness, alpha / (4 + alpha). Missing if alpha <= 1."),
    number("steepness_low", "Lower end of its 95% interval. Missing if `alpha_low` <= 1."),
    number("steepness_high", "Upper end of its 95% interval."),
    number("ricker_steepness", "Ricker steepness, 0.2 alpha^0.8. It can pass 1."),
)

STOCKS = Schema(
    "reproductive_rate_stocks",
    "Each stock's own rate and, if it was pooled, its shrunken rate and carrying capacity.",
    (
        STOCK,
        text("species", "Scientific name."),
        text("family", "The family that the species was pooled under."),
        integer("n", "Year classes fitted."),
        number("own_log_alpha", "ln alpha from this stock's data alone."),
        number("own_log_alpha_se", "Its standard error."),
        *all_years("own_log_alpha", "own_log_alpha_se"),
        number("phi", "Correlation of its errors one year apart, with `errors: ar1`."),
        *RATE,
        text("unit", "The unit of `spawners_std`, such as `t`, or `t/km2` where there is an area."),
        number("beta", "Density dependence, per `unit`."),
        number("sigma", "Standard deviation of ln R about the curve."),
        number("capacity_per_km2", "Unfished spawners, ln alpha / beta, in `unit`. Needs an area."),
        number("capacity_per_km2_low", "Lower end of its 95% interval."),
        number("capacity_per_km2_high", "Upper end. Missing if the data set no limit."),
        STATUS,
        FLAGS,
    ),
    key=("stock",),
)

TAXA = Schema(
    "reproductive_rate_taxa",
    "The typical rate of each taxon, and the prior for an unassessed stock of it.",
    (
        text("level", "`overall`, `family` or `species`."),
        text("taxon", "The family or species, or `overall`."),
        integer("stocks", "Stocks pooled."),
        *RATE,
        number("prior_sd", "A new stock's ln alpha is normal with mean `log_alpha` and this SD."),
        number("prior_alpha_low", "Lower end of the 95% prediction interval for its alpha."),
        number("prior_alpha_high", "Upper end of that interval."),
        number("prior_steepness_mean", "Mean of its Beverton-Holt steepness, on 0.2 to 1."),
        number("prior_steepness_sd", "Standard deviation of that steepness."),
        STATUS,
        FLAGS,
    ),
    key=("level", "taxon"),
    estimate=("log_alpha", "log_alpha_se"),
)

VARIANCES = Schema(
    "reproductive_rate_variances",
    "How ln alpha varies at each level of the taxonomy.",
    (
        text("level", "`family`, `species` or `stock`."),
        integer("k", "How many there are."),
        number("sd", "Standard deviation of ln alpha between them, within the level above."),
        FLAGS,
    ),
    key=("level",),
)

POOLED = Schema(
    "reproductive_rate_pooled",
    "The headline rate under a Ricker curve. Its interval allows for few taxa, and for `cluster`.",
    (
        integer("k", "Stocks pooled."),
        integer("species", "Named species among them."),
        number("estimate", "The typical stock's rate: spawners per spawner."),
        number("ci_low", "Lower end of its 95% interval."),
        number("ci_high", "Upper end of its 95% interval."),
        number("df", "Satterthwaite's degrees of freedom."),
    ),
    key=("k",),
)

PRIORS = Schema(
    "steepness_priors",
    "Steepness h under a Beverton-Holt curve: each taxon's own, and the prior for a new stock.",
    (
        text("level", "`overall`, `family` or `species`."),
        text("taxon", "The family or species, or `overall`."),
        integer("stocks", "Stocks pooled."),
        number("steepness", "The h of the taxon's median stock."),
        number("steepness_low", "Lower end of its 95% interval."),
        number("steepness_high", "Upper end of its 95% interval."),
        number("alpha", "That stock's maximum lifetime reproductive rate, 4h / (1 - h)."),
        number("alpha_low", "Lower end of its 95% interval."),
        number("alpha_high", "Upper end of its 95% interval."),
        number("prior_mean", "Mean of a new stock's h: Stock Synthesis's PRIOR."),
        number("prior_sd", "Its standard deviation: Stock Synthesis's PR_SD."),
        number("prior_low", "Lower end of the 95% prediction interval."),
        number("prior_high", "Upper end of that interval."),
        number("beta_shape1", "First shape of a beta on (h - 0.2) / 0.8 with that mean and SD."),
        number("beta_shape2", "Its second shape."),
        number("logit_mean", "Mean of a new stock's logit((h - 0.2) / 0.8)."),
        number("logit_sd", "Its standard deviation."),
        FLAGS,
    ),
    key=("level", "taxon"),
)

TABLES = (STOCKS, TAXA, VARIANCES, POOLED, PRIORS)

RESPONSES = (
    Response(
        "reproductive_rate",
        "log Ricker reproductive rate",
        "reproductive_rate_stocks",
        "own_log_alpha",
        "own_log_alpha_se",
        where={"status": "ok"},
    ),
)
