"""Report.sso of Stock Synthesis 3.24 and 3.30."""

import re
from collections.abc import Iterator

import numpy as np

from yearclass.arrays import Floats, Integers
from yearclass.config.sources import SourceSettings
from yearclass.errors import InputError
from yearclass.files.archives import SourceFile
from yearclass.files.kinds import ForeignFile
from yearclass.files.text import damaged, read_text
from yearclass.sources.draft import LAST_YEAR, Draft
from yearclass.sources.passed_over import read_each
from yearclass.sources.records import Stock
from yearclass.sources.run_names import name_runs
from yearclass.sources.ss3_report import Report, Section
from yearclass.sources.ss3_units import state_units

# Sections are found by their header rows, since their keywords are also in the list of contents.
_TIME_SERIES = re.compile(r"\n *(Area +Yr +Era +Seas +Bio_all +Bio_smry +SpawnBio +Recruit_0)\b")
_SPAWN_RECRUIT = re.compile(r"\n *((?:Yr|[Yy]ear) +\S+ +exp_recr .*?\bpred_recr .*?\bera)\b")
_AGREEMENT = 0.02


def read(files: list[SourceFile], settings: SourceSettings) -> Iterator[Stock]:
    def run(named: tuple[str, SourceFile]) -> list[Stock]:
        stock, file = named
        report = Report(read_text(file.path, settings.encoding).replace("\t", " "), file.path)
        return [_stock(report, Draft(stock, file.origin), settings)]

    reports = [file for file in files if _is_report(file) or len(files) == 1]
    reports = reports or [file for file in files if file.suffix == ".sso"]  # they were renamed
    named = name_runs(reports, usual_stems=("report",))
    return read_each(named, run, lambda each: each[1].origin, "SPAWN_RECRUIT table")


def _is_report(file: SourceFile) -> bool:
    others = re.search(r"comp_?report|forecast[-_]report|cumreport", file.name)
    return file.suffix == ".sso" and "report" in file.name and not others


def _stock(report: Report, draft: Draft, settings: SourceSettings) -> Stock:
    series = report.section(_TIME_SERIES, "TIME_SERIES")
    curve = report.section(_SPAWN_RECRUIT, "SPAWN_RECRUIT")
    for section in (series, curve):
        if section and not section.is_closed:
            raise damaged(section.origin, "the file ends inside this table")
    if not curve or not curve.rows:
        raise (InputError if series else ForeignFile)(
            f"{report.path}: there is no SPAWN_RECRUIT table. The file is not a whole Report.sso "
            "of version 3.24 or 3.30. Run the model with detailed output."
        )
    curve = curve.where([_era(row) != "Init_age" and row[0][0] != "-" for row in curve.rows])
    years, eras = _years(curve, 0), np.array([_era(row) for row in curve.rows], dtype=object)
    if not len(years) or (np.diff(years) != 1).any() or "" in eras:
        raise damaged(curve.origin, "rows are missing, repeated or incomplete")
    if series:
        last_year = _last_year(series, years[np.isin(eras, ("Main", "Late"))])
    else:
        last_year = int(years[~np.isin(eras, ("Fore", "Forecast"))].max(initial=0))
    first_year = int(_years(_in_eras(series, "TIME"), "Yr").min()) if series else years[0]
    if years[0] > first_year or years[-1] < last_year:
        raise damaged(report.path, "TIME_SERIES and SPAWN_RECRUIT cover different years")
    end = years[-1] if "forecasts" in settings.keep else last_year
    draft.dropped["forecast_rows"] = int((years > end).sum())
    used = (years >= first_year) & (years <= end)
    curve, years, eras = curve.where(used.tolist()), years[used], eras[used]

    # Only here are recruits under the year of spawning. TIME_SERIES has them when they settle.
    spawners, recruits = curve.numbers(1), curve.numbers("pred_recr")
    biomass = np.full(len(years), np.nan)
    if series:
        summed, settled, biomass = _totals(series, years)
        _compare(draft, "spawners", years[years <= last_year], spawners, summed, "TIME_SERIES")
        _compare_settlement(draft, years[years <= last_year], recruits, settled)
    derived = report.by_year("Recr")
    others = np.array([derived.get(year, np.nan) for year in years.tolist()])
    _compare(draft, "recruits", years[years <= last_year], recruits, others, "DERIVED_QUANTITIES")
    draft.add(years, spawners=spawners, recruits=recruits, biomass=biomass)
    draft.mark_model_recruits(years[(eras == "Main") | (years > last_year)])
    draft.state(recruit_year="at_age", recruit_age=0.0, recruit_basis="model")
    state_units(report, draft, spawners, biomass)
    if 0 < (length := sum(report.values("Season_Durations"))) < 0.95:
        draft.note(
            "seasons_as_years",
            f'The model\'s "years" each last {length:.3g} of a year, so its rows are not year '
            "classes. Add them up by year, and give them as a table.",
        )
    return draft.finish()


def _era(row: list[str]) -> str:
    """A year with no deviation has a shorter row in some versions."""
    return next((cell for cell in row[6:] if re.fullmatch(r"[A-Z][a-z]\w+", cell)), "")


def _years(section: Section, column: int | str) -> Integers:
    years = section.numbers(column)
    if not ((years >= 0) & (years <= LAST_YEAR) & (years % 1 == 0)).all():
        raise InputError(f"{section.origin}: its years are not all from 0 to {LAST_YEAR}.")
    return years.astype(np.int64)


def _in_eras(series: Section, *eras: str) -> Section:
    return series.where([era in eras for era in series.text("Era")])


def _last_year(series: Section, estimated: Integers) -> int:
    """The last year before the forecast, once it is clear that no row is lost."""
    years, counts = np.unique(_years(_in_eras(series, "TIME"), "Yr"), return_counts=True)
    before = _in_eras(series, "INIT").numbers("Yr")
    if (
        not len(years)
        or (np.diff(years) != 1).any()
        or (counts != counts[0]).any()
        or (before != years[0] - 1).any()
    ):
        raise damaged(series.origin, "rows are missing or repeated")
    # In a retrospective run, years that had deviations are part of the forecast.
    if years[-1] + 1 in estimated and years[-1] + 1 not in series.numbers("Yr"):
        raise damaged(series.origin, "it ends before SPAWN_RECRUIT does")
    return int(years[-1])


def _totals(series: Section, years: Integers) -> tuple[Floats, Floats, Floats]:
    """Spawners and settlers over areas and seasons, and the first season's biomass over areas."""
    series = _in_eras(series, "TIME", "FORE")
    series = series.where(np.isin(series.numbers("Yr"), years).tolist())
    at = np.searchsorted(years, _years(series, "Yr"))

    def total(values: Floats) -> Floats:
        known = np.bincount(at, ~np.isnan(values), len(years))
        return np.where(known, np.bincount(at, np.nan_to_num(values), len(years)), np.nan)

    first = np.where(series.numbers("Seas") == 1, series.numbers("Bio_all"), np.nan)
    return total(series.numbers("SpawnBio")), total(series.numbers("Recruit_0")), total(first)


def _compare(
    draft: Draft, role: str, years: Integers, used: Floats, others: Floats, table: str
) -> None:
    differs = np.abs(others - used)[: len(years)] > _AGREEMENT * np.abs(used[: len(years)])
    if differs.any():
        at = int(differs.argmax())
        draft.note(
            f"{role}_disagree",
            f"For {years[at]} its {role} are {used[at]:.6g}, which is used, but {others[at]:.6g} "
            f"in {table}. They differ in {differs.sum()} of {len(years)} years.",
        )


def _compare_settlement(draft: Draft, years: Integers, recruits: Floats, settled: Floats) -> None:
    """Each year's settlers are that year's recruits, the last year's, or shares of the two."""
    this, last, seen = recruits[1 : len(years)], recruits[: len(years) - 1], settled[1 : len(years)]
    between = (seen >= (1 - _AGREEMENT) * np.minimum(this, last)) & (
        seen <= (1 + _AGREEMENT) * np.maximum(this, last)
    )
    if np.nansum(seen):  # some versions print none
        _compare(draft, "recruits", years[1:], this, np.where(between, this, seen), "TIME_SERIES")
