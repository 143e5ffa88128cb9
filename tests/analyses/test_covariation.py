import numpy as np
import pytest

from support.state_space import coast, database_of, published
from yearclass.analyses.covariation.figures import draw
from yearclass.analyses.covariation.findings import describe, find
from yearclass.analyses.covariation.settings import CovariationStudy
from yearclass.analyses.covariation.study import run_study


@pytest.fixture(scope="module")
def database():
    found, north, _ = coast(np.random.default_rng(1), 5, years=80)
    series = {
        "early": [it[:25] for it in found[0]],
        "$a_1": found[1],
        "b": found[2],
        "late": [it[-25:] for it in found[3]],
        "nowhere": found[4],
        "ancient": (found[0][0] - 200, *found[0][1:]),
        "short": [it[:8] for it in found[0]],
    }
    return database_of(series, latitude=[*north[:4], np.nan, 0, 0], longitude=0.0)


def study(database, **keys):
    return run_study("<x>", CovariationStudy(starts=3, **keys), 1, database)


def test_troubled_stocks_get_reasons_and_the_rest_run(database, tmp_path):
    tables = study(database)
    assert tables["exclusions"].set_index("stock")["reason"].to_dict() == {
        "short": "too_few_pairs",
        "ancient": "no_overlap",
        "nowhere": "no_position",
    }
    results = published(tmp_path, "covariation", database, tables)
    fits = results.table("covariation_fits")
    assert list(fits["status"]) == ["ok"] * 6
    assert set(fits["stocks"]) == {5}
    pairs = results.table("covariation_correlations").set_index(["structure", "stock_a", "stock_b"])
    assert pairs.loc[("unstructured", "early", "late"), "flags"] == "no_overlap"
    assert pairs.loc[("exponential", "b", "nowhere"), "flags"] == "no_position"
    assert (pairs["correlation"].isna() == (pairs["flags"] != "")).all()
    assert pairs.loc[("exponential", "$a_1", "b"), "distance_km"] == pytest.approx(556, abs=0.1)

    states = results.table("covariation_states").query("structure == 'independent' and observed")
    assert len(states) == fits["n"][0]
    assert states["log_alpha"].to_numpy() == pytest.approx(states["own_log_alpha"], abs=1e-3)
    assert len(list(draw(results))) == 2
    assert "5 stocks of <x>" in next(find(results)).sentence


def test_a_structure_that_fails_leaves_the_others(database, tmp_path):
    tables = study(database, stocks=["b", "nowhere"])
    failed = tables["covariation_fits"].query("status == 'failed'").set_index("structure")["flags"]
    assert failed.to_dict() == {
        "exponential": "no_positions",
        "half_gaussian": "no_positions",
        "factor": "too_few_stocks",
    }
    results = published(tmp_path, "covariation", database, tables)
    assert len(list(draw(results))) == 2
    assert "no_positions" in describe(results).caveats[0]


@pytest.mark.parametrize(
    ("keys", "reason"),
    [({"stocks": ["early", "late"]}, "too_few_stocks"), ({"max_stocks": 3}, "too_many_stocks")],
)
def test_a_study_that_cannot_run_says_why(database, tmp_path, keys, reason):
    results = published(tmp_path, "covariation", database, study(database, **keys))
    assert set(results.table("covariation_fits")["flags"]) == {reason}
    assert not list(draw(results))
    assert reason in next(find(results)).sentence
