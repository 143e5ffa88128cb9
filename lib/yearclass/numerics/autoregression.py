"""The exact Gaussian likelihood of a regression with stationary AR(p) errors.

With a = (1, -phi), the precision matrix Q of n >= 2p errors of unit innovation variance gives
Z'QZ = sum_ij a_i a_j D_ij, where the lagged products D do not depend on phi. So an evaluation
costs nothing that grows with n.

The columns of Z come in a fixed order: a dummy for each missing time, then random effects, then
fixed effects, then the response. The first two kinds are integrated out, and the third is
profiled. `term` has an entry for each integrated column: -1 for a dummy, or else which variance
the random effect has. The parameters `theta` are atanh of the p partial autocorrelations, then
ln(innovation variance / random-effect variance) for each term.

statsmodels' SARIMAX has no random effects, and is too slow to refit in a bootstrap.
"""

import itertools
import math
from functools import cache

import numpy as np

from yearclass.arrays import Floats, Integers
from yearclass.numerics.compiled import compiled

PARTIAL_LIMIT = 3.0  # a partial autocorrelation of 0.995
RATIO_LIMIT = 20.0
DESCENTS = 3
DIFFERENCE = 1e-4


@compiled
def lagged_products(columns: Floats, order: int) -> Floats:
    """D_ij + D_ji for each i < j, and D_ii, as lower triangles along the last axis."""
    n, size = columns.shape
    products = np.zeros((size, size, (order + 1) * (order + 2) // 2))
    pair = 0
    for i in range(order + 1):
        for j in range(i, order + 1):
            for a in range(size):
                for b in range(a + 1):
                    total = 0.0
                    for t in range(n - i - j):
                        total += columns[t + i, a] * columns[t + j, b]
                        total += columns[t + j, a] * columns[t + i, b]
                    products[a, b, pair] = total / 2 if i == j else total
            pair += 1
    return products


@compiled
def _assemble(products: Floats, order: int, term: Integers, theta: Floats, work: Floats) -> float:
    """Put Z'QZ + ridge in the lower triangle of `work`, and a in its last row.

    Returns -ln|Q| - ln|ridge|.
    """
    size = len(products)
    weights, polynomial = size, size + 1
    work[polynomial, 0] = 1.0
    log_det = 0.0
    for k in range(1, order + 1):  # Durbin and Levinson's recursion
        partial = math.tanh(theta[k - 1])
        log_det -= k * math.log(1 - partial * partial)
        for i in range(1, k // 2 + 1):
            near, far = work[polynomial, i], work[polynomial, k - i]
            work[polynomial, i] = near - partial * far
            work[polynomial, k - i] = far - partial * near
        work[polynomial, k] = -partial
    pairs = 0
    for i in range(order + 1):
        for j in range(i, order + 1):
            work[weights, pairs] = work[polynomial, i] * work[polynomial, j]
            pairs += 1
    for a in range(size):
        for b in range(a + 1):
            total = 0.0
            for pair in range(pairs):
                total += work[weights, pair] * products[a, b, pair]
            work[a, b] = total
    for a in range(len(term)):
        if term[a] >= 0:
            work[a, a] += math.exp(theta[order + term[a]])
            log_det -= theta[order + term[a]]
    return log_det


@compiled
def _workspace(products: Floats) -> Floats:
    return np.zeros((len(products) + 2, max(len(products), products.shape[2])))


@compiled
def _deviance(
    products: Floats, order: int, term: Integers, n: int, theta: Floats, work: Floats
) -> float:
    """-2 ln L, with the fixed effects and the innovation variance at their best."""
    log_det = _assemble(products, order, term, theta, work)
    last, determinant = len(products) - 1, 1.0
    for pivot in range(last):
        if not work[pivot, pivot] > 1e-11 * products[pivot, pivot, 0]:
            return math.inf
        if pivot < len(term):
            determinant *= work[pivot, pivot]
            if not 1e-100 < determinant < 1e100:
                log_det, determinant = log_det + math.log(determinant), 1.0
        inverse = 1 / work[pivot, pivot]
        for a in range(pivot + 1, last + 1):
            factor = work[a, pivot] * inverse
            for b in range(pivot + 1, a + 1):
                work[a, b] -= factor * work[b, pivot]
    if not work[last, last] > 1e-12 * products[last, last, 0]:
        return math.inf
    return n * (math.log(2 * math.pi * work[last, last] / n) + 1) + log_det + math.log(determinant)


@compiled
def _descend(
    products: Floats,
    order: int,
    term: Integers,
    n: int,
    theta: Floats,
    work: Floats,
    system: Floats,
) -> float:
    """Move `theta` to the nearest minimum of the deviance, by Newton's method within the limits."""
    m, h = len(theta), DIFFERENCE
    above, step, trial = system[m], system[m + 1], system[m + 2, :m]
    best = _deviance(products, order, term, n, theta, work)
    for _ in range(100 if best < math.inf else 0):
        for a in range(m):
            trial[a] = theta[a]
        for a in range(m):
            trial[a] = theta[a] - h
            below = _deviance(products, order, term, n, trial, work)
            trial[a] = theta[a] + h
            above[a] = _deviance(products, order, term, n, trial, work)
            system[a, m] = (above[a] - below) / (2 * h)
            system[a, a] = (above[a] - 2 * best + below) / h**2
            for b in range(a):
                trial[b] = theta[b] + h
                both = _deviance(products, order, term, n, trial, work)
                system[a, b] = system[b, a] = (both - above[a] - above[b] + best) / h**2
                trial[b] = theta[b]
            trial[a] = theta[a]
        for a in range(m):
            limit = PARTIAL_LIMIT if a < order else RATIO_LIMIT
            if abs(theta[a]) >= limit and theta[a] * system[a, m] < 0:
                system[a, a] = 1e30
        for a in range(m):
            # A positive pivot makes this a descent, and a large enough one bounds the step.
            longest = 0.7 if a < order else 3.0
            system[a, a] = max(abs(system[a, a]), abs(system[a, m]) / longest, 1e-5)
            for b in range(a + 1, m):
                for c in range(a + 1, m + 1):
                    system[b, c] -= system[b, a] / system[a, a] * system[a, c]
        gain = 0.0
        for a in range(m - 1, -1, -1):
            gain += system[a, m] ** 2 / system[a, a]
            step[a] = -system[a, m] / system[a, a]
            for b in range(a + 1, m):
                step[a] -= system[a, b] * step[b] / system[a, a]
        length, value = 1.0, math.inf
        while length > 1e-6 and not value < best:
            for a in range(m):
                limit = PARTIAL_LIMIT if a < order else RATIO_LIMIT
                trial[a] = min(max(theta[a] + length * step[a], -limit), limit)
            value = _deviance(products, order, term, n, trial, work)
            length /= 4
        if not value < best:
            break
        best = value
        for a in range(m):
            theta[a] = trial[a]
        if gain < 1e-6:
            break
    return best


@compiled
def _search(
    columns: Floats,
    responses: Floats,
    order: int,
    term: Integers,
    n: int,
    starts: Floats,
    found: Floats,
) -> None:
    m = starts.shape[1]
    system, scores, theta = np.zeros((m + 3, m + 1)), np.empty(len(starts)), np.empty(m)
    for case in range(len(responses)):
        for t in range(len(columns)):
            columns[t, -1] = responses[case, t]
        products = lagged_products(columns, order)
        work = _workspace(products)
        for start in range(len(starts)):
            scores[start] = _deviance(products, order, term, n, starts[start], work)
        for _ in range(min(DESCENTS, len(starts))):
            start = 0
            for other in range(len(starts)):
                if scores[other] < scores[start]:
                    start = other
            scores[start] = math.inf
            for a in range(m):
                theta[a] = starts[start, a]
            value = _descend(products, order, term, n, theta, work, system)
            if value < found[case, m]:
                found[case, m] = value
                for a in range(m):
                    found[case, a] = theta[a]


def maximise(
    design: Floats, responses: Floats, order: int, term: Integers
) -> tuple[Floats, Floats]:
    """The log-likelihood and `theta` for each row of `responses`, which are 0 where missing.

    The likelihood can have several maxima, so descents start from the best points of a grid.
    Where the design is collinear or the fit is exact, the log-likelihood is minus infinity.
    """
    if len(design) < 2 * order:
        raise ValueError("the series must be at least twice as long as the order")
    starts = _grid(order, int(term.max(initial=-1)) + 1)
    found = np.zeros((len(responses), starts.shape[1] + 1))
    found[:, -1] = np.inf
    columns = np.ascontiguousarray(np.column_stack([design, responses[0]]))
    n = len(design) - int((term < 0).sum())
    _search(columns, np.ascontiguousarray(responses), order, term, n, starts, found)
    return -found[:, -1] / 2, found[:, :-1]


@cache
def _grid(order: int, variances: int) -> Floats:
    partials = np.linspace(-1.2, 1.2, (1, 7, 5, 4, 3)[min(order, 4)])
    ratios = (-4.0, 0.0, 5.0) if variances < 4 else (-2.0, 4.0)
    points = list(itertools.product(*[partials] * order, *[ratios] * variances))
    return np.array(points, dtype=float).reshape(len(points), order + variances)


@compiled
def moments(
    products: Floats, order: int, term: Integers, thetas: Floats
) -> tuple[Floats, Floats, Floats]:
    """For each row of `thetas`: Z'QZ + ridge, -ln|Q| - ln|ridge|, and phi."""
    count, size, work = len(thetas), len(products), _workspace(products)
    matrices, log_dets = np.empty((count, size, size)), np.empty(count)
    phi = np.empty((count, order))
    for case in range(count):
        log_dets[case] = _assemble(products, order, term, thetas[case], work)
        for a in range(size):
            for b in range(a + 1):
                matrices[case, a, b] = matrices[case, b, a] = work[a, b]
        for a in range(order):
            phi[case, a] = -work[size + 1, a + 1]
    return matrices, log_dets, phi


def autocovariances(phi: Floats, count: int) -> Floats:
    """At lags 0 to `count` - 1, for an innovation variance of 1."""
    order = len(phi)
    system = np.eye(order + 1)
    for lag in range(order + 1):
        for back, weight in enumerate(phi, 1):
            system[lag, abs(lag - back)] -= weight
    values = list(np.linalg.solve(system, np.eye(order + 1)[0]))
    while len(values) < count:
        values.append(phi @ values[: -order - 1 : -1])
    return np.array(values[:count])


def cycle_length(phi: Floats) -> float:
    """The period of the slowest-fading oscillation, or NaN if the roots are all real."""
    roots = np.roots([1.0, *-phi])
    waves = roots[roots.imag > 1e-9]
    return float(2 * np.pi / np.angle(waves[np.argmax(abs(waves))])) if len(waves) else math.nan
