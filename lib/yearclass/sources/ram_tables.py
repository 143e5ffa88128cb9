"""Finding the tables of a RAM Legacy release in CSV files, a workbook or an RData file."""

import re
from dataclasses import dataclass

from yearclass.config.sources import SourceSettings
from yearclass.errors import InputError
from yearclass.files.archives import SourceFile
from yearclass.files.layout import find_table
from yearclass.files.r_binary import read_r_tables
from yearclass.files.tabular import read_table
from yearclass.files.text import damaged, read_bytes
from yearclass.files.text_table import TextTable
from yearclass.files.workbook import Workbook

_NAMES = ("timeseries", "assessment", "assessmethod", "stock", "taxonomy", "bioparams")
# A long table is split over sheets such as timeseries.1 and timeseries.2.
_PART = re.compile(rf"({'|'.join(_NAMES)})(?:[ ._-]?\d+)?", re.I)
_KEYS = (
    *("assessid", "stockid", "tsid", "tsyear", "tsvalue", "bioid", "tsn", "scientificname"),
    "methodshort",
)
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
    csv_files = [file for file in files if file.suffix in (".csv", ".tsv", ".parquet")]
    series = [file for file in csv_files if re.fullmatch(r"timeseries(\W?\d+)?", file.stem, re.I)]
    if series:
        file = _one(list({file.path.parent: file for file in reversed(series)}.values()), settings)
        for other in csv_files:
            if other.path.parent == file.path.parent and (name := _PART.fullmatch(other.stem)):
                table = read_table(other.path, settings, _KEYS)
                parts.setdefault(name[1].lower(), []).append(table)
    elif saved := [file for file in files if file.suffix in (".rdata", ".rda")]:
        file = _one(saved, settings)
        parts = {name: [table] for name, table in read_r_tables(file.path, _NAMES).items()}
    else:
        file = _one([file for file in files if file.suffix in (".xlsx", ".xlsm")], settings)
        book = Workbook(read_bytes(file.path), file.path)
        for sheet in book.visible_sheets:
            if name := _PART.fullmatch(sheet.strip()):
                table = find_table(book.grid(sheet), _KEYS, settings.decimal)
                parts.setdefault(name[1].lower(), []).append(table)
    for required in ("timeseries", "assessment"):
        if required not in parts:
            raise InputError(
                f"{settings.path}: RAM's `{required}` table is not there. "
                "Give the whole release: its folder, zip file, workbook or RData file."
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
