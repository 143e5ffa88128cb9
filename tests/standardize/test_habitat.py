import json

import h5netcdf
import numpy as np
import pytest
from scipy.integrate import quad
from scipy.io import netcdf_file

from support.made_stocks import build, stock
from yearclass.config.database import HabitatSettings
from yearclass.errors import InputError
from yearclass.standardize.habitat.measure import own_habitat

A, B = 6378.137, 6356.752314245  # the semi-axes of WGS 84, km
EAST, NORTH = np.arange(-179.75, 180, 0.5), np.arange(-89.75, 90, 0.5)


def habitat_area(settings):
    return own_habitat(settings)[0]


def between(south, north, width):
    """Km2 of a figure `width(latitude)` degrees wide, from the ellipsoid's radii of curvature."""

    def strip(latitude):
        cos, sin = np.cos(np.radians(latitude)), np.sin(np.radians(latitude))
        return width(latitude) * A**4 * B**2 * cos / ((A * cos) ** 2 + (B * sin) ** 2) ** 2

    return quad(strip, south, north)[0] * np.radians(1) ** 2


def box(west, south, east, north):
    return [[west, south], [east, south], [east, north], [west, north], [west, south]]


def polygon(*rings):
    return {"type": "Polygon", "coordinates": rings}


@pytest.fixture
def settings(tmp_path):
    def write(shape, height=-100, east=EAST, north=NORTH, classic=False, attributes=None, **keys):
        values = np.broadcast_to(height, (len(north), len(east)))
        grid, region = tmp_path / "grid.nc", tmp_path / "region.geojson"
        with netcdf_file(grid, "w") if classic else h5netcdf.File(grid, "w") as file:
            for name, data in (("lat", north), ("lon", east), ("elevation", values)):
                axes = ("lat", "lon") if data.ndim == 2 else (name,)
                if not classic:
                    file.dimensions.update({name: len(data)} if data.ndim == 1 else {})
                    file.create_variable(name, axes, data=data).attrs.update(attributes or {})
                    continue
                if data.ndim == 1:
                    file.createDimension(name, len(data))
                variable = file.createVariable(name, "d", axes)
                variable[:], variable.units = data, "m"
        region.write_text(json.dumps(shape))
        return HabitatSettings(grid=grid, polygon=region, **{"depths": (0, 300)} | keys)

    return write


def test_the_whole_earth(settings):
    assert habitat_area(settings(polygon(box(-180, -90, 180, 90)))) == pytest.approx(510_065_621.7)


@pytest.mark.parametrize(("classic", "north"), [(False, NORTH), (True, NORTH[::-1])])
def test_a_shelf_between_two_contours(settings, classic, north):
    slope = -100 * EAST  # land in the west, and 100 m deeper with each degree east
    shelf = settings(polygon(box(-5, 50, 9, 60)), slope, EAST, north, classic, depths=(50, 300))
    assert habitat_area(shelf) == pytest.approx(between(50, 60, lambda _: 2.5))


def test_a_triangle_that_cuts_cells(settings):
    triangle = polygon([[1.1, 40.2], [11.1, 40.2], [1.1, 60.2], [1.1, 40.2]])
    expected = between(40.2, 60.2, lambda latitude: (60.2 - latitude) / 2)
    assert habitat_area(settings(triangle)) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(
    "east", [EAST, EAST + 180, np.arange(-180, 180.1, 0.5), np.roll(EAST, 40)[:80]]
)
@pytest.mark.parametrize(
    "shape",
    [
        polygon(box(170, 50, -175, 60)),
        polygon(box(170, 50, 185, 60)),
        {
            "type": "MultiPolygon",
            "coordinates": [[box(170, 50, 180, 60)], [box(-180, 50, -175, 60)]],
        },
        polygon([[170, 50], [180, 50], [-180, 50], [-175, 50], [-175, 60], [170, 60], [170, 50]]),
    ],
)
def test_across_the_date_line(settings, shape, east):
    assert habitat_area(settings(shape, east=east)) == pytest.approx(between(50, 60, lambda _: 15))


def test_holes_and_chosen_features_that_overlap(settings):
    shapes = {
        "4a": polygon(box(170, 0, -170, 10), box(-178, 2, -176, 8)),
        "4b": polygon(box(168, 0, 172, 10)),
        "5": polygon(box(0, 0, 9, 9)),
    }
    features = [
        {"type": "Feature", "properties": {"id": k}, "geometry": v} for k, v in shapes.items()
    ]
    collection = {"type": "FeatureCollection", "features": features}
    expected = between(0, 10, lambda _: 22) - between(2, 8, lambda _: 2)
    assert habitat_area(settings(collection, features={"id": ["4a", "4b"]})) == pytest.approx(
        expected
    )
    with pytest.raises(InputError, match="Its values are: 4a, 4b, 5"):
        habitat_area(settings(collection, features={"id": "4c"}))


def test_the_area_reaches_the_database(settings):
    habitat = settings(
        polygon(box(0, 0, 1, 1)), 1000, attributes={"positive": "down", "scale_factor": 0.1}
    )
    data = build([stock("a", [5.0])], habitat={"a": habitat})["a"]
    assert data.spawners_std == pytest.approx([5 / between(0, 1, lambda _: 1)])


@pytest.mark.parametrize(
    ("shape", "keys", "message"),
    [
        (polygon(box(0, 0, 10, 10)), {"east": EAST[:370]}, r"covers only 50\.0%"),
        (polygon(box(0, 0, 1, 1)), {"height": 20}, "no sea floor"),
        (polygon(box(0, 0, 1, 1)), {"attributes": {"missing_value": -100}}, "no value"),
        (polygon(box(0, 0, 1, 1)), {"attributes": {"units": "fathoms"}}, "not metres"),
        (polygon(box(5e5, 6e6, 6e5, 7e6)), {}, "not degrees"),
        (polygon([[0, 80], [120, 80], [-120, 80], [0, 80]]), {}, "circles a pole"),
        ({"type": "Point", "coordinates": [0, 0]}, {}, "no polygon"),
        ([1, 2], {}, "GeoJSON"),
    ],
)
def test_refusals(settings, shape, keys, message):
    with pytest.raises(InputError, match=message):
        habitat_area(settings(shape, **keys))


@pytest.mark.parametrize("classic", [False, True])
@pytest.mark.parametrize("kept", [0, 40, 5000])
def test_a_truncated_grid(settings, classic, kept):
    habitat = settings(polygon(box(0, 0, 1, 1)), classic=classic)
    habitat.grid.write_bytes(habitat.grid.read_bytes()[:kept])
    with pytest.raises(InputError, match="cannot be read as a grid"):
        habitat_area(habitat)
