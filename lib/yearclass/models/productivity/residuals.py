"""Checks of standardized one-step-ahead errors (Durbin and Koopman 2001, section 2.12)."""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc, fdtr

from yearclass.arrays import Floats
from yearclass.numerics.portmanteau import ljung_box

MOST_LAGS = 10
FLAGGED_BELOW = 0.01


@dataclass(frozen=True)
class ResidualChecks:
    autocorrelation: float  # at a lag of one year
    independence_p: float  # Ljung and Box
    normality_p: float  # Jarque and Bera
    equal_variance_p: float  # the last third against the first

    @property
    def flags(self) -> tuple[str, ...]:
        tests = {
            "autocorrelated_residuals": self.independence_p,
            "non_normal_residuals": self.normality_p,
            "changing_variance": self.equal_variance_p,
        }
        return tuple(flag for flag, p in tests.items() if p < FLAGGED_BELOW)


def check_residuals(residuals: Floats, k: int) -> ResidualChecks:
    """`residuals` has NaN in missing years, so lags are in years. `k` variances were estimated."""
    values = residuals[~np.isnan(residuals)]
    n = len(values)
    if n < 6:
        return ResidualChecks(np.nan, np.nan, np.nan, np.nan)
    acf, portmanteau, lags = ljung_box(residuals, max(min(MOST_LAGS, n // 4), k))
    df = lags[-1] - k + 1
    scaled = (values - values.mean()) / values.std()
    squares = scaled * scaled
    skewness, kurtosis = squares @ scaled / n, squares @ squares / n
    third = round(n / 3)
    with np.errstate(divide="ignore", invalid="ignore"):
        lower = fdtr(third, third, (values[-third:] ** 2).sum() / (values[:third] ** 2).sum())
    return ResidualChecks(
        autocorrelation=float(acf[0]),
        independence_p=float(chdtrc(df, portmanteau[-1])) if df > 0 else np.nan,
        normality_p=float(chdtrc(2, n * (skewness**2 / 6 + (kurtosis - 3) ** 2 / 24))),
        equal_variance_p=float(2 * min(lower, 1 - lower)),
    )
