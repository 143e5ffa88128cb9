"""ICES Stock Assessment Graphs: the web CSV, a table from the icesSAG package, or XML."""

import re
from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from yearclass.arrays import Floats
from yearclass.config.sources import Role, SeriesName, SourceSettings
from yearclass.errors import InputError
from yearclass.files.archives import SourceFile
from yearclass.files.kinds import WEB_PAGE, ForeignFile, foreign, text_kind
from yearclass.files.r_binary import R_SUFFIXES
from yearclass.files.tabular import TABLE_SUFFIXES, TableFile
from yearclass.files.text import damaged, decode, read_bytes
from yearclass.files.text_table import TextTable, name_key
from yearclass.sources.assessments import Assessment, current_stocks
from yearclass.sources.draft import SERIES, Draft, group_rows, read_years
from yearclass.sources.headings import split_age
from yearclass.sources.passed_over import quoted, read_each
from yearclass.sources.records import Stock
from yearclass.sources.stock_rows import matching_rows
from yearclass.sources.stock_sheet import read_ids
from yearclass.sources.stock_size import kind_of, state_described_unit

_COLUMNS: dict[Role, tuple[str, ...]] = {
    "stock": ("FishStock", "StockCode", "StockKeyLabel"),
    "year": ("Year",),
    "spawners": ("StockSize", "SSB"),
    "recruits": ("Recruitment",),
    "biomass": ("TBiomass",),
}
_DESCRIPTORS = {
    "name": ("StockDescription",),
    "species": ("SpeciesName",),
    "areas": ("ICES Areas (splited with character '~')", "ICES_Areas"),
    "size": ("StockSizeDescription",),
    "size_unit": ("StockSizeUnits",),
    "recruits": ("RecruitmentDescription",),
    "recruit_unit": ("UnitOfRecruitment", "RecruitmentUnits"),
    "biomass_unit": ("TotalBiomassUnits", "TBiomassUnits"),
}
_NO_COMPONENT = re.compile(r"0(\.0)?|none|n\W*a\W*|false", re.I)
_UNIT_CODES = {"N": "individuals", "NE3": "thousands", "NE6": "millions", "NE9": "billions"}
# Herring that spawn in autumn or winter and are aged in winter rings. The first winter leaves no
# ring, so a fish with n rings was spawned n + 1 years before. Not every table says "wr".
_AUTUMN_SPAWNERS = re.compile(r"her(\.27\.|-)(3a47d|47d3|nirs|irls|6aN|vian)", re.I)
_MIXED_SPAWNERS = re.compile(r"her(\.27\.|-)(6aS?7bc|irlw|67bc)", re.I)


def read(files: list[SourceFile], settings: SourceSettings) -> Iterator[Stock]:
    found: dict[tuple[str, str], Assessment] = {}
    tables = read_each(
        [
            it
            for it in files
            if it.suffix in (*TABLE_SUFFIXES, *R_SUFFIXES, ".xml") or len(files) == 1
        ],
        lambda file: ((table, file.origin) for table in _tables(file, settings)),
        lambda file: file.origin,
        "yearly series of SAG",
    )
    for table, origin in tables:
        _add_assessments(found, table, origin, settings)
    return current_stocks(found.values(), settings)


def _tables(file: SourceFile, settings: SourceSettings) -> Iterator[TextTable]:
    if file.suffix == ".xml":
        yield _xml_table(file.path, settings)
        return
    known = {role: settings.named_columns.get(role, names) for role, names in _COLUMNS.items()}
    opened = TableFile(
        file.path, settings, chain(["AssessmentYear"], *known.values()), any_code_page=True
    )
    needed = (known["stock"], known["year"], [name for role in SERIES for name in known[role]])
    headers = {name: opened.header(name) for name in opened.chosen_names()}
    names = [
        name
        for name, header in headers.items()
        if all(set(map(name_key, header)) & set(map(name_key, each)) for each in needed)
    ]
    if not names:
        raise ForeignFile(
            f"{file.path}: no stock, year and series of SAG among "
            f"{quoted(next(iter(headers.values())))}. Name them under `columns`, or "
            "correct `path` or `format`."
        )
    for name in names:
        table = opened.table(name, long_rows=True)
        # The web CSV does not quote commas in the names of custom reference points. They follow
        # Published, so if that cell is in its place, so is everything that is read here.
        published = table.optional_text("Published")
        for row in table.long_rows:
            if published[row].lower() not in ("true", "false"):
                raise InputError(
                    f"{table.where(row)}: more cells than headers. Put quotes around any cell that "
                    f"holds {table.delimiter!r}."
                )
        yield table.select(matching_rows(table, settings.rows))


def _xml_table(path: Path, settings: SourceSettings) -> TextTable:
    """One row per Fish_Data element, with the assessment's own elements repeated on each."""
    from defusedxml import ElementTree

    content = read_bytes(path)
    declared = re.match(rb"<\?xml[^>]*encoding=['\"]([\w-]+)", content)
    encoding = settings.encoding or (declared[1].decode() if declared else None)
    text = decode(content, path, encoding).lstrip()
    if text_kind(text) == WEB_PAGE:
        raise foreign(path, WEB_PAGE, "a SAG Assessment")
    try:
        root = ElementTree.fromstring(text)
    except ElementTree.ParseError as error:
        raise damaged(path, f"not well-formed XML ({error})") from None
    except ValueError:
        raise InputError(f"{path}: XML entities are not read. Remove the DOCTYPE.") from None
    wanted = {"assessmentyear", "assessmentcomponent", "assessmentkey", "purpose", "recruitmentage"}
    wanted |= {
        name.lower() for names in (*_COLUMNS.values(), *_DESCRIPTORS.values()) for name in names
    }

    def cells(parent: Element) -> dict[str, str]:
        return {
            _tag(child): (child.text or "").strip() for child in parent if _tag(child) in wanted
        }

    shared = cells(root)
    rows = [shared | cells(child) for child in root if _tag(child) == "fish_data"]
    if _tag(root) != "assessment" or not rows:
        raise ForeignFile(f"{path}: not a SAG Assessment with Fish_Data. Narrow `path`.")
    columns = sorted({name for row in rows for name in row})
    by_column = [[row.get(name, "") for row in rows] for name in columns]
    return TextTable(f"{path}, Fish_Data", columns, by_column, range(1, len(rows) + 1), ".")


def _tag(element: Element) -> str:
    return element.tag.rpartition("}")[2].lower()


def _add_assessments(
    found: dict[tuple[str, str], Assessment],
    table: TextTable,
    origin: str,
    settings: SourceSettings,
) -> None:
    columns = {role: table.first_of(*names) for role, names in _COLUMNS.items()}
    for role, (header, *more) in settings.named_columns.items():
        if more or role not in columns:
            raise InputError(
                f"{table.origin}: `columns.{role}` needs `format: table` to be used so."
            )
        columns[role] = header
    # A stock that has no series is listed on a row with no year.
    dated = np.fromiter(map(bool, table.optional_text(columns["year"] or "Year")), bool, len(table))
    for column in filter(None, map(columns.get, SERIES)):
        dated |= np.isfinite(table.numbers(column))
    table = table.select(np.flatnonzero(dated).tolist())
    ids = read_ids(table, columns["stock"] or "FishStock")
    years, assessed = (
        read_years(table, columns["year"] or "Year"),
        read_years(table, "AssessmentYear"),
    )
    series = {role: table.numbers(name) for role in SERIES if (name := columns[role])}
    ages = table.numbers("RecruitmentAge") if table.has("RecruitmentAge") else None
    descriptors = {name: table.optional_text(*names) for name, names in _DESCRIPTORS.items()}
    groups = group_rows(
        ids,
        list(map(str, assessed)),
        [
            "" if _NO_COMPONENT.fullmatch(it) else it
            for it in table.optional_text("AssessmentComponent")
        ],
        [purpose.lower() for purpose in table.optional_text("Purpose")],
        [re.sub(r"\.0$|\D", "", key) for key in table.optional_text("AssessmentKey")],
    )
    short_rows = set(table.short_rows)
    for (code, year, component, purpose, key), rows in groups.items():
        stock = f"{code}:{component}" if component else code
        advice = purpose in ("advice", "")
        label = "-".join(filter(None, (year, "" if advice else purpose, key)))
        rank = (advice, purpose != "replaced", int(year), key.zfill(12))
        draft = found.setdefault(
            (stock, label), Assessment(Draft(stock, origin), label, int(year), rank)
        ).draft
        said = {
            name: next(filter(None, (cells[row] for row in rows)), "")
            for name, cells in descriptors.items()
        }
        values = {role: column[rows] for role, column in series.items()}
        _describe_stock_size(draft, said, values, is_spawners="spawners" in settings.columns)
        draft.add(years[rows], **values)
        _describe_recruits(draft, code, said, np.empty(0) if ages is None else ages[rows])
        if ages is None and "recruit_year" in settings.defaults:
            draft.fields.pop("recruit_year", None)  # with no ages, it may have been rearranged
        if not advice:
            draft.flags.add("not_advice")
        if short_rows.intersection(rows):
            draft.flags.add("short_rows")
        if "forecasts" not in settings.keep:
            # The assessment year's own values are assumed, or rest on very few data.
            draft.drop_forecasts(after=int(year) - 1)


def _describe_stock_size(
    draft: Draft, said: dict[str, str], values: dict[SeriesName, Floats], is_spawners: bool
) -> None:
    """Move the stock size to `biomass` in `values` if it is not spawners."""
    draft.state(name=said["name"], species=said["species"], biomass_unit=said["biomass_unit"])
    draft.state(areas=said["areas"])
    filled = {role for role, column in values.items() if np.isfinite(column).any()}
    if "spawners" not in filled:
        return
    kind = "spawners" if is_spawners else kind_of(said["size"])
    unit = _UNIT_CODES.get(said["size_unit"], said["size_unit"])
    draft.state(stock_size=said["size"])
    if kind == "not_spawners":
        draft.flags.add("stock_size_not_spawners")
        size = values.pop("spawners")
        if "biomass" not in filled:
            values["biomass"] = size
            state_described_unit(draft, "biomass", said["size"], unit)
        return
    state_described_unit(draft, "spawners", said["size"], unit)
    if kind == "unclear":
        draft.flags.add("stock_size_unclear")


def _describe_recruits(draft: Draft, code: str, said: dict[str, str], ages: Floats) -> None:
    if not draft.has("recruits"):
        return
    unit = _UNIT_CODES.get(said["recruit_unit"], said["recruit_unit"])
    state_described_unit(draft, "recruits", said["recruits"], unit)
    draft.state(recruit_year="at_age")
    if str(draft.fields.get("recruit_unit")).lower().startswith("number of individuals"):
        draft.flags.add("doubtful_recruit_unit")  # some stocks so labelled are in thousands
    stated = np.unique(ages[ages >= 0])
    if len(stated) > 1:
        ages_given = " and ".join(f"{age:g}" for age in stated)
        draft.note("conflicting_recruit_age", f"Its rows give ages {ages_given}. Set recruit_age.")
    elif len(stated) and _AUTUMN_SPAWNERS.fullmatch(code):
        draft.state(recruit_age=float(stated[0]) + 1)
        draft.flags.add("age_from_winter_rings")
    elif _MIXED_SPAWNERS.fullmatch(code) or re.search(r"\bwr\b|\bring", said["recruits"], re.I):
        draft.flags.add("winter_rings_need_age")  # the lag depends on the spawning season
    elif len(stated):
        draft.state(recruit_age=float(stated[0]))
        if (described := split_age(said["recruits"])[1]) not in (None, stated[0]):
            draft.note(
                "lag_disagrees",
                f"Its RecruitmentAge is {stated[0]:g}, which is used, but its description says "
                f"age {described:g}.",
            )
