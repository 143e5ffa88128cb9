import itertools
import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import linalg, optimize, special, stats

from support.hatch_tables import from_table
from yearclass.errors import Declined
from yearclass.models.hatching import evidence
from yearclass.models.hatching.evidence import log_marginal_likelihood, variants
from yearclass.models.hatching.fit import HatchModel, fit_hatching
from yearclass.models.hatching.inputs import day_zero, hatch_frequencies, window_means
from yearclass.models.hatching.survival import half_life, log_survival, natural, working
from yearclass.numerics.streams import stream
from yearclass.simulate.hatching import EFFECTS, TRUTH, simulate_hatching

REFERENCE = Path(__file__).parents[1] / "reference/hatching"
MODEL = HatchModel(1989)
THETA = working(*TRUTH.values())


@pytest.fixture(scope="module")
def fit():
    return fit_hatching(simulate_hatching(stream(1)).data, MODEL)


def test_survival_is_the_papers():
    log_s, _ = log_survival(THETA, [1 / 0.0801, 20, 20], [-1, 0, 2])
    rates = 0.0801 * (1 + 1.89 * np.array([1, 0.466**2]))
    assert np.exp(log_s) == approx([0.5, *(1 / (1 + (20 * rates) ** 2.18))])
    assert round(12 * half_life(0.466)) == 11


@given(st.floats(0.01, 0.5), st.floats(0.3, 6), st.floats(-0.9, 5), st.floats(0, 1))
def test_survival_slopes(rate, shape, psi, phi):
    theta, age, since = working(rate, shape, psi, phi), [3, 10, 30, 60], [-2, 0, 1, 4]
    numeric = optimize.approx_fprime(theta, lambda it: log_survival(it, age, since)[0])
    assert log_survival(theta, age, since)[1] == approx(numeric, rel=1e-4, abs=1e-5)


def test_smooths_match_mgcv_with_survival_fixed():
    mgcv = json.loads((REFERENCE / "expected.json").read_text())
    data = from_table(pd.read_csv(REFERENCE / "larvae.csv"))
    fit, rows = fit_hatching(data, MODEL, fixed=THETA), mgcv["rows"]
    assert fit.smooths.gcv <= mgcv["default_gcv"] * (1 + 1e-6)
    expected = min(mgcv["minima"], key=lambda minimum: abs(minimum["gcv"] - fit.smooths.gcv))
    assert fit.smooths.gcv == approx(expected["gcv"], rel=1e-5)
    for at, term in enumerate(fit.terms):
        x, multiplier = (part[rows] for part in term.values(data))
        effect, se = fit.curve(term, x)
        assert effect * multiplier == approx(expected["terms"][at], abs=1e-3)
        assert se * abs(multiplier) == approx(expected["se"][at], abs=1e-3)
        assert fit.smooths.term_edf(term.columns) == approx(expected["edf"][at], abs=0.01)


def test_recovers_the_truth(fit):
    assert (abs(fit.theta - THETA) < 3 * np.sqrt(np.diag(fit.theta_covariance))).all()
    assert fit.flags == []
    assert fit.standardized_residuals.std() == approx(1, abs=0.02)
    for term in fit.terms:
        x, _ = term.values(fit.data)
        truth = EFFECTS[term.name](x)
        effect, se = fit.curve(term, x)
        error = effect - truth + (truth.mean() if term.kind == "smooth" else 0)
        assert np.sqrt(np.mean(error**2) / np.mean(se**2)) < 2.5, term.name


def test_minimises_the_objective_with_hatch_curves_unpenalized(fit):
    data, design = fit.data, fit.design
    penalties = [
        weight * term.spline.penalty * (term.kind != "hatch_curve")
        for weight, term in zip(fit.smooths.smoothing, fit.terms, strict=True)
    ]
    hessian = design.T @ design + linalg.block_diag(*penalties)

    def objective(theta):
        left = data.log_abundance - data.log_biomass
        left = left - log_survival(theta, data.age, data.year - 1989)[0]
        return left @ left - left @ design @ np.linalg.solve(hessian, design.T @ left)

    # A step along a column of the covariance follows the profile of that parameter.
    for at, direction in enumerate(fit.theta_covariance):
        step = 0.05 * direction / np.sqrt(direction[at])
        up, down = (objective(fit.theta + sign * step) - objective(fit.theta) for sign in (1, -1))
        assert up == approx(down, rel=0.1)
        assert (up + down) / 2 == approx(0.05**2 * fit.sigma**2, rel=0.25)


def test_units_change_neither_estimates_nor_evidence(fit):
    data = replace(
        fit.data,
        log_biomass=fit.data.log_biomass + np.log(1000),
        varying={"pdo": 100 * fit.data.varying["pdo"]},
        smooths={name: 50 * x + 273 for name, x in fit.data.smooths.items()},
    )
    rescaled = fit_hatching(data, MODEL)
    assert rescaled.theta == approx(fit.theta, abs=1e-3)
    assert log_marginal_likelihood(rescaled) == approx(log_marginal_likelihood(fit), abs=0.01)


def test_marginal_likelihood_matches_quadrature():
    data = simulate_hatching(stream(2), psi=0).data
    fit = fit_hatching(data, HatchModel())
    design, smooths = np.hstack([term.design(data) for term in fit.terms]), fit.smooths
    n, least = len(design), smooths.rss + smooths.roughness
    flat = np.linalg.eigh(np.linalg.inv(smooths.inverse) - design.T @ design)
    curved = flat[1][:, -smooths.penalty_rank :] / np.sqrt(flat[0][-smooths.penalty_rank :])
    straight = design @ flat[1][:, : -smooths.penalty_rank]
    # With the curvature integrated out, the rows are normal with this covariance.
    covariance = np.eye(n) + design @ curved @ curved.T @ design.T
    precision = np.linalg.inv(covariance)
    gram = straight.T @ precision @ straight
    residual_form = precision - precision @ straight @ np.linalg.solve(gram, straight.T @ precision)
    log_dets = [np.linalg.slogdet(it)[1] for it in (covariance, gram, straight.T @ straight / n)]
    constant = -(n * np.log(2 * np.pi * least / n) + log_dets[0] + log_dets[1] - log_dets[2]) / 2
    offsets, step = np.linspace(-1.5, 1.5, 41, retstep=True)
    thetas = fit.theta + [(a, b, 0, 0) for a, b in itertools.product(offsets, offsets)]
    left = np.array([log_survival(it, data.age, -1)[0] for it in thetas])
    left -= data.log_abundance - data.log_biomass
    log_prior = stats.norm.logpdf(thetas, evidence.PRIOR_MEAN, evidence.PRIOR_SD)[:, :2].sum(axis=1)
    misfit = ((left @ residual_form) * left).sum(axis=1) * n / least
    exact = constant + special.logsumexp(log_prior - misfit / 2) + 2 * np.log(step)
    assert log_marginal_likelihood(fit) == approx(exact, abs=0.3)


def test_evidence_prefers_the_true_form_and_drops_noise(fit):
    others = [(data, model) for dropped, data, model in variants(fit.data, MODEL) if not dropped]
    assert [model.form for _, model in others] == ["none", "pulse", "permanent"]
    noise = stream(3).normal(size=len(fit.data.year))
    others.append((replace(fit.data, smooths={**fit.data.smooths, "noise": noise}), MODEL))
    for data, model in others:
        assert log_marginal_likelihood(fit_hatching(data, model)) < log_marginal_likelihood(fit)


def test_one_survey_date_confounds_survival():
    data = simulate_hatching(stream(1), survey_spread=0).data
    assert "survival_confounded" in fit_hatching(data, MODEL).flags


def test_survey_dates_that_follow_a_covariate_confound_it_too(fit):
    data = replace(fit.data, varying={"catch_day": fit.data.hatch_day + fit.data.age - 147})
    assert "survival_confounded" in fit_hatching(data, MODEL).flags


def test_no_effect_leaves_decay_unidentified():
    assert (
        "decay_unidentified" in fit_hatching(simulate_hatching(stream(2), psi=0).data, MODEL).flags
    )


def test_year_effects_raise_a_flag(fit):
    shift = stream(4).normal(0, 2, 30)[fit.data.year - 1981]
    data = replace(fit.data, log_abundance=fit.data.log_abundance + shift, smooths={})
    assert "correlated_residuals" in fit_hatching(data, MODEL).flags


def test_declines_by_name(fit):
    data = fit.data
    twice = replace(data, smooths={"a": data.age, "b": data.age})
    for reason, arguments in {
        "intervention_outside_data": (data, HatchModel(2010)),
        "no_years_of_decay": (data, HatchModel(2001)),
        "too_few_rows": (data.subset(np.arange(len(data.year)) % 20 == 0), MODEL),
        "constant_covariate": (data.subset(data.year == 1981), HatchModel()),
        "collinear_terms": (twice, MODEL),
    }.items():
        with pytest.raises(Declined, match=reason):
            fit_hatching(*arguments)


def test_frequencies_sum_by_hatch_day_at_the_mean_catch_day():
    found = hatch_frequencies(
        survey=np.array([7, 7, 7, 3]),
        hatch_day=np.array([110, 100, 110, 110]),
        catch_day=np.array([140, 140, 148, 150]),
        abundance=np.array([1.0, 2.0, 1.0, 5.0]),
    )
    assert found.hatch_day.tolist() == [110, 100, 110]
    assert found.catch_day.tolist() == [150, 142, 142]
    assert found.abundance.tolist() == [5, 2, 2]


def test_windows_are_inclusive_and_need_most_of_their_days():
    day, values = np.array([1, 2, 2, 3, 4, 5, 6]), np.array([1, 1, 3, 3, 4, np.nan, 6.0])
    means = window_means(day, values, np.array([1, 2, 4, 20]), np.array([3, 6, 6, 30]))
    assert means == approx([2, 15 / 4, np.nan, np.nan], nan_ok=True)


def test_anomalies_remove_the_season():
    day = (day_zero(np.array([2001, 2002]))[:, None] + np.arange(1, 11)).ravel()
    values = np.tile(np.arange(10.0), 2) + np.repeat([0, 3], 10)
    assert window_means(day, values, day[[0, 14]], day[[3, 19]], anomalies=True) == approx(
        [-1.5, 1.5]
    )


@pytest.mark.study
def test_intervals_cover_table_1():
    fits = [fit_hatching(simulate_hatching(stream(1, it)).data, MODEL) for it in range(200)]
    limits = np.array([fit.theta_interval for fit in fits])
    coverage = ((limits[:, 0] <= THETA) & (limits[:, 1] >= THETA)).mean(axis=0)
    estimates = np.array([natural(fit.theta) for fit in fits])
    print(f"\nmedian {np.median(estimates, axis=0)}, sd {estimates.std(axis=0)}, cover {coverage}")
    print(pd.Series([";".join(fit.flags) for fit in fits]).value_counts())
    assert np.median(estimates, axis=0) == approx(list(TRUTH.values()), rel=0.1)
    assert (coverage >= 0.88).all()


@pytest.mark.study
def test_intervals_hold_when_survey_dates_differ_little():
    fits = [fit_hatching(simulate_hatching(stream(2, it), 2).data, MODEL) for it in range(100)]
    limits = np.array([it.theta_interval for it in fits if "survival_confounded" not in it.flags])
    coverage = ((limits[:, 0] <= THETA) & (limits[:, 1] >= THETA)).mean(axis=0)
    print(f"\n{len(limits)} not flagged as confounded, cover {coverage}")
    assert (coverage >= 0.88).all()
