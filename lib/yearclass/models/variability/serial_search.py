"""The compiled part of `serial.py`: its restricted likelihood, and the climb to its peak.

`columns` has a row a year class: ln S, S and ln R, centred. `steps` is the years between rows.
"""

import math

import numpy as np

from yearclass.arrays import Floats, Integers
from yearclass.models.variability.search import ETA1_COLLAPSE
from yearclass.numerics.compiled import compiled

LARGEST_PHI = 0.95
STEP = 1e-3  # of the finite differences
# The last axis of what `search` returns.
ETA1, ETA1_SE, PHI = range(3)


@compiled
def _weigh(columns: Floats, eta1: float, weights: Floats) -> None:
    """Reciprocal standard deviations, whose logs sum to 0."""
    for i in range(len(columns)):
        weights[i] = math.exp(-0.5 * eta1 * columns[i, 1])


@compiled
def _loglik(columns: Floats, steps: Integers, weights: Floats, angle: float) -> float:
    """The restricted log likelihood at phi = LARGEST_PHI sin(angle), with eta0 profiled out."""
    phi, product = LARGEST_PHI * math.sin(angle), 1.0
    # Sums of products of the whitened intercept (a), ln S (b), S (c) and ln R (d).
    aa = ab = ac = ad = bb = bc = bd = cc = cd = dd = 0.0
    a0 = b0 = c0 = d0 = 0.0
    for i in range(len(columns)):
        kept = 0.0 if i == 0 else phi if steps[i] == 1 else phi ** steps[i]
        a1 = weights[i]
        b1, c1, d1 = a1 * columns[i, 0], a1 * columns[i, 1], a1 * columns[i, 2]
        a, b, c, d = a1 - kept * a0, b1 - kept * b0, c1 - kept * c0, d1 - kept * d0
        a0, b0, c0, d0 = a1, b1, c1, d1
        product *= 1 - kept * kept
        precision = 1 / (1 - kept * kept)
        ap, bp, cp = a * precision, b * precision, c * precision
        aa, ab, ac, ad = aa + ap * a, ab + ap * b, ac + ap * c, ad + ap * d
        bb, bc, bd = bb + bp * b, bc + bp * c, bd + bp * d
        cc, cd, dd = cc + cp * c, cd + cp * d, dd + d * d * precision
    # Elimination leaves the residual sum of squares in dd.
    bb, bc, bd = bb - ab * ab / aa, bc - ab * ac / aa, bd - ab * ad / aa
    cc, cd, dd = cc - ac * ac / aa, cd - ac * ad / aa, dd - ad * ad / aa
    cc, cd, dd = cc - bc * bc / bb, cd - bc * bd / bb, dd - bd * bd / bb
    dd -= cd * cd / cc
    if not (bb > 0 and cc > 0 and dd > 0):
        return -math.inf
    df = len(columns) - 3
    return -0.5 * (df * (math.log(2 * math.pi * dd / df) + 1) + math.log(product * aa * bb * cc))


@compiled
def _climb(columns: Floats, steps: Integers, angle: float, work: Floats, fit: Floats) -> None:
    """Newton's method from constant variance, damped wherever the surface is not a cap."""
    eta1, here, up, down = 0.0, work[0], work[1], work[2]
    _weigh(columns, eta1, here)
    height = _loglik(columns, steps, here, angle)
    for _ in range(100):
        _weigh(columns, eta1 + STEP, up)
        for i in range(len(columns)):
            down[i] = here[i] ** 2 / up[i]
        east, west = _loglik(columns, steps, up, angle), _loglik(columns, steps, down, angle)
        north = _loglik(columns, steps, here, angle + STEP)
        south = _loglik(columns, steps, here, angle - STEP)
        corner = _loglik(columns, steps, up, angle + STEP)
        slope_e, slope_a = (east - west) / (2 * STEP), (north - south) / (2 * STEP)
        # The information about eta1 (e) and the angle (a), and its least eigenvalue.
        ee, aa = (2 * height - east - west) / STEP**2, (2 * height - north - south) / STEP**2
        ea = (east + north - corner - height) / STEP**2
        least = (ee + aa) / 2 - math.hypot((ee - aa) / 2, ea)
        damping = 0.0 if least > 0 else 0.1 - least
        determinant = (ee + damping) * (aa + damping) - ea * ea
        move_e = ((aa + damping) * slope_e - ea * slope_a) / determinant
        move_a = ((ee + damping) * slope_a - ea * slope_e) / determinant
        if damping == 0 and move_e * slope_e + move_a * slope_a < 1e-6:
            fit[ETA1], fit[ETA1_SE] = eta1 + move_e, math.sqrt(aa / determinant)
            fit[PHI] = LARGEST_PHI * math.sin(angle + move_a)
            return
        reach, reached = min(1.0, 3 / abs(move_e), 0.5 / abs(move_a)), -math.inf
        for _ in range(20):
            _weigh(columns, eta1 + reach * move_e, here)
            reached = _loglik(columns, steps, here, angle + reach * move_a)
            if reached > height:
                break
            reach /= 2
        if not reached > height:
            break
        eta1, angle, height = eta1 + reach * move_e, angle + reach * move_a, reached
        if abs(eta1) >= ETA1_COLLAPSE:
            break
    fit[ETA1], fit[PHI] = eta1, LARGEST_PHI * math.sin(angle)


@compiled
def _search(columns: Floats, steps: Integers, work: Floats, fits: Floats) -> None:
    for row in range(len(columns)):
        _climb(columns[row], steps, 0.3, work, fits[row])


def search(years: Integers, spawners: Floats, log_recruits: Floats) -> Floats:
    """Fit each row of `spawners` and `log_recruits`. The SE is NaN without a proper optimum."""
    relative = spawners / spawners.max(axis=1, keepdims=True)
    columns = np.stack([np.log(relative), relative, log_recruits], axis=2)
    columns -= columns.mean(axis=1, keepdims=True)
    fits = np.full((len(columns), PHI + 1), np.nan)
    _search(columns, np.diff(years, prepend=years[0]), np.empty((3, len(years))), fits)
    return fits
