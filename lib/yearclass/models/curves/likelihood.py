"""The likelihood of ln(R/S) about a curve, and its global maximum, compiled.

Every curve is linear in log alpha, and two are linear in a slope as well. These and the variance
are solved for exactly, which leaves a point of at most three coordinates to search:

    bend       ln(1 + beta); ln(1 - beta gamma) for Deriso-Schnute; ln(beta) for the hockey stick
    dip        the depensation: 1/d = beta + 1 / (min S x (exp(dip) - 1)), so that d <= 1/beta
    phi        the correlation of errors one year apart; phi^gap across a gap

`data` has the rows named below, with spawners scaled to at most 1. A deviance is -2 times the
log likelihood, less n (1 + ln 2 pi).
"""

import math

import numpy as np

from yearclass.arrays import Floats
from yearclass.numerics.compiled import compiled

RICKER, BEVERTON_HOLT, DERISO_SCHNUTE, HOCKEY_STICK, DEPENSATORY, DENSITY_INDEPENDENT = range(6)
# Rows of `data`. The last two are working space.
SPAWNERS, LOG_SPAWNERS, LOG_SURVIVAL, GAP, RESPONSE, COVARIATE = range(6)
# Columns of a solution. With r = RESPONSE and c = COVARIATE, r = level - slope (c - CENTRE), and
# the sum of squares is FREE_RSS + WEIGHT (level - LEVEL)^2 + SPREAD (slope - FREE_SLOPE)^2.
DEVIANCE, RSS, SLOPE, LEVEL, CENTRE, WEIGHT, SPREAD, FREE_SLOPE, FREE_RSS, FLOOR = range(10)
SOLUTION_SIZE = 10

LEAST_VARIANCE = 1e-12
# A dip in the grid is followed down if its deviance is within this of the best so far.
PROMISING = 2.0
CONVERGED = 1e-10
MOST_STEPS = 600


@compiled
def _linearize(model: int, data: Floats, bend: float, dip: float) -> float:
    """Fill the working rows, and return the least slope allowed."""
    beta, d = math.expm1(bend), 0.0
    if model == DEPENSATORY:
        least = 1.0
        for t in range(data.shape[1]):
            least = min(least, data[SPAWNERS, t])
        d = 1 / (beta + 1 / (least * math.expm1(dip)))
    for t in range(data.shape[1]):
        spawners, loss, covariate = data[SPAWNERS, t], 0.0, 0.0
        if model == RICKER:
            covariate = spawners
        elif model == DERISO_SCHNUTE:
            covariate = math.log1p(beta * spawners) / bend if bend != 0 else spawners
        elif model == HOCKEY_STICK:
            loss = max(0.0, bend + data[LOG_SPAWNERS, t])
        elif model != DENSITY_INDEPENDENT:
            loss = math.log((1 + beta * spawners) * (1 + d / spawners))
        data[RESPONSE, t], data[COVARIATE, t] = data[LOG_SURVIVAL, t] + loss, covariate
    # gamma = -bend / slope. Above 1, the curve drops off a cliff to fit the last point alone.
    return -bend if bend < 0 and model == DERISO_SCHNUTE else -math.inf


@compiled
def _regress(data: Floats, phi: float, floor: float, solution: Floats) -> float:
    """Generalized least squares on the working rows, with a stationary first error."""
    n, origin = data.shape[1], data[RESPONSE, 0]
    last_r, last_c = 0.0, data[COVARIATE, 0]
    weight, sum_r, sum_c, rr, rc, cc = 1.0, 0.0, last_c, 0.0, 0.0, last_c**2
    log_determinant, gap, rho, precision, log_variance = 0.0, 0.0, 0.0, 1.0, 0.0
    for t in range(1, n):
        if phi != 0 and data[GAP, t] != gap:
            gap = data[GAP, t]
            rho = math.pow(phi, gap)
            precision, log_variance = 1 / (1 - rho * rho), math.log1p(-rho * rho)
        r, c = data[RESPONSE, t] - origin - rho * last_r, data[COVARIATE, t] - rho * last_c
        last_r, last_c, one = data[RESPONSE, t] - origin, data[COVARIATE, t], 1 - rho
        weight += precision * one * one
        sum_r += precision * one * r
        sum_c += precision * one * c
        rr += precision * r * r
        rc += precision * r * c
        cc += precision * c * c
        log_determinant += log_variance
    spread = cc - sum_c * sum_c / weight
    free_slope = (sum_r * sum_c / weight - rc) / spread if spread > 0 else 0.0
    free_rss = max(rr - sum_r * sum_r / weight - spread * free_slope**2, n * LEAST_VARIANCE)
    slope = max(free_slope, floor)
    solution[RSS] = free_rss + spread * (slope - free_slope) ** 2
    solution[DEVIANCE] = n * math.log(solution[RSS] / n) + log_determinant
    solution[SLOPE], solution[FREE_SLOPE], solution[FLOOR] = slope, free_slope, floor
    solution[LEVEL], solution[CENTRE] = origin + sum_r / weight, sum_c / weight
    solution[WEIGHT], solution[SPREAD], solution[FREE_RSS] = weight, spread, free_rss
    return solution[DEVIANCE]


@compiled
def solve(model: int, data: Floats, points: Floats) -> Floats:
    """One solution for each row (bend, dip, phi) of `points`."""
    solutions, floor = np.empty((len(points), SOLUTION_SIZE)), 0.0
    for i in range(len(points)):
        if i == 0 or points[i, 0] != points[i - 1, 0] or points[i, 1] != points[i - 1, 1]:
            floor = _linearize(model, data, points[i, 0], points[i, 1])
        _regress(data, points[i, 2], floor, solutions[i])
    return solutions


@compiled
def _reflect(value: float, low: float, high: float) -> float:
    """Mirror into the range. Clipping would flatten the simplex against an edge."""
    value = 2 * low - value if value < low else 2 * high - value if value > high else value
    return min(max(value, low), high)


@compiled
def _try(model: int, data: Floats, box: Floats, vertex: Floats, solution: Floats) -> None:
    """Put the deviance at a vertex's three coordinates in its fourth place."""
    bend, dip = _reflect(vertex[0], box[0, 0], box[0, 1]), _reflect(vertex[1], box[1, 0], box[1, 1])
    phi = _reflect(vertex[2], box[2, 0], box[2, 1])
    vertex[3] = _regress(data, phi, _linearize(model, data, bend, dip), solution)


@compiled
def _blend(target: Floats, origin: Floats, towards: Floats, share: float) -> None:
    for axis in range(4):
        target[axis] = origin[axis] + share * (towards[axis] - origin[axis])


@compiled
def _descend(model: int, data: Floats, box: Floats, start: Floats, steps: Floats) -> None:
    """Nelder-Mead along the axes with a step. The minimum replaces `start`."""
    work, solution = np.empty((7, 4)), np.empty(SOLUTION_SIZE)
    centre, trial, further = work[4], work[5], work[6]
    size, best = 0, 0
    for axis in range(-1, 3):
        if axis < 0 or steps[axis] != 0:
            for other in range(3):
                work[size, other] = start[other] + (steps[axis] if other == axis else 0.0)
            _try(model, data, box, work[size], solution)
            size += 1
    for _ in range(MOST_STEPS):
        best, worst = 0, 0
        for i in range(size):
            best = i if work[i, 3] < work[best, 3] else best
            worst = i if work[i, 3] >= work[worst, 3] else worst
        second, width = work[best, 3], 0.0
        for axis in range(4):
            centre[axis] = 0.0
            for i in range(size):
                if i != worst:
                    centre[axis] += work[i, axis] / (size - 1)
                    second = max(second, work[i, 3])
                    width = max(width, abs(work[i, axis] - work[worst, axis]))
        if work[worst, 3] - work[best, 3] < CONVERGED and width < 1e-3:
            break
        _blend(trial, centre, work[worst], -1.0)
        _try(model, data, box, trial, solution)
        if trial[3] < work[best, 3] or trial[3] >= second:
            share = -2.0 if trial[3] < work[best, 3] else -0.5 if trial[3] < work[worst, 3] else 0.5
            _blend(further, centre, work[worst], share)
            _try(model, data, box, further, solution)
            if further[3] < trial[3]:
                _blend(trial, further, further, 0.0)
        if trial[3] < work[worst, 3]:
            _blend(work[worst], trial, trial, 0.0)
        else:
            for i in range(size):
                _blend(work[i], work[best], work[i], 0.5)
                _try(model, data, box, work[i], solution)
    for axis in range(3):
        start[axis] = _reflect(work[best, axis], box[axis, 0], box[axis, 1])
    start[3] = work[best, 3]


@compiled
def search(model: int, data: Floats, bends: Floats, dips: Floats, phis: Floats) -> Floats:
    """The best point, as one row, after descending from each promising dip in the grid."""
    count = len(bends) * len(dips) * len(phis)
    points, box = np.empty((count, 3)), np.empty((3, 2))
    axes, strides = (bends, dips, phis), (len(dips) * len(phis), len(phis), 1)
    for axis in range(3):
        values = axes[axis]
        box[axis, 0], box[axis, 1] = values[0], values[-1]
        for i in range(count):
            points[i, axis] = values[i // strides[axis] % len(values)]
    solutions = solve(model, data, points)
    best, vertex, steps = np.empty((1, 3)), np.empty(4), np.empty(3)
    least, last_start = math.inf, math.inf
    for i in range(count):
        least = min(least, solutions[i, DEVIANCE] + CONVERGED)
    for i in range(count):
        here = solutions[i, DEVIANCE]
        # Points on one plateau tie, and need only one descent.
        lowest = here < least + PROMISING and abs(here - last_start) > CONVERGED
        for axis in range(3):
            values, stride = axes[axis], strides[axis]
            at = i // stride % len(values)
            before, after = max(at - 1, 0), min(at + 1, len(values) - 1)
            left = solutions[i + (before - at) * stride, DEVIANCE]
            right = solutions[i + (after - at) * stride, DEVIANCE]
            lowest = lowest and here <= left and here <= right
            neighbour = before if after == at or (before != at and left < right) else after
            vertex[axis], steps[axis] = values[at], 0.4 * (values[neighbour] - values[at])
        if lowest:
            last_start, vertex[3] = here, here
            if count > 1:
                _descend(model, data, box, vertex, steps)
            if vertex[3] <= least:
                least = vertex[3]
                best[0, 0], best[0, 1], best[0, 2] = vertex[0], vertex[1], vertex[2]
    # The likelihood levels off towards an edge, so a descent stops short of it.
    for axis in range(3):
        for side in range(2):
            inside, best[0, axis] = best[0, axis], box[axis, side]
            if solve(model, data, best)[0, DEVIANCE] < least + 1e-7:
                break
            best[0, axis] = inside
    return best
