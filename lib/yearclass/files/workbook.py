"""The cells of a workbook.

openpyxl reads xlsx, since it streams a large sheet and shows cells such as #DIV/0!, which calamine
reads as blank. Calamine reads xls, xlsb and ods.
"""

import io
import sys
import unicodedata
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from yearclass.errors import InputError
from yearclass.files import limits
from yearclass.files.header_rows import Row
from yearclass.files.kinds import foreign
from yearclass.files.layout import Grid
from yearclass.files.numbers import Stored, as_text
from yearclass.files.text import damaged

_OFFICE_STREAMS = {"EncryptedPackage": "protected by a password", "WordDocument": "a Word document"}


class Workbook:
    """Sheets are read one at a time, and only when asked for."""

    def __init__(self, content: bytes, path: Path) -> None:
        self.path = path
        self._book: Any
        with self._reading():
            self._is_xlsx = self._holds_xlsx(content)
            if self._is_xlsx:
                from openpyxl import load_workbook

                self._book = load_workbook(io.BytesIO(content), read_only=True, data_only=True)
                shown = {it.title: it.sheet_state == "visible" for it in self._book.worksheets}
            else:
                from python_calamine import CalamineWorkbook, SheetVisibleEnum

                self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
                sheets = self._book.sheets_metadata
                shown = {it.name: it.visible == SheetVisibleEnum.Visible for it in sheets}
        self.sheets = list(shown)
        self.visible_sheets = [name for name in shown if shown[name]]

    def grid(self, name: str, last_row: int | None = None) -> Grid:
        origin = f"{self.path}, sheet '{name}'"
        rows: list[Row] = []
        lines: list[int] = []
        cells = 0
        with self._reading():
            for line, values in enumerate(self._rows(name, last_row), 1):
                cells += len(values) + 1
                if cells > limits.SHEET_CELLS:
                    raise InputError(
                        f"{origin}: more than the limit of {limits.SHEET_CELLS:,} cells. "
                        "Delete the rows and columns that are not needed."
                    )
                if any(row := tuple(map(_cell, values))):
                    rows.append(row)
                    lines.append(line)
        return Grid(origin, rows, lines)

    def _rows(self, name: str, last_row: int | None) -> Iterable[Sequence[object]]:
        if not self._is_xlsx:
            return self._book.get_sheet_by_name(name).to_python(False, last_row)
        sheet = self._book[name]
        sheet.reset_dimensions()  # some programs declare a single column
        return sheet.iter_rows(max_row=last_row, values_only=True)

    def _holds_xlsx(self, content: bytes) -> bool:
        """Refuse the other files that share a workbook's container."""
        if not content.startswith(b"PK"):
            for stream, kind in _OFFICE_STREAMS.items():
                if stream.encode("utf-16-le") in content:
                    raise foreign(self.path, kind, "a readable workbook")
            return False
        parts = zipfile.ZipFile(io.BytesIO(content)).filelist
        if sum(part.file_size for part in parts) > limits.UNZIPPED_BYTES:
            raise InputError(
                f"{self.path}: unzips to more than the limit of "
                f"{limits.UNZIPPED_BYTES // limits.MEGABYTE} MB. Save the sheet as CSV."
            )
        names = {part.filename.replace("\\", "/").lower() for part in parts}
        if "xl/workbook.bin" in names or ("content.xml" in names and b".text" not in content[:100]):
            return False
        if not any(name.startswith("xl/") for name in names):
            raise foreign(self.path, "a zip file or a document", "a workbook")
        return True

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            with warnings.catch_warnings(action="ignore"):  # they concern styles
                yield
        except (InputError, ImportError, KeyboardInterrupt, SystemExit, MemoryError):
            raise
        except BaseException as error:  # whatever their parsers raise, a panic in Rust included
            if "password" in str(error).lower():
                raise foreign(self.path, "protected by a password", "a readable workbook") from None
            raise damaged(self.path, f"not a readable workbook ({error})") from None


def _cell(value: object) -> str:
    text = as_text(value)
    if isinstance(text, Stored):
        return text
    return sys.intern(text if text.isascii() else unicodedata.normalize("NFC", text))
