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
        "A pool counts each population once. The stock sheet's same_as corrects a match.",
    ),
    "shorter_duplicate": (
        "with a duplicate that is sounder, more recent or longer",
        "They are fitted, and join a pool only where the preferred entry has no result.",
    ),
    "lag_disagrees": (
        "whose lag disagrees with another entry, another assessment or its file's own description",
        "Find which is right, and set recruit_year and recruit_age in the stock sheet.",
    ),
    "constant_recruitment": (
        "with a run of identical recruitments",
        "These are assumed, not estimated, and by default are set aside.",
    ),
    "modelled_recruitment": (
        "with a run of recruitments that lie on a smooth curve",
        "These are likely the assessment's own curve, and by default are set aside.",
    ),
    "unit_disagrees": (
        "whose source says two things of a unit",
        "Find which is right, and set the unit in the stock sheet.",
    ),
    "similar_name": (
        "whose species or family may be another's under a second name",
        "If they are one taxon, add the synonym to `taxonomy`, or correct the stock sheet.",
    ),
    "species_disagrees": (
        "filed under another species than a duplicate is",
        "Add the synonym to `taxonomy`, or correct the stock sheet.",
    ),
    "spr_disagrees": (
        "with two SPRs that differ by more than a factor of 2",
        "Find which is right, and set spr_f0 in the stock sheet.",
    ),
    "shared_areas": (
        "with a habitat area that another stock of the species mostly shares",
        "Values per km2 may be too low. Set areas or area_km2 in the stock sheet.",
    ),
    "implausible_unit": (
        "with values that are implausible in the units stated",
        "Correct the unit or spr_f0 in the stock sheet.",
    ),
}
