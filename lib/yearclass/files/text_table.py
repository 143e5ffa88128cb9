"""A table whose cells stay text until a column is asked for as numbers.

Not a pandas frame: ids such as 007 must stay as typed, and an error must name the file's row.
"""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, lru_cache
from typing import Any

import numpy as np

from yearclass.arrays import Floats, Integers
from yearclass.errors import InputError, nearest
from yearclass.files.numbers import (
    MISSING,
    is_missing,
    is_number,
    reads_either_way,
    shown_decimal,
    to_number,
)

_PLAIN = re.compile(r"[0-9eE+.-]*")


@lru_cache(maxsize=4096)
def name_key(name: str) -> str:
    """What is left of a column name without its case and spacing."""
    return re.sub(r"[\s_.-]+", "", name.casefold().lstrip("#"))


class LazyColumns(Sequence[Sequence[str]]):
    """Each column is made when it is first asked for, since most of a wide table never are."""

    def __init__(self, count: int, make: Callable[[int], Sequence[str]]) -> None:
        self._places, self._make = range(count), cache(make)

    def __len__(self) -> int:
        return len(self._places)

    def __getitem__(self, at: Any) -> Any:
        return self._make(self._places[at])


@dataclass(frozen=True)
class TextTable:
    """Names match whatever their case or spacing. Rows count from 0, below the header."""

    origin: str  # the file, and the sheet if it has sheets
    columns: list[str]
    cells: Sequence[Sequence[str]]  # column by column, trimmed
    lines: Sequence[int]  # each row's number as an editor or spreadsheet shows it
    decimal: str | None = None
    delimiter: str | None = None
    skipped_rows: int = 0  # comments, notes and totals below the header
    short_rows: tuple[int, ...] = ()  # rows with fewer cells than the header, padded with blanks
    long_rows: tuple[int, ...] = ()
    ends_mid_line: bool = False
    whole: "TextTable | None" = field(default=None, repr=False)  # what `select` took it from

    def __len__(self) -> int:
        return len(self.lines)

    def has(self, name: str) -> bool:
        return name_key(name) in self._positions

    def first_of(self, *names: str) -> str | None:
        """The first of these names that the table has."""
        for name in names:
            if name_key(name) in self._positions:
                return name
        return None

    def where(self, row: int) -> str:
        return f"{self.origin}, row {self.lines[row]}"

    def select(self, rows: Sequence[int]) -> "TextTable":
        """Only these rows, which ascend. What the others hold is then no error."""
        if len(rows) == len(self):
            return self
        short, long = set(self.short_rows), set(self.long_rows)
        return replace(
            self,
            cells=LazyColumns(len(self.columns), lambda at: _picked(self.cells[at], rows)),
            lines=_picked(self.lines, rows),
            short_rows=tuple(at for at, row in enumerate(rows) if row in short),
            long_rows=tuple(at for at, row in enumerate(rows) if row in long),
            ends_mid_line=self.ends_mid_line and len(self) - 1 in rows[-1:],
            whole=self,
        )

    def text(self, name: str) -> list[str]:
        """The cells as typed. `NA` stays `NA`, since it may be an id."""
        return list(self.cells[self.position(name)])

    def optional_text(self, *names: str) -> list[str]:
        """The first of these columns that the table has, with "" for whatever is missing."""
        if (name := self.first_of(*names)) is None:
            return [""] * len(self)
        cells = self.cells[self.position(name)]
        missing = {cell for cell in set(cells) if cell.casefold() in MISSING}
        return ["" if cell in missing else cell for cell in cells]

    def numbers(self, name: str) -> Floats:
        """The column as floats, with NaN where it is blank or marked missing."""
        cells = self.cells[self.position(name)]
        joined = "".join(cells)
        decimal = self.decimal or self._decimal_of(name, cells, joined)
        if decimal == "." and _PLAIN.fullmatch(joined):
            with suppress(ValueError):
                filled = [cell or "nan" for cell in cells] if "" in cells else cells
                values = np.fromiter(map(float, filled), float, len(cells))
                if not np.isinf(values).any():
                    return values
        values = np.empty(len(cells))
        for row, cell in enumerate(cells):
            try:
                values[row] = to_number(cell, decimal)
            except ValueError:
                mark = f" with '{decimal}' as the decimal mark" if is_number(cell) else ""
                raise InputError(
                    f"{self.where(row)}: {name} is '{cell[:60]}', which is not a number{mark}. "
                    "Correct it, or leave the cell empty."
                ) from None
        return values

    def integers(self, name: str) -> Integers:
        """A column in which every row must have a whole number."""
        values = self.numbers(name)
        whole = (values == np.rint(values)) & (np.abs(values) < 2**53)
        if not whole.all():
            row = int(np.argmin(whole))
            raise InputError(
                f"{self.where(row)}: {name} is '{self.text(name)[row]}', but must be a whole "
                "number. Correct it, or delete the row."
            )
        return values.astype(np.int64)

    def position(self, name: str) -> int:
        found = self._positions.get(name_key(name))
        if not found:
            hint = nearest(name, self.columns, "Correct the header or the config.")
            raise InputError(
                f"{self.origin}: no column '{name}' among {self.listed_columns()}.{hint}"
            )
        found = [at for at in found if self.columns[at] == name] or found
        if any(self.cells[at] != self.cells[found[0]] for at in found[1:]):
            raise InputError(
                f"{self.origin}: columns {found[0] + 1} and {found[1] + 1} are both called "
                f"'{name}'. Rename or delete one."
            )
        return found[0]

    def listed_columns(self) -> str:
        shown = ", ".join(f"'{name[:40]}'" for name in self.columns[:20])
        return shown + (", ..." if len(self.columns) > 20 else "")

    @cached_property
    def _positions(self) -> dict[str, list[int]]:
        positions: dict[str, list[int]] = {}
        for at, name in enumerate(self.columns):
            positions.setdefault(name_key(name), []).append(at)
        return positions

    @cached_property
    def _shown_decimals(self) -> set[str]:
        numeric = (
            cells for cells in self.cells if all(is_number(c) or is_missing(c) for c in cells)
        )
        shown = {mark for cells in numeric if (mark := shown_decimal(cells))}
        return shown if shown or self.whole is None else self.whole._shown_decimals

    def _decimal_of(self, name: str, cells: Sequence[str], joined: str) -> str:
        """The mark that the column shows, else the table, else the delimiter."""
        if "." not in joined and "," not in joined:
            return "."
        if mark := shown_decimal(cells):
            return mark
        doubtful = [row for row, cell in enumerate(cells) if reads_either_way(cell)]
        if not doubtful:
            return "."
        if len(self._shown_decimals) == 1:
            return next(iter(self._shown_decimals))
        # Where the comma is decimal, spreadsheets do not separate cells with it.
        if self.delimiter == "," or (self.delimiter != ";" and "," not in joined):
            return "."
        raise InputError(
            f"{self.where(doubtful[0])}: {name} is '{cells[doubtful[0]]}', and nothing in the file "
            "shows whether that mark is decimal or separates thousands. "
            'State the decimal mark: `decimal: ","` or `decimal: "."`.'
        )


def _picked(column: Sequence[Any], rows: Sequence[int]) -> list[Any]:
    return list(map(column.__getitem__, rows))
