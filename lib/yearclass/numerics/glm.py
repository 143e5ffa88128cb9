"""Stacks of small generalized linear models with variance V = linear mu + quadratic mu^2.

That is Poisson (1, 0), Gamma (0, 1) or negative binomial (1, 1/k), with the identity or the log
link. Under the identity link a zero response can pull its mean to zero, where iteratively
reweighted least squares breaks down. Here zeros are replaced by a floor, which acts as a
logarithmic barrier and is lowered until it no longer matters.

statsmodels fits one model at a time by that method, and a bootstrap needs thousands.
"""

import math

import numpy as np

from yearclass.arrays import Floats
from yearclass.numerics.compiled import compiled

LOWEST_FLOOR = 1e-9  # as a share of the mean response
LOG_K_LIMITS = (-9.0, 16.0)


@compiled
def total_deviance(y: Floats, mu: Floats, linear: float, quadratic: float) -> float:
    total = 0.0
    for i in range(len(y)):
        if linear == 0:
            total += y[i] / mu[i] - 1 - math.log(y[i] / mu[i])
            continue
        if y[i] > 0:
            total += y[i] * math.log(y[i] / mu[i])
        if quadratic == 0:
            total -= y[i] - mu[i]
        else:
            k = 1 / quadratic
            total -= (y[i] + k) * math.log1p((y[i] - mu[i]) / (mu[i] + k))
    return 2 * total


@compiled
def _polygammas(x: float) -> tuple[float, float]:
    """Digamma less ln x, and trigamma, by recurrence and the asymptotic series."""
    first, second, z = 0.0, 0.0, x
    while z < 10:
        first -= 1 / z
        second += 1 / (z * z)
        z += 1
    if z > x:
        first += math.log(z / x)
    r = 1 / (z * z)
    first -= 0.5 / z + r * (1 / 12 - r * (1 / 120 - r * (1 / 252 - r / 240)))
    return first, second + 0.5 * r + (1 + r * (1 / 6 - r * (1 / 30 - r * (1 / 42 - r / 30)))) / z


@compiled
def _clumping(y: Floats, mu: Floats, quadratic: float) -> float:
    """The maximum-likelihood 1/k for these means: 0 if they leave no extra-Poisson variation."""
    low, high = LOG_K_LIMITS
    log_k = -math.log(quadratic) if quadratic > 0 else 0.0
    for _ in range(60):
        k = math.exp(log_k)
        first, second = _polygammas(k)
        slope, curve = 0.0, 0.0
        for i in range(len(y)):
            first_y, second_y = _polygammas(y[i] + k)
            excess = (y[i] - mu[i]) / (mu[i] + k)
            slope += first_y - first + math.log1p(excess) - excess
            curve += second_y - second + mu[i] / (k * (mu[i] + k)) + excess / (mu[i] + k)
        low, high = (log_k, high) if slope > 0 else (low, log_k)
        step = min(max(slope / abs(slope + k * curve), -3.0), 3.0)
        log_k = log_k + step if low <= log_k + step <= high else (low + high) / 2
        if abs(step) < 1e-5 or high - low < 1e-5:
            break
    return 0.0 if log_k > LOG_K_LIMITS[1] - 1 else math.exp(-log_k)


@compiled
def _saturated_loglik(y: Floats, quadratic: float) -> float:
    """The negative binomial log-likelihood with every mean equal to its count."""
    total = 0.0
    for count in y:
        if count > 0:
            total += count * math.log(count) - math.lgamma(count + 1)
            if quadratic == 0:
                total -= count
            else:
                k = 1 / quadratic
                total += math.lgamma(count + k) - math.lgamma(k) - count * math.log(count + k)
                total -= k * math.log1p(count / k)
    return total


@compiled
def _means(design: Floats, offset: Floats, beta: Floats, log_link: bool, mu: Floats) -> bool:
    """Fill `mu`, and say whether it is all positive and finite."""
    for i in range(len(mu)):
        eta = offset[i]
        for j in range(len(beta)):
            eta += design[i, j] * beta[j]
        mu[i] = math.exp(eta) if log_link else eta
        if not 0 < mu[i] < math.inf:
            return False
    return True


@compiled
def _solve(system: Floats) -> bool:
    """Solve [H g] in place, leaving the answer in the last column, if H is positive definite."""
    size = len(system)
    for pivot in range(size):
        if not system[pivot, pivot] > 0:
            return False
        for j in range(size, pivot - 1, -1):
            system[pivot, j] /= system[pivot, pivot]
        for i in range(size):
            if i != pivot:
                for j in range(size, pivot - 1, -1):
                    system[i, j] -= system[i, pivot] * system[pivot, j]
    return True


@compiled
def _newton(
    design: Floats,
    offset: Floats,
    y: Floats,
    log_link: bool,
    linear: float,
    quadratic: float,
    beta: Floats,
    mu: Floats,
) -> bool:
    """Move `beta`, whose means are `mu`, to the nearest minimum of the deviance."""
    n, p = design.shape
    system, gradient, trial = np.empty((p, p + 1)), np.empty(p), np.empty(p)
    deviance = total_deviance(y, mu, linear, quadratic)
    for _ in range(200):
        solved = False
        for cautious in range(2):
            for j in range(p):
                for k in range(p + 1):
                    system[j, k] = 0.0
            for i in range(n):
                precision = 1 / (mu[i] * (linear + quadratic * mu[i]))
                score = (y[i] - mu[i]) * precision
                weight = precision * (1 + score * (linear + 2 * quadratic * mu[i]))
                if cautious:
                    weight = max(weight, precision)
                if log_link:
                    score, weight = score * mu[i], (weight * mu[i] - score) * mu[i]
                for j in range(p):
                    system[j, p] += design[i, j] * score
                    for k in range(p):
                        system[j, k] += design[i, j] * weight * design[i, k]
            for j in range(p):
                gradient[j] = system[j, p]
            solved = _solve(system)
            if solved:
                break
        if not solved:
            return False
        gain = 0.0
        for j in range(p):
            gain += gradient[j] * system[j, p]
        if gain <= 1e-13 * deviance:
            return True
        length, reached = 1.0, math.inf
        if not log_link:
            for i in range(n):
                change = 0.0
                for j in range(p):
                    change += design[i, j] * system[j, p]
                if change < 0:
                    length = min(length, -0.99 * mu[i] / change)
        for _halving in range(30):
            for j in range(p):
                trial[j] = beta[j] + length * system[j, p]
            if _means(design, offset, trial, log_link, mu):
                reached = total_deviance(y, mu, linear, quadratic)
                if reached < deviance:
                    break
            length /= 2
        if not reached < deviance:
            _means(design, offset, beta, log_link, mu)
            return gain <= 1e-6 * deviance
        deviance = reached
        for j in range(p):
            beta[j] = trial[j]
    return False


@compiled
def fit_glms(
    designs: Floats,
    offsets: Floats,
    responses: Floats,
    starts: Floats,
    log_link: bool,
    linear: float,
    quadratics: Floats,
) -> tuple[Floats, Floats]:
    """Fit each row of `responses` from each of its `starts`, and keep the best.

    `designs` and `offsets` have one entry per response, or one for all. Where `quadratics` is
    NaN it is estimated, as the negative binomial's 1/k. Returns the coefficients, and rows of
    deviance, quadratic and (if that was estimated) log-likelihood. All are NaN for a failed fit.
    """
    count, n, p = len(responses), responses.shape[1], designs.shape[2]
    coefficients, summary = np.full((count, p), math.nan), np.full((count, 3), math.nan)
    mu, floored, beta = np.empty(n), np.empty(n), np.empty(p)
    for case in range(count):
        design, offset = designs[case % len(designs)], offsets[case % len(offsets)]
        y, estimate, best, lowest = responses[case], math.isnan(quadratics[case]), -math.inf, 0.0
        for i in range(n):
            lowest += LOWEST_FLOOR * y[i] / n
        for start in range(starts.shape[1]):
            for j in range(p):
                beta[j] = starts[case, start, j]
            if not _means(design, offset, beta, log_link, mu):
                continue
            floor = math.inf
            for i in range(n):
                if y[i] == 0 and not log_link:
                    floor = max(min(floor, 0.01 * mu[i]), lowest)
            floor = floor if floor < math.inf else 0.0
            quadratic = _clumping(y, mu, 1.0) if estimate else quadratics[case]
            converged = False
            for _ in range(100):
                for i in range(n):
                    floored[i] = y[i] if y[i] > 0 else floor
                settled = _newton(design, offset, floored, log_link, linear, quadratic, beta, mu)
                previous = quadratic
                quadratic = _clumping(y, mu, quadratic) if estimate else quadratic
                if floor <= lowest and abs(quadratic - previous) <= 1e-7 * (quadratic + 1e-3):
                    converged = settled
                    break
                floor = max(floor / 100, lowest) if floor > 0 else 0.0
            deviance = total_deviance(y, mu, linear, quadratic)
            loglik = (_saturated_loglik(y, quadratic) if estimate else 0.0) - deviance / 2
            if converged and loglik > best:
                best = loglik
                summary[case, 0], summary[case, 1] = deviance, quadratic
                summary[case, 2] = loglik if estimate else math.nan
                for j in range(p):
                    coefficients[case, j] = beta[j]
    return coefficients, summary
