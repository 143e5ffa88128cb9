"""Do the shifts of different stocks fall in the same years?

Stocks are watched in much the same decades, and a shift is most easily found in the middle of a
series, so dates cluster even if they are unrelated. Chance is therefore each shift moved at random
within its own block of years, among those in which it could have been found (interval jitter). The
blocks are short, because within a decade that clustering is still steep enough to pass for an
effect.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from yearclass.arrays import Integers

BLOCK = 4  # years


@dataclass(frozen=True)
class Coincidence:
    pairs: int  # of shifts in one year, in different stocks of one group
    expected: float  # with unrelated dates
    p: float


def coincidence(
    years: Integers,
    possible: Sequence[Integers],
    stocks: Integers,
    groups: Integers,
    replicates: int,
    random: np.random.Generator,
) -> Coincidence:
    """The arrays have an entry a shift. `possible` is the years that each might have had."""
    first, second = np.triu_indices(len(years), 1)
    compared = (stocks[first] != stocks[second]) & (groups[first] == groups[second])
    compared &= years[first] // BLOCK == years[second] // BLOCK
    moved = [
        np.append(year, random.choice(own[own // BLOCK == year // BLOCK], replicates))
        for year, own in zip(years, possible, strict=True)
    ]
    first, second = first[compared], second[compared]
    counts = np.array([np.sum(it[first] == it[second]) for it in np.transpose(moved)])
    reached = np.sum(counts[1:] >= counts[0])
    return Coincidence(int(counts[0]), float(counts[1:].mean()), (reached + 1) / (replicates + 1))
