"""Telling a source's format from its files."""

import re
from collections.abc import Iterator

from yearclass.config.sources import Format, SourceSettings
from yearclass.errors import InputError
from yearclass.files import kinds
from yearclass.files.archives import SourceFile, source_files
from yearclass.files.delimited import rough_rows
from yearclass.files.r_binary import R_SUFFIXES, as_saved
from yearclass.files.tabular import PAGE_SUFFIXES, TABLE_SUFFIXES, TableFile
from yearclass.files.text import decode, read_bytes, read_chunks
from yearclass.files.workbook import Workbook
from yearclass.sources.headings import candidates

_BY_NAME: dict[Format, re.Pattern[str]] = {
    "ss3": re.compile(r"\.sso(\.gz|\.bz2|\.xz)?$"),
    "asap": re.compile(r"\.rdat(\.gz|\.bz2|\.xz)?$"),
    "ram": re.compile(r"/(bioparams|tsmetrics)\.csv$"),
    "ices_taf": re.compile(r"/(output|report)/summary\.csv$|/natage\.csv$"),
    "sam": re.compile(r"/(tab1\.(csv|html?)|sw\.dat|west\.txt)$"),
}
# Each pattern is sought in the top of a file, in lower case and without spaces or underscores.
_BY_CONTENT: dict[Format, re.Pattern[str]] = {
    "ss3": re.compile(r"\A#v3\.\d\d"),
    "asap": re.compile(r"^structure\(list\(", re.M),
    "ram": re.compile(r"\btsyear\b"),
    # A scientist's own extract keeps SAG's names, but not the columns that say how it is filed.
    "ices_sag": re.compile(
        r"<assessment(xmlns|>)|^(?=.*\b(fishstock|stockkeylabel)\b)"
        r"(?=.*\b(recruitmentage|purpose|stocksize(description)?)\b).*\bassessmentyear\b",
        re.M,
    ),
    "stocksmart": re.compile(
        r"^(?=.*\bmetric\b).*\bassessmentyear\b|^\W?assessmentyear\b.*\n(.*\n)?\W?parameter\b", re.M
    ),
    "sam": re.compile(r"r\(age\d+\)\W*low\W*high"),
}
# A file is of a format if it has one name of each of these sets.
_BY_R_NAMES: dict[Format, tuple[str, ...]] = {
    "ram": ("timeseries", "tsyear", "assessid"),
    "ices_sag": (
        "fishstock FishStock StockKeyLabel",
        "AssessmentYear",
        "recruitment_age RecruitmentAge Purpose",
    ),
    "stocksmart": ("assessment_year AssessmentYear", "metric Metric"),
    "sam": ("sdrep", "logssb", "minAge"),
    "flr": ("FLQuant", "stock.n", "harvest.spwn"),
}
_TOP = 8000  # bytes
_MOST_TRIED = 20  # files of each kind


def format_of(settings: SourceSettings) -> Format:
    """As stated, or as it is detected when the source is read."""
    if settings.format or not settings.path:
        return settings.format or "table"
    with source_files(settings.path) as files:
        return detect_format(files, settings)


def detect_format(files: list[SourceFile], settings: SourceSettings) -> Format:
    """By the names that a format gives its files, or else by the first data file of each kind."""
    if settings.files:
        return "table"
    paths = [str(file.path).lower() for file in files]
    found = {name for name, pattern in _BY_NAME.items() if any(map(pattern.search, paths))}
    described = {file.stem for file in files if file.suffix == ".doc"}
    if any(file.suffix == ".dat" and file.stem in described for file in files):
        found.add("myers")
    if not found:
        found = set(_by_contents(files))
        if "table" in found and any(file.suffix in R_SUFFIXES for file in files):
            found -= {"flr", "sam"} - set(_by_contents(_without_r(files)))
        found.discard("table")
    if len(found) > 1:
        raise InputError(
            f"{settings.path}: holds files of several formats ({', '.join(sorted(found))}). "
            "State `format`, with one source for each."
        )
    return found.pop() if found else "table"


def _without_r(files: list[SourceFile]) -> list[SourceFile]:
    return [file for file in files if file.suffix not in R_SUFFIXES]


def _by_contents(files: list[SourceFile]) -> Iterator[Format]:
    by_suffix: dict[str, list[SourceFile]] = {}
    for file in files:
        if file.suffix in (*TABLE_SUFFIXES, *R_SUFFIXES, *PAGE_SUFFIXES, ".xml") or len(files) == 1:
            by_suffix.setdefault(file.suffix, []).append(file)
    for alike in by_suffix.values():
        for file in alike[:_MOST_TRIED]:
            try:
                found = _by_content(file)
            except InputError:
                continue  # if this file is needed, its reader says what is wrong with it
            if found:
                yield found
                break


def _by_content(file: SourceFile) -> Format | None:
    content = next(read_chunks(file.path), b"")
    kind = kinds.binary_kind(content)
    if kind == kinds.R_DATA:
        return _by_r_names(file)
    if kind in (kinds.ZIP, kinds.OFFICE):
        book = Workbook(read_bytes(file.path), file.path)
        names = {name.lower().partition(".")[0] for name in book.visible_sheets}
        if "assessment" in names and names & {"bioparams", "timeseries"}:
            return "ram"
        rows = (row for name in book.visible_sheets[:3] for row in book.grid(name, 12).rows)
        top = "\n".join(",".join(row[:200]) for row in rows)
    elif kind == kinds.PARQUET:
        from pyarrow import ArrowException, parquet

        try:
            top = ",".join(parquet.read_schema(file.path).names)
        except (ArrowException, OSError, ValueError):
            return None
    else:
        top = decode(content[:_TOP], file.path, None, any_code_page=True)
        if kinds.text_kind(top) == kinds.WEB_PAGE:
            page = TableFile(file.path, None, (), any_code_page=True)
            top = "\n".join(",".join(page.header(name)) for name in page.names)
    bare = re.sub(r"[ _]", "", top.lower())
    if found := next((name for name, it in _BY_CONTENT.items() if it.search(bare)), None):
        return found
    headers = (candidates(row, {}) for row in rough_rows(top, 12))
    return "table" if any({"year", "spawners"} <= roles.keys() for roles in headers) else None


def _by_r_names(file: SourceFile) -> Format | None:
    """Searching the bytes costs less than loading the objects."""
    lacking = {name: [words.split() for words in sets] for name, sets in _BY_R_NAMES.items()}
    first = tail = b""
    for chunk in read_chunks(file.path):
        first, window, tail = first or chunk[:6], tail + chunk, chunk[-30:]
        for name, sets in lacking.items():
            sets[:] = [it for it in sets if not any(as_saved(word, first) in window for word in it)]
            if not sets:
                return name
    return None
