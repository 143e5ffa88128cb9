"""One stock put into base units, with its recruits under their year class."""

from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from yearclass.arrays import Floats, Integers
from yearclass.sources.biology import Biology
from yearclass.sources.records import Stock
from yearclass.sources.units import parse_unit

# Each series, and the stock-sheet column that holds its unit.
UNIT_COLUMNS = {"spawners": "spawner_unit", "recruits": "recruit_unit", "biomass": "biomass_unit"}
# The columns that say how to read a file's numbers, as opposed to describing the population.
READING_COLUMNS = (*UNIT_COLUMNS.values(), "recruit_year", "recruit_age")
# Such an SPR is a ratio of the file's own numbers, so it follows any correction to their units.
_RATIO_OF_SERIES = "SS3 virgin"


@dataclass(frozen=True)
class Series:
    """Positive values by ascending year. A missing year is absent."""

    years: Integers
    values: Floats

    def __len__(self) -> int:
        return len(self.years)

    def shared_with(self, other: "Series") -> tuple[Floats, Floats]:
        """Both series' values in the years that both have."""
        _, mine, theirs = np.intersect1d(self.years, other.years, True, return_indices=True)
        return self.values[mine], other.values[theirs]

    def on(self, years: Integers) -> Floats:
        """The values in these years, with NaN where there is none."""
        if not self:
            return np.full(len(years), np.nan)
        rows = np.minimum(np.searchsorted(self.years, years), len(self) - 1)
        return np.where(self.years[rows] == years, self.values[rows], np.nan)

    def without(self, years: Collection[int]) -> "Series":
        if not years:
            return self
        kept = ~np.isin(self.years, list(years))
        return Series(self.years[kept], self.values[kept])


EMPTY = Series(np.empty(0, np.int64), np.empty(0))


@dataclass
class Entry:
    """A stock on its way into the database."""

    id: str
    source: str
    origin: str
    series: dict[str, Series]  # by the names in UNIT_COLUMNS
    fields: dict[str, Any]  # its cells of the `stocks` table; units are kinds, such as "t"
    flags: set[str] = field(default_factory=set)
    dropped: Counter[str] = field(default_factory=Counter)
    biology: Biology | None = None
    yearly_spr: Series = EMPTY
    sea_floor: Mapping[int, float] = field(default_factory=dict)  # km2, by piece of the map
    prefix: str = ""  # what the config put before the id that the file gives
    typed: set[str] = field(default_factory=set)  # the columns that the stock sheet gave
    rank: tuple[str, int] | None = None  # its population's preferred entry, and its own place
    excluded: str | None = None
    # What could not be done for it: the detail, by reason.
    problems: dict[str, str] = field(default_factory=dict)
    notes: dict[str, str] = field(default_factory=dict)  # rows of `checks`: the detail, by check
    set_aside: dict[int, str] = field(default_factory=dict)  # the reason, by year class
    # The year classes that the series itself shows to be a model's, whether set aside or not.
    detected: Integers = field(default_factory=lambda: EMPTY.years)

    @property
    def label(self) -> str:
        """How the config names this copy of an id that several sources hold."""
        return f"{self.source}:{self.id}"

    @property
    def pairs(self) -> int:
        return len(self.series["spawners"].shared_with(self.series["recruits"])[0])

    @property
    def recruits_in_use(self) -> Series:
        return self.series["recruits"].without(self.set_aside)

    @property
    def pairs_used(self) -> int:
        return len(self.series["spawners"].shared_with(self.recruits_in_use)[0])

    def unit(self, series: str) -> str:
        return self.fields[UNIT_COLUMNS[series]]

    def years(self) -> Integers:
        return np.unique(np.concatenate([series.years for series in self.series.values()]))

    def report(self, reason: str, detail: str) -> None:
        self.flags.add(reason)
        self.problems[reason] = detail


def make_entry(stock: Stock, source: str, fields: Mapping[str, Any]) -> Entry:
    """Convert a stock's units and lag as `fields`, its stock-sheet columns, state them."""
    entry = Entry(stock.id, source, stock.origin, {}, dict(fields), biology=stock.biology)
    entry.flags.update(stock.flags)
    entry.dropped.update(stock.dropped)
    entry.notes.update(stock.notes)
    for name in UNIT_COLUMNS:
        _convert(entry, name, stock.years, getattr(stock, name))
    if str(fields.get("spr_source")).startswith(_RATIO_OF_SERIES) and "spr_f0" in stock.fields:
        entry.fields["spr_f0"] *= _spr_scale(fields) / _spr_scale(stock.fields)
    if entry.series["recruits"]:
        _move_to_year_class(entry)
    if not any(entry.series.values()):
        entry.report("no_data", "It has no positive spawners, recruits or biomass.")
        entry.excluded = "no_data"
    if "seasons_as_years" in entry.notes:
        entry.report("seasons_as_years", entry.notes.pop("seasons_as_years"))
        entry.excluded = "seasons_as_years"
    return entry


def _spr_scale(fields: Mapping[str, Any]) -> float:
    """The SPR that a ratio of 1 between the printed spawners and recruits stands for."""
    spawners, recruits = (parse_unit(fields.get(key)) for key in ("spawner_unit", "recruit_unit"))
    return spawners.scale * (1000 if spawners.kind == "t" else 1) / recruits.scale


def _convert(entry: Entry, name: str, years: Integers, printed: NDArray[Any]) -> None:
    column = UNIT_COLUMNS[name]
    stated = str(entry.fields[column]) if column in entry.fields else None
    unit = parse_unit(stated)
    with np.errstate(over="ignore"):
        values = printed * unit.scale
    usable = (values > 0) & np.isfinite(values)
    entry.series[name] = Series(years[usable], values[usable])
    entry.fields[column] = unit.kind
    if stated is not None:
        entry.fields[f"{column}_stated"] = stated
    for reason, cells in (("nonpositive", values <= 0), ("infinite", values == np.inf)):
        if count := np.count_nonzero(cells):
            entry.dropped[f"{reason}_{name}"] += int(count)
            entry.flags.add(f"{reason}_values")
    if unit.kind == "unknown" and entry.series[name]:
        if stated:  # `defaults` would not help, as they only fill in what is not stated
            detail = f"'{stated}' is not a clear unit of {name}. Set {column} in the stock sheet."
        else:
            detail = f"The unit of {name} is not stated. Set {column}."
        entry.report(f"unknown_{column}", detail)


def _move_to_year_class(entry: Entry) -> None:
    filed, age = entry.fields.get("recruit_year"), entry.fields.get("recruit_age")
    if filed == "year_class":
        entry.fields["lag"] = 0
    elif filed == "at_age" and age is not None and float(age).is_integer():
        recruits = entry.series["recruits"]
        entry.series["recruits"] = Series(recruits.years - int(age), recruits.values)
        entry.fields.update(recruit_year="year_class", lag=int(age))
    else:
        if filed != "at_age":
            detail = "Set recruit_year to year_class or at_age."
        elif age is None:
            detail = "Recruits are filed at age, and the age is not stated. Set recruit_age."
        else:
            detail = f"Age {age:g} does not fix the year class. Set recruit_age in whole years."
        entry.fields.pop("recruit_year", None)
        entry.report("unknown_lag", detail)
        entry.excluded = "unknown_lag"
