"""The standardized stock database, as the analyses see it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from yearclass.arrays import Floats, Integers, Mask
from yearclass.config.base import Selection
from yearclass.errors import Declined, InputError, nearest

SERIES_VALUES = ("spawners", "recruits", "biomass", "spawners_std", "recruits_std")
# Reasons in the `set_aside` column.
MODEL_RECRUITS, YEARS = "model_recruits", "years"


@dataclass(frozen=True)
class Pairs:
    """The year classes that have both spawners and recruits. Years ascend, and may have gaps."""

    years: Integers
    spawners: Floats
    recruits: Floats
    # True if recruits are in spawner units, so that R/S is a lifetime reproductive rate.
    standardized: bool


@dataclass(frozen=True)
class StockData:
    """One stock: its row of the `stocks` table, and its columns of the `series` table.

    Recruits are NaN in a year class that is set aside. Spawners and biomass stay: they are not what
    is in doubt, and another stock's year class may need them as a predator's.
    """

    id: str
    info: Mapping[str, Any]  # missing cells are left out, so `.get` gives None
    years: Integers
    spawners: Floats
    recruits: Floats
    biomass: Floats
    spawners_std: Floats
    recruits_std: Floats
    spr_f0_yearly: Floats  # NaN unless the stock's biology changes by year

    @property
    def standard_unit(self) -> str:
        """The unit of `spawners_std`."""
        per_area = "/km2" if "area_km2" in self.info else ""
        return self.info.get("spawner_unit", "unknown") + per_area

    def pairs(self, fewest: int = 0) -> Pairs:
        """Spawners and recruits per km2 where there is an area, with SPR applied where known."""
        standardized = bool(np.isfinite(self.recruits_std).any())
        area = self.info.get("area_km2", 1.0)
        recruits = self.recruits_std if standardized else self.recruits / area
        both = (self.spawners_std > 0) & (recruits > 0)
        if both.sum() < fewest:
            raise Declined("too_few_pairs", f"{both.sum()} of {fewest} needed")
        return Pairs(self.years[both], self.spawners_std[both], recruits[both], standardized)


@dataclass(frozen=True)
class Database:
    """Every stock that was read, in the columns that `tables/core.py` declares.

    `stocks` has one more column, `selected`, for the config's top-level `stocks:` key. A stock
    outside the selection is neither analysed nor published, but can still be another's partner.
    """

    stocks: pd.DataFrame
    series: pd.DataFrame  # sorted by stock, then year
    checks: pd.DataFrame = field(default_factory=pd.DataFrame)
    # What standardization itself could not do for a stock, as rows of the `exclusions` table.
    exclusions: pd.DataFrame = field(default_factory=pd.DataFrame)

    def __contains__(self, stock: str) -> bool:
        return stock in self._info

    def __getitem__(self, stock: str) -> StockData:
        rows = self._rows.get(stock, np.empty(0, dtype=int))
        return StockData(stock, self._info[stock], *(column[rows] for column in self._columns))

    def select(self, selection: Selection | None = None) -> Iterator[StockData]:
        """The selected stocks in order of id, narrowed by an analysis's own `stocks:` key."""
        chosen = self.stocks["selected"].to_numpy(dtype=bool) & matches(self.stocks, selection)
        return (self[stock] for stock in sorted(self.stocks["stock"][chosen]))

    def with_all_years(self) -> "Database":
        """The same, with model-made year classes in use. Those left out by the user stay out."""
        if "set_aside" not in self.series:
            return self
        reasons = self.series["set_aside"]
        series = self.series.assign(set_aside=reasons.mask(reasons == MODEL_RECRUITS))
        paired = series["set_aside"].isna() & (series["spawners"] > 0) & (series["recruits"] > 0)
        counts = self.stocks["stock"].map(paired.groupby(series["stock"]).sum()).fillna(0)
        return replace(self, stocks=self.stocks.assign(pairs_used=counts), series=series)

    def series_in_use(self) -> pd.DataFrame:
        """The rows of `series` that are not set aside."""
        return self.series[self._in_use]

    def tables(self) -> dict[str, pd.DataFrame]:
        return {item.name: getattr(self, item.name) for item in fields(self)}

    def selected_tables(self) -> dict[str, pd.DataFrame]:
        """The tables as they are published: the selected stocks' rows, and rows about no stock."""
        left_out = self.stocks["stock"][~self.stocks["selected"]]
        tables = {
            name: table[~table["stock"].isin(left_out)] if len(table) else table
            for name, table in self.tables().items()
        }
        return tables | {"stocks": tables["stocks"].drop(columns="selected")}

    @cached_property
    def _info(self) -> dict[str, dict[str, Any]]:
        names, present = list(self.stocks.columns), self.stocks.notna().to_numpy()
        return {
            row[names.index("stock")]: {
                name: cell for name, cell, keep in zip(names, row, known, strict=True) if keep
            }
            for row, known in zip(self.stocks.to_numpy(dtype=object), present, strict=True)
        }

    @cached_property
    def _rows(self) -> dict[Any, Any]:
        return self.series.groupby("stock").indices

    @cached_property
    def _columns(self) -> list[NDArray[Any]]:
        values = {
            name: self.series[name].to_numpy(float, na_value=np.nan) for name in SERIES_VALUES
        }
        for name in ("recruits", "recruits_std"):
            values[name] = np.where(self._in_use, values[name], np.nan)
        yearly = self.series.reindex(columns=["spr_f0_yearly"]).to_numpy(float, na_value=np.nan)
        return [self.series["year"].to_numpy(np.int64), *values.values(), yearly[:, 0]]

    @cached_property
    def _in_use(self) -> Mask:
        if "set_aside" not in self.series:  # as in the results of earlier releases
            return np.ones(len(self.series), dtype=bool)
        return self.series["set_aside"].isna().to_numpy()


def matches(stocks: pd.DataFrame, selection: Selection | None) -> Mask:
    """Which rows of a stock table a `stocks:` key selects."""
    chosen = np.ones(len(stocks), dtype=bool)
    for column, wanted in _criteria(selection).items():
        chosen &= _holds(stocks[column], wanted) if column in stocks else False
    return chosen


def check_selection(stocks: pd.DataFrame, selection: Selection | None, key: str) -> None:
    """Refuse a selection that names a column or value that no stock has: it is likely a slip."""
    for column, wanted in _criteria(selection).items():
        if column not in stocks:
            hint = nearest(column, stocks.columns)
            raise InputError(f"{key}: the stock table has no column '{column}'.{hint}")
        present = stocks[column].dropna().drop_duplicates()
        for value in wanted:
            if not _holds(present, [value]).any():
                hint = nearest(value, [str(cell) for cell in present])
                raise InputError(f"{key}: no stock has {column} '{value}'.{hint}")


def _criteria(selection: Selection | None) -> dict[str, list[str]]:
    if isinstance(selection, list):
        return {"stock": selection}
    return {
        column: wanted if isinstance(wanted, list) else [wanted]
        for column, wanted in (selection or {}).items()
    }


def _holds(column: pd.Series, wanted: list[str]) -> Mask:
    if pd.api.types.is_numeric_dtype(column):
        return column.isin(pd.to_numeric(pd.Series(wanted), errors="coerce").dropna()).to_numpy()
    return column.isin(wanted).to_numpy()
