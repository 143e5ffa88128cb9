"""Regions simulated from the extended Ricker model."""

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from yearclass.pooling.interactions.structure import Region


def simulate_region(
    rng: Generator,
    coefficients: ArrayLike,
    sigma: float,
    phi: float = 0.0,
    *,
    years: int = 30,
    missing: int = 0,
    error_cv: float = 0.0,
) -> Region:
    """One region with this log_alpha, beta and gamma. Spawners and the driver are about 1.

    `missing` more years are simulated and then dropped at random. With `error_cv`, the true
    spawners and driver scatter about the values returned, and the recruits returned about the true.
    """
    span = years + missing
    errors = rng.normal(0, sigma, span)
    errors[0] /= np.sqrt(1 - phi**2)
    for year in range(1, span):
        errors[year] += phi * errors[year - 1]
    spawners, driver = rng.lognormal(0, 0.5, (2, span))
    noise = rng.lognormal(0, np.sqrt(np.log1p(error_cv**2)), (3, span))
    design = np.column_stack([np.ones(span), spawners * noise[0], driver * noise[1]])
    recruits = design[:, 1] * np.exp(design @ np.asarray(coefficients) + errors) * noise[2]
    kept = np.sort(rng.choice(span, years, replace=False))
    return Region(1970 + kept, spawners[kept], recruits[kept], driver[kept])


def simulate_regions(
    rng: Generator, count: int, gamma: float = -0.3, years: int = 30, missing: int = 0
) -> list[Region]:
    """Cod-like regions whose interaction coefficients scatter about `gamma`, with an SD of 0.1."""
    return [
        simulate_region(
            rng,
            rng.normal([2.3, -0.5, gamma], [0.6, 0.2, 0.1]),
            sigma=rng.uniform(0.3, 0.6),
            phi=rng.uniform(0.0, 0.7),
            years=years,
            missing=missing,
        )
        for _ in range(count)
    ]


def with_three_drivers(rng: Generator, region: Region) -> Region:
    """With a covariate that is like the first driver, and their product: about 0.3 and -0.2."""
    first = region.driver - region.driver.mean()
    second = first + rng.normal(0, 0.7, len(first))
    added = np.column_stack([second, first * second])
    recruits = region.recruits * np.exp(added @ rng.normal([0.3, -0.2], 0.1))
    return Region(region.years, region.spawners, recruits, np.column_stack([region.driver, added]))
