"""The tables of the `convexity` analysis, and of its size and power studies."""

from yearclass.tables.schema import FLAGS, STATUS, STUDY, Schema, boolean, integer, number, text

SERIES = text("series", "The value of the `series` column. Missing if the study has one series.")
TEST = text("test", "`convexity` or `loglog`.")
START = number("start", "Abundance at the earlier age, in the table's unit, per unit of effort.")

TESTS = Schema(
    "convexity_tests",
    "Both tests of density dependence, for each series.",
    (
        STUDY,
        SERIES,
        TEST,
        text("family", "`negative_binomial`, `quasipoisson` or `gamma`."),
        integer("lag", "Years by which `end` was shifted. 0 if each row was taken as one cohort."),
        integer("n", "Cohorts used."),
        number("f", "The F statistic."),
        integer("df_numerator", "Its numerator degrees of freedom."),
        integer("df_denominator", "Its denominator degrees of freedom."),
        boolean("compensatory", "Whether the quadratic bends down, or the slope is below 1."),
        number("p_one_sided", "Against compensatory density dependence."),
        number("p_two_sided", "Against density dependence in either direction."),
        number("p_bootstrap", "One-sided, from series simulated without density dependence."),
        integer("replicates", "Bootstrap series that could be fitted."),
        number("null_deviance", "Deviance of the line, or of the unit slope."),
        number("deviance", "Deviance of the spline, or of the free slope."),
        number("slope", "The log-log slope. 1 means no density dependence."),
        number("slope_se", "Its standard error."),
        STATUS,
        FLAGS,
    ),
    key=("study", "series", "test"),
)

FITS = Schema(
    "convexity_fits",
    "Every survival function that was fitted.",
    (
        STUDY,
        SERIES,
        text("model", "`linear`, `spline` or `concave`."),
        integer("df", "Degrees of freedom besides the intercept. Missing for `concave`."),
        boolean("tested", "Whether this is the spline that the convexity test used."),
        number("deviance", "With the model's own k; for `concave`, the tested spline's."),
        number("aic", "AIC, or QAIC for the quasi-Poisson family."),
        number("dispersion", "Deviance per residual degree of freedom."),
        number("k", "The negative binomial's clumping: variance is mean + mean^2 / k."),
        number("k_se", "Its standard error."),
        number("p_constant", "F test against survivors that do not depend on the start."),
        number("rank_correlation", "Spearman's correlation of fitted and observed survivors."),
        number("serial_correlation", "Of Pearson residuals one year apart."),
        number("serial_p", "Its two-sided p-value."),
        STATUS,
        FLAGS,
    ),
    key=("study", "series", "model", "df"),
)

COHORTS = Schema(
    "convexity_cohorts",
    "The pairs as they were understood, with the tested spline's fit.",
    (
        STUDY,
        SERIES,
        integer("year", "The year of `start`."),
        START,
        number("end", "Abundance at the later age, in the table's unit, per unit of effort."),
        number("fitted", "Expected `end`."),
        number("pearson_residual", "Residual over the square root of the variance function."),
    ),
    key=("study", "series", "year", "start", "end"),
)

CURVES = Schema(
    "convexity_curves",
    "The survival functions over the range of the data, in the unit of `end`.",
    (
        STUDY,
        SERIES,
        START,
        number("linear", "The line."),
        number("spline", "The tested spline. Missing where it dips below zero between cohorts."),
        number("ci_low", "Lower end of its pointwise 95% interval, cut at zero."),
        number("ci_high", "Upper end of that interval."),
        number("concave", "The concave, non-decreasing fit."),
    ),
    key=("study", "series", "start"),
)

POOLED = Schema(
    "convexity_pooled",
    "Each test combined over the series of a study that has several.",
    (
        STUDY,
        TEST,
        integer("k", "Series combined."),
        integer("k_compensatory", "Those that bend down, or whose slope is below 1."),
        number("z", "Stouffer's statistic. Positive means compensation."),
        number("p_one_sided", "Against compensatory density dependence."),
        number("p_two_sided", "Against density dependence in either direction."),
        number("p_shared_cohorts", "`p_one_sided`, allowing for years that the series share."),
    ),
    key=("study", "test"),
)

POWER = Schema(
    "convexity_power",
    "How often each test rejects at the 5% level, on simulated series of 50 cohorts.",
    (
        text("model", "The true survival function: `independent`, `ricker` or `gompertz`."),
        number("a", "Its density-independent survival."),
        number("b", "Its strength of density dependence."),
        number("dispersion", "Variance of the survivors over their mean."),
        number("measurement_error", "Error variance of the start, as a share of its variance."),
        TEST,
        integer("replicates", "Series that could be fitted."),
        number("rejected_one_sided", "Share rejected by the one-sided test."),
        number("rejected_two_sided", "Share rejected by the two-sided test."),
        number("published", "The share in Table 1 or 2 of Bjornstad et al. (1999)."),
    ),
    key=("model", "test", "b", "measurement_error", "dispersion"),
)

TABLES = (TESTS, FITS, COHORTS, CURVES, POOLED)
