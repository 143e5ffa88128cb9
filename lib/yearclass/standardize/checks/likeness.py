"""Which stocks' series move alike from year to year, found in time linear in their number.

Series are compared by their yearly changes in logs, which no unit or long trend can inflate.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from yearclass.arrays import Integers
from yearclass.database import MODEL_RECRUITS
from yearclass.standardize.entry import Entry, Series

SHIFTS = np.arange(-8, 9)  # years by which one series of recruits is moved against another
LEAST_CHANGES = 7
NEIGHBOURS = 400  # each stock is screened against at least this many on either side, by size
BEST_MATCHES = 6  # and keeps at most this many from each pass
SCREEN = 3.0  # standard errors from no correlation
PAIRS_AT_ONCE = 1000
MOST_YEARS = 150  # those that most stocks cover; a few records reach back for millennia

Matrix = NDArray[np.float32]


@dataclass(frozen=True)
class Likeness:
    """Two stocks compared. A correlation is 0 where they share too few years to have one."""

    spawner_gap: float  # the mean absolute difference of log spawners
    spawner_r: float
    spawner_z: float  # the correlation in standard errors
    recruit_r: NDArray[np.float32]  # at each of SHIFTS, the second stock's being that much later
    recruit_z: NDArray[np.float32]


class Panel:
    """Log spawners and recruits, with a row per stock and a column per year."""

    def __init__(self, entries: Sequence[Entry]) -> None:
        covered = [series.years for entry in entries for series in entry.series.values()]
        years, counts = np.unique(np.concatenate(covered), return_counts=True)
        years = years[np.argsort(counts, kind="stable")[-MOST_YEARS:]]
        axis = np.unique(years[:, None] + SHIFTS)  # padded, so that a shift is a move in columns
        self._levels, recruits = (
            _logs([_informed(entry, name) for entry in entries], axis)
            for name in ("spawners", "recruits")
        )
        self._spawners, self._recruits = _changes(self._levels), _changes(recruits)

    def similar_pairs(self, species: Sequence[str]) -> Iterator[tuple[int, int]]:
        """Pairs worth comparing: the most alike of one species, and of any."""
        sizes = np.nansum(self._levels, axis=1) / np.maximum(np.isfinite(self._levels).sum(1), 1)
        groups = np.unique(species, return_inverse=True)[1]
        for group in (groups, np.zeros_like(groups)) if groups.any() else (groups,):
            order = np.lexsort((sizes, group))
            for start in range(0, len(order), NEIGHBOURS):
                rows = order[start : start + NEIGHBOURS]
                near = order[max(start - NEIGHBOURS, 0) : start + 2 * NEIGHBOURS]
                allowed = group[rows, None] == group[near]
                z = np.maximum(
                    *(_all_z(m[rows], m[near]) for m in (self._spawners, self._recruits))
                )
                z[~allowed | (rows[:, None] == near)] = 0
                count = min(BEST_MATCHES, len(near))
                best = np.argpartition(-z, count - 1, axis=1)[:, :count]
                row, rank = np.nonzero(np.take_along_axis(z, best, axis=1) > SCREEN)
                yield from zip(rows[row].tolist(), near[best[row, rank]].tolist(), strict=True)

    def compare(self, pairs: Sequence[tuple[int, int]]) -> Iterator[Likeness]:
        for start in range(0, len(pairs), PAIRS_AT_ONCE):
            a, b = np.array(pairs[start : start + PAIRS_AT_ONCE]).T
            gaps = np.abs(self._levels[a] - self._levels[b])
            years = np.isfinite(gaps).sum(axis=1)
            gap = np.where(years > 0, np.nansum(gaps, axis=1) / np.maximum(years, 1), np.inf)
            spawners = _correlations(self._spawners[a], self._spawners[b], np.zeros(1, int))
            recruits = _correlations(self._recruits[a], self._recruits[b], SHIFTS)
            scalars = (each.ravel().tolist() for each in (gap, *spawners))
            yield from map(Likeness, *scalars, *recruits)


def _informed(entry: Entry, name: str) -> Series:
    """Any two models' smooth years look alike."""
    stated = [year for year, reason in entry.set_aside.items() if reason == MODEL_RECRUITS]
    return entry.series[name].without({*stated, *entry.detected.tolist()})


def _logs(series: Sequence[Series], axis: Integers) -> Matrix:
    rows = np.repeat(np.arange(len(series)), [len(each) for each in series])
    years = np.concatenate([each.years for each in series])
    values = np.concatenate([each.values for each in series])
    shown = np.isin(years, axis)
    logs = np.full((len(series), len(axis)), np.nan, dtype=np.float32)
    logs[rows[shown], np.searchsorted(axis, years[shown])] = np.log(values[shown])
    return logs


def _changes(logs: Matrix) -> Matrix:
    """With 0 for a gap: like a year of no change, it is no evidence of anything."""
    return np.nan_to_num(np.diff(logs))


def _terms(changes: Matrix) -> tuple[Matrix, Matrix, Matrix]:
    return changes, changes**2, (changes != 0).astype(np.float32)


def _all_z(first: Matrix, second: Matrix) -> Matrix:
    """Each row of one against each row of the other."""
    used = first.any(axis=0)
    (x, xx, has_x), (y, yy, has_y) = _terms(first[:, used]), _terms(second[:, used])
    return _r_and_z(x @ y.T, xx @ has_y.T, has_x @ yy.T, has_x @ has_y.T)[1]


def _correlations(first: Matrix, second: Matrix, shifts: Integers) -> tuple[Matrix, Matrix]:
    """Row against row, with a column for each shift."""
    (x, xx, has_x), (y, yy, has_y) = _terms(first), _terms(second)
    width = x.shape[1]
    spans = [
        (slice(max(-k, 0), width - max(k, 0)), slice(max(k, 0), width + min(k, 0))) for k in shifts
    ]
    sums = (
        np.column_stack([np.vecdot(left[:, mine], right[:, theirs]) for mine, theirs in spans])
        for left, right in ((x, y), (xx, has_y), (has_x, yy), (has_x, has_y))
    )
    return _r_and_z(*sums)


def _r_and_z(xy: Matrix, xx: Matrix, yy: Matrix, count: Matrix) -> tuple[Matrix, Matrix]:
    """The correlation about zero, and Fisher's z over its standard error."""
    r = np.where(count >= LEAST_CHANGES, xy / np.sqrt(np.maximum(xx * yy, 1e-30)), 0)
    return r, np.arctanh(np.clip(r, -0.9999, 0.9999)) * np.sqrt(np.maximum(count - 3, 0))
