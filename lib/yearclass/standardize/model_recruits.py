"""Finding, from a series alone, the recruits that an assessment took from its own curve.

Recruitment that data inform jumps from year to year. A model's does not, so the evidence is a run
that is smooth in itself and far smoother than the rest. Being smoother than the rest is never
enough to start a cut: a real fall in variance looks like that, and is what `variability` measures.
It is enough to extend one while recruits stay near the model's level, because a model's deviations
fade in as the data begin.
"""

from collections.abc import Iterator
from functools import cache

import numpy as np
from scipy.special import fdtr

from yearclass.arrays import Floats, Integers, Mask

CONSTANT_RUN = 5  # years of one value
CURVE_RUN = 10  # years on a curve, in time or in spawners
CURVE_SD = 0.01  # of ln R about that curve; estimated recruitment varies by 0.2 or more
# The most that a smooth run's first and second differences of ln R may have as their root mean
# square. Independent noise with an SD of 0.2 gives 0.28 and 0.49.
SMOOTH = {1: 0.04, 2: 0.1}
FADING = {1: 0.04, 2: 0.4}  # the same, beside years that are already known to be a model's
QUIET = 0.3  # a run's roughness, as a share of the rest's
CHANCE = 5e-4  # of so quiet a run at the end of a series
CHANCE_BESIDE_CUT = 1e-2
INNER_QUIET = 0.1  # stricter, as a run could start in any year
LEAST_JUMP = 0.25  # the largest second difference of informed years is larger than this
COARSE = 0.25  # a rounding step, as a share of the value
FEWEST_OTHERS = 5  # differences that a run is compared with
FEWEST_AFTER_FADING = 15  # or the few roughest years would make all the others look quiet
NEAR = 1.0  # a fading run's distance from the model's level, in SDs of the informed years
FLAT = 0.01  # yearly change of a run that counts even where a longer one splits the series better
ISLAND = 3  # years, left between cuts, that are only the steps between a model's phases


def constant_runs(recruits: Floats) -> Mask:
    """Runs of one value, unless the series is printed so coarsely that values often repeat."""
    same = np.ptp(_windows(recruits, CONSTANT_RUN), axis=1) == 0
    found = _covered(same, len(recruits))
    return found & (_resolution(recruits) < COARSE) if found.any() else found


def model_made(years: Integers, spawners: Floats, recruits: Floats) -> Mask:
    """Which of a stock's positive recruits are a model's. Spawners may be NaN."""
    logs = np.log(recruits)
    made = constant_runs(recruits)
    made |= _on_curve(years, np.log(spawners), logs)
    if len(logs) < FEWEST_OTHERS + 3:
        return made
    squares = _squared_differences(logs, _resolution(recruits))
    made |= _inner_runs(squares[2], made)
    backwards = made[::-1], logs[::-1], {order: own[::-1] for order, own in squares.items()}
    while _extend(made, logs, squares) | _extend(*backwards):
        pass
    for start, stop in list(runs(~made)):
        made[start:stop] = stop - start <= ISLAND
    # With nothing rough to compare it with, the rest of a model's curve would pass.
    if made.any() and (squares[2][_free(made, 2)] < LEAST_JUMP**2).all():
        made[:] = True
    return made


def runs(mask: Mask) -> Iterator[tuple[int, int]]:
    """The start and stop of each run of true values."""
    padded = np.concatenate(([False], mask, [False]))
    edges = (padded[1:] != padded[:-1]).nonzero()[0].tolist()
    return zip(edges[::2], edges[1::2], strict=True)


def _squared_differences(logs: Floats, resolution: Floats) -> dict[int, Floats]:
    """By order. None is less than rounding could hide, so coarse printing is not smoothness."""
    hidden = np.clip(resolution**2 / 6, 1e-8, 0.1)
    return {order: np.maximum(np.diff(logs, order) ** 2, hidden[order:]) for order in SMOOTH}


def _resolution(recruits: Floats) -> Floats:
    """The smallest step between the series' values, as a share of each."""
    steps = np.diff(np.unique(recruits))
    return (steps.min() if len(steps) > 1 else 0) / recruits


def _on_curve(years: Integers, spawners: Floats, recruits: Floats) -> Mask:
    x = _windows(np.array([years, spawners]), CURVE_RUN)
    in_time, in_spawners = _scatter(x, _windows(recruits, CURVE_RUN))
    return _covered(np.fmin(in_time, in_spawners) < CURVE_SD, len(recruits))


def _inner_runs(squares: Floats, made: Mask) -> Mask:
    means = _windows(squares, CURVE_RUN - 2).mean(axis=1)
    smooth = _covered(means < SMOOTH[2] ** 2, len(made))
    if not smooth.any():
        return smooth
    others = squares[_free(made | smooth, 2)]
    if len(others) < FEWEST_OTHERS:
        return made
    return _covered(means < min(SMOOTH[2] ** 2, INNER_QUIET**2 * others.mean()), len(made))


def _extend(made: Mask, logs: Floats, squares: dict[int, Floats]) -> bool:
    """Mark a quiet start of any stretch of years that is left. Says whether there was one."""
    for start, stop in runs(~made):
        near = None
        if start:
            distances = np.cumsum((logs[start:stop] - logs[start - 1]) ** 2)
            near = distances < NEAR**2 * logs[~made].var() * np.arange(1, stop - start + 1)
        for order in (2, 1):
            others = squares[order][_free(made, order)]
            own = squares[order][start : max(stop - order, start)]
            if count := _quiet_start(own, others, order, near):
                made[start : start + count + order] = True
                return True
    return False


def _quiet_start(own: Floats, everything: Floats, order: int, near: Mask | None) -> int:
    """How many of `own` are a quiet run, by the likeliest split into two variances.

    Beside a cut, `near` says whether a run to each year stays near the model's level.
    """
    count = np.arange(1, min(len(own), len(everything) - FEWEST_OTHERS) + 1)
    rest, total = len(everything) - count, own[: len(count)].cumsum()
    inside = total / count
    smooth, chance = inside < SMOOTH[order] ** 2, CHANCE
    if near is not None:
        fading = (inside < FADING[order] ** 2) & (rest >= FEWEST_AFTER_FADING)
        smooth, chance = smooth | (fading & near[count + order - 1]), CHANCE_BESIDE_CUT
    if not smooth.any():
        return 0
    outside = (everything.sum() - total) / rest
    deviance, ratio = count * np.log(inside) + rest * np.log(outside), inside / outside
    quiet = smooth & (ratio < QUIET**2) & (fdtr(count, rest, ratio) < chance)
    if not quiet[deviance.argmin()]:
        quiet &= (inside < FLAT**2) & (order == 1)
    return int(count[quiet][deviance[quiet].argmin()]) if quiet.any() else 0


def _free(made: Mask, order: int) -> Mask:
    """The differences that touch no marked year."""
    touched = made[order:] | made[:-order]
    return ~(touched | made[1:-1] if order == 2 else touched)


def _windows(values: np.ndarray, length: int) -> np.ndarray:
    return values.take(_window_rows(values.shape[-1], length), axis=-1)


@cache
def _window_rows(count: int, length: int) -> Integers:
    """`sliding_window_view` is slower on series this short."""
    return np.arange(count - length + 1)[:, None] + np.arange(length)


def _covered(windows: Mask, length: int) -> Mask:
    """The years that lie in any chosen window, of those that slide over `length` years."""
    if not windows.any():
        return np.zeros(length, dtype=bool)
    return np.convolve(windows, np.ones(length - len(windows) + 1)) > 0


def _scatter(x: Floats, y: Floats) -> Floats:
    """Each row's residual standard deviation about a quadratic in x. NaN where x is missing."""

    def less(values: Floats, term: Floats) -> Floats:
        slope = np.vecdot(values, term) / np.maximum(np.vecdot(term, term), 1e-300)
        return values - slope[..., None] * term

    def centred(values: Floats) -> Floats:
        return values - values.sum(axis=-1, keepdims=True) / values.shape[-1]

    linear = centred(x)
    residuals = less(less(centred(y), linear), less(centred(linear**2), linear))
    return np.sqrt(np.vecdot(residuals, residuals) / (x.shape[-1] - 3))
