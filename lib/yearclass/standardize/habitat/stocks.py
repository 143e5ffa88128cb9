"""The cheap half of habitat: each stock's area and position, from polygons already measured."""

import re
from collections.abc import Iterable, Mapping, Sequence
from difflib import get_close_matches
from functools import cache

import numpy as np
import pandas as pd

from yearclass.arrays import Floats
from yearclass.config.database import DatabaseSettings, MapSettings
from yearclass.errors import Declined, InputError
from yearclass.standardize.catalogue import require_stock
from yearclass.standardize.entry import Entry

MOMENTS = ["km2", "x", "y", "z"]
OFF_GRID = 1e-4  # share of a region that may miss the grid: coordinates are often float32
BLANK = 0.05  # share that may have no value: some grids leave out land, and no two coasts agree

Measured = Mapping[str, pd.DataFrame]


def measured(maps: MapSettings, wanted: Iterable[str] | None = None) -> dict[str, pd.DataFrame]:
    try:
        from yearclass.standardize.habitat.measure import measure
    except ImportError as error:
        raise InputError(
            f"Areas need {error.name}. Run `pip install 'yearclass[habitat]'`."
        ) from error
    return measure(maps, None if wanted is None else set(wanted))


def includes(area: str, name: str) -> bool:
    """27.4 includes 27.4.a, and 27.1 does not include 27.10."""
    return f"{name}.".casefold().startswith(f"{area}.".casefold())


def split_areas(cell: str) -> tuple[str, ...]:
    return tuple(filter(None, (name.strip() for name in re.split("[~;,]", cell))))


def polygons_of(areas: Sequence[str], names: Sequence[str]) -> set[str]:
    """Those of the polygons' names that the areas include. Every area must have one."""
    parts = {area: [name for name in names if includes(area, name)] for area in areas}
    if unknown := [area for area, own in parts.items() if not own]:
        nearest = get_close_matches(unknown[0], names, n=3, cutoff=0)
        raise Declined(
            "unknown_area",
            f"No polygon is named {', '.join(unknown)}. The nearest names are "
            f"{', '.join(nearest)}. Correct its areas, or add a file of polygons.",
        )
    return {name for own in parts.values() for name in own}


def attach_habitat(
    entries: Mapping[str, Entry], settings: DatabaseSettings, tables: Measured | None
) -> None:
    """Without `tables`, the polygons that these stocks name are measured now."""
    for name in settings.habitat:
        require_stock(name, entries, "habitat")
        if "area_km2" in entries[name].typed:
            raise InputError(
                f"habitat.{name}: the stock sheet also gives its area_km2. Remove one of them."
            )
    if not (settings.habitat or settings.geography):
        return
    listing = [e for e in entries.values() if _areas(e) and e.id not in settings.habitat]
    tables = tables or measured(settings.maps, (area for e in listing for area in _areas(e)))
    for stock, *moments in tables["habitats"].itertuples(index=False):
        entries[stock].fields.pop("area_km2", None)
        _describe(entries[stock], np.array(moments))
    if settings.geography:
        habitat = cache(_Atlas(tables).habitat)
        shallow, deep = settings.geography.depths
        for entry in listing:
            if {"area_km2", "latitude", "longitude"} <= entry.fields.keys():
                continue
            depths = entry.fields.get("min_depth", shallow), entry.fields.get("max_depth", deep)
            try:
                moments, by_piece = habitat(_areas(entry), *depths)
            except Declined as error:
                entry.report(error.reason, error.detail)
                continue
            if moments[0]:
                entry.sea_floor = by_piece
                _describe(entry, moments)
                continue
            # As around oceanic islands, on a coarse grid. The stock still has a position.
            _place(entry, habitat(_areas(entry), 0, np.inf)[0])
            if "area_km2" not in entry.fields:
                entry.report(
                    "no_sea_floor",
                    f"The grid has no sea floor between {depths[0]:g} and {depths[1]:g} m in its "
                    "areas. Set min_depth and max_depth, or use a finer grid.",
                )


def _areas(entry: Entry) -> tuple[str, ...]:
    return split_areas(entry.fields.get("areas", ""))


def _describe(entry: Entry, moments: Floats) -> None:
    entry.fields.setdefault("area_km2", float(moments[0]))
    _place(entry, moments)


def _place(entry: Entry, moments: Floats) -> None:
    km2, x, y, z = moments.tolist()
    if km2 and entry.fields.keys().isdisjoint(("latitude", "longitude")):
        north, east = np.degrees([np.arctan2(z, np.hypot(x, y)), np.arctan2(y, x)]).tolist()
        entry.fields.update(latitude=north, longitude=east)


class _Atlas:
    def __init__(self, tables: Measured) -> None:
        self.names, self.pieces = list(tables["names"]["name"]), tables["pieces"]
        self.profiles = tables["profiles"]

    def habitat(
        self, areas: tuple[str, ...], shallow: float, deep: float
    ) -> tuple[Floats, dict[int, float]]:
        """The moments of the sea floor, and its km2 in each piece."""
        rows = self.pieces[self.pieces["name"].isin(polygons_of(areas, self.names))]
        own = rows.drop_duplicates("piece")
        extent, off_grid, blank = own[["extent", "off_grid", "blank"]].sum()
        if off_grid > OFF_GRID * extent or blank > BLANK * extent:
            missed = rows.loc[rows["off_grid"] + rows["blank"] > OFF_GRID * rows["extent"], "name"]
            raise Declined(
                "off_grid",
                f"The grid has no depths for {(off_grid + blank) / extent:.1%} of its areas, in "
                f"{', '.join(sorted(set(missed))[:5])}. Use a larger grid.",
            )
        piece, depth = (self.profiles[name].to_numpy() for name in ("piece", "depth"))
        chosen = np.isin(piece, own["piece"]) & (depth > shallow) & (depth <= deep)
        moments = self.profiles[MOMENTS].to_numpy()[chosen]
        km2 = np.bincount(piece[chosen].astype(int), moments[:, 0])
        return moments.sum(axis=0), {at: size for at, size in enumerate(km2.tolist()) if size}
