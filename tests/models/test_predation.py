import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from scipy.stats import norm

from yearclass.errors import Declined
from yearclass.models.predation import (
    fit_predation,
    hyperbolic_predation,
    linear_predation,
    ratio_predation,
)

FORMS = {
    "linear": (linear_predation, (8.0, 0.4, 0.5)),
    "hyperbolic": (hyperbolic_predation, (8.0, 0.4, 1.5, 2.0)),
    "ratio": (ratio_predation, (8.0, 0.4, 0.3)),
}


def simulate(curve, truth, sigma, n):
    rng = np.random.default_rng(2)
    spawners, predators = rng.lognormal(0, 0.6, (2, n))
    return spawners, curve(spawners, predators, *truth) * rng.lognormal(0, sigma, n), predators


@given(st.floats(0.01, 5), st.floats(0, 10), st.floats(0.05, 50), st.floats(0, 5))
def test_hyperbolic_recruits_solve_equation_2_18(spawners, predators, d, q):
    fecundity, p, c = 20.0, 0.3, 0.8 * d

    def change(_, log_n):
        return -(q + p * spawners + c * predators / (d + np.exp(log_n)))

    solved = solve_ivp(change, (0, 1), [np.log(fecundity * spawners)], rtol=1e-10, atol=1e-10)
    found = hyperbolic_predation(spawners, predators, fecundity * np.exp(-q), p, c / d, d, q)
    assert np.log(found) == pytest.approx(solved.y[0, -1], abs=1e-4)


def test_predators_that_are_never_sated_are_linear():
    s, p = np.meshgrid([0.0, 0.5, 2.0], [0.0, 3.0])
    assert hyperbolic_predation(s, p, 5, 0.4, 0.3, np.inf) == pytest.approx(
        linear_predation(s, p, 5, 0.4, 0.3)
    )


@pytest.mark.parametrize("form", FORMS)
def test_only_linear_predation_is_not_depensatory(form):
    curve, truth = FORMS[form]
    spawners = np.linspace(0.01, 3, 100)
    rising = np.diff(curve(spawners, 2.0, *truth) / spawners) > 0
    assert rising.any() == (form != "linear")
    assert curve(0.0, 2.0, *truth) == 0


@pytest.mark.parametrize("form", FORMS)
def test_the_true_form_wins_and_its_parameters_are_recovered(form):
    curve, truth = FORMS[form]
    spawners, recruits, predators = simulate(curve, truth, 0.05, 300)
    fits = {fit.form: fit for fit in fit_predation(spawners, recruits, predators)}
    best = fits.pop(form)
    if form == "linear":
        # The hyperbolic form contains it, so gains a little by chance: here the 5% bound.
        assert 0 <= fits.pop("hyperbolic").loglik - best.loglik < 1.92
    assert all(other.aicc > best.aicc + 10 for other in fits.values())
    found = [np.exp(best.log_alpha), best.beta, best.predation, best.half_saturation][: len(truth)]
    assert best.flags == ()
    assert found == pytest.approx(truth, rel=0.1)
    misses = np.log(recruits / curve(spawners, predators, *found))
    assert best.loglik == pytest.approx(norm.logpdf(misses, 0, best.sigma).sum())


def test_likelihoods_do_not_depend_on_units():
    spawners, recruits, predators = simulate(*FORMS["hyperbolic"], 0.2, 40)
    plain = fit_predation(spawners, recruits, predators)
    scaled = fit_predation(spawners * 1e5, recruits * 1e9, predators * 1e-3)
    assert [fit.loglik for fit in scaled] == pytest.approx([fit.loglik for fit in plain], abs=1e-4)


def test_a_partner_that_raises_survival_is_not_called_a_predator():
    none, linear, hyperbolic, _ = fit_predation(
        *simulate(linear_predation, (8, 0.4, -0.5), 0.2, 40)
    )
    assert linear.flags == ("negative_predation",)
    assert (hyperbolic.flags, hyperbolic.loglik) == (("no_predation",), none.loglik)


def test_constant_predators_are_declined():
    spawners, recruits, _ = simulate(*FORMS["linear"], 0.2, 20)
    with pytest.raises(Declined, match="collinear_driver"):
        fit_predation(spawners, recruits, np.ones(20))
