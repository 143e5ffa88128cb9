"""One chain of a partially collapsed Gibbs sampler, for every model, prior and number of drivers.

Each sweep draws, in this order:

1. the covariance among regions, their mean and each phi, with the regional coefficients
   integrated out;
2. the regional coefficients;
3. each sigma and, under measurement error, the true spawners and drivers.

Integrating out removes the funnels that stall plain Gibbs sampling, where the spread among
regions nears 0 or phi nears 1. Scalars are slice-sampled by shrinkage (Neal 2003), which needs no
tuning. The data enter through cross products, so a sweep costs the same however long the series.

A group's `products` are those of its k whitened columns and of log survival less the mean's fit,
over sigma^2. With the coefficients' prior precision added, one LDL' factoring gives both the
marginal likelihood and the coefficients' posterior. Only lower triangles are used, and the group
is the last axis, so that the innermost loops are long ones.
"""

from math import exp, inf, log, pi, sqrt
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from yearclass.arrays import Floats, Integers
from yearclass.numerics.compiled import compiled

HALF_T, SCALED_INVERSE_WISHART = 0, 2  # places in structure.PRIORS
MOST_SHRINKS = 200


class Series(NamedTuple):
    """The observations. A group shares coefficients; a block is a group's rows with one gap."""

    rows: Floats  # the columns of the design, then log survival
    blocks: Integers  # each row's block
    gaps: Integers  # each block's years since the previous row, or 0 at the start of a series
    counts: Integers  # each block's number of rows
    groups: Integers  # each block's group
    starts: Integers  # each group's first block, then the number of blocks


class Priors(NamedTuple):
    kind: int
    coefficient_variance: float
    largest_scale: float
    error_variance: float  # of the measurement error in ln(spawners) and ln(recruits)


@compiled
def _accumulate(rows: Floats, series: Series, moments: Floats) -> None:
    """Each block's cross products, as the coefficients of a quadratic in the correlation."""
    moments.fill(0.0)
    for t in range(len(rows)):
        block = series.blocks[t]
        for i in range(rows.shape[1]):
            for j in range(i + 1):
                moments[block, i, j, 0] += rows[t, i] * rows[t, j]
                if series.gaps[block]:
                    mixed = rows[t, i] * rows[t - 1, j] + rows[t - 1, i] * rows[t, j]
                    moments[block, i, j, 1] -= mixed
                    moments[block, i, j, 2] += rows[t - 1, i] * rows[t - 1, j]


@compiled
def _whiten(
    series: Series,
    moments: Floats,
    phi: Floats,
    variances: Floats,
    mean: Floats,
    wanted: Floats,
    products: Floats,
    log_dets: Floats,
) -> None:
    """The wanted groups' products, and the log determinants of their errors' covariance / sigma^2.

    `phi` and `wanted` have one value, or one a group.
    """
    k = len(mean)
    for g in range(len(variances)):
        own = min(g, len(phi) - 1)
        if not wanted[own]:
            continue
        determinant = 0.0
        for block in range(series.starts[g], series.starts[g + 1]):
            gap, first = series.gaps[block], block == series.starts[g]
            rho, weight = (phi[own] ** gap if gap else 0.0), 1.0
            if gap != 1:
                weight = (1 - phi[own] ** 2) / (1 - rho * rho)
                determinant -= series.counts[block] * log(weight)
            weight /= variances[g]
            for i in range(k + 1):
                for j in range(i + 1):
                    slope = moments[block, i, j, 1] + rho * moments[block, i, j, 2]
                    part = weight * (moments[block, i, j, 0] + rho * slope)
                    products[i, j, g] = part if first else products[i, j, g] + part
        log_dets[g] = determinant
        for i in range(k):
            before = after = products[k, i, g]
            for j in range(k):
                after -= products[max(i, j), min(i, j), g] * mean[j]
            products[k, i, g] = after
            products[k, k, g] -= mean[i] * (before + after)


@compiled
def _factor(products: Floats, precision: Floats, factors: Floats, fits: Floats) -> None:
    """LDL' of products + precision: L D below the diagonal, and 1 / D on it but for the last.

    `fits` gets the part of each group's -2 ln likelihood that is in those factors.
    """
    k, groups = len(precision) - 1, len(fits)
    fits.fill(1.0)
    for i in range(k + 1):
        for j in range(i + 1):
            prior = precision[i, j]
            for g in range(groups):
                factors[i, j, g] = products[i, j, g] + prior
            for m in range(j):
                for g in range(groups):
                    factors[i, j, g] -= factors[i, m, g] * factors[j, m, g] * factors[m, m, g]
        if i < k:
            for g in range(groups):
                fits[g] *= factors[i, i, g]
                factors[i, i, g] = 1 / factors[i, i, g]
    for g in range(groups):
        fits[g] = log(fits[g]) + factors[k, k, g]


@compiled
def _draw_normals(factors: Floats, draws: Floats, rng: Generator) -> None:
    """For each group, a draw from the normal whose precision and pull were factored."""
    k = len(draws)
    for i in range(k - 1, -1, -1):
        for g in range(draws.shape[1]):
            pull = factors[k, i, g]
            for j in range(i + 1, k):
                pull -= factors[j, i, g] * draws[j, g]
            draws[i, g] = pull * factors[i, i, g] + sqrt(factors[i, i, g]) * rng.standard_normal()


@compiled
def _spread_prior(
    point: Floats, mean: Floats, priors: Priors, root: Floats, precision: Floats, vague: Floats
) -> tuple[float, float]:
    """The log prior of `point` and the mean, and the log determinant of the covariance.

    `point` has log SDs on its diagonal, and canonical partial correlations below (Lewandowski,
    Kurowicka and Joe 2009). For the scaled inverse Wishart its last column has ln(xi
    sqrt(precision)), which is nearly independent of the rest. `root` gets the covariance's
    Cholesky factor and its inverse, and `vague` the mean's prior precision.
    """
    k, log_sds, correlation, jacobian = len(mean), 0.0, 1.0, 1.0
    for i in range(k):
        log_sds += point[i, i]
        left = exp(point[i, i])
        for j in range(i):
            root[0, i, j] = left * point[i, j]
            free = sqrt(1 - point[i, j] ** 2)
            left, correlation = left * free, correlation * free
            jacobian *= free ** (k - 2 - j)
        root[0, i, i], root[1, i, i] = left, 1 / left
        for j in range(i):
            total = 0.0
            for m in range(j, i):
                total -= root[0, i, m] * root[1, m, j]
            root[1, i, j] = total * root[1, i, i]
    log_det = 2 * (log_sds + log(correlation))
    density = log(jacobian) + (k + 1) * (log_sds - log_det)
    for i in range(k):
        for j in range(i + 1):
            total = 0.0
            for m in range(i, k):
                total += root[1, m, i] * root[1, m, j]
            precision[i, j] = precision[j, i] = total
        vague[i] = 1 / priors.coefficient_variance
        if priors.kind == HALF_T:
            density -= (k + 2) / 2 * log(2 * precision[i, i] + 1)
        elif priors.kind == SCALED_INVERSE_WISHART:
            squared = exp(2 * point[i, k]) / precision[i, i]  # xi^2
            vague[i] /= squared
            # xi^(k + 1) from the Wishart; the Jacobian's xi cancels the mean's 1 / xi.
            density += ((k + 1) * log(squared) - squared * precision[i, i]) / 2
            density -= inf if squared > priors.largest_scale**2 else vague[i] * mean[i] ** 2 / 2
        else:
            density -= precision[i, i] / 2
    return density, log_det


@compiled
def _draw_hierarchy(
    point: Floats,
    mean: Floats,
    priors: Priors,
    products: Floats,
    root: Floats,
    precision: Floats,
    factors: Floats,
    fits: Floats,
    rng: Generator,
) -> None:
    """Move each coordinate of `point`, and then the mean."""
    k, vague, density = len(mean), np.empty(len(mean)), -inf
    for i in range(k):
        for j in range(k + (priors.kind == SCALED_INVERSE_WISHART)):
            if i < j < k:
                continue
            start, level, low, high = point[i, j], -rng.standard_exponential(), -1.0, 1.0
            if j >= i:
                width = 8.0 if j == i else 4.0
                low = start - width * rng.random()
                high = low + width
            # The first coordinate begins by finding the density where it stands.
            for attempt in range(0 if i + j else -1, MOST_SHRINKS):
                if attempt == 0:
                    level += density
                if attempt >= 0:
                    point[i, j] = low + (high - low) * rng.random()
                density, log_det = _spread_prior(point, mean, priors, root, precision, vague)
                _factor(products, precision, factors, fits)
                density -= (fits.sum() + len(fits) * log_det) / 2
                if attempt >= 0:
                    if density >= level:
                        break
                    low, high = (point[i, j], high) if point[i, j] < start else (low, point[i, j])
    _draw_mean(mean, vague, products, precision, factors, rng)


@compiled
def _draw_mean(
    mean: Floats,
    vague: Floats,
    products: Floats,
    precision: Floats,
    factors: Floats,
    rng: Generator,
) -> None:
    """A group gives the mean a precision of P (P + H)^-1 H, in which nothing cancels."""
    k, groups = len(mean), products.shape[2]
    solved = np.empty((2 * k, k, groups))  # L^-1 times each column of P, then of H
    for column in range(2 * k):
        for i in range(k):
            high, low = max(i, column - k), min(i, column - k)
            for g in range(groups):
                solved[column, i, g] = (
                    precision[i, column] if column < k else products[high, low, g]
                )
            for m in range(i):
                for g in range(groups):
                    step = factors[i, m, g] * factors[m, m, g]
                    solved[column, i, g] -= step * solved[column, m, g]
    total = np.zeros((k + 1, k + 1, 1))
    for j in range(k):
        total[j, j, 0], total[k, j, 0] = vague[j], -vague[j] * mean[j]
        for i in range(j, k + 1):
            summed = 0.0
            for m in range(k):
                for g in range(groups):
                    other = factors[k, m, g] if i == k else solved[k + i, m, g]
                    summed += solved[j, m, g] * factors[m, m, g] * other
            total[i, j, 0] += summed
    move = np.empty((k, 1))
    _factor(total, np.zeros((k + 1, k + 1)), total, np.empty(1))
    _draw_normals(total, move, rng)
    for i in range(k):
        mean[i] += move[i, 0]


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
    rows: Floats, series: Series, slopes: Floats, variances: Floats, sds: Floats, rng: Generator
) -> None:
    """A Metropolis step on each year's true spawners and drivers, proposed about the observed."""
    k = len(sds)
    proposed = np.empty(k + 1)
    for t in range(len(rows)):
        g = series.groups[series.blocks[t]]
        old = new = 0.0
        for i in range(k):
            error = sds[i] * rng.standard_normal() if sds[i] else 0.0
            proposed[i] = series.rows[t, i] * exp(error)
            if i == 1:
                proposed[k] = series.rows[t, k] - error
            old, new = old + slopes[i, g] * rows[t, i], new + slopes[i, g] * proposed[i]
        loss = (proposed[k] - new) ** 2 - (rows[t, k] - old) ** 2
        if loss / (2 * variances[g]) < rng.standard_exponential():
            for i in range(k + 1):
                rows[t, i] = proposed[i]


@compiled
def run_chain(
    series: Series,
    priors: Priors,
    error_sds: Floats,
    point: Floats,
    sigma: Floats,
    phi: Floats,
    warmup: int,
    kept: tuple[Floats, Floats, Floats, Floats, Floats, Floats],
    rng: Generator,
) -> None:
    """Run from `point`, `sigma` and `phi`, and fill `kept`, whose arrays have a row per draw.

    They hold the coefficients, sigma, phi, the mean, the covariance's Cholesky factor and the
    deviance. `sigma` and `phi` have one value, or one per group. `phi` is empty for independent
    errors, and `point` unless the model is hierarchical. `error_sds` is the measurement error of
    the logarithm of each column of the design.
    """
    groups, k, serial = len(series.starts) - 1, len(error_sds), len(phi)
    phi = phi if serial else np.zeros(1)
    rows, moments = series.rows.copy(), np.empty((len(series.gaps), k + 1, k + 1, 3))
    products, factors = np.empty((k + 1, k + 1, groups)), np.empty((k + 1, k + 1, groups))
    fits, log_dets, variances = np.empty(groups), np.empty(groups), np.empty(groups)
    mean, root, precision = np.zeros(k), np.zeros((2, k, k)), np.zeros((k + 1, k + 1))
    slopes, every, unsettled = np.empty((k, groups)), np.empty(len(phi)), np.empty(len(phi))
    slices = np.empty((len(phi), 4))  # for each phi: its start, its bounds and its level
    every.fill(1.0)
    for i in range(k):
        precision[i, i] = 1 / priors.coefficient_variance
    for g in range(groups):
        variances[g] = sigma[g % len(sigma)] ** 2 + priors.error_variance
    for draw in range(-warmup, len(kept[0])):
        if draw == -warmup or priors.error_variance > 0:
            _accumulate(rows, series, moments)
        if len(point):
            _whiten(series, moments, phi, variances, mean, every, products, log_dets)
            _draw_hierarchy(point, mean, priors, products, root, precision, factors, fits, rng)

        # Every phi is tried at once. The first pass finds the density where each stands.
        unsettled.fill(1.0)
        for attempt in range(MOST_SHRINKS):
            _whiten(series, moments, phi, variances, mean, unsettled, products, log_dets)
            _factor(products, precision, factors, fits)
            for i in range(serial):
                density = 0.0
                # Stepping by `serial` visits every group if phi is shared, and one if it is not.
                for g in range(i, groups, serial):
                    density -= (fits[g] + log_dets[g]) / 2
                if attempt == 0:
                    slices[i, 0], slices[i, 1], slices[i, 2] = phi[i], -1.0, 1.0
                    slices[i, 3] = density - rng.standard_exponential()
                elif not unsettled[i] or density >= slices[i, 3]:
                    unsettled[i] = 0.0
                    continue
                else:
                    slices[i, 1 if phi[i] < slices[i, 0] else 2] = phi[i]
                phi[i] = slices[i, 1] + (slices[i, 2] - slices[i, 1]) * rng.random()
            if not (serial and unsettled.sum()):
                break

        _draw_normals(factors, slopes, rng)
        deviance = log_dets.sum()
        for s in range(len(sigma)):
            n, squares = 0.0, 0.0
            for g in range(s, groups, len(sigma)):
                own = products[k, k, g]
                for i in range(k):
                    row = products[i, i, g] * slopes[i, g] - 2 * products[k, i, g]
                    for j in range(i):
                        row += 2 * products[i, j, g] * slopes[j, g]
                    own += row * slopes[i, g]
                squares += own * variances[g]
                for block in range(series.starts[g], series.starts[g + 1]):
                    n += series.counts[block]
            sigma[s] = _draw_sigma(sigma[s], n, squares, priors, rng)
            variance = sigma[s] ** 2 + priors.error_variance
            deviance += n * log(2 * pi * variance) + squares / variance
            for g in range(s, groups, len(sigma)):
                variances[g] = variance
                for i in range(k):
                    slopes[i, g] += mean[i]
        if priors.error_variance > 0:
            _draw_true_values(rows, series, slopes, variances, error_sds, rng)

        if draw >= 0:
            for i in range(k):
                kept[3][draw, i] = mean[i]
                for g in range(groups):
                    kept[0][draw, g * k + i] = slopes[i, g]
                for j in range(k):
                    kept[4][draw, i * k + j] = root[0, i, j]
            for i in range(len(sigma)):
                kept[1][draw, i] = sigma[i]
            for i in range(serial):
                kept[2][draw, i] = phi[i]
            kept[5][draw, 0] = deviance
