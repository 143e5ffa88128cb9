"""One test from the one-sided p-values of several series."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special


@dataclass(frozen=True)
class CombinedTest:
    z: float  # positive in the direction of the one-sided tests
    p_one_sided: float
    p_two_sided: float


def combine_tests(
    p_one_sided: ArrayLike, n: ArrayLike, correlation: ArrayLike | None = None
) -> CombinedTest:
    """Stouffer's z = sum sqrt(n_i) z_i / sqrt(sum n_i), for the null that holds in every series.

    Evidence in the other direction counts against it, which is not so in Fisher's method. Given
    the correlation of the z_i, the sum is divided by its true SD instead (Strube's form).
    """
    weights = np.sqrt(np.asarray(n, dtype=float))
    scores = -special.ndtri(np.clip(p_one_sided, 1e-15, 1 - 1e-15))
    between = np.eye(len(weights)) if correlation is None else np.asarray(correlation)
    z = float(weights @ scores / np.sqrt(weights @ between @ weights))
    return CombinedTest(z, float(special.ndtr(-z)), float(2 * special.ndtr(-abs(z))))
