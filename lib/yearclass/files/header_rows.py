"""One name for each column, from a header that is spread over several rows or lacks its first."""

import re
from collections.abc import Collection, Sequence
from itertools import pairwise, takewhile

from yearclass.files.numbers import is_number
from yearclass.files.text_table import name_key

Row = tuple[str, ...]

_MOST_BELOW = 3  # rows that go on with a header
_AGE_OR_UNIT = re.compile(r"\d([.,]\d+)?|1(,?000)+|1e\+?\d+")
_ESTIMATE = re.compile(r"value|(point|best)?est(imate)?|median|mean|mid(point)?|50%")
_OVER_AGES = re.compile(r"(ages?|class(es)?|groups?|returns?|recruits?|by|at|total|brood|adult)*")
_YEAR = re.compile(r"1[89]\d\d|20\d\d")


def whole_header(rows: Sequence[Row], top: int, keys: Collection[str]) -> tuple[Row, list[Row]]:
    """The names, and what is left of the rows below them that gave a part of any."""
    header = rows[top]
    if top:  # an expected name may begin in the row above, as "Brood" does over "Year"
        header = tuple(
            f"{start} {name}" if start and name and name_key(start + name) in keys else name
            for start, name in zip(_padded(rows[top - 1], len(header)), header, strict=False)
        )
    following = rows[top + 1 : top + 1 + _MOST_BELOW]
    if below := list(takewhile(lambda row: _goes_on(header, row, keys), following)):
        return _with_labels(header, below, keys)
    if "year" in keys:
        header = _with_year(header, rows[top + 1 : top + 11])
    return header, []


def row_names_are_years(names: Sequence[str], columns: Sequence[Sequence[str]]) -> bool:
    """R numbers rows too, so they are years only where no column could be."""

    def are_years(cells: Sequence[str]) -> bool:
        return len(cells) > 1 and all(map(_YEAR.fullmatch, cells))

    rising = all(one < other for one, other in pairwise(names))
    return are_years(names) and rising and not any(map(are_years, columns))


def _with_year(header: Row, rows: Sequence[Row]) -> Row:
    """write.csv gives the row names an empty header, and write.table gives them none."""
    if rows and all(len(row) == len(header) + 1 and row[-1] for row in rows):
        others = header
    elif rows and not header[0]:
        others = header[1:]
    else:
        return header
    names, *columns = zip(*rows, strict=False)
    if "year" in map(name_key, others) or not row_names_are_years(names, columns):
        return header
    return ("year", *others)


def _padded(row: Row, width: int) -> Row:
    return (*row, *[""] * (width - len(row)))


def _goes_on(header: Row, row: Row, keys: Collection[str]) -> bool:
    """It has no value under the first or an expected name, and no number but an age or unit."""
    return all(_AGE_OR_UNIT.fullmatch(cell) or not is_number(cell) for cell in row) and any(
        label in ("", name) and (name_key(name) in keys or (not at and "year" in keys))
        if name
        else name_key(label) in keys
        for at, (name, label) in enumerate(zip(header, row, strict=False))
    )


def _with_labels(header: Row, below: list[Row], keys: Collection[str]) -> tuple[Row, list[Row]]:
    """A name over several columns, as of a merged cell, is shared out by the labels under it."""
    width = max(map(len, (header, *below)))
    names, rows = list(_padded(header, width)), [list(_padded(row, width)) for row in below]
    starts = [at for at, name in enumerate(names) if not at or name not in ("", names[at - 1])]
    for start, end in pairwise([*starts, width]):
        labels = next((row for row in rows if any(row[start + 1 : end])), None)
        if not names[start]:  # such as a year, which the upper row leaves out
            labels = next((row for row in rows if name_key(row[start]) in keys), None)
        if labels is None:
            continue
        title, own = names[start], labels[start:end]
        names[start:end] = _shared_out(title, own, keys) if own[0] else [title, *own[1:]]
        # The ages do not take the title, so its unit stays below them.
        unit = title.partition("(")[2].rstrip(")") if _is_over_ages(title, own) else ""
        for row in rows:
            row[start:end] = [unit if row is labels else it or row[start] for it in row[start:end]]
    if names == list(_padded(header, width)):
        return header, []
    return tuple(names), list(map(tuple, rows))


def _is_over_ages(title: str, labels: list[str]) -> bool:
    """Such as "Returns by age", but not "Harvest by age", whose ages are no brood's returns."""
    ages = sum(bool(re.search(r"\d", label)) and "%" not in label for label in labels)
    return ages > 1 and _OVER_AGES.fullmatch(name_key(title.partition("(")[0])) is not None


def _shared_out(title: str, labels: list[str], keys: Collection[str]) -> list[str]:
    """Only the estimate, or else the total, keeps the name. A bound must never stand for it."""
    words = list(map(name_key, labels))
    whole = [it for it in words if _ESTIMATE.fullmatch(it)] or [it for it in words if it == "total"]
    of_ages = _is_over_ages(title, labels)
    return [
        label
        if not label or word in keys or of_ages
        else title
        if whole == [word]
        else f"{title} {label}".strip()
        for label, word in zip(labels, words, strict=True)
    ]
