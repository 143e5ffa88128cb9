"""Histories that a stock could have had with nothing changing, in which recruits become spawners.

How they do is judged from the two series alone:

    S_t = c_t sum over ages a of w_a R_(t - a)

c is the history of fishing, which changes slowly. So of a list of life histories, the weights are
those that make ln c smoothest.
"""

import math

import numpy as np

from yearclass.arrays import Floats, Integers

# The fitted curve is held level beyond this multiple of the real spawners' range.
REACH = 2.0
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


def constant_histories(
    years: Integers,
    spawners: Floats,
    recruits: Floats,
    phi: float,
    replicates: int,
    rng: np.random.Generator,
) -> tuple[Floats, Floats]:
    """S and ln R, a row a history, with S and R as fractions of their real maxima.

    The curve ln R = a + c ln S - b S is fitted, and run forward with AR(1) noise of one variance.
    """
    relative, log_recruits = spawners / spawners.max(), np.log(recruits / recruits.max())
    design = np.column_stack([np.ones(len(years)), np.log(relative), relative, log_recruits])
    kept = np.append(0, phi ** np.diff(years))[:, None]
    white = (design - kept * np.roll(design, 1, axis=0)) / np.sqrt(1 - kept**2)
    curve = np.linalg.lstsq(white[:, :3], white[:, 3])[0]
    sigma = np.linalg.norm(white[:, 3] - white[:, :3] @ curve) / math.sqrt(len(years) - 3)

    shocks = rng.standard_normal((replicates, years[-1] - years[0] + 1))
    feedback = Feedback(years, relative, log_recruits)
    simulated = np.tile(feedback.recruits, (replicates, 1))
    histories, noise = np.empty((2, replicates, len(years))), sigma * shocks[:, 0]
    # Less far for a narrow range, which says little about the curve's bend.
    reach, row = min(REACH, relative.min() ** -0.5), 0
    for elapsed in range(years[-1] - years[0] + 1):
        if elapsed:
            noise = phi * noise + sigma * math.sqrt(1 - phi**2) * shocks[:, elapsed]
        if years[row] - years[0] == elapsed:
            now = feedback.spawners(simulated, row)
            within = np.clip(now, relative.min() / reach, reach)
            level = curve[0] + curve[1] * np.log(within) + curve[2] * within + noise
            histories[:, :, row] = now, level
            feedback.record(simulated, row, np.exp(level))
            row += 1
    return histories[0], histories[1]
