import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.linalg import block_diag
from scipy.optimize import minimize_scalar
from statsmodels.api import GLS

from support.serial_noise import correlation, gls, ricker_series
from yearclass.errors import Declined
from yearclass.numerics.intervals import critical_value
from yearclass.pooling.mixed_ricker import fit_line, fit_mixed_ricker

LME = json.loads(
    (Path(__file__).parents[1] / "reference/reproductive_rate/expected.json").read_text()
)
DATA = pd.DataFrame(LME["data"])
TAXA = DATA.groupby("stock").first()


def lines(unit=1.0):
    return [fit_line(unit * it.s, unit * it.s * np.exp(it.y)) for _, it in DATA.groupby("stock")]


@pytest.fixture(scope="module")
def fit():
    return fit_mixed_ricker(lines(), TAXA.species, TAXA.family)


def test_it_equals_lme(fit):
    stocks, species, families = fit.log_alpha.levels
    found = {
        "mean": fit.log_alpha.mean,
        "se": np.sqrt(fit.log_alpha.variance),
        "tau2": fit.tau2,
        "sigma": fit.sigma,
        "beta": fit.beta,
        "beta_se": np.sqrt(fit.beta_variance),
        "stocks": stocks.mean,
        "species": species.mean,
        "families": families.mean,
    }
    assert fit.converged and (fit.tau2 > 0.01).all()
    assert fit.loglik == approx(LME["loglik"], abs=1e-6)
    for name, value in found.items():
        assert value == approx(LME[name], abs=1e-4), name


def test_prediction_errors_and_capacity_limits_equal_hendersons_equations(fit):
    """lme gives no standard errors for its predictions, so solve the dense system."""
    names = ("stock", "species", "family")
    effects = [pd.get_dummies(DATA[name]).to_numpy(float) for name in names]
    design = np.column_stack([-effects[0] * DATA[["s"]].to_numpy(), np.ones(len(DATA)), *effects])
    k, weights = len(TAXA), effects[0] @ fit.sigma**-2
    penalties = [np.eye(it.shape[1]) / tau2 for it, tau2 in zip(effects, fit.tau2, strict=True)]
    errors = np.linalg.inv(
        (design.T * weights) @ design + block_diag(np.zeros((k + 1, k + 1)), *penalties)
    )

    paths = design[~DATA.duplicated("stock")]
    paths[:, :k] = 0
    assert fit.log_alpha.levels[0].variance == approx(np.diag(paths @ errors @ paths.T))
    for limit in fit.capacity()[1:]:
        contrasts = paths - limit[:, None] * np.eye(*paths.shape)
        distance = fit.log_alpha.levels[0].mean - limit * fit.beta
        z = np.abs(distance) / np.sqrt(np.diag(contrasts @ errors @ contrasts.T))
        assert (limit > 0).sum() > 10
        assert z[limit > 0] == approx(critical_value())

    paths[:, k + 1 : 2 * k + 1] = 0
    by_species = np.diag(paths @ errors @ paths.T)[~TAXA.duplicated("species")]
    assert fit.log_alpha.levels[1].variance == approx(by_species)


def test_the_spawner_unit_does_not_matter(fit):
    scaled = fit_mixed_ricker(lines(1e7), TAXA.species, TAXA.family)
    assert scaled.tau2 == approx(fit.tau2, abs=1e-5)
    assert scaled.capacity()[0] == approx(1e7 * fit.capacity()[0], rel=1e-5)


def test_a_level_that_cannot_be_separated_is_held_at_zero():
    one_family = fit_mixed_ricker(lines(), TAXA.species, ["all"] * len(TAXA))
    one_species_each = fit_mixed_ricker(lines(), TAXA.species, TAXA.species)
    assert list(one_family.separable) == list(one_species_each.separable) == [True, True, False]
    assert one_family.tau2[2] == 0
    assert one_family.tau2 == approx(one_species_each.tau2, abs=1e-5)


def test_what_cannot_be_fitted_is_refused():
    with pytest.raises(Declined, match="too_few_stocks"):
        fit_mixed_ricker(lines()[:2], ["a", "a"], ["f", "f"])
    with pytest.raises(ValueError, match="two families"):
        fit_mixed_ricker(lines()[:3], ["a", "a", "b"], ["f", "g", "g"])
    with pytest.raises(Declined, match="constant_spawners"):
        fit_line([2, 2, 2], [1, 2, 3])
    with pytest.raises(Declined, match="exact_fit"):
        fit_line([1, 2, 3], [2, 4, 6])


def test_an_autocorrelated_line_is_the_restricted_maximum_across_gaps():
    years = np.delete(np.arange(1970, 2010), [3, 17, 18])
    spawners, recruits = ricker_series(np.random.default_rng(4), years, 0.5)
    design, survival = np.column_stack([np.ones(len(years)), spawners]), np.log(recruits / spawners)

    def deviance(phi):
        _, squares, _, log_determinant = gls(correlation(years, phi), design, survival)
        return (len(years) - 2) * np.log(squares) + log_determinant

    line = fit_line(spawners, recruits, years)
    assert line.phi == approx(minimize_scalar(deviance, bounds=(-0.9, 0.9)).x, abs=1e-3)
    theirs = GLS(survival, design, correlation(years, line.phi)).fit()
    assert [line.log_alpha, -line.beta] == approx(theirs.params)
    assert line.leverage * line.residual_variance == approx(theirs.bse[0] ** 2)
