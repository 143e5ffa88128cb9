"""The table that the `calibration` target writes."""

from yearclass.tables.schema import Schema, boolean, integer, number, text

TRUTHS = ("ricker", "beverton_holt")
DATABASES = 100  # for each truth

CALIBRATION = Schema(
    "calibration",
    "Each claim's false alarms and power, and each interval's coverage, on simulated databases.",
    (
        text("analysis", "The analysis."),
        text("claim", "The finding, single-stock test or interval."),
        text("measure", "`false alarms`, `power`, `coverage`, or a `share` with no target."),
        text("condition", "What was simulated."),
        text("truth", "The true stock-recruit curve: `ricker` or `beverton_holt`."),
        integer("databases", "Databases simulated."),
        integer("trials", "Tests or intervals in them."),
        number("rate", "The share that made the claim, or held the truth."),
        number("target", "The most false alarms allowed, or the least power or coverage."),
        boolean("met", "Whether the rate meets the target. Missing where there is none."),
    ),
    key=("analysis", "claim", "measure", "condition", "truth"),
)
