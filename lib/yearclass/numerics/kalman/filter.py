"""The augmented Kalman filter for one series, and the climb to a maximum of its likelihood.

    y_t     = x_t' d + u_1t + z_t u_2t + e_t,   e_t ~ N(0, noise)
    u_(t+1) = T u_t + w_t,                      w_t ~ N(0, Q),   u_1 ~ N(0, P)

The coefficients d are diffuse. Filtering the columns of x beside y and then solving for d is the
exact diffuse start (de Jong 1991), and unlike the usual recursions it stays accurate when the first
rows of x are nearly equal. With V the covariance of y given d, and r the GLS residuals,

    loglik = -1/2 [(n - m) ln 2pi + ln|V| + ln|X'V^-1 X| + r'V^-1 r]

`columns` holds x and then y, one row per time, with y NaN where it is missing. A `system` is
(noise, T11, T12, T22, Q11, Q12, Q22, P11, P12, P22), with its variances up to a common scale.
"""

import math

import numpy as np

from yearclass.arrays import Floats
from yearclass.numerics.compiled import compiled

System = tuple[float, float, float, float, float, float, float, float, float, float]

WALK, TREND, ARMA = 0, 1, 2
LARGEST_PHI = 0.999
# Rows of a trace, for each time: the predicted covariance, and then the innovation variance.
P11, P12, P22, VARIANCE = range(4)
SMALLEST_VARIANCE = 1e-13
SIMPLEX_TOLERANCE = 1e-10
SIMPLEX_STEPS = 600


@compiled
def system_at(family: int, point: Floats) -> System:
    """The system at three unbounded coordinates. Shares of variance are squared sines.

    The first gives the signal's share against the noise. The others are, by family:
    WALK   the share of Q's minor axis, and the direction of its major axis
    TREND  the drift's share of the signal, and a fixed unit for the drift's variance
    ARMA   the arcsine of phi, and theta

    A random walk starts with unit variance. Any would do, since d absorbs the start, but with
    none the first innovation would have no variance when the noise is zero.
    """
    signal = (1 - math.cos(2 * point[0])) / 2
    noise = 1 - signal
    if family == ARMA:
        phi, theta = LARGEST_PHI * math.sin(point[1]), point[2]
        # With this factor the share stays moderate at both ends of phi's range.
        q = signal * (1 + phi)
        start = q * (1 + theta * (theta + 2 * phi)) / (1 - phi * phi)
        return noise, phi, 1.0, 0.0, q, q * theta, q * theta**2, start, q * theta, q * theta**2
    minor = signal * (1 - math.cos(2 * point[1])) / 2
    major = signal - minor
    if family == TREND:
        return noise, 1.0, 1.0, 1.0, major, 0.0, minor * point[2], 1.0, 0.0, 0.0
    c, s = math.cos(point[2]), math.sin(point[2])
    q11, q22 = major * c * c + minor * s * s, major * s * s + minor * c * c
    return noise, 1.0, 0.0, 1.0, q11, (major - minor) * c * s, q22, 1.0, 0.0, 1.0


@compiled
def run_filter(
    system: System, loading: Floats, columns: Floats, trace: Floats, means: Floats
) -> None:
    """Fill `trace` (time, 4) and `means` (time + 1, 3, column), which must start as zeros.

    For each column, `means` holds the two predicted states and then the innovation.
    """
    noise, t11, t12, t22, q11, q12, q22, p11, p12, p22 = system
    times, width = columns.shape
    for t in range(times):
        z = loading[t]
        m1, m2 = p11 + z * p12, p12 + z * p22
        variance = m1 + z * m2 + noise
        trace[t, P11], trace[t, P12], trace[t, P22], trace[t, VARIANCE] = p11, p12, p22, variance
        seen = not math.isnan(columns[t, width - 1])
        precision = 1 / variance if seen else 0.0
        k1, k2 = m1 * precision, m2 * precision
        for j in range(width):
            u1, u2 = means[t, 0, j], means[t, 1, j]
            innovation = columns[t, j] - u1 - z * u2 if seen else 0.0
            u1, u2 = u1 + k1 * innovation, u2 + k2 * innovation
            means[t, 2, j] = innovation
            means[t + 1, 0, j], means[t + 1, 1, j] = t11 * u1 + t12 * u2, t22 * u2
        p11, p12, p22 = p11 - k1 * m1, p12 - k1 * m2, p22 - k2 * m2
        across = t11 * p12 + t12 * p22
        p11 = t11 * (t11 * p11 + t12 * p12) + t12 * across + q11
        p12, p22 = t22 * across + q12, t22 * t22 * p22 + q22


@compiled
def profile(
    system: System, loading: Floats, columns: Floats, trace: Floats, means: Floats, normal: Floats
) -> tuple[float, float]:
    """The log likelihood at the best common scale of the variances, and that scale."""
    run_filter(system, loading, columns, trace, means)
    times, width = columns.shape
    for i in range(width):
        for j in range(width):
            normal[i, j] = 0.0
    df, log_det, product = 1 - width, 0.0, 1.0
    for t in range(times):
        if math.isnan(columns[t, width - 1]):
            continue
        variance = trace[t, VARIANCE]
        if not variance > SMALLEST_VARIANCE:
            return -np.inf, np.nan
        df += 1
        # A logarithm at every step would cost as much as the filter.
        product *= variance
        if not 1e-200 < product < 1e200:
            log_det, product = log_det + math.log(product), 1.0
        precision = 1 / variance
        for i in range(width):
            weighted = means[t, 2, i] * precision
            for j in range(i, width):
                normal[i, j] += weighted * means[t, 2, j]
    # Elimination leaves the residual sum of squares in the last cell.
    for k in range(width - 1):
        if not normal[k, k] > 0:
            return -np.inf, np.nan
        product *= normal[k, k]
        for i in range(k + 1, width):
            for j in range(i, width):
                normal[i, j] -= normal[k, i] * normal[k, j] / normal[k, k]
    scale = normal[width - 1, width - 1] / df
    if not scale > 0:
        return -np.inf, np.nan
    return -(df * (math.log(2 * math.pi * scale) + 1) + log_det + math.log(product)) / 2, scale


def workspace(columns: Floats) -> tuple[Floats, Floats, Floats]:
    """The arrays `trace`, `means` and `normal` for these columns."""
    times, width = columns.shape
    return np.zeros((times, 4)), np.zeros((times + 1, 3, width)), np.zeros((width, width))


# The family, the loading, the columns and their workspace.
Problem = tuple[int, Floats, Floats, Floats, Floats, Floats]


@compiled
def loglik_at(problem: Problem, point: Floats) -> float:
    family, loading, columns, trace, means, normal = problem
    return profile(system_at(family, point), loading, columns, trace, means, normal)[0]


@compiled
def fill_logliks(problem: Problem, points: Floats, logliks: Floats) -> None:
    for i in range(len(points)):
        logliks[i] = loglik_at(problem, points[i])


@compiled
def climb(problem: Problem, simplex: Floats, values: Floats) -> int:
    """Nelder and Mead's search, in place. Gives the row of the best vertex.

    The last two rows of `simplex` are scratch space, and `values` has one cell for each other row.
    """
    size = len(values)
    reflected, other = size, size + 1
    for i in range(size):
        values[i] = loglik_at(problem, simplex[i])
    best = 0
    for _ in range(SIMPLEX_STEPS):
        worst = 0
        for i in range(size):
            best = i if values[i] > values[best] else best
            worst = i if values[i] < values[worst] else worst
        if not values[best] - values[worst] > SIMPLEX_TOLERANCE:
            break
        value = _try(problem, simplex, worst, reflected, 1.0)
        beaten = 0
        for i in range(size):
            beaten += value > values[i]
        chosen = reflected
        if beaten == size:
            expanded = _try(problem, simplex, worst, other, 2.0)
            if expanded > value:
                chosen, value = other, expanded
        elif beaten < 2:
            chosen, value = other, _try(problem, simplex, worst, other, 0.5 if beaten else -0.5)
        if value > values[worst]:
            values[worst] = value
            for j in range(3):
                simplex[worst, j] = simplex[chosen, j]
        else:
            for i in range(size):
                for j in range(3):
                    simplex[i, j] = (simplex[i, j] + simplex[best, j]) / 2
                values[i] = loglik_at(problem, simplex[i])
    return best


@compiled
def _try(problem: Problem, simplex: Floats, worst: int, row: int, reach: float) -> float:
    """Evaluate a point on the line from the worst vertex through the centre of the others."""
    size = len(simplex) - 2
    for j in range(3):
        offset = 0.0
        for i in range(size):
            offset += simplex[i, j] - simplex[worst, j]
        simplex[row, j] = simplex[worst, j] + (1 + reach) * offset / (size - 1)
    return loglik_at(problem, simplex[row])
