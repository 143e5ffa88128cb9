"""What an analysis hands to the report. All text is plain: the template escapes it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import pandas as pd


@dataclass(frozen=True)
class Display:
    """A small table, with readable column names. Numbers are rounded when it is shown."""

    caption: str
    frame: pd.DataFrame


@dataclass(frozen=True)
class Section:
    """The report adds the analysis's title, findings, figures and exclusions itself."""

    # A short paragraph for the methods section, with its citation.
    method: str
    # These follow the findings where the report opens.
    caveats: Sequence[str] = ()
    displays: Sequence[Display] = ()
    # Sentences that describe and claim nothing. They open the analysis's own section.
    details: Sequence[str] = ()


def headed(rows: pd.DataFrame, headings: Mapping[str, str]) -> pd.DataFrame:
    """These columns, in this order, under their readable names."""
    return rows[list(headings)].rename(columns=headings)
