"""Published tables on disk: Parquet in the declared schema, with a CSV copy."""

from collections.abc import Collection
from pathlib import Path
from typing import BinaryIO

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
import pyarrow.parquet as pq

from yearclass.atomic import atomic
from yearclass.errors import InputError
from yearclass.tables.schema import FORMAT_VERSION, Schema

ARROW_TYPES = {
    "text": pa.string(),
    "integer": pa.int64(),
    "number": pa.float64(),
    "boolean": pa.bool_(),
}
VERSION_KEY = b"yearclass.format_version"
SIMULATED_KEY = b"yearclass.simulated"
CSV_CHUNK_ROWS = 65_536
FORMULA = r"^([=+\-@\t\r])"


def conform(frame: pd.DataFrame, schema: Schema) -> pa.Table:
    """The frame in the schema's column order and types."""
    declared = {column.name: ARROW_TYPES[column.kind] for column in schema.columns}
    undeclared = sorted(name for name in frame.columns if name not in declared)
    if undeclared and not schema.open:
        raise TypeError(f"table {schema.name} does not declare {undeclared}")
    columns = {}
    for name in (*declared, *undeclared):
        if name not in frame or frame[name].isna().all():
            columns[name] = pa.nulls(len(frame), declared.get(name, pa.string()))
        else:
            values = pa.array(frame[name], from_pandas=True)
            columns[name] = values.cast(declared.get(name, values.type))
    return pa.table(columns)


def in_order(table: pa.Table, schema: Schema) -> pa.Table:
    return table.sort_by([(name, "ascending") for name in schema.key]) if schema.key else table


def write_table(
    table: pd.DataFrame | pa.Table, schema: Schema, folder: Path, simulated: bool
) -> None:
    """Write NAME.parquet and NAME.csv, sorted by key. An Arrow table must already conform."""
    if isinstance(table, pd.DataFrame):
        table = conform(table, schema)
    table = in_order(table, schema)
    if simulated:
        # A CSV has nowhere else to say so.
        table = table.append_column("simulated", pa.repeat(True, len(table)))
    table = table.combine_chunks().replace_schema_metadata(
        {VERSION_KEY: str(FORMAT_VERSION), SIMULATED_KEY: str(simulated).lower()}
    )
    with atomic(folder / f"{schema.name}.parquet") as path:
        # Measurements seldom repeat, so a dictionary of them only costs time.
        repeating = [it.name for it in table.schema if not pa.types.is_floating(it.type)]
        pq.write_table(table, path, use_dictionary=repeating, write_page_checksum=True)
    with atomic(folder / f"{schema.name}.csv") as path, path.open("wb") as file:
        write_csv(table, file)


def read_table_file(
    path: Path, columns: list[str] | None = None, stocks: Collection[str] | None = None
) -> pa.Table:
    """A table, or only some columns and stocks of it without ever holding the rest."""
    try:
        file = pq.ParquetFile(path, page_checksum_verification=True)
        if stocks is None:
            table = file.read(columns)
        else:
            wanted = pa.array(list(stocks), pa.string())
            kept = [rows.filter(pc.is_in(rows["stock"], wanted)) for rows in file.iter_batches()]
            table = pa.Table.from_batches(kept, file.schema_arrow)
            table = table.select(columns or table.column_names)
    except (OSError, pa.ArrowInvalid) as error:
        raise InputError(f"{path} cannot be read ({error}). Delete it and run again.") from error
    version = int((table.schema.metadata or {}).get(VERSION_KEY, FORMAT_VERSION))
    if version > FORMAT_VERSION:
        raise InputError(f"{path} has format version {version}. Upgrade Yearclass to read it.")
    return table


def write_csv(table: pa.Table, file: BinaryIO) -> None:
    """CSV in which text that a spreadsheet would run as a formula starts with an apostrophe."""
    table = table.rename_columns(_defuse(pa.array(table.column_names, pa.string())).to_pylist())
    with pyarrow.csv.CSVWriter(file, table.schema) as writer:
        for rows in table.to_batches(CSV_CHUNK_ROWS):
            writer.write(pa.record_batch([_defuse(cells) for cells in rows.columns], table.schema))


def _defuse(cells: pa.Array) -> pa.Array:
    if not (pa.types.is_string(cells.type) or pa.types.is_large_string(cells.type)):
        return cells
    if not pc.any(pc.match_substring_regex(pc.unique(cells), FORMULA)).as_py():
        return cells
    return pc.replace_substring_regex(cells, FORMULA, r"'\1")
