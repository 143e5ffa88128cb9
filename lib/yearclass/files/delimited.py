"""Text split into cells at commas, semicolons, tabs, bars or spaces.

The csv module splits it. Its Sniffer, like pandas', is misled by titles and decimal commas.
"""

import csv
import re
import sys
from collections.abc import Collection, Iterator
from itertools import chain

from yearclass.errors import InputError
from yearclass.files.layout import HEADER_WITHIN, Grid, Row, find_header

_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*\n', re.I)  # Excel's own hint
_LINE = re.compile(r".*\n|.+")
_END = "\0"  # a last line of our own, which only an open quote can swallow
_LONG_TABLE = 1000  # rows, beyond which the ids and units that repeat are stored only once
_SAMPLE = 200_000  # characters in which to look for the delimiter


def split_text(text: str, more: Iterator[str], origin: str, keys: Collection[str]) -> Grid:
    """`text` is the first block of whole lines, and `more` yields the others."""
    if declared := _DECLARED.match(text):
        delimiter, text = declared[1], text[declared.end() - 1 :]
    else:
        delimiter = _find_delimiter(text[:_SAMPLE], keys)
    rows: list[Row] = []
    lines: list[int] = []
    last = text

    def all_lines() -> Iterator[str]:
        nonlocal last
        for last in chain([text], more):
            yield from _lines(last, delimiter)
        yield _END

    reader = csv.reader(all_lines(), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            row = tuple(map(str.strip, cells))
            if line > _LONG_TABLE:
                row = tuple(map(sys.intern, row))
            if reader.line_num > line and _swallows_rows(row, delimiter):
                raise csv.Error
            if any(row):
                rows.append(row)
                lines.append(line)
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(
            f"{origin}, row {line}: a quotation mark is not closed, or a cell is too long. "
            "Correct that row."
        ) from None
    return Grid(origin, rows[:-1], lines[:-1], delimiter, ends_mid_line=not last.endswith("\n"))


def rough_rows(text: str, count: int) -> list[list[str]]:
    """The first lines, each split in two ways, for a guess at a file that need not be a table."""
    lines = text.replace('"', "").split("\n", count)[:count]
    return [re.split(marks, line) for line in lines for marks in (r"[,;\t|]", r"\s+")]


def _lines(text: str, delimiter: str) -> Iterator[str]:
    lines = map(re.Match.group, _LINE.finditer(text))
    return (" ".join(line.split()) + "\n" for line in lines) if delimiter == " " else lines


def _swallows_rows(row: Row, delimiter: str) -> bool:
    """Whether a cell of several lines holds rows of data rather than a note."""
    numbers = re.compile(rf"\n.*?\d{re.escape(delimiter)}-?\d")
    return any(_END in cell or numbers.search(cell) for cell in row)


def _find_delimiter(sample: str, keys: Collection[str]) -> str:
    present = [mark for mark in ";,\t|" if mark in sample]
    if len(present) == 1 and present[0] in sample.partition("\n")[0] and " " not in sample:
        return present[0]
    if not present and " " not in sample:
        return ","
    head = "\n".join(sample.split("\n", HEADER_WITHIN)[:HEADER_WITHIN])
    fits = {mark: _fit(head, mark, keys) for mark in present or ","}
    best = max(fits, key=fits.__getitem__)
    # Spaces separate columns only where nothing else will do: they also split "Brood Year".
    return best if all(fits[best]) or fits[best] >= _fit(head, " ", keys) else " "


def _fit(head: str, delimiter: str, keys: Collection[str]) -> tuple[int, bool]:
    """How many expected names this delimiter reveals, and whether it gives a regular table."""
    reader = csv.reader(_lines(head, delimiter), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = [tuple(cells) for cells in reader if any(cells)]
    except csv.Error:
        return 0, False
    if not rows:
        return 0, False
    top, hits = find_header(rows, keys)
    width, below = len(rows[top]), rows[top + 1 :]
    regular = width > 1 and 2 * sum(len(row) - width in (0, 1) for row in below) >= len(below)
    regular &= any(character.isalpha() for character in "".join(rows[top]))
    if delimiter == " " and not regular:
        return 0, False
    return hits, regular
