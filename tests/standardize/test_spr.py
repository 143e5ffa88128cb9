import numpy as np
import pytest

from support.made_stocks import build, flags, reasons, stock, written
from yearclass.errors import InputError
from yearclass.sources.biology import AtAge, Biology

HALVES = np.log(2)


def table(rows, first_age=1, plus_group=False):
    values = np.array(rows, float)
    years = 2000 + np.arange(len(values)) if len(values) > 1 else None
    return AtAge(years, first_age + np.arange(values.shape[1]), values, plus_group)


def biology(weight=((1, 2, 4), (3, 6, 12)), **changes):
    """With maturity 0, 1, 1 and half dying each year, SPR from age 1 is (w2 + w3) / 2."""
    parts = {"maturity": table([[0, 1, 1]]), "mortality": table([[HALVES] * 3])} | changes
    return Biology("files", table(weight), **parts)


def info(settings=None, own=None, **fields):
    one = stock("a", [1], [1], biology=own or biology(), **{"recruit_age": 1.0} | fields)
    return build([one], spr={} if settings is None else {"a": settings})["a"].info


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        (None, 6),
        ({"years": 2000}, 3),
        ({"years": [2001, 2001]}, 9),
        ({"plus_group": False}, 4),
        ({"spawning_time": 1}, 3),
        ({"weight_unit": "g"}, 0.006),
        ({"first_age": 2}, 12),
        ({"female_share": 0.5}, 3),
    ],
)
def test_each_setting(settings, expected):
    assert info(settings)["spr_f0"] == pytest.approx(expected)


def test_it_starts_at_the_recruits_age_and_records_its_choices():
    found = info(recruit_age=2.0)
    assert found["spr_f0"] == pytest.approx(12)
    assert found["spr_source"] == (
        "at age: files, years 2000-2001, ages 2-3+, spawning time taken as 0, weights taken as kg"
    )
    assert "spawning_time_assumed" in found["flags"]


def test_counted_spawners_are_not_weighed():
    assert info(spawner_unit="fish")["spr_f0"] == pytest.approx(1)


def test_a_stated_spr_stands_unless_the_config_asks():
    assert info(spr_f0=1.5)["spr_f0"] == 1.5
    assert info({}, spr_f0=1.5)["spr_f0"] == pytest.approx(6)


def test_a_weight_of_zero_is_not_observed():
    own = biology([[1, 2, 0], [1, 2, 4]])
    assert info(own=own)["spr_f0"] == pytest.approx(3)
    with pytest.raises(InputError, match=r"spr\.a: there is no weight at age 3"):
        info({"years": 2000}, own)


def test_tables_are_aligned_by_age_and_a_marked_plus_group_extends():
    own = biology(maturity=table([[0, 0, 1]], first_age=0), mortality=table([[HALVES]], 1, True))
    assert info(own=own)["spr_f0"] == pytest.approx(6)


@pytest.mark.parametrize(
    ("settings", "fields", "message"),
    [
        ({"years": [1990, 2000]}, {}, "2000-2001"),
        ({}, {"recruit_age": 0.0}, "no maturity at age 0"),
        ({}, {"recruit_age": None}, "set recruit_age"),
        ({}, {"spawner_unit": "eggs"}, "eggs per recruit"),
    ],
)
def test_what_the_config_asks_for_must_be_possible(settings, fields, message):
    with pytest.raises(InputError, match=message):
        info(settings, **fields)


def test_a_sources_own_unusable_biology_does_not_stop_the_run():
    database = build([stock("a", [1], [1], biology=biology([[30, 900, 4000]]), recruit_age=1.0)])
    assert flags(database, "a") == reasons(database, "a") == {"spr_not_computed"}


def test_files_attach_to_a_stock_of_any_source(tmp_path):
    path = written(tmp_path / "b.csv", f"Age,Weight (g),Maturity,M\n1,500,1,{HALVES}\n")
    stocks, spr = [stock("a", [1], [1], recruit_age=1.0)], {"a": {"path": path}}
    assert build(stocks, spr=spr)["a"].recruits_std == pytest.approx([1])
    with pytest.raises(InputError, match="stock sheet also gives"):
        build(stocks, spr=spr, stock_sheet=written(tmp_path / "s.csv", "stock,spr_f0\na,2\n"))
    with pytest.raises(InputError, match="no stock 'b'"):
        build(stocks, spr={"b": {"path": path}})
