"""Covariates as people download them. Every value here is invented."""

import json

import h5netcdf
import numpy as np
import pandas as pd
import pytest
from scipy.io import netcdf_file

from support.stock_covariates import covariate, described
from yearclass.analyses.interactions.covariates import open_covariates
from yearclass.analyses.interactions.preflight import check
from yearclass.analyses.interactions.settings import InteractionStudy
from yearclass.config.months import MONTHS
from yearclass.errors import Declined, InputError

# 1990.01 is January 1990, less 1990. The last year stops in March.
VALUES = {(y, m): y - 1990 + m / 100 for y in range(1988, 1992) for m in range(1, 13)}
VALUES = {key: value for key, value in VALUES.items() if key <= (1991, 3)}
WINTERS = {year: year - 1990 - 0.4 + 0.058 for year in (1989, 1990, 1991)}


def wide(sep=" ", code="-99.99", width=6):
    cells = {key: f"{value:.2f}" for key, value in VALUES.items()}
    return "".join(
        sep.join([str(y), *(cells.get((y, m), code).rjust(width) for m in range(1, 13))]) + "\n"
        for y in range(1988, 1992)
    )


def long(pattern):
    rows = (pattern.format(y=y, m=m, name=MONTHS[m - 1], v=v) for (y, m), v in VALUES.items())
    return "\n".join(rows) + "\n"


def saved(folder, text, name="index.txt"):
    (folder / name).write_text(text)
    return folder / name


HEADER = " ".join(MONTHS)
LAYOUTS = {
    "a title": f" An index, version 5:\nYear {HEADER}\n" + wide(code="99.99"),
    "no heading for the year": f"     {HEADER}\n" + wide(code=""),
    "no header": wide(code="-999"),
    "fixed width": wide(sep=""),
    "span, code and notes": " 1988 1991\n"
    + wide(code="-7.77")
    + " -7.77\n Index, from\n 2005 on\n",
    "commas": "Year," + ",".join(MONTHS) + "\n" + wide(",", "NA", 0),
    "blank corner": "," + ",".join(MONTHS) + "\n" + wide(",", "", 0),
    "numbered": "year," + ",".join(map(str, range(1, 13))) + "\n" + wide(",", "", 0),
    "semicolons": "Year;" + ";".join(MONTHS) + "\n" + wide(";", "", 0).replace(".", ","),
    "a row a month": "year,month,index\n" + long("{y},{m},{v:.2f}"),
    "month names": "Month\tYear\tindex\n" + long("{name}\t{y}\t{v:.2f}"),
    "rows without a header": long("{y} {m:3} {v:.2f}"),
    "comments": "# An index\n#  YEAR  MONTH  the index\n" + long("  {y:.7e}  {m:.7e}  {v:.7e}"),
    "year and month joined": "Title\nDate,Value\n" + long("{y}{m:02},{v:.2f}") + "199104,-9999\n",
    "dates": "time,index\n" + long("{y}-{m:02}-15T00:00:00Z,{v:.2f}"),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_whole_seasons(tmp_path, layout):
    path = saved(tmp_path, LAYOUTS[layout])
    assert covariate(path, months="Nov-Mar") == pytest.approx(WINTERS)
    assert covariate(path) == pytest.approx({y: y - 1990 + 0.065 for y in (1988, 1989, 1990)})
    assert max(covariate(path, months=[3, 4])) == 1990


def test_a_workbook_with_a_column_a_month(tmp_path):
    table = pd.Series(VALUES).unstack().set_axis(MONTHS, axis=1).rename_axis("Year")
    table.assign(Annual=5).to_excel(tmp_path / "index.xlsx", startrow=2)
    assert covariate(tmp_path / "index.xlsx", months="Nov-Mar") == pytest.approx(WINTERS)
    assert covariate(tmp_path / "index.xlsx", column="Annual")[1990] == 5


@pytest.mark.parametrize("text", ["1990 1.5\n1991 -2\n", "NAO, winter\n1990\t1,5\n1991\t-2\n"])
def test_a_yearly_series_without_a_header_keeps_its_first_row(tmp_path, text):
    assert covariate(saved(tmp_path, text)) == {1990: 1.5, 1991: -2}


@pytest.mark.parametrize(
    ("values", "keys", "kept"),
    [
        ([1, -2, 0.5, -9.99], {}, False),
        ([120, 48000, 300, -99], {}, False),
        ([4, 5, 6, 1e20], {}, False),
        ([400, 1500, 800, 999], {}, True),
        ([95, 98, 91, 99], {}, True),
        ([7.1, 7.2, 7.1, 9.9], {}, True),
        ([400, 1500, 800, 999], {"missing": [999]}, False),
        ([1, 2, 3, -99], {"missing": []}, True),
    ],
)
def test_nines_are_missing_only_where_they_cannot_be_values(tmp_path, values, keys, kept):
    text = "year,x\n" + "".join(f"{1990 + at},{it}\n" for at, it in enumerate(values))
    yearly, how = described(saved(tmp_path, text), **keys)
    assert (1993 in yearly, "read as missing" not in how) == (kept, kept)


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        (wide().replace(" 0.05", " warm"), {}, "row 3: May is 'warm'"),
        (wide().replace("-1.95", ""), {}, "row 1: 12 values under 13"),
        ("1990 1\n1991 x\n", {}, "row 2: value is 'x'"),
        ("year,Oct,Nov,Dec,Jan\n1990,1,2,3,4\n", {}, "may span two years"),
        ("year,month,x\n1990,1,2\n1990,13,2\n", {}, "row 3: month is '13'"),
        ("year,month,x\n1990,1,2\n1990,1,3\n", {}, "a second value of x for Jan 1990"),
        ("date,x\n01/02/1990,2\n01/03/1990,3\n", {}, "date_order"),
        ("1990 1.5 3\n1991 2.5 4\n", {}, "has 3 columns and no header"),
        ("year,x\n1990,1\n", {"months": "Jan-Mar"}, "has no months"),
        ("year,x\n1990,1\n", {"radius_km": 50}, "not a NetCDF grid"),
    ],
)
def test_a_doubtful_file_is_refused(tmp_path, text, keys, message):
    with pytest.raises((InputError, Declined), match=message):
        covariate(saved(tmp_path, text), **keys)


@pytest.mark.parametrize("months", [[4, 6], [3, 2, 1], "spring", [0, 1], []])
def test_a_season_is_consecutive_months(tmp_path, months):
    with pytest.raises(ValueError, match="month"):
        covariate(saved(tmp_path, wide()), months=months)


def test_drivers_are_found_among_several_files(tmp_path):
    nameless, table = saved(tmp_path, wide()), saved(tmp_path, "year,sst\n1990,1\n", "sea.csv")

    def paths(drivers, *sources):
        with open_covariates(
            InteractionStudy(driver=drivers, covariates=list(sources)), ["herring"]
        ) as it:
            return {name: found.source.path for name, found in it.items()}

    both = ({"path": nameless}, {"path": table})
    assert paths(["pdo", "herring", "sst"], *both) == {"sst": table, "pdo": nameless}
    with pytest.raises(Declined, match="does not say what it holds"):
        paths(["pdo", "nao", "sst"], *both)
    with pytest.raises(Declined, match="no column 'wind'"):
        paths(["wind", "sst"], both[1])
    with pytest.raises(InputError, match="both hold 'sst'"):
        paths(["sst"], both[1], both[1])


def test_a_bad_file_stops_the_run_before_any_fit(tmp_path):
    path = saved(tmp_path, "year,sst\n1990,warm\n")
    with pytest.raises(InputError, match="row 2"):
        check(InteractionStudy(driver=["herring", "sst"], covariates={"path": path}), "s")


NORTH, EAST = np.array([62.0, 60, 58]), np.arange(0.0, 360, 2)
MONTH_STARTS = pd.date_range("1989-01-01", "1990-12-01", freq="MS")


def grid(folder, dates=MONTH_STARTS, classic=False, blank=(), **time):
    """sst is month + latitude / 10 + degrees east of Greenwich. The cell at 60 N, 10 E is land."""
    sst = dates.month.to_numpy()[:, None, None] + NORTH[:, None] / 10 + ((EAST + 180) % 360 - 180)
    stored = np.rint((sst - 5) * 100).astype(np.int16)
    stored[:, 1, 5] = stored[list(blank)] = -32767
    time = {"units": "days since 1800-01-01 00:00:00"} | time
    days = time.pop("values", (dates - pd.Timestamp("1800-01-01")).days.to_numpy(float))
    packing = {"scale_factor": 0.01, "add_offset": 5.0, "missing_value": np.int16(-32767)}
    variables = {
        "time": (("time",), np.asarray(days, float), time),
        "lat": (("lat",), NORTH, {}),
        "lon": (("lon",), EAST, {}),
        "sst": (("time", "lat", "lon"), stored, packing | {"units": "degC"}),
    }
    with (netcdf_file if classic else h5netcdf.File)(folder / "sst.nc", "w") as file:
        for name, (axes, values, stated) in variables.items():
            if classic:
                if axes == (name,):
                    file.createDimension(name, len(values))
                made = file.createVariable(name, values.dtype, axes)
                made[:] = values
                for key, value in stated.items():
                    setattr(made, key, value)
            else:
                if axes == (name,):
                    file.dimensions[name] = len(values)
                file.create_variable(name, axes, data=values).attrs.update(stated)
    return folder / "sst.nc"


def at(latitude, longitude):
    return {"latitude": latitude, "longitude": longitude}


@pytest.mark.parametrize("classic", [False, True])
def test_a_grid_is_read_near_a_position(tmp_path, classic):
    path = grid(tmp_path, classic=classic)
    assert covariate(path, at(60.2, -4.3), months="Dec-Jan") == pytest.approx({1990: 6.5 + 6 - 4})
    assert covariate(path, at(60, 10.4), months=3)[1990] == pytest.approx(3 + 6 + 12)  # off land
    yearly, how = described(path, at(60, 0), months=3, radius_km=150)
    assert yearly[1990] == pytest.approx(3 + 6)
    assert how == "sst (degC) in sst.nc; mean of Mar; 3 cells within 150 km of its position"
    for place, reason in ((at(40, 0), "off_grid"), ({}, "no_position")):
        with pytest.raises(Declined, match=reason):
            covariate(path, place)


def test_a_grid_is_averaged_by_area_over_polygons_across_its_seam(tmp_path):
    boxes = {"4.a": (-3, 59, 0, 63), "4.b": (0, 59, 2, 63), "5": (0, 50, 2, 60)}
    features = [
        {
            "type": "Feature",
            "properties": {"area": name},
            "geometry": {
                "type": "Polygon",
                "coordinates": [[[w, s], [e, s], [e, n], [w, n], [w, s]]],
            },
        }
        for name, (w, s, e, n) in boxes.items()
    ]
    shapes = saved(
        tmp_path, json.dumps({"type": "FeatureCollection", "features": features}), "a.json"
    )
    keys = {"polygons": [shapes], "key": "area", "months": 3}
    north = np.average([6.0, 6.2], weights=np.cos(np.radians([60, 62])))
    east = np.average([-2, 0, 2], weights=[1, 1, 0.5])
    assert covariate(grid(tmp_path), {"areas": "4"}, **keys)[1990] == pytest.approx(
        3 + north + east
    )
    for areas, reason in (("5", "off_grid"), ("6", "unknown_area")):
        with pytest.raises(Declined, match=reason):
            covariate(tmp_path / "sst.nc", {"areas": areas}, **keys)


def test_a_month_with_days_missing_is_missing(tmp_path):
    path = grid(tmp_path, pd.date_range("1989-03-05", "1991-04-30"), blank=[400])
    assert covariate(path, at(60, 0), months="Mar-Apr") == pytest.approx({1991: 3.5 + 6})


@pytest.mark.parametrize(
    "time",
    [
        {"units": "months since 1960-01-01", "calendar": "360", "values": 348.5 + np.arange(24)},
        # Counted from a Julian date, as NCEP's are: the Gregorian count is two days fewer.
        {
            "units": "hours since 1-1-1 00:00:0.0",
            "values": [24 * (it.toordinal() + 1) for it in MONTH_STARTS + pd.offsets.MonthEnd()],
        },
    ],
)
def test_a_grids_calendar_is_followed(tmp_path, time):
    yearly = covariate(grid(tmp_path, **time), at(60, 0), months="Feb")
    assert yearly == pytest.approx({1989: 8, 1990: 8})


@pytest.mark.parametrize("classic", [False, True])
def test_a_grid_that_is_cut_short_is_refused(tmp_path, classic):
    path = grid(tmp_path, classic=classic)
    path.write_bytes(path.read_bytes()[:9000])
    with pytest.raises(InputError, match="cannot be read as a grid"):
        covariate(path, at(60, 0))
