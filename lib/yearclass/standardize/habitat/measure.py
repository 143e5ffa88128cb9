"""The costly half of habitat: the sea floor of every polygon. It depends on no stock's data."""

from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd
import shapely

from yearclass.arrays import Floats, Integers
from yearclass.config.database import GeographySettings, HabitatSettings, MapSettings
from yearclass.errors import InputError
from yearclass.standardize.habitat.area import one_turn, sea_floor
from yearclass.standardize.habitat.grid import open_grid
from yearclass.standardize.habitat.polygons import areal, read_region
from yearclass.standardize.habitat.regions import Regions
from yearclass.standardize.habitat.stocks import MOMENTS, OFF_GRID, includes

DEEPEST = 11_000  # metres
SLIVER = 1e-6  # an overlap, as a share of the smaller polygon, that is only a shared edge


def measure(maps: MapSettings, wanted: Collection[str] | None = None) -> dict[str, pd.DataFrame]:
    """The tables that `attach_habitat` reads. `wanted` saves measuring the other areas."""
    rows = []
    for stock, settings in maps.habitat.items():
        try:
            rows.append((stock, *own_habitat(settings)))
        except InputError as error:
            raise InputError(f"habitat.{stock}: {error}") from error
    tables = {"habitats": pd.DataFrame(rows, columns=["stock", *MOMENTS])}
    return tables | (_atlas(maps.geography, wanted) if maps.geography else {})


def own_habitat(settings: HabitatSettings) -> Floats:
    """The moments of the sea floor where least depth < depth <= greatest depth."""
    shallow, deep = settings.depths
    region = read_region(settings.polygon, settings.features)
    with open_grid(settings.grid) as grid:
        floor = sea_floor(
            one_turn(region, grid), grid, lambda d: (d > shallow) * (d <= deep) * 1, 2
        )
        x, y = grid.longitudes, grid.latitudes
    if floor.off_grid > OFF_GRID * floor.extent:
        raise InputError(
            f"{settings.grid} covers only {1 - floor.off_grid / floor.extent:.1%} of the polygon: "
            f"it spans longitude {x.min():.5g} to {x.max():.5g} and latitude {y.min():.4g} to "
            f"{y.max():.4g}. Use a larger grid."
        )
    if floor.blank:
        raise InputError(
            f"{settings.grid} has no value in part of the polygon. Use a complete grid."
        )
    if floor.moments[1, 0] <= 0:
        raise InputError(
            f"{settings.polygon} holds no sea floor between {shallow:g} and {deep:g} m. Check that "
            "longitude comes first, and that the grid is negative below the sea."
        )
    return floor.moments[1]


def _atlas(settings: GeographySettings, wanted: Collection[str] | None) -> dict[str, pd.DataFrame]:
    """Pieces that do not overlap, each by metre of depth, so any areas and depths are a sum."""
    regions = Regions(settings)
    named, known = regions.named, pd.DataFrame({"name": regions.names})
    if wanted is not None:
        named = [pair for pair in named if any(includes(area, pair[0]) for area in wanted)]
    pieces, profiles = [], [np.empty((0, 2 + len(MOMENTS)))]
    with open_grid(settings.grid, settings.variable) as grid:
        shapes = [one_turn(shape, grid) for _, shape in named]
        for piece, (shape, members) in enumerate(_disjoint(shapes)):
            floor = sea_floor(shape, grid, _metre, DEEPEST + 1)
            pieces += [(piece, name, *floor[1:]) for name in sorted({named[i][0] for i in members})]
            (depths,) = np.nonzero(floor.moments[:, 0])
            profiles.append(np.column_stack([[piece] * len(depths), depths, floor.moments[depths]]))
    return {
        "names": known,
        "pieces": pd.DataFrame(pieces, columns=["piece", "name", "extent", "off_grid", "blank"]),
        "profiles": pd.DataFrame(np.vstack(profiles), columns=["piece", "depth", *MOMENTS]),
    }


def _metre(depths: Floats) -> Integers:
    return np.minimum(np.ceil(depths), DEEPEST).astype(np.int64)


def _disjoint(shapes: Sequence[shapely.Geometry]) -> list[tuple[shapely.Geometry, set[int]]]:
    """The shapes cut where they overlap, with those that each piece lies in."""
    tree, pieces = shapely.STRtree(shapes), []
    for index, shape in enumerate(shapes):
        own = [(shape, {index})]
        for other in sorted(set(tree.query(shape, "intersects").tolist()) - {index}):
            least = SLIVER * min(shape.area, shapes[other].area)
            split = []
            for piece, members in own:
                shared = areal(piece.intersection(shapes[other]))
                if shared.area <= least:
                    split.append((piece, members))
                    continue
                split.append((areal(piece.difference(shapes[other])), members))
                if other > index:  # or else it is already a piece of that one
                    split.append((shared, members | {other}))
            own = split
        pieces += [pair for pair in own if pair[0].area]
    return pieces
