"""Polygons as agencies publish them, in degrees, wherever they lie against the date line."""

import warnings
import zipfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np
import pyogrio
import pyproj
import shapely
from shapely.affinity import translate

from yearclass.arrays import Floats
from yearclass.errors import InputError
from yearclass.files.patterns import is_hidden

SUFFIXES = (".shp", ".gpkg", ".geojson", ".json")
# An edge that is straight in its own projection is a curve in degrees, so long ones are cut up.
LONGEST_EDGE_M = 20_000

Feature = tuple[dict[str, str], shapely.Geometry]


def read_region(path: Path, properties: Mapping[str, str | list[str]]) -> shapely.Geometry:
    """The union of the features that have these properties. Longitudes may run past 180."""
    features = read_features(path)
    for name, listed in properties.items():
        wanted = [listed] if isinstance(listed, str) else listed
        values = {attributes[name] for attributes, _ in features if name in attributes}
        for value in wanted:
            if value not in values:
                seen = ", ".join(sorted(values)[:12]) or "none"
                raise InputError(
                    f"{path}: no feature has {name} '{value}'. Its values are: {seen}."
                )
        features = [feature for feature in features if feature[0].get(name) in wanted]
    return shapely.union_all([shape for _, shape in features])


def read_named(path: Path, keys: Sequence[str]) -> Iterator[tuple[str, shapely.Geometry]]:
    """Each polygon under its value of each of these attributes that it has."""
    features = read_features(path)
    held = {name for attributes, _ in features for name in attributes}
    if not (used := [name for name in sorted(held) if name.lower() in map(str.lower, keys)]):
        raise InputError(
            f"geography.key: {path} has no attribute {' or '.join(keys)}. "
            f"It has: {', '.join(sorted(held)) or 'none'}."
        )
    for attributes, shape in features:
        yield from ((attributes[name], shape) for name in used if name in attributes)


def read_features(path: Path) -> list[Feature]:
    """The polygons of every layer, mended, with the attributes that are not blank."""
    try:
        with warnings.catch_warnings(action="ignore"):  # GDAL's, about what is mended below
            features = [
                feature
                for dataset in _datasets(path)
                for layer, shape_type in pyogrio.list_layers(dataset)
                if shape_type
                for feature in _layer(dataset, layer)
            ]
    except (
        OSError,
        RuntimeError,
        ValueError,
        zipfile.BadZipFile,
        shapely.errors.ShapelyError,
    ) as error:
        raise InputError(
            f"{path} cannot be read as polygons ({str(error).partition(';')[0]}). Give a whole "
            "shapefile, zipped or not, a GeoPackage or a GeoJSON file."
        ) from error
    if not features:
        raise InputError(f"{path} holds no polygon with any area. Export the region as polygons.")
    return features


def _datasets(path: Path) -> list[str]:
    if path.suffix.lower() != ".zip":
        return [str(path.resolve())]
    with zipfile.ZipFile(path) as archive:
        members = [PurePosixPath(name) for name in sorted(archive.namelist())]
    return [
        f"/vsizip/{{{path.resolve()}}}/{member}"
        for member in members
        if member.suffix.lower() in SUFFIXES and not any(map(is_hidden, member.parts))
    ]


def _layer(dataset: str, layer: str) -> Iterator[Feature]:
    about, _, stored, columns = pyogrio.raw.read(dataset, layer=layer, force_2d=True)
    shapes = shapely.from_wkb(stored, on_invalid="fix")
    in_degrees = _converter(pyproj.CRS(about["crs"] or "OGC:CRS84"))
    for row, shape in enumerate(shapes):
        if shape is None and dataset.lower().endswith(".shp"):
            raise ValueError(f"shape {row + 1} is missing, so the file may be cut short")
        region = shapely.union_all([_mended(part, in_degrees) for part in _polygons(shape)])
        if region.area:
            cells = zip(about["fields"], (_text(column[row]) for column in columns), strict=True)
            yield {name: cell for name, cell in cells if cell}, region


def _converter(crs: pyproj.CRS) -> Callable[[shapely.Geometry], Floats]:
    """From a ring to its points in degrees. Ring by ring, or GEOS would drop an invalid lobe."""
    transformer = pyproj.Transformer.from_crs(crs, "OGC:CRS84", always_xy=True)

    def in_degrees(ring: shapely.Geometry) -> Floats:
        if crs.is_projected:
            ring = ring.segmentize(LONGEST_EDGE_M / crs.axis_info[0].unit_conversion_factor)
        points = transformer.transform(*shapely.get_coordinates(ring).T)
        return _unwrapped(np.column_stack(points), crs.is_projected)

    return in_degrees


def _text(cell: Any) -> str:
    if cell is None or cell != cell:
        return ""
    return f"{cell:.15g}" if isinstance(cell, float) else " ".join(str(cell).split())


def _polygons(shape: shapely.Geometry | None) -> Iterator[shapely.Polygon]:
    if isinstance(shape, shapely.Polygon) and not shape.is_empty:
        yield shape
    for part in getattr(shape, "geoms", ()):
        yield from _polygons(part)


def _mended(
    polygon: shapely.Polygon, in_degrees: Callable[[shapely.Geometry], Floats]
) -> shapely.Geometry:
    rings = (shapely.Polygon(in_degrees(ring)) for ring in shapely.get_rings(polygon))
    shell, *holes = (areal(shapely.make_valid(ring)) for ring in rings)
    if not holes:
        return shell
    # A hole may be written on the other side of the date line from its shell.
    hollow = shapely.union_all(holes)
    for turn in (-360, 0, 360):
        shell = shell.difference(translate(hollow, turn))
    return shell


def areal(shape: shapely.Geometry) -> shapely.Geometry:
    """Without the stray lines and points that cutting or mending leaves."""
    if isinstance(shape, shapely.Polygon | shapely.MultiPolygon):
        return shape
    return shapely.MultiPolygon(list(_polygons(shape)))


def _unwrapped(points: Floats, projected: bool) -> Floats:
    """The ring with each edge taken the short way round, so that 170 to -170 spans 20 degrees."""
    if not (np.abs(points) <= (360.001, 90.001)).all():
        raise ValueError(
            "its coordinates are not degrees of longitude, then latitude, and it does not state "
            "their projection, as a shapefile's .prj does"
        )
    steps = np.diff(points[:, 0], prepend=points[0, 0])
    turns = np.where(np.abs(steps) > 180, np.round(steps / 360), 0)
    # An edge from -180 to 180 is either a seam of no length, or the side of a whole band.
    for taken in (turns, np.where(np.abs(np.abs(steps) - 360) < 1e-3, 0, turns)):
        moved = np.column_stack([points[:, 0] - 360 * np.cumsum(taken), points[:, 1]])
        if taken.sum() == 0 and np.ptp(moved[:, 0]) > 0:
            return moved
    if not turns.sum():
        return points
    if not projected:
        raise ValueError("a ring circles a pole: close it along the date line and latitude 90")
    pole = np.copysign(90, points[:, 1].mean())
    return np.vstack([moved, [moved[-1, 0], pole], [moved[0, 0], pole]])
