"""Smoothing parameters by generalized cross-validation, for diagonal penalties.

GCV = n RSS / (n - edf)^2 is minimised over rho = ln(smoothing parameter) by Newton's method with
exact derivatives (Wood 2004). `moments` is [X y]'[X y] with the unpenalized columns first; they
are eliminated once. Penalized column i then carries the ridge exp(rho[term[i]]) * weight[i].
`penalized.py` brings any problem into this form.

No Python library matches mgcv's minimum, or is quick enough for a cross-validated search.
"""

import math

import numpy as np

from yearclass.arrays import Floats, Integers
from yearclass.numerics.compiled import compiled

# A pivot this small a share of its diagonal element marks a column that the others determine.
SINGULAR = 1e-11
# Beyond the range in which its penalty competes with the data, a term changes by exp(-MARGIN).
MARGIN = 14.0
SCAN_POINTS = 7
LONGEST_STEP = 3.0
TOLERANCE = 1e-8


@compiled
def _sweep(matrix: Floats, pivot: int) -> None:
    """One Gauss-Jordan step. After all of them the matrix holds its inverse."""
    size = len(matrix)
    inverse = 1.0 / matrix[pivot, pivot]
    matrix[pivot, pivot] = 1.0
    for j in range(size):
        matrix[pivot, j] *= inverse
    for i in range(size):
        if i != pivot:
            factor = matrix[i, pivot]
            matrix[i, pivot] = 0.0
            for j in range(size):
                matrix[i, j] -= factor * matrix[pivot, j]


@compiled
def _score(
    gram: Floats,
    term: Integers,
    weight: Floats,
    room: float,
    rho: Floats,
    work: Floats,
    ridge: Floats,
) -> float:
    """ln(RSS / (n - edf)^2), where `room` is n less the number of columns.

    Leaves in `work` the inverse of the penalized matrix, then the coefficients, then the RSS.
    """
    q = len(term)
    for i in range(q + 1):
        for j in range(q + 1):
            work[i, j] = gram[i, j]
    for i in range(q):
        ridge[i] = math.exp(rho[term[i]]) * weight[i]
        work[i, i] += ridge[i]
    for i in range(q):
        if not work[i, i] > SINGULAR * (gram[i, i] + ridge[i]):
            return math.inf
        _sweep(work, i)
    spare = room
    for i in range(q):
        spare += ridge[i] * work[i, i]
        work[q, q] -= ridge[i] * work[i, q] ** 2
    if not spare > 0.5:
        return math.inf
    work[q, q] = max(work[q, q], 1e-14 * gram[q, q], 1e-300)
    return math.log(work[q, q] / spare**2)


@compiled
def _derivatives(term: Integers, room: float, work: Floats, ridge: Floats, system: Floats) -> None:
    """Put the score's Hessian in `system`, with its gradient as the last column.

    With B the inverse, D the ridge and b the coefficients, G = B X'X B = B - B D B and
    u = B D b give every derivative of the RSS and of the edf, column by column.
    """
    q, m = len(term), len(system) - 1
    g, u, slopes = np.empty((q, q)), np.zeros(q), np.zeros((2, m))
    rss, spare = work[q, q], room
    for i in range(q):
        spare += ridge[i] * work[i, i]
        for j in range(q):
            g[i, j] = work[i, j]
        for k in range(q):
            factor = work[i, k] * ridge[k]
            u[i] += factor * work[k, q]
            for j in range(q):
                g[i, j] -= factor * work[k, j]
    for a in range(m + 1):
        for b in range(m + 1):
            system[a, b] = 0.0
    for i in range(q):
        slopes[0, term[i]] += 2 * ridge[i] * work[i, q] * u[i] / rss
        slopes[1, term[i]] += ridge[i] * g[i, i] / spare
        for j in range(q):
            fit = work[i, q] * work[j, q] * g[i, j]
            fit -= work[i, j] * (u[i] * work[j, q] + u[j] * work[i, q])
            freedom = 2 * work[i, j] * g[i, j]
            system[term[i], term[j]] += 2 * ridge[i] * ridge[j] * (fit / rss + freedom / spare)
    for a in range(m):
        system[a, m] = slopes[0, a] - 2 * slopes[1, a]
        system[a, a] += system[a, m]
        for b in range(m):
            system[a, b] += 2 * slopes[1, a] * slopes[1, b] - slopes[0, a] * slopes[0, b]


@compiled
def _descend(
    gram: Floats,
    term: Integers,
    weight: Floats,
    room: float,
    rho: Floats,
    work: Floats,
    ridge: Floats,
    span: Floats,
) -> float:
    """Move `rho` to the nearest minimum.

    A term's row of `span` holds the range in which its penalty competes with the data, then the
    limits of its search.
    """
    m = len(rho)
    system, trial, step = np.empty((m + 1, m + 1)), np.empty(m), np.empty(m)
    best = _score(gram, term, weight, room, rho, work, ridge)
    for _ in range(100 if best < math.inf else 0):
        _derivatives(term, room, work, ridge, system)
        steepest = 0.0
        for a in range(m):
            slope = system[a, m]
            at_limit = rho[a] >= span[a, 3] if slope < 0 else rho[a] <= span[a, 2]
            if at_limit:
                for b in range(m + 1):
                    system[a, b] = system[b, a] = 0.0
            else:
                steepest = max(steepest, abs(slope))
        if steepest < TOLERANCE:
            break
        for a in range(m):
            # A positive pivot makes this a descent, and a large enough one bounds the step.
            system[a, a] = max(abs(system[a, a]), abs(system[a, m]) / LONGEST_STEP, 1e-12)
            _sweep(system, a)
        for a in range(m):
            step[a] = -system[a, m]
            # On the flat approach to a limit Newton's step is always 1: stride instead.
            beyond = rho[a] - span[a, 1] if step[a] > 0 else span[a, 0] - rho[a]
            if beyond > 2 and abs(step[a]) > 0.9:
                step[a] *= 6
        length, score = 1.0, math.inf
        while length > 1e-4 and not score < best:
            for a in range(m):
                moved = rho[a] + length * step[a]
                trial[a] = min(max(moved, span[a, 2]), span[a, 3])
            score = _score(gram, term, weight, room, trial, work, ridge)
            length /= 3
        if not score < best:
            break
        best = score
        for a in range(m):
            rho[a] = trial[a]
    return best


@compiled
def minimise_gcv(
    moments: Floats,
    n: float,
    term: Integers,
    weight: Floats,
    floor: Floats,
    log_smoothing: Floats,
    search: bool,
) -> Floats:
    """For each of a stack of problems, overwrite its row of `log_smoothing`; return GCV and edf.

    Without `search`, descend from the values given. With it, descend from rough, middling and
    stiff fits, then from any better point found by scanning one term at a time. A problem whose
    unpenalized columns are collinear has infinite GCV. No term goes below its `floor`.
    """
    count, size, q, m = len(moments), moments.shape[1], len(term), log_smoothing.shape[1]
    free, room = size - 1 - q, n - (size - 1)
    full, gram, work = np.empty((size, size)), np.empty((q + 1, q + 1)), np.empty((q + 1, q + 1))
    ridge, span, rho, result = np.empty(q), np.empty((m, 4)), np.empty(m), np.empty((count, 2))
    for case in range(count):
        result[case, 0], result[case, 1] = math.inf, math.nan
        for i in range(size):
            for j in range(size):
                full[i, j] = moments[case, i, j]
        swept = 0
        while swept < free and full[swept, swept] > SINGULAR * moments[case, swept, swept]:
            _sweep(full, swept)
            swept += 1
        if swept < free:
            continue
        for i in range(q + 1):
            for j in range(q + 1):
                gram[i, j] = full[free + i, free + j]
        for a in range(m):
            span[a, 0], span[a, 1] = math.inf, -math.inf
        for i in range(q):
            information = max(gram[i, i], 1e-4 * moments[case, free + i, free + i], 1e-100)
            balance = math.log(information / weight[i])
            span[term[i], 0] = min(span[term[i], 0], balance)
            span[term[i], 1] = max(span[term[i], 1], balance)
        for a in range(m):
            span[a, 2] = max(span[a, 0] - MARGIN, floor[a])
            span[a, 0] = max(span[a, 0], floor[a] + 4)
            span[a, 1] = max(span[a, 1], span[a, 0])
            span[a, 3] = span[a, 1] + MARGIN

        chosen, best, restart = log_smoothing[case], math.inf, 0
        while restart < (3 + 2 * m if search else 1):
            for a in range(m):
                if search and restart < 3:
                    rho[a] = span[a, 0] - 3 + restart * (span[a, 1] - span[a, 0] + 6) / 2
                else:
                    rho[a] = min(max(chosen[a], span[a, 2]), span[a, 3])
            if restart >= 3:
                lowest, scanned, place = best - 1e-7, -1, 0.0
                for a in range(m):
                    for point in range(SCAN_POINTS):
                        share = point / (SCAN_POINTS - 1)
                        rho[a] = span[a, 0] - 4 + share * (span[a, 1] - span[a, 0] + 8)
                        score = _score(gram, term, weight, room, rho, work, ridge)
                        if score < lowest:
                            lowest, scanned, place = score, a, rho[a]
                    rho[a] = chosen[a]
                if scanned < 0:
                    break
                rho[scanned] = place
            score = _descend(gram, term, weight, room, rho, work, ridge, span)
            if score < best:
                best = score
                for a in range(m):
                    chosen[a] = rho[a]
            restart += 1
        if best < math.inf:
            result[case, 0] = n * math.exp(_score(gram, term, weight, room, chosen, work, ridge))
            result[case, 1] = size - 1
            for i in range(q):
                result[case, 1] -= ridge[i] * work[i, i]
    return result
