"""A NetCDF grid of elevation, read a block at a time."""

import re
import traceback
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import h5netcdf
import numpy as np
from scipy.io import netcdf_file

from yearclass.arrays import Floats
from yearclass.errors import InputError

# A coordinate is known by its CF unit, or else by its name.
AXES = {
    "longitude": (re.compile("degrees?_?e(ast)?"), ("lon", "longitude", "x")),
    "latitude": (re.compile("degrees?_?n(orth)?"), ("lat", "latitude", "y")),
}
RELIEF = re.compile(r"elevation|altitude|height|depth|bathy|topo|relief|^z |^band1 ")
METRES = ("m", "meter", "meters", "metre", "metres")
NUMBERS = ("_FillValue", "missing_value", "scale_factor", "add_offset")
WORDS = ("units", "positive", "standard_name", "long_name")
SAMPLED_ROWS = 20


class Grid:
    """Cells around the grid's points. Edges are in degrees, in the file's order."""

    def __init__(self, variables: Mapping[str, Any], name: str | None = None) -> None:
        self._variables = variables
        longitude, latitude = (find_axis(variables, axis) for axis in AXES)
        east, north = (np.array(variables[axis][:], dtype=float) for axis in (longitude, latitude))
        if np.ptp(east) > 362 or np.abs(east).max() > 720 or np.abs(north).max() > 90.001:
            raise ValueError("its coordinates are not degrees")
        self.longitudes = cell_edges(np.unwrap(east, period=360))
        self.latitudes = np.clip(cell_edges(north), -90, 90)

        self._axes = (*variables[latitude].dimensions, *variables[longitude].dimensions)
        self._elevation = self._relief(name)
        self._dimensions = tuple(variables[self._elevation].dimensions)
        self._attributes = attributes_of(variables[self._elevation])
        if self._attributes.get("units", "m") not in METRES:
            raise ValueError(f"{self._elevation} is in {self._attributes['units']}, not metres")
        self._sign = 1 if self._attributes.get("positive") == "down" else -1
        if "positive" not in self._attributes and "depth" in self._label(self._elevation):
            # Files that call it depth disagree on its sign, but are mostly of the sea.
            rows = np.linspace(0, len(north) - 1, SAMPLED_ROWS).astype(int).tolist()
            sample = np.array([self.depths(slice(row, row + 1), slice(None)) for row in rows])
            self._sign = 1 if (sample < 0).sum() > (sample > 0).sum() else -1

    def depths(self, rows: slice, columns: slice) -> Floats:
        """Metres below sea level, with NaN where the grid has no value."""
        spans = dict(zip(self._axes, (rows, columns), strict=True))
        block = tuple(spans.get(dimension, 0) for dimension in self._dimensions)
        stored = np.array(self._variables[self._elevation][block], dtype=float)
        for mark in ("_FillValue", "missing_value"):
            stored[stored == self._attributes.get(mark, np.nan)] = np.nan
        stored *= self._attributes.get("scale_factor", 1)
        stored += self._attributes.get("add_offset", 0)
        by_row, by_column = map(self._dimensions.index, self._axes)
        return self._sign * (stored if by_row < by_column else stored.T)

    def _relief(self, wanted: str | None) -> str:
        """The variable that has one value for each latitude and longitude."""
        grids = [
            name
            for name, it in self._variables.items()
            if set(self._axes) <= set(it.dimensions) and sum(size > 1 for size in it.shape) == 2
        ]
        if wanted:
            likely = [name for name in grids if name == wanted]
        else:
            named = [name for name in grids if name.lower() in ("elevation", "z")]
            likely = named or [name for name in grids if RELIEF.search(self._label(name))] or grids
        if len(likely) != 1:
            raise ValueError(
                f"set geography.variable to one of {', '.join(grids)}"
                if grids
                else "nothing is laid out by latitude and longitude"
            )
        return likely[0]

    def _label(self, name: str) -> str:
        stated = attributes_of(self._variables[name])
        return f"{name.lower()} {stated.get('standard_name', '')} {stated.get('long_name', '')}"


def open_netcdf(path: Path) -> Any:
    """A classic or HDF5 file, to be used in a `with`."""
    with path.open("rb") as file:
        classic = file.read(3) == b"CDF"
    return netcdf_file(path) if classic else h5netcdf.File(path, "r")


@contextmanager
def open_grid(path: Path, variable: str | None = None) -> Iterator[Grid]:
    try:
        with open_netcdf(path) as dataset:
            # A classic file cannot close while its arrays are held, by the grid or a traceback.
            try:
                grid = Grid(dataset.variables, variable)
            except ValueError as error:
                traceback.clear_frames(error.__traceback__)
                raise
            try:
                yield grid
            finally:
                vars(grid).clear()
    except (OSError, ValueError, TypeError, LookupError) as error:
        raise InputError(
            f"{path} cannot be read as a grid of elevation ({error}). Download the region from "
            "GEBCO as 2D netCDF."
        ) from error


def find_axis(variables: Mapping[str, Any], axis: str) -> str:
    """The name of the variable that holds `longitude` or `latitude`."""
    unit, names = AXES[axis]
    lines = {name: it for name, it in variables.items() if len(it.shape) == 1}
    found = [n for n, it in lines.items() if unit.fullmatch(attributes_of(it).get("units", ""))]
    found += [name for name in lines if name.lower() in names]
    if not found:
        raise ValueError(f"it has no axis of {axis} in degrees")
    # Ferret adds the cells' edges, as an axis of the same unit that no grid lies on.
    grids = [it.dimensions for it in variables.values() if len(it.shape) > 1]
    return max(found, key=lambda name: any(lines[name].dimensions[0] in on for on in grids))


def cell_edges(points: Floats) -> Floats:
    steps = np.diff(points)
    if not len(steps) or not ((steps > 0).all() or (steps < 0).all()):
        raise ValueError("its coordinates are not in order")
    return np.concatenate(
        [[points[0] - steps[0] / 2], points[:-1] + steps / 2, [points[-1] + steps[-1] / 2]]
    )


def attributes_of(variable: Any) -> dict[str, Any]:
    stated = variable.attrs if hasattr(variable, "attrs") else vars(variable)
    values = {name: np.ravel(stated[name])[0].item() for name in NUMBERS if name in stated}
    for name in set(WORDS).intersection(stated):
        text = stated[name]
        values[name] = (
            text.decode(errors="replace") if isinstance(text, bytes) else str(text)
        ).lower()
    return values
