"""One chain of a partially collapsed Gibbs sampler, for every model and prior.

Each sweep draws, in this order:

1. the covariance among regions, with the regional coefficients and their mean integrated out;
2. that mean, and then each phi, with the regional coefficients integrated out;
3. the regional coefficients;
4. each sigma and, under measurement error, the true spawners and driver.

Integrating out removes the funnels that stall plain Gibbs sampling, where the spread among
regions nears 0 or phi nears 1. Scalars are slice-sampled by shrinkage (Neal 2003), which needs no
tuning. The data enter through cross products, so a sweep costs the same however long the series.

A symmetric 3 x 3 matrix is the tuple (00, 01, 02, 11, 12, 22), which stays in registers. A model
with fewer terms is padded with dummy coefficients that touch neither the data nor the others.
"""

from math import exp, inf, log, pi, sqrt, tanh
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from yearclass.arrays import Floats, Integers
from yearclass.numerics.compiled import compiled

Small = Any  # a vector or symmetric matrix, as a tuple or the start of an array

HALF_T, SCALED_INVERSE_WISHART = 0, 2  # places in structure.PRIORS
MOST_SHRINKS = 200


class Series(NamedTuple):
    """The observations. A group shares coefficients; a block is a group's rows with one gap."""

    rows: Floats  # the three columns of the design, then log survival
    blocks: Integers  # each row's block
    gaps: Integers  # each block's years since the previous row, or 0 at the start of a series
    counts: Integers  # each block's number of rows
    groups: Integers  # each block's group
    starts: Integers  # each group's first block, then the number of blocks


class Priors(NamedTuple):
    terms: int
    kind: int
    coefficient_variance: float
    largest_scale: float
    error_variance: float  # of the measurement error in ln(spawners) and ln(recruits)
    driver_error_variance: float


@compiled
def _invert(m: Small) -> tuple[Small, float]:
    """The inverse and the determinant, by LDL', which is indifferent to the units of each term."""
    first = 1 / m[0]
    l10, l20 = m[1] * first, m[2] * first
    d1, rest = m[3] - l10 * m[1], m[4] - l10 * m[2]
    second = 1 / d1
    l21 = rest * second
    d2 = m[5] - l20 * m[2] - l21 * rest
    third, corner = 1 / d2, l10 * l21 - l20
    top = first + l10 * l10 * second + corner * corner * third
    side, middle = -l10 * second - corner * l21 * third, second + l21 * l21 * third
    return (top, side, corner * third, middle, -l21 * third, third), m[0] * d1 * d2


@compiled
def _times(m: Small, v: Small) -> Small:
    return (
        m[0] * v[0] + m[1] * v[1] + m[2] * v[2],
        m[1] * v[0] + m[3] * v[1] + m[4] * v[2],
        m[2] * v[0] + m[4] * v[1] + m[5] * v[2],
    )


@compiled
def _dot(u: Small, v: Small) -> float:
    return u[0] * v[0] + u[1] * v[1] + u[2] * v[2]


@compiled
def _plus(a: Small, b: Small, c: float) -> Small:
    """The matrix a + c b."""
    top = (a[0] + c * b[0], a[1] + c * b[1], a[2] + c * b[2])
    return (top[0], top[1], top[2], a[3] + c * b[3], a[4] + c * b[4], a[5] + c * b[5])


@compiled
def _shift(u: Small, v: Small, c: float) -> Small:
    """The vector u + c v."""
    return (u[0] + c * v[0], u[1] + c * v[1], u[2] + c * v[2])


@compiled
def _draw_normal(precision: Small, pull: Small, rng: Generator) -> Small:
    """A draw from N(precision^-1 pull, precision^-1)."""
    l00 = sqrt(precision[0])
    l10, l20 = precision[1] / l00, precision[2] / l00
    l11 = sqrt(precision[3] - l10 * l10)
    l21 = (precision[4] - l10 * l20) / l11
    l22 = sqrt(precision[5] - l20 * l20 - l21 * l21)
    x2 = rng.standard_normal() / l22
    x1 = (rng.standard_normal() - l21 * x2) / l11
    x0 = (rng.standard_normal() - l10 * x1 - l20 * x2) / l00
    return _shift(_times(_invert(precision)[0], pull), (x0, x1, x2), 1.0)


@compiled
def _accumulate(rows: Floats, series: Series, moments: Floats) -> None:
    """Each block's cross products, as the coefficients of a quadratic in the correlation."""
    moments.fill(0.0)
    for t in range(len(rows)):
        block, cell = series.blocks[t], 0
        for i in range(4):
            for j in range(i, 4):
                moments[block, cell, 0] += rows[t, i] * rows[t, j]
                if series.gaps[block]:
                    mixed = rows[t, i] * rows[t - 1, j] + rows[t - 1, i] * rows[t, j]
                    moments[block, cell, 1] -= mixed
                    moments[block, cell, 2] += rows[t - 1, i] * rows[t - 1, j]
                cell += 1


@compiled
def _whiten(
    series: Series, moments: Floats, group: int, phi: float, terms: int, fits: Floats
) -> None:
    """Fit one group by generalized least squares at this phi, into its row of `fits`.

    The row is X'X (0-5), its inverse (6-11), the estimates (12-14), the residual sum of squares
    (15), ln|X'X| (16) and the log determinant of the errors' covariance over sigma^2 (17).
    """
    fit = fits[group]
    fit.fill(0.0)
    for block in range(series.starts[group], series.starts[group + 1]):
        gap = series.gaps[block]
        rho, weight = (phi**gap if gap else 0.0), 1.0
        if gap != 1:
            weight = (1 - phi * phi) / (1 - rho * rho)
            fit[17] -= series.counts[block] * log(weight)
        for cell in range(10):
            slope = moments[block, cell, 1] + rho * moments[block, cell, 2]
            fit[cell] += weight * (moments[block, cell, 0] + rho * slope)
    xx = (fit[0], fit[1], fit[2], fit[4] + (terms < 2), fit[5], fit[7] + (terms < 3))
    xy, yy = (fit[3], fit[6], fit[8]), fit[9]
    inverse, determinant = _invert(xx)
    estimates = _times(inverse, xy)
    for cell in range(6):
        fit[cell], fit[6 + cell] = xx[cell], inverse[cell]
    fit[12], fit[13], fit[14] = estimates
    fit[15], fit[16] = yy - _dot(xy, estimates), log(determinant)


@compiled
def _marginal(
    fits: Floats, group: int, variance: float, spread: Small
) -> tuple[Small, float, Small]:
    """The precision, the covariance's determinant and the value of a group's estimates."""
    f, g = fits, group
    inverse = (f[g, 6], f[g, 7], f[g, 8], f[g, 9], f[g, 10], f[g, 11])
    precision, determinant = _invert(_plus(spread, inverse, variance))
    return precision, determinant, (f[g, 12], f[g, 13], f[g, 14])


@compiled
def _spread_density(
    point: Floats, fits: Floats, variances: Floats, priors: Priors
) -> tuple[float, Small, Small, Small]:
    """The log posterior of the covariance among regions; it; and the mean's precision and pull.

    `point` holds three log SDs, the atanh of three partial correlations and, for the scaled
    inverse Wishart, three of ln(xi sqrt(precision)), which are nearly independent of the rest.
    """
    k = priors.terms
    s0, s1, s2 = exp(point[0]), exp(point[1]), exp(point[2])
    r01, r02, partial = tanh(point[3]), tanh(point[4]), tanh(point[5])
    free = (1 - r01 * r01) * (1 - r02 * r02)
    r12 = r01 * r02 + partial * sqrt(free)
    spread = (s0 * s0, s0 * s1 * r01, s0 * s2 * r02, s1 * s1, s1 * s2 * r12, s2 * s2)
    inverse = _invert(spread)[0]
    log_sds, log_correlation = point[0] + point[1] + point[2], log(free * (1 - partial * partial))
    jacobian = (k + 1) * log_sds + log_correlation + (0.5 * log(free) if k == 3 else 0.0)
    density = jacobian - (k + 1) * (2 * log_sds + log_correlation)

    m0 = m1 = m2 = 1 / priors.coefficient_variance
    for term in range(k):
        diagonal = (inverse[0], inverse[3], inverse[5])[term]
        if priors.kind == HALF_T:
            density -= (k + 2) / 2 * log(2 * diagonal + 1)
        elif priors.kind == SCALED_INVERSE_WISHART:
            squared = exp(2 * point[6 + term]) / diagonal  # xi^2
            # xi^(k + 1) from the Wishart; the Jacobian's xi cancels the mean's 1 / xi.
            density += (k + 1) / 2 * log(squared) - squared * diagonal / 2
            density -= inf if squared > priors.largest_scale**2 else 0.0
            scaled = 1 / (priors.coefficient_variance * squared)
            m0, m1, m2 = (
                (scaled, m1, m2)
                if term == 0
                else (m0, scaled, m2)
                if term == 1
                else (m0, m1, scaled)
            )
        else:
            density -= diagonal / 2

    total, pull = (m0, 0.0, 0.0, m1, 0.0, m2), (0.0, 0.0, 0.0)
    for group in range(len(fits)):
        precision, determinant, estimates = _marginal(fits, group, variances[group], spread)
        weighted = _times(precision, estimates)
        density -= (log(determinant) + _dot(estimates, weighted)) / 2
        total, pull = _plus(total, precision, 1.0), _shift(pull, weighted, 1.0)
    covariance, determinant = _invert(total)
    density += (_dot(pull, _times(covariance, pull)) - log(determinant)) / 2
    return density, spread, total, pull


@compiled
def _draw_spread(
    point: Floats, moving: Integers, fits: Floats, variances: Floats, priors: Priors, rng: Generator
) -> tuple[Small, Small]:
    """Move each free coordinate of `point`, and return the covariance and a draw of the mean."""
    state = _spread_density(point, fits, variances, priors)
    for i in moving:
        level, start, width = state[0] - rng.standard_exponential(), point[i], 8.0 if i < 3 else 4.0
        low = start - width * rng.random()
        high = low + width
        for _ in range(MOST_SHRINKS):
            point[i] = low + (high - low) * rng.random()
            state = _spread_density(point, fits, variances, priors)
            if state[0] >= level:
                break
            low, high = (point[i], high) if point[i] < start else (low, point[i])
    return state[1], _draw_normal(state[2], state[3], rng)


@compiled
def _phi_density(fits: Floats, group: int, variance: float, spread: Small, mean: Small) -> float:
    precision, determinant, estimates = _marginal(fits, group, variance, spread)
    away = _shift(estimates, mean, -1.0)
    own = fits[group, 15] / variance + fits[group, 16] + fits[group, 17]
    return -(own + log(determinant) + _dot(away, _times(precision, away))) / 2


@compiled
def _draw_sigma(sigma: float, n: float, squares: float, priors: Priors, rng: Generator) -> float:
    """Slice-sample ln(sigma). Error in recruits adds to the residual variance."""
    start = point = log(sigma)
    level, low = 0.0, start - 3 * rng.random()
    high = min(low + 3, log(priors.largest_scale))
    for attempt in range(MOST_SHRINKS):
        variance = exp(2 * point) + priors.error_variance
        density = point - (n * log(variance) + squares / variance) / 2
        if attempt == 0:
            level = density - rng.standard_exponential()
        elif density >= level:
            break
        else:
            low, high = (point, high) if point < start else (low, point)
        point = low + (high - low) * rng.random()
    return exp(point)


@compiled
def _draw_true_values(
    rows: Floats, series: Series, slopes: Floats, variances: Floats, priors: Priors, rng: Generator
) -> None:
    """A Metropolis step on each year's true spawners and driver, proposed about the observed."""
    spawner_sd, driver_sd = sqrt(priors.error_variance), sqrt(priors.driver_error_variance)
    for t in range(len(rows)):
        g, error = series.groups[series.blocks[t]], spawner_sd * rng.standard_normal()
        spawners, survival = series.rows[t, 1] * exp(error), series.rows[t, 3] - error
        driver = series.rows[t, 2] * exp(driver_sd * rng.standard_normal())
        old = rows[t, 3] - slopes[g, 0] - slopes[g, 1] * rows[t, 1] - slopes[g, 2] * rows[t, 2]
        new = survival - slopes[g, 0] - slopes[g, 1] * spawners - slopes[g, 2] * driver
        if (new * new - old * old) / (2 * variances[g]) < rng.standard_exponential():
            rows[t, 1], rows[t, 2], rows[t, 3] = spawners, driver, survival


@compiled
def run_chain(
    series: Series,
    priors: Priors,
    point: Floats,
    moving: Integers,
    sigma: Floats,
    phi: Floats,
    warmup: int,
    kept: tuple[Floats, Floats, Floats, Floats, Floats],
    rng: Generator,
) -> None:
    """Run from `point`, `sigma` and `phi`, and fill `kept`, whose arrays have a row per draw.

    They hold the coefficients, sigma, phi, the mean and covariance, and the deviance. `sigma` and
    `phi` have one value, or one per group; `phi` is empty for independent errors. `moving` lists
    the free coordinates of `point`, and is empty unless the model is hierarchical.
    """
    groups, terms, vague = len(series.starts) - 1, priors.terms, priors.coefficient_variance
    rows, moments = series.rows.copy(), np.empty((len(series.gaps), 10, 3))
    fits, coefficients = np.empty((groups, 18)), np.empty((groups, 3))
    variances = np.empty(groups)
    spread, mean = (vague, 0.0, 0.0, vague, 0.0, vague), (0.0, 0.0, 0.0)
    for draw in range(-warmup, len(kept[0])):
        if draw == -warmup or priors.error_variance > 0:
            _accumulate(rows, series, moments)
            for g in range(groups):
                _whiten(series, moments, g, phi[g % len(phi)] if len(phi) else 0.0, terms, fits)
                variances[g] = sigma[g % len(sigma)] ** 2 + priors.error_variance
        if len(moving):
            spread, mean = _draw_spread(point, moving, fits, variances, priors, rng)

        # Stepping by len(phi) visits every group if phi is shared, and one if it is regional.
        for i in range(len(phi)):
            level, start, low, high = -rng.standard_exponential(), phi[i], -1.0, 1.0
            for g in range(i, groups, len(phi)):
                level += _phi_density(fits, g, variances[g], spread, mean)
            for _ in range(MOST_SHRINKS):
                phi[i], density = low + (high - low) * rng.random(), 0.0
                for g in range(i, groups, len(phi)):
                    _whiten(series, moments, g, phi[i], terms, fits)
                    density += _phi_density(fits, g, variances[g], spread, mean)
                if density >= level:
                    break
                low, high = (phi[i], high) if phi[i] < start else (low, phi[i])

        precision, deviance = _invert(spread)[0], 0.0
        for i in range(len(sigma)):
            n, squares = 0.0, 0.0
            for g in range(i, groups, len(sigma)):
                xx = (fits[g, 0], fits[g, 1], fits[g, 2], fits[g, 3], fits[g, 4], fits[g, 5])
                away = _shift((fits[g, 12], fits[g, 13], fits[g, 14]), mean, -1.0)
                pull = _shift((0.0, 0.0, 0.0), _times(xx, away), 1 / variances[g])
                own = _draw_normal(_plus(precision, xx, 1 / variances[g]), pull, rng)
                coefficients[g, 0], coefficients[g, 1], coefficients[g, 2] = _shift(mean, own, 1.0)
                miss = _shift(own, away, -1.0)
                miss = (miss[0], miss[1] * (terms > 1), miss[2] * (terms > 2))
                squares += fits[g, 15] + _dot(miss, _times(xx, miss))
                deviance += fits[g, 17]
                for block in range(series.starts[g], series.starts[g + 1]):
                    n += series.counts[block]
            sigma[i] = _draw_sigma(sigma[i], n, squares, priors, rng)
            variance = sigma[i] ** 2 + priors.error_variance
            deviance += n * log(2 * pi * variance) + squares / variance
            for g in range(i, groups, len(sigma)):
                variances[g] = variance
        if priors.error_variance > 0:
            _draw_true_values(rows, series, coefficients, variances, priors, rng)

        if draw >= 0:
            for g in range(groups):
                for term in range(terms):
                    kept[0][draw, g * terms + term] = coefficients[g, term]
            for i in range(len(sigma)):
                kept[1][draw, i] = sigma[i]
            for i in range(len(phi)):
                kept[2][draw, i] = phi[i]
            for i in range(9):
                kept[3][draw, i] = mean[i] if i < 3 else spread[i - 3]
            kept[4][draw, 0] = deviance
