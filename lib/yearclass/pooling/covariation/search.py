"""Climbing the joint likelihood from one start, with its analytic gradient."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import Bounds as Box
from scipy.optimize import minimize

from yearclass.arrays import Floats
from yearclass.numerics.bfgs import descend
from yearclass.numerics.kalman.panel import Panel
from yearclass.pooling.covariation.structures import FREE, Bounds, Structure

# About the least gain in log likelihood for which a climb takes another step.
ROUGH, EXACT = 5e-6, 1e-12
MOST_STEPS = 3000
SINGULAR = 1e10
CHI_SQUARED_95 = 3.841459
# Below this prediction variance, a climb has run up a spike where the likelihood has no maximum.
SPIKE = 1e-6


@dataclass(frozen=True)
class Summit:
    loglik: float
    point: Floats  # the structure's values, and then each stock's observation deviation
    converged: bool


@dataclass(frozen=True)
class Surface:
    panel: Panel
    structure: Structure

    def variances(self, point: Floats) -> tuple[Floats, Floats]:
        """W and the observation variances."""
        size = self.panel.size
        return self.structure.covariance(point[:-size])[0], point[-size:] ** 2

    def descent(self, point: Floats) -> tuple[float, Floats]:
        """Minus the log likelihood, and its gradient."""
        size = self.panel.size
        steps, chain = self.structure.covariance(point[:-size])
        score = self.panel.score(steps, point[-size:] ** 2)
        if score is None:
            return SINGULAR, np.zeros(len(point))
        return -score.loglik, -np.concatenate([chain(score.steps), 2 * point[-size:] * score.noise])

    def climb(self, start: Floats, tolerance: float, bounds: Bounds | None = None) -> Summit:
        """The log likelihood is -inf if the climb ends on a spike."""
        low, high = np.transpose((bounds or self.structure.bounds) + [FREE] * self.panel.size)
        if np.isfinite(low).any():
            options = {"ftol": tolerance / self.panel.count, "gtol": 1e-6, "maxiter": MOST_STEPS}
            found = minimize(
                self.descent,
                start,
                jac=True,
                method="L-BFGS-B",
                bounds=Box(low, high),
                options=options,
            )
            value, point, gradient = found.fun, found.x, found.jac
        else:
            value, point, gradient = descend(self.descent, start, 30 * tolerance, MOST_STEPS)
        sound = self.panel.smallest_variance(*self.variances(point)) > SPIKE
        slope = np.clip(point - gradient, low, high) - point
        return Summit(-value if sound else -np.inf, point, bool(np.abs(slope).max() < 0.05))

    def limit(self, best: Summit, index: int, step: float) -> float:
        """A 95% profile limit of one parameter, sought in these steps. NaN if it meets a bound."""
        low, high = self.structure.bounds[index]
        point, depth, wanted = best.point, 0.0, np.sqrt(CHI_SQUARED_95)
        while (value := min(max(point[index] + step, low), high)) != point[index]:
            bounds = list(self.structure.bounds)
            bounds[index] = (value, value)
            # A deviation of exactly zero has no gradient, and could never leave it.
            start = np.where(np.abs(point) < 0.01, 0.01, point)
            start[index] = value
            found = self.climb(start, ROUGH, bounds)
            deeper = np.sqrt(2 * max(best.loglik - found.loglik, 0))
            if deeper > wanted:
                return point[index] + (value - point[index]) * (wanted - depth) / (deeper - depth)
            point, depth = found.point, deeper
        return np.nan
