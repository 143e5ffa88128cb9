"""Predictions, and filtered and smoothed states, of the system in `filter`.

A row of `weights` (time, 2 + m) names a combination of the two states u and the m coefficients d.
Each result is (2, time): the mean, and the variance in the system's own scale. One-step errors and
filtered values are NaN until the data so far identify d.
"""

import numpy as np

from yearclass.arrays import Floats
from yearclass.numerics.compiled import compiled
from yearclass.numerics.kalman.filter import System, run_filter, workspace

# A coefficient is identified once this share of its column's information is its own.
IDENTIFIED = 1e-11


class States:
    def __init__(self, system: System, loading: Floats, columns: Floats) -> None:
        times, width = columns.shape
        self._system, self._loading = system, loading
        self._trace, self._means, _ = workspace(columns)
        run_filter(system, loading, columns, self._trace, self._means)
        self._precision, self.errors = np.empty(times), np.empty((2, times))
        self._reduced = np.zeros((times + 1, width, width))
        _regress(columns, self._trace, self._means, self._precision, self._reduced, self.errors)

    def filtered(self, weights: Floats) -> Floats:
        return self._combine(weights, smoothed=False)

    def smoothed(self, weights: Floats) -> Floats:
        return self._combine(weights, smoothed=True)

    def _combine(self, weights: Floats, smoothed: bool) -> Floats:
        found = np.empty_like(self.errors)
        run = self._trace, self._means, self._precision, self._reduced
        _run_backward(self._system, self._loading, *run, weights, smoothed, found)
        return found


@compiled
def _regress(
    columns: Floats,
    trace: Floats,
    means: Floats,
    precision: Floats,
    reduced: Floats,
    errors: Floats,
) -> None:
    """Fill `reduced[t]` with the eliminated normal equations for d from the times before t."""
    times, width = columns.shape
    normal, effects = np.zeros((width, width)), np.zeros(width)
    for t in range(times):
        seen = not np.isnan(columns[t, width - 1])
        precision[t] = 1 / trace[t, 3] if seen else 0.0
        for i in range(width):
            effects[i] = means[t, 2, i]
            for j in range(i, width):
                normal[i, j] += precision[t] * means[t, 2, i] * means[t, 2, j]
                reduced[t + 1, i, j] = normal[i, j]
        error, variance = _integrate(reduced, t, effects, trace[t, 3])
        errors[0, t], errors[1, t] = (error, variance) if seen else (np.nan, np.nan)
        for k in range(width - 1):
            pivot = reduced[t + 1, k, k]
            if t + 1 < times and not pivot > IDENTIFIED * normal[k, k]:
                reduced[t + 1, k, k] = 0.0
            for i in range(k + 1, width):
                for j in range(i, width):
                    reduced[t + 1, i, j] -= reduced[t + 1, k, i] * reduced[t + 1, k, j] / pivot


@compiled
def _integrate(reduced: Floats, t: int, effects: Floats, variance: float) -> tuple[float, float]:
    """Integrate d out of a quantity that was found for each column, with this variance given d."""
    width = len(effects)
    for k in range(width - 1):
        if not reduced[t, k, k] > 0:
            return np.nan, np.nan
        share = effects[k] / reduced[t, k, k]
        variance += share * effects[k]
        for j in range(k + 1, width):
            effects[j] -= share * reduced[t, k, j]
    return effects[width - 1], variance if variance > 0 else 0.0


@compiled
def _run_backward(
    system: System,
    loading: Floats,
    trace: Floats,
    means: Floats,
    precision: Floats,
    reduced: Floats,
    weights: Floats,
    smoothed: bool,
    found: Floats,
) -> None:
    """The smoother's r for each column, and its N (Durbin and Koopman 2001, section 4.3).

    A filtered value is the smoothed value of a series that ends there, so it forgets r and N.
    """
    t11, t12, t22 = (system[1], system[2], system[3]) if smoothed else (0.0, 0.0, 0.0)
    times, width = len(precision), means.shape[2]
    scores, effects = np.zeros((2, width)), np.zeros(width)
    n11 = n12 = n22 = 0.0
    for t in range(times - 1, -1, -1):
        z, f, p11, p12, p22 = loading[t], precision[t], trace[t, 0], trace[t, 1], trace[t, 2]
        g1, g2 = f * (p11 + z * p12), f * (p12 + z * p22)
        k1, k2 = t11 * g1 + t12 * g2, t22 * g2
        l11, l12, l21, l22 = t11 - k1, t12 - k1 * z, -k2, t22 - k2 * z
        a1, a2 = n11 * l11 + n12 * l21, n12 * l11 + n22 * l21
        b1, b2 = n11 * l12 + n12 * l22, n12 * l12 + n22 * l22
        n11, n12 = f + l11 * a1 + l21 * a2, f * z + l11 * b1 + l21 * b2
        n22 = f * z * z + l12 * b1 + l22 * b2
        w1, w2 = weights[t, 0], weights[t, 1]
        c1, c2 = p11 * w1 + p12 * w2, p12 * w1 + p22 * w2
        for j in range(width):
            r1, r2, news = scores[0, j], scores[1, j], f * means[t, 2, j]
            r1, r2 = news + l11 * r1 + l21 * r2, z * news + l12 * r1 + l22 * r2
            scores[0, j], scores[1, j] = r1, r2
            effects[j] = w1 * means[t, 0, j] + w2 * means[t, 1, j] + c1 * r1 + c2 * r2
            effects[j] -= weights[t, 2 + j] if j < width - 1 else 0.0
        given_d = w1 * c1 + w2 * c2 - (n11 * c1 * c1 + 2 * n12 * c1 * c2 + n22 * c2 * c2)
        known = times if smoothed else t + 1
        found[0, t], found[1, t] = _integrate(reduced, known, effects, given_d)
