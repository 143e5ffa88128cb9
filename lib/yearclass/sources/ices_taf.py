"""The result tables of an assessment in the ICES Transparent Assessment Framework."""

import re
from collections.abc import Iterator

import numpy as np

from yearclass.arrays import Floats, Integers
from yearclass.config.sources import SourceSettings
from yearclass.errors import InputError
from yearclass.files.archives import SourceFile
from yearclass.files.tabular import read_table
from yearclass.sources.draft import SERIES, UNIT_FIELDS, Draft, read_years
from yearclass.sources.records import Stock
from yearclass.sources.run_names import files_by_run, name_runs, run_folder
from yearclass.sources.summaries import add_biology, read_summary, report_unread

_AGE = re.compile(r"(?:age|a|x)?[ _]?(\d{1,2})\+?", re.I)


def read(files: list[SourceFile], settings: SourceSettings) -> Iterator[Stock]:
    # Tables under report/ are rounded for printing, so they come last.
    runs = files_by_run(sorted(files, key=lambda file: file.path.parent.name.lower() == "report"))
    summaries = [
        found[0] for run in runs.values() if (found := _named(run, "summary") + _named(run, "ssb"))
    ] or (files if len(files) == 1 else [])
    for stock, file in name_runs(summaries, usual_stems=("summary", "ssb")):
        run = runs[run_folder(file)]
        draft = read_summary(file, stock, settings)
        for printed in _named(run, "summary")[1:]:
            _take_printed_headers(draft, printed, settings)
        for numbers in _named(run, "natage")[:1]:
            try:
                _take_numbers_at_age(draft, numbers, settings)
            except InputError as error:
                if not draft.has("recruits"):
                    raise
                draft.note("unreadable_numbers_at_age", f"Its recruit_age is unchecked. {error}")
        add_biology(draft, run)
        yield draft.finish()
    report_unread(files, summaries, marker=r"wstock\.csv")


def _named(run: list[SourceFile], stem: str) -> list[SourceFile]:
    return [file for file in run if file.name == f"{stem}.csv"]


def _take_printed_headers(draft: Draft, file: SourceFile, settings: SourceSettings) -> None:
    """Only the printed summary names units. They hold where it shows the same numbers."""
    try:
        printed = read_summary(
            file, draft.id, settings.model_copy(update={"columns": {}, "rows": {}})
        )
    except InputError:
        draft.flags.add("unreadable_report_table")
        return
    for at, series in enumerate(SERIES):
        if _same(draft, series, printed.years, printed.values[at]):
            for name in (UNIT_FIELDS[series], *(["recruit_age"] if series == "recruits" else [])):
                if name not in draft.fields:
                    draft.state(**{name: printed.fields.get(name)})


def _take_numbers_at_age(draft: Draft, file: SourceFile, settings: SourceSettings) -> None:
    """The recruitment age is that of the column which equals the recruits, not always the first."""
    table = read_table(file.path, settings, ["year"])
    ages = {float(label[1]): name for name in table.columns if (label := _AGE.fullmatch(name))}
    if not ages or not table.has("year") or table.has("step"):
        return
    years = read_years(table, "year")
    if not draft.has("recruits") and len(draft.years):
        observed = years <= draft.years.max()
        draft.add(years[observed], recruits=table.numbers(ages[min(ages)])[observed])
        draft.dropped["forecast_rows"] += int((~observed).sum())
        draft.state(recruit_age=min(ages))
        if draft.has("spawners"):
            draft.withdraw("missing_series")
        return
    for age, name in ages.items():
        if _same(draft, "recruits", years, table.numbers(name)):
            if draft.fields.setdefault("recruit_age", age) != age:
                draft.note(
                    "conflicting_recruit_age",
                    f"Its header gives age {draft.fields.pop('recruit_age'):g}, but its recruits "
                    f"are the numbers at age {age:g} in {file.origin}. Set recruit_age.",
                )
            return


def _same(draft: Draft, series: str, years: Integers, values: Floats) -> bool:
    """Equal but for rounding, in at least three years and in every year that both have."""
    _, mine, theirs = np.intersect1d(draft.years, years, return_indices=True)
    own, other = draft.values[SERIES.index(series), mine], values[theirs]
    both = np.isfinite(own) & np.isfinite(other)
    return both.sum() >= 3 and np.allclose(own[both], other[both], rtol=0.005, atol=0.5)
