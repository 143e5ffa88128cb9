"""Spawners and recruits as real files print them."""

from functools import cache

import numpy as np
import pandas as pd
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


# Path, stock, year class, and spawners and recruits in the file's own units.
BY_YEAR_CLASS = [
    ("ss3_unusual", "sardine", 2002, 304758, 24544500),
    ("ss3_unusual", "one_sex", 2005, 260730, 591200),
    ("ss3_unusual", "fecundity_at_age", 2005, 3686.74, 640.723),
    ("r_objects/sam_nscod.RData", "sam_nscod", 1990, 99060.81, 377064.4),
    ("r_objects/flr_ple4.RData", "flr_ple4", 1990, 396457.8, 981356),
    ("r_objects/ram_4.41_extract.RData", "ACADREDGOMGB", 1913, 660000, 53900000),
    ("salmon/BBay_Brood_Tables_2025.csv", "Kvichak", 1963, 338760, 1388216),
    ("salmon/2025_BB_Sockeye_BroodTables.xlsx", "Kvichak", 1963, 338760, 1388216),
    ("salmon/Somass_stock_recruit_1977-2022.csv", "Sproat Lake", 1990, 93631.45, 181985),
]


@pytest.mark.parametrize(("path", "name", "year", "spawners", "recruits"), BY_YEAR_CLASS)
def test_check_values_by_year_class(source, path, name, year, spawners, recruits):
    stock = source(path)[name]
    lag = stock.fields["recruit_age"] if stock.fields.get("recruit_year") == "at_age" else 0
    for (found,), expected in (
        (stock.spawners[stock.years == year], spawners),
        (stock.recruits[stock.years == year + lag], recruits),
    ):
        assert round(found, len(str(expected).partition(".")[2])) == expected
    assert not stock.notes
    assert stock.set_aside.get(year) != "incomplete_brood"


def test_pups_that_weigh_like_a_biomass_are_not_taken_for_tonnes(source):
    assert source("ss3_unusual")["fecundity_at_age"].fields["spawner_unit"] == "eggs"


def test_the_same_broods_summed_from_ages_and_read_from_totals(source):
    summed = source("salmon/BBay_Brood_Tables_2025.csv")
    for name, stated in source("salmon/2025_BB_Sockeye_BroodTables.xlsx").items():
        totals = stated.recruits[np.isin(stated.years, summed[name].years)]
        known = np.isfinite(totals)
        np.testing.assert_allclose(summed[name].recruits[known], totals[known], atol=9)
        assert (known.sum() > 50, summed[name].set_aside) == (True, {})


def test_somass_broods_that_began_before_sampling_or_have_not_returned(source):
    stock = source("salmon/Somass_stock_recruit_1977-2022.csv")["Sproat Lake"]
    assert list(stock.set_aside) == [1971, 1972, 1973, 2018, 2019]


def test_wide_files(shared):
    files = {name: shared / f"data/ram_v4/{name}.csv" for name in ("spawners", "recruits")}
    stocks = read(None, files=files)
    assert len(stocks) == 219
    for name, path in files.items():
        for stock, column in pd.read_csv(path, index_col="year").iloc[:, 1:].items():
            found = pd.Series(getattr(stocks[stock], name), stocks[stock].years).dropna()
            assert found.to_dict() == pytest.approx(column.dropna().to_dict())


def test_an_extract_with_sags_headers_has_no_lag_of_its_own(source):
    stocks = source("celtic_seas/SR_CSEdata_c.csv")
    assert len(stocks) == 28
    assert not any("recruit_year" in stock.fields for stock in stocks.values())


def test_stock_smart_labels_that_disagree_with_earlier_assessments(source):
    stocks = source("stocksmart/stock_assessment_data.rda")
    notes = {
        name: it.notes["lag_disagrees"]
        for name, it in stocks.items()
        if "lag_disagrees" in it.flags
    }
    assert len(notes) == 25
    assert (
        "(age 0) fall 1 year later"
        in notes["Winter flounder - Southern New England / Mid-Atlantic"]
    )
    assert "5 years later" in notes["Yellowfin sole - Bering Sea / Aleutian Islands"]
    assert "4 years earlier" in source("ram")["COD4TVn"].notes["lag_disagrees"]
