"""Plain tables: finding those that hold stocks among a source's files and their sheets."""

import os
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from yearclass.config.sheet import FIELDS
from yearclass.config.sources import Role, SourceSettings
from yearclass.errors import InputError
from yearclass.files.archives import SourceFile
from yearclass.files.delimited import rough_rows
from yearclass.files.kinds import ForeignFile
from yearclass.files.layout import HEADER_WITHIN
from yearclass.files.r_binary import R_SUFFIXES
from yearclass.files.tabular import PAGE_SUFFIXES, TABLE_SUFFIXES, TableFile
from yearclass.files.text import decode, read_chunks
from yearclass.files.text_table import TextTable, name_key
from yearclass.sources.draft import SERIES, Draft
from yearclass.sources.headings import (
    EXPECTED,
    age_columns,
    candidates,
    find_headings,
    is_brood_year,
)
from yearclass.sources.passed_over import listed, pass_over, quoted, read_each
from yearclass.sources.records import Stock
from yearclass.sources.series_files import VALUES, SeriesTable, join_series, role_of, stacked_roles
from yearclass.sources.stock_rows import stock_rows
from yearclass.sources.stock_sheet import ID_NAMES
from yearclass.sources.stock_table import NotYearly, drafts, refuse_amounts_as_ids

_WANTED = "year and spawners, recruits or biomass"


@dataclass(frozen=True)
class _Part:
    """A file or sheet that is named after the one series that it holds."""

    role: Role
    table: TextTable
    file: SourceFile
    sheet: str


def read(files: list[SourceFile], settings: SourceSettings) -> Iterator[Stock]:
    if settings.files:
        parts = [_named_part(*each, settings) for each in zip(settings.files, files, strict=True)]
        return (draft.finish() for draft in _joined(parts, settings))
    # R files and web pages beside ordinary tables are as a rule copies of them.
    tables = [file for file in files if file.suffix in TABLE_SUFFIXES or len(files) == 1]
    saved = [file for file in files if file.suffix in (*R_SUFFIXES, *PAGE_SUFFIXES)]
    try:
        stocks = list(_stocks(tables, settings))
    except ForeignFile:
        if len(files) == 1 or not saved:
            raise
        stocks = []
    if not stocks and len(files) > 1:
        return _stocks([*saved, *tables], settings)
    if saved and len(files) > 1:
        pass_over(
            f"R files and web pages beside other tables are not read: "
            f"{listed([file.origin for file in saved])}. Give them a source of their own."
        )
    return iter(stocks)


def expected_names(settings: SourceSettings) -> tuple[str, ...]:
    return (*EXPECTED, *(name for names in settings.named_columns.values() for name in names))


def roles_among(columns: Sequence[str], settings: SourceSettings) -> set[Role]:
    """What a header has columns for, even if it has several for one thing."""
    keys, stated = set(map(name_key, columns)), settings.named_columns
    found = candidates(columns, stated)
    roles = {*found, *(role for role in stated if keys.issuperset(map(name_key, stated[role])))}
    years = stated.get("year") or [heading.column for heading in found.get("year", ())]
    if any(map(is_brood_year, years)) and any(ages[1:] for ages in age_columns(columns).values()):
        roles.add("recruits")
    return roles


def no_stock_table(origin: str, columns: Sequence[str], roles: set[Role]) -> InputError:
    lacking = "spawners, recruits or biomass" if "year" in roles else "year"
    is_a_stock = {"spawners", "recruits"} <= roles
    return (InputError if is_a_stock else ForeignFile)(
        f"{origin}: no column of {lacking} among {quoted(columns)}. Name it with "
        f"`columns: {{{lacking.partition(',')[0]}: HEADER}}`. If each column is a stock, give "
        "`files: {spawners: FILE, recruits: FILE}` in place of `path`."
    )


def _stocks(files: list[SourceFile], settings: SourceSettings) -> Iterator[Stock]:
    found: list[tuple[Draft, SourceFile]] = []
    parts: dict[object, list[_Part]] = {}

    def in_file(file: SourceFile) -> Iterator[tuple[Draft | _Part, SourceFile]]:
        return ((each, file) for each in _in_file(file, settings, alone=len(files) == 1))

    for each, file in read_each(files, in_file, lambda file: file.origin, _WANTED):
        if isinstance(each, Draft):
            found.append((each, file))
        else:
            parts.setdefault(file.path if each.sheet else file.path.parent, []).append(each)
    for together in parts.values():
        roles = [part.role for part in together]
        if len(set(roles)) == len(roles) > 1:
            found += [(draft, together[0].file) for draft in _joined(together, settings)]
            continue
        for part in together:
            try:
                own = _in_table(part.table, part.file.stem, part.file.origin, settings)
                found += [(draft, part.file) for draft in own]
            except ForeignFile:
                if not found:
                    raise
                pass_over(f"Passed over, with no {_WANTED}: {_label(part)}.")
    # Two workbooks may both have a sheet "North".
    counts = Counter(draft.id for draft, _ in found)
    for draft, file in found:
        if counts[draft.id] > 1 and draft.origin == f"{file.origin}, {draft.id}":
            draft.id = f"{file.stem}/{draft.id}"
        yield draft.finish()


def _opened(file: SourceFile, settings: SourceSettings, alone: bool) -> TableFile:
    """A neighbour that cannot be split into cells stops the read only if it may be a stock."""
    try:
        return TableFile(file.path, settings, expected_names(settings))
    except InputError as error:
        if alone or isinstance(error, ForeignFile) or role_of(file.stem):
            raise
        try:
            top = decode(next(read_chunks(file.path)), file.path, None, any_code_page=True)
        except InputError:
            raise error from None
        if any(
            roles_among(row, settings).intersection(SERIES)
            for row in rough_rows(top, HEADER_WITHIN)
        ):
            raise
        raise ForeignFile(str(error)) from None


def _in_file(file: SourceFile, settings: SourceSettings, alone: bool) -> Iterator[Draft | _Part]:
    opened = _opened(file, settings, alone)
    headers = {name: opened.header(name) for name in opened.chosen_names()}
    roles = {name: roles_among(header, settings) for name, header in headers.items()}
    several = len(headers) > 1
    usable = [
        name
        for name, has in roles.items()
        if "year" in has
        and (has.intersection(SERIES) or _may_be_stacked(headers[name]))
        and (not several or (has >= settings.named_columns.keys() and opened.has_numbers(name)))
    ]
    whole = [name for name in usable if {"spawners", "recruits"} <= roles[name]]
    if whole and not settings.sheet:
        usable = whole  # a sheet with one series is then a part of the workings
    for name, has in roles.items():
        role = role_of(name if several else file.stem)
        holds_one = role and has.intersection(SERIES) <= {role} and headers[name]
        if role and holds_one and not whole and (several or not alone):
            table = opened.table(name, unit_row=True)
            yield _Part(role, table, file, name if several else "")
            del headers[name]
    usable = [name for name in usable if name in headers]
    if unused := [name for name in headers if name not in usable]:
        if len(unused) < len(roles):
            pass_over(f"Passed over in {file.origin}, as no stock's table: {listed(unused)}.")
        elif several:
            sheets = (f"'{name}' has {quoted(headers[name]) or 'nothing'}" for name in unused)
            raise ForeignFile(
                f"{file.path}: no sheet has a {_WANTED}. {'; '.join(list(sheets)[:10])}. "
                "Set `sheet`, and name the headers under `columns`."
            )
        elif not headers[unused[0]]:
            raise ForeignFile(f"{file.path}: the file is empty. Fill it in, or take it out.")
        elif alone or not _is_stock_sheet(headers[unused[0]], roles[unused[0]]):
            raise no_stock_table(opened.origin(unused[0]), headers[unused[0]], roles[unused[0]])
    by_sheet = len(usable) > 1 or settings.names_several_sheets

    def in_sheet(name: str) -> list[Draft]:
        stock = " ".join(name.rpartition("$")[2].split()) if by_sheet and name else file.stem
        origin = f"{file.origin}, {stock}" if by_sheet and name else file.origin
        try:
            return list(_in_table(opened.table(name, unit_row=True), stock, origin, settings))
        except NotYearly as error:
            if alone or name in whole:
                raise
            pass_over(f"Passed over, as no yearly series: {error}")
            return []

    yield from read_each(usable, in_sheet, lambda name: f"{file.origin}, {name}", "rows to read")


def _in_table(
    table: TextTable, name: str, origin: str, settings: SourceSettings
) -> Iterator[Draft]:
    roles = roles_among(table.columns, settings)
    if roles.isdisjoint(SERIES) and (stacked := stacked_roles(table)):
        return join_series(dict.fromkeys(stacked, SeriesTable(table, origin, "")), name, settings)
    if "year" not in roles or not roles.intersection(SERIES):
        raise no_stock_table(table.origin, table.columns, roles)
    headings = find_headings(table, settings.named_columns)
    rows = stock_rows(table, headings, settings.rows)
    if "stock" not in settings.columns:
        refuse_amounts_as_ids(rows.table, headings)
    return drafts(rows, headings, name, origin)


def _may_be_stacked(header: Sequence[str]) -> bool:
    return any(name_key(name) in VALUES for name in header)


def _is_stock_sheet(header: Sequence[str], roles: set[Role]) -> bool:
    keys = set(map(name_key, header))
    return roles <= {"stock"} and all(keys & set(map(name_key, it)) for it in (ID_NAMES, FIELDS))


def _label(part: _Part) -> str:
    return ", ".join(filter(None, (part.file.origin, part.sheet)))


def _named_part(role: Role, file: SourceFile, settings: SourceSettings) -> _Part:
    opened = TableFile(file.path, settings, (*expected_names(settings), *VALUES))
    named = [name for name in opened.chosen_names() if role_of(name) == role]
    name = named[0] if len(named) == 1 else opened.only_name()
    return _Part(role, opened.table(name, unit_row=True), file, "")


def _joined(parts: list[_Part], settings: SourceSettings) -> Iterator[Draft]:
    """With no id in the tables, cod_ssb.csv and cod_rec.csv are `cod`. So is cod/ssb.csv."""
    stems = {part.file.stem for part in parts}
    if len(stems) > 1:
        stems = {re.sub(r"[_. -]*[^_. -]*$", "", stem) for stem in stems}
    folder = os.path.basename(os.path.abspath(parts[0].file.path.parent))
    name = (stems.pop() if len(stems) == 1 else "") or folder
    for column in settings.rows:
        if not any(part.table.has(column) for part in parts):
            parts[0].table.position(column)  # this refuses it, and suggests the nearest header
    tables = {it.role: SeriesTable(it.table, _label(it), it.sheet or it.file.stem) for it in parts}
    return join_series(tables, name, settings)
