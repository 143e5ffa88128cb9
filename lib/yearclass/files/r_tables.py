"""R's data frames and matrices as tables. Not pandas frames: see text_table.py."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import UTC, datetime, tzinfo
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np

from yearclass.files.header_rows import row_names_are_years
from yearclass.files.numbers import as_text
from yearclass.files.r_binary import RObject, objects_within, read_r_objects
from yearclass.files.text_table import LazyColumns, TextTable, name_key

_MOST_YEARS = 300


def read_r_tables(
    path: Path, wanted: Callable[[str], object] = lambda _: True
) -> dict[str, TextTable]:
    """The file's tables by name, those inside lists included."""
    found = objects_within(read_r_objects(path, wanted), _is_table)
    return {name: _table(item, f"{path}, {name or 'table'}") for name, item in found}


def _is_table(item: RObject) -> bool:
    if item.kind == "list":
        return "data.frame" in item.classes
    shape = item.attribute("dim").numbers
    return (
        len(shape) == 2
        and 0 < len(item.labels(1)) == shape[1]
        and shape.prod() == len(item.values) > 0
    )


def _table(item: RObject, origin: str) -> TextTable:
    if item.kind == "list":
        # A column that is itself a list or a matrix has no one value for each row.
        named = [
            (name, column)
            for name, column in item.items()
            if column.kind in ("number", "logical", "text")
            and column.attribute("dim").numbers[1:].prod() == 1
        ]
        count = len(named[0][1].values) if named else 0
        named = [(name, column) for name, column in named if len(column.values) == count]
        row_names = item.attribute("row.names").texts
        years = item.attribute("row.names").numbers
    else:
        count, row_names = len(item.values) // len(item.labels(1)), item.labels(0)
        span = item.attribute("tsp").numbers  # a time series' start, end and frequency
        years = span[0] + np.arange(count) if span[2:].tolist() == [1] else np.empty(0)
        named = [
            (name, RObject(item.kind, item.values[at * count : (at + 1) * count]))
            for at, name in enumerate(item.labels(1))
        ]
    if _named_by_year(row_names or list(map(as_text, years[:_MOST_YEARS].tolist())), named):
        named.insert(
            0, ("year", RObject("text", row_names) if row_names else RObject("number", years))
        )
    elif count and len(row_names) == count:
        named.insert(0, ("", RObject("text", row_names)))
    cells = LazyColumns(len(named), lambda at: _cells(named[at][1]))
    names = [" ".join(name.split()) for name, _ in named]
    return TextTable(origin, names, cells, range(1, count + 1), decimal=".")


def _named_by_year(row_names: list[str], named: list[tuple[str, RObject]]) -> bool:
    return (
        bool(named)
        and len(row_names) == len(named[0][1].values) < _MOST_YEARS
        and all(name_key(name) != "year" for name, _ in named)
        and row_names_are_years(row_names, LazyColumns(len(named), lambda at: _cells(named[at][1])))
    )


def _cells(column: RObject) -> Sequence[str]:
    if column.kind == "text":
        trimmed = {text: as_text(text) for text in set(column.values)}
        return [trimmed[text] for text in column.values]
    numbers = column.numbers
    if "integer64" in column.classes:
        whole = numbers.view(np.int64)
        numbers = np.where(whole == -(2**63), np.nan, whole)
    values, codes = np.unique(numbers, return_inverse=True)
    write = _writer(column)
    return np.array(["" if x != x else write(x) for x in values.tolist()], object)[codes].tolist()


def _writer(column: RObject) -> Callable[[float], str]:
    if "factor" in column.classes:
        levels: dict[float, str] = dict(enumerate(column.attribute("levels").texts, 1))
        return lambda code: levels.get(code, "").strip()
    if "Date" in column.classes:
        return lambda days: _moment(days * 86400, UTC).partition(" ")[0]
    if "POSIXct" in column.classes:
        zone: tzinfo = UTC
        with suppress(KeyError, ValueError, OSError):
            zone = ZoneInfo("".join(column.attribute("tzone").texts[:1]))
        return lambda seconds: _moment(seconds, zone)
    return (lambda value: "TRUE" if value else "FALSE") if column.kind == "logical" else as_text


def _moment(seconds: float, zone: tzinfo) -> str:
    try:
        return f"{datetime.fromtimestamp(seconds, zone):%Y-%m-%d %H:%M:%S}"
    except (OverflowError, ValueError, OSError):
        return as_text(seconds)
