"""Report.sso of Stock Synthesis 3.24 and 3.30."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from yearclass.arrays import Floats, Integers, Mask
from yearclass.config.sources import SourceSettings
from yearclass.errors import InputError
from yearclass.files.archives import SourceFile
from yearclass.files.numbers import to_number
from yearclass.files.text import damaged, read_text
from yearclass.files.text_table import TextTable
from yearclass.sources.draft import Draft, read_years
from yearclass.sources.records import Stock
from yearclass.sources.run_names import name_runs

# Sections are found by their header rows, since their keywords are also in the list of contents.
_TIME_SERIES = re.compile(r"\n *(Area +Yr +Era +Seas +Bio_all +Bio_smry +SpawnBio +Recruit_0)\b")
_SPAWN_RECRUIT = re.compile(r"\n *((?:Yr|year) +\S+ +exp_recr .*?\bera)\b")
_BIOLOGY = re.compile(r"\n *(GP +Bin .*)")
_ERAS = ("VIRG", "INIT", "TIME", "FORE")
_RECRUIT_ERAS = ("Init_age", "Early", "Fixed", "Main", "Late", "Fore", "Forecast")
_LINE = re.compile(r"(.*)\n")


def read(files: list[SourceFile], settings: SourceSettings) -> Iterator[Stock]:
    reports = [file for file in files if _is_report(file) or len(files) == 1]
    for stock, file in name_runs(reports, usual_stems=("report",)):
        report = _Report(read_text(file.path, settings.encoding).replace("\t", " "), file.path)
        yield _stock(report, Draft(stock, file.origin), settings)


def _is_report(file: SourceFile) -> bool:
    others = re.search(r"comp_?report|forecast-report|cumreport", file.name)
    return file.suffix == ".sso" and "report" in file.name and not others


@dataclass(frozen=True)
class _Report:
    text: str
    path: Path

    def table(self, header: re.Pattern[str], section: str) -> TextTable | None:
        """The rows that begin with a whole number, cut to the columns that `header` captures."""
        if not (found := header.search(self.text)):
            return None
        columns = found[1].split()
        rows: list[list[str]] = []
        lines: list[int] = []
        number = self.text.count("\n", 0, found.end()) + 1
        start = self.text.find("\n", found.end()) + 1 or len(self.text)
        while line := _LINE.match(self.text, start):
            number, start = number + 1, line.end()
            cells = line[1].split(maxsplit=len(columns))[: len(columns)]
            if cells and cells[0] in ("S/Rcurve", "Virg", "Init"):
                continue
            if not (cells and cells[0].isdigit()):
                origin = f"{self.path}, {section}"
                by_column = list(zip(*rows, strict=True)) or [()] * len(columns)
                return TextTable(origin, columns, by_column, lines, decimal=".")
            if len(cells) < len(columns):
                raise damaged(f"{self.path}, line {number}", f"a row of {section} is incomplete")
            rows.append(["" if cell == "_" else cell for cell in cells])
            lines.append(number)
        raise damaged(self.path, f"it ends inside {section}")

    def required(self, header: re.Pattern[str], section: str) -> TextTable:
        if not (table := self.table(header, section)):
            raise InputError(
                f"{self.path}: there is no {section} table. The file is cut short, or is not a "
                "full Report.sso of version 3.24 or 3.30. Run the model with detailed output."
            )
        return table

    def derived(self, label: str) -> float:
        found = re.search(rf"\n *{label} +(\S+)", self.text)
        try:
            return to_number(found[1]) if found else np.nan
        except ValueError:
            return np.nan


def _stock(report: _Report, draft: Draft, settings: SourceSettings) -> Stock:
    series = report.required(_TIME_SERIES, "TIME_SERIES")
    years, spawners, recruits, biomass, last_year = _sum_time_series(series)
    curve = report.required(_SPAWN_RECRUIT, "SPAWN_RECRUIT")
    curve_years, eras = read_years(curve, curve.columns[0]), _eras(curve, "era", _RECRUIT_ERAS)
    modelled_years = curve_years[~np.isin(eras, ("Init_age", "Fore", "Forecast"))]
    if not np.array_equal(modelled_years[modelled_years >= years[0]], years[years <= last_year]):
        raise damaged(report.path, "TIME_SERIES and SPAWN_RECRUIT cover different years")
    if not np.nansum(recruits):  # where fish settle in the year after spawning
        estimates = dict(zip(curve_years, curve.numbers("pred_recr"), strict=True))
        recruits = np.array([estimates.get(year, np.nan) for year in years])

    draft.add(years, spawners=spawners, recruits=recruits, biomass=biomass)
    if "forecasts" not in settings.keep:
        draft.drop_forecasts(after=last_year)
    draft.mark_model_recruits([*curve_years[eras == "Main"], *years[years > last_year]])
    draft.state(recruit_year="at_age", recruit_age=0.0, recruit_unit="thousands", biomass_unit="t")
    draft.state(recruit_basis="model")
    _state_spawning_output(report, draft, spawners, biomass)
    return draft.finish()


def _eras(table: TextTable, column: str, known: tuple[str, ...]) -> NDArray[np.str_]:
    eras = table.text(column)
    for row, era in enumerate(eras):
        if era not in known:
            raise damaged(table.where(row), f"'{era[:30]}' is not an era")
    return np.array(eras)


def _sum_time_series(
    table: TextTable,
) -> tuple[Integers, Floats, Floats, Floats, int]:
    """Years, then spawners, recruits and biomass over areas and seasons, then the end year."""
    eras = _eras(table, "Era", _ERAS)
    rows = np.isin(eras, ("TIME", "FORE"))
    row_years = read_years(table, "Yr")
    years, at, counts = np.unique(row_years[rows], return_inverse=True, return_counts=True)
    if not (eras == "TIME").any() or (np.diff(years) != 1).any() or (counts != counts[0]).any():
        raise damaged(table.origin, "rows are missing or repeated")

    def total(column: str, wanted: Mask) -> Floats:
        values = np.where(wanted, table.numbers(column), np.nan)[rows]
        return np.where(
            np.bincount(at, ~np.isnan(values)), np.bincount(at, np.nan_to_num(values)), np.nan
        )

    biomass = total("Bio_all", table.integers("Seas") == 1)
    last_year = int(row_years[eras == "TIME"].max())
    return years, total("SpawnBio", rows), total("Recruit_0", rows), biomass, last_year


def _state_spawning_output(
    report: _Report, draft: Draft, spawners: Floats, biomass: Floats
) -> None:
    weighed = _fecundity_is_weight(report)
    if weighed is None:
        # Empirical weight at age leaves no such table. Mature fish weigh a share of all fish.
        weighed = bool(0.02 * np.nansum(biomass) < np.nansum(spawners) <= np.nansum(biomass))
        draft.flags.add("spawner_unit_inferred")
    if not weighed:
        draft.flags.add("egg_scale_unknown")  # the modeller chooses it, and the file does not say
    draft.state(spawner_unit="t" if weighed else "eggs")
    virgin_spawners, virgin_recruits = map(report.derived, ("S(?:SB|PB)_Virgin", "Recr_Virgin"))
    if virgin_spawners > 0 and virgin_recruits > 0:
        # Recruits are in thousands, and tonnes per thousand are kg per recruit.
        spr = virgin_spawners / virgin_recruits / (1 if weighed else 1000)
        draft.state(spr_f0=spr, spr_source="SS3 virgin spawners / virgin recruits")
    else:
        draft.flags.add("no_virgin_state")


def _fecundity_is_weight(report: _Report) -> bool | None:
    if re.search(r"\nEmpirical_wt_at_age\S* +1\b", report.text):
        return None
    if not (table := report.table(_BIOLOGY, "BIOLOGY")):
        return None
    weight, fecundity = (
        table.first_of("Wt_F", "Wt_len_F", "Wt_len"),
        table.first_of("Fec", "Fecundity"),
    )
    if weight is None or fecundity is None:
        return None
    return bool(np.allclose(table.numbers(weight), table.numbers(fecundity), rtol=1e-4, atol=0))
