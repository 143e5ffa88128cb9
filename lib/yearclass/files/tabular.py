"""Reading a table from CSV, TSV, xlsx or Parquet, as people save them."""

from collections.abc import Collection, Iterable
from functools import lru_cache
from pathlib import Path

from yearclass.config.base import TableOptions
from yearclass.errors import InputError
from yearclass.files import limits
from yearclass.files.delimited import split_text
from yearclass.files.layout import HEADER_WITHIN, Grid, find_header, find_table
from yearclass.files.numbers import as_text
from yearclass.files.text import damaged, decode, read_bytes
from yearclass.files.text_table import TextTable, name_key
from yearclass.files.workbook import Workbook

TABLE_SUFFIXES = (
    ".csv",
    ".tsv",
    ".tab",
    ".txt",
    ".dat",
    ".xlsx",
    ".xlsm",
    ".xls",
    ".ods",
    ".parquet",
)


def read_table(
    path: str | Path,
    options: TableOptions | None = None,
    expect: Iterable[str] = (),
    *,
    long_rows: bool = False,
) -> TextTable:
    """The one table in a file, whose kind is told from its content.

    `expect` names columns that may be there. They help to find the delimiter, the header and the
    worksheet; one that is absent is not an error until it is asked for. A row with more cells
    than the header is an error, unless the caller sets `long_rows` and checks such rows itself.
    """
    keys = _keys(tuple(expect))
    decimal = options.decimal if options else None
    return find_table(read_grid(path, options, keys), keys, decimal, long_rows=long_rows)


def read_grid(path: str | Path, options: TableOptions | None, keys: Collection[str]) -> Grid:
    """Every row, titles and notes included. `keys` are expected names, as `name_key` gives them."""
    path = path if isinstance(path, Path) else Path(path)
    content = read_bytes(path)
    if content.startswith(b"\xd0\xcf\x11\xe0") or b"opendocument.spreadsheet" in content[:100]:
        raise InputError(
            f"{path}: an xls, ods or password-protected workbook. Save it as plain xlsx or CSV."
        )
    if content.startswith(b"PK\x03\x04"):
        book = Workbook(content, path)
        return book.grid(options.sheet if options and options.sheet else _find_sheet(book, keys))
    if content.startswith(b"PAR1\x15"):
        return _parquet_grid(content, path)
    return split_text(decode(content, path, options.encoding if options else None), str(path), keys)


@lru_cache(maxsize=64)
def _keys(names: tuple[str, ...]) -> frozenset[str]:
    return frozenset(map(name_key, names)) - {""}


def _find_sheet(book: Workbook, keys: Collection[str]) -> str:
    names = book.visible_sheets
    if len(names) > 1:
        heads = {name: book.grid(name, HEADER_WITHIN).rows for name in names}
        hits = {name: find_header(rows, keys)[1] for name, rows in heads.items() if rows}
        # Two expected names make a sheet a candidate, even if another has more.
        enough = min(2, max(hits.values(), default=0))
        names = [name for name in hits if hits[name] >= enough] or names[:1]
    if len(names) != 1:
        raise InputError(
            f"{book.path}: cannot tell which sheet holds the table. "
            f"Set `sheet` to one of: {', '.join(names)}."
        )
    return names[0]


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
        columns = [map(as_text, column.to_pylist()) for column in table.columns]
        rows = [tuple(table.column_names), *zip(*columns, strict=True)]
    except (pa.ArrowException, OSError, ValueError) as error:
        raise damaged(path, f"not a readable Parquet file ({error})") from None
    lines = [line for line, row in enumerate(rows) if any(row)]
    return Grid(str(path), [rows[line] for line in lines], lines)
