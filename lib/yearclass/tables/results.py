"""Reading a results folder."""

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

    def table(self, name: str) -> pd.DataFrame:
        if not self.has(name):
            raise KeyError(f"no table '{name}' among {', '.join(self.names)}")
        if name not in self._frames:
            self._frames[name] = read_table_file(self._folder / f"{name}.parquet").to_pandas()
        return self._frames[name].copy(deep=False)
