"""Published tables on disk: Parquet in the declared schema, with a CSV copy."""

from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
import pyarrow.parquet as pq

from yearclass.errors import InputError
from yearclass.files.atomic import atomic
from yearclass.tables.schema import FORMAT_VERSION, Schema

ARROW_TYPES = {
    "text": pa.string(),
    "integer": pa.int64(),
    "number": pa.float64(),
    "boolean": pa.bool_(),
}
VERSION_KEY = b"yearclass.format_version"
SIMULATED_KEY = b"yearclass.simulated"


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


def write_table(frame: pd.DataFrame, schema: Schema, folder: Path, simulated: bool) -> None:
    """Write NAME.parquet and NAME.csv, sorted by the schema's key."""
    table = conform(frame, schema)
    if schema.key:
        table = table.sort_by([(name, "ascending") for name in schema.key])
    if simulated:
        # A CSV has nowhere else to say so.
        table = table.append_column("simulated", pa.repeat(True, len(table)))
    table = table.combine_chunks().replace_schema_metadata(
        {VERSION_KEY: str(FORMAT_VERSION), SIMULATED_KEY: str(simulated).lower()}
    )
    with atomic(folder / f"{schema.name}.parquet") as path:
        pq.write_table(table, path, write_page_checksum=True)
    with atomic(folder / f"{schema.name}.csv") as path:
        path.write_bytes(csv_bytes(table))


def read_table_file(path: Path) -> pa.Table:
    try:
        table = pq.ParquetFile(path, page_checksum_verification=True).read()
    except (OSError, pa.ArrowInvalid) as error:
        raise InputError(f"{path} cannot be read ({error}). Delete it and run again.") from error
    version = int((table.schema.metadata or {}).get(VERSION_KEY, FORMAT_VERSION))
    if version > FORMAT_VERSION:
        raise InputError(f"{path} has format version {version}. Upgrade Yearclass to read it.")
    return table


def csv_bytes(table: pa.Table) -> bytes:
    """CSV in which text that a spreadsheet would run as a formula starts with an apostrophe."""
    columns = [
        _defuse(column)
        if pa.types.is_string(column.type) or pa.types.is_large_string(column.type)
        else column
        for column in table.columns
    ]
    names = _defuse(pa.array(table.column_names, pa.string())).to_pylist()
    sink = pa.BufferOutputStream()
    pyarrow.csv.write_csv(pa.table(columns, names=names), sink)
    return sink.getvalue().to_pybytes()


def _defuse(cells: pa.Array) -> pa.Array:
    return pc.replace_substring_regex(cells, r"^([=+\-@\t\r])", r"'\1")
