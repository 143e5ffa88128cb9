"""One test from the one-sided p-values of independent series."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special


@dataclass(frozen=True)
class CombinedTest:
    z: float  # positive in the direction of the one-sided tests
    p_one_sided: float
    p_two_sided: float


def combine_tests(p_one_sided: ArrayLike, n: ArrayLike) -> CombinedTest:
    """Stouffer's z = sum sqrt(n_i) z_i / sqrt(sum n_i), for the null that holds in every series.

    Evidence in the other direction counts against it, which is not so in Fisher's method.
    """
    weights = np.sqrt(np.asarray(n, dtype=float))
    scores = -special.ndtri(np.clip(p_one_sided, 1e-15, 1 - 1e-15))
    z = float(weights @ scores / np.linalg.norm(weights))
    return CombinedTest(z, float(special.ndtr(-z)), float(2 * special.ndtr(-abs(z))))
