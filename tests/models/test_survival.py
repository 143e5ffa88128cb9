import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from yearclass.errors import Declined
from yearclass.models.survival.chain import simulate_stages
from yearclass.models.survival.gams import Stage, fit_survival, leave_one_out
from yearclass.models.survival.term_tests import term_tests
from yearclass.models.survival.thresholds import candidates
from yearclass.simulate.survival import simulate_year_classes, true_regime

R = json.loads((Path(__file__).parents[1] / "reference/survival/expected.json").read_text())
DATA = pd.DataFrame(R["data"])
STAGE = Stage("log_start", ("wind",), ("sst", "wind"))


def fit(model, data, stage=STAGE):
    return fit_survival(model, stage, data, data["log_survival"])


def arrays(data):
    return {name: data[name].to_numpy() for name in data}


def genuine_cv(model, data):
    y = data["log_survival"].to_numpy()
    return np.mean((leave_one_out(model, STAGE, data, y) - y) ** 2)


@pytest.mark.parametrize("model", STAGE.models)
def test_matches_mgcv(model):
    ours, expected = fit(model, DATA), R[model]
    assert_allclose([ours.fit.gcv, ours.fit.edf], [expected["gcv"], expected["edf"]], rtol=1e-4)
    assert_allclose(ours.predict(arrays(DATA)), [expected["fitted"], expected["se"]], atol=1e-4)
    assert_allclose([test.p for test in term_tests(ours)], expected["p"], rtol=2e-3)


def test_genuine_cv_repeats_the_search_as_mgcv_does():
    predicted = leave_one_out("threshold", STAGE, DATA, DATA["log_survival"])
    assert_allclose(predicted[:6], R["held_out"], atol=1e-3)


@pytest.mark.parametrize("model", STAGE.models)
def test_a_left_out_year_cannot_affect_its_own_prediction(model):
    y = DATA["log_survival"].to_numpy()
    usual, spoiled = (leave_one_out(model, STAGE, DATA, v) for v in (y, np.r_[50, y[1:]]))
    assert spoiled[0] == usual[0]
    assert spoiled[1] != usual[1]


def test_points_on_a_line_are_below_it_and_each_side_keeps_its_share():
    points = 0.1 * np.array([(x, y) for x in range(4) for y in range(5)]).T + [[5.3], [1000.7]]
    lines = candidates(points, 0.2)
    whole = np.round(10 * (points - points[:, :1])).astype(int)
    assert (lines.weights[:, 1] == 0).any()
    for (a, b), above in zip(lines.rows, lines.above(points), strict=True):
        (run, rise), (x, y) = whole[:, b] - whole[:, a], whole - whole[:, [a]]
        assert (above == (run * y - rise * x > 0 if run else x > 0)).all()
        assert 4 <= above.sum() <= 16


def test_a_threshold_in_one_covariate_is_found():
    data = simulate_year_classes(50, np.random.default_rng(1), switch=0)
    data["log_survival"] -= (data["sst"] > 5.6) * (2 + 0.5 * (data["log_start"] - 8))
    found = fit("threshold", data, Stage("log_start", ("wind",), ("sst",)))
    assert found.structure.threshold.levels[0] == pytest.approx(
        data["sst"][data["sst"] <= 5.6].max()
    )
    step = term_tests(found)[1]
    assert abs(step.estimate + 2) < 3 * step.se


def test_the_threshold_line_is_recovered():
    data = simulate_year_classes(60, np.random.default_rng(2))
    above = fit("threshold", data).structure.above(arrays(data))
    assert (above == true_regime(data["sst"], data["wind"])).mean() >= 0.95


@pytest.mark.parametrize("model", STAGE.models)
def test_units_and_order_do_not_matter(model):
    other = DATA[::-1].assign(sst=lambda d: 1e6 * (d["sst"] + 273), wind=lambda d: d["wind"] / 1e5)
    assert_allclose(fit(model, other).residuals[::-1], fit(model, DATA).residuals, atol=1e-4)


def test_a_regime_that_spans_few_densities_is_not_interpolated():
    data = simulate_year_classes(30, np.random.default_rng(0), switch=0, sigma=0.1)
    data = data.sort_values("sst")
    narrow = np.linspace(-1, 1, 6)
    data.loc[data.index[-6:], "log_start"] = 8 + 0.02 * narrow
    data.loc[data.index[-6:], "log_survival"] = 5 + narrow**2
    found = fit("threshold", data, Stage("log_start", (), ("sst",)))
    # The parabola through those six years is in the thousands here.
    predicted, _ = found.predict({"log_start": np.array([9.0]), "sst": np.array([99.0])})
    assert abs(predicted[0]) < 25


def test_a_two_valued_covariate_enters_as_a_line():
    data = DATA.assign(wind=DATA["wind"] > 0)
    step = data.groupby("wind")["log_survival"].transform("mean")
    assert_allclose(fit("additive", data, Stage(None, ("wind",))).predict(arrays(data))[0], step)


@pytest.mark.parametrize(
    ("model", "data", "reason"),
    [
        ("additive", DATA[:11], "too_few_rows"),
        ("continuous", DATA[:14], "too_few_rows"),
        ("threshold", DATA[:0], "too_few_rows"),
        ("threshold", pd.concat([DATA] * 17), "too_many_rows"),
        ("additive", DATA.assign(sst=4.0), "constant_covariate"),
        ("additive", DATA.assign(log_survival=4.0), "constant_response"),
        ("additive", DATA.assign(sst=2 * DATA["wind"]), "collinear_terms"),
        ("additive", DATA.assign(log_survival=-DATA["log_start"]), "no_residual_variation"),
        ("threshold", DATA.assign(sst=2 * DATA["wind"]), "no_admissible_threshold"),
    ],
)
def test_refusals(model, data, reason):
    with pytest.raises(Declined, match=reason):
        fit(model, data)


def test_the_chain_feeds_simulated_abundance_to_the_next_stage():
    data = simulate_year_classes(400, np.random.default_rng(3), switch=0)
    late = Stage("log_age0", ("predators",))
    fits = [
        fit("additive", data, Stage("log_start", ("wind",))),
        fit_survival("additive", late, data, data["log_winter_survival"]),
    ]
    columns = {"wind": np.zeros(2), "predators": np.array([0, np.nan]), "log_age0": np.full(2, 99)}
    chain = simulate_stages(fits, np.full(2, 8.0), columns, 20_000, np.random.default_rng(4))
    assert_allclose(chain.mean, [[5, 5], [5 - 1 - 0.25 * 0.5, np.nan]], atol=0.06)
    spread = 0.3 * np.array([1, np.hypot(0.75, 1)])
    assert_allclose((chain.high - chain.low)[:, 0], 2 * 1.96 * spread, rtol=0.12)


@pytest.mark.study
@pytest.mark.parametrize("switch", [0, 1])
def test_genuine_cv_favours_a_threshold_only_where_there_is_one(switch):
    rng, rows = np.random.default_rng(5), []
    for _ in range(60):
        data = simulate_year_classes(30, rng, switch)
        additive, threshold = fit("additive", data), fit("threshold", data)
        right = threshold.structure.above(arrays(data)) == true_regime(data["sst"], data["wind"])
        by_cv = genuine_cv("threshold", data) < genuine_cv("additive", data)
        rows.append([by_cv, threshold.fit.gcv < additive.fit.gcv, right.mean()])
    by_cv, by_gcv, placed = np.mean(rows, axis=0)
    print(
        f"threshold favoured: by genuine CV {by_cv:.2f}, by GCV {by_gcv:.2f}; placed {placed:.3f}"
    )
    assert (by_cv > 0.75 and placed > 0.9) if switch else by_cv < 0.25
