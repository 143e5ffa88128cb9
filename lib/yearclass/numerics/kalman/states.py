"""Predictions, and filtered and smoothed states, of the system in `filter`."""

from dataclasses import dataclass

import numpy as np

from yearclass.numerics.compiled import compiled
from yearclass.numerics.kalman.filter import VARIANCE, Floats, System, run_filter, workspace

# The rows of x seen so far identify d once their scaled determinant passes this.
IDENTIFIED = 1e-11


@dataclass(frozen=True)
class Moments:
    """The mean (time, 2 + m) and covariance (time, 2 + m, 2 + m) of u and d together."""

    mean: Floats
    covariance: Floats

    def of(self, weights: Floats) -> tuple[Floats, Floats]:
        """The mean and variance at each time of a combination, given as (time, 2 + m)."""
        variance = np.einsum("ti,tij,tj->t", weights, self.covariance, weights)
        return (weights * self.mean).sum(axis=1), np.maximum(variance, 0)


@dataclass(frozen=True)
class States:
    """Filtered states and one-step errors are NaN until the data so far identify d."""

    filtered: Moments
    smoothed: Moments
    errors: Floats
    error_variances: Floats


def estimate_states(system: System, loading: Floats, columns: Floats) -> States:
    """Variances are in the system's own scale."""
    trace, means, _ = workspace(columns)
    run_filter(system, loading, columns, trace, means)
    innovations, seen = means[:-1, 2], ~np.isnan(columns[:, -1])
    precision = np.divide(1, trace[:, VARIANCE], out=np.zeros(len(seen)), where=seen)
    coefficients, covariance = _running_regression(innovations, precision)

    before = innovations[1:, :-1]
    errors, variances = np.full((2, len(seen)), np.nan)
    errors[1:] = innovations[1:, -1] - (before * coefficients[:-1]).sum(axis=1)
    variances[1:] = trace[1:, VARIANCE] + np.einsum("ti,tij,tj->t", before, covariance[:-1], before)
    errors[~seen] = variances[~seen] = np.nan

    predicted = trace[:, [[0, 1], [1, 2]]]
    across = predicted[:, 0] + loading[:, None] * predicted[:, 1]
    gain = across * precision[:, None]
    filtered = _joint(
        means[:-1, :2] + gain[:, :, None] * innovations[:, None],
        predicted - gain[:, :, None] * across[:, None],
        coefficients,
        covariance,
    )
    scores, information = np.zeros_like(means[:-1, :2]), np.zeros_like(predicted)
    _run_backward(system, loading, innovations.copy(), precision, gain, scores, information)
    smoothed = _joint(
        means[:-1, :2] + predicted @ scores,
        predicted - predicted @ information @ predicted,
        coefficients[-1:],
        covariance[-1:],
    )
    return States(filtered, smoothed, errors, variances)


def last_error(system: System, loading: Floats, columns: Floats) -> tuple[float, float]:
    """The last of `States.errors` and its variance, without the cost of the rest."""
    trace, means, _ = workspace(columns)
    run_filter(system, loading, columns, trace, means)
    past, last = means[:-2, 2], means[-2, 2]
    normal = past.T @ (past / trace[:-1, VARIANCE, None])
    weights = np.linalg.solve(normal[:-1, :-1], last[:-1])
    return last[-1] - weights @ normal[:-1, -1], trace[-1, VARIANCE] + weights @ last[:-1]


def _running_regression(innovations: Floats, precision: Floats) -> tuple[Floats, Floats]:
    """The estimate of d, and its covariance, from the data up to each time."""
    normal = np.cumsum(innovations[:, :, None] * (innovations * precision[:, None])[:, None], 0)
    gram = normal[:, :-1, :-1]
    known = np.linalg.det(gram) > IDENTIFIED * np.einsum("tii->ti", gram).prod(axis=1)
    known[-1] = True
    covariance = np.full_like(gram, np.nan)
    covariance[known] = np.linalg.inv(gram[known])
    return (covariance @ normal[:, :-1, -1:])[:, :, 0], covariance


def _joint(states: Floats, given_d: Floats, coefficients: Floats, covariance: Floats) -> Moments:
    """Integrate d out of states that were found for each column."""
    times, _, width = states.shape
    slopes = np.zeros((times, width + 1, width - 1))
    slopes[:, :2], slopes[:, 2:] = -states[:, :, :-1], np.eye(width - 1)
    mean = (slopes @ coefficients[:, :, None])[:, :, 0]
    mean[:, :2] += states[:, :, -1]
    joint = slopes @ covariance @ slopes.swapaxes(1, 2)
    joint[:, :2, :2] += given_d
    return Moments(mean, joint)


@compiled
def _run_backward(
    system: System,
    loading: Floats,
    innovations: Floats,
    precision: Floats,
    gain: Floats,
    scores: Floats,
    information: Floats,
) -> None:
    """Fill the smoother's r for each column, and its N (Durbin and Koopman 2001, section 4.3)."""
    t11, t12, t22 = system[1], system[2], system[3]
    times, width = innovations.shape
    n11 = n12 = n22 = 0.0
    for t in range(times - 1, -1, -1):
        z, f = loading[t], precision[t]
        k1, k2 = t11 * gain[t, 0] + t12 * gain[t, 1], t22 * gain[t, 1]
        l11, l12, l21, l22 = t11 - k1, t12 - k1 * z, -k2, t22 - k2 * z
        for j in range(width):
            r1 = scores[t + 1, 0, j] if t + 1 < times else 0.0
            r2 = scores[t + 1, 1, j] if t + 1 < times else 0.0
            scores[t, 0, j] = f * innovations[t, j] + l11 * r1 + l21 * r2
            scores[t, 1, j] = f * z * innovations[t, j] + l12 * r1 + l22 * r2
        a1, a2 = n11 * l11 + n12 * l21, n12 * l11 + n22 * l21
        b1, b2 = n11 * l12 + n12 * l22, n12 * l12 + n22 * l22
        n11, n12 = f + l11 * a1 + l21 * a2, f * z + l11 * b1 + l21 * b2
        n22 = f * z * z + l12 * b1 + l22 * b2
        information[t, 0, 0], information[t, 1, 1] = n11, n22
        information[t, 0, 1] = information[t, 1, 0] = n12
