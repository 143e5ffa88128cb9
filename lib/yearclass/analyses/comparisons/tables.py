"""Tables of the `comparisons` analysis."""

from yearclass.tables.schema import FLAGS, STATUS, STOCK, Column, Schema, integer, number, text


def _clustered(*names: str) -> tuple[Column, ...]:
    note = "allowing for species and `cluster`, with Satterthwaite's degrees of freedom."
    return tuple(number(f"clustered_{name}", f"`{name}`, {note}") for name in names)


BY = text("by", "The stock-table column.")
RESPONSE = text("response", "The per-stock result, such as `eta1` or `reproductive_rate`.")

TESTS = Schema(
    "comparison_tests",
    "One meta-regression for each column and response. The findings rest on the `clustered_` "
    "columns: the others take stocks as independent.",
    (
        BY,
        RESPONSE,
        text("label", "The response, in words."),
        text("kind", "`groups` or `slope`."),
        integer("k", "Stocks used."),
        integer("species", "Named species among them."),
        number("f", "Knapp-Hartung F statistic for no difference."),
        integer("df", "Its numerator degrees of freedom."),
        integer("residual_df", "Its denominator degrees of freedom."),
        number("p", "Its p-value."),
        number("p_holm", "The p-value adjusted by Holm's method for all the tests in this table."),
        number("tau2", "Variance between stocks that the column leaves unexplained."),
        number("i2", "Share of the residual variance that is not sampling error, percent."),
        number("r2", "Share of the variance between stocks that the column explains, percent."),
        number("slope", "Change in the response per unit of a numeric column."),
        number("slope_se", "Its standard error."),
        number("slope_low", "Lower end of its 95% interval."),
        number("slope_high", "Upper end of its 95% interval."),
        number("centre", "The column's weighted mean, where the line is best known."),
        number("at_centre", "The line's value there."),
        number("at_centre_se", "Its standard error."),
        *_clustered("f", "residual_df", "p", "p_holm", "slope", "slope_se", "slope_low"),
        *_clustered("slope_high", "centre", "at_centre", "at_centre_se"),
        STATUS,
        FLAGS,
    ),
    key=("by", "response"),
    estimate=("slope", "slope_se"),
)

GROUPS = Schema(
    "comparison_groups",
    "The mean response of each group.",
    (
        BY,
        RESPONSE,
        text("group", "The column's value."),
        integer("k", "Stocks in the group."),
        number("estimate", "The group's mean response."),
        number("se", "Its standard error."),
        number("ci_low", "Lower end of its 95% interval."),
        number("ci_high", "Upper end of its 95% interval."),
        *_clustered("estimate", "se", "ci_low", "ci_high"),
    ),
    key=("by", "response", "group"),
    estimate=("estimate", "se"),
)

STOCKS = Schema(
    "comparison_stocks",
    "The estimates that went into each meta-regression.",
    (
        BY,
        RESPONSE,
        STOCK,
        text("group", "The stock's group, where groups are compared."),
        number("value", "The stock's value of a numeric column."),
        number("estimate", "The stock's own, unshrunken estimate."),
        number("se", "Its standard error."),
    ),
    key=("by", "response", "stock"),
)

TABLES = (TESTS, GROUPS, STOCKS)
