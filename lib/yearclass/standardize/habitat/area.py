"""The sea floor inside a polygon, by depth (Minto 2011, section 5.3.1)."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
import shapely
from shapely.affinity import translate

from yearclass.arrays import Floats, Integers
from yearclass.standardize.habitat.grid import Grid
from yearclass.standardize.habitat.polygons import areal

EQUATORIAL_RADIUS_KM = 6378.137  # WGS 84
ECCENTRICITY = 0.0818191908426215
WINDOW = 1 << 20  # cells read at once
CUT_BLOCK = 256  # cells that are cut against the polygon one by one
# A polygon of more cells takes each whole or not, by its centre: the errors at its edge cancel.
MANY_CELLS = 1_000_000
CENTRE_BLOCK = 4096


class SeaFloor(NamedTuple):
    # A row for each band of depth: km2, then the three parts of the sum of km2 x unit vector.
    moments: Floats
    # In square degrees: the polygon, its part beyond the grid, and its part that has no values.
    extent: float
    off_grid: float
    blank: float


def sea_floor(
    region: shapely.Geometry, grid: Grid, band_of: Callable[[Floats], Integers], bands: int
) -> SeaFloor:
    """Area on the WGS 84 ellipsoid. The region must lie within `one_turn`.

    Each cell has one depth, and counts by the share of it that lies inside the polygon.
    """
    x, y = grid.longitudes, grid.latitudes
    covered = areal(region.intersection(shapely.box(x.min(), y.min(), x.max(), y.max())))
    zones, widths, heights = (np.abs(np.diff(e)) for e in (_area_from_equator(y), x, y))
    east, north = (np.radians(edges[1:] + edges[:-1]) / 2 for edges in (x, y))
    by_row = zones * np.array([np.ones(len(north)), np.cos(north), np.cos(north), np.sin(north)])
    level = np.ones(len(east))
    by_column = widths * np.array([level, np.cos(east), np.sin(east), level])
    exact = covered.area < MANY_CELLS * widths.mean() * heights.mean()

    moments, blank = np.zeros((bands, 4)), 0.0
    whole = slice(0, len(zones)), slice(0, len(widths))
    for part, rows, columns in _pieces(covered, grid, *whole, WINDOW):
        depths, shares = grid.depths(rows, columns), _shares(part, grid, rows, columns, exact)
        blank += float(heights[rows] @ (shares * np.isnan(depths)) @ widths[columns])
        row, column = np.nonzero((shares > 0) & (depths > 0))
        band, share = band_of(depths[row, column]), shares[row, column]
        for at in range(4):
            weights = share * by_row[at, rows][row] * by_column[at, columns][column]
            moments[:, at] += np.bincount(band, weights, bands)
    return SeaFloor(moments, region.area, region.area - covered.area, blank)


def one_turn(region: shapely.Geometry, grid: Grid) -> shapely.Geometry:
    """The region cut and moved into the one turn of longitude that starts at the grid's west."""
    west, (left, _, right, _) = grid.longitudes.min(), region.bounds
    turns = range(int((left - west) // 360), int((right - west) // 360) + 1)
    window = shapely.box(west, -90, west + 360, 90)
    moved = (shapely.make_valid(translate(region, -360 * turn)) for turn in turns)
    return shapely.union_all([areal(each.intersection(window)) for each in moved])


def _area_from_equator(latitudes: Floats) -> Floats:
    """Km2 for each degree of longitude."""
    e, sine = ECCENTRICITY, np.sin(np.radians(latitudes))
    authalic = (1 - e**2) * (sine / (1 - (e * sine) ** 2) + np.arctanh(e * sine) / e)
    return np.radians(EQUATORIAL_RADIUS_KM**2 * authalic / 2)


def _shares(
    region: shapely.Geometry, grid: Grid, rows: slice, columns: slice, exact: bool
) -> Floats:
    """How much of each cell of a window is inside."""
    shares = np.zeros((rows.stop - rows.start, columns.stop - columns.start))
    most = CUT_BLOCK if exact else CENTRE_BLOCK
    for part, down, across in _pieces(region, grid, rows, columns, most):
        x, y = _edges(grid, down, across)
        block = shares[down.start - rows.start :, across.start - columns.start :]
        block = block[: len(y) - 1, : len(x) - 1]
        if _fills(part, x, y):
            block[:] = 1
        elif exact:
            cells = shapely.box(x[:-1], y[:-1, None], x[1:], y[1:, None])
            shapely.prepare(part)
            block[:] = shapely.contains(part, cells)
            cut = shapely.intersects(part, cells) & (block == 0)
            inside = shapely.intersection(part, cells[cut])
            block[cut] = shapely.area(inside) / shapely.area(cells[cut])
        else:
            shapely.prepare(part)
            block[:] = shapely.contains_xy(
                part, (x[:-1] + x[1:]) / 2, (y[:-1] + y[1:])[:, None] / 2
            )
    return shares


def _pieces(
    region: shapely.Geometry, grid: Grid, rows: slice, columns: slice, most: int
) -> Iterator[tuple[shapely.Geometry, slice, slice]]:
    """The region cut by halves into blocks of at most so many cells, or windows that it fills."""
    x, y = _edges(grid, rows, columns)
    part = areal(region.intersection(shapely.box(x[0], y[0], x[-1], y[-1])))
    height, width = len(y) - 1, len(x) - 1
    if not part.area:
        return
    if height * width <= (WINDOW if _fills(part, x, y) else most):
        yield part, rows, columns
    elif height > width:
        for half in _halves(rows):
            yield from _pieces(part, grid, half, columns, most)
    else:
        for half in _halves(columns):
            yield from _pieces(part, grid, rows, half, most)


def _edges(grid: Grid, rows: slice, columns: slice) -> tuple[Floats, Floats]:
    return grid.longitudes[columns.start : columns.stop + 1], grid.latitudes[
        rows.start : rows.stop + 1
    ]


def _fills(part: shapely.Geometry, x: Floats, y: Floats) -> bool:
    return bool(part.area >= abs((x[-1] - x[0]) * (y[-1] - y[0])) * (1 - 1e-12))


def _halves(span: slice) -> tuple[slice, slice]:
    middle = (span.start + span.stop) // 2
    return slice(span.start, middle), slice(middle, span.stop)
