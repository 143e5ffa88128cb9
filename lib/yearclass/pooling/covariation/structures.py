"""Forms for W, the covariance between stocks of the yearly steps in ln alpha.

    independent     W is diagonal
    exchangeable    every pair has one correlation, rho
    exponential     correlation = rho exp(-distance / range)
    half_gaussian   correlation = rho exp(-(distance / range)^2)
    factor          W = L L' + a diagonal, where L has a few columns
    unstructured    W = L L', where L is square

Each stock has its own variance in all of them. rho lets two stocks share a position without being
forced to move as one. Distances and the range are in km.
"""

from collections.abc import Callable
from typing import Protocol

import numpy as np

from yearclass.arrays import Floats
from yearclass.errors import Declined

Bounds = list[tuple[float, float]]
# Takes the derivative by each cell of W to the derivative by each parameter.
Chain = Callable[[Floats], Floats]

DECAY_POWERS = {"exponential": 1, "half_gaussian": 2}
FREE, POSITIVE = (-np.inf, np.inf), (0.0, np.inf)


class Structure(Protocol):
    k: int  # parameters that the data identify
    bounds: Bounds

    def covariance(self, values: Floats) -> tuple[Floats, Chain]: ...

    def start(self, sd: Floats, random: np.random.Generator | None) -> Floats:
        """Values with about these standard deviations: uncorrelated, if there is no generator."""


class Scaled:
    """Standard deviations, and then the parameters of a correlation matrix. Here there are none."""

    def __init__(self, size: int, more: Bounds | None = None) -> None:
        self.size = size
        self.bounds = [POSITIVE] * size + (more or [])
        self.k = len(self.bounds)

    def correlation(self, shape: Floats) -> tuple[Floats, list[Floats]]:
        """The matrix, and its derivative by each parameter."""
        return np.eye(self.size), []

    def covariance(self, values: Floats) -> tuple[Floats, Chain]:
        sd, (correlation, slopes) = values[: self.size], self.correlation(values[self.size :])

        def chain(by_cell: Floats) -> Floats:
            by_shape = [sd @ (by_cell * slope) @ sd for slope in slopes]
            return np.concatenate([2 * (by_cell * correlation) @ sd, by_shape])

        return correlation * sd * sd[:, None], chain

    def start(self, sd: Floats, random: np.random.Generator | None) -> Floats:
        low, high = np.reshape(self.bounds[self.size :], (-1, 2)).T
        if random:
            return np.concatenate([sd, random.uniform(low, high)])
        return np.concatenate([sd, [0.0][: len(low)], (low + high)[1:] / 2])


class Exchangeable(Scaled):
    def __init__(self, size: int) -> None:
        super().__init__(size, [(-1 / (size - 1), 1.0)])

    def correlation(self, shape: Floats) -> tuple[Floats, list[Floats]]:
        pairs = 1 - np.eye(self.size)
        return np.eye(self.size) + shape[0] * pairs, [pairs]


class Decaying(Scaled):
    """The parameters are rho and ln range. A stock with no position is independent of the rest."""

    def __init__(self, distances: Floats, power: int) -> None:
        self._pairs = np.isfinite(distances) & ~np.eye(len(distances), dtype=bool)
        known = distances[self._pairs]
        if not len(known):
            raise Declined("no_positions", "give the stocks a latitude and a longitude")
        if np.ptp(known) < 1:
            raise Declined("too_few_positions", "a range needs pairs at different distances")
        shortest, longest = known[known > 0.5].min(), known.max()
        super().__init__(len(distances), [(0.0, 1.0), (np.log(shortest / 5), np.log(longest * 50))])
        self._distances, self._power = np.where(self._pairs, distances, 0), power

    def correlation(self, shape: Floats) -> tuple[Floats, list[Floats]]:
        exponent = (self._distances / np.exp(shape[1])) ** self._power
        decay = np.exp(-exponent) * self._pairs
        slope = self._power * exponent * decay
        if self._power > 1:
            # On a sphere this curve need not give a correlation matrix. Shrink it until it does.
            eigenvalues, vectors = np.linalg.eigh(decay)
            if (excess := -eigenvalues[0]) > 1:
                decay = decay / excess
                slope = (slope + decay * (vectors[:, 0] @ slope @ vectors[:, 0])) / excess
        return np.eye(self.size) + shape[0] * decay, [decay, shape[0] * slope]

    def highest_rho(self, log_range: float) -> float:
        """The correlation at 0 km when the first parameter is 1: less, if the curve was shrunk."""
        decay = np.exp(-((self._distances / np.exp(log_range)) ** self._power)) * self._pairs
        return float(1 / max(1, -np.linalg.eigvalsh(decay)[0]))


class Factors:
    """The loadings row by row and then, unless they are square, each stock's own deviation."""

    def __init__(self, size: int, factors: int) -> None:
        self._shape = (size, factors)
        self._own = size if factors < size else 0
        self.k = size * factors - factors * (factors - 1) // 2 + self._own
        self.bounds = [FREE] * (size * factors + self._own)

    def covariance(self, values: Floats) -> tuple[Floats, Chain]:
        split = len(values) - self._own
        loadings, own = values[:split].reshape(self._shape), values[split:]
        covariance = loadings @ loadings.T

        def chain(by_cell: Floats) -> Floats:
            by_own = by_cell.diagonal()[: self._own] * own
            return 2 * np.concatenate([(by_cell @ loadings).ravel(), by_own])

        return (covariance + np.diag(own**2) if self._own else covariance), chain

    def start(self, sd: Floats, random: np.random.Generator | None) -> Floats:
        size, factors = self._shape
        if not random:
            return (
                np.concatenate([np.zeros(size * factors), sd]) if self._own else np.diag(sd).ravel()
            )
        loadings = random.normal(size=self._shape) * sd[:, None] / np.sqrt(factors)
        return np.concatenate([loadings.ravel(), 0.7 * sd[: self._own]])


def structure_named(name: str, distances: Floats, factors: int) -> Structure:
    size = len(distances)
    match name:
        case "independent":
            return Scaled(size)
        case "exchangeable":
            return Exchangeable(size)
        case "exponential" | "half_gaussian":
            return Decaying(distances, DECAY_POWERS[name])
        case "unstructured":
            return Factors(size, size)
        case "factor":
            if factors >= size or (size - factors) ** 2 < size + factors:
                raise Declined("too_few_stocks", f"{size} cannot identify {factors} factor(s)")
            return Factors(size, factors)
    raise ValueError(f"unknown structure '{name}'")
