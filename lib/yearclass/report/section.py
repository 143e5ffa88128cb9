"""What an analysis hands to the report. All text is plain: the template escapes it."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd


@dataclass(frozen=True)
class Display:
    """A small table, with readable column names. Numbers are rounded when it is shown."""

    caption: str
    frame: pd.DataFrame


@dataclass(frozen=True)
class Section:
    """The report adds the analysis's figures and exclusions itself."""

    title: str
    # These two open the report: a few whole sentences, each number with its uncertainty.
    findings: Sequence[str]
    caveats: Sequence[str]
    # A short paragraph for the methods section, with its citation.
    method: str
    displays: Sequence[Display] = ()


def with_interval(estimate: float, low: float, high: float, digits: int = 2) -> str:
    """As in "-1.28 (95% interval -1.65 to -0.90)"."""
    return f"{estimate:.{digits}f} (95% interval {low:.{digits}f} to {high:.{digits}f})"


def p_value(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {p:.2g}"


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """As in "1 stock" or "1,204 stocks"."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"
