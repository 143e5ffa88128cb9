import numpy as np
import pandas as pd
import pytest

from yearclass.analyses.outcomes import Outcome
from yearclass.analyses.pools import Pools
from yearclass.config.base import PooledAnalysis
from yearclass.report.sensitivity import movement, variants

STOCKS = pd.DataFrame(
    [
        ("a", "old", "Gadus morhua", "b", 2, 1.0, np.nan),
        ("b", "new", "Gadus morhua", "b", 1, 2.0, 10.0),
        ("c", "new", "Salmo salar", "c", 1, 4.0, np.nan),
        ("d", "old", None, "d", 1, 8.0, np.nan),
    ],
    columns=["stock", "source", "species", "population", "entry_rank", "x", "x_all_years"],
)
ROWS = STOCKS[["stock", "x", "x_all_years"]]


def pools(**settings):
    outcome = Outcome("any")
    return Pools(outcome, STOCKS, PooledAnalysis(**settings)), outcome


def test_a_population_counts_once_by_its_best_fitted_entry():
    pool, outcome = pools()
    assert list(pool.counted(ROWS)["stock"]) == ["b", "c", "d"]
    left_out = outcome.tables()["exclusions"]
    assert left_out[["stock", "reason"]].to_numpy().tolist() == [["a", "repeated_population"]]
    assert list(pool.counted(ROWS.drop(1))["stock"]) == ["a", "c", "d"]


@pytest.mark.parametrize("stocks", [["a", "b"], {"stock": ["a", "b"]}])
def test_stocks_listed_by_id_all_count(stocks):
    assert list(pools(stocks=stocks)[0].counted(ROWS[:2])["stock"]) == ["a", "b"]


def test_stocks_without_a_species_are_not_one_species():
    rows = pd.DataFrame({"stock": ["a", "b", "d", "d"]})
    species, source = pools(cluster="source")[0].clusters(rows)
    assert (len(set(species)), len(set(source))) == (3, 2)


def test_each_choice_pools_the_stocks_that_it_names():
    pool, outcome = pools()
    pool.vary("sum", ROWS, lambda rows: {"estimate": rows["x"].sum()})
    table = outcome.tables()["sensitivity"].fillna({"left_out": ""})
    assert table.set_index(["choice", "left_out"])["estimate"].to_dict() == {
        ("all_years", ""): 10 + 4 + 8,
        ("all_entries", ""): 1 + 2 + 4 + 8,
        ("without_source", "new"): 1 + 8,
        ("without_source", "old"): 2 + 4,
        ("without_salmonids", ""): 2 + 8,
    }


def test_the_report_names_the_choices_that_undo_a_finding():
    claim = {"analysis": "any", "study": None, "finding": "x", "null": 0.0}
    varied = pd.DataFrame(
        {
            "choice": ["all_years", "all_entries", "without_source"],
            "left_out": [None, None, "old"],
            "estimate": [-3.0, 1.1, 0.2],
            "p": [0.001, 0.001, 0.4],
        }
        | claim
    )
    finding = claim | {"estimate": 1.0, "supported": True}
    assert movement(finding, variants(finding, varied), percent=False) == (
        "Under 3 other choices of data it is -3.0 to 1.1. It is not shown with model-made year "
        "classes kept; nor without the source old."
    )
