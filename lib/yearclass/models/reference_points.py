"""Reference points of a spawner-recruit curve whose recruits are in spawner units (R x SPR).

    s_unfished   the largest S with R(S) = S
    steepness    R(0.2 s_unfished) / s_unfished
    s_msy        the S at which the surplus R(S) - S is greatest
    u_msy        that surplus as a share of recruits, 1 - s_msy / R(s_msy)
    s_gen        the S that rebuilds to s_msy in one unfished generation, R(s_gen) = s_msy

The three abundances are in the unit of S. For the Ricker curve u_msy = beta s_msy = 1 - W(e/alpha)
(Minto 2011, section 4.3, with its equation 4.36 corrected). All are NaN where the stock cannot
replace itself or has no equilibrium: alpha <= 1 or beta <= 0.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import lambertw, wrightomega

from yearclass.arrays import Floats
from yearclass.models.curves.forms import MODELS, Curve

BISECTIONS = 36
# How far below its upper bound a root is sought, in natural logarithms.
ROOT_RANGE = 40.0


@dataclass(frozen=True)
class ReferencePoints:
    s_unfished: Floats
    steepness: Floats
    s_msy: Floats
    u_msy: Floats
    s_gen: Floats


def reference_points(curve: Curve) -> ReferencePoints:
    """The reference points of a curve, or of each of an array of curves."""
    defined = (np.asarray(curve.log_alpha) > 0) & (np.asarray(curve.beta) > 0)
    defined &= MODELS[curve.model] > 1
    log_alpha, beta = (np.where(defined, it, np.nan) for it in (curve.log_alpha, curve.beta))
    with np.errstate(all="ignore"):
        # In units of 1/beta, a curve depends on alpha and its shape alone.
        shape = curve.shape * (beta if curve.model == "depensatory_beverton_holt" else 1.0)
        scaled = Curve(curve.model, log_alpha, 1.0, shape)
        unfished, msy, rebuilding = _SOLVERS[curve.model](scaled)
        return ReferencePoints(
            s_unfished=unfished / beta,
            steepness=0.2 * np.exp(scaled.log_survival(0.2 * unfished)),
            s_msy=msy / beta,
            u_msy=-np.expm1(-scaled.log_survival(msy)),
            s_gen=rebuilding / beta,
        )


Abundances = tuple[Floats, Floats, Floats]  # s_unfished, s_msy and s_gen, times beta


def _ricker(curve: Curve) -> Abundances:
    msy = 1 - wrightomega(1 - curve.log_alpha)
    return curve.log_alpha, msy, -lambertw(-msy * np.exp(-curve.log_alpha)).real


def _beverton_holt(curve: Curve) -> Abundances:
    alpha, msy = np.exp(curve.log_alpha), np.expm1(curve.log_alpha / 2)
    return alpha - 1, msy, msy / (alpha - msy)


def _hockey_stick(curve: Curve) -> Abundances:
    alpha = np.exp(curve.log_alpha)
    return alpha, np.ones_like(alpha), 1 / alpha


def _deriso_schnute(curve: Curve) -> Abundances:
    gamma, log_alpha = curve.shape, curve.log_alpha
    unfished = np.where(gamma == 0, log_alpha, -np.expm1(-gamma * log_alpha) / gamma)
    # Without compensation to speak of, the equilibrium lies beyond any number.
    unfished = np.where(np.isfinite(unfished), unfished, np.nan)
    msy = _root(lambda s: np.exp(curve.log_survival(s)) * (1 - s / (1 - gamma * s)) > 1, unfished)
    return unfished, msy, _root(lambda s: curve.recruits(s) < msy, msy)


def _depensatory_beverton_holt(curve: Curve) -> Abundances:
    alpha, d = np.exp(curve.log_alpha), curve.shape
    # Replacement is a quadratic. Its lower root is the threshold below which the stock collapses.
    middle = np.where(alpha > 1 + d, (alpha - 1 - d) / 2, np.nan)
    unfished = middle + np.sqrt(middle**2 - d)

    def below_msy(s: Floats) -> np.ndarray:
        slope = alpha * s / ((1 + s) * (s + d)) * (1 / (1 + s) + d / (s + d))
        return (slope > 1) | (s * s < d)

    msy = _root(below_msy, unfished)
    half = msy * (1 + d) / 2
    return unfished, msy, (half + np.sqrt(half**2 + (alpha - msy) * msy * d)) / (alpha - msy)


def _undefined(curve: Curve) -> Abundances:
    undefined = np.full_like(curve.log_alpha, np.nan)
    return undefined, undefined, undefined


def _root(is_below: Callable[[Floats], np.ndarray], upper: Floats) -> Floats:
    """Bisect on the log scale for the abundance at which `is_below` turns false."""
    position = np.log(upper) - ROOT_RANGE / 2
    for step in ROOT_RANGE / 2 ** np.arange(2, BISECTIONS + 2):
        position = position + np.where(is_below(np.exp(position)), step, -step)
    return np.exp(position)


_SOLVERS = {
    "ricker": _ricker,
    "beverton_holt": _beverton_holt,
    "hockey_stick": _hockey_stick,
    "deriso_schnute": _deriso_schnute,
    "depensatory_beverton_holt": _depensatory_beverton_holt,
    "density_independent": _undefined,
    "constant": _undefined,
}
