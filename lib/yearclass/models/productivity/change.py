"""Has productivity changed, which way, and where is it now? Three questions of `level_a`.

The contrasts of ln(R/S) that are free of the intercept and beta can be rotated so that they are
independent, with variances var_obs + var_a x eigenvalue. Each question is then a sum over a grid
of var_a / var_obs. Estimates are averaged over that ratio and not taken at its best value, which is
often zero and would make them look far more certain than they are.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtr

from yearclass.arrays import Floats
from yearclass.errors import Declined
from yearclass.models.productivity.series import COLLINEAR, Calendar

SD_RATIOS = np.geomspace(0.003, 30, 46)
SHARES = np.array([0, *(SD_RATIOS**2 / (1 + SD_RATIOS**2)), 1])
# Half-Cauchy on sd(step) / sd(noise), as mass on the log-spaced grid.
PRIOR_SCALE = 0.5
PRIOR = np.array([0, *(SD_RATIOS / (PRIOR_SCALE**2 + SD_RATIOS**2)), 0])
DRAWS_AT_ONCE = 2000


@dataclass(frozen=True)
class Averaged:
    """A posterior mean and standard deviation, and the probability of a value below zero."""

    estimate: float
    se: float
    p_negative: float


class LevelSpectrum:
    """One stock's `level_a` model, in the basis in which it is diagonal."""

    def __init__(self, calendar: Calendar) -> None:
        self._seen = calendar.seen
        columns, elapsed = calendar.columns()[self._seen], np.arange(len(calendar.years))
        self._columns = columns
        self._walk = np.minimum.outer(elapsed, elapsed).astype(float)
        self._basis, self._precision, self._log_det = self._diagonal(columns[:, :2])
        self._y = columns[:, -1] @ self._basis
        self._with_beta = self._diagonal(columns[:, :1])

    def change_p(self, replicates: int, random: np.random.Generator) -> float:
        """The p-value of the likelihood ratio against `constant`, from its exact null.

        The null has a lump at zero and is far from chi-squared, but depends only on the years and
        spawners, so it can be drawn directly (Crainiceanu and Ruppert 2004).
        """
        observed, as_large = self._ratios(self._y[None] ** 2)[0], 0
        if observed <= 0:
            return 1.0
        for done in range(0, replicates, DRAWS_AT_ONCE):
            draws = random.standard_normal((min(DRAWS_AT_ONCE, replicates - done), len(self._y)))
            as_large += int((self._ratios(draws**2) >= observed).sum())
        return (as_large + 1) / (replicates + 1)

    def slope(self, covariate: Floats) -> Averaged:
        """The coefficient of one more regressor, given for every year of the calendar."""
        values = covariate[self._seen]
        if np.linalg.norm(values @ self._basis) <= COLLINEAR * np.linalg.norm(
            values - values.mean()
        ):
            raise Declined("collinear_with_spawners")
        return _one(self.slopes(covariate, self._columns[None, :, 1], self._columns[None, :, 2]))

    def slopes(self, covariate: Floats, spawners: Floats, log_survival: Floats) -> Floats:
        """The same for other histories of these year classes, a row each.

        The result has a column a history, and the fields of `Averaged` as its rows.
        """
        basis, precision, log_det = self._with_beta
        x, s, y = (basis.T @ it.T for it in (covariate[None, self._seen], spawners, log_survival))
        ss, sx, sy = (precision @ (s * it) for it in (s, x, y))
        # With spawners eliminated.
        xx, xy = precision @ x**2 - sx**2 / ss, precision @ (x * y) - sx * sy / ss
        squares, df = precision @ y**2 - sy**2 / ss - xy**2 / xx, len(self._y) - 1
        deviance = df * np.log(squares) + log_det[:, None] + np.log(ss * xx)
        return _average(xy / xx, squares / df / xx, deviance, df)

    def anomaly(self, scaled: bool = False) -> Averaged:
        """ln alpha in the last year, less its mean over all years.

        `scaled` divides it by the deviation that the random walk alone would give it.
        """
        weights = np.full(len(self._walk), -1 / len(self._walk))
        weights[-1] += 1
        with_walk = self._walk @ weights
        with_data, df = with_walk[self._seen] @ self._basis, len(self._y)
        squares = self._precision @ self._y**2
        means = SHARES * (self._precision @ (with_data * self._y))
        left = SHARES * (weights @ with_walk) - SHARES**2 * (self._precision @ with_data**2)
        variances, deviance = left * squares / df, df * np.log(squares) + self._log_det
        if scaled:
            unaided = np.where(SHARES, SHARES, 1) * (weights @ with_walk) * squares / df
            # The scale cancels from this ratio, so its spread has none of Student's inflation.
            means, variances = means / np.sqrt(unaided), variances / unaided * (df - 2) / df
        return _one(_average(means[:, None], variances[:, None], deviance[:, None], df))

    def _diagonal(self, design: Floats) -> tuple[Floats, Floats, Floats]:
        """The contrasts free of `design`; and by share, their precisions and log determinant."""
        contrasts = np.linalg.qr(design, mode="complete")[0][:, design.shape[1] :]
        observed = self._walk[np.ix_(self._seen, self._seen)]
        eigenvalues, rotation = np.linalg.eigh(contrasts.T @ observed @ contrasts)
        variances = 1 + np.outer(SHARES, eigenvalues - 1)
        return contrasts @ rotation, 1 / variances, np.log(variances).sum(axis=1)

    def _ratios(self, squares: Floats) -> Floats:
        """An increasing function of the likelihood ratio of each row, which is 0 at no change."""
        scaled = self._precision * np.exp(self._log_det / len(self._y))[:, None]
        sums = scaled @ squares.T
        return sums[0] / sums.min(axis=0) - 1


def _average(means: Floats, variances: Floats, deviance: Floats, df: int) -> Floats:
    """Mix Student's t distributions over the grid, which runs down the rows."""
    weights = PRIOR[:, None] * np.exp((deviance[PRIOR > 0].min(axis=0) - deviance).clip(max=0) / 2)
    weights /= weights.sum(axis=0)
    variances, mean = np.maximum(variances, 1e-300), (weights * means).sum(axis=0)
    variance = (weights * (variances * df / (df - 2) + (means - mean) ** 2)).sum(axis=0)
    below = (weights * stdtr(df, -means / np.sqrt(variances))).sum(axis=0)
    return np.array([mean, np.sqrt(variance), below.clip(0, 1)])


def _one(averaged: Floats) -> Averaged:
    return Averaged(*averaged[:, 0].tolist())
