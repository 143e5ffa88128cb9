"""Dates as people type them.

Ours, since dateutil and pandas guess the order of day and month where we must refuse.
"""

import re
from datetime import date

import numpy as np

from yearclass.arrays import Floats
from yearclass.config.months import NAMED_MONTHS
from yearclass.errors import InputError
from yearclass.files.numbers import is_missing, is_number
from yearclass.files.text_table import TextTable

# Where the year, the month and the day stand.
ORDERS = {"day_first": (2, 1, 0), "month_first": (2, 0, 1), "year_first": (0, 1, 2)}
FIRST_SHORT_YEAR = 1950  # two-digit years run from here to 2049

_TIME = re.compile(
    r"(?:t|,?\s+|(?<=\d{4}):)\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?\s*(?:[ap]\.?m\.?)?"
    r"\s*(?:[a-z]{1,4})?\s*(?:[-+]\d\d(?::?\d\d)?)?$"
)
_DECORATION = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(?:st|nd|rd|th)\b|\bof\b")
_PART = re.compile(r"[0-9]+|[^\s,./\u2010-\u2015\u22120-9-]+")
_COMPACT = re.compile(r"((?:18|19|20)[0-9]{2})([0-9]{2})([0-9]{2})")
_EPOCH = date(1970, 1, 1).toordinal()


def read_dates(table: TextTable, name: str, order: str | None = None) -> Floats:
    """A column as days since 1 January 1970, with NaN where it is blank.

    A time of day and its zone are ignored, so the day is the one written. One order of day, month
    and year must fit the whole column. If two do, and disagree, `order` has to say which.
    """
    cells = table.text(name)
    first_row = {cell: row for row, cell in reversed(list(enumerate(cells)))}

    def refuse(cell: str, problem: str) -> InputError:
        return InputError(f"{table.where(first_row[cell])}: {name} is '{cell[:60]}', {problem}")

    days: dict[str, int] = {}
    ordered: dict[str, dict[str, int]] = {}
    possible, settled_by = [order] if order else list(ORDERS), ""
    for cell in dict.fromkeys(cell for cell in cells if not is_missing(cell)):
        readings = _readings(cell, order)
        if not readings:
            kind = "a number and not a date" if is_number(cell) else "not a date"
            raise refuse(cell, f"which is {kind}. Write dates as in 1989-05-27.")
        if "any" in readings:
            days[cell] = readings["any"]
            continue
        fitting = [it for it in possible if it in readings]
        if not fitting:
            source = "`date_order`" if order else f"'{settled_by}' above"
            raise refuse(cell, f"which is not in the order of {source}. Write all dates one way.")
        if fitting != possible:
            possible, settled_by = fitting, cell
        ordered[cell] = readings
    for cell, readings in ordered.items():
        if len({readings[it] for it in possible}) > 1:
            meanings = " or ".join(f"{_as_date(readings[it])} ({it})" for it in possible)
            raise refuse(cell, f"which could be {meanings}. Say which in `date_order`.")
    # A spreadsheet in another locale converts the dates that it can misread, and leaves the rest.
    converted = [cell for cell in days if not re.search("[a-z]{3}", cell.casefold())]
    if (
        converted
        and ordered
        and not order
        and all(_as_date(days[cell]).day <= 12 for cell in converted)
        and all(len(readings) == 1 for readings in ordered.values())
    ):
        raise refuse(
            converted[0],
            f"but others are like '{next(iter(ordered))}', so a spreadsheet may have swapped its "
            "day and month. Check it. Then write all dates one way, or set `date_order`.",
        )
    days |= {cell: readings[possible[0]] for cell, readings in ordered.items()}
    return np.array([days.get(cell, np.nan) for cell in cells], dtype=float)


def _as_date(day: int) -> date:
    return date.fromordinal(day + _EPOCH)


def _readings(cell: str, stated: str | None) -> dict[str, int]:
    """The day under each order that gives a real date, or under `any` if the cell says it all."""
    text = _DECORATION.sub(" ", _TIME.sub("", cell.casefold())).strip()
    compact = _COMPACT.fullmatch(text)
    parts = list(compact.groups()) if compact else _PART.findall(text)
    if len(parts) != 3:
        return {}
    readings = {
        order: day
        for order, places in ORDERS.items()
        if (day := _day(*(parts[place] for place in places))) is not None
    }
    if readings and (len(parts[0]) == 4 or any(part in NAMED_MONTHS for part in parts)):
        # 27-May-05 is how spreadsheets show a day first, so that reading comes first.
        return {"any": readings.get(stated or "", next(iter(readings.values())))}
    return readings


def _day(year: str, month: str, day: str) -> int | None:
    if len(year) not in (2, 4) or len(day) > 2:
        return None
    try:
        full = (
            int(year) if len(year) == 4 else FIRST_SHORT_YEAR + (int(year) - FIRST_SHORT_YEAR) % 100
        )
        return date(full, NAMED_MONTHS.get(month) or int(month), int(day)).toordinal() - _EPOCH
    except (ValueError, OverflowError):
        return None
