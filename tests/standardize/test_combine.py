import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from support.made_stocks import build, flags, stock, written
from yearclass.errors import InputError

JOIN = {"whole": {"older": "old", "newer": "new"}}


def test_a_splice_converts_and_lags_each_part_then_joins_where_the_newer_starts():
    old = stock("old", [1, 2, 3, 4], [1, 2, 3, 4], spawner_unit="kt", species="Gadus morhua")
    new = stock("new", [3300, 4400], [5, 6], first=2002, recruit_year="at_age", recruit_age=1.0)
    database = build([old, new], splice=JOIN)
    assert_array_equal(database["whole"].spawners, [1000, 2000, 3300, 4400])
    assert_array_equal(database["whole"].recruits, [1000, 5000, 6000, np.nan])
    assert database["whole"].info["species"] == "Gadus morhua"
    assert [data.info.get("excluded") for data in database.select()] == ["spliced", "spliced", None]


def test_a_step_at_the_join_is_flagged_or_rescaled():
    parts = [stock("old", [1, 2, 3, 4, 5]), stock("new", [6, 8, 10], first=2002)]
    assert "splice_step" in flags(build(parts, splice=JOIN), "whole")
    rescaled = build(parts, splice={"whole": JOIN["whole"] | {"rescale": True}})
    assert_allclose(rescaled["whole"].spawners, [2, 4, 6, 8, 10])
    assert "splice_step" not in flags(rescaled, "whole")


def test_two_copies_of_one_id_can_be_spliced(tmp_path):
    sources = {"myers": [stock("a", [1, 2])], "ram": [stock("a", [3], first=2001)]}
    join = {"a": {"older": "myers:a", "newer": "ram:a"}}
    sheet = written(tmp_path / "s.csv", "stock,area_km2\na,10\n")
    assert_allclose(build(sources, splice=join, stock_sheet=sheet)["a"].spawners_std, [0.1, 0.3])
    with pytest.raises(InputError, match="Set it in their rows"):
        build(sources, splice=join, stock_sheet=written(sheet, "stock,spawner_unit\na,kt\n"))


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"spawner_unit": "fish"}, "not known to be on one scale"),
        ({"recruit_age": 3.0}, "different ages"),
        ({"recruit_year": None}, "Set recruit_year"),
    ],
)
def test_unlike_parts_are_not_spliced(fields, message):
    new = stock("new", [3], [3], first=2001, recruit_age=1.0)
    with pytest.raises(InputError, match=message):
        build([stock("old", [1, 2], [1, 2], **fields), new], splice=JOIN)


def test_a_sum_covers_the_years_that_every_component_has():
    spring = stock("spring", [1, 2, 3], [1, 1, 2], species="Clupea harengus", spr_f0=1.0)
    autumn = stock(
        "autumn", [1, 2], [5, 6], first=2001, spawner_unit="kt", species="Clupea harengus"
    )
    total = build([spring, autumn], sum={"herring": ["spring", "autumn"]})["herring"]
    assert_array_equal(total.years, [2001, 2002])
    assert_array_equal(total.spawners, [1002, 2003])
    assert_array_equal(total.recruits, [6000, 8000])
    assert total.info["dropped"] == "incomplete_sum_recruits=1;incomplete_sum_spawners=1"
    assert total.info["species"] == "Clupea harengus"
    assert "spr_f0" not in total.info


def test_recruits_of_different_ages_are_not_added():
    parts = [stock("a", [1], [1], recruit_age=1.0), stock("b", [2], [1], recruit_age=2.0)]
    database = build(parts, sum={"c": ["a", "b"]})
    assert database["c"].spawners == [3]
    assert np.isnan(database["c"].recruits).all()
    assert "recruits_not_summed" in flags(database, "c")


def test_a_sum_can_be_a_part_of_a_splice():
    parts = [stock("old", [9, 9]), stock("a", [1], first=2001), stock("b", [2], first=2001)]
    assert_array_equal(build(parts, splice=JOIN, sum={"new": ["a", "b"]})["whole"].spawners, [9, 3])


@pytest.mark.parametrize(
    ("sums", "message"),
    [
        ({"x": ["a", "nobody"]}, "no stock 'nobody'"),
        ({"x": ["a", "a"]}, "named twice"),
        ({"x": ["a", "y"], "y": ["b", "x"]}, "made from itself"),
        ({"late": ["a", "b"]}, "already has the id"),
        ({"x": ["a", "late"]}, "no year in which"),
    ],
)
def test_slips_in_the_config(sums, message):
    with pytest.raises(InputError, match=message):
        build([stock("a", [1]), stock("b", [1]), stock("late", [1], first=2020)], sum=sums)
