"""The thresholds that a set of years can tell apart."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from yearclass.arrays import Floats, Integers, Mask
from yearclass.errors import Declined

# Moves each threshold up by more than rounding error, so that points on it fall below it.
ON_THE_LINE = 1e-11
# Memory grows with the cube of the number of rows, when lines are searched.
MOST_ROWS = 400


@dataclass(frozen=True)
class Thresholds:
    """A year is above threshold i where `weights[i] @ covariates > levels[i]`.

    The last weight is 1, so "above" means a larger last covariate. A vertical line has (1, 0).
    """

    weights: Floats
    levels: Floats
    rows: Integers  # the one or two years that define each

    def above(self, covariates: Floats) -> Mask:
        """One row per threshold, from one row per covariate."""
        return self.weights @ covariates > self.levels[:, None]

    def take(self, which: NDArray[np.intp] | slice) -> "Thresholds":
        return Thresholds(self.weights[which], self.levels[which], self.rows[which])


def candidates(covariates: Floats, min_share: float) -> Thresholds:
    """Each observed value of one covariate, or each line through two observed points.

    Those that leave under `min_share` of the years on either side are left out.
    """
    n = covariates.shape[1]
    if len(covariates) == 1:
        rows = np.unique(covariates[0], return_index=True)[1][:, None]
        weights = np.ones((len(rows), 1))
    elif n > MOST_ROWS:
        raise Declined("too_many_rows", f"{n} rows, and a line is sought among {MOST_ROWS} at most")
    else:
        rows = np.column_stack(np.triu_indices(n, 1))
        run, rise = covariates[:, rows[:, 1]] - covariates[:, rows[:, 0]]
        sloped = run != 0
        slope = np.divide(rise, run, out=-np.ones(len(run)), where=sloped)
        distinct = sloped | (rise != 0)
        rows, weights = rows[distinct], np.column_stack([-slope, sloped])[distinct]
    levels = (weights * covariates.T[rows[:, 0]]).sum(axis=1)
    margin = ON_THE_LINE * np.abs(weights) @ np.abs(covariates).max(axis=1)
    every = Thresholds(weights, levels + margin, rows)
    above = every.above(covariates).sum(axis=1)
    return every.take(np.flatnonzero(np.minimum(above, n - above) >= min_share * n - 1e-9))
