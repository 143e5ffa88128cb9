import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from support.made_stocks import build, flags, reasons, stock, wandering, written
from yearclass.errors import InputError
from yearclass.tables.core import CHECKS, EXCLUSIONS, SERIES, STOCKS
from yearclass.tables.storage import conform

NAN = np.nan


def test_units_lag_spr_and_area():
    stated = {"spawner_unit": "kt", "recruit_unit": "millions", "recruit_year": "at_age"}
    one = stock("a", [1, 2, 3], [4, 5, 6], recruit_age=2.0, spr_f0=0.5, area_km2=10.0, **stated)
    data = build([one])["a"]
    assert_array_equal(data.years, [1998, 1999, 2000, 2001, 2002])
    assert_array_equal(data.spawners, [NAN, NAN, 1000, 2000, 3000])
    assert_array_equal(data.recruits, [4e6, 5e6, 6e6, NAN, NAN])
    assert_allclose(data.spawners_std[2:], [100, 200, 300])
    assert_allclose(data.recruits_std[:3], [200, 250, 300])
    assert (data.info["lag"], data.info["pairs"], data.info["spr_source"]) == (2, 1, "source")


@given(st.integers(0, 12), st.sets(st.integers(0, 29)))
def test_filing_at_age_gives_the_same_pairs_whatever_the_gaps(age, gaps):
    spawners, recruits = wandering("lag", 30)
    recruits[list(gaps)] = NAN
    late = stock(
        "a",
        np.r_[spawners, [NAN] * age],
        np.r_[[NAN] * age, recruits],
        recruit_year="at_age",
        recruit_age=float(age),
    )
    pd.testing.assert_frame_equal(
        build([late]).series, build([stock("a", spawners, recruits)]).series
    )


@pytest.mark.parametrize(
    ("spawner_unit", "recruit_unit", "spr", "expected"),
    [
        ("thousand fish", "thousands", 1.5, 3000),
        ("million eggs", "thousands", 400.0, 800_000),
        ("t", "t", 1.0, 2),
        ("t", "t", 16.0, NAN),
        ("index", "thousands", 1.0, NAN),
        ("t", "index", 1.0, NAN),
        (None, None, 1.0, NAN),
    ],
)
def test_spr_applies_only_where_the_units_allow(spawner_unit, recruit_unit, spr, expected):
    one = stock("a", [1], [2], spawner_unit=spawner_unit, recruit_unit=recruit_unit, spr_f0=spr)
    database = build([one])
    assert_allclose(database["a"].recruits_std, [expected])
    assert ("spr_not_applied" in reasons(database, "a")) == np.isnan(expected)


@pytest.mark.parametrize(("filed", "age"), [(None, 2.0), ("at_age", None), ("at_age", 0.5)])
def test_an_unknown_lag_is_not_guessed(filed, age):
    database = build([stock("a", [1, 2], [3, 4], recruit_year=filed, recruit_age=age)])
    assert database["a"].info["excluded"] == "unknown_lag"
    assert reasons(database, "a") == {"unknown_lag"}
    assert np.isnan(database["a"].recruits).all()


def test_a_stock_without_recruits_needs_no_lag():
    database = build([stock("a", biomass=[1, 2], biomass_unit="t", recruit_year=None)])
    assert "excluded" not in database["a"].info
    assert not flags(database, "a")


def test_an_unknown_unit_is_reported_and_left_as_printed():
    database = build([stock("a", [7], [3], spawner_unit="thousand bushels")])
    assert database["a"].spawners == [7]
    assert flags(database, "a") == reasons(database, "a") == {"unknown_spawner_unit"}


def test_zero_and_negative_values_are_counted():
    database = build([stock("a", [0, -1, 5], [1, 0, 2]), stock("b", [0], [0])])
    assert database["a"].info["dropped"] == "nonpositive_recruits=1;nonpositive_spawners=2"
    assert_array_equal(database["a"].pairs().years, [2002])
    assert database["b"].info["excluded"] == "no_data"


def test_the_file_outranks_defaults_and_the_sheet_outranks_both(tmp_path):
    sheet = written(tmp_path / "s.csv", "stock,spawner_unit,source,basin\nc,kg,a book,NW\ncc,t,,\n")
    stocks = [stock("a", [1000]), stock("b", [1000], spawner_unit=None), stock("c", [1000])]
    database = build(stocks, defaults={"spawner_unit": "kt"}, stock_sheet=sheet)
    assert [database[name].spawners[0] for name in "abc"] == [1000, 1e6, 1]
    info = database["c"].info
    assert (info["source"], info["sheet_source"], info["basin"]) == ("mine", "a book", "NW")
    assert reasons(database, "cc") == {"not_in_any_source"}


def test_selection():
    stocks = [stock("cod", [1], basin="NW"), stock("ling", [1], basin="NE")]
    assert [data.id for data in build(stocks, stocks={"basin": "NE"}).select()] == ["ling"]
    for selection, message in ((["cods"], "Did you mean 'cod'"), ({"basn": "NE"}, "'basin'")):
        with pytest.raises(InputError, match=message):
            build(stocks, stocks=selection)


def test_a_repeated_id_is_an_error_until_one_is_chosen(tmp_path):
    sources = {"old": [stock("a", [1]), stock("b", [1])], "new": [stock("a", [2]), stock("b", [2])]}
    with pytest.raises(InputError, match=r"'a' is in sources new and old.*prefer"):
        build(sources)
    with pytest.raises(InputError, match="'b' is in sources"):
        build(sources, keep={"a": "old"})
    sheet = written(tmp_path / "s.csv", "stock,spawner_unit\nold:a,kt\nold:b,kt\n")
    database = build(sources, prefer=["new"], keep={"a": "old"}, stock_sheet=sheet)
    assert [database[name].spawners[0] for name in "ab"] == [1000, 2]
    assert reasons(database, "a") == {"repeated_id"}


def test_order_does_not_matter_and_the_tables_fit_their_schemas():
    stocks = [stock(f"s{n}", *wandering(n % 4), depth=n or "deep") for n in np.arange(6.0).tolist()]
    forward, backward = build(stocks), build(stocks[::-1])
    for schema in (STOCKS, SERIES, CHECKS, EXCLUSIONS):
        one, other = (conform(getattr(each, schema.name), schema) for each in (forward, backward))
        assert one.equals(other)
    assert len(forward.checks)


def test_no_stocks():
    assert list(build([]).select()) == []
