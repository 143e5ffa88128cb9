"""The cells of an xlsx workbook."""

import io
import unicodedata
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from yearclass.errors import InputError
from yearclass.files import limits
from yearclass.files.layout import Grid, Row
from yearclass.files.numbers import as_text
from yearclass.files.text import damaged


class Workbook:
    """Sheets are read one at a time, and only when asked for."""

    def __init__(self, content: bytes, path: Path) -> None:
        import openpyxl

        self.path = path
        with self._reading():
            unzipped = sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(content)).filelist)
            if unzipped > limits.UNZIPPED_BYTES:
                raise InputError(
                    f"{path}: unzips to more than the limit of "
                    f"{limits.UNZIPPED_BYTES // limits.MEGABYTE} MB. Save the sheet as CSV."
                )
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            self._sheets = {sheet.title: sheet for sheet in book.worksheets}

    @property
    def visible_sheets(self) -> list[str]:
        return [name for name, sheet in self._sheets.items() if sheet.sheet_state == "visible"]

    def grid(self, name: str, last_row: int | None = None) -> Grid:
        same = (title for title in self._sheets if title.strip().casefold() == name.casefold())
        title = name if name in self._sheets else next(same, None)
        if title is None:
            raise InputError(
                f"{self.path}: no sheet '{name}'. Set `sheet` to one of: {', '.join(self._sheets)}."
            )
        origin, sheet = f"{self.path}, sheet '{title}'", self._sheets[title]
        rows: list[Row] = []
        lines: list[int] = []
        cells = 0
        with self._reading():
            sheet.reset_dimensions()  # some programs declare a single column
            for line, values in enumerate(sheet.iter_rows(max_row=last_row, values_only=True), 1):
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

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            with warnings.catch_warnings(action="ignore"):  # they concern styles
                yield
        except InputError:
            raise
        except Exception as error:  # openpyxl passes on whatever its zip and XML parsers raise
            raise damaged(self.path, f"not a readable xlsx workbook ({error})") from None


def _cell(value: object) -> str:
    text = as_text(value)
    return text if text.isascii() else unicodedata.normalize("NFC", text)
