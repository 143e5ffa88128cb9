"""A table for each series: a column or a row for each stock, or the long form that FLR writes."""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from yearclass.config.sources import Role, RowFilter, SourceSettings
from yearclass.errors import InputError
from yearclass.files.numbers import is_missing, is_number
from yearclass.files.text_table import TextTable, name_key
from yearclass.sources.broods import returns_by_age
from yearclass.sources.draft import SERIES, Draft, read_years
from yearclass.sources.headings import Heading, Headings, candidates, parse_heading
from yearclass.sources.passed_over import listed, pass_over, quoted
from yearclass.sources.stock_rows import stock_rows
from yearclass.sources.stock_table import drafts, row_ids, state_headings, state_unit
from yearclass.sources.units import parse_unit

VALUES = ("data", "value")
_QUANTITIES = ("qname", "variable", "quantity", "metric")
_FLR_DIMENSIONS = ("age", "unit", "season", "area", "iter")
_SUMMARY = re.compile(r"(grand )?total|sum|mean|average|median", re.I)
_YEAR = re.compile(r"[Xx]?([12]\d{3})")

_BRACKETED = re.compile(r"(.+?) ?[(\[](.+)[)\]]")


@dataclass(frozen=True)
class SeriesTable:
    table: TextTable
    origin: str
    title: str  # the name of its file or sheet, which may give a unit and an age


def role_of(name: str) -> Role | None:
    """The series that a file, sheet or R object is named after: ssb.csv, or RAM's r.data."""
    heading = _heading_of(name)
    return heading.role if heading.role in SERIES and heading.rank < 2 else None


def _heading_of(name: str) -> Heading:
    return parse_heading(name.rpartition("$")[2].removesuffix(".data"))


def stacked_roles(table: TextTable) -> list[Role]:
    """The series of a long table in which a column says what each row's value is."""
    column = table.first_of(*_QUANTITIES)
    labels = dict.fromkeys(table.text(column)) if column and table.first_of(*VALUES) else ()
    return list(dict.fromkeys(filter(None, map(role_of, labels))))


def join_series(
    tables: Mapping[Role, SeriesTable], name: str, settings: SourceSettings
) -> Iterator[Draft]:
    """`name` is the id where the tables give none."""
    stocks: dict[str, Draft] = {}
    sources: dict[tuple[str, bytes], Role] = {}
    for role, each in tables.items():
        parts = list(_series(each, role, name, settings))
        content = b"".join(it.values[SERIES.index(role)].tobytes() for it in parts)
        if sources.setdefault((each.table.origin, content), role) != role and any(
            it.has(role) for it in parts
        ):
            raise InputError(
                f"{each.table.origin}: the same values would be both the "
                f"{sources[each.table.origin, content]} and the {role}. Correct `files`."
            )
        for stock, part in zip(_matched([it.id for it in parts], stocks), parts, strict=True):
            draft = stocks.setdefault(stock, Draft(stock, each.origin))
            if each.origin not in draft.origin:
                draft.origin += f" + {each.origin}"
            _join(draft, part, role)
    for draft in stocks.values():
        for role in ("spawners", "recruits"):
            if role in tables and not draft.has(role):
                draft.note(
                    "missing_series", f"{tables[role].origin} has no values for '{draft.id}'."
                )
        yield draft


def _matched(ids: list[str], known: Collection[str]) -> list[str]:
    """The earlier tables' spelling of each id, which R may have made X4VsW or cod.347 in one."""

    def key(name: str) -> str:
        return re.sub(r"[\W_]|^x(?=\d)", "", name.casefold())

    here, there = Counter(map(key, ids)), Counter(map(key, known))
    earlier = {key(it): it for it in known if here[key(it)] == there[key(it)] == 1}
    return [earlier.get(key(name), name) for name in ids]


def _join(draft: Draft, part: Draft, role: Role) -> None:
    values = part.values[SERIES.index(role)]
    draft.add(part.years[np.isfinite(values)], **{role: values[np.isfinite(values)]})
    if role != "recruits":  # only the recruits' own table says how they are filed
        part.fields.pop("recruit_year", None)
    part.withdraw("missing_series")
    draft.fields |= part.fields
    draft.flags |= part.flags
    draft.notes |= part.notes
    draft.dropped += part.dropped
    draft.set_aside |= part.set_aside


def _titled(role: Role, column: str, title: str) -> Heading:
    """A column of values, with the unit and age that its table's or its rows' title gives."""
    said = _heading_of(title)
    if said.role != role:
        return Heading(column, role)
    return Heading(column, role, said.unit if parse_unit(said.unit).absolute else None, said.age)


def _series(each: SeriesTable, role: Role, name: str, settings: SourceSettings) -> Iterator[Draft]:
    table, origin = _with_year_column(each.table), each.origin
    stated = {
        key: names
        for key, names in settings.named_columns.items()
        if key in ("stock", "year") or (key == role and all(map(table.has, names)))
    }
    found = candidates(table.columns, stated)
    headings: Headings = {key: found[key] for key in ("stock", "year", role) if key in found}
    headings |= {
        key: [parse_heading(table.columns[table.position(column)]) for column in names]
        for key, names in stated.items()
    }
    by_age = role == "recruits" and "year" in headings and returns_by_age(table, headings)
    if by_age and all(it.column in by_age for it in found.get(role, ())):
        found.pop(role, None)  # none of them is more than a part
        headings = {key: it for key, it in headings.items() if key in found or key in stated}
    for key in ("year", role):
        options = [it.column for it in found.get(key, ())]
        if len(options) > 1 or (key == "year" and key not in headings):
            raise InputError(
                f"{table.origin}: cannot tell which of {quoted(options or table.columns)} "
                f"is the {key}. Say which: `columns: {{{key}: HEADER}}`."
            )
    if "stock" in found:
        headings["stock"] = found["stock"][:1]
    wanted = {key: value for key, value in settings.rows.items() if table.has(key)}
    if role not in headings and (column := table.first_of(*VALUES)):
        headings[role] = [_titled(role, table.columns[table.position(column)], each.title)]
    if role in headings or by_age:
        return _long(table, headings, role, wanted, name, origin)
    if "stock" in headings:
        raise InputError(
            f"{table.origin}: no column of {role} among {table.listed_columns()}. "
            f"Name it: `columns: {{{role}: HEADER}}`."
        )
    return _wide(replace(each, table=table), headings, role, wanted)


def _with_year_column(table: TextTable) -> TextTable:
    """Years may be the headers, or R's row names, which have none."""
    years = {
        at: year[1] for at, name in enumerate(table.columns) if (year := _YEAR.fullmatch(name))
    }
    if "year" in candidates(table.columns, {}) or not len(table):
        return table
    if len(years) > 1:
        labels = [at for at in range(len(table.columns)) if at not in years]
        ids = [at for at in labels if parse_heading(table.columns[at]).role == "stock"] or labels[
            :1
        ]
        if ids and len(set(table.cells[ids[0]])) == len(table):
            rows = list(zip(*(table.cells[at] for at in years), strict=True))
            return TextTable(
                f"{table.origin}, turned so that its columns are rows",
                ["year", *table.cells[ids[0]]],
                [list(years.values()), *rows],
                [at + 1 for at in years],
                table.decimal,
                table.delimiter,
            )
    if name_key(table.columns[0]) in ("", "x") and all(map(_YEAR.fullmatch, table.cells[0])):
        return replace(table, columns=["year", *table.columns[1:]])
    return table


def _wide(each: SeriesTable, headings: Headings, role: Role, wanted: RowFilter) -> Iterator[Draft]:
    table = each.table
    row_numbers = tuple(map(str, range(1, len(table) + 1)))
    stocks = [
        _titled(role, name, each.title)
        for at, name in enumerate(table.columns)
        if name not in ("", headings["year"][0].column, *wanted)
        and (at or tuple(table.cells[at]) != row_numbers)
        # A column of words is a remark, but a stock's column may be empty.
        and (any(map(is_number, table.cells[at])) or all(map(is_missing, table.cells[at])))
    ]
    if totals := [it.column for it in stocks if _SUMMARY.fullmatch(it.column)]:
        pass_over(f"Passed over in {each.origin}, as no stock: {quoted(totals)}.")
        stocks = [it for it in stocks if it.column not in totals]
    rows = stock_rows(table, headings | {role: stocks}, wanted)
    years = read_years(rows.table, headings["year"][0].column)
    for heading in stocks:
        named = _BRACKETED.fullmatch(heading.column)
        unit = named[2] if named and parse_unit(named[2]).absolute else None
        draft = Draft(named[1] if named and unit else heading.column, each.origin)
        state_headings(draft, headings | {role: [heading]}, rows.units)
        state_unit(draft, role, unit, f"'{heading.column}'")
        draft.add(years, **{role: rows.table.numbers(heading.column)})
        if rows.table.short_rows:
            draft.flags.add("short_rows")
        yield draft


def _long(
    table: TextTable, headings: Headings, role: Role, wanted: RowFilter, name: str, origin: str
) -> Iterator[Draft]:
    quantity = table.first_of(*_QUANTITIES) if stacked_roles(table) else None
    if quantity:
        labels = table.text(quantity)
        own = {label for label in set(labels) if role_of(label) == role}
        table = table.select([row for row, label in enumerate(labels) if label in own])
        id_column = table.first_of("cname")
    else:
        id_column = table.first_of("cname", "qname")
    if id_column and "stock" not in headings:
        headings["stock"] = [Heading(id_column, "stock")]
    # A filter on age is meant for the recruits: FLR gives spawners the age "all".
    wanted = {key: value for key, value in wanted.items() if set(table.text(key)) != {"all"}}
    rows = stock_rows(table, headings, wanted)
    # In FLR `unit` is a part of the stock, such as a sex, but in other long tables it is the unit.
    units = table.first_of("units", *(() if table.has("iter") else ("unit",)))
    said = {
        key: rows.table.optional_text(column)
        for key, column in (("age", "age"), ("units", units), ("title", quantity))
        if column
    }
    ids = row_ids(rows.table, [it.column for it in headings.get("stock", ())], name)
    _refuse_dimensions(rows.table, ids, quantity)
    first = dict(zip(reversed(ids), reversed(range(len(ids))), strict=True))
    for draft in drafts(rows, headings, name, origin):
        about = {key: cells[first[draft.id]] for key, cells in said.items() if draft.id in first}
        if "title" in about:
            state_headings(draft, headings | {role: [_titled(role, "", about["title"])]}, {})
        state_unit(draft, role, about.get("units"), "units")
        if role == "recruits" and about.get("age", "").isdecimal():
            draft.state(recruit_age=float(about["age"][:3]))
            if table.has("iter"):  # FLR files fish under the year in which they have that age
                draft.fields.setdefault("recruit_year", "at_age")
        yield draft


def _refuse_dimensions(table: TextTable, ids: list[str], quantity: str | None) -> None:
    for name in filter(table.has, (*_FLR_DIMENSIONS, "units", *filter(None, [quantity]))):
        pairs = set(zip(ids, table.text(name), strict=True))
        if len(pairs) > len(set(ids)):
            raise InputError(
                f"{table.origin}: a stock has values for more than one {name} "
                f"({listed(sorted({value for _, value in pairs}))}). Add them up before saving, "
                f"or choose one: `rows: {{{name}: VALUE}}`."
            )
