"""Tables of the `curves` analysis."""

from yearclass.tables.schema import FLAGS, STATUS, STOCK, Schema, integer, number, text

CURVES = Schema(
    "curves",
    "One row per stock and curve.",
    (
        STOCK,
        text("model", "The curve."),
        integer("n", "Year classes fitted."),
        number("log_alpha", "Log recruits per spawner at low abundance."),
        number("beta", "Density dependence, per unit of `spawners_std`."),
        STATUS,
        FLAGS,
    ),
    key=("stock", "model"),
)

TABLES = (CURVES,)
