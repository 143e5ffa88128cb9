import tracemalloc
import zipfile

import h5netcdf
import numpy as np
import pyogrio
import pyproj
import pytest
import shapely

from support.made_stocks import build, reasons, stock, wandering, written
from yearclass.config.database import GeographySettings
from yearclass.errors import Declined, InputError
from yearclass.standardize.habitat import area
from yearclass.standardize.habitat.regions import Regions

EAST, NORTH = np.arange(-179.5, 180), np.arange(-89.5, 90)
EARTH = pyproj.Geod(ellps="WGS84")
BOXES = {
    "27.1.a": shapely.box(0, 50, 4, 54),
    "27.1.b": shapely.box(4, 50, 8, 54),
    "27.10": shapely.box(-30, 36, -20, 40),
    "overlap": shapely.box(2, 50, 10, 54),
}


def km2(shape):
    return abs(EARTH.geometry_area_perimeter(shapely.segmentize(shape, 0.01))[0]) / 1e6


def polygons(path, shapes=BOXES, crs="EPSG:4326", key="Name", in_degrees=True):
    move = pyproj.Transformer.from_crs("EPSG:4326", crs, always_xy=True).transform
    stored = list(shapes.values())
    if in_degrees:
        dense = shapely.segmentize(stored, 0.05)
        stored = shapely.transform(dense, lambda xy: np.column_stack(move(*xy.T)))
    names = [np.array(list(shapes), dtype=object)]
    pyogrio.raw.write(path, shapely.to_wkb(stored), names, [key], geometry_type="Polygon", crs=crs)
    return path


def grid(path, values=-100.0, east=EAST, names=("relief",), **attributes):
    with h5netcdf.File(path, "w") as file:
        file.dimensions = {"t": 1, "j": len(NORTH), "i": len(east)}
        file.create_variable("YAX", ("j",), data=NORTH).attrs["units"] = "degrees_north"
        file.create_variable("XAX", ("i",), data=east).attrs["units"] = "degree_E"
        data = np.broadcast_to(values, (len(NORTH), len(east))).T[None]
        for name in names:
            file.create_variable(name, ("t", "i", "j"), data=data).attrs.update(attributes)
    return path


@pytest.fixture
def locate(tmp_path):
    def run(areas, fields=None, **keys):
        block = {"key": "name", **keys}
        if "grid" not in keys:
            block["grid"] = grid(tmp_path / "grid.nc")
        if "polygons" not in keys:
            block["polygons"] = polygons(tmp_path / "areas.gpkg")
        if not isinstance(block["polygons"], list):
            block["polygons"] = str(block["polygons"])
        return build([stock("a", [5.0], areas=areas, **fields or {})], geography=block)

    return run


@pytest.mark.parametrize(
    ("name", "crs"),
    [("a.shp", "EPSG:3857"), ("a.gpkg", "EPSG:3035"), ("a.geojson", "EPSG:4326")],
)
def test_any_format_and_projection(locate, tmp_path, name, crs):
    info = locate("27.1", polygons=polygons(tmp_path / name, crs=crs))["a"].info
    assert info["area_km2"] == pytest.approx(km2(shapely.box(0, 50, 8, 54)), rel=1e-4)
    assert (info["latitude"], info["longitude"]) == pytest.approx((52, 4), abs=0.05)


def test_a_zipped_shapefile_beside_a_file_with_another_key(locate, tmp_path):
    polygons(tmp_path / "a.shp", crs="EPSG:3857")
    with zipfile.ZipFile(tmp_path / "ices.zip", "w") as archive:
        for part in tmp_path.glob("a.*"):
            archive.write(part, f"folder/{part.name}")
        archive.writestr("__MACOSX/folder/._a.shp", "not a shapefile")
    pacific = polygons(tmp_path / "b.gpkg", {"61": shapely.box(170, 50, 190, 54)}, key="F_CODE")
    keys = {"polygons": [tmp_path / "ices.zip", pacific], "key": ["Name", "F_CODE"]}
    assert abs(locate("61", **keys)["a"].info["longitude"]) == pytest.approx(180)
    both = locate("27.1.A; 61", **keys)["a"].info["area_km2"]
    assert both == pytest.approx(km2(shapely.box(0, 50, 24, 54)), rel=1e-4)


def test_a_circle_round_the_pole_in_a_polar_projection(locate, tmp_path):
    circle = shapely.Point(0, 0).buffer(2e6, quad_segs=200)
    path = polygons(tmp_path / "a.gpkg", {"88": circle}, "EPSG:6932", in_degrees=False)
    assert locate("88", polygons=path)["a"].info["area_km2"] == pytest.approx(
        circle.area / 1e6, rel=1e-3
    )


def test_overlaps_count_once_and_invalid_shapes_are_mended(locate, tmp_path):
    assert locate("27.1 ~ overlap,27.1.a")["a"].info["area_km2"] == pytest.approx(
        km2(shapely.box(0, 50, 10, 54))
    )
    bow_tie = shapely.Polygon([(4e6, 3e6), (4.4e6, 3.4e6), (4.4e6, 3e6), (4e6, 3.4e6)])
    path = polygons(tmp_path / "a.gpkg", {"tie": bow_tie}, "EPSG:3035", in_degrees=False)
    assert locate("tie", polygons=path)["a"].info["area_km2"] == pytest.approx(80_000, rel=1e-3)


@pytest.mark.parametrize(
    ("sign", "keys"),
    [(-1, {}), (1, {"positive": "down"}), (1, {"names": ["depth"]}), (-1, {"names": ["depth"]})],
)
def test_the_sheets_depths_on_any_grid(locate, tmp_path, sign, keys):
    path = grid(tmp_path / "slope.nc", sign * 100 * np.abs(EAST), **keys)
    info = locate("27.1", {"min_depth": 100.0, "max_depth": 500.0}, grid=path)["a"].info
    assert info["area_km2"] == pytest.approx(km2(shapely.box(1, 50, 5, 54)))
    assert info["longitude"] == pytest.approx(3)


def test_a_large_polygon_takes_cells_by_their_centres(locate, monkeypatch, tmp_path):
    monkeypatch.setattr(area, "MANY_CELLS", 100)
    monkeypatch.setattr(area, "WINDOW", 5000)
    circle = shapely.Point(3.3, 10.1).buffer(60)
    found = locate("c", polygons=polygons(tmp_path / "c.gpkg", {"c": circle}))["a"].info
    assert found["area_km2"] == pytest.approx(km2(circle), rel=2e-3)


def test_what_is_stated_stands(locate):
    info = locate("27.1", {"area_km2": 7.0})["a"].info
    assert (info["area_km2"], round(info["longitude"])) == (7, 4)
    assert locate("27.1", {"latitude": 1.0, "longitude": 2.0})["a"].info["latitude"] == 1


def test_a_stock_that_cannot_be_measured_does_not_stop_the_run(locate, tmp_path):
    unknown = locate("27.1.a ~ 27.1.c")
    assert "area_km2" not in unknown["a"].info
    assert "named 27.1.c. The nearest names are 27.1.b, 27.1.a" in unknown.exclusions["detail"][0]
    assert reasons(locate("27.1", grid=grid(tmp_path / "g.nc", east=EAST[:185])), "a") == {
        "off_grid"
    }
    deep = locate("27.1", depths=[200, 300])
    assert reasons(deep, "a") == {"no_sea_floor"}
    assert deep["a"].info["longitude"] == pytest.approx(4)


def test_refusals(locate, tmp_path):
    with pytest.raises(InputError, match=r"no attribute code\. It has: Name"):
        locate("27.1", key="code")
    two = grid(tmp_path / "two.nc", names=["first", "second"])
    with pytest.raises(InputError, match="variable to one of first, second"):
        locate("27.1", grid=two)
    assert "area_km2" in locate("27.1", grid=two, variable="second")["a"].info
    path = polygons(tmp_path / "a.shp", crs="EPSG:3857")
    whole = path.read_bytes()
    path.write_bytes(whole[: len(whole) // 2])
    with pytest.raises(InputError, match="cannot be read as polygons"):
        locate("27.1", polygons=path)
    path.write_bytes(whole)
    path.with_suffix(".prj").unlink()
    with pytest.raises(InputError, match="does not state their projection"):
        locate("27.1", polygons=path)
    with pytest.raises(InputError, match="cannot be read as polygons"):
        locate("27.1", polygons=written(tmp_path / "a.zip", "not a zip file"))


def test_a_stocks_areas_as_one_shape(tmp_path):
    files = {"grid": grid(tmp_path / "g.nc"), "polygons": [polygons(tmp_path / "a.gpkg")]}
    regions = Regions(GeographySettings(key="Name", **files))
    assert regions.of("27.1; overlap").bounds == pytest.approx((0, 50, 10, 54))
    with pytest.raises(Declined, match=r"No polygon is named 27\.2"):
        regions.of("27.2")


def test_two_stocks_of_one_species_in_the_same_areas_are_flagged(tmp_path):
    block = {"grid": grid(tmp_path / "g.nc"), "polygons": [polygons(tmp_path / "a.gpkg")]}
    listed = {"bank": "27.1.a", "wide": "27.1 ~ 27.10", "wide again": "27.1 ~ 27.10"}
    stocks = [
        stock(name, *wandering(name[:4]), areas=areas, species="Ammodytes marinus")
        for name, areas in listed.items()
    ]
    stocks.append(stock("cod", *wandering(1), areas="27.1.a", species="Gadus morhua"))
    checks = build(stocks, geography={**block, "key": "Name"}).checks
    (row,) = checks.query("check == 'shared_areas'").itertuples()
    assert (row.stock, row.detail[:19]) == ("bank", "100% of its habitat")


def test_a_global_15_second_grid_is_read_by_windows(locate, tmp_path):
    """The file is small, as no cell is written: each reads as 0, which stands for -100 m."""
    with h5netcdf.File(tmp_path / "world.nc", "w") as file:
        file.dimensions = {"lat": 43_200, "lon": 86_400}
        for name, size in (("lat", 43_200), ("lon", 86_400)):
            file.create_variable(name, (name,), data=(np.arange(size) + 0.5 - size / 2) / 240)
        cells = file.create_variable("elevation", ("lat", "lon"), "i2", chunks=(240, 240))
        cells.attrs["add_offset"] = -100.0
    sea = shapely.box(-10, 40, 20, 55)  # 26 million cells, or 207 MB as floats
    keys = {"grid": tmp_path / "world.nc", "polygons": polygons(tmp_path / "a.gpkg", {"sea": sea})}
    tracemalloc.start()
    try:
        found, peak = locate("sea", **keys)["a"].info, tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert found["area_km2"] == pytest.approx(km2(sea))
    assert peak < 150e6
