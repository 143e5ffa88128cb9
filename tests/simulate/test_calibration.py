"""That the calibration is whole. Its rates take the `calibration` target's minutes."""

import importlib.util

import numpy as np
import pytest

from support.codes import PACKAGE
from yearclass.analyses.catalog import ANALYSES
from yearclass.simulate.calibration import scoring
from yearclass.simulate.calibration.table import CALIBRATION

CALIBRATED = [it for it in ANALYSES if importlib.util.find_spec(f"{scoring.__package__}.{it}")]


def test_every_analysis_that_asserts_an_effect_is_calibrated():
    texts = {it: (PACKAGE / f"analyses/{it}/findings.py").read_text() for it in ANALYSES}
    asserting = {name for name, text in texts.items() if "supported" in text or "LEVEL" in text}
    assert {"variability", "interactions"} <= asserting <= set(CALIBRATED)


@pytest.mark.parametrize("analysis", CALIBRATED)
def test_each_trial_fills_the_table(analysis):
    rows = scoring.calibrate(analysis, "ricker", seed=1, databases=1)
    assert set(rows) == {column.name for column in CALIBRATION.columns}
    assert rows["rate"].dropna().between(0, 1).all() and rows["trials"].sum() > 0


def test_a_missing_limit_holds_the_truth_and_a_missing_interval_is_not_counted():
    low, high = [0, 2, np.nan, np.nan, np.nan], [2, 3, 2, 0.5, np.nan]
    score = scoring.coverage("x", low, 1.0, high)
    assert (score.hits, score.trials) == (2, 4)
