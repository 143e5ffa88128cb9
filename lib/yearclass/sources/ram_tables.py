"""Finding the tables of a RAM Legacy release in CSV files, a workbook or an RData file."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import chain

from yearclass.config.sources import SourceSettings
from yearclass.errors import InputError
from yearclass.files.archives import SourceFile
from yearclass.files.r_binary import R_SUFFIXES
from yearclass.files.r_tables import read_r_tables
from yearclass.files.tabular import WORKBOOK_SUFFIXES, TableFile
from yearclass.files.text import damaged
from yearclass.files.text_table import TextTable
from yearclass.sources.passed_over import pass_over

# The tables that are read, and the columns that each must have.
_KEYS = {
    "timeseries": ("assessid", "tsid", "tsyear", "tsvalue"),
    "assessment": ("assessid", "stockid"),
    "assessmethod": ("methodshort",),
    "stock": ("stockid",),
    "taxonomy": ("scientificname",),
    "bioparams": ("assessid", "bioid", "biovalue"),
}
_REQUIRED = ("timeseries", "assessment")
# A long table is split over sheets such as timeseries.1 and timeseries.2.
TABLE_NAME = re.compile(rf"({'|'.join(_KEYS)})(?:[ ._-]?\d+)?", re.I)
_MODEL_FITS = re.compile(r"mdl|model.?fit", re.I)


@dataclass(frozen=True)
class Release:
    origin: str
    parts: dict[str, list[TextTable]]

    def lookup(self, table: str, key: str, columns: tuple[str, ...]) -> dict[str, dict[str, str]]:
        """Rows by their key, with "" for a cell or column that is missing."""
        return {
            name: dict(zip(columns, cells, strict=True))
            for part in self.parts.get(table, ())
            for name, *cells in zip(part.text(key), *map(part.optional_text, columns), strict=True)
        }


def read_release(files: list[SourceFile], settings: SourceSettings) -> Release:
    """A download holds the same tables in several forms. The quickest to read is used."""
    parts: dict[str, list[TextTable]] = {}

    def add(name: str, read: Callable[[], TextTable]) -> None:
        if not (part := TABLE_NAME.fullmatch(name.rpartition("$")[2].strip())):
            return
        kind = part[1].lower()
        try:
            table = read()
            for column in _KEYS[kind]:
                table.position(column)
        except InputError as error:
            if kind in _REQUIRED:
                raise
            pass_over(
                f"RAM's `{kind}` table was not read, so its stocks lack what it says. {error}"
            )
        else:
            parts.setdefault(kind, []).append(table)

    def opened(file: SourceFile) -> TableFile:
        return TableFile(file.path, settings, chain(*_KEYS.values()), any_code_page=True)

    plain = [file for file in files if file.suffix in (".csv", ".tsv", ".txt", ".parquet", ".rds")]
    series = [file for file in plain if re.fullmatch(r"timeseries(\W?\d+)?", file.stem, re.I)]
    if series:
        file = _one(list({file.path.parent: file for file in reversed(series)}.values()), settings)
        for other in plain:
            if (other.path.parent, other.suffix) == (file.path.parent, file.suffix):
                add(other.stem, partial(lambda it: opened(it).table(""), other))
    elif saved := [file for file in files if file.suffix in R_SUFFIXES]:
        file = _one(saved, settings)
        for name, table in read_r_tables(file.path, TABLE_NAME.fullmatch).items():
            add(name, partial(lambda it: it, table))
    else:
        file = _one([file for file in files if file.suffix in WORKBOOK_SUFFIXES], settings)
        book = opened(file)
        for sheet in book.names:
            add(sheet, partial(book.table, sheet))
    for required in _REQUIRED:
        if required not in parts:
            raise InputError(
                f"{settings.path}: RAM's `{required}` table is not there. Give the whole release: "
                "its folder, zip file, workbook or RData file. For an extract, use `format: table`."
            )
    for table in parts["timeseries"]:
        if table.short_rows:
            raise damaged(table.where(table.short_rows[0]), "the row has too few cells")
    return Release(file.origin, parts)


def _one(files: list[SourceFile], settings: SourceSettings) -> SourceFile:
    """Some releases add a copy in which gaps are filled from RAM's own model fits."""
    files = [file for file in files if not _MODEL_FITS.search(file.origin)] or files
    if not files:
        raise InputError(
            f"{settings.path}: no timeseries.csv, workbook or RData file is there. Correct `path`."
        )
    if len(files) > 1:
        raise InputError(
            f"{settings.path}: both {files[0].origin} and {files[1].origin} could be the RAM "
            "database. Point `path` at one, unzipping it first if need be."
        )
    return files[0]
