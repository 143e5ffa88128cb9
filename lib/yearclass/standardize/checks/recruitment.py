"""Stocks with long runs of recruitment that an assessment assumed, or took from its own curve."""

from collections.abc import Iterable, Iterator

import numpy as np

from yearclass.standardize.checks.findings import Finding
from yearclass.standardize.entry import Entry
from yearclass.standardize.model_recruits import CONSTANT_RUN, CURVE_RUN, constant_runs
from yearclass.standardize.years import spans


def assumed_recruitment(entries: Iterable[Entry]) -> Iterator[Finding]:
    for entry in entries:
        if len(entry.detected) < CONSTANT_RUN:
            continue
        recruits = entry.series["recruits"]
        constant = np.intersect1d(recruits.years[constant_runs(recruits.values)], entry.detected)
        smooth = np.setdiff1d(entry.detected, constant)
        for check, years, fewest, what in (
            ("constant_recruitment", constant, CONSTANT_RUN, "are in runs of one value"),
            ("modelled_recruitment", smooth, CURVE_RUN, "are too smooth to have come from data"),
        ):
            if len(years) >= fewest:
                detail = f"{len(years)} of {len(recruits)} recruitments {what}: {spans(years)}."
                yield Finding(entry.id, check, None, detail)
