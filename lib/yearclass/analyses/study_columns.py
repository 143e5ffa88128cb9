"""Finding a study's columns and years in its own table."""

from collections.abc import Iterable, Sequence

import numpy as np

from yearclass.arrays import Floats, Integers, Mask
from yearclass.errors import Declined, InputError, nearest
from yearclass.files.text_table import TextTable


def require_columns(table: TextTable, names: Iterable[str | None]) -> None:
    """Decline the study if a column is absent. `None` stands for a key that was left out."""
    for name in names:
        if name is not None and not table.has(name):
            detail = f"no column '{name}' among {table.listed_columns()}."
            raise Declined("missing_column", detail + nearest(name, table.columns))


def rows_by_year(
    table: TextTable, years: Integers, rows: Iterable[int], remedy: str
) -> dict[int, int]:
    """The one row, among `rows`, of each year."""
    found: dict[int, int] = {}
    for row in rows:
        if found.setdefault(int(years[row]), row) != row:
            raise InputError(f"{table.where(row)}: the year {years[row]} is repeated. {remedy}")
    return found


def values_in(values: Floats, rows: dict[int, int], years: Iterable[int]) -> Floats:
    """A column's value in each of these years, and NaN where there is no such row."""
    return np.array([values[rows[year]] if year in rows else np.nan for year in years])


def listed(labels: Sequence[int] | Integers, most: int = 12) -> str:
    shown = ", ".join(str(label) for label in labels[:most])
    return shown if len(labels) <= most else f"{shown} and {len(labels) - most} more"


def amounts(table: TextTable, name: str) -> Floats:
    """A column that cannot be negative."""
    values = table.numbers(name)
    refuse_any(table, values < 0, f"{name} is negative. Give it unlogged, and leave gaps empty.")
    return values


def refuse_any(table: TextTable, wrong: Mask, problem: str) -> None:
    if wrong.any():
        raise InputError(f"{table.where(int(np.argmax(wrong)))}: {problem}")
