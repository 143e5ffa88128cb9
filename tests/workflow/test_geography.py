import json

import h5netcdf
import numpy as np
import pandas as pd
import pytest

from support.project import small_project


def test_editing_a_stocks_areas_or_depths_measures_nothing_again(tmp_path):
    project = small_project(tmp_path, {}, stocks=2)
    with h5netcdf.File(tmp_path / "grid.nc", "w") as file:
        file.dimensions = {"lat": 2, "lon": 4}
        file.create_variable("lat", ("lat",), data=[50.5, 51.5])
        file.create_variable("lon", ("lon",), data=np.arange(4) + 0.5)
        file.create_variable("z", ("lat", "lon"), data=[[-50, -50, -50, -400]] * 2)
    features = [
        {
            "type": "Feature",
            "properties": {"code": name},
            "geometry": {
                "type": "Polygon",
                "coordinates": [[[x, 50], [x + 2, 50], [x + 2, 52], [x, 52], [x, 50]]],
            },
        }
        for name, x in (("4.a", 0), ("4.b", 2))
    ]
    collection = {"type": "FeatureCollection", "features": features}
    (tmp_path / "areas.geojson").write_text(json.dumps(collection))
    project.config["geography"] = {"grid": "grid.nc", "polygons": "areas.geojson", "key": "code"}
    sheet = pd.read_csv(tmp_path / "data/stocks.csv").drop(columns="area_km2", errors="ignore")

    def run(**columns):
        sheet.assign(**columns).to_csv(tmp_path / "data/stocks.csv", index=False)
        return project.run(cores=1).jobs, project.table("stocks")["area_km2"][0]

    jobs, part = run(areas="4.a")
    assert "measure_habitat" in jobs
    jobs, whole = run(areas="4", max_depth=500)
    assert "measure_habitat" not in jobs
    assert whole == pytest.approx(2 * part)
