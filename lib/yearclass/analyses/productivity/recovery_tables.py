"""Tables of the `productivity_recovery` simulation study."""

from yearclass.tables.schema import Schema, integer, number, text

DESIGN = (
    number("cv_a", "True deviation of the steps in ln alpha, over the first ln alpha."),
    number("cv_b", "True deviation of the steps in beta, over the first beta."),
    number("rho", "True correlation of the steps in ln alpha and in the slope, -beta."),
)
ERRORS = {
    "sd_obs": "Proportional error of the observation deviation.",
    "sd_a": "Proportional error of the step deviation of ln alpha; the error, if the truth is 0.",
    "sd_b": "The same for beta.",
    "rho_ab": "The same for the correlation. Missing if either walk, true or fitted, is flat.",
    "log_alpha": "Mean proportional error of smoothed ln alpha over the series.",
    "beta": "The same for beta.",
}

SERIES = Schema(
    "productivity_recovery_series",
    "The `level_ab` fit to each simulated series.",
    (
        *DESIGN,
        integer("replicate", "The series' number within its design."),
        *(number(f"{name}_error", meaning) for name, meaning in ERRORS.items()),
        number("log_alpha_coverage", "Share of years with true ln alpha inside its 95% interval."),
        number("beta_coverage", "The same for beta."),
    ),
    key=("cv_a", "cv_b", "rho", "replicate"),
)

SUMMARY = Schema(
    "productivity_recovery",
    "Each error and coverage over the replicates of each design.",
    (
        *DESIGN,
        text("quantity", "A column of `productivity_recovery_series`."),
        integer("n", "Series in which it is defined."),
        number("mean", "Its mean."),
        number("lower_quartile", "Its lower quartile."),
        number("median", "Its median."),
        number("upper_quartile", "Its upper quartile."),
    ),
    key=("cv_a", "cv_b", "rho", "quantity"),
)

TABLES = (SERIES, SUMMARY)
