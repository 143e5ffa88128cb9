"""Spawners and recruits as real files print them."""

from functools import cache

import numpy as np
import pytest

from support.source_samples import read
from yearclass.sources.units import parse_unit

WEB, TABLE = "ices_sag/web_StockAssessmentGraphs.csv", "ices_sag/icesSAG_2019-08_SAG_summary.csv"
MACKEREL = "Atlantic mackerel - Gulf of Maine / Cape Hatteras"

# Path, stock, year, spawners in t, recruits in thousands, and the lag still to be applied.
CHECK_VALUES = [
    ("myers", "CODNS", 1990, 78044, 168552, None),
    ("ram", "CODNS", 1990, 75954, 270410, None),
    (WEB, "cod.27.47d20", 2010, 67293, 305331, 1),
    (WEB, "mac.27.nea", 2010, 3901258, 4083427, 2),
    (TABLE, "cod.27.1-2", 2010, 1406781, 287140, 3),
    ("ices_sag/aru.27.5b6a_2026.xml", "aru.27.5b6a", 2010, 112031, 92809, 5),
    ("ices_taf", "2016_cod-347d", 2010, 93060.0, 296262.2, 1),
    ("lowestoft_sam", "nscod_mgwg", 2010, 91504, 298143, 1),
    ("ss3", "simple_3.24", 1990, 10226.3, 6344.72, 0),
    ("ss3", "simple_3.30.01", 1990, 10226.3, 6344.72, 0),
    ("ss3", "Hake_2018", 1990, 3661340, 3506420, 0),
    ("stocksmart/stock_assessment_data.rda", "Atlantic cod - Georges Bank", 2010, 8040, 259, 1),
    ("stocksmart/Assessment_TimeSeries_Data_Part_2.xlsx", MACKEREL, 2010, 24001, 18040, 1),
    ("asap", "GOMCOD_ASAP", 1990, 21392.61, 4181.512, 1),
]


@pytest.fixture(scope="module")
def source(shared):
    return cache(lambda path: read(shared / "data" / path))


@pytest.mark.parametrize(("path", "name", "year", "spawners", "recruits", "lag"), CHECK_VALUES)
def test_check_values(source, path, name, year, spawners, recruits, lag):
    stock = source(path)[name]
    (row,) = np.flatnonzero(stock.years == year)
    weight = parse_unit(stock.fields.get("spawner_unit", "t"))
    count = parse_unit(stock.fields.get("recruit_unit", "thousands"))
    assert (weight.kind, count.kind) == ("t", "individuals")
    # The check values are rounded to their last digit.
    for found, expected in (
        (stock.spawners[row] * weight.scale, spawners),
        (stock.recruits[row] * count.scale / 1000, recruits),
    ):
        assert round(found, len(str(expected).partition(".")[2])) == expected
    assert stock.fields["recruit_year"] == ("year_class" if lag is None else "at_age")
    assert lag is None or stock.fields["recruit_age"] == lag


def test_snapper_spawns_eggs_and_its_1990_recruits_are_the_models_own(source):
    stock, row = source("ss3")["vermillion_snapper"], 1990 - 1950
    assert (stock.spawners[row], stock.recruits[row]) == (3.31495e11, 24850.6)
    assert (stock.fields["spawner_unit"], stock.fields["recruit_age"]) == ("eggs", 0)
    assert list(stock.set_aside) == list(range(1950, 1994))


@pytest.mark.parametrize(
    ("path", "name", "spr"),
    [
        ("myers", "CODNS", 11.5),
        ("ss3", "simple_3.24", 7.41025),
        ("ss3", "simple_3.30.01", 7.41025),
        ("ss3", "Hake_2018", 1.66031),
    ],
)
def test_stated_spr(source, path, name, spr):
    assert source(path)[name].fields["spr_f0"] == pytest.approx(spr, abs=5e-6)


def test_every_stock_is_accounted_for(source):
    assert [len(source(path)) for path in ("myers", "ram", WEB)] == [817, 357, 181]
    assert np.isfinite(source(WEB)["pok.27.5a"].spawners).sum() == 42  # its rows are ragged
    assert "conflicting_years" in source("ram")["HAKENRTN"].flags


def test_haddock_recruits_at_two_and_its_projections_are_dropped(source):
    stock = source("ices_taf")["2015_had-iceg"]
    assert (stock.fields["recruit_age"], stock.years[-1]) == (2, 2014)
