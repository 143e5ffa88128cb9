"""Every pool against metafor's output on simulated estimates, and against its own limits."""

import json
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from yearclass.errors import Declined
from yearclass.pooling.influence import leave_one_out
from yearclass.pooling.meta_regression import compare_groups, meta_regress
from yearclass.pooling.random_effects import pool_inverse_variance, pool_random_effects, shrink
from yearclass.pooling.two_level import pool_two_level

METAFOR = json.loads((Path(__file__).parents[1] / "reference/metafor/expected.json").read_text())
TOLERANCE = 1e-6
RMA_MV_TOLERANCE = 1e-4  # rma.mv stops sooner, and cannot reach a variance of exactly zero


@pytest.fixture(params=METAFOR)
def case(request):
    return METAFOR[request.param]


def assert_agrees(result, expected, tolerance=TOLERANCE):
    for name, value in expected.items():
        assert getattr(result, name) == approx(value, rel=tolerance, abs=tolerance), name


def assert_terms_agree(fit, expected):
    for name, values in expected.items():
        found = [getattr(term, name) for term in fit.coefficients]
        assert found == approx(values, abs=TOLERANCE), name


def awkward(seed):
    """A few estimates of very unequal precision, whose likelihood often has two peaks."""
    rng = np.random.default_rng(seed)
    se = np.exp(rng.normal(0, 2, rng.integers(4, 10)))
    return se * rng.standard_t(2, len(se)), se


def dense_deviance(y, covariance):
    inverse = np.linalg.inv(covariance)
    residuals = y - (inverse @ y).sum() / inverse.sum()
    log_determinants = np.linalg.slogdet(covariance)[1] + np.log(inverse.sum())
    return log_determinants + residuals @ inverse @ residuals


@pytest.mark.parametrize("test", ["z", "knha"])
def test_pool_and_regressions_equal_metafor(case, test):
    data, expected, option = case["data"], case[test], {"knapp_hartung": test == "knha"}
    assert_agrees(pool_random_effects(data["y"], data["se"], **option), expected["pooled"])
    slopes = meta_regress(data["y"], data["se"], np.c_[data["x"], data["z"]], **option)
    assert_agrees(slopes, expected["slopes"])
    assert_terms_agree(slopes, expected["slope_terms"])
    groups = compare_groups(data["y"], data["se"], data["group"], **option)
    assert_agrees(groups, expected["groups"])
    assert_terms_agree(groups, expected["group_terms"])


def test_common_effect_shrinkage_influence_and_nesting_equal_metafor(case):
    y, se, groups = (case["data"][name] for name in ("y", "se", "group"))
    assert_agrees(pool_inverse_variance(y, se), case["common"])
    assert_agrees(shrink(y, se, pool_random_effects(y, se)), case["shrunken"])
    assert_agrees(leave_one_out(y, se), case["without"])
    assert_agrees(pool_two_level(y, se, groups), case["two_level"], RMA_MV_TOLERANCE)


def test_no_heterogeneity_gives_exactly_the_inverse_variance_pool():
    y, se = [1.0, 1.1, 0.9], [1.0, 0.5, 2.0]
    assert pool_random_effects(y, se).tau2 == 0
    assert pool_random_effects(y, se).estimate == pool_inverse_variance(y, se).estimate


def test_the_optimum_is_global():
    grid, several_peaks = np.append(0, np.geomspace(1e-5, 1e5, 100)), 0
    for seed in range(40):
        y, se = awkward(seed)
        curve = np.array([dense_deviance(y, np.diag(se**2 + tau2)) for tau2 in grid])
        falls = np.diff(curve) < -1e-9
        several_peaks += (~falls[:-1] & falls[1:]).any()
        found = dense_deviance(y, np.diag(se**2 + pool_random_effects(y, se).tau2))
        assert found <= curve.min() + 1e-8
    assert several_peaks > 0


@pytest.mark.parametrize("seed", range(8))
def test_the_two_level_optimum_is_global(seed):
    y, se = awkward(seed)
    groups = np.arange(len(y)) % 3

    def deviance(between, within):
        return dense_deviance(y, np.diag(se**2 + within) + between * (groups[:, None] == groups))

    fit, grid = pool_two_level(y, se, groups), np.append(0, np.geomspace(1e-3, 1e3, 20))
    best = min(deviance(between, within) for between in grid for within in grid)
    assert deviance(fit.tau2_group, fit.tau2_within) <= best + 1e-8


@pytest.mark.parametrize("seed", range(25))
def test_leave_one_out_equals_refitting(seed):
    y, se = awkward(seed)
    refits = [pool_random_effects(np.delete(y, i), np.delete(se, i)) for i in range(len(y))]
    names = ("estimate", "se", "tau2")
    expected = {name: [getattr(fit, name) for fit in refits] for name in names}
    assert_agrees(leave_one_out(y, se), expected)


@pytest.mark.parametrize("unit", [1e-8, 1e8])
def test_the_unit_does_not_matter(unit):
    y, se = (np.array(METAFOR["few"]["data"][name]) for name in ("y", "se"))
    assert pool_random_effects(y * unit, se * unit).tau2 / unit**2 == approx(
        pool_random_effects(y, se).tau2
    )


@pytest.mark.parametrize("groups", [np.zeros(10), np.arange(10)])
def test_inseparable_levels_give_the_one_level_pool(groups):
    y, se = (METAFOR["few"]["data"][name] for name in ("y", "se"))
    nested, flat = pool_two_level(y, se, groups), pool_random_effects(y, se)
    assert (nested.tau2_group, nested.tau2_within, nested.se) == approx((0, flat.tau2, flat.se))


@pytest.mark.parametrize(
    ("call", "reason"),
    [
        (lambda: pool_random_effects([1], [1]), "too_few_estimates"),
        (lambda: pool_inverse_variance([], []), "too_few_estimates"),
        (lambda: leave_one_out([1, 2], [1, 1]), "too_few_estimates"),
        (lambda: compare_groups([1, 2], [1, 1], ["a", "a"]), "too_few_groups"),
        (lambda: compare_groups([1, 2], [1, 1], ["a", "b"]), "too_few_estimates"),
        (lambda: meta_regress([1, 2, 3], [1, 1, 1], [5, 5, 5]), "constant_moderator"),
    ],
)
def test_what_cannot_be_pooled_is_declined(call, reason):
    with pytest.raises(Declined, match=reason):
        call()


@pytest.mark.parametrize("bad", [0, -1, np.nan, np.inf])
def test_a_bad_standard_error_is_refused(bad):
    with pytest.raises(ValueError, match="finite and positive"):
        pool_random_effects([1, 2, 3], [1, 1, bad])


def test_the_floored_adjustment_never_narrows_an_error():
    close, scattered, se = [1, 1.1, 0.9, 1], [-4, 1, 0, 9], [1, 1, 1, 2]
    floored = pool_random_effects(close, se, knapp_hartung="floored")
    assert floored.se == pytest.approx(3.25**-0.5)
    assert floored.se > 5 * pool_random_effects(close, se, knapp_hartung=True).se
    assert pool_random_effects(scattered, se, knapp_hartung="floored") == pool_random_effects(
        scattered, se, knapp_hartung=True
    )
