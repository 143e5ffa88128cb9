import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

from yearclass.errors import Declined
from yearclass.models.convexity.families import draw_survivors
from yearclass.models.convexity.residuals import rank_correlation, serial_correlation
from yearclass.models.convexity.series import fit_convexity, fit_loglog

R = json.loads((Path(__file__).parents[1] / "reference/convexity/expected.json").read_text())
X, Y, EFFORT = (np.array(R["data"][name], float) for name in ("x", "y", "effort"))
FAMILIES = ["negative_binomial", "quasipoisson", "gamma"]


def sparse_counts(seed, n=20):
    rng = np.random.default_rng(seed)
    start = np.ceil(rng.lognormal(4, 1.2, n))
    return start, draw_survivors("negative_binomial", 0.05 * start, 1.2, 1, 1, rng)[0]


@pytest.mark.parametrize("df", [2, 3, 5])
@pytest.mark.parametrize("family", FAMILIES)
def test_splines_match_r(family, df):
    fit, expected = fit_convexity(X, Y, family, df, effort=EFFORT), R["splines"][str(df)][family]
    spline = fit.tested
    assert_allclose(spline.fitted, expected["fitted"], rtol=1e-5)
    assert_allclose(spline.predict(X)[1] * EFFORT, expected["se"], rtol=1e-5)
    assert_allclose(spline.pearson, expected["pearson"], atol=1e-4)
    gain = expected["null_deviance"] / expected["deviance"] - 1
    assert fit.test.f == pytest.approx(gain * (60 - df - 1) / (df - 1), rel=1e-5)
    if family != "quasipoisson":
        assert spline.aic == pytest.approx(expected["aic"], abs=1e-5)
    if family == "negative_binomial":
        assert_allclose([spline.k, spline.k_se], [expected["k"], expected["k_se"]], rtol=1e-5)


@pytest.mark.parametrize("family", FAMILIES)
def test_loglog_matches_r(family):
    fit, expected = fit_loglog(X, Y, family, effort=EFFORT), R["loglog"][family]
    assert_allclose([fit.slope, fit.slope_se, fit.test.f], list(expected.values()), rtol=1e-5)


@pytest.mark.parametrize("seed", range(8))
def test_sparse_counts_reach_the_constrained_maximum(seed):
    start, end = sparse_counts(seed)
    spline = fit_convexity(start, end, df=2).tested
    assert (spline.fitted > 0).all()
    design = np.vander(start / start.max(), 3)

    def misfit(point):
        mean, k = design @ point[:3], np.exp(min(point[3], 15))
        return -stats.nbinom.logpmf(end, k, k / (k + mean)).sum() if mean.min() > 0 else 1e9

    options = {"maxfev": 600}
    starts = ([0, 0, end.mean(), 0], [0, end.max(), 0.1, 0])
    best = min(
        optimize.minimize(misfit, x, method="Nelder-Mead", options=options).fun for x in starts
    )
    assert spline.aic <= 2 * best + 8 + 1e-4


def test_a_zero_can_pull_its_mean_to_the_boundary():
    start = np.arange(10.0)
    end = np.array([0, 0, 0, 2, 5, 4, 7, 9, 8, 12.0])
    line = fit_convexity(start, end, "quasipoisson", 2).splines[1]
    assert 0 < line.fitted[0] < 1e-6
    assert_allclose(line.fitted[1:], start[1:] * end.sum() / start.sum(), rtol=1e-6)


def test_counts_that_are_not_overdispersed_get_the_poisson_fit():
    end = np.round(0.05 * X + 3 * np.sin(X))
    counts, poisson = (fit_convexity(X, end, family, 2) for family in FAMILIES[:2])
    assert counts.tested.k == np.inf
    assert counts.test.f == pytest.approx(poisson.test.f)


@pytest.mark.parametrize("family", ["quasipoisson", "gamma"])
@pytest.mark.parametrize("unit", [1e-6, 1e9])
def test_an_index_may_be_in_any_unit_and_order(family, unit):
    usual, other = (
        fit_convexity(X, Y, family),
        fit_convexity(X[::-1] / unit, Y[::-1] * unit, family),
    )
    assert other.test.p_one_sided == pytest.approx(usual.test.p_one_sided, rel=1e-6)
    assert_allclose(other.concave.predict(X / unit), usual.concave.predict(X) * unit, rtol=1e-3)


@pytest.mark.parametrize(("power", "compensatory"), [(0.5, True), (1.6, False)])
def test_the_one_sided_tests_know_the_direction(power, compensatory):
    rng = np.random.default_rng(2)
    end = rng.poisson(1000 * (X / 1000) ** power)
    for fit in (fit_convexity, fit_loglog):
        test = fit(X, end, "quasipoisson", bootstrap=99, rng=rng).test
        assert test.compensatory == compensatory
        assert test.p_two_sided < 1e-6
        assert test.p_one_sided == pytest.approx(0 if compensatory else 1, abs=1e-6)
        assert test.p_bootstrap == (0.01 if compensatory else 1)


def test_aic_takes_more_df_for_a_sharp_bend():
    end = np.random.default_rng(3).poisson(500 * X / (60 + X))
    assert fit_convexity(X, end, "quasipoisson").tested.df == 4


@pytest.mark.parametrize("family", FAMILIES)
def test_the_bootstrap_agrees_with_a_sound_f_test(family):
    rng = np.random.default_rng(4)
    quadratic, dispersion = (0.2, 1) if family == "negative_binomial" else (0, 0.3)
    end = draw_survivors(family, 20 + 0.1 * X, quadratic, dispersion, 1, rng)[0]
    test = fit_convexity(X, end, family, 2, bootstrap=999, rng=rng).test
    assert test.replicates == 999
    assert test.p_bootstrap == pytest.approx(test.p_one_sided, abs=0.06)


@pytest.mark.parametrize("seed", range(6))
def test_the_concave_fit_keeps_its_shape_and_beats_a_rising_line(seed):
    start, end = sparse_counts(seed, 30)
    fit = fit_convexity(start, end, df=2)
    curve = fit.concave.predict(np.linspace(start.min(), start.max(), 200))
    assert curve.min() > 0
    assert np.diff(curve).min() > -1e-10
    assert np.diff(curve, 2).max() < 1e-10
    assert fit.concave.deviance <= fit.test.null_deviance + 1e-5


def test_the_concave_fit_recovers_a_saturating_curve():
    truth = 5000 * X / (500 + X)
    fit = fit_convexity(X, np.random.default_rng(5).poisson(truth), "quasipoisson")
    assert_allclose(fit.concave.predict(X), truth, rtol=0.1, atol=40)


@pytest.mark.parametrize(
    ("start", "end", "family", "df", "reason"),
    [
        (X[:7], Y[:7], "gamma", None, "too_few_rows"),
        (X[:9], Y[:9], "gamma", 5, "too_few_rows"),
        (0 * X + 3, Y, "gamma", None, "constant_covariate"),
        (X, -Y, "gamma", None, "negative_abundance"),
        (X, Y * (X > 300), "gamma", None, "zero_count"),
        (X, 0 * Y, "negative_binomial", None, "too_few_survivors"),
        *((X, 0.3 * X, family, None, "no_residual_variation") for family in FAMILIES),
        (X, 0 * X + 7, "quasipoisson", None, "no_residual_variation"),
    ],
)
def test_refusals(start, end, family, df, reason):
    with pytest.raises(Declined, match=reason):
        fit_convexity(start, end, family, df)


def test_residual_checks_match_scipy_and_do_not_bridge_gaps():
    ranks, expected = rank_correlation(EFFORT, Y), stats.spearmanr(EFFORT, Y)
    assert_allclose([ranks.r, ranks.p], [expected.statistic, expected.pvalue])
    serial = serial_correlation(Y[:8], np.array([1, 2, 3, 4, 9, 10, 11, 12]))
    before = np.array([0, 1, 2, 4, 5, 6])
    assert_allclose([serial.r, serial.p], tuple(stats.pearsonr(Y[before], Y[before + 1])))


@pytest.mark.study
def test_the_bootstrap_holds_its_level_when_aic_chooses_the_df():
    rng, rejected = np.random.default_rng(6), []
    for _ in range(400):
        start = rng.uniform(10, 2000, 30)
        end = draw_survivors("negative_binomial", 0.1 * start, 1 / 3.5, 1, 1, rng)[0]
        test = fit_convexity(start, end, bootstrap=59, rng=rng).test
        rejected.append([test.p_one_sided <= 0.05, test.p_bootstrap <= 0.05])
    f_test, bootstrap = np.mean(rejected, axis=0)
    print(f"rejected: F test {f_test:.3f}, bootstrap {bootstrap:.3f}")
    assert abs(bootstrap - 0.05) < 3 * np.sqrt(0.05 * 0.95 / len(rejected))
