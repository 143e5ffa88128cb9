"""What is true in a simulated ocean."""

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

Truth = Literal["ricker", "beverton_holt"]
YEARS = np.arange(1881, 2021)  # the first decades only let each stock forget how it started


@dataclass(frozen=True)
class Scenario:
    """The defaults hold no effect to find, and noise like that of Myers's database.

        ln(R SPR) = ln curve(S) + change(t) + driver_effect driver(t) + e(t)

    e is AR(1), with variance proportional to exp(eta1 S / max S). Sizes are on the log scale.
    """

    truth: Truth = "ricker"
    stocks: int = 300
    years: tuple[int, int] = (15, 45)  # the fewest and most year classes that data inform
    salmon_share: float = 0.45  # of stocks that spawn once and are caught as they return
    regions: int = 12

    # The log of the maximum lifetime reproductive rate.
    log_alpha: float = 1.7
    species_sd: float = 0.5
    stock_sd: float = 0.3  # within a species
    family_sd: float = 0.0
    trait_slope: float = 0.0  # per SD of `trait`, which a species' stocks share

    sigma: float = 0.7  # the SD of e at a stock's mean abundance
    sigma_cv: float = 0.25  # between stocks; half of this variance is between species
    rho: float = 0.45
    rho_sd: float = 0.0  # between stocks
    regional_share: float = 0.3  # of the variance of e
    eta1: float = 0.0
    eta1_sd: float = 0.0  # between species

    # Change in productivity, centred on each stock's years.
    drift: float = 0.0  # the SD of a random walk's yearly step, shared in a region as e is
    trend: float = 0.0  # a decade
    step: float = 0.0  # once, in the middle third of a stock's years
    changed_share: float = 1.0  # of stocks that have those three

    # One series for all stocks, with mean 0 and SD 1 over the years that any stock has.
    driver_effect: float = 0.0
    driver_effect_sd: float = 0.0  # between stocks
    driver_rho: float = 0.6
    driver_trend_share: float = 0.3  # of its variance, on average, that is a straight line

    # The assessments.
    spawner_error: float = 0.2
    spawner_error_rho: float = 0.7
    recruit_error: float = 0.15
    shrunken_years: int = 3  # the last recruits are drawn towards the mean, the very last most
    made_share: float = 0.0  # of stocks whose assessment begins before its data do
    made_years: tuple[int, int] = (10, 35)  # the fewest and most years, then, on the model's curve
    fade_years: int = 4  # after those, deviations take this long to reach their full size

    def __post_init__(self) -> None:
        if self.truth not in get_args(Truth):
            raise ValueError(f"truth must be ricker or beverton_holt, not {self.truth}")
        if self.years[1] + self.made_years[1] > 110:
            raise ValueError("years and made_years can be 110 together, at most")
