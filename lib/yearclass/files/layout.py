"""Finding the table in a grid of cells: below the titles, above the notes and totals.

Ours, since table libraries must be told which rows to skip.
"""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from operator import itemgetter

from yearclass.errors import InputError
from yearclass.files.header_rows import Row, whole_header
from yearclass.files.numbers import is_missing, is_number
from yearclass.files.text import damaged
from yearclass.files.text_table import TextTable, name_key

HEADER_WITHIN = 100  # rows from the top
SUMMARY = re.compile(
    r"(?:(?:grand|arith\w*|geo\w*)\.?\s?)?(?:total|sum|mean|average|avg|median)s?[\d\s:.()–-]*",
    re.I,
)
_NOTE = re.compile(r"[*†©]+\s*[^\W\d]|(?:data )?(?:sources?|notes?|footnotes?|n\.?b\.?)\s*:", re.I)
_PROSE = re.compile(r"[^\W\d]{2}.*[\s:]|\s[^\W\d]{2}")


@dataclass(frozen=True)
class Grid:
    """The rows of a file or worksheet that are not empty, with each cell trimmed."""

    origin: str
    rows: list[Row]
    lines: list[int]
    delimiter: str | None = None
    ends_mid_line: bool = False


def find_header(rows: Sequence[Row], keys: Collection[str]) -> tuple[int, int]:
    """The header's position, and how many of the expected names it holds."""
    rows = rows[:HEADER_WITHIN]
    best, most = 0, (0, 0)
    for at, row in enumerate(rows):
        named = {name_key(cell.partition("(")[0]) for cell in row if not cell[:1].isdigit()}
        hits = len(named.intersection(keys))
        if not hits and most[0] > 1:
            break
        if hits and (hits, _filled(row)) > most and (hits > most[0] or most[1] == 1):
            best, most = at, (hits, _filled(row))
    if most[0]:
        return best, most[0]
    widths = [0 if _is_comment(row) else _filled(row) for row in rows]
    usual = sorted(widths)[len(widths) // 2] if widths else 0
    return next((at for at, width in enumerate(widths) if width > usual / 2), 0), 0


def find_table(
    grid: Grid,
    keys: Collection[str],
    decimal: str | None,
    *,
    long_rows: bool = False,
    unit_row: bool = False,
) -> TextTable:
    if not grid.rows:
        raise InputError(f"{grid.origin}: the file is empty. Fill it in, or take it out.")
    top, _ = find_header(grid.rows, keys)
    header, below = whole_header(grid.rows, top, keys)
    if below:
        every = [*grid.rows[: top + 1], *below, *grid.rows[top + 1 + len(below) :]]
        kept = [at for at, row in enumerate(every) if any(row)]
        grid = replace(grid, rows=[every[at] for at in kept], lines=[grid.lines[at] for at in kept])
    rows, lines = _body(grid, top)
    if not unit_row:
        _refuse_second_header(grid.origin, rows, lines)
    if _starts_with_row_numbers(header, rows):
        header = ("", *header)
    width = len(header)
    named = max(at for at, name in enumerate(header) if name) + 1
    unfinished = grid.ends_mid_line and bool(lines) and lines[-1] == grid.lines[-1]
    short, long = [], []
    for at, row in enumerate(rows):
        if len(row) == width:
            continue
        where = f"{grid.origin}, row {lines[at]}"
        if grid.delimiter and len(row) < named:
            if unfinished and at == len(rows) - 1:
                raise damaged(where, f"the last row has {len(row)} of {named} cells")
            if grid.delimiter == " ":
                raise InputError(
                    f"{where}: {len(row)} values under {named} headers. "
                    "Where spaces separate the columns, write NA for a missing value."
                )
            short.append(at)
        elif grid.delimiter and any(row[width:]):
            if not long_rows:
                raise InputError(
                    f"{where}: {len(row)} cells under {width} headers. Put quotes around any cell "
                    f"that holds {grid.delimiter!r}, or give every column a header."
                )
            long.append(at)
        rows[at] = row[:width] + ("",) * (width - len(row))
    return TextTable(
        grid.origin,
        [" ".join(name.split()) for name in header],
        [tuple(map(itemgetter(at), rows)) for at in range(width)],
        lines,
        decimal,
        grid.delimiter,
        skipped_rows=len(grid.rows) - top - 1 - len(rows),
        short_rows=tuple(short),
        long_rows=tuple(long),
        ends_mid_line=unfinished,
    )


def _body(grid: Grid, top: int) -> tuple[list[Row], list[int]]:
    header = grid.rows[top]
    end = _start_of_notes(grid, top) if _filled(header) > 1 else len(grid.rows)
    while end > top + 1 and (
        _is_footer(grid, end - 1, len(header))
        or any(_sums_up(grid.rows[end - 1], first) for first in grid.rows[top + 1 : top + 3])
    ):
        end -= 1
    kept = [
        at
        for at in range(top + 1, end)
        if (row := grid.rows[at]) != header and not (row[0][:1] in "#`" and _is_comment(row))
    ]
    return [grid.rows[at] for at in kept], [grid.lines[at] for at in kept]


def _start_of_notes(grid: Grid, top: int) -> int:
    """Below an empty row, lone words are notes, however short."""
    start = len(grid.rows)
    for at in range(len(grid.rows) - 1, top + 1, -1):
        if _filled(grid.rows[at]) > 1 or not any(map(str.isalpha, "".join(grid.rows[at])[:3])):
            break
        if grid.lines[at] > grid.lines[at - 1] + 1:
            start = at
    return start


def _filled(row: Row) -> int:
    return len(row) - row.count("")


def _is_comment(row: Row) -> bool:
    """`#12` and `#N/A` can begin a row of data."""
    return (
        row[0].startswith(("# ", "##", "```"))
        or row[0] == "#"
        or (row[0][:1], _filled(row)) == ("#", 1)
    )


def _is_footer(grid: Grid, at: int, width: int) -> bool:
    row, above = grid.rows[at], grid.rows[at - 1]
    label, *others = (cell for cell in row if cell)
    if is_number(label) or (row[0] and above[0].startswith(row[0])):
        return False  # the second is one more row of the same stock, whatever it is called
    if SUMMARY.fullmatch(label):
        return all(is_number(cell) or is_missing(cell) for cell in others)
    if _is_comment(row) or _NOTE.match(label):
        return not (len(row) == width and others and all(map(is_number, others)))
    set_apart = grid.lines[at] > grid.lines[at - 1] + 1 and len(row) != width
    return width > 1 and (not others or set_apart) and _PROSE.search(label[:200]) is not None


def _sums_up(row: Row, first: Row) -> bool:
    """Whether a word such as "Total" stands in a column of numbers, in whichever column."""
    pairs = zip(row, first, strict=False)
    return any(SUMMARY.fullmatch(cell) and is_number(usual) for cell, usual in pairs)


def _refuse_second_header(origin: str, rows: list[Row], lines: list[int]) -> None:
    """Passing over a row of units could hide that a column is not in the unit assumed."""
    if len(rows) < 2 or rows[0][0][:1] not in "([" or any(map(is_number, rows[0])):
        return
    labels = (cell for cell, below in zip(*rows[:2], strict=False) if is_number(below))
    if not all(map(is_missing, labels)):
        raise InputError(
            f"{origin}, row {lines[0]}: looks like a row of units or a second header. Delete it."
        )


def _starts_with_row_numbers(header: Row, rows: list[Row]) -> bool:
    """R's write.table numbers the rows, and gives that column no header."""
    return bool(rows) and all(
        len(row) == len(header) + 1 and row[0] == str(number) for number, row in enumerate(rows, 1)
    )
