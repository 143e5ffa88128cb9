"""Simulation-based calibration: a truth drawn from the prior ranks uniformly among the draws.

The vague priors are narrowed, so that simulated recruits stay finite and the priors matter.
"""

from itertools import combinations

import numpy as np
import pytest
from scipy.stats import chisquare, invwishart

from support.interaction_oracle import dense_log_likelihood
from support.simulated_regions import simulate_region
from yearclass.errors import Declined
from yearclass.numerics.streams import stream
from yearclass.pooling.interactions.sampler import sample_interactions
from yearclass.pooling.interactions.structure import MODELS, PRIORS, TERMS, VaguePriors

NARROW = VaguePriors(coefficient_sd=1.0, largest_scale=1.5)
REGIONS, KEPT, THIN, BINS = 5, 39, 10, 10


def draw_hierarchy(terms, prior, rng):
    k, scales = len(terms), np.ones(len(terms))
    if prior == "half_t":
        covariance = invwishart.rvs(k + 1, np.diag(4 * rng.gamma(0.5, 1, k)), random_state=rng)
    else:
        covariance = invwishart.rvs(k + 1, np.eye(k), random_state=rng)
    if prior == "scaled_inverse_wishart":
        scales = rng.uniform(0, NARROW.largest_scale, k)
    covariance = np.outer(scales, scales) * covariance
    mean, sd = scales * rng.normal(0, NARROW.coefficient_sd, k), np.sqrt(np.diag(covariance))
    truth = dict(zip(terms, rng.multivariate_normal(mean, covariance, REGIONS).T, strict=True))
    for i, term in enumerate(terms):
        truth |= {f"mu_{term}": mean[i], f"sd_{term}": sd[i]}
    for i, j in combinations(range(k), 2):
        truth[f"cor_{terms[i]}_{terms[j]}"] = covariance[i, j] / sd[i] / sd[j]
    return truth


def draw_truth(model, prior, rng):
    size = {"shared": None, "pooled": None, "regional": REGIONS, "unpooled": REGIONS}
    if model.pooling == "hierarchical":
        truth = draw_hierarchy(model.terms, prior, rng)
    else:
        shape = size[model.pooling]
        truth = {term: rng.normal(0, NARROW.coefficient_sd, shape) for term in model.terms}
    truth["sigma"] = rng.uniform(0, NARROW.largest_scale, size[model.sigma])
    return truth | ({"phi": rng.uniform(-1, 1, size[model.phi])} if model.phi else {})


def one_replicate(name, prior, fitted_prior, cv, rng):
    """The truth's rank for each shared parameter, the first region's own, and the deviance."""
    truth = draw_truth(MODELS[name], prior, rng)
    owns = [{key: np.resize(at, REGIONS)[j] for key, at in truth.items()} for j in range(REGIONS)]
    regions = [
        simulate_region(
            rng,
            [own.get(term, 0) for term in TERMS],
            own["sigma"],
            own.get("phi", 0),
            years=10,
            missing=3,
            error_cv=cv,
        )
        for own in owns
    ]
    thin = THIN * (10 if cv else 1)  # the true values mix more slowly
    posterior = sample_interactions(
        regions,
        name,
        rng,
        prior=fitted_prior,
        draws=KEPT * thin,
        chains=1,
        error_cv=cv,
        vague=NARROW,
    )
    ranks = {
        key: (np.atleast_3d(draws)[0, ::thin, 0] < owns[0][key]).sum()
        for key, draws in posterior.parameters.items()
    }
    if not cv:
        deviance = -2 * sum(map(dense_log_likelihood, regions, owns))
        ranks["deviance"] = (posterior.deviance[0, ::thin] < deviance).sum()
    return ranks


def uniformity(name, prior, replicates, cv=0.0, fitted_prior=None):
    """The smallest chi-squared p-value of any quantity, times the number of quantities."""
    rng, ranks = stream(1, "calibration", name, prior, str(cv)), []
    while len(ranks) < replicates:
        # Dropping a replicate for what its data look like leaves the ranks uniform.
        try:
            with np.errstate(over="ignore"):
                ranks.append(one_replicate(name, prior, fitted_prior or prior, cv, rng))
        except ValueError as error:
            if not isinstance(error, Declined) and "recruits" not in str(error):
                raise
    bins = np.array([list(rank.values()) for rank in ranks]) * BINS // (KEPT + 1)
    p = [chisquare(np.bincount(column, minlength=BINS)).pvalue for column in bins.T]
    print(f"{name} {prior} cv={cv}: {len(p)} quantities, smallest p {min(p):.2g}")
    return min(p) * len(p)


def test_a_short_calibration_of_the_fullest_model():
    assert uniformity("h8", "scaled_inverse_wishart", 150) > 0.001


@pytest.mark.study
@pytest.mark.parametrize(
    ("name", "prior"),
    [(name, "half_t") for name in MODELS]
    + [(name, prior) for name in ("h1", "h3", "h8") for prior in PRIORS[1:]],
)
def test_every_model_and_prior_is_calibrated(name, prior):
    assert uniformity(name, prior, 1000 if name == "h8" else 300) > 0.001


@pytest.mark.study
@pytest.mark.parametrize("name", ["u4", "h4"])
def test_measurement_error_is_calibrated(name):
    assert uniformity(name, "half_t", 300, cv=0.3) > 0.001


@pytest.mark.study
def test_calibration_fails_under_the_wrong_prior():
    assert uniformity("h4", "half_t", 300, fitted_prior="inverse_wishart") < 1e-6
