"""How a stock's recruits become its spawners, judged from the two series alone.

    S_t = c_t sum over ages a of w_a R_(t - a)

c is the history of fishing, which changes slowly. So of a list of life histories, the weights are
those that make ln c smoothest.
"""

import numpy as np

from yearclass.arrays import Floats, Integers

AGES = np.arange(1, 26)
_FIRST = np.arange(1, 11)[:, None]
_YEARLY_SHARES = (0, 0.3, 0.5, 0.65, 0.8, 0.9)
# Fish that first spawn at an age and then dwindle, and salmon that return over two or three ages.
_LIVES = np.vstack(
    [
        *(np.where(AGES >= _FIRST, it ** abs(AGES - _FIRST), 0) for it in _YEARLY_SHARES),
        np.maximum(0, 1.5 - abs(AGES - _FIRST - 1)),
        np.maximum(0, 1 - abs(AGES - _FIRST - 0.5)),
    ]
)[:, ::-1]  # oldest first, as recruits are stored


class Feedback:
    """Recruits are kept by calendar year, after a lead-in. Those not observed are filled in."""

    def __init__(self, years: Integers, spawners: Floats, log_recruits: Floats) -> None:
        self._rows = years - years[0]
        lead_in = np.full(len(AGES), log_recruits[:5].mean())
        filled = np.interp(np.arange(years[0], years[-1] + 1), years, log_recruits)
        self.recruits = np.exp(np.concatenate([lead_in, filled]))
        windows = self.recruits[self._rows[:, None] + np.arange(len(AGES))]
        # The last column has no feedback, for a stock whose spawners show none.
        log_c = np.log(
            spawners[:, None] / np.column_stack([windows @ _LIVES.T, np.ones(len(years))])
        )
        best = np.diff(log_c, axis=0).var(axis=0).argmin()
        self.weights = _LIVES[best] if best < len(_LIVES) else None
        self._c = np.exp(log_c[:, best])

    def spawners(self, recruits: Floats, row: int) -> Floats:
        """The spawners of the `row`th year class, in each history of recruits."""
        if self.weights is None:
            return np.full(len(recruits), self._c[row])
        return self._c[row] * (recruits[:, self._rows[row] :][:, : len(AGES)] @ self.weights)

    def record(self, recruits: Floats, row: int, born: Floats) -> None:
        recruits[:, len(AGES) + self._rows[row]] = born
