from dataclasses import replace

import numpy as np
import pytest

from support.made_stocks import build, pooled_eta1, stock, wandering, written
from yearclass.database import Database
from yearclass.errors import InputError
from yearclass.simulate.closed_loop import Scenario, simulate
from yearclass.standardize import account
from yearclass.standardize.model_recruits import model_made


def flat_ends(name="a", **fields):
    """Model-made in 2000-2009 and 2036-2039."""
    spawners, recruits = wandering(3)
    recruits[:10] = 20_000 * 0.999 ** np.arange(10)
    recruits[-4:] = 15_000
    return stock(name, spawners, recruits, **fields)


def cut(database, name="a"):
    rows = account.cuts(database.stocks, database.series).query("Stock == @name")
    return dict(zip(rows["Set aside"], rows["Year classes"], strict=True))


def found(recruits, spawners=np.nan):
    years = np.arange(len(recruits))
    return years[model_made(years, spawners + 0.0 * years, np.array(recruits, float))].tolist()


def test_the_values_stay_and_the_analyses_do_not_see_them():
    database = build([flat_ends(spr_f0=2.0)])
    assert cut(database) == {"model_recruits": "2000-2009, 2036-2039"}
    assert database.series["recruits"].notna().all()
    assert database["a"].pairs().years.tolist() == list(range(2010, 2036))
    assert (database["a"].info["pairs"], database["a"].info["pairs_used"]) == (40, 26)
    assert np.isfinite(database["a"].spawners).all()
    assert len(database.series_in_use()) == 26


def test_all_years_brings_back_the_models_but_not_those_that_the_user_left_out():
    built = build([flat_ends()], years=[2005, 2050])
    everything = Database(built.stocks, built.series).with_all_years()
    assert everything["a"].pairs().years.tolist() == list(range(2005, 2040))
    assert everything["a"].info["pairs_used"] == 35
    assert len(built["a"].pairs().years) == 26


def test_kept_or_observed_recruits_are_left_alone():
    assert not cut(build([flat_ends()], source_keep=["model_recruits"]))
    assert not cut(build([flat_ends(recruit_basis="observed")]))


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ("2003,", {"years": "2000-2002", "model_recruits": "2036-2039"}),
        (",2038", {"years": "2039", "model_recruits": "2000-2009"}),
        ("2015,2030", {"years": "2000-2014, 2031-2039"}),
        ("1900,2100", {}),
    ],
)
def test_the_sheets_years_outrank_the_detector(tmp_path, cells, expected):
    sheet = written(tmp_path / "s.csv", f"stock,first_year,last_year\na,{cells}\n")
    assert cut(build([flat_ends()], stock_sheet=sheet)) == expected


@pytest.mark.parametrize(("cells", "words"), [("2030,2010", "is after"), ("2000.5,", "a year")])
def test_impossible_years_are_refused(tmp_path, cells, words):
    sheet = written(tmp_path / "s.csv", f"stock,first_year,last_year\na,{cells}\n")
    with pytest.raises(InputError, match=words):
        build([flat_ends()], stock_sheet=sheet)


def test_what_the_file_says_moves_with_the_lag():
    at_age = stock("a", *wandering(1), recruit_year="at_age", recruit_age=2.0)
    marked = replace(at_age, set_aside={2010: "model_recruits", 2039: "incomplete_brood"})
    assert cut(build([marked])) == {"model_recruits": "2008", "incomplete_brood": "2037"}
    assert cut(build([marked], source_keep=["model_recruits"])) == {"incomplete_brood": "2037"}


def test_splices_and_sums_keep_their_parts_marks():
    stocks = [flat_ends(), stock("b", *wandering(2), first=2020)]
    spliced = build(stocks, splice={"c": {"older": "a", "newer": "b"}})
    assert cut(spliced, "c") == {"model_recruits": "2000-2009"}
    assert cut(build(stocks, sum={"c": ["a", "b"]}), "c") == {"model_recruits": "2036-2039"}


def test_each_kind_of_run():
    spawners, rough = wandering(5, 60)
    noise = np.random.default_rng(1).normal(size=60)
    middle, fading, jagged = rough.copy(), rough.copy(), np.exp(10 + 0.5 * noise)
    middle[20:35] = 3e4 * np.exp(0.015 * noise[:15])
    assert found(middle) == list(range(20, 35))
    fading[:30] = 3e4 * np.exp(np.r_[np.zeros(20), 0.08 * noise[:10]])
    assert found(fading) == list(range(30))
    on_curve = np.r_[3 * jagged[:15] / (1 + jagged[:15] / 2e4), rough[15:]]
    assert found(on_curve, jagged) == list(range(15))
    assert found(spawners / (1 + spawners / spawners[0]), spawners) == list(range(60))


def test_coarse_printing_is_not_smoothness():
    assert not found([1, 1, 1, 1, 1, 3, 1, 2, 4, 1, 2, 2, 3, 1, 4, 2, 2, 2])


def test_no_unit_changes_what_is_found():
    recruits = flat_ends().recruits
    assert found(recruits) == found(recruits * 1e9) == found(recruits / 1e9)


@pytest.mark.parametrize(("sd", "rho"), [(0.7, 0.0), (0.7, 0.45), (0.3, 0.45), (0.4, 0.8)])
def test_autocorrelated_noise_is_seldom_touched(sd, rho):
    logs = np.random.default_rng(2).normal(0, sd, (40, 500))
    for year in range(1, 40):
        logs[year] = rho * logs[year - 1] + np.sqrt(1 - rho**2) * logs[year]
    assert np.mean([bool(found(np.exp(series))) for series in logs.T]) <= 0.04


@pytest.mark.parametrize("truth", ["ricker", "beverton_holt"])
def test_a_real_fall_in_variance_survives(truth):
    database = build(simulate(Scenario(truth=truth, eta1=-2), 1).records())
    assert (database.stocks["pairs_used"] < database.stocks["pairs"]).mean() <= 0.04
    assert pooled_eta1(database) == pytest.approx(pooled_eta1(database.with_all_years()), abs=0.15)


def test_simulated_model_years_are_found():
    ocean = simulate(Scenario(made_share=0.5), 1)
    rows = build(ocean.records()).series.merge(ocean.series[["stock", "year", "model_made"]])
    ours = rows["set_aside"].notna()
    assert ours[rows["model_made"]].mean() > 0.85
    assert rows["model_made"][ours].mean() > 0.95


def test_a_cut_does_not_spread_to_quiet_years_far_from_the_models_level():
    """Those are the years of low recruitment that a fit most needs."""
    noise = np.random.default_rng(4).normal(size=60)
    fall = np.r_[np.linspace(-0.4, -2, 5), np.full(20, -2.0)] + 0.1 * noise[:25]
    assert found(np.exp(10 + np.r_[np.zeros(15), fall, 0.8 * noise[25:45]])) == list(range(15))


def test_a_few_rough_years_do_not_condemn_all_the_others():
    quiet = np.random.default_rng(5).normal(0, 0.13, (11, 30))
    cuts = [len(found(np.exp(np.r_[np.zeros(15), row, [1, -1] * 3]))) for row in quiet]
    assert 15 <= np.median(cuts) <= 21


def test_a_flat_end_is_found_behind_quieter_years():
    noise = np.random.default_rng(4).normal(size=60)
    logs = np.r_[0.8 * noise[:25], 0.15 * noise[25:55] - 2, 0.002 * noise[55:59]]
    assert found(np.exp(10 + logs)) == list(range(55, 59))


@pytest.mark.study
@pytest.mark.parametrize("truth", ["ricker", "beverton_holt"])
@pytest.mark.parametrize("eta1", [0, -2])
def test_the_detector_in_ten_oceans(truth, eta1):
    oceans = [build(simulate(Scenario(truth=truth, eta1=eta1), n).records()) for n in range(20, 30)]
    touched = [(it.stocks["pairs_used"] < it.stocks["pairs"]).mean() for it in oceans]
    moves = [abs(pooled_eta1(it) - pooled_eta1(it.with_all_years())) for it in oceans]
    print(f"touched {np.mean(touched):.1%}, at most {max(touched):.1%}; moved {max(moves):.3f}")
    assert np.mean(touched) <= 0.04
    assert max(moves) < 0.15
