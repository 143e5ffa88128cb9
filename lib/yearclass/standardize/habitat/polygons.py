"""A region from a GeoJSON file, wherever it lies against the date line."""

import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from shapely.affinity import translate

from yearclass.arrays import Floats
from yearclass.errors import InputError

LARGEST_FILE = 500_000_000  # bytes


def read_region(path: Path, properties: Mapping[str, str | list[str]]) -> shapely.Geometry:
    """The union of the features that have these properties. Longitudes may run past 180."""
    if path.stat().st_size > LARGEST_FILE:
        raise InputError(f"{path} is over {LARGEST_FILE // 10**6} MB. Simplify its polygons.")
    try:
        document = json.loads(path.read_bytes())
        features = document.get("features", [document])
        for name, wanted in properties.items():
            features = _having(
                features, name, [wanted] if isinstance(wanted, str) else wanted, path
            )
        polygons = [_polygon(rings) for feature in features for rings in _ring_sets(feature)]
    except (OSError, ValueError, TypeError, LookupError, AttributeError, RecursionError) as error:
        raise InputError(
            f"{path} cannot be read as GeoJSON polygons ({error}). Export it as GeoJSON in WGS 84."
        ) from error
    region = shapely.union_all(polygons)
    if not region.area:
        raise InputError(f"{path} holds no polygon with any area. Export the region as polygons.")
    return region


def _having(features: list[Any], name: str, wanted: list[str], path: Path) -> list[Any]:
    values = [str((feature.get("properties") or {}).get(name)) for feature in features]
    for value in wanted:
        if value not in values:
            seen = ", ".join(sorted(set(values) - {"None"})[:12]) or "none"
            raise InputError(f"{path}: no feature has {name} '{value}'. Its values are: {seen}.")
    return [feature for feature, value in zip(features, values, strict=True) if value in wanted]


def _ring_sets(item: Any) -> Iterator[Any]:
    match item and item["type"]:
        case "Feature":
            yield from _ring_sets(item["geometry"])
        case "GeometryCollection":
            for member in item["geometries"]:
                yield from _ring_sets(member)
        case "MultiPolygon":
            yield from item["coordinates"]
        case "Polygon":
            yield item["coordinates"]


def _polygon(rings: list[Any]) -> shapely.Geometry:
    shell, *holes = (shapely.make_valid(shapely.Polygon(_unwrapped(ring))) for ring in rings)
    # A hole may be written on the other side of the date line from its shell.
    turned = [translate(hole, turn) for hole in holes for turn in (-360, 0, 360)]
    return shell.difference(shapely.union_all(turned)).buffer(0)


def _unwrapped(ring: list[Any]) -> Floats:
    """The ring with each edge taken the short way round, so that 170 to -170 spans 20 degrees."""
    points = np.array([point[:2] for point in (*ring, ring[0])], dtype=float)
    if points.shape[1] != 2 or not (np.abs(points) <= (360, 90)).all():
        raise ValueError("its coordinates are not degrees of longitude, then latitude")
    steps = np.diff(points[:, 0], prepend=points[0, 0])
    turns = np.where(np.abs(steps) > 180, np.round(steps / 360), 0)
    # An edge from -180 to 180 is either a seam of no length, or the side of a whole band.
    for taken in (turns, np.where(np.abs(steps) == 360, 0, turns)):
        moved = np.column_stack([points[:, 0] - 360 * np.cumsum(taken), points[:, 1]])
        if taken.sum() == 0 and np.ptp(moved[:, 0]) > 0:
            return moved
    if turns.sum():
        raise ValueError("a ring circles a pole: close it along the date line and latitude 90")
    return points
