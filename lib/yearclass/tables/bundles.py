"""Cached steps: each job writes one zip of Parquet tables, whole or not at all."""

import hashlib
import zipfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from yearclass.atomic import atomic
from yearclass.errors import InputError
from yearclass.tables.schema import Schema
from yearclass.tables.storage import conform


def write_bundle(
    path: Path, tables: Mapping[str, pd.DataFrame | pa.Table], schemas: Iterable[Schema] = ()
) -> str:
    """Write the tables, and return a digest that is the same whenever they are.

    A table with a schema is conformed to it, and written even if it has no rows.
    """
    arrow = {
        schema.name: conform(tables.get(schema.name, pd.DataFrame()), schema) for schema in schemas
    }
    for name in tables.keys() - arrow.keys():
        table = tables[name]
        ready = isinstance(table, pa.Table)
        arrow[name] = table if ready else pa.Table.from_pandas(table, preserve_index=False)
    with atomic(path) as partial, zipfile.ZipFile(partial, "w") as bundle:
        for name in sorted(arrow):
            sink = pa.BufferOutputStream()
            pq.write_table(arrow[name].combine_chunks().replace_schema_metadata(), sink)
            # A bare ZipInfo has a fixed date.
            bundle.writestr(zipfile.ZipInfo(f"{name}.parquet"), sink.getvalue().to_pybytes())
    return hashlib.sha256(path.read_bytes()).hexdigest()


def read_bundles(paths: Iterable[Path]) -> dict[str, pd.DataFrame]:
    """Each table of the bundles, with its rows from all of them."""
    return {name: table.to_pandas() for name, table in join_bundles(paths).items()}


def join_bundles(paths: Iterable[Path], only: str | None = None) -> dict[str, pa.Table]:
    """As `read_bundles`, or only one table, but left in Arrow, which needs no second copy."""
    pieces: dict[str, list[pa.Table]] = {}
    for path in paths:
        try:
            with zipfile.ZipFile(path) as bundle:
                for name in bundle.namelist():
                    if only and name != f"{only}.parquet":
                        continue
                    table = pq.ParquetFile(pa.BufferReader(bundle.read(name))).read()
                    pieces.setdefault(name.removesuffix(".parquet"), []).append(table)
        except (zipfile.BadZipFile, pa.ArrowInvalid) as error:
            raise InputError(f"{path} is damaged. Delete it and run again.") from error
    return {
        name: pa.concat_tables(parts, promote_options="permissive")
        for name, parts in pieces.items()
    }


class Bundles(Mapping[str, pd.DataFrame]):
    """As `read_bundles`, but a table is read only if it is asked for: some are large."""

    def __init__(self, paths: Sequence[Path]) -> None:
        self._paths = paths
        self._tables: dict[str, pd.DataFrame | None] = {}
        for path in paths:
            with zipfile.ZipFile(path) as bundle:
                self._tables |= dict.fromkeys(Path(name).stem for name in bundle.namelist())

    def __getitem__(self, name: str) -> pd.DataFrame:
        if self._tables[name] is None:
            self._tables[name] = join_bundles(self._paths, name)[name].to_pandas()
        return self._tables[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._tables)

    def __len__(self) -> int:
        return len(self._tables)
