import json
import re
from dataclasses import replace
from typing import get_args

import numpy as np
import pytest
from scipy.special import logsumexp

from support.interaction_oracle import JAGS, at_draw, dense_log_likelihood, read_regions
from yearclass.analyses.interactions.settings import ModelName
from yearclass.errors import Declined
from yearclass.pooling.interactions.criteria import pointwise_log_likelihood, score_interactions
from yearclass.pooling.interactions.sampler import sample_interactions
from yearclass.pooling.interactions.structure import MODELS, PRIORS, Region

REGIONS = read_regions(JAGS / "data.csv")  # each has gaps
EXPECTED = json.loads((JAGS / "expected.json").read_text())
THREE = read_regions(JAGS / "data_3.csv")
EXPECTED_3 = json.loads((JAGS / "expected_3.json").read_text())


def sample(model, regions=REGIONS, **options):
    return sample_interactions(regions, model, np.random.default_rng(1), **options)


def test_the_config_offers_the_models_of_table_5_2():
    assert list(MODELS) == list(get_args(ModelName))
    assert len(MODELS) == 21


@pytest.mark.parametrize(
    ("drivers", "case"), [*((1, it) for it in EXPECTED), *((3, it) for it in EXPECTED_3)]
)
def test_posterior_matches_jags(drivers, case):
    model, prior, cv = case.split()
    regions, jags = (REGIONS, EXPECTED[case]) if drivers == 1 else (THREE, EXPECTED_3[case])
    posterior = sample(model, regions, prior=prior, error_cv=float(cv))
    terms = posterior.model.terms
    for node, mean, sd in zip(jags["node"], jags["mean"], jags["sd"], strict=True):
        name, *place = re.findall(r"\w+", node)
        place = [int(number) - 1 for number in place]
        if name == "b":
            name = terms[place[1]]
        elif name in ("mu", "sd"):
            name = f"{name}_{terms[place[0]]}"
        draws = posterior.parameters[name]
        draws = draws[..., place[0]] if draws.ndim == 3 else draws
        assert draws.mean() == pytest.approx(mean, abs=0.1 * sd), node
        assert draws.std() == pytest.approx(sd, rel=0.1), node


@pytest.mark.parametrize("regions", [REGIONS, THREE[:5]], ids=["one driver", "three"])
@pytest.mark.parametrize("model", MODELS)
def test_deviance_and_left_out_densities_equal_those_of_the_dense_normal(model, regions):
    posterior = sample(model, regions, draws=3, chains=1)
    pointwise = list(pointwise_log_likelihood(regions, posterior))
    deviance = 0
    for index, region in enumerate(regions):
        values, rows = at_draw(posterior, 2, index), np.arange(len(region.years))
        whole = dense_log_likelihood(region, values)
        deviance -= 2 * whole
        for row in (0, 1, 9, rows[-1]):
            rest = dense_log_likelihood(region, values, rows != row)
            assert pointwise[index][row, 2] == pytest.approx(whole - rest)
    assert posterior.deviance[0, 2] == pytest.approx(deviance)


def test_one_region_reduces_to_the_t_posterior_of_least_squares():
    region = REGIONS[0]
    estimates, (squares,), *_ = np.linalg.lstsq(region.design, region.log_survival)
    df = len(region.years) - 4  # a flat prior on sigma costs one more
    sds = np.sqrt(np.diag(np.linalg.inv(region.design.T @ region.design)) * squares / (df - 2))
    posterior = sample("u4", [region])
    for term, estimate, sd in zip(posterior.model.terms, estimates, sds, strict=True):
        assert posterior.parameters[term].mean() == pytest.approx(estimate, abs=0.03 * sd)
        assert posterior.parameters[term].std() == pytest.approx(sd, rel=0.03)


def test_p_v_counts_the_parameters_of_a_simple_model():
    assert score_interactions(REGIONS, sample("p4")).p_v == pytest.approx(4, abs=0.4)


def test_importance_sampling_agrees_with_refitting_without_the_year():
    loo = score_interactions(REGIONS, sample("h8")).loo
    first = REGIONS[0]
    for row in (0, 7):
        kept = np.arange(len(first.years)) != row
        shorter = Region(*(values[kept] for values in vars(first).values()))
        refit = sample("h8", [shorter, *REGIONS[1:]], draws=2000)
        densities = next(pointwise_log_likelihood(REGIONS, refit))[row]
        assert loo.elpd[row] == pytest.approx(logsumexp(densities, b=1 / 8000), abs=0.05)


def test_unpooled_gamma_follows_the_unit_and_origin_of_the_driver():
    moved = [replace(region, driver=1e4 * region.driver + 3e4) for region in REGIONS]
    plain, scaled = (sample("u8", data).parameters["gamma"] for data in (REGIONS, moved))
    shift = (scaled.mean(axis=(0, 1)) * 1e4 - plain.mean(axis=(0, 1))) / plain.std(axis=(0, 1))
    assert np.abs(shift).max() < 0.06


@pytest.mark.parametrize("prior", PRIORS)
@pytest.mark.parametrize("unit", [1e-6, 1e6])
def test_extreme_units_give_finite_draws(prior, unit):
    regions = [replace(region, driver=region.driver * unit) for region in REGIONS]
    posterior = sample("h8", regions, prior=prior, draws=300)
    assert all(np.isfinite(draws).all() for draws in posterior.parameters.values())


def test_the_same_seed_gives_the_same_draws_and_chains_differ():
    first, second = (sample("h8", draws=20).deviance for _ in range(2))
    assert (first == second).all()
    assert (first[0] != first[1]).all()


ONE = REGIONS[0]


@pytest.mark.parametrize(
    ("model", "regions", "reason"),
    [
        ("h4", REGIONS[:4], "too_few_regions"),
        ("p1", [], "too_few_regions"),
        ("u4", [Region(*(values[:7] for values in vars(ONE).values()))], "too_few_years"),
        ("u4", [replace(ONE, driver=0 * ONE.driver)], "constant_driver"),
        ("u4", [replace(ONE, spawners=0 * ONE.spawners + 2)], "constant_spawners"),
        ("u4", [replace(ONE, driver=1 - 3 * ONE.spawners)], "collinear_driver"),
        ("u4", [replace(ONE, driver=np.outer(ONE.driver, [1, -2]))], "collinear_driver"),
        ("u4", [replace(ONE, recruits=2 * ONE.spawners)], "no_residual_variation"),
    ],
)
def test_data_that_cannot_support_the_model_are_declined(model, regions, reason):
    with pytest.raises(Declined, match=reason):
        sample(model, regions)


@pytest.mark.parametrize(
    "change",
    [{"years": ONE.years[::-1]}, {"recruits": -ONE.recruits}, {"driver": ONE.driver * np.nan}],
)
def test_a_malformed_region_is_refused(change):
    with pytest.raises(ValueError, match="must"):
        replace(ONE, **change)
