"""Reading a results folder."""

from collections.abc import Collection, Iterable, Mapping
from pathlib import Path

import pandas as pd

from yearclass.errors import InputError
from yearclass.tables.schema import Schema
from yearclass.tables.storage import conform, in_order, read_table_file


class Results:
    """The published tables of one run.

    Missing text and numbers are NaN, so an integer column with gaps comes back as floats.
    """

    def __init__(self, folder: str | Path, names: list[str] | None = None) -> None:
        """Open a results folder, or only the tables in `names`."""
        self._folder = Path(folder) / "tables"
        if names is None:
            names = [path.stem for path in self._folder.glob("[!.]*.parquet")]
            if not names:
                raise InputError(f"{folder} is not a results folder: it has no tables/*.parquet.")
        self.names = sorted(names)
        self._frames: dict[str, pd.DataFrame] = {}

    def has(self, name: str) -> bool:
        return name in self.names

    def table(
        self, name: str, *, columns: list[str] | None = None, stocks: Collection[str] | None = None
    ) -> pd.DataFrame:
        """A table. Naming some `columns` or `stocks` saves reading the rest into memory."""
        if not self.has(name):
            raise KeyError(f"no table '{name}' among {', '.join(self.names)}")
        path = self._folder / f"{name}.parquet"
        if columns is not None or stocks is not None:
            return read_table_file(path, columns, stocks).to_pandas()
        if name not in self._frames:
            self._frames[name] = read_table_file(path).to_pandas()
        return self._frames[name].copy(deep=False)


class HeldResults(Results):
    """Tables in memory, as they would read back once published."""

    def __init__(self, tables: Mapping[str, pd.DataFrame], schemas: Iterable[Schema]) -> None:
        self._frames = {
            it.name: in_order(conform(tables.get(it.name, pd.DataFrame()), it), it).to_pandas()
            for it in schemas
        }
        self.names = sorted(self._frames)

    def table(
        self, name: str, *, columns: list[str] | None = None, stocks: Collection[str] | None = None
    ) -> pd.DataFrame:
        rows = self._frames[name]
        rows = rows if stocks is None else rows[rows["stock"].isin(stocks)]
        return rows[columns or rows.columns]
