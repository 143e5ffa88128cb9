"""Has productivity changed by more than autocorrelated noise would?

    ln(R/S) = a_t - beta S + e_t,   e_t = phi e_(t-1) + u_t

The test is the restricted likelihood ratio of a random walk in a against a constant, with phi free
in both. For each phi of a grid, the contrasts that are free of the intercept and beta can be
rotated to be independent whatever the walk's variance, so thousands of series are fitted at once.
"""

from dataclasses import dataclass

import numpy as np

from yearclass.arrays import Floats, Mask
from yearclass.models.productivity.series import Calendar

PHIS = np.array([-0.6, -0.4, -0.2, 0, 0.15, 0.3, 0.42, 0.54, 0.65, 0.75, 0.83, 0.9, 0.95])
VARIANCE_RATIOS = np.append(0, np.geomspace(0.05, 10, 9) ** 2)  # of the walk's step to u
DRAWS_AT_ONCE = 250
POWER_DRAWS = 200
LEVEL = 0.05


@dataclass(frozen=True)
class ChangeTest:
    likelihood_ratio: float
    p: float
    # The chance that p would be at most LEVEL, had productivity halved midway through these years.
    power: float


class NoiseSpectrum:
    """One stock's models, in the bases in which they are diagonal."""

    def __init__(self, calendar: Calendar) -> None:
        columns, self._elapsed = calendar.columns()[calendar.seen], np.flatnonzero(calendar.seen)
        design, survival = columns[:, :2], columns[:, 2]
        contrasts = np.linalg.qr(design, mode="complete")[0][:, 2:]
        phi, apart = PHIS[:, None, None], np.abs(self._elapsed[:, None] - self._elapsed)
        noise = phi**apart / (1 - phi**2)
        factor = np.linalg.cholesky(contrasts.T @ noise @ contrasts)
        white = np.linalg.solve(factor, contrasts.T)
        walk = np.minimum.outer(self._elapsed, self._elapsed)
        eigenvalues, rotation = np.linalg.eigh(white @ walk @ white.mT)
        self._basis = rotation.mT @ white
        variances = 1 + VARIANCE_RATIOS[:, None] * eigenvalues[:, None, :]
        log_det = np.log(variances).sum(axis=2) + np.linalg.slogdet(factor)[1][:, None] * 2
        self._df = len(survival) - 2
        # With the determinant folded in, the best fit is the least weighted sum of squares.
        self._weights = np.exp(log_det / self._df)[..., None] / variances

        self.likelihood_ratio = float(self._ratios(survival[:, None])[0])
        # Restricted, by phi and variance ratio, and up to a constant.
        self.log_likelihoods = -self._df / 2 * np.log(self._squares(survival[:, None])[..., 0])
        best = self.log_likelihoods[:, 0].argmax()
        self.phi = float(PHIS[best])  # of the noise, if productivity is constant
        self._colour = np.linalg.cholesky(noise[best])
        whitened = np.linalg.solve(self._colour, columns)
        fitted = whitened[:, :2] @ np.linalg.lstsq(whitened[:, :2], whitened[:, 2])[0]
        self._shocks = whitened[:, 2] - fitted

    def test(self, replicates: int, random: np.random.Generator) -> ChangeTest:
        """By parametric bootstrap, from the best fit with constant productivity."""
        sd, n = np.linalg.norm(self._shocks) / np.sqrt(self._df), len(self._shocks)
        null = np.sort(self._ratios(self._colour @ random.standard_normal((n, replicates))))

        def p(ratios: Floats | float) -> Floats:
            return (replicates - np.searchsorted(null, ratios) + 1) / np.float64(replicates + 1)

        halved = -np.log(2) * (self._elapsed > self._elapsed[-1] / 2)[:, None]
        changed = self._ratios(halved + self._colour @ random.normal(0, sd, (n, POWER_DRAWS)))
        power = float(np.mean(p(changed) <= LEVEL))
        return ChangeTest(self.likelihood_ratio, float(p(self.likelihood_ratio)), power)

    def false_alarms(self, signs: Floats, rate: float) -> Mask:
        """Which histories without change would look most changed: this share of them.

        A history is the stock's own shocks, each times that year's sign. `signs` has a row a year
        class and a column a history. Stocks that are given the same signs for the same years keep
        whatever noise they share, so their false alarms come together as they really would.
        """
        ratios = self._ratios(self._colour @ (self._shocks[:, None] * signs))
        return ratios > np.quantile(ratios, 1 - rate)

    def _squares(self, series: Floats) -> Floats:
        """By phi, variance ratio and column of `series`."""
        return self._weights @ (self._basis @ series) ** 2

    def _ratios(self, series: Floats) -> Floats:
        """Twice the log likelihood that the random walk gains, for each column."""
        ratios = []
        for start in range(0, series.shape[1], DRAWS_AT_ONCE):
            least = self._squares(series[:, start : start + DRAWS_AT_ONCE]).min(axis=0)
            ratios.append(self._df * np.log(least[0] / least.min(axis=0)))
        return np.concatenate(ratios)
