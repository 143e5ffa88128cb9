"""Among the files that hold no stocks: stock sheets, a taxonomy, and maps of the sea floor."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from yearclass.commands.downloads.sources import Source
from yearclass.errors import Declined, InputError
from yearclass.sources.stock_sheet import read_stock_sheet
from yearclass.sources.taxa import read_taxa
from yearclass.standardize.entry import READING_COLUMNS

Found = TypeVar("Found")
Rows = dict[str, dict[str, Any]]
TABLES = (".csv", ".tsv", ".txt", ".xlsx", ".xls", ".ods")
GRIDS = (".nc", ".nc4", ".cdf", ".grd")
POLYGONS = (".shp", ".gpkg", ".geojson", ".json", ".zip")


def stock_sheets(files: Iterable[Path], sources: Mapping[str, Source]) -> dict[Path, Rows]:
    """The rows, by `source:id`, of each sheet that lies by a table of stocks and gives their units.

    A sheet elsewhere may use the same ids for other data, in other units.
    """
    found: dict[Path, Rows] = {}
    for path, sheet in _readable(files, TABLES, read_stock_sheet):
        near = {
            f"{name}:{stock.id}": sheet[stock.id]
            for name, source in sources.items()
            if source.format == "table"
            and any(path.parent in file.parents[:2] for file in source.files)
            for stock in source.stocks
            if stock.id in sheet
        }
        if any(column in READING_COLUMNS for row in near.values() for column in row):
            found[path] = near
    return found


def taxonomy(files: Iterable[Path]) -> Path | None:
    """Of the tables named as one, that which gives most families."""
    named = (path for path in files if "tax" in path.stem.lower())
    sizes = {path: len(taxa.families) for path, taxa in _readable(named, TABLES, read_taxa)}
    return max(filter(sizes.get, sizes), key=sizes.__getitem__, default=None)


def can_read_maps() -> bool:
    return all(map(find_spec, ("pyogrio", "pyproj", "shapely")))


def geography(files: Collection[Path], areas: Collection[str]) -> dict[str, Any]:
    """The widest depth grid, and the polygons whose names cover most of the stocks' `areas`."""
    if not (areas and can_read_maps()):
        return {}
    from yearclass.standardize.habitat.grid import open_grid
    from yearclass.standardize.habitat.polygons import read_features
    from yearclass.standardize.habitat.stocks import polygons_of, split_areas

    def extent(path: Path) -> float:
        with open_grid(path) as grid:
            return float(np.ptp(grid.longitudes) * np.ptp(grid.latitudes))

    def covered(names: list[str]) -> int:
        count = 0
        for cell in areas:
            with suppress(Declined):
                count += bool(polygons_of(split_areas(cell), names))
        return count

    grids = dict(_readable(files, GRIDS, extent))
    scores = {
        (path, key): covered(sorted({own[key] for own, _ in features if key in own}))
        for path, features in _readable(files, POLYGONS, read_features)
        for key in sorted({key for own, _ in features for key in own})
    }
    if not (grids and any(scores.values())):
        return {}
    polygons, key = max(scores, key=scores.__getitem__)
    return {"grid": max(grids, key=grids.__getitem__), "polygons": [polygons], "key": key}


def _readable(
    files: Iterable[Path], suffixes: tuple[str, ...], read: Callable[[Path], Found]
) -> Iterator[tuple[Path, Found]]:
    for path in files:
        if path.suffix.lower() in suffixes:
            with suppress(InputError):
                yield path, read(path)
