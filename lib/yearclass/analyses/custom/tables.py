"""Tables of the `custom` analysis."""

from yearclass.tables.schema import (
    STOCK,
    STUDY,
    Response,
    Schema,
    all_years,
    integer,
    number,
    text,
)

QUANTITY = text("quantity", "Its name, as the function returned it.")

STOCKS = Schema(
    "custom_stocks",
    "What the function returned for each stock.",
    (
        STUDY,
        STOCK,
        QUANTITY,
        number("estimate", "The number, or the first of the pair."),
        number("se", "The second of the pair: its standard error."),
        *all_years("estimate", "se"),
    ),
    key=("study", "stock", "quantity"),
)

POOLED = Schema(
    "custom_pooled",
    "The mean of each quantity that has a standard error, allowing for species and `cluster`.",
    (
        STUDY,
        QUANTITY,
        integer("k", "Stocks pooled."),
        integer("species", "Named species among them."),
        number("estimate", "The mean, by REML."),
        number("se", "Its standard error."),
        number("ci_low", "Lower end of its 95% interval."),
        number("ci_high", "Upper end of its 95% interval."),
        number("df", "Satterthwaite's degrees of freedom, for the interval and p."),
        number("p", "Two-sided, against a mean of zero."),
        number("tau2", "Variance between the stocks' true values, over all levels."),
    ),
    key=("study", "quantity"),
    estimate=("estimate", "se"),
)

TABLES = (STOCKS, POOLED)
RESPONSES = (
    Response("{0}.{1}", "{1} of {0}", STOCKS.name, "estimate", "se", each=("study", "quantity")),
)
