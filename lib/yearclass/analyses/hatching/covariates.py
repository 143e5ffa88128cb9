"""Joining the yearly and daily tables to a study's hatch-date frequencies."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from yearclass.analyses.hatching.larvae import read_larvae
from yearclass.analyses.hatching.settings import DailyTable, HatchingStudy, YearlyTable
from yearclass.analyses.outcomes import Outcome
from yearclass.analyses.study_columns import amounts, listed, refuse_any, require_columns
from yearclass.arrays import Floats, Integers
from yearclass.errors import Declined
from yearclass.files.dates import read_dates
from yearclass.files.tabular import read_table
from yearclass.models.hatching.design import HatchData
from yearclass.models.hatching.inputs import day_zero, window_means


@dataclass(frozen=True)
class StudyData:
    data: HatchData
    rows: pd.DataFrame  # the year, survey and hatch_day of each of its rows
    flags: list[str]


def read_study(study: HatchingStudy, outcome: Outcome) -> StudyData:
    """Rows that cannot be used are recorded in `outcome`."""
    days, smooths, flags = read_larvae(study, outcome)
    year, hatch_day, age, abundance = (
        days[name].to_numpy() for name in ("year", "hatch_day", "age", "abundance")
    )
    biomass, groups, varying = np.ones(len(days)), {"all spawners": np.ones(len(days))}, {}
    needed: dict[str, Floats] = {}
    if settings := study.yearly:
        needed = _yearly(settings, year)
        varying = {name: needed[name] for name in settings.covariates}
        groups = _shares({name: needed[name] for name in settings.groups}) or groups
        needed |= {name: groups[name] for name in settings.groups}
        if settings.biomass:
            biomass = needed[settings.biomass]
        if settings.larvae:
            if (days.groupby("year")["survey"].nunique() > 1).any():
                raise Declined("several_surveys", "`larvae` is one value a year. Use `abundance`")
            aged = days.groupby("year")["abundance"].transform("sum").to_numpy()
            abundance = abundance / aged * needed[settings.larvae]
    if study.daily:
        smooths |= _daily(study.daily, day_zero(year) + hatch_day, age)

    keep = age > 0
    if not keep.all():
        detail = f"not before the mean catch date, in {listed(np.unique(year[~keep]))}"
        outcome.exclude(None, "hatched_too_late", f"{(~keep).sum()} hatch days are {detail}")
    for name, values in (needed | smooths).items():
        if (lost := (age > 0) & np.isnan(values)).any():
            detail = f"{lost.sum()} hatch days, in {listed(np.unique(year[lost]))}"
            outcome.exclude(None, "missing_covariate", f"'{name}' is missing for {detail}")
            keep &= ~lost
    if not keep.any():
        raise Declined("too_few_rows", "no hatch day has every covariate")
    data = HatchData(
        year[keep],
        hatch_day[keep].astype(float),
        age[keep].astype(float),
        np.log(abundance[keep]),
        np.log(biomass[keep]),
        *({name: x[keep] for name, x in named.items()} for named in (groups, varying, smooths)),
    )
    rows = days.loc[keep, ["year", "survey", "hatch_day"]].reset_index(drop=True)
    return StudyData(data, rows, flags)


def _yearly(settings: YearlyTable, wanted: Integers) -> dict[str, Floats]:
    """Each column in these years. A year may have many rows, so long as they agree."""
    logged = [name for name in (settings.biomass, settings.larvae) if name]
    names = [*logged, *settings.groups, *settings.covariates]
    table = read_table(settings.path, settings, [settings.year, *names])
    require_columns(table, [settings.year, *names])
    years, columns = table.integers(settings.year), {}
    for name in names:
        values = (
            amounts(table, name) if name in (*logged, *settings.groups) else table.numbers(name)
        )
        if settings.groups == [name]:
            problem = (
                f"{name} is above 1, but a single group is a share. Divide it, or add a group."
            )
            refuse_any(table, values > 1, problem)
        first = pd.Series(values).groupby(years).first()
        differs = abs(values - first.reindex(years).to_numpy()) > 0
        refuse_any(table, differs, f"{name} has another value in this year. Keep one a year.")
        columns[name] = (first[first > 0] if name in logged else first).reindex(wanted).to_numpy()
    return columns


def _shares(groups: dict[str, Floats]) -> dict[str, Floats]:
    if len(groups) == 1:
        return {**groups, "other spawners": 1 - next(iter(groups.values()))}
    total = sum(groups.values())
    return {name: amount / np.where(total > 0, total, np.nan) for name, amount in groups.items()}


def _daily(settings: DailyTable, hatched: Integers, age: Integers) -> dict[str, Floats]:
    names = [settings.date, *settings.before_hatch, *settings.after_hatch]
    table = read_table(settings.path, settings, names)
    require_columns(table, names)
    dates = read_dates(table, settings.date, settings.date_order)
    refuse_any(table, np.isnan(dates), f"{settings.date} is empty. Fill it in, or delete the row.")
    windows = {
        "before": (settings.before_hatch, hatched - settings.days_before, hatched - 1),
        "after": (settings.after_hatch, hatched, hatched + age),
    }
    return {
        f"{name} {when} hatch": window_means(
            dates.astype(np.int64), table.numbers(name), first, last, anomalies=settings.anomalies
        )
        for when, (series, first, last) in windows.items()
        for name in series
    }
