import itertools
import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from yearclass.errors import Declined
from yearclass.numerics.penalized import CrossProducts, Penalty, fit_penalized, lowest_gcv
from yearclass.numerics.splines import regression_spline

R = json.loads((Path(__file__).parents[1] / "reference/splines/expected.json").read_text())
COVARIATES, Y = np.array([R["data"][name] for name in "abc"]), np.array(R["data"]["y"])


def additive(covariates, knots=(8, 4, 5), at=None):
    splines = [regression_spline(x, k) for x, k in zip(covariates, knots, strict=True)]
    bases = [s.basis(x) for s, x in zip(splines, covariates if at is None else at, strict=True)]
    starts = np.cumsum([1, *(spline.size for spline in splines[:-1])])
    penalties = [Penalty(i, s.penalty) for i, s in zip(starts, splines, strict=True)]
    return np.column_stack([np.ones(len(bases[0])), *bases]), penalties


DESIGN, PENALTIES = additive(COVARIATES)
PRODUCTS = CrossProducts.of(DESIGN, Y)


@pytest.mark.parametrize(("smoothing", "tolerance"), [(R["smoothing"], 1e-6), (None, 1e-4)])
def test_matches_mgcv_within_and_beyond_the_data(smoothing, tolerance):
    fit = fit_penalized(PRODUCTS, PENALTIES, smoothing)
    new, _ = additive(COVARIATES, at=[R["new"][name] for name in "abc"])
    assert_allclose([fit.gcv, fit.scale], [R["gcv"], R["scale"]], rtol=tolerance)
    assert_allclose([fit.term_edf(p.columns) for p in PENALTIES], R["edf"], rtol=tolerance)
    assert_allclose(new @ fit.coefficients, R["predicted"], rtol=tolerance, atol=tolerance)
    assert_allclose(fit.standard_errors(new), R["se"], rtol=tolerance)


def test_determinants_and_roughness():
    smoothing = [0.5, 2.0, 30.0]
    fit = fit_penalized(PRODUCTS, PENALTIES, smoothing)
    total = np.zeros((15, 15))
    for weight, penalty in zip(smoothing, PENALTIES, strict=True):
        total[penalty.columns, penalty.columns] = weight * penalty.matrix
    assert fit.penalty_rank == 11
    assert_allclose(fit.log_det_penalty, np.log(np.linalg.eigvalsh(total)[-11:]).sum())
    assert_allclose(fit.log_det_hessian, np.linalg.slogdet(DESIGN.T @ DESIGN + total)[1])
    assert_allclose(fit.roughness, fit.coefficients @ total @ fit.coefficients)
    assert_allclose(fit.rss, ((Y - DESIGN @ fit.coefficients) ** 2).sum())


def test_the_limits_of_smoothing_are_least_squares():
    straight = np.column_stack([np.ones(len(Y)), *COVARIATES])
    for design, penalties, smoothing in (
        (DESIGN, [], None),
        (DESIGN, PENALTIES, [0, 0, 0]),
        (straight, PENALTIES, [1e20] * 3),
    ):
        fit = fit_penalized(PRODUCTS, penalties, smoothing)
        assert_allclose(DESIGN @ fit.coefficients, design @ np.linalg.lstsq(design, Y)[0])
        assert fit.edf == pytest.approx(design.shape[1])


@pytest.mark.parametrize("seed", range(12))
def test_no_grid_point_has_lower_gcv(seed):
    rng = np.random.default_rng(seed)
    covariates = rng.normal(size=(2, 22))
    design, penalties = additive(covariates, (5, 5))
    products = CrossProducts.of(design, np.sin(2 * covariates[0]) + rng.normal(size=22))
    grid = itertools.product(np.exp(np.arange(-9, 12, 1.5)), repeat=2)
    lowest = min(fit_penalized(products, penalties, point).gcv for point in grid)
    assert fit_penalized(products, penalties).gcv <= lowest * (1 + 1e-6)


def test_units_do_not_matter():
    design, penalties = additive(COVARIATES * [[1e9], [1e-7], [1]] + [[0], [0], [2000]])
    fit = fit_penalized(CrossProducts.of(design, 1e6 * Y), penalties)
    assert fit.gcv == pytest.approx(1e12 * R["gcv"], rel=1e-6)


def test_a_warm_start_and_a_stack_reach_the_same_minimum():
    fit = fit_penalized(PRODUCTS, PENALTIES)
    assert fit_penalized(PRODUCTS, PENALTIES, start=fit.smoothing * 5).gcv == pytest.approx(fit.gcv)
    collinear = CrossProducts.of(additive(COVARIATES[[0, 0, 2]])[0], Y)
    gcv, edf = lowest_gcv(np.array([PRODUCTS.moments, 0 * collinear.moments]), len(Y), PENALTIES)
    assert_allclose(gcv, [fit.gcv, np.inf])
    assert edf[0] == pytest.approx(fit.edf)


@pytest.mark.parametrize("smoothing", [None, [1, 1, 1]])
def test_a_repeated_covariate_is_declined(smoothing):
    design, penalties = additive(COVARIATES[[0, 0, 2]])
    with pytest.raises(Declined, match="collinear_terms"):
        fit_penalized(CrossProducts.of(design, Y), penalties, smoothing)


def test_overlapping_penalties_are_refused():
    with pytest.raises(ValueError, match="overlap"):
        fit_penalized(PRODUCTS, [PENALTIES[0], Penalty(3, np.eye(2))])
