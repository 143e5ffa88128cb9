"""Finding and reading biology at age: Lowestoft files, TAF tables, or one plain table."""

import re
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from yearclass.arrays import Floats, Integers
from yearclass.errors import InputError
from yearclass.files.patterns import matching_files
from yearclass.files.tabular import read_table
from yearclass.files.text_table import TextTable, name_key
from yearclass.sources.biology import OLDEST_AGE, AtAge, Biology
from yearclass.sources.lowestoft import read_lowestoft

NEEDED = ("weight", "maturity", "mortality")
FILE_NAMES = {
    "weight": ("wstock", "west", "sw"),
    "maturity": ("maturity", "matprop", "mo"),
    "mortality": ("natmort", "natmor", "nm"),
    "spawning_time": ("propm", "mprop", "pm"),
}
COLUMN_NAMES = {
    "weight": ("weight", "stock weight", "wstock", "wt", "weight kg", "weight g"),
    "maturity": ("maturity", "mat", "proportion mature"),
    "mortality": ("natural mortality", "mortality", "natmort", "m"),
    "spawning_time": ("spawning time", "propm"),
}
EXPECTED = (
    "weight, maturity and natural mortality at age: sw.dat, mo.dat and nm.dat; or wstock.csv, "
    "maturity.csv and natmort.csv; or one table with columns age, weight, maturity and mortality"
)
_QUANTITIES = {name: quantity for quantity, names in FILE_NAMES.items() for name in names}
_FILE_NAME = re.compile(rf"(.*?)({'|'.join(_QUANTITIES)})(_raw)?\.(csv|tsv|xlsx|dat|txt)")
_AGE = re.compile(r"(?:age|a|x)?[\s_.]*([0-9]{1,3})(?:\.0)?\s*(\+|plus)?", re.IGNORECASE)


def read_biology(path: Path) -> Biology | None:
    """The biology in a plain table, in a folder or its `data` folder, or in a glob's matches.

    None if a folder or glob lacks any of weight, maturity and natural mortality.
    """
    if path.is_file():
        return _read_plain(path)
    files = matching_files(path)
    if path.is_dir():
        files = [file for file in files if file.parent in (path, path / "data")]
    return biology_among(files)


def biology_among(files: Iterable[Path]) -> Biology | None:
    """The one whole set of at-age files among these, known by their customary names."""
    sets: dict[tuple[Path, str], dict[str, Path]] = defaultdict(dict)
    # A raw input is used only where there is no prepared one, which sorts first.
    for file in sorted(files, key=lambda file: ("_raw" in file.name.lower(), file)):
        if named := _FILE_NAME.fullmatch(file.name.lower()):
            sets[file.parent, named[1]].setdefault(_QUANTITIES[named[2]], file)
    whole = [found for found in sets.values() if all(name in found for name in NEEDED)]
    if not whole:
        return None
    if len(whole) > 1:
        raise InputError(
            f"{whole[0]['weight']} and {whole[1]['weight']} belong to two sets of at-age files. "
            "Give each set a folder of its own."
        )
    chosen = {name: whole[0][name] for name in FILE_NAMES if name in whole[0]}
    tables = {name: _read_file(file, name) for name, file in chosen.items()}
    origin = " ".join(file.name for file in chosen.values())
    weight, maturity, mortality = (tables[name] for name in NEEDED)
    return Biology(origin, weight, maturity, mortality, tables.get("spawning_time"))


def _read_file(path: Path, quantity: str) -> AtAge:
    if path.suffix.lower() in (".dat", ".txt"):
        return read_lowestoft(path)
    table = _read_whole(path, ("year", "step"))
    labels = {name: age for name in table.columns if (age := _AGE.fullmatch(name))}
    ages = np.array([int(age[1]) for age in labels.values()], dtype=np.int64)
    strays = {name_key(name) for name in table.columns if name not in labels} - {"year", "step", ""}
    if strays or not len(ages) or (np.diff(ages) != 1).any():
        raise InputError(
            f"{table.origin}: its columns are {table.listed_columns()}. "
            "It needs Year, then one column for each age, in order, as in 1, 2, 3+."
        )
    years = table.integers("year")
    steps = table.integers("step") if table.has("step") else np.zeros_like(years)
    values = np.column_stack([table.numbers(name) for name in labels])
    unique_years, cube = _arranged(table, years, steps, np.unique(steps), values)
    # Seasons: mortality adds up over the year, and the rest is taken at its start.
    by_year = cube.sum(axis=1) if quantity == "mortality" else cube[:, 0]
    return AtAge(unique_years, ages, by_year, plus_group=bool([*labels.values()][-1][2]))


def _read_plain(path: Path) -> Biology:
    table = _read_whole(path, ("age", "year", *(n for ns in COLUMN_NAMES.values() for n in ns)))
    headers = {name_key(re.sub(r"[()\[\]]", "", name)): name for name in table.columns}
    columns = {
        quantity: found[0]
        for quantity, names in COLUMN_NAMES.items()
        if (found := [key for key in map(name_key, names) if key in headers])
    }
    if not table.has("age") or not all(name in columns for name in NEEDED):
        raise InputError(
            f"{table.origin}: its columns are {table.listed_columns()}. It needs age, weight, "
            "maturity and mortality. For files of one quantity each, name their folder."
        )
    ages, plus_group = _ages(table)
    years = table.integers("year") if table.has("year") else np.zeros_like(ages)
    values = np.column_stack([table.numbers(headers[key]) for key in columns.values()])
    all_ages = np.arange(ages.min(), ages.max() + 1)
    unique_years, cube = _arranged(table, years, ages, all_ages, values)
    tables = {
        name: AtAge(
            unique_years if table.has("year") else None, all_ages, cube[..., at], plus_group
        )
        for at, name in enumerate(columns)
    }
    unit = {"weightkg": "kg", "weightg": "g"}.get(columns["weight"])
    weight, maturity, mortality = (tables[name] for name in NEEDED)
    return Biology(path.name, weight, maturity, mortality, tables.get("spawning_time"), unit)


def _read_whole(path: Path, expect: Iterable[str]) -> TextTable:
    table = read_table(path, None, expect)
    if not len(table):
        raise InputError(f"{table.origin}: has no rows below its header. Copy it again.")
    for row in (*table.short_rows, *table.long_rows):
        raise InputError(
            f"{table.where(row)}: does not have one cell for each column. The file may be cut "
            "short: complete the row, with NA where a value is missing."
        )
    return table


def _ages(table: TextTable) -> tuple[Integers, bool]:
    labels = []
    for row, cell in enumerate(table.text("age")):
        if not (label := _AGE.fullmatch(cell)) or int(label[1]) > OLDEST_AGE:
            raise InputError(
                f"{table.where(row)}: age is '{cell[:40]}'. Give whole years, such as 3 or 10+."
            )
        labels.append(label)
    return np.array([int(label[1]) for label in labels]), any(label[2] for label in labels)


def _arranged(
    table: TextTable,
    years: Integers,
    parts: Integers,
    all_parts: Integers,
    values: Floats,
) -> tuple[Integers, Floats]:
    """The years, and the rows of `values` by year and by part (age or step)."""
    seen: set[tuple[int, int]] = set()
    for row, place in enumerate(zip(years.tolist(), parts.tolist(), strict=True)):
        if place in seen:
            raise InputError(f"{table.where(row)}: repeats an earlier year or age. Keep one row.")
        if (values[row] < 0).any():
            raise InputError(f"{table.where(row)}: a value is negative. Correct it, or write NA.")
        seen.add(place)
    unique_years = np.unique(years)
    cube = np.full((len(unique_years), len(all_parts), values.shape[1]), np.nan)
    cube[np.searchsorted(unique_years, years), np.searchsorted(all_parts, parts)] = values
    return unique_years, cube
