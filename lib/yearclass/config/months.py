"""Months, and seasons made of them, as people write them."""

import re
from itertools import pairwise
from typing import Annotated, Any

from pydantic import BeforeValidator

_NAMES = "January February March April May June July August September October November December"
MONTHS = tuple(name[:3] for name in _NAMES.split())
NAMED_MONTHS = {
    name[:length].lower(): number
    for number, name in enumerate(_NAMES.split(), 1)
    for length in (3, 4, len(name))
}


def month_number(text: str) -> int | None:
    """1 to 12, from a number or an English name."""
    try:
        number = float(text)
    except ValueError:
        return NAMED_MONTHS.get(text.strip(" .").lower())
    return int(number) if number in range(1, 13) else None


def _season(given: Any) -> list[int]:
    listed = isinstance(given, list)
    parts = given if listed else re.split(r"\s*(?:-|–|\bto\b)\s*", str(given), maxsplit=1)
    months = [month for part in parts if (month := month_number(str(part)))]
    if not months or len(months) < len(parts):
        raise ValueError("write months as in Nov-Mar, or list them as in [11, 12, 1, 2, 3]")
    if not listed:
        return [
            (months[0] + step - 1) % 12 + 1 for step in range((months[-1] - months[0]) % 12 + 1)
        ]
    if len(months) > 12 or any(later != month % 12 + 1 for month, later in pairwise(months)):
        raise ValueError("list every month of the season in order, or give a span as in Apr-Jun")
    return months


# Consecutive months, which may cross New Year.
Season = Annotated[list[int], BeforeValidator(_season, json_schema_input_type=str | int | list)]
