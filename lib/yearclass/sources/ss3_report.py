"""The tables and single values of a Stock Synthesis Report.sso."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from yearclass.arrays import Floats
from yearclass.errors import InputError
from yearclass.files.text import damaged

_LINE = re.compile(r"(.*)\n")
_WHOLE = re.compile(r"-?\d{1,9}")
_SUMMARY_ROWS = ("S/Rcurve", "Virg", "Init")
# What C prints where a model, often only its forecast, has run into trouble.
_NO_NUMBER = re.compile(r"[_-]|NA|-?(nan(\(ind\))?|inf|1\.#\w+([-+]\d+)?)", re.I)


@dataclass(frozen=True)
class Section:
    origin: str
    columns: list[str]
    rows: list[list[str]]
    lines: list[int]
    is_closed: bool  # false if the file ends within it

    def where(self, wanted: list[bool]) -> "Section":
        kept = [at for at, keep in enumerate(wanted) if keep]
        rows, lines = [self.rows[at] for at in kept], [self.lines[at] for at in kept]
        return Section(self.origin, self.columns, rows, lines, self.is_closed)

    def text(self, column: int | str) -> list[str]:
        at = self.columns.index(column) if isinstance(column, str) else column
        for row, line in zip(self.rows, self.lines, strict=True):
            if len(row) <= at:
                raise damaged(f"{self.origin}, line {line}", "the row is incomplete")
        return [row[at] for row in self.rows]

    def numbers(self, column: int | str) -> Floats:
        values = np.full(len(self.rows), np.nan)
        for at, cell in enumerate(self.text(column)):
            values[at] = number(cell)
            if np.isnan(values[at]) and not _NO_NUMBER.fullmatch(cell):
                raise damaged(
                    f"{self.origin}, line {self.lines[at]}", f"'{cell[:30]}' is no number"
                )
        return values

    def optional(self, *names: str) -> Floats | None:
        """The first of these columns that is there and can be read."""
        try:
            return next((self.numbers(name) for name in names if name in self.columns), None)
        except InputError:
            return None


def number(cell: str) -> float:
    try:
        value = float(cell)
    except ValueError:
        return np.nan
    return value if np.isfinite(value) else np.nan


@dataclass(frozen=True)
class Report:
    text: str
    path: Path

    def section(self, header: re.Pattern[str], name: str) -> Section | None:
        """The rows that begin with a whole number, below the header whose columns are captured."""
        if not (found := header.search(self.text)):
            return None
        columns = found[1].split()
        rows: list[list[str]] = []
        lines: list[int] = []
        at = self.text.count("\n", 0, found.end()) + 1
        start = self.text.find("\n", found.end()) + 1 or len(self.text)
        while line := _LINE.match(self.text, start):
            at, start = at + 1, line.end()
            cells = line[1].split(maxsplit=len(columns))[: len(columns)]
            if cells and _WHOLE.fullmatch(cells[0]):
                rows.append(cells)
                lines.append(at)
            elif rows or (cells and cells[0] not in _SUMMARY_ROWS):
                break
        closed = bool(line) or self.text[start:].strip().isalpha()
        return Section(f"{self.path}, {name}", columns, rows, lines, closed)

    def values(self, label: str) -> list[float]:
        """The numbers that follow a label at the start of a line."""
        found = re.search(rf"\n *{label}:? +([^#\n]*)", self.text)
        return [number(cell) for cell in found[1].split()] if found else []

    def value(self, label: str) -> float:
        return next(iter(self.values(label)), np.nan)

    def by_year(self, label: str) -> dict[int, float]:
        """A derived quantity, such as Recr_1990."""
        found = re.findall(rf"\n *{label}_(\d{{1,4}}) +(\S+)", self.text)
        return {int(year): number(cell) for year, cell in reversed(found)}
