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
        "seem to be a population that is entered more than once",
        "Select one of each, or splice them.",
    ),
    "shorter_duplicate": (
        "are duplicates of a stock with more year classes",
        "`exclude_flagged: [shorter_duplicate]` keeps the longest of each.",
    ),
    "lag_disagrees": (
        "file their recruits under other years than another entry for the same population",
        "Find which is right, and set recruit_year and recruit_age for the other.",
    ),
    "constant_recruitment": (
        "have a run of identical recruitments",
        "These are assumed, not estimated: cut those years from the file.",
    ),
    "modelled_recruitment": (
        "have a run of recruitments that lie on a smooth curve",
        "These are likely the assessment's own curve: cut those years from the file.",
    ),
    "implausible_unit": (
        "have values that their units make implausible",
        "Correct the unit or spr_f0 in the stock sheet.",
    ),
}
