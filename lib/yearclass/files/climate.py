"""Yearly and monthly series as agencies publish them: by row or column, with a header or none."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from yearclass.arrays import Floats, Integers, Mask
from yearclass.config.base import TableOptions
from yearclass.config.months import MONTHS, month_number
from yearclass.errors import InputError
from yearclass.files.dates import read_dates
from yearclass.files.layout import Grid, Row, find_table
from yearclass.files.numbers import is_missing, is_number
from yearclass.files.tabular import TableFile
from yearclass.files.text_table import TextTable, name_key

YEAR = ("year", "yr", "year_class", "brood_year", "by")
MONTH, DATE = ("month", "mon", "mo"), ("date", "time", "year_month")
UNNAMED = "value"  # the column of a file that has no header
HEADERS = {2: ("year", UNNAMED), 3: ("year", "month", UNNAMED), 13: ("year", *MONTHS)}
FAR_SDS = 4

_YEAR = re.compile(r"(?:1\d|2[01])\d\d(?:[.,]0*)?|[12]\.\d{3}0*[eE]\+0*3")
_YEAR_MONTH = re.compile(r"(\d{4})[-/m]?(\d\d)|(\d{4})[-/](\d)", re.I)
_NINES = re.compile(r"-?(?:9{2,}(?:\.9+)?|9\.99+)|-9\.9")
_RUN_TOGETHER = re.compile(r"(\.\d+)(?=-\d)")  # a fixed width leaves no space before -99.99


@dataclass(frozen=True)
class Readings:
    """One series. Its values are by stock, or under None if they serve every stock."""

    values: dict[str | None, dict[tuple[int, int], float]]  # by year and month, 0 for a whole year
    monthly: bool
    codes: list[float]  # the numbers that were taken to mean missing


class ClimateTable:
    """`unnamed` is true of a file that holds one series and does not say what it is."""

    def __init__(self, path: Path, options: TableOptions, names: Iterable[str]) -> None:
        keys = [*YEAR, *MONTH, *DATE, *MONTHS, "stock", *names]
        file = TableFile(path, options, keys)
        sheet = file.only_name()
        content = file.content(sheet)
        self._stated: list[float] = []
        plain = self._with_header(content) if isinstance(content, Grid) else None
        self.table = find_table(plain, {"year"}, options.decimal) if plain else file.table(sheet)
        self._months = _month_columns(self.table)
        self.unnamed = bool(self._months or plain)
        labels = {name_key(name) for name in (*YEAR, *MONTH, *DATE, "stock", "")}
        self.series = [name for name in self.table.columns if name_key(name) not in labels]

    def read(
        self,
        column: str | None,
        *,
        missing: Collection[float] | None = None,
        by_month: bool = False,
        date_order: str | None = None,
    ) -> Readings:
        """A column, or with None the unnamed series. Without `missing`, codes are detected."""
        table = self.table
        stocks: Sequence[str | None]
        stocks = table.text("stock") if table.has("stock") else [None] * len(table)
        if "" in stocks:
            where = table.where(table.text("stock").index(""))
            raise InputError(f"{where}: the stock is blank. Name it, or delete the row.")
        if column is None and self._months:
            values = np.column_stack([table.numbers(name) for name in self._months.values()])
            years, months = self._years(), np.array([list(self._months)])
        else:
            values = table.numbers(column or UNNAMED)[:, None]
            years, months = self._times(stocks, by_month, date_order)
        months = np.broadcast_to(months, values.shape)
        coded = _codes(values) | np.isin(values, self._stated)
        coded = coded if missing is None else np.isin(values, list(missing))
        found: dict[str | None, dict[tuple[int, int], float]] = {}
        for row, place in np.argwhere(~(coded | np.isnan(values))).tolist():
            year, month, value = int(years[row]), int(months[row, place]), values[row, place]
            if found.setdefault(stocks[row], {}).setdefault((year, month), value) != value:
                when, each = (f"{MONTHS[month - 1]} {year}", "month") if month else (year, "year")
                raise InputError(
                    f"{table.where(row)}: a second value of {column or 'the series'} for {when}. "
                    f"Keep one for each {each}, or add a `stock` column if they belong to "
                    "different stocks."
                )
        return Readings(found, bool(months.any()), np.unique(values[coded]).tolist())

    def _years(self) -> Integers:
        return self.table.integers(self.table.first_of(*YEAR) or "year")

    def _times(
        self, stocks: Sequence[str | None], by_month: bool, order: str | None
    ) -> tuple[Integers, Integers]:
        """Each row's year, and as a column its month."""
        table, month, date = self.table, self.table.first_of(*MONTH), self.table.first_of(*DATE)
        if (dated := date or month) and not table.first_of(*YEAR):
            years, months = _dated(table, dated, order)
        else:
            years, months = self._years(), np.zeros(len(table), np.int64)
            if by_month or len(set(zip(stocks, years.tolist(), strict=True))) < len(table):
                months = _months(table, month) if month else months
                months = _dated(table, date, order)[1] if date and not month else months
        # With one row a year, a month only says when it was measured.
        yearly = len(set(zip(stocks, years.tolist(), strict=True))) == len(table) and not by_month
        return years, months[:, None] * (not yearly)

    def _with_header(self, grid: Grid) -> Grid | None:
        """The block of years under a header of ours, if it has none or has a column a month."""
        split = [_cells(row, grid.delimiter) for row in grid.rows]
        spaced = grid.delimiter == " " or any(
            cells != row and _YEAR.fullmatch(cells[0]) and len(cells) > len(row)
            for cells, row in zip(split, grid.rows, strict=True)
        )
        spaced |= any(re.match(r"\d{4}\s+[-\d]", row[0]) for row in grid.rows)
        rows = split if spaced else grid.rows
        dated = [at for at, row in enumerate(rows) if _YEAR.fullmatch(row[0])]
        if not dated:
            return None
        width = Counter(_width(rows[at]) for at in dated).most_common(1)[0][0]
        # A title or a note may begin with a year too.
        dated = [at for at in dated if _width(rows[at]) == width or _all_numbers(rows[at])]
        if width > 3 and _width(rows[dated[0]]) == 2:
            dated = dated[1:]  # NOAA PSL's files begin with their first and last years
        first, last = dated[0], dated[-1]
        above = [row for row in rows[:first] if any(map(str.isalpha, "".join(row)))]
        header = _header(above, width, spaced)
        if header is None or (header == HEADERS[3] and not _cycles(rows[at] for at in dated)):
            if above or first:
                return None
            raise InputError(
                f"{grid.origin}: it has {width} columns and no header. Add one, with `year` and "
                "the name of each series."
            )
        if len(header) > 3:
            rows = [*rows[:last], rows[last] + ("",) * (len(header) - len(rows[last]))]
            after = split[last + 1 : last + 2]
            if after and len(after[0]) == 1 and re.fullmatch(r"-?\d+\.?\d*", after[0][0]):
                self._stated = [float(after[0][0])]  # and end with their code for missing
        kept = [at for at in range(first, last + 1) if rows[at] not in above[-1:]]
        return replace(
            grid,
            rows=[header, *(rows[at] for at in kept)],
            lines=[grid.lines[first] - 1, *(grid.lines[at] for at in kept)],
            delimiter=" " if spaced else grid.delimiter,
        )


def _cells(row: Row, delimiter: str | None) -> Row:
    text = (delimiter or " ").join(row).strip(delimiter)
    return tuple(_RUN_TOGETHER.sub(r"\1 ", text).split()) or row


def _width(row: Row) -> int:
    return max(at for at, cell in enumerate(row) if cell) + 1


def _all_numbers(row: Row) -> bool:
    return all(is_number(cell) or is_missing(cell) for cell in row)


def _cycles(rows: Iterable[Row]) -> bool:
    """Whether the second cells are months, rather than a second series."""
    seconds = {cell.replace(",", ".") for row in rows for cell in row[1:2]}
    try:
        return {float(cell) for cell in seconds} <= set(range(1, 13))
    except ValueError:
        return all(map(month_number, seconds))


def _header(above: Sequence[Row], width: int, spaced: bool) -> Row | None:
    """None if the file has an ordinary header."""
    for row in reversed(above):
        named = [at for at, cell in enumerate(row) if not is_number(cell) and month_number(cell)]
        if len(named) == 12:
            before = [cell for cell in row[: named[0]] if cell.strip("#")]
            return ("year", *row[named[0] :]) if len(before) <= 1 else None
    for row in above:
        headed = name_key(row[0]) in {name_key(name) for name in (*YEAR, *DATE)}
        comment = row[0].startswith("#") and not headed
        if _width(row) == width and not comment and (headed or not spaced):
            return None
    return HEADERS.get(width)


def _month_columns(table: TextTable) -> dict[int, str]:
    months = {month: name for name in table.columns if (month := month_number(name))}
    if len(months) < (12 if any(map(is_number, months.values())) else 3):
        return {}
    if list(months) != sorted(months):
        raise InputError(
            f"{table.origin}: its months run {', '.join(months.values())}, so a row may span two "
            "years. Give each calendar year a row, from January to December."
        )
    return months


def _months(table: TextTable, name: str) -> Integers:
    cells = table.text(name)
    months = [month_number(cell) for cell in cells]
    if None in months:
        row = months.index(None)
        raise InputError(
            f"{table.where(row)}: {name} is '{cells[row][:60]}', which is not a month. "
            "Write 1 to 12, or its English name."
        )
    return np.array(months, dtype=np.int64)


def _dated(table: TextTable, name: str, order: str | None) -> tuple[Integers, Integers]:
    cells = table.text(name)
    if all(short := [_YEAR_MONTH.fullmatch(cell) for cell in cells]):
        parts = [[int(part) for part in it.groups() if part] for it in short if it]
        if all(1 <= month <= 12 for _, month in parts):
            years, months = np.reshape(parts, (-1, 2)).T
            return years, months
    days = read_dates(table, name, order)
    if np.isnan(days).any():
        where = table.where(int(np.isnan(days).argmax()))
        raise InputError(f"{where}: the {name} is blank. Give it, or delete the row.")
    count = days.astype("datetime64[D]").astype("datetime64[M]").astype(np.int64)
    return 1970 + count // 12, 1 + count % 12


def _codes(values: Floats) -> Mask:
    """A run of nines, such as -99.9 or 9999, that lies well outside the other values."""
    coded = np.abs(values) >= 1e20
    nines = [it for it in np.unique(values) if _NINES.fullmatch(f"{it:.7g}")]
    others = values[np.isfinite(values) & ~coded & ~np.isin(values, nines)]
    for value in nines:
        if not len(others):
            far = True
        else:
            outside = not others.min() <= value <= others.max()
            far = outside and abs(value - others.mean()) > FAR_SDS * others.std()
            far |= value < 0 <= others.min()
        coded |= far & (values == value)
    return coded
