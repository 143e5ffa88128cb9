"""SPR from tables of weight, maturity and natural mortality at age."""

from collections.abc import Iterable
from contextlib import suppress
from functools import reduce

import numpy as np

from yearclass.arrays import Floats, Integers, Mask
from yearclass.config.database import SprSettings
from yearclass.errors import Declined, InputError
from yearclass.models.spr import spawners_per_recruit
from yearclass.sources.biology import AtAge, Biology
from yearclass.standardize.entry import EMPTY, Entry, Series

HEAVIEST_KG = 1000  # no assessed fish averages more, so such weights are in grams


def spr_from_biology(
    biology: Biology, first_age: int, settings: SprSettings, weighed: bool = True
) -> tuple[float, str]:
    """SPR (kg, or a count of spawners) from the mean biology of some years, and its account."""
    tables = {"maturity": biology.maturity, "natural mortality": biology.mortality}
    if weighed:
        tables["weight"] = biology.weight
    years = _span(tables.values(), settings.years)
    ages = np.arange(first_age, _last_age(tables, years) + 1)
    if not len(ages):
        raise Declined("incomplete_biology", f"the tables end before age {first_age}")
    maturity = _mean(biology.maturity, "maturity", years, ages)
    mortality = _mean(biology.mortality, "natural mortality", years, ages)

    weight, weight_note = np.ones(len(ages)), "spawners counted"
    if weighed:
        unit = settings.weight_unit or biology.weight_unit
        weight = _mean(biology.weight, "weight", years, ages, needed=maturity > 0)
        if unit is None and (weight > HEAVIEST_KG).any():
            raise Declined(
                "impossible_biology", f"weights reach {np.nanmax(weight):g}: set weight_unit"
            )
        weight = weight / 1000 if unit == "g" else weight
        weight_note = f"weights in {unit}" if unit else "weights taken as kg"

    time = biology.spawning_time if settings.spawning_time is None else settings.spawning_time
    before = _mean(time, "spawning time", years, ages) if isinstance(time, AtAge) else time or 0.0
    spr = spawners_per_recruit(weight, maturity, mortality, before, settings.plus_group)
    notes = [
        f"at age: {biology.origin}",
        *([] if years is None else [f"years {years[0]}-{years[-1]}"]),
        f"ages {ages[0]}-{ages[-1]}{'+' if settings.plus_group else ''}",
        f"spawning time {'taken as ' if time is None else ''}{np.mean(before):.3g}",
        weight_note,
        *([f"female share {settings.female_share:g}"] if settings.female_share else []),
    ]
    return spr * (settings.female_share or 1), ", ".join(notes)


def biology_for(entry: Entry, settings: SprSettings) -> Biology:
    key = f"spr.{entry.id}"
    if settings.path is None:
        if entry.biology is None:
            raise InputError(f"{key}: its source has no biology at age. Give a `path` to some.")
        return entry.biology
    from yearclass.sources.at_age import EXPECTED, read_biology

    biology = read_biology(settings.path)
    if biology is None:
        raise InputError(f"{key}: {settings.path} does not hold {EXPECTED}.")
    return biology


def own_spr(entry: Entry, biology: Biology, settings: SprSettings) -> tuple[float, str]:
    """From the stock's age at recruitment, in its spawners' unit."""
    age = entry.fields.get("recruit_age") if settings.first_age is None else settings.first_age
    if age is None or not float(age).is_integer():
        raise Declined(
            "unknown_age", "SPR starts at recruitment, so set recruit_age in whole years"
        )
    if "age_from_winter_rings" in entry.flags and settings.first_age is None:
        raise Declined(
            "unknown_age", "it is aged in winter rings, so set first_age as the tables do"
        )
    if entry.unit("spawners") == "eggs":
        raise Declined("spawners_are_eggs", "spawners are eggs, so set spr_f0 as eggs per recruit")
    return spr_from_biology(biology, int(age), settings, entry.unit("spawners") != "individuals")


def yearly_spr(entry: Entry, biology: Biology, settings: SprSettings) -> Series:
    """The SPR of each year's own biology. Empty unless it changes."""
    years = _span((biology.weight, biology.maturity, biology.mortality), None)
    found = {}
    for year in () if years is None else years.tolist():
        with suppress(Declined):  # an age was not observed that year
            found[year] = own_spr(entry, biology, settings.model_copy(update={"years": year}))[0]
    if len(set(found.values())) < 2:
        return EMPTY
    return Series(np.array(list(found)), np.array(list(found.values())))


def _span(tables: Iterable[AtAge], wanted: int | tuple[int, int] | None) -> Integers | None:
    """The years to average over. None if no table varies by year."""
    dated = [table.years for table in tables if table.years is not None]
    if not dated:
        return None
    shared = reduce(np.intersect1d, dated)
    if not len(shared):
        raise Declined("incomplete_biology", "the tables have no year in common")
    if wanted is None:
        return shared
    first, last = (wanted, wanted) if isinstance(wanted, int) else wanted
    years = shared[(shared >= first) & (shared <= last)]
    if first < shared[0] or last > shared[-1] or not len(years):
        raise Declined(
            "incomplete_biology",
            f"set `years` to some that the tables share, {shared[0]}-{shared[-1]}",
        )
    return years


def _last_age(tables: dict[str, AtAge], years: Integers | None) -> int:
    """The oldest age that every table covers, counting those that hold for all older fish."""
    closed = [
        table.ages[-1]
        for name, table in tables.items()
        if not table.plus_group
        and not (name == "maturity" and (_rows(table, years)[:, -1] == 1).all())
    ]
    return int(min(closed) if closed else max(table.ages[-1] for table in tables.values()))


def _rows(table: AtAge, years: Integers | None) -> Floats:
    if table.years is None or years is None:
        return table.values
    return table.values[np.isin(table.years, years)]


def _mean(
    table: AtAge,
    name: str,
    years: Integers | None,
    ages: Integers,
    needed: Mask | bool = True,
) -> Floats:
    """The mean of the observed values at each age. Ages past the table take its last column."""
    rows = _rows(table, years)
    # A weight of 0 marks an age that was not observed.
    observed = rows > 0 if name == "weight" else ~np.isnan(rows)
    with np.errstate(invalid="ignore"):
        means = np.where(observed, rows, 0).sum(axis=0) / observed.sum(axis=0)
    columns = np.clip(ages - table.ages[0], 0, len(means) - 1)
    values = np.where(ages < table.ages[0], np.nan, means[columns])
    if len(missing := ages[np.isnan(values) & needed]):
        raise Declined(
            "incomplete_biology",
            f"there is no {name} at age {missing[0]}; add it, or choose other `years`",
        )
    return values
