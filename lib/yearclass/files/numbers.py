"""Numbers as people type them: decimal commas, thousands separators and marks for missing.

Ours, since locale libraries must be told the locale, which a file does not state.
"""

import math
import re
from collections.abc import Iterable, Sequence

MISSING = frozenset(
    {"", "na", "n/a", "n.a.", "#n/a", "#na", "<na>", "nan", "null", "\\n", "?"}
    | {".", "..", "...", "-", "--", "---", "–", "—", "−"}
)
# Words that stand for a missing number, but could be a category in a column of text.
_NO_NUMBER = MISSING | {"none", "nd", "n.d.", "n/d", "missing", "no data", "unknown"}


class Stored(str):
    """A number that its file holds as a number, so that its point is a decimal point."""

    __slots__ = ()


def as_text(value: object) -> str:
    """A cell of a workbook, Parquet file or R table."""
    if isinstance(value, float):
        if math.isnan(value):
            return ""
        return str(int(value)) if value.is_integer() and abs(value) < 1e15 else Stored(value)
    return "" if value is None else str(value).strip()


def _grammar(decimal: str, grouping: str) -> re.Pattern[str]:
    separator = rf"[{grouping} \u00a0\u202f\u2009'’]"
    whole = rf"(?:\d+|[1-9]\d{{0,2}}({separator})\d{{3}}(?:\1\d{{3}})*)"
    return re.compile(
        rf"[-+−–]?(?:{whole}(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][-+]?\d+)?", re.ASCII
    )


_GRAMMARS = {".": _grammar(".", ","), ",": _grammar(",", ".")}
_EITHER_WAY = re.compile(r"[-+−–]?[1-9]\d{0,2}[.,]\d{3}")


def is_missing(cell: str) -> bool:
    return cell.casefold() in _NO_NUMBER


def is_number(cell: str) -> bool:
    return any(grammar.fullmatch(cell) for grammar in _GRAMMARS.values())


def reads_either_way(cell: str) -> bool:
    """True of 1,234 and 1.234, whose mark may be decimal or may group thousands."""
    return not isinstance(cell, Stored) and _EITHER_WAY.fullmatch(cell) is not None


def shown_decimal(cells: Iterable[str]) -> str | None:
    """The decimal mark of the first cell that can be read in only one way."""
    for cell in cells:
        if ("." in cell or "," in cell) and not isinstance(cell, Stored):
            marks = [mark for mark, grammar in _GRAMMARS.items() if grammar.fullmatch(cell)]
            if len(marks) == 1:
                return marks[0]
    return None


def to_number(cell: str, decimal: str = ".") -> float:
    """The cell's value, NaN if it is marked missing, or a ValueError."""
    if isinstance(cell, Stored):
        value = float(cell)
    elif match := _GRAMMARS[decimal].fullmatch(cell):
        digits = cell.replace(match[1], "") if match[1] else cell
        value = float(digits.replace(",", ".").replace("−", "-").replace("–", "-"))
    elif is_missing(cell):
        return math.nan
    else:
        raise ValueError(cell)
    if math.isinf(value):
        raise ValueError(cell)
    return value


def looks_cut(cells: Sequence[str]) -> bool:
    """Whether a column's last number has fewer digits than all the others before their point."""
    *others, last = cells
    return last.isdigit() and all(
        is_number(cell) and len(last) < len(cell.partition(".")[0]) for cell in others if cell
    )
