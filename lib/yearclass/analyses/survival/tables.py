"""The tables of the `survival` analysis. Survival and abundance are natural logarithms."""

from yearclass.tables.schema import FLAGS, STATUS, STUDY, Schema, boolean, integer, number, text

STAGE = integer("stage", "The stage's place in the study, from 1.")
MODEL = text("model", "`additive`, `continuous` or `threshold`.")
YEAR = integer("year", "The year class, or the row's number in a table without years.")
EDF = number("edf", "Effective degrees of freedom.")
GCV = number("gcv", "Generalized cross-validation score, in squared log survival.")
REGIME = text("regime", "`below` or `above` the threshold.")
THRESHOLD = (
    number("weight_1", "Weight of the first threshold covariate."),
    number("weight_2", "Weight of the second, if there is one."),
    number("threshold", "A year is above where the weighted sum of the covariates exceeds this."),
    integer("n_above", "Year classes above the threshold."),
)

FITS = Schema(
    "survival_fits",
    "One row per stage and model.",
    (
        STUDY,
        STAGE,
        MODEL,
        text("response", "The name of the stage's log survival."),
        integer("n", "Year classes fitted."),
        GCV,
        EDF,
        number("genuine_cv", "Mean squared error of log survival, leaving out a year at a time."),
        number("cv_difference", "`genuine_cv` less the additive model's."),
        number("cv_difference_se", "Its standard error, treating years as independent."),
        boolean("selected", "Whether this model has the stage's lowest `genuine_cv`."),
        number("sigma", "Residual standard deviation of log survival."),
        number("r2", "Share of the variance of log survival that the fit explains."),
        text("covariate_1", "The first threshold covariate."),
        text("covariate_2", "The second, if there is one."),
        *THRESHOLD,
        STATUS,
        FLAGS,
    ),
    key=("study", "stage", "model"),
)

TERMS = Schema(
    "survival_terms",
    "Tests that a term is zero. They ignore the search for a threshold or an interaction.",
    (
        STUDY,
        STAGE,
        MODEL,
        text("term", "A covariate, a product of two, `intercept`, or the `step` between regimes."),
        REGIME,
        EDF,
        integer("df", "Numerator degrees of freedom of the test."),
        number("f", "The F statistic."),
        number("p", "Its p-value."),
        number("estimate", "The intercept or the step, in log survival."),
        number("se", "Its standard error."),
    ),
    key=("study", "stage", "model", "term", "regime"),
)

EFFECTS = Schema(
    "survival_effects",
    "Each smooth over the range of its data. A regime's smooth includes its intercept.",
    (
        STUDY,
        STAGE,
        MODEL,
        text("term", "A covariate, or a product of two scaled ones."),
        REGIME,
        number("value", "The term's argument, in the covariate's unit."),
        number("effect", "Its contribution to log survival."),
        number("ci_low", "Lower end of the pointwise 95% interval."),
        number("ci_high", "Upper end of that interval."),
    ),
    key=("study", "stage", "model", "term", "regime", "value"),
)

FITTED = Schema(
    "survival_fitted",
    "Each year class that has the stage's covariates.",
    (
        STUDY,
        STAGE,
        MODEL,
        YEAR,
        boolean("held_out", "Whether it was left out of the fit, on request or for lack of data."),
        number("density", "ln(abundance) at the start of the stage."),
        number("value_1", "The first threshold covariate, after any lag."),
        number("value_2", "The second, if there is one."),
        REGIME,
        number("observed", "Log survival."),
        number("fitted", "Expected log survival."),
        number("se", "Its standard error."),
        number("cross_validated", "The prediction of a model built without this year."),
    ),
    key=("study", "stage", "model", "year"),
)

THRESHOLDS = Schema(
    "survival_thresholds",
    "The GCV profile: every admissible threshold.",
    (
        STUDY,
        STAGE,
        integer("year_a", "A year class that lies on the threshold."),
        integer("year_b", "Another, if the threshold is a line."),
        *THRESHOLD,
        GCV,
        EDF,
        boolean("selected", "Whether this is the fitted threshold."),
    ),
    key=("study", "stage", "year_a", "year_b"),
)

SURFACES = Schema(
    "survival_surfaces",
    "Expected log survival on a grid of two covariates, with the others at their means.",
    (
        STUDY,
        STAGE,
        MODEL,
        text("x_name", "One covariate: the density, if the stage has one."),
        text("y_name", "The other."),
        number("x", "The first, in its own unit."),
        number("y", "The second, in its own unit."),
        number("log_survival", "Expected log survival."),
    ),
    key=("study", "stage", "model", "x_name", "y_name", "y", "x"),
)

SIMULATION = Schema(
    "survival_simulation",
    "ln(abundance) at the end of each stage, simulated from the start of the first.",
    (
        STUDY,
        STAGE,
        MODEL,
        YEAR,
        boolean("held_out", "Whether no fit up to this stage used the year class."),
        number("observed", "Observed ln(abundance)."),
        number("simulated_mean", "Mean of the replicates."),
        number("simulated_low", "Their 2.5% point."),
        number("simulated_high", "Their 97.5% point."),
    ),
    key=("study", "stage", "model", "year"),
)

SKILL = Schema(
    "survival_skill",
    "How well the simulation's means follow observed ln(abundance).",
    (
        STUDY,
        STAGE,
        MODEL,
        boolean("held_out", "Whether these are the held-out year classes or the fitted ones."),
        integer("n", "Year classes compared."),
        number("r2", "Squared correlation. Missing for fewer than 4 year classes."),
        number("rmse", "Root mean squared error, in ln(abundance)."),
        number("coverage", "Share inside the central 95% of the replicates."),
    ),
    key=("study", "stage", "model", "held_out"),
)

TABLES = (FITS, TERMS, EFFECTS, FITTED, THRESHOLDS, SURFACES, SIMULATION, SKILL)
