"""Beverton-Holt steepness h of stocks within species within families.

    z = logit((h - 0.2) / 0.8) = ln((alpha - 1) / 5) = mu + family + species + stock effects

Each effect is normal, with its own variance. Many stocks have never been low, and their likelihood
has no upper limit, so no estimate with a standard error can stand for it. Each stock's whole
profile likelihood is integrated instead, on a grid of z, and so is mu, under a flat prior. The
SDs are at their posterior mode under a gamma(2, 1) prior. That keeps a poorly known one away from
zero, where it would make the priors too sure.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize
from scipy.sparse import csr_array
from scipy.special import expit, ndtr

from yearclass.arrays import Floats, Mask
from yearclass.numerics.serial import whiten

STEP = 0.1
# From h = 0.202 to 0.9999. The two ends stand for all that lies beyond them.
GRID: Floats = np.linspace(-6, 9, 151)
STEEPNESS: Floats = 0.2 + 0.8 * expit(GRID)
LOG_ALPHA = np.log1p(5 * np.exp(GRID))
POWERS = np.vander(LOG_ALPHA, 3, increasing=True)
BENDS = np.arange(0, 18, 0.1)  # ln(1 + beta x the most spawners)
GENERATION = 5  # years; it matters only in series a few generations long
# Error in spawners and shrunken last recruits shift every stock's z alike, so more stocks do not
# average them away. This is the size of that shift in simulated assessments.
SHARED_ERROR_SD = 0.35
SD_RANGE = (STEP / 2, 5.0)
# Mu is bounded if no more of its probability than this lies in the grid's last unit.
MOST_AT_EDGE = 0.01


@dataclass(frozen=True)
class Steepness:
    """Distributions are probabilities over `GRID`, with a row a taxon."""

    sd: Floats  # of z between stocks, species and families
    # For species, for families, and overall: the taxon's own z, and that of a new stock of it.
    typical: tuple[Floats, Floats, Floats]
    new_stock: tuple[Floats, Floats, Floats]

    @property
    def bounded(self) -> bool:
        return bool(
            self.typical[2][0, np.abs(GRID - GRID.mean()) > np.ptp(GRID) / 2 - 1].sum()
            < MOST_AT_EDGE
        )


def profile_steepness(years: NDArray, spawners: Floats, recruits: Floats, phi: float) -> Floats:
    """The adjusted log likelihood at each z, less its maximum, with beta and sigma at their best.

    Recruits are in spawner units, and errors are AR(1) with this phi.
    """
    n, crowding = len(years), np.expm1(BENDS)[:, None] * spawners / spawners.max()
    rows = np.vstack([np.ones(n), np.log(recruits / spawners) + np.log1p(crowding)])
    white = whiten(rows, np.diff(years), phi)[0]
    ones = white[0]
    level = white[1:] @ ones / (ones @ ones)
    scatter = np.sum((white[1:] - level[:, None] * ones) ** 2, axis=1)
    # A parabola in ln alpha for each bend, so the whole grid is one product.
    weight = ones @ ones
    terms = np.array(
        [scatter + weight * level**2, -2 * weight * level, np.full_like(level, weight)]
    )
    terms *= np.exp(-2 / (n - 1) * feedback_adjustment((1 / (1 + crowding)).mean(axis=1), n))
    squares = POWERS @ terms
    # The least of a parabola through the best bend and its neighbours.
    at = np.clip(squares.argmin(axis=1), 1, len(BENDS) - 2)[:, None]
    left, middle, right = np.take_along_axis(squares, at + np.array([-1, 0, 1]), axis=1).T
    inside = (middle < left) & (middle <= right)
    dip = (right - left) ** 2 / (8 * np.where(inside, left + right - 2 * middle, np.inf))
    least = np.maximum(squares.min(axis=1) - dip, squares.min() / 2)
    return -(n - 1) / 2 * np.log(least / least.min())


def feedback_adjustment(elasticity: Floats, years: int) -> Floats:
    """What to add to a profile log likelihood, so that its score is unbiased though R becomes S.

    `elasticity` is d ln R / d ln S. A shock to recruitment returns in the spawners of the jth
    generation, scaled by elasticity^(j - 1), and is then confused with the stock's own level.
    Without this, every series looks flatter than it is, and more stocks do not cure it.
    """
    j = np.arange(1, years // GENERATION + 1)
    return elasticity[:, None] ** j @ ((1 - j * GENERATION / years) / j)


def fit_steepness(
    profiles: Floats, parents: Sequence[NDArray[np.intp]], separable: Mask
) -> Steepness:
    """`parents` and `separable` are by level, as `mixed_ricker.nest` gives them."""
    likelihoods = np.exp(profiles)

    def sds(position: Floats) -> Floats:
        found = np.zeros(3)
        found[separable] = position
        return found

    def deviance(position: Floats) -> tuple[float, Floats]:
        passes = _Passes(likelihoods, parents, sds(position))
        penalized = passes.loglik + np.sum(np.log(position) - position)
        return -2 * penalized, -2 * (passes.gradient[separable] + 1 / position - 1)

    start = np.full(separable.sum(), 0.8)
    best = minimize(deviance, start, jac=True, method="L-BFGS-B", bounds=[SD_RANGE] * len(start))
    sd = sds(best.x)
    blur = _kernel(SHARED_ERROR_SD)[0]
    typical = [it @ blur for it in _Passes(likelihoods, parents, sd).posteriors]
    spreads = np.sqrt(np.cumsum(sd**2))
    species, family, overall = (
        it @ _kernel(spread)[0] for it, spread in zip(typical, spreads, strict=True)
    )
    return Steepness(sd, (typical[0], typical[1], typical[2]), (species, family, overall))


def quantiles(distributions: Floats, levels: Sequence[float]) -> Floats:
    """Of z, with a column a level."""
    edges = np.append(GRID - STEP / 2, GRID[-1] + STEP / 2)
    return np.array([np.interp(levels, np.append(0, np.cumsum(it)), edges) for it in distributions])


class _Passes:
    """Likelihoods go up the taxonomy, and what the rest says of each taxon comes back down."""

    def __init__(
        self, likelihoods: Floats, parents: Sequence[NDArray[np.intp]], sd: Floats
    ) -> None:
        self.loglik, ascent = 0.0, []
        for parent, spread in zip(parents, sd, strict=True):
            kernel, slope = _kernel(spread)
            sent = np.maximum(likelihoods @ kernel.T, 1e-300)
            ascent.append((parent, kernel, slope, likelihoods, sent))
            members = csr_array((np.ones(len(parent)), (parent, np.arange(len(parent)))))
            logs = members @ np.log(sent)
            self.loglik += logs.max(axis=1).sum()
            likelihoods = np.exp(logs - logs.max(axis=1, keepdims=True))
        self.loglik += np.log(likelihoods.sum())

        posterior, self.gradient = likelihoods / likelihoods.sum(), np.zeros(len(sd))
        self.posteriors: list[Floats] = []
        for level, (parent, kernel, slope, own, sent) in reversed(list(enumerate(ascent))):
            self.posteriors.insert(0, posterior)
            without = posterior[parent] / sent
            self.gradient[level] = np.sum((without @ slope) * own)
            posterior = (without @ kernel) * own


def _kernel(sd: float) -> tuple[Floats, Floats]:
    """The chance of each z, in columns, given its parent's, in rows; and its derivative in sd."""
    if sd == 0:
        return np.eye(len(GRID)), np.zeros((len(GRID), len(GRID)))
    edges = (np.arange(1 - len(GRID), len(GRID) - 1) + 0.5) * STEP / sd
    at = np.arange(len(GRID) - 1) - np.arange(len(GRID))[:, None] + len(GRID) - 1
    # From the nearer tail on each side, where a difference loses no precision.
    tails = np.where(edges < 0, ndtr(edges), -ndtr(-edges))[at]
    slopes = (-edges * np.exp(-(edges**2) / 2) / (sd * np.sqrt(2 * np.pi)))[at]
    kernel = np.diff(tails, prepend=0, append=0) + np.eye(len(GRID))
    return kernel, np.diff(slopes, prepend=0, append=0)
