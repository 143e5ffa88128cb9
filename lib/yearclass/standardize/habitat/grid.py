"""A NetCDF grid of elevation, read a block at a time."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import h5netcdf
import numpy as np
from scipy.io import netcdf_file

from yearclass.arrays import Floats
from yearclass.errors import InputError

LONGITUDES = ("lon", "longitude", "x")
LATITUDES = ("lat", "latitude", "y")
ELEVATIONS = ("elevation", "z", "altitude", "band1")
METRES = ("m", "meter", "meters", "metre", "metres")
ATTRIBUTES = ("_FillValue", "missing_value", "scale_factor", "add_offset", "units", "positive")


class Grid:
    """Cells around the grid's points. Edges are in degrees, in the file's order."""

    def __init__(self, variables: Mapping[str, Any]) -> None:
        self._variables = variables
        longitude, latitude = self._name(LONGITUDES), self._name(LATITUDES)
        self._elevation = self._name(ELEVATIONS)
        east, north = (np.array(variables[name][:], dtype=float) for name in (longitude, latitude))
        if np.abs(east).max() > 361 or np.abs(north).max() > 90.001:
            raise ValueError("its coordinates are not degrees")
        self.longitudes = _edges(np.unwrap(east, period=360))
        self.latitudes = np.clip(_edges(north), -90, 90)

        dimensions = tuple(variables[self._elevation].dimensions)
        expected = (*variables[latitude].dimensions, *variables[longitude].dimensions)
        if dimensions not in (expected, expected[::-1]):
            raise ValueError(f"{self._elevation} is not laid out by latitude and longitude")
        self._transposed = dimensions != expected
        self._attributes = _attributes(variables[self._elevation])
        if self._attributes.get("units", "m").lower() not in METRES:
            raise ValueError(f"{self._elevation} is in {self._attributes['units']}, not metres")

    def depths(self, rows: slice, columns: slice) -> Floats:
        """Metres below sea level, with NaN where the grid has no value."""
        block = (columns, rows) if self._transposed else (rows, columns)
        stored = np.array(self._variables[self._elevation][block], dtype=float)
        for mark in ("_FillValue", "missing_value"):
            stored[stored == self._attributes.get(mark, np.nan)] = np.nan
        height = stored * self._attributes.get("scale_factor", 1)
        height += self._attributes.get("add_offset", 0)
        depth = height if self._attributes.get("positive") == "down" else -height
        return depth.T if self._transposed else depth

    def _name(self, names: tuple[str, ...]) -> str:
        for name in self._variables:
            if name.lower() in names:
                return name
        raise ValueError(f"it has no variable named {' or '.join(names)}")


@contextmanager
def open_grid(path: Path) -> Iterator[Grid]:
    try:
        with path.open("rb") as file:
            classic = file.read(3) == b"CDF"
        with netcdf_file(path) if classic else h5netcdf.File(path, "r") as dataset:
            grid = Grid(dataset.variables)
            try:
                yield grid
            finally:
                vars(grid).clear()  # a classic file cannot close while its arrays are held
    except (OSError, ValueError, TypeError, LookupError) as error:
        raise InputError(
            f"{path} cannot be read as a grid of elevation ({error}). Download the region from "
            "GEBCO as 2D netCDF."
        ) from error


def _edges(points: Floats) -> Floats:
    steps = np.diff(points)
    if not len(steps) or not ((steps > 0).all() or (steps < 0).all()):
        raise ValueError("its coordinates are not in order")
    return np.concatenate(
        [[points[0] - steps[0] / 2], points[:-1] + steps / 2, [points[-1] + steps[-1] / 2]]
    )


def _attributes(variable: Any) -> dict[str, Any]:
    stated = variable.attrs if hasattr(variable, "attrs") else vars(variable)
    values = {name: np.ravel(stated[name])[0].item() for name in ATTRIBUTES if name in stated}
    return {k: v.decode() if isinstance(v, bytes) else v for k, v in values.items()}
