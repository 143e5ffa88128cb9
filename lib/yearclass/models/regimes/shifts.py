"""Steps in the level of a series, beyond what autocorrelated noise would make.

    y_t = level of t's regime + x_t'b + e_t,   cor(e_t, e_u) = phi^|t - u|

For Ricker productivity y is ln(R/S) and x is S. For mean recruitment y is ln R and there is no x.
The regimes share b and phi, which rules out dynamic programming, so every set of dates is tried at
every phi of a grid. A shift is known by its row: that of the first year class after it.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from yearclass.arrays import Floats, Integers, Mask
from yearclass.errors import Declined
from yearclass.models.productivity import beyond_noise
from yearclass.numerics.serial import SerialRegression
from yearclass.numerics.subsets import best_subsets

# Fitting shifts drives phi down, and a negative one would then make their dates look certain.
PHIS = beyond_noise.PHIS[beyond_noise.PHIS >= 0]
# In persistent noise one large shock looks like a shift, so the null has tails like real stocks'.
SHOCK_DF = 12  # of Student's t
MOST_TESTED = 2  # shifts in the search that the bootstrap repeats
PENALTY = 3  # times ln n, for each shift after the first
POWER_DRAWS = 100
DRAWS_AT_ONCE = 128  # so that the search stays in the processor's cache
# The 95% point of the likelihood ratio for a true change point: P(LR < x) = (1 - exp(-x / 2))^2.
DATE_LIMIT = -2 * np.log(1 - np.sqrt(0.95))


@dataclass(frozen=True)
class ShiftTest:
    likelihood_ratio: float
    null: Floats  # the ratios of series without a shift, in order

    @property
    def p(self) -> float:
        return float(self.p_of(self.likelihood_ratio))

    def p_of(self, ratios: Floats | float) -> Floats:
        draws = len(self.null) + 1
        return (draws - np.searchsorted(self.null, ratios)) / np.float64(draws)


def steps_at(rows: Sequence[int] | Integers, n: int) -> Floats:
    """A column a shift: 0 before its row, and 1 from there on."""
    return (np.arange(n)[:, None] >= np.asarray(rows)).astype(float)


class ShiftSearch:
    def __init__(self, years: Integers, design: Floats, response: Floats, shortest: int) -> None:
        """`design` begins with the intercept. A regime has at least `shortest` year classes."""
        self.years, self.design, self.response, self.shortest = years, design, response, shortest
        self.n = n = len(years)
        if n < 2 * shortest:
            raise Declined("too_few_pairs", f"{n}, and two regimes need {2 * shortest}")
        self.rows = np.arange(shortest, n - shortest + 1)
        self._regression = regression = SerialRegression(years, design, PHIS)
        self._residual_maker = regression.residuals(np.eye(n))
        self._steps = regression.residuals(steps_at(self.rows, n))
        self._grams = self._steps.mT @ self._steps
        # With the determinant folded in, the best fit is the least weighted sum of squares.
        self._weights = np.exp(regression.log_det / n)
        if regression.squares(response).min() < 1e-10 * n:
            raise Declined("exact_fit", "the series has no noise, so it is not data")
        self._null = int(regression.restricted_deviance(response).argmin())
        self.phi = float(PHIS[self._null])  # of the noise, if there is no shift
        self._shocks = self._residual_maker[self._null] @ response

    def best(self, most: int) -> Integers:
        """The rows of the best 1 to `most` shifts."""
        _, squares, sets = self._search(self.response[:, None], most)
        deviances = self.n * np.log(squares[..., 0]) + self._penalties(most)
        phi, size = np.unravel_index(deviances.argmin(), deviances.shape)
        return self.rows[sets[phi, size, : size + 1]]

    def ratios(self, series: Floats) -> Floats:
        """For each column, twice the log likelihood that its best shifts gain, less the penalty."""
        ratios, penalties = [], self._penalties(MOST_TESTED)[:, None]
        for start in range(0, series.shape[1], DRAWS_AT_ONCE):
            constant, shifted, _ = self._search(
                series[:, start : start + DRAWS_AT_ONCE], MOST_TESTED
            )
            deviances = self.n * np.log(shifted.min(axis=0)) + penalties
            ratios.append(self.n * np.log(constant.min(axis=0)) - deviances.min(axis=0))
        return np.concatenate(ratios)

    def test(self, replicates: int, random: np.random.Generator) -> ShiftTest:
        """By parametric bootstrap from the best fit without a shift, searching each draw afresh."""
        ratios = self.ratios(np.column_stack([self.response, self._noise(replicates, random)]))
        return ShiftTest(float(ratios[0]), np.sort(ratios[1:]))

    def test_at(self, rows: Integers, replicates: int, random: np.random.Generator) -> ShiftTest:
        """The same, for shifts whose dates were not chosen by looking at the series."""
        series = np.column_stack([self.response, self._noise(replicates, random)])
        ratios = self._deviances([], series) - self._deviances(rows, series)
        return ShiftTest(float(ratios[0]), np.sort(ratios[1:]))

    def power(self, test: ShiftTest, random: np.random.Generator) -> float:
        """The chance that p would be at most 0.05, had the level halved midway."""
        halved = -np.log(2) * steps_at([self.n // 2], self.n) + self._noise(POWER_DRAWS, random)
        return float(np.mean(test.p_of(self.ratios(halved)) <= beyond_noise.LEVEL))

    def false_alarms(self, signs: Floats, rate: float) -> Mask:
        """Which histories without a shift would look most shifted: this share of them.

        A history is the stock's own shocks, each times that year's sign: see `pooling.chance`.
        """
        ratios = self.ratios(self._regression.colour(self._shocks[:, None] * signs, self._null))
        return ratios > np.quantile(ratios, 1 - rate)

    def plausible_rows(self, rows: Integers, which: int) -> Integers:
        """The 95% confidence set for one of the shifts, with the others held where they are."""
        others = np.delete(rows, which)
        ends = np.concatenate([[0], rows, [self.n]])
        tried = np.arange(ends[which] + self.shortest, ends[which + 2] - self.shortest + 1)
        columns = np.column_stack([self.response, steps_at(tried, self.n)])
        left = self._given(others).residuals(columns)
        products, sizes = np.sum(left * left[..., :1], axis=1), np.sum(left**2, axis=1)
        squares = sizes[:, :1] - products[:, 1:] ** 2 / sizes[:, 1:]
        deviances = self.n * np.log(_positive(self._weights[:, None] * squares).min(axis=0))
        return tried[deviances <= deviances.min() + DATE_LIMIT]

    def _given(self, rows: Sequence[int] | Integers) -> SerialRegression:
        design = np.column_stack([self.design, steps_at(rows, self.n)])
        return SerialRegression(self.years, design, PHIS)

    def _deviances(self, rows: Sequence[int] | Integers, series: Floats) -> Floats:
        squares = np.sum(self._given(rows).residuals(series) ** 2, axis=1)
        return self.n * np.log(_positive(self._weights[:, None] * squares).min(axis=0))

    def _search(self, series: Floats, most: int) -> tuple[Floats, Floats, Integers]:
        """Weighted sums of squares by phi: without shifts, and with each number. And their sets."""
        left = self._residual_maker @ series
        products, constant = self._steps.mT @ left, np.einsum("pnr,pnr->pr", left, left)
        found = [
            best_subsets(gram, each, most, self.shortest)
            for gram, each in zip(self._grams, products, strict=True)
        ]
        explained, sets = map(np.array, zip(*found, strict=True))
        shifted = self._weights[:, None, None] * (constant[:, None] - explained)
        return self._weights[:, None] * constant, _positive(shifted), sets

    def _penalties(self, most: int) -> Floats:
        return PENALTY * np.log(self.n) * np.arange(most)

    def _noise(self, draws: int, random: np.random.Generator) -> Floats:
        sd = np.linalg.norm(self._shocks) / np.sqrt(self._regression.df)
        shocks = random.standard_t(SHOCK_DF, (self.n, draws)) * np.sqrt(1 - 2 / SHOCK_DF)
        return self._regression.colour(sd * shocks, self._null)


def _positive(squares: Floats) -> Floats:
    """Rounding can take the sum of squares of a perfect fit below zero."""
    return np.maximum(squares, 1e-12)
