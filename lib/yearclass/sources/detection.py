"""Telling a source's format from its files."""

import re

from yearclass.config.sources import Format, SourceSettings
from yearclass.errors import InputError
from yearclass.files.archives import SourceFile
from yearclass.files.r_binary import R_SUFFIXES
from yearclass.files.tabular import TABLE_SUFFIXES
from yearclass.files.text import decode, read_bytes, read_chunks
from yearclass.files.workbook import Workbook

_BY_NAME: dict[Format, re.Pattern[str]] = {
    "ss3": re.compile(r"\.sso$"),
    "asap": re.compile(r"\.rdat$"),
    "ram": re.compile(r"/(bioparams|tsmetrics)\.csv$"),
    "ices_taf": re.compile(r"/(output|report)/summary\.csv$|/natage\.csv$"),
    "sam": re.compile(r"/(tab1\.csv|sw\.dat|west\.txt)$"),
}
# Each pattern is sought in the top of a file, in lower case and without spaces or underscores.
_BY_CONTENT: dict[Format, re.Pattern[str]] = {
    "ss3": re.compile(r"\A#v3\.\d\d"),
    "asap": re.compile(r"^structure\(list\(", re.M),
    "ram": re.compile(r"\btsyear\b"),
    "ices_sag": re.compile(
        r"<assessment(xmlns|>)|^(?=.*\b(fishstock|stockkeylabel)\b).*\bassessmentyear\b", re.M
    ),
    "stocksmart": re.compile(
        r"^(?=.*\bmetric\b).*\bassessmentyear\b|^\W?assessmentyear\b.*\n(.*\n)?\W?parameter\b", re.M
    ),
    "sam": re.compile(r"r\(age\d+\)\W*low\W*high"),
}
_BY_R_COLUMN: dict[Format, tuple[bytes, ...]] = {
    "ram": (b"assessid",),
    "ices_sag": (b"fishstock", b"FishStock"),
    "stocksmart": (b"assessment_id", b"Assessmentid"),
}
_TOP = 8000  # bytes


def detect_format(files: list[SourceFile], settings: SourceSettings) -> Format:
    """By the names that a format gives its files, or else by the top of the first data file."""
    paths = [str(file.path).lower() for file in files]
    found = {name for name, pattern in _BY_NAME.items() if any(map(pattern.search, paths))}
    described = {file.stem for file in files if file.suffix == ".doc"}
    if any(file.suffix == ".dat" and file.stem in described for file in files):
        found.add("myers")
    if not found:
        first_of_kind = {file.suffix: file for file in reversed(files)}
        for suffix, file in first_of_kind.items():
            if suffix in (*TABLE_SUFFIXES, *R_SUFFIXES, ".xml") or len(files) == 1:
                found.update(filter(None, [_by_content(file)]))
    if len(found) > 1:
        raise InputError(
            f"{settings.path}: holds files of several formats ({', '.join(sorted(found))}). "
            "State `format`, with one source for each."
        )
    return found.pop() if found else "table"


def _by_content(file: SourceFile) -> Format | None:
    if file.suffix in R_SUFFIXES:
        return _by_r_column_names(file)
    content = next(read_chunks(file.path), b"")
    if file.suffix in (".xlsx", ".xlsm") and content.startswith(b"PK"):
        book = Workbook(read_bytes(file.path), file.path)
        if {"assessment", "bioparams"} <= {name.lower() for name in book.visible_sheets}:
            return "ram"
        rows = (row for name in book.visible_sheets[:3] for row in book.grid(name, 12).rows)
        top = "\n".join(",".join(row[:200]) for row in rows)
    else:
        try:
            top = decode(content[:_TOP], file.path, None, any_code_page=True)
        except InputError:
            return None  # not text; if it is no table either, the table reader says why
    top = re.sub(r"[ _]", "", top.lower())
    return next((name for name, pattern in _BY_CONTENT.items() if pattern.search(top)), None)


def _by_r_column_names(file: SourceFile) -> Format | None:
    """Searching the bytes costs far less than loading the tables."""
    tail = b""
    for chunk in read_chunks(file.path):
        window, tail = tail + chunk, chunk[-20:]
        for name, columns in _BY_R_COLUMN.items():
            if any(column in window for column in columns):
                return name
    return None
