"""One Lowestoft (VPA) file: a title, three lines of ranges, a layout code, then bare numbers."""

import math
import re
from pathlib import Path

import numpy as np

from yearclass.errors import InputError
from yearclass.files.numbers import to_number
from yearclass.files.text import read_text
from yearclass.sources.biology import OLDEST_AGE, AtAge
from yearclass.sources.draft import LAST_YEAR

# By layout code: whether there is a row for each year, and a column for each age.
LAYOUTS = {1: (True, True), 2: (False, True), 3: (False, False), 5: (True, False)}

Line = tuple[int, list[str]]


def read_lowestoft(path: Path) -> AtAge:
    """The file's table. Lines 1 and 2 are skipped, since what they say is often wrong."""
    lines = _lines(path)
    if len(lines) < 4:
        raise InputError(
            f"{path}: not a whole Lowestoft file. After two title lines it needs the years, "
            "the ages, a layout code and the data."
        )
    years = _range(path, lines[0], "year", 1, LAST_YEAR)
    ages = _range(path, lines[1], "age", 0, OLDEST_AGE)
    number, (code, *_) = lines[2]
    if code not in map(str, LAYOUTS):
        raise InputError(
            f"{path}, line {number}: the layout code is '{code[:20]}'. It must be 1, 2, 3 or 5."
        )
    by_year, by_age = LAYOUTS[int(code)]
    rows, expected = lines[3:], len(years) if by_year else 1
    if len(rows) != expected:
        raise InputError(
            f"{path}: has {len(rows)} rows of data, where years {years[0]}-{years[-1]} and layout "
            f"{code} call for {expected}. It may be cut short: correct the rows or the header."
        )
    values = np.array([_row(path, row, len(ages) if by_age else 1) for row in rows])
    return AtAge(
        np.array(years) if by_year else None,
        np.array(ages),
        np.broadcast_to(values, (len(rows), len(ages))).copy(),
    )


def _lines(path: Path) -> list[Line]:
    """The fields of each line after the titles, without comments and blank lines."""
    texts = read_text(path).split("\n")
    lines = [(n, text.partition("#")[0].strip(' \t,;"')) for n, text in enumerate(texts[2:], 3)]
    lines = [(number, text) for number, text in lines if text]
    # A comma separates fields if it does so between the years. Otherwise it is a decimal mark.
    separator = r'[\s;,"]+' if lines and "," in lines[0][1] else r'[\s;"]+'
    for number, text in lines[3:]:
        if re.search(r"[,;]\s*[,;]", text):
            raise InputError(f"{path}, line {number}: a cell is empty. Write NA in it.")
    return [(number, re.split(separator, text)) for number, text in lines]


def _range(path: Path, line: Line, what: str, lowest: int, highest: int) -> range:
    number, fields = line
    if len(fields) >= 2 and all(re.fullmatch("[0-9]{1,4}", field) for field in fields[:2]):
        first, last = map(int, fields[:2])
        if lowest <= first <= last <= highest:
            return range(first, last + 1)
    raise InputError(
        f"{path}, line {number}: '{' '.join(fields)[:40]}' is not a first and last {what}. "
        "A Lowestoft file has two title lines, then the years, then the ages."
    )


def _row(path: Path, line: Line, width: int) -> list[float]:
    number, fields = line
    if len(fields) < width:
        raise InputError(
            f"{path}, line {number}: has {len(fields)} values for {width} ages. "
            "Complete the row, with NA where a value is missing."
        )
    values = []
    for field in fields[:width]:  # as in SAM, surplus columns are older ages that are not used
        try:
            values.append(to_number(field.replace(",", ".")))
        except ValueError:
            values.append(-math.inf)
        if values[-1] < 0 or values[-1] == math.inf:
            raise InputError(
                f"{path}, line {number}: '{field[:40]}' is not a number of 0 or more. "
                "Correct it, or write NA."
            )
    return values
