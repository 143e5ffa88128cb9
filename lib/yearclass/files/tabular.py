"""Reading a table from text, a workbook, a web page, Parquet or an R file, as people save them."""

from collections.abc import Collection, Iterable, Sequence
from fnmatch import fnmatchcase
from functools import lru_cache
from itertools import chain
from pathlib import Path

from yearclass.config.base import TableOptions
from yearclass.errors import InputError
from yearclass.files import kinds, limits
from yearclass.files.delimited import split_text
from yearclass.files.header_rows import whole_header
from yearclass.files.html_tables import html_grids
from yearclass.files.layout import HEADER_WITHIN, Grid, find_header, find_table
from yearclass.files.numbers import as_text, is_number
from yearclass.files.r_tables import read_r_tables
from yearclass.files.text import damaged, decode_blocks, read_chunks
from yearclass.files.text_table import TextTable, name_key
from yearclass.files.workbook import Workbook

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
PAGE_SUFFIXES = (".html", ".htm")
TABLE_SUFFIXES = (".csv", ".tsv", ".tab", ".txt", ".dat", ".parquet", *WORKBOOK_SUFFIXES)


def read_table(
    path: str | Path, options: TableOptions | None = None, expect: Iterable[str] = ()
) -> TextTable:
    """The one table in a file, whose kind is told from its content.

    `expect` names columns that may be there. They help to find the delimiter, the header and the
    worksheet; one that is absent is not an error until it is asked for.
    """
    file = TableFile(Path(path), options, expect)
    return file.table(file.only_name())


class TableFile:
    """A file's tables by name: its sheets, R objects or HTML tables, or else the one called ""."""

    def __init__(
        self,
        path: Path,
        options: TableOptions | None,
        expect: Iterable[str],
        *,
        any_code_page: bool = False,
    ) -> None:
        self.path, self._keys = path, _keys(tuple(expect))
        self._decimal = options.decimal if options else None
        self._sheet = options.sheet if options else None
        self._book: Workbook | None = None
        self._held: dict[str, Grid] | dict[str, TextTable] = {}
        rest = read_chunks(path)
        first = next(rest, b"")
        chunks = chain([first], rest)
        self.kind = kinds.binary_kind(first)
        if self.kind in (kinds.ZIP, kinds.OFFICE):
            self._book = Workbook(b"".join(chunks), path)
        elif self.kind == kinds.PARQUET:
            self._held = {"": _parquet_grid(b"".join(chunks), path)}
        elif self.kind == kinds.R_DATA:
            self._held = read_r_tables(path)
        elif self.kind:
            raise kinds.foreign(path, self.kind, "a table")
        else:
            encoding = options.encoding if options else None
            blocks = decode_blocks(chunks, path, encoding, any_code_page=any_code_page)
            top = next(blocks, "")
            self.kind = kinds.text_kind(top)
            if self.kind == kinds.WEB_PAGE:
                self._held = html_grids(top + "".join(blocks), path)
            elif self.kind:
                raise kinds.foreign(path, self.kind, "a table")
            else:
                self._held = {"": split_text(top, blocks, str(path), self._keys)}
        self.names = self._book.visible_sheets if self._book else list(self._held)
        if not self.names:
            raise kinds.ForeignFile(f"{path}: is {self.kind} with no table in it. Correct `path`.")

    def chosen_names(self) -> list[str]:
        """Those that `sheet` gives by name or pattern, and without it all that are not hidden."""
        if not self._sheet or self.names == [""]:
            return self.names
        every, chosen = self._book.sheets if self._book else self.names, []
        for wanted in [self._sheet] if isinstance(self._sheet, str) else self._sheet:
            key = wanted.strip().casefold()
            found = (
                [name for name in every if name == wanted]
                or [name for name in every if name.strip().casefold() == key]
                or [name for name in self.names if fnmatchcase(name.strip().casefold(), key)]
            )
            if not found:
                raise InputError(
                    f"{self.path}: no sheet '{wanted}'. Set `sheet` to one of: {', '.join(every)}."
                )
            chosen += found
        return list(dict.fromkeys(chosen))

    def only_name(self) -> str:
        names = self.chosen_names()
        if len(names) > 1:
            fits = {name: self._fit(name) for name in names if self.header(name)}
            names = [name for name in fits if fits[name] == max(fits.values())] or names[:1]
        if len(names) != 1:
            raise InputError(
                f"{self.path}: cannot tell which sheet holds the table. "
                f"Set `sheet` to one of: {', '.join(names)}."
            )
        return names[0]

    def content(self, name: str, last_row: int | None = None) -> Grid | TextTable:
        """Every row, titles and notes included. An R table has no such rows."""
        return self._book.grid(name, last_row) if self._book else self._held[name]

    def table(self, name: str, *, long_rows: bool = False, unit_row: bool = False) -> TextTable:
        """Overlong rows and a row of units are errors, unless the caller sees to them."""
        found = self.content(name)
        if isinstance(found, TextTable):
            return found
        return find_table(found, self._keys, self._decimal, long_rows=long_rows, unit_row=unit_row)

    def origin(self, name: str) -> str:
        return self.content(name, HEADER_WITHIN).origin

    def header(self, name: str) -> Sequence[str]:
        """Enough to tell what a table is, without the errors that its rows may hold."""
        found = self.content(name, HEADER_WITHIN)
        if isinstance(found, TextTable):
            return found.columns
        top, _ = find_header(found.rows, self._keys)
        return whole_header(found.rows, top, self._keys)[0] if found.rows else ()

    def has_numbers(self, name: str) -> bool:
        """A sheet that only describes the columns has their names, but no numbers."""
        found = self.content(name, HEADER_WITHIN + 1)
        return isinstance(found, TextTable) or any(map(is_number, chain(*found.rows)))

    def _fit(self, name: str) -> tuple[int, bool]:
        """Two expected names make a sheet a candidate, even if another has more."""
        hits = sum(name_key(column.partition("(")[0]) in self._keys for column in self.header(name))
        return min(2, hits), self.has_numbers(name)


@lru_cache(maxsize=64)
def _keys(names: tuple[str, ...]) -> frozenset[str]:
    return frozenset(map(name_key, names)) - {""}


def _parquet_grid(content: bytes, path: Path) -> Grid:
    import pyarrow as pa
    from pyarrow import parquet

    try:
        file = parquet.ParquetFile(pa.BufferReader(content))
        if file.metadata.num_rows * file.metadata.num_columns > limits.SHEET_CELLS:
            raise InputError(
                f"{path}: more than the limit of {limits.SHEET_CELLS:,} cells. Split the file."
            )
        table = file.read(use_threads=False)
        columns = [_texts(column.to_pylist()) for column in table.columns]
        rows = [tuple(table.column_names), *zip(*columns, strict=True)]
    except (pa.ArrowException, OSError, ValueError) as error:
        raise damaged(path, f"not a readable Parquet file ({error})") from None
    lines = [line for line, row in enumerate(rows) if any(row)]
    return Grid(str(path), [rows[line] for line in lines], lines)


def _texts(values: Collection[object]) -> list[str]:
    """Each distinct text is stored once."""
    known: dict[str, str] = {}
    return [known.setdefault(text, text) for text in map(as_text, values)]
