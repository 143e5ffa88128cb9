"""Several ragged series whose levels follow correlated random walks.

    y_ti    = a_ti + b_i x_ti + e_ti,   e_ti ~ N(0, noise_i)
    a_(t+1) = a_t + w_t,                w_t ~ N(0, steps)

The first levels and the slopes b are diffuse. Observations are taken one at a time (Durbin and
Koopman 2001, section 6.4), so no matrix is inverted and `steps` may be singular. The slopes are
filtered as columns beside y, as in `filter`. One backward pass gives the whole gradient (Koopman
and Shephard 1992). Time grows as years x series^3, and memory as years x series^2.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dpotrf, dtrtri

from yearclass.arrays import Floats, Integers, Mask
from yearclass.numerics.compiled import compiled

SMALLEST_VARIANCE = 1e-10


@dataclass(frozen=True)
class Score:
    """The log likelihood, and its derivatives by each cell of `steps` and of `noise`."""

    loglik: float
    steps: Floats
    noise: Floats


class Panel:
    """`y` and `x` are (time, series), with y NaN where missing. Centre and scale x first."""

    def __init__(self, y: Floats, x: Floats) -> None:
        self.times, self.size = y.shape
        time, series = np.nonzero(~np.isnan(y))
        self.count = len(series)
        self._series = np.ascontiguousarray(series)
        self._bounds = np.searchsorted(time, np.arange(self.times + 1))
        self._dummies = np.eye(self.size)[series]
        self._columns = np.column_stack([self._dummies * x[time, series, None], y[time, series]])
        self._first = np.zeros(len(series), dtype=bool)
        self._first[np.unique(series, return_index=True)[1]] = True
        self._work = self._workspace(self._columns)

    def score(self, steps: Floats, noise: Floats) -> Score | None:
        """None where the covariance of the data is singular."""
        run = self._run(steps, noise, self._columns, self._first, self._work)
        if run is None:
            return None
        loglik, _, by_noise = run
        behind, size = self._work[-1][:, 1:], self.size
        scores = behind[:, :, size:].reshape(size, -1)
        by_steps = scores @ scores.T - (np.ones(self.times - 1) @ behind)[:, :size]
        return Score(loglik, by_steps / 2, by_noise)

    def smallest_variance(self, steps: Floats, noise: Floats) -> float:
        """The least variance of any observation, given the slopes and those before it."""
        if self.score(steps, noise) is None:
            return 0.0
        return float(1 / self._work[1].max())

    def smooth(self, steps: Floats, noise: Floats, at: Floats) -> tuple[Floats, Floats, Floats]:
        """The mean and variance of a + b `at` at every time, and the slopes b."""
        # A level is needed before its series begins, so here it is a column like the slopes.
        size, columns = self.size, np.column_stack([self._dummies, self._columns])
        work = self._workspace(columns)
        run = self._run(steps, noise, columns, np.zeros_like(self._first), work)
        if run is None:
            raise np.linalg.LinAlgError("the covariance of the data is singular")
        whiten, ahead, behind = run[1], work[-2], work[-1].swapaxes(0, 1)
        covariance = ahead[:, :, :size]
        weights = np.column_stack([np.eye(size), np.diag(at), np.zeros(size)])
        effects = (ahead[:, :, size:] - weights) @ whiten + covariance @ behind[:, :, size:]
        variance = np.einsum("tii->ti", covariance - covariance @ behind[:, :, :size] @ covariance)
        variance = variance + (effects[:, :, :-1] ** 2).sum(axis=2)
        return effects[:, :, -1], np.maximum(variance, 0), -whiten[size:-1, -1]

    def _workspace(self, columns: Floats) -> tuple[Floats, ...]:
        count, width = len(columns), self.size + columns.shape[1]
        ahead = np.empty((self.times, self.size, width))
        behind = np.empty((self.size, self.times, width))
        return np.empty((count, width)), np.empty(count), ahead, behind

    def _run(
        self,
        steps: Floats,
        noise: Floats,
        columns: Floats,
        first: Mask,
        work: tuple[Floats, ...],
    ) -> tuple[float, Floats, Floats] | None:
        rows, precision, ahead, behind = work
        log_det = _forward(
            steps, noise, self._series, self._bounds, first, columns, rows, precision, ahead
        )
        if math.isnan(log_det):
            return None
        innovations = rows[:, self.size :]
        weighted = innovations * precision[:, None]
        root, failed = dpotrf(innovations.T @ weighted)
        if failed:
            return None
        # This turns the columns into unit-variance combinations of x, and y into its residual.
        whiten, residual = dtrtri(root)[0], root[-1, -1]
        whiten[:, -1] *= residual
        log_det += 2 * np.log(root.diagonal()[:-1]).sum()
        df = len(columns) - 2 * self.size
        by_noise = np.zeros(self.size)
        _backward(
            self._series, self._bounds, first, rows, precision, weighted @ whiten, behind, by_noise
        )
        return -(df * math.log(2 * math.pi) + log_det + residual**2) / 2, whiten, by_noise


@compiled
def _forward(
    steps: Floats,
    noise: Floats,
    series: Integers,
    bounds: Integers,
    first: Mask,
    columns: Floats,
    rows: Floats,
    precision: Floats,
    ahead: Floats,
) -> float:
    """The sum of log innovation variances, or NaN if one of them vanishes.

    The state is [P | means of each column], so that one sweep along a row updates both. `ahead`
    keeps it for each time. `rows` keeps, for each observation, [P's row | minus the innovations].
    """
    times, size, width = ahead.shape
    state = np.zeros((size, width))
    for i in range(size):
        state[i, i] = 1.0
    log_det = 0.0
    for t in range(times):
        for i in range(size):
            for j in range(width):
                ahead[t, i, j] = state[i, j]
        for n in range(bounds[t], bounds[t + 1]):
            own, row = series[n], rows[n]
            for j in range(width):
                row[j] = state[own, j]
            for j in range(width - size):
                row[size + j] -= columns[n, j]
            if first[n]:
                # A diffuse level becomes its first observation, and informs nothing else.
                precision[n] = 0.0
                for j in range(width):
                    state[own, j] -= row[j]
                for i in range(size):
                    state[i, own] = 0.0
                state[own, own] = noise[own]
                continue
            variance = row[own] + noise[own]
            if not variance > SMALLEST_VARIANCE:
                return np.nan
            log_det += math.log(variance)
            precision[n] = 1 / variance
            for i in range(size):
                gain = row[i] * precision[n]
                for j in range(width):
                    state[i, j] -= gain * row[j]
        for i in range(size):
            for j in range(size):
                state[i, j] += steps[i, j]
    return log_det


@compiled
def _backward(
    series: Integers,
    bounds: Integers,
    first: Mask,
    rows: Floats,
    precision: Floats,
    weighted: Floats,
    behind: Floats,
    by_noise: Floats,
) -> None:
    """Fill `behind` with the smoother's [N | r of each whitened column] at each time."""
    size, times, width = behind.shape
    state, gain, pulled = np.zeros((size, width)), np.zeros(size), np.zeros(width)
    for t in range(times - 1, -1, -1):
        for n in range(bounds[t + 1] - 1, bounds[t] - 1, -1):
            own = series[n]
            for i in range(size):
                gain[i] = rows[n, i] * precision[n]
                pulled[i] = 0.0
            if first[n]:
                gain[own] = 1.0
            for j in range(width - size):
                pulled[size + j] = weighted[n, j]
            for i in range(size):
                share = gain[i]
                for j in range(width):
                    pulled[j] += share * state[i, j]
            information, squares = precision[n], 0.0
            for i in range(size):
                information += gain[i] * pulled[i]
                state[i, own] -= pulled[i]
            for j in range(width):
                state[own, j] -= pulled[j]
            state[own, own] += information
            for j in range(size, width):
                squares += pulled[j] ** 2
            by_noise[own] += (squares - information) / 2
        for i in range(size):
            for j in range(width):
                behind[i, t, j] = state[i, j]
