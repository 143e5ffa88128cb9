import numpy as np
import pytest

from support.made_stocks import build, flags, stock, wandering

COD = {"species": "Gadus morhua"}


def reassessed(values, seed=0):
    return values * np.exp(np.random.default_rng(seed).normal(0, 0.04, len(values)))


def test_unrelated_stocks_raise_no_alarm():
    stocks = [stock(f"s{n}", *wandering(n), spr_f0=2.0, **COD) for n in range(1000)]
    assert build(stocks).checks.empty


def test_a_second_assessment_is_found_among_many_and_the_longer_one_can_be_kept():
    spawners, recruits = wandering(7)
    stocks = [stock(f"s{n}", *wandering(n), **COD) for n in range(1000)]
    stocks.append(stock("again", reassessed(spawners)[5:], reassessed(recruits, 1)[5:], first=2005))
    database = build(stocks, exclude_flagged=["shorter_duplicate"])
    assert database.checks[["stock", "check", "other"]].to_numpy().tolist() == [
        ["again", "duplicate", "s7"],
        ["again", "shorter_duplicate", "s7"],
        ["s7", "duplicate", "again"],
    ]
    assert list(database.stocks.dropna(subset="excluded")["stock"]) == ["again"]


def test_the_switch_excludes_flagged_stocks_and_selection_resolves_a_duplicate():
    stocks = [stock("a", *wandering(1)), stock("b", *wandering(1)), stock("c", *wandering(2))]
    assert build(stocks).stocks["excluded"].isna().all()
    assert list(build(stocks, exclude_flagged=True).stocks["excluded"].isna()) == [0, 0, 1]
    assert build(stocks, stocks=["a", "c"]).checks.empty


def test_a_population_is_not_lost_because_its_longest_entry_is_excluded():
    spawners, recruits = wandering(1)
    stocks = [
        stock("a", spawners, recruits, spr_f0=2000.0),
        stock("b", spawners[:30], recruits[:30]),
    ]
    database = build(stocks, exclude_flagged=["shorter_duplicate", "implausible_unit"])
    assert list(database.stocks["excluded"].isna()) == [False, True]


def test_one_name_is_a_duplicate_only_with_years_in_common():
    stocks = [
        stock(f"s{n}", *wandering(n, 10), first=first, name="North Sea", **COD)
        for n, first in enumerate((1950, 1955, 1990))
    ]
    assert set(build(stocks).checks["stock"]) == {"s0", "s1"}


@pytest.mark.parametrize(
    ("late", "words"), [(3, "3 years later"), (-1, "1 year earlier"), (0, None)]
)
def test_a_lag_is_checked_against_the_copy_that_is_not_kept(late, words):
    spawners, recruits = wandering("lag")
    sources = {
        "right": [stock("a", spawners, recruits)],
        "wrong": [stock("a", wandering("other")[0], np.roll(reassessed(recruits), late))],
    }
    checks = build(sources, prefer=["wrong"]).checks
    assert list(checks["other"]) == (["right:a"] if late else [])
    assert all(words in detail for detail in checks["detail"])


@pytest.mark.parametrize(("run", "found"), [(4, set()), (5, {"constant_recruitment"})])
def test_constant_recruitment(run, found):
    spawners, recruits = wandering("run")
    recruits[-run:] = 1234
    assert flags(build([stock("a", spawners, recruits)]), "a") == found


def test_a_run_does_not_span_two_stocks():
    stocks = [
        stock("a", recruits=[1, 2, 7, 7, 7]),
        stock("b", recruits=[7, 7, 7, 3, 1], first=2005),
    ]
    assert build(stocks).checks.empty


def test_recruits_taken_from_a_curve():
    spawners, recruits = wandering("curve")
    recruits[:15] = 3 * spawners[:15] / (1 + spawners[:15] / spawners[0])
    checks = build([stock("a", spawners, recruits)]).checks
    assert list(checks["check"]) == ["modelled_recruitment"]
    assert "2000-2014" in checks["detail"][0]


@pytest.mark.parametrize(
    "slip", [{"recruit_unit": "millions"}, {"spawner_unit": "kt"}, {"biomass_unit": "kg"}]
)
def test_a_factor_of_a_thousand(slip):
    spawners, recruits = wandering("unit")
    fields = {"spr_f0": 2.0, "biomass_unit": "t"}
    for stated, found in ((fields, set()), (fields | slip, {"implausible_unit"})):
        assert flags(build([stock("a", spawners, recruits, 2 * spawners, **stated)]), "a") == found
