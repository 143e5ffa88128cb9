import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from yearclass.models.curves.forms import Curve
from yearclass.models.reference_points import reference_points

SHAPES = [
    ("ricker", np.nan),
    ("beverton_holt", np.nan),
    ("hockey_stick", np.nan),
    ("deriso_schnute", -1.4),
    ("deriso_schnute", 0.6),
    ("depensatory_beverton_holt", 0.1),
]


@pytest.mark.parametrize(("model", "shape"), SHAPES)
@given(log_alpha=st.floats(1, 4), beta=st.floats(0.01, 2))
def test_each_point_meets_its_definition(model, shape, log_alpha, beta):
    curve = Curve(model, log_alpha, beta, shape)
    points = reference_points(curve)
    assert curve.recruits(points.s_unfished) == approx(points.s_unfished)
    assert curve.recruits(0.2 * points.s_unfished) == approx(points.steepness * points.s_unfished)
    assert curve.recruits(points.s_gen) == approx(points.s_msy)
    assert points.s_gen < points.s_msy < points.s_unfished
    assert curve.recruits(points.s_msy) * (1 - points.u_msy) == approx(points.s_msy)
    others = points.s_unfished * np.geomspace(1e-4, 1, 2000)
    surplus = curve.recruits(points.s_msy) - points.s_msy
    assert surplus >= (curve.recruits(others) - others).max() * (1 - 1e-9)


@pytest.mark.parametrize(
    ("general", "shape", "special"),
    [
        ("deriso_schnute", 0.0, "ricker"),
        ("deriso_schnute", -1.0, "beverton_holt"),
        ("depensatory_beverton_holt", 0.0, "beverton_holt"),
    ],
)
def test_numerical_roots_equal_the_closed_forms(general, shape, special):
    expected = vars(reference_points(Curve(special, 1.7, 0.003)))
    assert vars(reference_points(Curve(general, 1.7, 0.003, shape))) == approx(expected)


def test_textbook_values():
    asymptotic = reference_points(Curve("beverton_holt", np.log(16), 0.5))
    assert (asymptotic.steepness, asymptotic.s_msy, asymptotic.u_msy) == approx((0.8, 6, 0.75))
    domed = reference_points(Curve("ricker", 1.0, 2.0))
    omega = 0.5671432904  # W(1)
    assert (domed.u_msy, domed.s_msy) == approx((1 - omega, (1 - omega) / 2))


@pytest.mark.parametrize(("model", "shape"), [*SHAPES, ("density_independent", np.nan)])
def test_nothing_is_extrapolated_without_an_equilibrium(model, shape):
    curves = Curve(model, np.array([0.0, -1, 2, 2]), np.array([1.0, 1, 0, -1]), shape)
    assert np.isnan(list(vars(reference_points(curves)).values())).all()


def test_depensation_can_leave_no_equilibrium_even_with_alpha_above_one():
    assert np.isnan(reference_points(Curve("depensatory_beverton_holt", 1.0, 1.0, 0.9)).s_msy)
