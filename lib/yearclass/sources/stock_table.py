"""From one table with a year and series in its columns to its stocks."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from yearclass.arrays import Floats, Integers
from yearclass.errors import InputError
from yearclass.files.numbers import is_missing, is_number, looks_cut
from yearclass.files.text_table import TextTable, name_key
from yearclass.sources import broods
from yearclass.sources.draft import SERIES, UNIT_FIELDS, Draft, group_rows, read_years
from yearclass.sources.headings import Headings, is_brood_year, is_year_class, parse_heading
from yearclass.sources.passed_over import quoted
from yearclass.sources.stock_rows import PLACES, StockRows
from yearclass.sources.stock_sheet import Cells, known_columns, read_ids
from yearclass.sources.units import parse_unit

_USE_FLAG = re.compile(r"use|useflag|usedata|include|exclude|omit|keep")
_MOST_COMPARED = 60  # columns searched for one that tells repeated rows apart


class NotYearly(InputError):
    """Most years are repeated, as in a table by month or by station."""


def drafts(rows: StockRows, headings: Headings, name: str, origin: str) -> Iterator[Draft]:
    """`name` is the id if no column gives one."""
    age_names = broods.age_of_rows(rows.table, headings)
    table = broods.without_totals(rows.table, age_names)
    years = read_years(table, headings["year"][0].column)
    ages = list(zip(*map(table.text, age_names), strict=True))
    keys: Sequence[object] = (
        list(zip(years.tolist(), ages, strict=True)) if ages else years.tolist()
    )
    id_columns = _id_columns(table, headings, keys)
    groups = _rows_by_stock(table, id_columns, name)
    by_age = [] if len(headings.get("recruits", ())) > 1 else broods.returns_by_age(table, headings)
    counts = _columns(table, by_age) if by_age else None
    series = {
        role: _columns(table, [it.column for it in headings[role]])
        for role in SERIES
        if role in headings
    }
    if by_age and "recruits" not in series and (total := broods.total_beside(table, by_age)):
        series["recruits"] = _columns(table, [total])
    returned = broods.return_years(table, headings, years) if ages else None
    sheet = known_columns(table) | _unit_columns(table, headings)
    short_rows = set(table.short_rows)
    spellings = Counter(map(str.casefold, groups))
    filtered = Counter(row_ids(rows.left_out, id_columns, name) if rows.left_out else ())
    use_flag = None if rows.left_out is not None else _use_flag(table)
    brood_year = _unused_brood_year(table, headings)
    for stock, own in groups.items():
        draft = Draft(stock, origin)
        at = slice(None) if len(groups) == 1 else np.array(own)
        if len({keys[row] for row in own}) < len(own):
            values = np.hstack([*series.values(), *([] if counts is None else [counts])])[at]
            _refuse_conflicts(table, headings, id_columns, stock, own, keys, years, values)
        state_headings(draft, headings, rows.units)
        if "recruits" not in headings:
            _state_unit_of_ages(draft, by_age, rows.units)
        _state_columns(draft, table, sheet, own)
        totals = {role: _total(draft, role, years[at], parts[at]) for role, parts in series.items()}
        if counts is not None:
            totals["recruits"] = broods.sum_ages(
                draft, years[at], counts[at], totals.get("recruits")
            )
        if ages and len({keys[row] for row in own}) > len(set(years[at].tolist())):
            back = None if returned is None else returned[at]
            own_ages = [ages[row] for row in own]
            broods.add_rows_by_age(draft, table.origin, years[at], own_ages, back, totals)
            draft.state(recruit_year="year_class")
        else:
            draft.add(years[at], **totals)
        if len(lacking := {"spawners", "recruits"} - totals.keys()):
            _name_unused(
                draft, table, headings, sorted(lacking, reverse=True), [*id_columns, *by_age]
            )
        draft.dropped["filtered_rows"] = filtered[stock]
        if use_flag and len(marks := {use_flag[1][row] for row in own}) > 1:
            draft.note(
                "rows_not_filtered",
                f"Its rows have {use_flag[0]} {quoted(sorted(marks))}, and all are read. "
                f"To choose: `rows: {{{use_flag[0]}: VALUE}}`.",
            )
        if not own:
            draft.flags.add("no_rows")
        if spellings[stock.casefold()] > 1:
            draft.flags.add("id_differs_only_by_case")
        if brood_year and any(brood_year[1][row] != str(years[row]) for row in own):
            draft.note(
                "brood_year_unused",
                f"Its years are those of '{headings['year'][0].column}', but '{brood_year[0]}' has "
                f"others. If its recruits are by brood year: `columns: {{year: {brood_year[0]}}}`.",
            )
        if short_rows.intersection(own):
            draft.flags.add("short_rows")
        if len(table) - 1 in own[-1:]:
            draft.dropped["note_rows"] = rows.notes + len(rows.table) - len(table)
            if table.ends_mid_line and looks_cut([table.cells[-1][row] for row in own]):
                draft.flags.add("possibly_truncated")
        yield draft


def refuse_amounts_as_ids(table: TextTable, headings: Headings) -> None:
    """In the older literature "stock" is the spawning stock."""
    if "stock" not in headings or "spawners" in headings:
        return
    column = headings["stock"][0].column
    pairs = set(zip(table.text(column), table.text(headings["year"][0].column), strict=True))
    ids = Counter(cell for cell, _ in pairs if not is_missing(cell))
    least_years = 3 if "recruits" in headings and "biomass" not in headings else 2
    if all(map(is_number, ids)) and ids.total() < least_years * len(ids):
        raise InputError(
            f"{table.origin}: '{column}' holds amounts rather than ids. If they are the spawners, "
            f"say so: `columns: {{spawners: {column}}}`. If they are ids: `{{stock: {column}}}`."
        )


def _columns(table: TextTable, names: list[str]) -> Floats:
    return np.array([table.numbers(name) for name in names]).T


def _total(draft: Draft, role: str, years: Integers, parts: Floats) -> Floats:
    if parts.shape[1] == 1:
        return parts[:, 0]
    if role == "recruits":
        return broods.sum_ages(draft, years, parts, None)
    parts = broods.without_codes(draft, parts)
    blank, partial = np.isnan(parts).all(axis=1), broods.lacks_a_part(years, parts)
    draft.dropped[f"incomplete_sum_{role}"] = int((partial & ~blank).sum())
    return np.where(blank | partial, np.nan, np.nansum(parts, axis=1))


def _id_columns(table: TextTable, headings: Headings, keys: Sequence[object]) -> list[str]:
    """The id's own columns, with the species or the place where only that tells stocks apart."""
    own = [heading.column for heading in headings.get("stock", ())]
    if not table.first_of("species", *PLACES):
        return own
    places: list[list[str]] = [[], *([name] for name in PLACES if table.has(name))]
    if not own:  # two rivers are two stocks, even if they have no year in common
        places.sort(key=lambda names: not names or len(set(table.text(names[0])) - {""}) < 2)
    species = [[], ["species"]] if table.has("species") else [[]]
    for columns in ([*first, *own, *last] for last in places for first in species):
        if len(set(zip(keys, *map(table.text, columns), strict=True))) == len(table):
            return columns
    return own


def row_ids(table: TextTable, columns: list[str], name: str) -> list[str]:
    parts = [[" ".join(cell.split()) for cell in table.text(column)] for column in columns]
    return list(map("/".join, zip(*parts, strict=True))) if parts else [name] * len(table)


def _rows_by_stock(table: TextTable, columns: list[str], name: str) -> dict[str, list[int]]:
    if not columns or not len(table):
        return {name: list(range(len(table)))}
    groups = group_rows(*(read_ids(table, column) for column in columns))
    return {"/".join(parts): rows for parts, rows in groups.items()}


def state_headings(
    draft: Draft, headings: Headings, units: Mapping[str, tuple[str, float | None]]
) -> None:
    """What the headers say, and the row of units below them."""
    for role in SERIES:
        for heading in headings.get(role, ()):
            below, age = units.get(heading.column, ("", None))
            for unit in (heading.unit, below):
                state_unit(draft, role, unit, f"'{heading.column}'")
            if role == "recruits" and len(headings[role]) == 1:
                draft.state(recruit_age=heading.age if age is None else age)
    if is_year_class(headings["year"][0].column):
        draft.state(recruit_year="year_class")
    if is_brood_year(headings["year"][0].column):
        draft.state(recruit_basis="observed")


def _state_unit_of_ages(
    draft: Draft, ages: list[str], units: Mapping[str, tuple[str, float | None]]
) -> None:
    for name in ages:
        if name in units and parse_unit(units[name][0]).absolute:
            state_unit(draft, "recruits", units[name][0], f"'{name}'")


def state_unit(draft: Draft, role: str, unit: str | None, column: str) -> None:
    """The later statement is used, and one that it contradicts is noted."""
    earlier = str(draft.fields.get(UNIT_FIELDS[role], ""))
    if unit and earlier:
        old, new = parse_unit(earlier), parse_unit(unit)
        if old != new and "unknown" not in (old.kind, new.kind):
            draft.note(
                "unit_disagrees",
                f"Its {role} are said to be in '{earlier}', and by {column} in '{unit}', which is "
                f"used. Set {UNIT_FIELDS[role]} in the stock sheet.",
            )
    draft.state(**{UNIT_FIELDS[role]: unit})


def _unit_columns(table: TextTable, headings: Headings) -> dict[str, Cells]:
    """A column such as ssb_units, beside ssb."""
    return {
        UNIT_FIELDS[role]: [cell or None for cell in table.optional_text(column)]
        for role in SERIES
        for heading in headings.get(role, ())[:1]
        if (column := table.first_of(f"{heading.column} unit", f"{heading.column} units"))
    }


def _state_columns(
    draft: Draft, table: TextTable, sheet: Mapping[str, Cells], rows: list[int]
) -> None:
    roles = {field: role for role, field in UNIT_FIELDS.items()}
    for name, cells in sheet.items():
        filled = [row for row in rows if cells[row] is not None]
        for row in filled:
            if cells[row] != cells[filled[0]]:
                raise InputError(
                    f"{table.where(row)}: {name} of '{draft.id}' changes from "
                    f"'{cells[filled[0]]}' to '{cells[row]}'. A stock has one value: correct it, "
                    "rename the column, or make it part of the id: `columns: {stock: [A, B]}`."
                )
        if filled and name in roles:
            state_unit(draft, roles[name], str(cells[filled[0]]), name)
        elif filled:
            draft.state(**{name: cells[filled[0]]})


def _use_flag(table: TextTable) -> tuple[str, list[str]] | None:
    found = (name for name in table.columns if _USE_FLAG.fullmatch(name_key(name)))
    return next(((name, table.text(name)) for name in found), None)


def _unused_brood_year(table: TextTable, headings: Headings) -> tuple[str, list[str]] | None:
    """One that only its short name, such as BY, put behind a plain year."""
    if "recruits" not in headings or is_year_class(headings["year"][0].column):
        return None
    names = (name for name in table.columns if is_brood_year(name) and parse_heading(name).rank)
    found = ((name, table.text(name)) for name in names)
    return next((it for it in found if any(map(str.isdigit, it[1]))), None)


def _unused(table: TextTable, headings: Headings, used: Sequence[str]) -> list[str]:
    taken = {it.column for each in headings.values() for it in each}
    keys = {"", *map(name_key, used)}
    return [n for n in dict.fromkeys(table.columns) if n not in taken and name_key(n) not in keys]


def _name_unused(
    draft: Draft, table: TextTable, headings: Headings, lacking: list[str], used: list[str]
) -> None:
    unused = _unused(table, headings, used)
    advice = (
        f" Headers not used: {quoted(unused)}. Name one, or list the parts to add up: "
        f"`columns: {{{lacking[0]}: HEADER}}`."
    )
    if unused or len(lacking) == 1:  # a table of biomass alone is a predator's or a prey's
        draft.note(
            "missing_series",
            f"{draft.origin} has no column of {' or '.join(lacking)}.{advice if unused else ''}",
        )


def _refuse_conflicts(
    table: TextTable,
    headings: Headings,
    id_columns: list[str],
    stock: str,
    rows: list[int],
    keys: Sequence[object],
    years: Integers,
    values: Floats,
) -> None:
    first: dict[object, tuple[int, Floats]] = {}
    for row, own in zip(rows, values, strict=True):
        earlier, seen = first.setdefault(keys[row], (row, own))
        if not np.array_equal(own, seen, equal_nan=True):
            # A column of measurements tells any rows apart, but has a value for nearly each.
            apart = [
                name
                for name in _unused(table, headings, id_columns)[:_MOST_COMPARED]
                if (cells := table.cells[table.columns.index(name)])[row] != cells[earlier]
                and len({cells[at] for at in rows}) <= max(2, len(rows) / 2)
            ]
            differ = f" They also differ in {quoted(apart)}." if apart else ""
            if brood_year := _unused_brood_year(table, headings):
                differ += f" If its rows are ages of broods: `columns: {{year: {brood_year[0]}}}`."
            mostly = 2 * len({keys[at] for at in rows}) <= len(rows)
            raise (NotYearly if mostly else InputError)(
                f"{table.where(row)}: duplicate year {years[row]} for '{stock}', which row "
                f"{table.lines[earlier]} gives with other values.{differ} Keep one row, "
                "choose with `rows: {HEADER: VALUE}`, or tell the stocks apart: "
                f"`columns: {{stock: [{', '.join([*id_columns, 'HEADER'])}]}}`."
            )
