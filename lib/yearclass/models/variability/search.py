"""The compiled global search behind `fit.py`.

Given eta1, the mean is a weighted least-squares fit and eta0 has a closed form, so the search
scans one dimension and polishes every peak. For gamma = -1 or 1 the curve is written

    gamma ln(1 - S + S e^bend),    bend = ln(1 - gamma beta),

which has no forbidden values. Each weighted fit scans and polishes `bend` in the same way.
"""

import math

import numpy as np

from yearclass.arrays import Floats
from yearclass.numerics.compiled import compiled

# At 60 the standard deviation changes by a factor of 1e13 across the data, near rounding error.
ETA1_LIMIT = 60.0
# Beyond 25 it changes by over 250,000: the curve has run through the last two or three points and
# their variance has collapsed. As in normal mixtures, any regular peak is preferred to such a one.
ETA1_COLLAPSE = 25.0
# At 14 the curve is within 1e-6 of its limit, where recruitment is constant (Beverton-Holt).
BEND_LIMIT = 14.0
ETA1_GRID = ETA1_LIMIT * np.sinh(np.linspace(-3.4, 3.4, 61)) / np.sinh(3.4)
BEND_GRID = BEND_LIMIT * np.sinh(np.linspace(-2.4, 2.4, 29)) / np.sinh(2.4)
ETA1_STEP = 0.01

# The last axis of what `search` returns.
LOG_ALPHA, BETA, ETA0, ETA1, ETA1_SE, LOGLIK, HIGHEST, AT_EDGE, PEAKS = range(9)


@compiled
def _weighted_mean(values: Floats, weights: Floats) -> float:
    total = mass = 0.0
    for i in range(len(values)):
        total += weights[i] * values[i]
        mass += weights[i]
    return total / mass


@compiled
def _spread(values: Floats, weights: Floats) -> float:
    """The weighted sum of squares, in two passes because weights span 26 orders of magnitude."""
    mean, squares = _weighted_mean(values, weights), 0.0
    for i in range(len(values)):
        squares += weights[i] * (values[i] - mean) ** 2
    return squares


@compiled
def _determinant_ratio(column: Floats, weights: Floats) -> float:
    """|X'WX| / |X'X| for X = [1, column]. It is the same however the curve is parametrized."""
    n = len(column)
    mass = mean = plain = 0.0
    for i in range(n):
        mass += weights[i]
        mean += column[i] / n
    for i in range(n):
        plain += (column[i] - mean) ** 2
    return mass * _spread(column, weights) / (n * plain)


@compiled
def _fit_line(spawners: Floats, survival: Floats, weights: Floats, level: Floats) -> float:
    """Ricker's beta. Leaves survival less the density term in `level`."""
    centre, mean = _weighted_mean(spawners, weights), _weighted_mean(survival, weights)
    squares = products = 0.0
    for i in range(len(spawners)):
        squares += weights[i] * (spawners[i] - centre) ** 2
        products += weights[i] * (spawners[i] - centre) * (survival[i] - mean)
    beta = -products / squares
    for i in range(len(spawners)):
        level[i] = survival[i] + beta * spawners[i]
    return beta


@compiled
def _remove_curve(
    spawners: Floats, survival: Floats, gamma: float, bend: float, level: Floats, tangent: Floats
) -> None:
    """Survival less the density term, and that term's derivative in `bend`, over gamma."""
    growth = math.exp(bend)
    for i in range(len(spawners)):
        inside = 1.0 - spawners[i] + spawners[i] * growth
        level[i] = survival[i] - gamma * math.log(inside)
        tangent[i] = spawners[i] * growth / inside


@compiled
def _polish_bend(
    spawners: Floats,
    survival: Floats,
    gamma: float,
    weights: Floats,
    node: int,
    level: Floats,
    tangent: Floats,
) -> float:
    """Newton's method, kept between the grid points on either side of `node`."""
    bend = BEND_GRID[node]
    low, high = BEND_GRID[max(node - 1, 0)], BEND_GRID[min(node + 1, len(BEND_GRID) - 1)]
    for _ in range(50):
        _remove_curve(spawners, survival, gamma, bend, level, tangent)
        mean, centre = _weighted_mean(level, weights), _weighted_mean(tangent, weights)
        squares = slope = curvature = 0.0
        for i in range(len(spawners)):
            residual, deviation = level[i] - mean, tangent[i] - centre
            squares += weights[i] * residual**2
            slope -= weights[i] * gamma * residual * deviation
            bowing = gamma * residual * tangent[i] * (1.0 - tangent[i])
            curvature += weights[i] * (deviation**2 - bowing)
        if slope > 0:
            high = bend
        else:
            low = bend
        if high - low < 1e-14 or slope**2 < 1e-18 * curvature * squares:
            break
        bend -= slope / curvature
        if not (curvature > 0 and low <= bend <= high):
            bend = 0.5 * (low + high)
    return bend


@compiled
def _profile(
    spawners: Floats, survival: Floats, gamma: float, weights: Floats, levels: Floats, work: Floats
) -> tuple[float, float, float, float]:
    """The best mean for these weights: log alpha, beta or bend, RSS and REML's determinant."""
    level, tangent = work[0], work[1]
    if gamma == 0:
        shape = _fit_line(spawners, survival, weights, level)
        tangent = spawners
    else:
        shape, least = 0.0, math.inf
        before, here = math.inf, _spread(levels[0], weights)
        for node in range(len(levels)):
            after = _spread(levels[node + 1], weights) if node + 1 < len(levels) else math.inf
            if here < before and here <= after:
                bend = _polish_bend(spawners, survival, gamma, weights, node, level, tangent)
                squares = _spread(level, weights)
                if squares < least:
                    shape, least = bend, squares
            before, here = here, after
        _remove_curve(spawners, survival, gamma, shape, level, tangent)
    ratio = _determinant_ratio(tangent, weights)
    return _weighted_mean(level, weights), shape, _spread(level, weights), ratio


@compiled
def _loglik(n: int, squares: float, ratio: float, reml: int) -> float:
    """The log likelihood with eta0 profiled out, for weights whose logs sum to 0."""
    df = n - 2 * reml
    loglik = -0.5 * df * (math.log(2 * math.pi * squares / df) + 1)
    return loglik - 0.5 * math.log(ratio) if reml else loglik


@compiled
def _weigh(centred: Floats, eta1: float, weights: Floats) -> None:
    for i in range(len(centred)):
        weights[i] = math.exp(-eta1 * centred[i])


@compiled
def _polish_eta1(
    spawners: Floats,
    survival: Floats,
    gamma: float,
    reml: int,
    node: int,
    levels: Floats,
    work: Floats,
    fit: Floats,
) -> None:
    """Climb the peak at `node`, and keep it in `fit` if it is the best so far."""
    centred, weights, heights = work[2], work[3], work[4]
    eta1, se, n = ETA1_GRID[node], math.nan, len(spawners)
    low, high = ETA1_GRID[max(node - 1, 0)], ETA1_GRID[min(node + 1, len(ETA1_GRID) - 1)]
    for _ in range(30):
        for side in range(3):
            _weigh(centred, eta1 + (side - 1) * ETA1_STEP, weights)
            _, _, squares, ratio = _profile(spawners, survival, gamma, weights, levels, work)
            heights[side] = _loglik(n, squares, ratio, reml)
        slope = (heights[2] - heights[0]) / (2 * ETA1_STEP)
        information = (2 * heights[1] - heights[0] - heights[2]) / ETA1_STEP**2
        if slope > 0:
            low = eta1
        else:
            high = eta1
        settled = abs(slope) < 1e-4 * information
        if high - low < 1e-7 and not settled:
            break
        eta1 += slope / information
        if settled:
            se = 1 / math.sqrt(information)
            break
        if not (information > 0 and low < eta1 < high):
            eta1 = 0.5 * (low + high)

    _weigh(centred, eta1, weights)
    log_alpha, shape, squares, ratio = _profile(spawners, survival, gamma, weights, levels, work)
    loglik = _loglik(n, squares, ratio, reml)
    regular, regular_before = abs(eta1) < ETA1_COLLAPSE, abs(fit[ETA1]) < ETA1_COLLAPSE
    fit[PEAKS] += regular
    if not loglik <= fit[HIGHEST]:
        fit[HIGHEST] = loglik
    if regular if regular != regular_before else not loglik <= fit[LOGLIK]:
        fit[LOG_ALPHA], fit[ETA1], fit[LOGLIK] = log_alpha, eta1, loglik
        fit[ETA1_SE] = se if regular else math.nan
        fit[BETA] = -gamma * math.expm1(shape) if gamma else shape
        fit[ETA0] = math.log(squares / (n - 2 * reml)) - eta1 * (spawners[0] - centred[0])
        fit[AT_EDGE] = gamma != 0 and abs(shape) >= BEND_LIMIT


@compiled
def _tabulate(
    spawners: Floats, survival: Floats, gamma: float, levels: Floats, work: Floats
) -> None:
    if gamma != 0:
        for node in range(len(BEND_GRID)):
            _remove_curve(spawners, survival, gamma, BEND_GRID[node], levels[node], work[1])


@compiled
def _search(
    spawners: Floats,
    series: Floats,
    gamma: float,
    weights: Floats,
    levels: Floats,
    work: Floats,
    heights: Floats,
    fits: Floats,
) -> None:
    nodes = len(ETA1_GRID)
    for row in range(len(series)):
        survival = series[row]
        _tabulate(spawners, survival, gamma, levels, work)
        for node in range(nodes):
            _, _, squares, ratio = _profile(spawners, survival, gamma, weights[node], levels, work)
            for reml in range(2):
                heights[reml, node + 1] = _loglik(len(spawners), squares, ratio, reml)
        for reml in range(2):
            height, fit = heights[reml], fits[row, reml]
            for node in range(nodes):
                if height[node] < height[node + 1] >= height[node + 2]:
                    _polish_eta1(spawners, survival, gamma, reml, node, levels, work, fit)


def search(spawners: Floats, series: Floats, gamma: float) -> Floats:
    """Fit each row of `series`. The result is indexed by row, estimator (ML, REML) and field."""
    levels, work = _workspace(len(spawners))
    centred = work[2] = spawners - spawners.mean()
    weights = np.exp(-ETA1_GRID[:, None] * centred)
    heights = np.full((2, len(ETA1_GRID) + 2), -np.inf)
    fits = np.full((len(series), 2, PEAKS + 1), np.nan)
    fits[..., AT_EDGE:] = 0
    _search(spawners, series, gamma, weights, levels, work, heights, fits)
    return fits


def least_squares_residuals(spawners: Floats, survival: Floats, gamma: float) -> Floats:
    """Residuals about the best curve with constant variance."""
    levels, work = _workspace(len(spawners))
    _tabulate(spawners, survival, gamma, levels, work)
    log_alpha, *_ = _profile(spawners, survival, gamma, np.ones(len(spawners)), levels, work)
    return work[0] - log_alpha


def _workspace(n: int) -> tuple[Floats, Floats]:
    """Levels at each grid bend; and rows for level, tangent, centred spawners, weights, heights."""
    return np.empty((len(BEND_GRID), n)), np.empty((5, n))
