"""Clustered pools against metafor, against exact small-sample theory, and by dense algebra."""

import json
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from yearclass.errors import Declined
from yearclass.pooling.clustered import compare_clustered, pool_clustered, regress_clustered
from yearclass.pooling.random_effects import pool_random_effects

METAFOR = json.loads((Path(__file__).parents[1] / "reference/clustered/expected.json").read_text())


@pytest.mark.parametrize("case", METAFOR.values(), ids=METAFOR)
def test_crossed_clusters_match_rma_mv(case):
    data = case["data"]
    given = data["y"], data["se"], [data["species"], data["region"]]
    fits = {
        "mean": pool_clustered(*given),
        "slope": regress_clustered(*given, data["x"]),
        "groups": compare_clustered(*given, data["family"]),
    }
    for name, fit in fits.items():
        assert [it.estimate for it in fit.coefficients] == approx(case[name]["estimate"], abs=1e-5)
        assert [it.se for it in fit.coefficients] == approx(case[name]["se"], abs=1e-5)
        assert [fit.tau2, *fit.tau2_clusters] == approx(case[name]["tau2"], abs=1e-5)
    assert 2 * fits["groups"].statistic == approx(case["contrasts"]["wald"], rel=1e-4)
    assert fits["slope"].statistic == approx(case["slope"]["wald"], rel=1e-4)


def test_balanced_species_give_the_exact_tests_on_their_means():
    rng = np.random.default_rng(1)
    species = np.repeat(np.arange(9), 20)
    values = 0.3 + rng.normal(0, 1, 9)[species] + rng.normal(0, 1, 180)
    means, se = values.reshape(9, 20).mean(axis=1), np.full(180, 0.5)
    pooled = pool_clustered(values, se, [species])
    assert pooled.residual_df == approx(8)
    assert [pooled.p, pooled.coefficients[0].p] == approx([stats.ttest_1samp(means, 0).pvalue] * 2)
    groups = compare_clustered(values, se, [species], species // 3)
    assert (groups.df, groups.residual_df) == (2, approx(6))
    assert groups.p == approx(stats.f_oneway(*means.reshape(3, 3)).pvalue, rel=1e-5)
    slope = regress_clustered(values, se, [species], species**2)
    assert slope.p == approx(stats.linregress(np.arange(9) ** 2, means).pvalue, rel=1e-5)


@pytest.mark.parametrize("seed", range(5))
def test_degrees_of_freedom_match_dense_algebra(seed):
    rng = np.random.default_rng(seed)
    kinds = [rng.integers(0, 9, 50), rng.integers(0, 5, 50)]
    se = np.exp(rng.normal(-1, 0.7, 50))
    values = sum(rng.normal(0, 0.7, 9)[it] for it in kinds) + rng.normal(0, np.hypot(se, 0.3))
    fit = pool_clustered(values, se, kinds)
    parts = [np.eye(50), *(1.0 * (it[:, None] == it) for it in kinds)]
    inverse = np.linalg.inv(np.diag(se**2) + np.tensordot([fit.tau2, *fit.tau2_clusters], parts, 1))
    pull = inverse.sum(axis=0) / inverse.sum()
    projection = inverse - np.outer(pull, pull) * inverse.sum()
    information = [[np.trace(projection @ a @ projection @ b) / 2 for a in parts] for b in parts]
    slopes = np.array([pull @ it @ pull for it in parts])
    expected = 2 / inverse.sum() ** 2 / (slopes @ np.linalg.solve(information, slopes))
    assert fit.residual_df == approx(expected)


@pytest.mark.parametrize("labels", [np.zeros(30), np.arange(30)], ids=["one", "all_alone"])
@pytest.mark.parametrize("scale", [1e-8, 1, 1e8])
def test_without_clusters_it_is_the_one_level_pool_in_any_unit(labels, scale):
    rng = np.random.default_rng(3)
    values, se = scale * rng.normal(2, 1, 30), scale * rng.uniform(0.1, 1, 30)
    fit, plain = pool_clustered(values, se, [labels]), pool_random_effects(values, se)
    (mean,) = fit.coefficients
    assert (mean.estimate, mean.se) == approx((plain.estimate, plain.se), rel=1e-5, abs=0)
    assert fit.tau2_clusters == (0,)


def test_groups_of_one_species_each_cannot_be_compared():
    species = np.repeat([0, 1, 2], 10)
    with pytest.raises(Declined, match="too_few_clusters"):
        compare_clustered(np.arange(30.0), np.ones(30), [species], species)
