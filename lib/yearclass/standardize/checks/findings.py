"""What a data check returns, and what each one means."""

from typing import NamedTuple


class Finding(NamedTuple):
    """A row of the `checks` table."""

    stock: str
    check: str
    other: str | None
    detail: str


# What a flagged stock is, and what to do about it.
MEANINGS = {
    "duplicate": (
        "entered more than once",
        "Select one of each, or splice them.",
    ),
    "shorter_duplicate": (
        "with a duplicate that has more year classes",
        "`exclude_flagged: [shorter_duplicate]` keeps the longest of each.",
    ),
    "lag_disagrees": (
        "whose lag disagrees with another entry for the same population",
        "Find which is right, and set recruit_year and recruit_age for the other.",
    ),
    "constant_recruitment": (
        "with a run of identical recruitments",
        "These are assumed, not estimated: cut those years, or exclude the stock.",
    ),
    "modelled_recruitment": (
        "with a run of recruitments that lie on a smooth curve",
        "These are likely the assessment's own curve: cut those years, or exclude the stock.",
    ),
    "implausible_unit": (
        "with values that are implausible in the units stated",
        "Correct the unit or spr_f0 in the stock sheet.",
    ),
}
