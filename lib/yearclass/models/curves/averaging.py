"""One curve from several, weighted by AICc, with a band that allows for the choice among them."""

import numpy as np
from scipy.special import ndtr

from yearclass.arrays import Floats
from yearclass.numerics.intervals import critical_value

BISECTIONS = 40
DEEPEST = 30.0  # below the highest curve, in ln R: a domed curve comes down to no recruits


def average_curves(bands: Floats, weights: Floats) -> tuple[Floats, Floats, Floats]:
    """Recruits and their 95% limits, from each curve's ln R as (curve, low-best-high, spawners).

    The limits are where the weighted tail areas sum to 2.5% (Turek and Fletcher 2012). Each curve's
    tails are taken as normal in ln R, with the widths of its own profile band.
    """
    low, best, high = np.maximum(bands, bands[:, 1].max(axis=0) - DEEPEST).swapaxes(0, 1)
    below, above = (np.maximum(it, 1e-9) / critical_value() for it in (best - low, high - best))

    def limit(share: float) -> Floats:
        under, over = low.min(axis=0), high.max(axis=0)
        for _ in range(BISECTIONS):
            at = (under + over) / 2
            short = weights @ ndtr((at - best) / np.where(at < best, below, above)) < share
            under, over = np.where(short, at, under), np.where(short, over, at)
        return np.exp(at)

    return weights @ np.exp(best), limit(0.025), limit(0.975)
