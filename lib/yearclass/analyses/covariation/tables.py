"""Tables of the `covariation` analysis."""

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

STRUCTURE_NAMES = {
    "independent": "independent",
    "exchangeable": "exchangeable",
    "exponential": "exponential",
    "half_gaussian": "half-Gaussian",
    "factor": "factor",
    "unstructured": "unstructured",
}
STRUCTURE = text("structure", f"One of {', '.join(f'`{name}`' for name in STRUCTURE_NAMES)}.")

FITS = Schema(
    "covariation_fits",
    "One row per study and covariance structure. A study's rows all use the same data.",
    (
        STUDY,
        STRUCTURE,
        integer("stocks", "Stocks fitted."),
        integer("n", "Their year classes, in all."),
        integer("k", "Variance parameters."),
        number("loglik", "Exact diffuse log likelihood of ln(R/S), on `spawners_std`."),
        number("aic", "2(k + 2 stocks - loglik)."),
        number("delta_aic", "`aic` less the study's lowest."),
        integer("rank", "Rank of the fitted covariance of steps."),
        integer("starts", "Starting points tried."),
        integer("starts_at_optimum", "Those that ended within 0.01 of `loglik`."),
        number("rho", "The common correlation or, where it decays, the correlation at 0 km."),
        number("rho_low", "Its lower 95% profile limit."),
        number("rho_high", "Its upper 95% profile limit."),
        number("range_km", "Distance at which correlation has fallen to `rho` / e."),
        number("range_km_low", "Its lower 95% profile limit. Missing if the data set none."),
        number("range_km_high", "Its upper 95% profile limit. Missing if the data set none."),
        STATUS,
        FLAGS,
    ),
    key=("study", "structure"),
)

CORRELATIONS = Schema(
    "covariation_correlations",
    "The whole matrix of each fit: both orders of each pair, and each stock with itself.",
    (
        STUDY,
        STRUCTURE,
        text("stock_a", "Stock id."),
        text("stock_b", "Stock id."),
        number("covariance", "Of the two stocks' yearly steps in ln alpha."),
        number("correlation", "Of those steps. Missing where `flags` gives a reason."),
        number("distance_km", "Great-circle distance between the stocks' positions."),
        integer("overlap", "Year classes that both stocks have."),
        FLAGS,
    ),
    key=("study", "structure", "stock_a", "stock_b"),
)

STOCKS = Schema(
    "covariation_stocks",
    "Each stock's own parameters in each joint fit.",
    (
        STUDY,
        STRUCTURE,
        STOCK,
        number("var_obs", "Variance of ln(R/S) about the year's curve."),
        number("var_a", "Variance of the yearly step in ln alpha."),
        number("beta", "Density dependence, per unit of `spawners_std`."),
        FLAGS,
    ),
    key=("study", "structure", "stock"),
)

STATES = Schema(
    "covariation_states",
    "Productivity of every stock in every year of the study.",
    (
        STUDY,
        STRUCTURE,
        STOCK,
        integer("year", "Year class."),
        boolean("observed", "False in a hindcast, a gap, or a year after the stock's last."),
        number(
            "log_alpha",
            "Smoothed ln alpha from the joint fit: lifetime spawners per spawner, or recruits per "
            "spawner where the stock is flagged `no_spr`.",
        ),
        number("log_alpha_se", "Its standard error, taking the covariances as known."),
        number("own_log_alpha", "The same from the stock's own `level_a` fit, within its years."),
        number("own_log_alpha_se", "Its standard error."),
    ),
    key=("study", "structure", "stock", "year"),
)

TABLES = (FITS, CORRELATIONS, STOCKS, STATES)
