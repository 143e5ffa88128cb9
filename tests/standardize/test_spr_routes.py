from dataclasses import replace

import numpy as np
import pytest

from support.made_stocks import build, flags, reasons, stock, wandering, written
from yearclass.errors import Declined, InputError
from yearclass.sources import ram_biology
from yearclass.sources.biology import AtAge, Biology
from yearclass.sources.draft import Draft
from yearclass.standardize.spr.life_history import spr_from_life_history

COD = {
    **{"vb_linf_cm": 100.0, "vb_k": 0.2, "vb_t0": -0.5, "lw_a": 0.01, "lw_b": 3.0},
    **{"maturity_age": 3.5, "natural_mortality": 0.3, "recruit_age": 1.0},
}
RAM_COD = {
    **{"Linf-mm": "1000", "VB-k-cm/T": "0.2", "VB-t0-yr": "-0.5", "LW-a-kg/mm": "1 x 10-8"},
    **{"LW-b-dimless": "3", "A50-yr": "3.5", "M-1/yr": "0.3"},
}
# Cubic growth expands into four geometric series, from age 4.
COD_SPR = 10 * sum(
    c * np.exp(-0.9 - n * 0.2 * 4.5) / (1 - np.exp(-0.3 - n * 0.2))
    for n, c in enumerate((1, -3, 3, -1))
)


def from_ram(parameters, series=None, **fields):
    ram_biology.describe(draft := Draft("a", "ram"), parameters)
    return stock("a", *(series or wandering(1)), recruit_age=1.0, **draft.fields, **fields)


def unfished(level=3.0):
    spawners, recruits = wandering(1)
    spawners[:8], recruits[:8] = level * spawners.max(), level * spawners.max() / 2.5
    return spawners, recruits


def spr(**changes):
    values = {name: value for name, value in (COD | changes).items() if value is not None}
    return spr_from_life_history(values, weighed=True)[0]


def test_life_history_against_its_closed_form():
    assert spr() == pytest.approx(COD_SPR)
    assert spr(female_share=0.5) == pytest.approx(COD_SPR / 2)
    assert spr(maturity_age_95=3.51) == pytest.approx(COD_SPR)
    length = 100 * (1 - np.exp(-0.2 * 4))
    assert spr(maturity_age=None, maturity_length_cm=length) == pytest.approx(COD_SPR)
    assert spr(mortality_at_1g=0.3, mortality_exponent=0) == pytest.approx(COD_SPR)


def test_life_history_against_the_virgin_value_of_stock_synthesis():
    """The female parameters and result of its `simple` example, where length at age varies."""
    values = {"vb_linf_cm": 72.9401, "vb_k": 0.147282, "vb_t0": -2.39162, "lw_a": 0.00244}
    values |= {"lw_b": 3.34694, "maturity_length_cm": 55, "maturity_length_95_cm": 66.778}
    values |= {"natural_mortality": 0.1, "recruit_age": 0, "female_share": 0.5}
    assert spr_from_life_history(values, weighed=True)[0] == pytest.approx(7.41025, rel=0.05)


def test_mortality_by_weight_against_a_cohort_followed_year_by_year():
    alive, total = 1.0, 0.0
    for age in range(1, 400):
        grams, midyear = (1e4 * (1 - np.exp(-0.2 * (a + 0.5))) ** 3 for a in (age, age + 0.5))
        total += alive * grams / 1000 * (age >= 4)
        alive *= np.exp(-3 * midyear**-0.288)
    assert spr(mortality_at_1g=3.0) == pytest.approx(total)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"lw_a": 1e-5}, "grams from cm"),
        ({"vb_k": None}, "set vb_k"),
        ({"natural_mortality": "0.2-0.3"}, "not a yearly rate"),
        ({"maturity_age": None, "maturity_length_cm": 120}, "not below"),
        ({"maturity_age_95": 2}, "does not come after"),
    ],
)
def test_impossible_life_histories(changes, words):
    with pytest.raises(Declined, match=words):
        spr(**changes)


def test_the_sheets_life_history_outranks_the_source_and_is_compared_with_it(tmp_path):
    text = f"stock,{','.join(COD)}\na,{','.join(map(str, COD.values()))}\n"
    database = build(
        [stock("a", *wandering(1), spr_f0=1.0)], stock_sheet=written(tmp_path / "s.csv", text)
    )
    info = database["a"].info
    assert (info["spr_f0"], info["second_spr_f0"]) == pytest.approx((COD_SPR, 1.0))
    assert info["spr_source"].startswith("life history: from age 1")
    assert flags(database, "a") == {"spr_disagrees"}


@pytest.mark.parametrize(
    ("parameters", "unit", "expected"),
    [
        ({"SSB0-MT": "5000", "R0-E03": "2000"}, "t", 2.5),
        ({"SSB0-E03MT": "5", "R0-E06": "2", "SPRF0-E01": "2.6"}, "t", 2.6),
        ({"SSB0-E06eggs": "5000", "R0-E03": "2000"}, "million eggs", 2500),
    ],
)
def test_what_ram_states_is_used_by_default(parameters, unit, expected):
    database = build([from_ram(parameters, spawner_unit=unit)])
    assert database["a"].info["spr_f0"] == pytest.approx(expected)
    assert not flags(database, "a")
    assert not database.stocks.columns.str.startswith("reported").any()


@pytest.mark.parametrize(
    ("parameters", "reason"),
    [
        ({"SSB0-MT": "5000", "R0-E00": "2000"}, "spr_refused"),
        ({"SSB0-E06eggs": "5000", "R0-E03": "2000"}, "spr_not_computed"),
    ],
)
def test_an_impossible_statement_is_not_used(parameters, reason):
    database = build([from_ram(parameters)])
    assert "spr_f0" not in database["a"].info
    assert reasons(database, "a") == {reason}


def test_rams_life_history_is_used_on_request_with_its_units_and_sex():
    stocks = [from_ram(RAM_COD | {"SSB-SEX-sex": "1"})]
    assert "spr_f0" not in build(stocks)["a"].info
    database = build(stocks, infer_spr=True)
    assert database["a"].info["spr_f0"] == pytest.approx(COD_SPR / 2)
    assert flags(database, "a") == {"spr_inferred"}


def test_an_unfished_start_is_read_from_years_that_are_set_aside():
    stocks = [stock("a", *unfished())]
    assert "spr_f0" not in build(stocks)["a"].info
    data = build(stocks, infer_spr=True, years=[2020, 2030])["a"]
    assert data.info["spr_f0"] == pytest.approx(2.5)
    assert data.info["spr_source"] == "unfished start: 2000"
    assert "spr_inferred" in data.info["flags"]


def test_a_low_or_observed_start_is_not_unfished():
    stocks = [stock("a", *unfished(0.05)), stock("b", *unfished(), recruit_basis="observed")]
    database = build(stocks, infer_spr=True)
    assert database.stocks["spr_f0"].isna().all()
    assert reasons(database, "a") == {"spr_refused"}


def test_each_year_class_is_offered_its_own_spr():
    ages, years = np.array([1]), np.array([2000, 2001])
    same = AtAge(None, ages, np.array([[1.0]]))
    weight, halves = AtAge(years, ages, np.array([[1.0], [3.0]])), np.array([[np.log(2)]])
    biology = Biology("files", weight, same, replace(same, values=halves), 0.0)
    stocks = [stock("a", [4, 4, 4], [1, 1, 1], biology=biology, recruit_age=1.0)]
    data = build(stocks)["a"]
    np.testing.assert_allclose(data.spr_f0_yearly, [2, 6, np.nan])
    np.testing.assert_allclose(data.recruits_std, [4, 4, 4])
    np.testing.assert_allclose(build(stocks, spr_by_year=True)["a"].recruits_std, [2, 6, 6])


def test_traits_in_a_sheet_are_not_taken_for_a_life_history(tmp_path):
    text = "stock,Maturity age,spawning_time,female_share,max_depth\na,3,spring,48,12.5\n"
    sheet = written(tmp_path / "s.csv", text)
    database = build([stock("a", *wandering(1), spr_f0=1.0)], stock_sheet=sheet)
    info = database["a"].info
    assert (info["maturity_age"], info["spawning_time"], info["spr_f0"]) == (3, "spring", 1)
    assert database.exclusions.empty
    with pytest.raises(InputError, match="row 2: female_share is '48"):
        build([], stock_sheet=written(sheet, "stock,lw_a,female_share\na,0.01,48\n"))
