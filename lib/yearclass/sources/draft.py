"""A stock while it is being read, and the rules on years that every format shares."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from yearclass.arrays import Floats, Integers
from yearclass.config.sources import SeriesName
from yearclass.errors import InputError
from yearclass.files.text_table import TextTable
from yearclass.sources.biology import Biology
from yearclass.sources.records import Stock

SERIES: tuple[SeriesName, ...] = ("spawners", "recruits", "biomass")
UNIT_FIELDS = {"spawners": "spawner_unit", "recruits": "recruit_unit", "biomass": "biomass_unit"}
LAST_YEAR = 2500


@dataclass
class Draft:
    id: str
    origin: str
    fields: dict[str, str | float] = field(default_factory=dict)
    flags: set[str] = field(default_factory=set)
    dropped: Counter[str] = field(default_factory=Counter)
    biology: Biology | None = None
    set_aside: dict[int, str] = field(default_factory=dict)
    model_years_stated: bool = False
    notes: dict[str, str] = field(default_factory=dict)
    years: Integers = field(default_factory=lambda: np.empty(0, dtype=np.int64))
    values: Floats = field(default_factory=lambda: np.empty((len(SERIES), 0)))

    def state(self, **fields: str | float | None) -> None:
        """Record what the file states, and pass over what it leaves blank."""
        for name, value in fields.items():
            if value is not None and value != "" and value == value:
                self.fields[name] = " ".join(value.split()) if isinstance(value, str) else value

    def add(self, years: ArrayLike, **series: ArrayLike) -> None:
        """Add rows of `spawners`, `recruits` or `biomass`. Years may be unsorted or repeated."""
        years = np.asarray(years, dtype=np.int64)
        values = np.full((len(SERIES), len(years)), np.nan)
        for name, column in series.items():
            values[SERIES.index(name)] = column
        self.years = np.concatenate([self.years, years])
        self.values = np.concatenate([self.values, values], axis=1)

    def has(self, series: str) -> bool:
        return bool(np.isfinite(self.values[SERIES.index(series)]).any())

    def drop_forecasts(self, after: float) -> None:
        late = self.years > after
        filled = np.isfinite(self.values).any(axis=0)
        self.dropped["forecast_rows"] += len(set(self.years[late & filled]))
        self.years, self.values = self.years[~late], self.values[:, ~late]

    def mark_model_recruits(self, estimated_years: ArrayLike) -> None:
        recruits = self.values[SERIES.index("recruits")]
        modelled = np.isfinite(recruits) & ~np.isin(self.years, estimated_years)
        self.set_aside |= dict.fromkeys(self.years[modelled].tolist(), "model_recruits")
        self.model_years_stated = True

    def note(self, flag: str, particulars: str) -> None:
        self.flags.add(flag)
        self.notes[flag] = particulars

    def withdraw(self, flag: str) -> None:
        self.flags.discard(flag)
        self.notes.pop(flag, None)

    def finish(self) -> Stock:
        if not (self.years[1:] > self.years[:-1]).all():
            self._merge_years()
        spawners, recruits, biomass = self.values
        return Stock(
            self.id,
            self.origin,
            self.years,
            spawners,
            recruits,
            biomass,
            self.fields,
            tuple(sorted(self.flags)),
            {reason: count for reason, count in sorted(self.dropped.items()) if count},
            self.biology,
            dict(sorted(self.set_aside.items())),
            self.model_years_stated,
            self.notes,
        )

    def _merge_years(self) -> None:
        """Sort by year. Two different values for one year are both set aside, never averaged."""
        order = np.argsort(self.years, kind="stable")
        self.years, starts = np.unique(self.years[order], return_index=True)
        values = self.values[:, order]
        low = np.fmin.reduceat(values, starts, axis=1)
        conflict = low < np.fmax.reduceat(values, starts, axis=1)
        repeats = np.add.reduceat(np.isfinite(values).astype(int), starts, axis=1) > 1
        self.values = np.where(conflict, np.nan, low)
        self.dropped["repeated_values"] += int((repeats & ~conflict).sum())
        if conflict.any():
            self.flags.add("conflicting_years")
            self.dropped["conflicting_values"] += int(conflict.sum())


def read_years(table: TextTable, column: str) -> Integers:
    years = table.integers(column)
    if len(years) and (years.min() < 0 or years.max() > LAST_YEAR):
        row = int(np.argmax((years < 0) | (years > LAST_YEAR)))
        raise InputError(
            f"{table.where(row)}: {column} is {years[row]}, which is not a year from 0 to "
            f"{LAST_YEAR}. Correct it."
        )
    return years


def rows_with_values(table: TextTable, *columns: str) -> TextTable:
    """Without the rows that are blank in all these columns, whose year may be blank too."""
    filled = np.zeros(len(table), dtype=bool)
    for column in columns:
        filled |= np.isfinite(table.numbers(column))
    return table.select(np.flatnonzero(filled).tolist())


def group_rows(*columns: list[str]) -> dict[tuple[str, ...], list[int]]:
    """The rows that share each combination of values, in order of appearance."""
    groups: dict[tuple[str, ...], list[int]] = {}
    for row, key in enumerate(zip(*columns, strict=True)):
        groups.setdefault(key, []).append(row)
    return groups
