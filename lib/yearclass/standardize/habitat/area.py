"""The area of sea floor between two depths inside a polygon (Minto 2011, section 5.3.1)."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import shapely
from shapely.affinity import translate

from yearclass.arrays import Floats
from yearclass.config.database import HabitatSettings
from yearclass.errors import InputError
from yearclass.standardize.habitat.grid import Grid, open_grid
from yearclass.standardize.habitat.polygons import read_region

EQUATORIAL_RADIUS_KM = 6378.137  # WGS 84
ECCENTRICITY = 0.0818191908426215
LARGEST_BLOCK = 1 << 20  # cells read at once
SMALLEST_BLOCK = 256  # cells that are cut against the polygon one by one
UNCOVERED = 1e-4  # share of the region that may miss the grid: coordinates are often float32


def habitat_area(settings: HabitatSettings) -> float:
    """Km2 on the WGS 84 ellipsoid where least depth < depth <= greatest depth.

    Each cell has one depth, and counts by the share of it that lies inside the polygon.
    """
    shallow, deep = settings.depths
    region = read_region(settings.polygon, settings.features)
    total = 0.0
    with open_grid(settings.grid) as grid:
        region = _onto_grid(region, grid, settings.grid)
        zones = np.abs(np.diff(_area_from_equator(grid.latitudes)))
        widths = np.abs(np.diff(grid.longitudes))
        whole = slice(0, len(zones)), slice(0, len(widths))
        for rows, columns, shares in _blocks(region, grid, *whole):
            depths = grid.depths(rows, columns)
            if (np.isnan(depths) & (shares > 0)).any():
                raise InputError(
                    f"{settings.grid} has no value in part of the polygon. Use a complete grid."
                )
            inside = shares * ((depths > shallow) & (depths <= deep))
            total += float(zones[rows] @ inside @ widths[columns])
    if total <= 0:
        raise InputError(
            f"{settings.polygon} holds no sea floor between {shallow:g} and {deep:g} m. Check that "
            "longitude comes first, and that the grid is negative below the sea."
        )
    return total


def _area_from_equator(latitudes: Floats) -> Floats:
    """Km2 for each degree of longitude."""
    e, sine = ECCENTRICITY, np.sin(np.radians(latitudes))
    authalic = (1 - e**2) * (sine / (1 - (e * sine) ** 2) + np.arctanh(e * sine) / e)
    return np.radians(EQUATORIAL_RADIUS_KM**2 * authalic / 2)


def _onto_grid(region: shapely.Geometry, grid: Grid, path: Path) -> shapely.Geometry:
    """The region cut and moved into the one turn of longitude that starts at the grid's west."""
    west, east = grid.longitudes.min(), grid.longitudes.max()
    south, north = grid.latitudes.min(), grid.latitudes.max()
    turns = shapely.union_all([translate(region, 360 * turn) for turn in range(-2, 3)])
    moved = turns.intersection(shapely.box(west, -90, west + 360, 90))
    covered = moved.intersection(shapely.box(west, south, east, north))
    if covered.area < (1 - UNCOVERED) * moved.area:
        raise InputError(
            f"{path} covers only {covered.area / moved.area:.1%} of the polygon: it spans "
            f"longitude {west:.5g} to {east:.5g} and latitude {south:.4g} to {north:.4g}. "
            "Use a larger grid."
        )
    return covered


def _blocks(
    region: shapely.Geometry, grid: Grid, rows: slice, columns: slice
) -> Iterator[tuple[slice, slice, Floats | float]]:
    """Blocks of cells that meet the region, with each cell's share inside. Halves as it goes."""
    x = grid.longitudes[columns.start : columns.stop + 1]
    y = grid.latitudes[rows.start : rows.stop + 1]
    outline = shapely.box(x[0], y[0], x[-1], y[-1])
    part = region.intersection(outline)
    if not part.area:
        return
    if part.geom_type == "GeometryCollection":  # with stray lines, where an edge meets the outline
        part = shapely.union_all([piece for piece in part.geoms if piece.area])
    height, width = len(y) - 1, len(x) - 1
    if height * width <= LARGEST_BLOCK and part.area >= outline.area * (1 - 1e-12):
        yield rows, columns, 1.0
    elif height * width <= SMALLEST_BLOCK:
        cells = shapely.box(x[:-1], y[:-1, None], x[1:], y[1:, None])
        shapely.prepare(part)
        shares = shapely.contains(part, cells).astype(float)
        cut = shapely.intersects(part, cells) & (shares == 0)
        shares[cut] = shapely.area(shapely.intersection(part, cells[cut])) / shapely.area(
            cells[cut]
        )
        yield rows, columns, shares
    elif height > width:
        for half in _halves(rows):
            yield from _blocks(part, grid, half, columns)
    else:
        for half in _halves(columns):
            yield from _blocks(part, grid, rows, half)


def _halves(span: slice) -> tuple[slice, slice]:
    middle = (span.start + span.stop) // 2
    return slice(span.start, middle), slice(middle, span.stop)
