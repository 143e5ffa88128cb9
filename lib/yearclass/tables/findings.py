"""The run's headline claims, which the report, the closing summary and `diff` all read."""

from dataclasses import dataclass
from math import nan

from yearclass.tables.schema import Schema, boolean, integer, number, text

LEVEL = 0.05  # of every test behind a `supported` claim


@dataclass(frozen=True)
class Finding:
    """A row of `findings`. Its sentence is whole, and true when quoted alone."""

    finding: str
    sentence: str
    study: str | None = None
    k: int | None = None
    estimate: float = nan
    ci_low: float = nan
    ci_high: float = nan
    null: float = nan
    p: float = nan
    supported: bool | None = None


CLAIM = (
    text("analysis", "The analysis."),
    text("study", "The study's name in the config or, for `comparisons`, the column."),
    text("finding", "What is claimed. Each analysis's page names its findings."),
)
NUMBERS = (
    integer("k", "The stocks, series or years that it rests on."),
    number("estimate", "The number that the sentence quotes."),
    number("ci_low", "Lower end of its 95% interval."),
    number("ci_high", "Upper end of its 95% interval."),
    number("null", "What the estimate would be with nothing there."),
    number("p", "Of the test against that, not adjusted for the number of tests."),
)

FINDINGS = Schema(
    "findings",
    "One row for each headline claim, in the order of the report.",
    (
        *CLAIM,
        *NUMBERS,
        boolean("supported", "Whether the report asserts an effect. Missing for a plain estimate."),
        text("sentence", "The claim, as the report words it."),
        integer("position", "Its place in the report."),
    ),
    key=("position",),
)

CHOICES = {
    "all_years": "with model-made year classes kept",
    "all_entries": "with every entry of a population counted",
    "without_source": "without the source {}",
    "without_salmonids": "without salmonids",
    "without_inferred_spr": "without the stocks whose SPR was inferred",
}

SENSITIVITY = Schema(
    "sensitivity",
    "Each pooled finding, made again under each other choice of data that changes its stocks.",
    (
        *CLAIM,
        text("choice", f"One of {', '.join(f'`{name}`' for name in CHOICES)}."),
        text("left_out", "The source, for `without_source`."),
        *NUMBERS,
    ),
    key=("analysis", "study", "finding", "choice", "left_out"),
)
