"""Stocks made from others: an older assessment spliced onto a newer one, or components summed."""

from collections import Counter
from collections.abc import Sequence
from functools import reduce

import numpy as np

from yearclass.database import MODEL_RECRUITS
from yearclass.errors import InputError
from yearclass.standardize.entry import EMPTY, UNIT_COLUMNS, Entry, Series

LEAST_OVERLAP = 3  # years from which a scale is estimated
STEP = 1.5  # assessments that differ by more than this factor leave a visible step at the join
_RESCALE = "Correct the stock sheet, or set `rescale: true`."


def splice(stock: str, older: Entry, newer: Entry, rescale: bool) -> Entry:
    """Each of the newer series, with the older one before its first year (Minto 2011, 5.3.1)."""
    key = f"splice.{stock}"
    result = _derived(stock, key, [older, newer], f"{older.label} then {newer.label}")
    # An older SPR would be on the older scale, or from another age.
    inherited = {} if rescale else older.fields
    result.fields = {**inherited, **newer.fields}
    if "spr_f0" not in newer.fields and older.unit("spawners") != newer.unit("spawners"):
        result.fields.pop("spr_f0", None)
    result.biology = newer.biology

    for name, column in UNIT_COLUMNS.items():
        old, new = older.series[name], newer.series[name]
        if not new:
            result.series[name], result.fields[column] = old, older.unit(name)
            if name == "recruits" and "recruit_age" in older.fields:
                result.fields["recruit_age"] = older.fields["recruit_age"]
            continue
        early = old.years < new.years[0]
        factor = 1.0
        if early.any():
            ratio = _ratio(new, old)
            if not rescale:
                _require_one_scale(key, name, [older, newer], _RESCALE)
                if ratio is not None and not 1 / STEP <= ratio <= STEP:
                    result.flags.add("splice_step")
            elif ratio is None:
                raise InputError(
                    f"{key}: the two share fewer than {LEAST_OVERLAP} years of {name}, too few "
                    "to rescale by. Set `rescale: false`."
                )
            else:
                factor = ratio
                result.origin += f", {name} x {ratio:.4g}"
        result.series[name] = Series(
            np.concatenate([old.years[early], new.years]),
            np.concatenate([old.values[early] * factor, new.values]),
        )
    recruits = newer.series["recruits"]
    join = recruits.years[0] if recruits else np.inf
    result.set_aside = {year: why for year, why in older.set_aside.items() if year < join}
    result.set_aside |= {year: why for year, why in newer.set_aside.items() if year >= join}
    result.detected = np.concatenate([older.detected[older.detected < join], newer.detected])
    result.flags.add("spliced")
    return _finished(result)


def add_up(stock: str, parts: Sequence[Entry]) -> Entry:
    """The sum of each series in the years that every component has, with the columns they share."""
    key = f"sum.{stock}"
    result = _derived(stock, key, parts, " + ".join(part.label for part in parts))
    result.fields = {
        column: value
        for column, value in parts[0].fields.items()
        if all(part.fields.get(column) == value for part in parts)
    }
    ages = {part.fields.get("recruit_age") for part in parts} - {None}
    for name, column in UNIT_COLUMNS.items():
        series = [part.series[name] for part in parts]
        years = reduce(np.intersect1d, (each.years for each in series))
        result.fields.setdefault(column, "unknown")
        if name == "recruits" and len(years) and len(ages) > 1:
            result.report("recruits_not_summed", "Its components recruit at different ages.")
            result.series[name] = EMPTY
            continue
        if len(years):
            _require_one_scale(key, name, parts, f"Set {column} in the stock sheet.")
        total = np.sum([each.values[np.isin(each.years, years)] for each in series], axis=0)
        result.series[name] = Series(years, total)
        anywhere = reduce(np.union1d, (each.years for each in series))
        result.dropped[f"incomplete_sum_{name}"] += len(anywhere) - len(years)
    if not any(result.series.values()):
        raise InputError(f"{key}: there is no year in which every component has a value to add.")
    for part in parts:
        result.set_aside |= {y: why for y, why in part.set_aside.items() if why != MODEL_RECRUITS}
    for part in parts:
        result.set_aside = part.set_aside | result.set_aside
    detected = np.concatenate([part.detected for part in parts])
    result.detected = np.intersect1d(detected, result.series["recruits"].years)
    result.flags.add("summed")
    return _finished(result)


def _derived(stock: str, key: str, parts: Sequence[Entry], origin: str) -> Entry:
    if len({id(part) for part in parts}) < len(parts):
        raise InputError(f"{key}: one stock is named twice. Name a copy of an id as `source:id`.")
    for part in parts:
        if part.excluded:
            raise InputError(f"{key}: {part.label} cannot be used. {part.problems[part.excluded]}")
    return Entry(
        stock,
        "+".join(dict.fromkeys(part.source for part in parts)),
        origin,
        {},
        {},
        flags={flag for part in parts for flag in part.flags if flag not in part.problems},
        typed={column for part in parts for column in part.typed},
        notes={check: detail for part in parts for check, detail in part.notes.items()},
        dropped=sum((part.dropped for part in parts), Counter()),
    )


def _finished(result: Entry) -> Entry:
    """Clear what described the parts' files, and report the units that are still unknown."""
    for column in UNIT_COLUMNS.values():
        result.fields.pop(f"{column}_stated", None)
    result.fields.update(recruit_year="year_class", lag=0)
    for name, column in UNIT_COLUMNS.items():
        if result.series[name] and result.unit(name) == "unknown":
            result.report(f"unknown_{column}", f"Set {column} for the stocks that it is made from.")
    return result


def _ratio(new: Series, old: Series) -> float | None:
    above, below = new.shared_with(old)
    return float(np.exp(np.log(above / below).mean())) if len(above) >= LEAST_OVERLAP else None


def _require_one_scale(key: str, name: str, parts: Sequence[Entry], remedy: str) -> None:
    units = {part.unit(name) for part in parts}
    if len(units) > 1 or units & {"index", "unknown"}:
        seen = ", ".join(f"{part.label} is in `{part.unit(name)}`" for part in parts)
        raise InputError(f"{key}: the {name} are not known to be on one scale ({seen}). {remedy}")
    aged = [part for part in parts if "recruit_age" in part.fields]
    if name == "recruits" and len({part.fields["recruit_age"] for part in aged}) > 1:
        seen = ", ".join(f"{part.label} at {part.fields['recruit_age']:g}" for part in aged)
        raise InputError(f"{key}: the recruits are counted at different ages ({seen}). {remedy}")
