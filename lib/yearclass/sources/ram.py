"""The RAM Legacy Stock Assessment Database."""

import math
import re
from collections.abc import Container, Iterator
from dataclasses import dataclass

import numpy as np

from yearclass.arrays import Floats, Integers
from yearclass.config.sources import SourceSettings
from yearclass.files.archives import SourceFile
from yearclass.sources import ram_biology
from yearclass.sources.assessments import Assessment, current_stocks
from yearclass.sources.basis import basis_of
from yearclass.sources.draft import UNIT_FIELDS, Draft, group_rows, read_years, rows_with_values
from yearclass.sources.passed_over import listed, pass_over
from yearclass.sources.ram_tables import Release, read_release
from yearclass.sources.records import Stock

# A series id is the quantity, the number of the model run if there are several, and the unit.
_SERIES_ID = re.compile(r"(SSB|SSF|R|TB)(?:-(\d))?-([^-]+)")
_ROLES = {"SSB": "spawners", "SSF": "spawners", "R": "recruits", "TB": "biomass"}
_UNIT = re.compile(r"(?:E(\d\d))?(MT|eggs|larvae|lbs|)")
_THINGS = {"MT": "t", "": "individuals"}
_MULTIPLES = {0: "", 3: "thousand ", 6: "million ", 9: "billion "}
_MOST_RECENT, _DEPRECATED = "999", "-1"


@dataclass(frozen=True)
class _Series:
    quantity: str
    run: int
    unit: str
    years: Integers
    values: Floats


def read(files: list[SourceFile], settings: SourceSettings) -> Iterator[Stock]:
    found = _assessments(read_release(files, settings))
    return current_stocks(_without_deprecated(list(found), settings), settings)


def _without_deprecated(found: list[Assessment], settings: SourceSettings) -> list[Assessment]:
    """RAM keeps a withdrawn stock's series beside those of the stock that replaced it."""
    withdrawn = {each.draft.id for each in found if "deprecated" in each.draft.flags}
    withdrawn -= {name.partition("@")[0] for name in settings.stocks or ()}
    if "deprecated" in settings.keep or not withdrawn:
        return found
    if not settings.stocks:
        pass_over(
            f"Left out {len(withdrawn):,} that RAM has deprecated: {listed(sorted(withdrawn))}. "
            "To read them: `keep: [deprecated]`.",
            "deprecated_stocks",
        )
    return [each for each in found if each.draft.id not in withdrawn]


def _assessments(release: Release) -> Iterator[Assessment]:
    about = ("stockid", "assessyear", "mostrecent", "daterecorded", "assessmethod")
    assessments = release.lookup("assessment", "assessid", about)
    stocks = release.lookup(
        "stock", "stockid", ("stocklong", "scientificname", "areaid", "region", "state")
    )
    taxa = release.lookup(
        "taxonomy", "scientificname", ("family", "ordername", "WoRMSscientificName")
    )
    methods = release.lookup("assessmethod", "methodshort", ("category",))
    series, parameters = _series(release, assessments), _parameters(release)
    # A program that exports this table ends its last line.
    cut = {part.text("assessid")[-1] for part in release.parts["timeseries"] if part.ends_mid_line}
    current = {
        each["stockid"] for each in assessments.values() if each["mostrecent"] == _MOST_RECENT
    }
    for name, assessment in assessments.items():
        if not assessment["stockid"]:
            pass_over(f"Assessment '{name}' has no stockid, and was not read.")
            continue
        draft = Draft(assessment["stockid"], release.origin, {"recruit_year": "year_class"})
        stock = stocks.get(draft.id, {})
        taxon = taxa.get(stock.get("scientificname", ""), {})
        method = assessment["assessmethod"]
        category = methods.get(method, {}).get("category", "")
        draft.state(
            name=stock.get("stocklong"),
            species=stock.get("scientificname"),
            species_accepted=taxon.get("WoRMSscientificName"),
            family=taxon.get("family"),
            order=taxon.get("ordername"),
            region=stock.get("region"),
            area_id=stock.get("areaid"),
            method=method,
            method_category=category,
            recruit_basis=basis_of(category) or basis_of(method),
        )
        if name in cut:
            draft.flags.add("possibly_truncated")
        if name not in series:
            draft.flags.add("no_time_series")
        _add_series(draft, series.get(name, []))
        _apply_parameters(draft, parameters.get(name, {}))
        ram_biology.describe(draft, parameters.get(name, {}))
        span = re.findall(r"(?<!\d)\d{4}(?!\d)", assessment["assessyear"] or name)
        year = int(span[-1]) if span else 0
        # `mostrecent` only breaks ties: the 2012 release gives it to old assessments too.
        # -1 marks the last assessment of a stock that was withdrawn.
        marked = assessment["mostrecent"]
        if stock.get("state", "").lower() == "deprecated":
            draft.flags.add("deprecated")
        elif marked == _DEPRECATED and draft.id not in current and not stock.get("state"):
            draft.flags.add("possibly_deprecated")
        rank = (
            marked != _DEPRECATED or draft.id not in current,
            year,
            marked == _MOST_RECENT,
            assessment["daterecorded"],
        )
        yield Assessment(draft, name, year, rank)


def _series(release: Release, assessments: Container[str]) -> dict[str, list[_Series]]:
    found: dict[str, list[_Series]] = {}
    for whole in release.parts["timeseries"]:
        found |= {name: [] for name in set(whole.text("assessid")).difference(found)}
        tsids = whole.text("tsid")
        wanted = {tsid: parts for tsid in set(tsids) if (parts := _SERIES_ID.fullmatch(tsid))}
        table = whole.select([row for row, tsid in enumerate(tsids) if tsid in wanted])
        table = rows_with_values(table, "tsvalue")
        years, values = read_years(table, "tsyear"), table.numbers("tsvalue")
        for (name, tsid), rows in group_rows(table.text("assessid"), table.text("tsid")).items():
            quantity, run, unit = wanted[tsid].groups()
            series = _Series(quantity, int(run or 0), _unit(unit), years[rows], values[rows])
            found[name].append(series)
    if strays := sorted(name for name in found if name not in assessments):
        pass_over(
            f"The assessment table lacks {len(strays):,} of the assessments in timeseries, which "
            f"were not read: {listed(strays)}. It may be cut short, or of another release."
        )
    return found


def _parameters(release: Release) -> dict[str, dict[str, str]]:
    found: dict[str, dict[str, str]] = {}
    for table in release.parts.get("bioparams", ()):
        for name, key, value in zip(
            *map(table.text, ("assessid", "bioid", "biovalue")), strict=True
        ):
            found.setdefault(name, {})[key] = value
    return found


def _unit(code: str) -> str:
    """E03MT is "thousand t". A code that is not built that way, such as "relative", is kept."""
    if not (parts := _UNIT.fullmatch(code)):
        return code
    power = int(parts[1] or 0)
    return _MULTIPLES.get(power, f"1e{power} ") + _THINGS.get(parts[2], parts[2])


def _add_series(draft: Draft, found: list[_Series]) -> None:
    # Spawners and recruits must come from the same run. An unnumbered series belongs to all.
    run = min((series.run for series in found if series.run), default=0)
    for role, unit_field in UNIT_FIELDS.items():
        candidates = [series for series in found if _ROLES[series.quantity] == role]
        usable = [series for series in candidates if series.run in (0, run)]
        best = min(usable, key=_preference, default=None)
        for series in candidates:
            if best and _preference(series) == _preference(best):  # it may span two sheets
                draft.add(series.years, **{role: series.values})
                draft.fields[unit_field] = series.unit
                if series.run:
                    draft.flags.add("first_of_several_runs")
                if series.quantity == "SSF":
                    draft.flags.add("spawners_are_fecundity")
            else:
                draft.dropped["other_series"] += 1


def _preference(series: _Series) -> tuple[int, bool, bool, bool, str]:
    """Spawners weighed and recruits counted, before any other unit; an index last."""
    usual = "individuals" if series.quantity == "R" else "t"
    thing = series.unit.split()[-1]
    absolute = thing in ("t", "individuals", "eggs", "larvae", "lbs")
    return series.run, series.quantity == "SSF", thing != usual, not absolute, series.unit


def _apply_parameters(draft: Draft, parameters: dict[str, str]) -> None:
    stated = parameters.get("REC-AGE-yr") or parameters.get("REC-AGE", "")
    age = re.fullmatch(r"(\d{1,2}(?:\.\d+)?)\+?", stated)
    if age:
        draft.state(recruit_age=float(age[1]))
    span = re.fullmatch(r"(\d{4}) ?- ?(\d{4})", parameters.get("REC-ESTIMATED-yr-yr", ""))
    if span:
        # The span may be in years at age or in year classes, so what either reading keeps is kept.
        lag = math.ceil(float(age[1])) if age else 0
        draft.mark_model_recruits(np.arange(int(span[1]) - lag, int(span[2]) + 1))
