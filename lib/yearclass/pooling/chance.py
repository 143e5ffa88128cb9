"""Did more stocks pass a test than chance would give, when stocks share their noise?

A history without the effect is a stock's own shocks, each times a random sign. Every stock has the
same sign in a year, so the noise that they share is kept, and their false alarms come together as
they really would.
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from yearclass.arrays import Floats, Integers, Mask
from yearclass.numerics.streams import stream

# A stock's 5% test is held to this on simulated fish, so the histories raise as many alarms.
MOST_FALSE_ALARMS = 0.08


def year_signs(seed: int, years: Integers, histories: int) -> Floats:
    """A row a year and a column a history. They are the same in whichever batch."""
    return np.array([_signs(seed, year, histories) for year in years.tolist()])


@lru_cache(maxsize=1000)
def _signs(seed: int, year: int, histories: int) -> Floats:
    return stream(seed, "signs", year).choice([-1.0, 1.0], histories)


def beyond_chance(passed: int, alarms: Sequence[Mask]) -> dict[str, float]:
    """`alarms` has, for each stock, the histories in which it raises a false alarm."""
    by_chance = np.sum(alarms, axis=0)
    return {
        "estimate": passed / len(alarms),
        "null": MOST_FALSE_ALARMS,
        "p": (np.sum(by_chance >= passed) + 1) / (len(by_chance) + 1),
        "replicates": len(by_chance),
    }
