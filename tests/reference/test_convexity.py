import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from yearclass.analyses.convexity.settings import ConvexityStudy
from yearclass.analyses.convexity.study import run_study


def test_survey_indices_match_glm(shared, tmp_path):
    pairs = pd.read_csv(shared / "data/surveys/cohort_pairs_indices.csv")
    pairs[pairs["x"] > 0].to_csv(path := tmp_path / "pairs.csv", index=False)
    study = ConvexityStudy(
        path=path, start="x", end="y", series="series", family="quasipoisson", df=2, bootstrap=0
    )
    tests = run_study("surveys", study, 1)["convexity_tests"].set_index(["test", "series"])
    expected = pd.read_csv(shared / "reference/convexity_tests.csv", index_col="series")
    for test in ("convexity", "loglog"):
        ours = tests.loc[test].loc[expected.index]
        assert_allclose(ours["f"], expected[f"F_{test}"], rtol=1e-6)
        assert_allclose(ours["p_two_sided"], expected[f"p_{test}_two_sided"], rtol=1e-6)
    assert_allclose(ours["slope"], expected["loglog_slope"], rtol=1e-6)
    assert tests.loc["convexity", "compensatory"].to_dict() == expected["bends_down"].to_dict()


@pytest.mark.parametrize(
    ("species", "prefix", "n"), [("pacific", "cod", 18), ("saffron", "saffron", 15)]
)
@pytest.mark.parametrize("effort", [None, "hauls"])
def test_the_negative_binomial_runs_on_the_kodiak_counts(shared, species, prefix, n, effort):
    path = shared / f"data/surveys/kodiak_seine_{species}_cod_by_year.csv"
    ages = {"start": f"{prefix}_age0", "end": f"{prefix}_age1"}
    tables = run_study(
        "kodiak", ConvexityStudy(path=path, **ages, lag=1, effort=effort, bootstrap=49), 1
    )
    assert tables["convexity_tests"][["status", "n"]].to_numpy().tolist() == [["ok", n]] * 2
    assert (tables["convexity_cohorts"]["end"] == 0).any()
    assert (tables["convexity_cohorts"]["fitted"] > 0).all()
    assert np.isfinite(tables["convexity_fits"].query("tested")[["k", "k_se"]]).all(axis=None)
