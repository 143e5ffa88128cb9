"""Writing the config, the stock sheet and the list of files that were not used."""

import glob
import json
import math
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd
import pyarrow as pa
import yaml

from yearclass.commands.downloads import extras, gaps, repeats
from yearclass.commands.downloads.sources import Sorting, Source
from yearclass.config.database import DatabaseSettings
from yearclass.database import Database
from yearclass.errors import InputError
from yearclass.files.patterns import matching_files
from yearclass.phrases import counted, listed
from yearclass.standardize.assemble import build_database
from yearclass.tables.storage import write_csv

CONFIG, SHEET, UNUSED = "config.yaml", "stock_sheet.csv", "unused_files.txt"
STOCKS_A_BATCH, MOST_SHOWN = 150, 8
COMMENTS = {
    "stock_sheet": "A row for each stock that lacks something: `to_fill` names the blanks. No unit "
    "or lag is\n# guessed. recruit_year is year_class, or at_age with a recruit_age. A source's "
    "`defaults`, such as\n# {recruit_year: year_class, spawner_unit: t}, fill a blank for all its "
    "stocks at once.",
    "prefer": "Where sources share an id, the first of these is kept: the most recent, of "
    "those that state\n# their lag. Move a source up once you have filled in its blanks.",
    "keep": "But for these ids, whose preferred copy is too short or has no stated lag.",
    "taxonomy": "Accepted names and families.",
    "geography": "Area and position, for stocks that list their `areas`. Depths are 0 to 300 m.",
}


def write_project(folder: Path, paths: Sequence[Path]) -> str:
    """Write the three files, and return an account of them."""
    folder, files = Path(os.path.abspath(folder)), _files(paths)
    sorting = Sorting(files, folder)
    unused = sorting.unused
    if not sorting.sources:
        reasons = "".join(f"\n  {line}" for line in _unused_lines(unused, Path.cwd())[:MOST_SHOWN])
        raise InputError(f"no stocks could be read from {counted(len(files), 'file')}.{reasons}")
    named = repeats.name_sources(sorting.sources)
    sheets, sources = extras.stock_sheets(unused, named), repeats.with_prefixes(named)
    given = {
        label.replace(":", ":" + sources[label.partition(":")[0]].keys.get("prefix", ""), 1): row
        for rows in sheets.values()
        for label, row in rows.items()
    }
    keys = repeats.preferences(sources, given)
    areas = {it.fields.get("areas") for own in sources.values() for it in own.stocks}
    areas |= {row.get("areas") for row in given.values()}
    maps = extras.geography(unused, sorted(map(str, areas - {None})))
    found = {"taxonomy": extras.taxonomy(files), "geography": maps}
    keys |= {key: value for key, value in found.items() if value}
    used = [*sheets, keys.get("taxonomy"), maps.get("grid"), *maps.get("polygons", ())]
    for path in filter(None, used):
        unused = {it: why for it, why in unused.items() if it not in matching_files(path)}
    if not extras.can_read_maps():
        for path in filter(lambda it: it.suffix.lower() in (".shp", ".gpkg", ".geojson"), unused):
            unused[path] = "reading maps needs the `habitat` extra"

    database = _database(sources, keys, given)
    sheet, offered = gaps.sheet_rows(database, given), list(gaps.analyses(database))
    folder.mkdir(parents=True, exist_ok=True)
    _write_sheet(sheet, folder / SHEET)
    keys = {"stock_sheet": folder / SHEET} | keys if len(sheet) else keys
    lines = _config_lines(sources, keys, offered, len(database.stocks), folder)
    (folder / CONFIG).write_text("\n".join(lines) + "\n", encoding="utf-8")
    listing = _unused_lines(unused, folder)
    (folder / UNUSED).write_text("".join(f"{it}\n" for it in listing), "utf-8", "surrogateescape")
    chosen = [name for name, _, _, supported in offered if supported]
    return "\n".join(_account(sources, database, sheet, list(sheets), chosen, listing)) + "\n"


def _files(paths: Sequence[Path]) -> list[Path]:
    files: set[Path] = set()
    for path in paths:
        if not (found := matching_files(os.path.abspath(path.expanduser()))):
            raise InputError(f"{path}: no files are there.")
        files.update(found)
    # An earlier run's tables would pass for a source.
    results = [path.parent for path in files if path.name == "provenance.json"]
    return sorted(path for path in files if not any(map(path.is_relative_to, results)))


def _database(sources: Mapping[str, Source], keys: dict[str, Any], given: extras.Rows) -> Database:
    keys = keys | {"sources": {name: source.keys for name, source in sources.items()}}
    with TemporaryDirectory() as scratch:
        if given:
            keys["stock_sheet"] = Path(scratch, SHEET)
            rows = pd.DataFrame({"stock": label} | row for label, row in given.items())
            _write_sheet(rows, keys["stock_sheet"])
        stocks = {name: source.stocks for name, source in sources.items()}
        return build_database(stocks, DatabaseSettings.model_validate(keys))


def _write_sheet(rows: pd.DataFrame, path: Path) -> None:
    def text(cell: Any) -> str:
        return f"{cell:.15g}" if isinstance(cell, float) else str(cell)

    def column(cells: pd.Series) -> pa.Array:
        numeric = pd.api.types.is_float_dtype(cells)
        return pa.array(cells if numeric else cells.map(text, "ignore"), from_pandas=True)

    with path.open("wb") as file:
        write_csv(pa.table({name: column(cells) for name, cells in rows.items()}), file)


def _config_lines(
    sources: Mapping[str, Source],
    keys: Mapping[str, Any],
    offered: Sequence[tuple[str, dict[str, Any], str, bool]],
    stocks: int,
    folder: Path,
) -> Iterator[str]:
    yield "# Written by `yearclass init --from`. Paths are relative to this file."
    yield f"# {UNUSED} lists what was not used, and `yearclass check` what was understood."
    yield "\nsources:"
    for name, source in sources.items():
        yield f"  {_yaml(name, folder)}: # {counted(len(source.stocks), 'stock')}"
        yield from (f"    {key}: {_yaml(value, folder)}" for key, value in source.keys.items())
    for key, value in keys.items():
        yield f"\n# {COMMENTS[key]}"
        if isinstance(value, dict):
            yield f"{key}:"
            yield from (
                f"  {_yaml(name, folder)}: {_yaml(it, folder)}" for name, it in value.items()
            )
        else:
            yield f"{key}: {_yaml(value, folder)}"
    yield "\n# infer_spr: true # where none is stated, from an unfished start or RAM's life history"
    yield "results: results"
    yield f"batches: {min(math.ceil(stocks / STOCKS_A_BATCH), 64)} # jobs for each analysis"
    yield "\nanalyses:" + ("" if any(supported for *_, supported in offered) else " {}")
    for name, own, comment, supported in offered:
        yield f"  {'' if supported else '# '}{name}: {_yaml(own, folder)} # {comment}"


def _yaml(value: Any, folder: Path) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {_yaml(it, folder)}" for key, it in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(_yaml(it, folder) for it in value) + "]"
    text = _from(folder, value) if isinstance(value, Path) else value
    plain = re.fullmatch(r"[\w./][\w./*-]*", text) and yaml.safe_load(text) == text
    return text if plain else json.dumps(text, ensure_ascii=False)


def _from(folder: Path, path: Path) -> str:
    """Relative, unless the two have no more than the file system's top folders in common."""
    folder = folder.resolve()
    if not path.exists() and path.is_relative_to(escaped := glob.escape(str(folder))):
        return str(path.relative_to(escaped))
    near = len(Path(os.path.commonpath([folder, path])).parts) > 2
    return os.path.relpath(path, folder) if near else str(path)


def _unused_lines(unused: Mapping[Path, str], folder: Path) -> list[str]:
    return [f"{_from(folder, path)}: {why}" for path, why in sorted(unused.items())]


def _account(
    sources: Mapping[str, Source],
    database: Database,
    sheet: pd.DataFrame,
    copied: Sequence[Path],
    chosen: Sequence[str],
    unused: Sequence[str],
) -> Iterator[str]:
    stocks = database.stocks
    ready = stocks["excluded"].isna() & (stocks["pairs_used"] > 0)
    yield (
        f"{counted(len(stocks), 'stock')} from {counted(len(sources), 'source')}. "
        f"{ready.sum():,} can be used as they are."
    )
    for name, source in sources.items():
        own = stocks["source"] == name
        line = f"  {name} ({source.format}): {(own & ready).sum():,} of {len(source.stocks):,}"
        waiting = (own & (stocks["excluded"] == "unknown_lag")).sum()
        repeated = len(source.stocks) - own.sum()
        line += f"; {waiting:,} with no stated lag" * bool(waiting)
        yield line + f"; {repeated:,} taken from another source" * bool(repeated)
    yield from (f"The rows of {path.name} were copied into {SHEET}." for path in copied)
    blanks = sheet["to_fill"].astype("str").str.split().explode().dropna().value_counts()
    if len(blanks):
        yield (
            f"To fill in {SHEET}: " + ", ".join(f"{name} {n:,}" for name, n in blanks.items()) + "."
        )
    yield (
        f"Analyses: {listed(chosen)}." if chosen else f"No analysis is possible yet: see {CONFIG}."
    )
    if unused:
        yield f"{counted(len(unused), 'file')} not used, each with its reason in {UNUSED}:"
        yield from (f"  {line[:150]}" for line in unused[:MOST_SHOWN])
        yield from [f"  and {len(unused) - MOST_SHOWN:,} more"] * (len(unused) > MOST_SHOWN)
