"""A NetCDF grid through time, such as ERSST, averaged by month over a part of the sea."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import cftime
import numpy as np

from yearclass.arrays import Floats, Mask
from yearclass.errors import Declined, InputError
from yearclass.numerics.sphere import EARTH_RADIUS_KM
from yearclass.standardize.habitat.grid import attributes_of, cell_edges, find_axis, open_netcdf

BLOCK = 1 << 22  # values read at once
MOST_OFF_GRID = 0.05  # of a stock's polygons
MOST_BLANK = 0.1  # of the cells that ever have a value, or a month is missing
NEAREST_WITHIN = 2  # cell diagonals: a river mouth's own cell is often land
FILL = 1e20  # larger values are missing, whether or not the file says so

Monthly = dict[tuple[int, int], float]  # by year and month, 0 for a whole year


def is_netcdf(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(4) in (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")


class ClimateGrid:
    """Each average comes with the number of cells in it."""

    def __init__(self, variables: Mapping[str, Any]) -> None:
        self._variables = variables
        axes = [
            _time_axis(variables),
            *(find_axis(variables, it) for it in ("latitude", "longitude")),
        ]
        self._axes = [variables[name].dimensions[0] for name in axes]
        self.series = [n for n, it in variables.items() if set(self._axes) <= set(it.dimensions)]
        if not self.series:
            raise ValueError("nothing is laid out by time, latitude and longitude")
        self._north, east = (np.array(variables[name][:], dtype=float) for name in axes[1:])
        if np.abs(self._north).max() > 90.001 or np.ptp(east) > 362:
            raise ValueError("its coordinates are not degrees")
        self._east = np.unwrap(east, period=360)
        self._x, self._y = cell_edges(self._east), np.clip(cell_edges(self._north), -90, 90)
        self._areas = np.abs(np.outer(np.diff(np.sin(np.radians(self._y))), np.diff(self._x)))
        self._periods, self._period, self._needed = _periods(variables, axes[0])
        self.monthly = all(month for _, month in self._periods)

    def unit(self, name: str) -> str:
        return _text(self._variables[name], "units")

    def near(
        self, name: str, latitude: float, longitude: float, radius_km: float | None
    ) -> tuple[Monthly, int]:
        """Over the cells whose centres are within the radius, or the nearest that has values."""
        x, y = self._x, self._y
        if not (y.min() <= latitude <= y.max() and (longitude - x.min()) % 360 <= np.ptp(x)):
            raise Declined("off_grid", f"its position is outside the grid, {self._extent}")
        north, east = np.radians(self._north)[:, None], np.radians(self._east - longitude)
        own = np.radians(latitude)
        cosine = np.sin(north) * np.sin(own) + np.cos(north) * np.cos(own) * np.cos(east)
        km = EARTH_RADIUS_KM * np.arccos(np.clip(cosine, -1, 1))
        diagonal = np.hypot(np.ptp(x) / len(east) * np.cos(own), np.ptp(y) / len(north))
        reach = radius_km or NEAREST_WITHIN * EARTH_RADIUS_KM * np.radians(diagonal)
        within = km <= reach
        values = self._read(name, within)
        sea = np.isfinite(values).any(axis=0)
        if not sea.any():
            raise Declined("off_grid", f"no cell within {reach:,.0f} km of its position has values")
        if radius_km is None:
            # Cells that are equally near count alike, so that the file's order does not decide.
            sea &= km[within] <= km[within][sea].min() + 1e-3
        return self._mean(values, self._areas[within] * sea)

    def over(self, name: str, region: Any) -> tuple[Monthly, int]:
        """Over a shapely polygon in degrees. Each cell counts by its area inside."""
        import shapely
        from shapely.affinity import translate

        shares, inside = np.zeros_like(self._areas), 0.0
        x, y = (np.sort([edges[:-1], edges[1:]], axis=0) for edges in (self._x, self._y))
        for turn in (-720, -360, 0, 360):
            moved = shapely.make_valid(translate(region, turn))
            west, south, east, north = moved.bounds
            near = np.outer((y[1] > south) & (y[0] < north), (x[1] > west) & (x[0] < east))
            row, column = np.nonzero(near)
            cells = shapely.box(x[0, column], y[0, row], x[1, column], y[1, row])
            cut = shapely.area(shapely.intersection(moved, cells))
            shares[near] += cut / shapely.area(cells)
            inside += cut.sum()
        if inside < (1 - MOST_OFF_GRID) * region.area:
            detail = f"{1 - inside / region.area:.0%} of its areas is outside the grid"
            raise Declined("off_grid", f"{detail}, {self._extent}")
        values = self._read(name, shares > 0)
        if not np.isfinite(values).any():
            raise Declined("off_grid", "no cell of its areas has values")
        return self._mean(values, (shares * self._areas)[shares > 0])

    @property
    def _extent(self) -> str:
        x, y = self._x, self._y
        return (
            f"which spans longitude {x.min():g} to {x.max():g}, latitude {y.min():g} to {y.max():g}"
        )

    def _read(self, name: str, cells: Mask) -> Floats:
        """By time and chosen cell."""
        variable, times = self._variables[name], len(self._period)
        sizes = dict(zip(variable.dimensions, variable.shape, strict=True))
        if levels := [it for it, size in sizes.items() if size > 1 and it not in self._axes]:
            raise ValueError(f"{name} has {sizes[levels[0]]} values of {levels[0]}; keep one")
        if not cells.any():
            return np.empty((times, 0))
        box = tuple(slice(int(it.min()), int(it.max()) + 1) for it in np.nonzero(cells))
        order = [[it for it in sizes if it in self._axes].index(axis) for axis in self._axes]
        step, blocks = max(1, BLOCK // cells[box].size), []
        for start in range(0, times, step):
            spans = dict(
                zip(self._axes, (slice(start, min(start + step, times)), *box), strict=True)
            )
            block = np.array(variable[tuple(spans.get(it, 0) for it in sizes)], dtype=float)
            blocks.append(block.transpose(order)[:, cells[box]])
        stored, stated = np.vstack(blocks), attributes_of(variable)
        for mark in ("_FillValue", "missing_value"):
            stored[np.isclose(stored, stated.get(mark, np.nan), rtol=1e-7, atol=0)] = np.nan
        stored[np.abs(stored) >= FILL] = np.nan
        return stored * stated.get("scale_factor", 1) + stated.get("add_offset", 0)

    def _mean(self, values: Floats, weights: Floats) -> tuple[Monthly, int]:
        known = np.isfinite(values)
        weights = weights * known.any(axis=0)
        present = known @ weights
        whole = present >= (1 - MOST_BLANK) * weights.sum()
        means = (np.nan_to_num(values) @ weights)[whole] / present[whole]
        counts, sums = (
            np.bincount(self._period[whole], it, len(self._periods)) for it in (None, means)
        )
        complete = np.flatnonzero(counts >= self._needed)
        return {self._periods[at]: sums[at] / counts[at] for at in complete}, int(
            (weights > 0).sum()
        )


@contextmanager
def open_climate(path: Path) -> Iterator[ClimateGrid]:
    try:
        with open_netcdf(path) as dataset:
            variables = dict(dataset.variables)
            try:
                yield ClimateGrid(variables)
            finally:
                variables.clear()  # a classic file cannot close while its arrays are held
    except Declined:
        raise
    except (OSError, ValueError, TypeError, LookupError, OverflowError) as error:
        raise InputError(
            f"{path} cannot be read as a grid through time ({error}). Give one NetCDF file with "
            "all the years, on axes of time, latitude and longitude."
        ) from error


def _text(variable: Any, name: str) -> str:
    stated = (variable.attrs if hasattr(variable, "attrs") else vars(variable)).get(name, "")
    return stated.decode(errors="replace") if isinstance(stated, bytes) else str(stated)


def _time_axis(variables: Mapping[str, Any]) -> str:
    found = [
        n for n, it in variables.items() if len(it.shape) == 1 and " since " in _text(it, "units")
    ]
    if not found:
        raise ValueError("it has no axis of time, in units such as `days since 1800-01-01`")
    return max(found, key=lambda name: name in variables[name].dimensions)


def _periods(variables: Mapping[str, Any], axis: str) -> tuple[list[tuple[int, int]], Any, Floats]:
    """The years and months, each time's place among them, and how many times make each whole."""
    time = variables[axis]
    units, calendar = _text(time, "units"), _text(time, "calendar").lower() or "standard"
    # Some models date a mean by its end, which only its bounds show.
    stamps = np.array(variables.get(_text(time, "bounds"), time)[:], dtype=float)
    stamps = stamps.reshape(len(stamps), -1).mean(axis=1)
    if calendar == "360" or re.match(r"\s*months? ", units, re.I):
        calendar = "360_day"
    dates = cftime.num2date(stamps, units, calendar)
    step = np.median([abs(it.total_seconds()) for it in np.diff(dates)] or [np.nan]) / 86400
    if not (0 < step <= 31 or 360 <= step <= 366) or len(set(stamps)) < len(stamps):
        raise ValueError("its times are not a series of days, months or years")
    keys = [(it.year, it.month * int(step <= 31)) for it in dates]
    periods, first, places = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    needed = np.maximum([dates[at].daysinmonth // step for at in first], 1)
    return [(year, month) for year, month in periods.tolist()], places.ravel(), needed
