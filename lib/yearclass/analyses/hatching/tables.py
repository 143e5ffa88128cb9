"""Tables of the `hatching` analysis."""

from yearclass.tables.schema import FLAGS, STATUS, STUDY, Schema, boolean, integer, number, text

YEAR = integer("year", "Year of the survey.")
SURVEY = text("survey", "The survey, if `survey` names a column.")
HATCH_DAY = integer("hatch_day", "Day of `year`. 1 is 1 January, and 0 the day before.")
TERM = text(
    "term", "A group or a covariate. Daily series end in ` before hatch` or ` after hatch`."
)

FITS = Schema(
    "hatching_fits",
    "The configured model and its variants, all on the same rows.",
    (
        STUDY,
        text("intervention", "`none`, `decaying`, `pulse` or `permanent`."),
        text("without", "The covariate that this variant leaves out."),
        boolean("configured", "Whether this is the model that the other tables describe."),
        integer("intervention_year", "As configured."),
        integer("n", "Hatch days fitted, over all surveys."),
        number("edf", "Effective degrees of freedom, with the survival parameters."),
        number("sigma", "Residual standard deviation of ln abundance."),
        number("gcv", "Generalized cross-validation score."),
        number("log_marginal_likelihood", "By Laplace's approximation. Higher is better."),
        number("age_contrast", "SD of age in days, after what the curves over hatch days explain."),
        number("residual_correlation", "Between successive hatch days of a survey."),
        STATUS,
        FLAGS,
    ),
    key=("study", "intervention", "without"),
)

PARAMETERS = Schema(
    "hatching_parameters",
    "Survival parameters. A study flagged `survival_confounded` has none.",
    (
        STUDY,
        text(
            "parameter",
            "`lambda` (per day), `gamma`, `psi`, `phi`, `median_life_days` or `half_life_years`.",
        ),
        number("estimate", "The estimate. An infinite half-life is left empty, as are its limits."),
        number("se", "Standard error, by the delta method."),
        number("ci_low", "Lower 95% limit."),
        number("ci_high", "Upper 95% limit."),
    ),
    key=("study", "parameter"),
    estimate=("estimate", "se"),
)

DAYS = Schema(
    "hatching_days",
    "The hatch-date frequencies and their fit: one row per survey and hatch day.",
    (
        STUDY,
        YEAR,
        SURVEY,
        HATCH_DAY,
        integer("age", "Days from hatching to the survey's mean catch date."),
        number("log_abundance", "ln of the larvae that hatched on this day, in the table's unit."),
        number("fitted", "Its fitted value."),
        number("residual", "Standardized residual, in the fit to all rows."),
        boolean("outlier", "Whether that residual is beyond `outlier_limit`."),
        boolean("used", "False for an outlier that was left out."),
    ),
    key=("study", "year", "survey", "hatch_day"),
)

EFFECTS = Schema(
    "hatching_effects",
    "Each term on each row of `hatching_days`.",
    (
        STUDY,
        TERM,
        YEAR,
        SURVEY,
        HATCH_DAY,
        number("value", "The group's share, or the covariate, such as a mean of a daily series."),
        number("effect", "What the term adds to ln abundance."),
        number("fitted_without", "The fitted ln abundance with this term's effect taken away."),
    ),
    key=("study", "term", "year", "survey", "hatch_day"),
)

CURVES = Schema(
    "hatching_curves",
    "Each term's curve, at 60 points.",
    (
        STUDY,
        TERM,
        text("kind", "`hatch_curve` or `varying`, which are over hatch days, or `smooth`."),
        number("x", "The hatch day, or for a smooth its covariate."),
        number(
            "effect",
            "In ln abundance: per unit of biomass, for a hatch curve; per unit of the covariate, "
            "if varying; centred over the data, for a smooth.",
        ),
        number("se", "Its standard error, allowing for the survival parameters."),
        number("edf", "Effective degrees of freedom of the whole curve."),
    ),
    key=("study", "term", "x"),
)

SURVIVAL = Schema(
    "hatching_survival",
    "Survival curves, with the covariates' effects at zero.",
    (
        STUDY,
        integer("year", "A year from the intervention on. Empty for the baseline."),
        integer("age", "Days since hatching."),
        number("survival", "Share of hatched larvae still alive."),
        number("ci_low", "Lower 95% limit."),
        number("ci_high", "Upper 95% limit."),
    ),
    key=("study", "year", "age"),
)

TABLES = (FITS, PARAMETERS, DAYS, EFFECTS, CURVES, SURVIVAL)
