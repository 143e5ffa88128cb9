import pandas as pd
import pytest
from numpy.testing import assert_allclose

from yearclass.analyses.survival.settings import SurvivalStudy
from yearclass.analyses.survival.study import run_study


@pytest.fixture(scope="module")
def tables(shared):
    study = SurvivalStudy(
        path=shared / "data/surveys/survival_input.csv",
        response="log_survival",
        density="log_start",
        smooths=["wind"],
        threshold=["sst", "wind"],
    )
    return run_study("pollock", study, 1)


def test_fits_match_mgcv_or_beat_its_gcv(shared, tables):
    ours = tables["survival_fits"].set_index("model")
    expected = pd.read_csv(shared / "reference/survival_fits.csv", index_col="model")
    scores = ["gcv", "edf", "genuine_cv"]
    assert_allclose(ours.loc["threshold", scores].tolist(), expected.loc["threshold", scores], 1e-5)
    # mgcv stops at a local minimum. Given our smoothing parameters, it too reports 4.63669.
    assert ours.loc["additive", "gcv"] == pytest.approx(4.63669, abs=1e-5)
    assert ours.loc["additive", "gcv"] < expected.loc["additive", "gcv"]
    assert ours["selected"].idxmax() == "additive"


def test_every_threshold_line_matches(shared, tables):
    expected = pd.read_csv(shared / "reference/survival_threshold_lines.csv")
    ours, same = tables["survival_thresholds"], ["year_a", "year_b", "n_above"]
    assert ours[same].equals(expected[same])
    assert (ours["gcv"] <= expected["gcv"] * (1 + 1e-6)).all()
    assert (ours["gcv"] >= expected["gcv"] * 0.99).all()
    assert ours.query("selected")[same].to_numpy().tolist() == [[2003, 2019, 23]]


def test_the_threshold_fit_matches(shared, tables):
    expected = pd.read_csv(shared / "reference/survival_fitted.csv")
    ours = tables["survival_fitted"].query("model == 'threshold'")
    assert_allclose(ours["fitted"], expected["threshold"], atol=1e-4)
    assert_allclose(ours["regime"] == "above", expected["above_line"])
