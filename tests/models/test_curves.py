import json
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy import stats
from scipy.optimize import minimize

from support.curve_oracle import dense_loglik, shortfall
from yearclass.errors import Declined
from yearclass.models.curves import forms
from yearclass.models.curves.fit import fit_curve
from yearclass.models.curves.forms import Curve
from yearclass.models.curves.scores import akaike_weights
from yearclass.models.reference_points import reference_points
from yearclass.numerics.intervals import critical_value

R = json.loads((Path(__file__).parents[1] / "reference/curves/expected.json").read_text())
STOCK = tuple(np.array(R["data"][name]) for name in ("year", "s", "r"))
ERRORS = ("independent", "ar1")
# R fitted those that depend on spawners.
MODELS = {name: size for name, size in forms.MODELS.items() if name != "constant"}


def simulate(seed, curve, n=30, sigma=0.5, phi=0.0):
    rng = np.random.default_rng(seed)
    noise = rng.normal(0, sigma, n + 4)
    for t in range(1, len(noise)):
        noise[t] = phi * noise[t - 1] + np.sqrt(1 - phi**2) * noise[t]
    years = np.sort(rng.choice(n + 4, n, replace=False))
    spawners = np.exp(rng.uniform(np.log(0.15), np.log(3), n))
    return years, spawners, curve.recruits(spawners) * np.exp(noise[years])


def test_constant_recruitment_is_the_mean_of_the_logs_with_its_t_interval():
    logs, fit = np.log(STOCK[2]), fit_curve(*STOCK, "constant")
    found = fit.estimates["log_recruits"]
    assert found.estimate == approx(logs.mean())
    assert (found.low, found.high) == approx(stats.ttest_1samp(logs, 0).confidence_interval())
    assert fit.loglik == approx(stats.norm(logs.mean(), logs.std()).logpdf(logs).sum())


@pytest.mark.parametrize("model", MODELS)
def test_independent_errors_equal_nls_and_its_profile_intervals(model):
    fit, expected = fit_curve(*STOCK, model), R["fits"][model]["independent"]
    assert fit.loglik == approx(expected["loglik"], abs=1e-6)
    size = MODELS[model] + 1
    assert fit.aicc == approx(expected["aic"] + 2 * size * (size + 1) / (fit.n - size - 1))
    limits = zip(expected["estimates"].items(), expected["low"], expected["high"], strict=True)
    for (name, value), low, high in limits:
        found = fit.estimates[name]
        assert found.estimate == approx(value, abs=1e-4), name
        assert (found.low, found.high) == approx((low, high), abs=0.02 * (high - low)), name


@pytest.mark.parametrize("model", MODELS)
def test_ar1_errors_with_gaps_equal_gnls(model):
    fit, expected = fit_curve(*STOCK, model, "ar1"), R["fits"][model]["ar1"]
    assert fit.loglik == approx(expected["loglik"], abs=1e-4)
    for name, value in expected["estimates"].items():
        assert fit.estimates[name].estimate == approx(value, abs=2e-3), name


def test_ar1_ricker_equals_arima_with_missing_years():
    fit = fit_curve(*STOCK, "ricker", "ar1")
    found = {"loglik": fit.loglik, "phi": fit.estimates["phi"].estimate, "sigma": fit.sigma}
    assert found == approx(R["arima"], abs=1e-4)


def test_forecast_scores_equal_refitting_with_lm():
    scores = fit_curve(*STOCK, forecast_years=15).forecasts
    assert vars(scores) == approx({"n": 15, **R["forecasts"]})


@pytest.mark.parametrize("model", MODELS)
def test_an_ar1_forecast_uses_only_the_past_and_fades_across_a_gap(model):
    years, spawners, recruits = (it[:18] for it in STOCK)
    years = np.append(years[:-1], years[-2] + 2)
    past = fit_curve(years[:-1], spawners[:-1], recruits[:-1], model, "ar1")
    before, last = np.log(recruits / past.curve.recruits(spawners))[-2:]
    scores = fit_curve(years, spawners, recruits, model, "ar1", forecast_years=1).forecasts
    assert scores.rmse == approx(abs(last - past.estimates["phi"].estimate ** 2 * before), abs=1e-4)


@pytest.mark.parametrize("errors", ERRORS)
@pytest.mark.parametrize("model", MODELS)
def test_the_reported_curve_has_the_reported_likelihood_and_none_is_higher(model, errors):
    for seed in range(6):
        years, spawners, recruits = simulate(seed, Curve("ricker", 1.5, 0.2 * seed), 20, phi=0.4)
        fit = fit_curve(years, spawners, recruits, model, errors)
        phi = fit.estimates["phi"].estimate if errors == "ar1" else 0.0
        residuals = np.log(recruits / fit.curve.recruits(spawners))
        assert fit.loglik == approx(dense_loglik(years, residuals, fit.sigma, phi), abs=1e-6)
        assert shortfall(years, spawners, recruits, model, errors == "ar1", parts=3) < 1e-6
        for found in fit.estimates.values():
            assert not (found.estimate < found.low - 1e-9 or found.estimate > found.high + 1e-9)


@pytest.mark.parametrize("seed", range(10))
def test_a_curve_fits_at_least_as_well_as_those_within_it(seed):
    data = simulate(seed, Curve("beverton_holt", 1.0, 0.3 * seed), 15)
    loglik = {model: fit_curve(*data, model).loglik for model in MODELS}
    for larger, smaller in [
        ("deriso_schnute", "ricker"),
        ("deriso_schnute", "beverton_holt"),
        ("depensatory_beverton_holt", "beverton_holt"),
        ("beverton_holt", "density_independent"),
        ("hockey_stick", "density_independent"),
    ]:
        assert loglik[larger] >= loglik[smaller] - 1e-6


@pytest.mark.parametrize("model", [name for name, size in MODELS.items() if size > 1])
def test_reference_point_limits_equal_a_constrained_search(model):
    _, spawners, recruits = STOCK
    fit = fit_curve(*STOCK, model, standardized=True)
    df = fit.n - MODELS[model]
    allowed = fit.n * fit.sigma**2 * (1 + critical_value(df) ** 2 / df)

    def spare(x):
        return allowed - (np.log(recruits / Curve(model, *x).recruits(spawners)) ** 2).sum()

    def extreme(sign):
        start = [fit.curve.log_alpha, fit.curve.beta, fit.curve.shape][: MODELS[model]]
        found = minimize(
            lambda x: 0.01 * sign * reference_points(Curve(model, *x)).s_msy,
            start,
            method="SLSQP",
            constraints={"type": "ineq", "fun": spare},
            options={"ftol": 1e-9, "eps": 1e-6},
        )
        return 100 * sign * found.fun

    low, high, found = extreme(1), extreme(-1), fit.estimates["s_msy"]
    assert (found.low, found.high) == approx((low, high), abs=0.02 * (high - low))


@pytest.mark.parametrize("model", MODELS)
def test_units_change_only_the_scale(model):
    years, spawners, recruits = STOCK
    plain, scaled = (
        fit_curve(*STOCK, model),
        fit_curve(years, spawners * 1e9, recruits * 1e3, model),
    )
    assert scaled.loglik == approx(plain.loglik)
    assert scaled.curve.recruits(spawners * 1e9) / 1e3 == approx(
        plain.curve.recruits(spawners), 1e-4
    )


@pytest.mark.parametrize("model", ["beverton_holt", "hockey_stick", "depensatory_beverton_holt"])
@pytest.mark.parametrize(("power", "flag"), [(-0.5, "alpha_unbounded"), (1.5, "no_compensation")])
def test_a_fit_at_an_edge_is_flagged_and_has_no_reference_points(model, power, flag):
    years, spawners, noisy = simulate(0, Curve("density_independent", 2.0), sigma=0.1)
    fit = fit_curve(years, spawners, noisy * spawners ** (power - 1), model, standardized=True)
    assert flag in fit.flags
    assert "s_msy" not in fit.estimates
    if flag == "alpha_unbounded":
        assert np.isnan(fit.estimates["log_alpha"].high)


def test_reference_points_need_recruits_in_spawner_units_and_replacement():
    years, spawners, recruits = STOCK
    assert "s_msy" not in fit_curve(*STOCK).estimates
    assert fit_curve(years, spawners, recruits / 100, standardized=True).flags == (
        "no_equilibrium",
    )


def test_even_gaps_give_a_positive_phi():
    years, spawners, recruits = STOCK
    yearly = fit_curve(*STOCK, errors="ar1").estimates["phi"].estimate
    biennial = fit_curve(2 * years, spawners, recruits, errors="ar1").estimates["phi"].estimate
    assert biennial == approx(np.sqrt(yearly), abs=1e-4)


def test_what_cannot_be_fitted_is_declined():
    years, spawners, recruits = STOCK
    with pytest.raises(Declined, match="too_few_pairs"):
        fit_curve(years[:6], spawners[:6], recruits[:6])
    with pytest.raises(Declined, match="constant_spawners"):
        fit_curve(years, np.ones_like(spawners), recruits)
    with pytest.raises(Declined, match="exact_fit"):
        fit_curve(years, spawners, 3 * spawners / (1 + spawners), "beverton_holt")
    with pytest.raises(ValueError, match="ascend"):
        fit_curve(years[::-1], spawners, recruits)
    with pytest.raises(ValueError, match="positive"):
        fit_curve(years, spawners, 0 * recruits)


def test_akaike_weights():
    assert akaike_weights([5000, 5000 + 2 * np.log(3)]) == approx([0.75, 0.25])


@pytest.mark.study
@pytest.mark.parametrize(
    ("truth", "phi"),
    [
        (Curve("ricker", 1.5, 0.8), 0.0),
        (Curve("ricker", 1.5, 0.8), 0.5),
        (Curve("beverton_holt", 1.8, 1.5), 0.0),
        (Curve("beverton_holt", 1.8, 1.5), 0.5),
        (Curve("hockey_stick", 1.3, 1.4), 0.0),
        (Curve("deriso_schnute", 1.8, 1.2, -0.5), 0.0),
    ],
    ids=lambda it: getattr(it, "model", it),
)
def test_intervals_cover_the_truth(truth, phi):
    true = {**vars(truth), **vars(reference_points(truth))}
    covered = {"log_alpha": [], "beta": [], "s_msy": []}
    for seed in range(500):
        data = simulate(seed, truth, phi=phi)
        fit = fit_curve(*data, truth.model, ERRORS[phi > 0], standardized=True)
        for name in covered.keys() & fit.estimates.keys():
            found = fit.estimates[name]
            covered[name].append(not (true[name] < found.low or true[name] > found.high))
    coverage = {name: float(np.mean(hits).round(3)) for name, hits in covered.items()}
    print(truth.model, phi, coverage)
    assert all(0.91 <= share <= 0.98 for share in coverage.values())
