import numpy as np
import pytest

from support.made_stocks import build, flags, stock, wandering, written
from yearclass.errors import InputError
from yearclass.simulate.closed_loop import Scenario, simulate
from yearclass.standardize import account

COD = {"species": "Gadus morhua"}


def groups(stocks, /, **keys):
    return account.populations(build(stocks, **keys).stocks)


def copy(name, years=slice(None), noise=0.0, /, **fields):
    """Another assessment of one population."""
    errors = np.exp(noise * np.log(wandering(name)[1] / wandering(name)[0]))
    spawners, recruits = wandering("one")
    first = 2000 + (years.start or 0)
    spawners, recruits = (spawners * errors**0.2)[years], (recruits * errors)[years]
    return stock(name, spawners, recruits, first=first, **fields)


def test_sound_then_recent_then_long():
    stocks = [
        copy("absurd", spr_f0=40.0),
        copy("brief", slice(30, 40)),
        copy("long", slice(0, 38)),
        copy("recent", slice(20, 40)),
        copy("recent and long", slice(15, 40)),
    ]
    database = build(stocks)
    assert account.populations(database.stocks) == {
        "recent and long": ["recent", "long", "brief", "absurd"]
    }
    assert database.stocks["excluded"].isna().all()
    assert list(database.stocks["entry_rank"]) == [5, 4, 3, 2, 1]
    assert groups(stocks, stocks={"stock": ["long", "absurd"]}) == {"long": ["absurd"]}
    assert not groups(stocks, stocks=["long", "absurd"])


@pytest.mark.parametrize(
    ("first", "second", "same"),
    [
        ("Cod, Irish Sea", "Atlantic cod Irish Sea", True),
        ("Cod, ICES VIIa", "Cod (Gadus morhua) in Division 7.a (Irish Sea)", True),
        ("Cod - Gulf of Maine / Georges Bank", "Cod Georges Bank and Gulf of Maine", True),
        ("Cod, Irish Sea", "Atlantic cod North Sea", False),
        ("Cod, NAFO 4R (Spring spawners)", "Cod NAFO 4R fall spawners", False),
        ("Cod, ICES VIIa", "Cod ICES VIIe", False),
    ],
)
def test_two_sources_name_one_place(first, second, same):
    sources = {
        "one": [stock("a", *wandering(1), name=first, **COD)],
        "two": [stock("b", *wandering(2), name=second, **COD)],
    }
    assert bool(groups(sources)) == same


def test_a_whole_does_not_merge_the_parts_that_a_source_keeps_apart():
    parts = [
        copy(side, slice(None), noise, name=f"Cod - {side} Bank Shoal", **COD)
        for side, noise in (("Eastern", 0.7), ("Western", 1.0))
    ]
    sources = {"old": [copy("whole", slice(0, 35), name="Cod, Bank Shoal", **COD)], "new": parts}
    found = build(sources).stocks.set_index("stock")["population"]
    assert found.to_dict() == {"Eastern": "Eastern", "Western": "Western", "whole": "Eastern"}


def test_one_population_under_two_species():
    database = build([copy("a", **COD), copy("b", species="Clupea harengus")])
    assert "species_disagrees" in flags(database, "a") & flags(database, "b")


def test_a_shared_epithet_is_not_a_shared_species():
    sources = {
        genus: [stock(genus, *wandering(genus), name="Fish, Cape", species=f"{genus} capensis")]
        for genus in ("Merluccius", "Engraulis")
    }
    assert not groups(sources)


def test_the_sheet_makes_and_breaks_a_match(tmp_path):
    stocks = [copy("a"), copy("b"), stock("c", *wandering(2))]
    sheet = written(tmp_path / "s.csv", "stock,same_as\nb,b\nc,a\n")
    assert groups(stocks, stock_sheet=sheet) == {"a": ["c"]}
    with pytest.raises(InputError, match="same_as for 'c': there is no stock 'x'"):
        groups(stocks, stock_sheet=written(sheet, "stock,same_as\nc,x\n"))


def test_simulated_neighbours_are_not_merged():
    assert not groups(simulate(Scenario(made_share=0.5), 2).records())


def test_nor_are_those_of_two_sources():
    records = simulate(Scenario(), 3).records()
    assert not groups({"one": records[::2], "two": records[1::2]})


def test_a_copy_with_another_lag_and_other_spawners_is_found():
    recruits = wandering("one")[1]
    sources = {
        "one": [stock("a", wandering(1)[0], recruits, **COD)],
        "two": [stock("b", wandering(2)[0], recruits, first=2002, **COD)],
    }
    assert flags(build(sources), "a") >= {"duplicate", "lag_disagrees"}


@pytest.mark.parametrize(("scale", "same"), [(1.2, True), (0.2, False)])
def test_a_part_as_large_as_the_whole_is_the_whole(scale, same):
    spawners = wandering(1)[0] * np.exp(np.random.default_rng(1).normal(0, 0.15, (2, 40)))
    sources = {
        "one": [stock("a", spawners[0], wandering(2)[1], name="Cod, Oregon", **COD)],
        "two": [stock("b", scale * spawners[1], wandering(3)[1], name="Cod, Oregon Coast", **COD)],
    }
    assert bool(groups(sources)) == same


@pytest.mark.parametrize(("theirs", "preferred"), [(35.0, "recent"), (3.0, "old")])
def test_a_high_rate_is_no_fault_if_another_source_bears_it_out(theirs, preferred):
    sources = {
        "one": [copy("recent", spr_f0=40.0)],
        "two": [copy("old", slice(0, 30), spr_f0=theirs), copy("oldest", slice(0, 20))],
    }
    assert list(groups(sources)) == [preferred]
