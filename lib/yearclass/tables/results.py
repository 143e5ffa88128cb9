"""Reading a results folder."""

from collections.abc import Collection
from pathlib import Path

import pandas as pd

from yearclass.errors import InputError
from yearclass.tables.storage import read_table_file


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
