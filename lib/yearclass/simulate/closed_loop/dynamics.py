"""Recruits grow, are fished and spawn. Spawners and recruits x SPR are 1 in an unfished stock."""

import numpy as np
import pandas as pd

from yearclass.arrays import Floats
from yearclass.simulate.closed_loop.noise import autocorrelated, column, informed_years, mean_over
from yearclass.simulate.closed_loop.scenario import YEARS

AGES = np.arange(1, 31)
FISHING_NOISE = 0.2  # the SD of ln F about its course
RUNS_FOR_ETA1 = 4


def survival(truth: str, log_alpha: Floats, spawners: Floats | float) -> Floats:
    """Recruits a spawner, without noise."""
    if truth == "ricker":
        return np.exp(log_alpha * (1 - spawners))
    return np.exp(log_alpha) / (1 + np.expm1(log_alpha) * spawners)


class Population:
    """The stocks' life histories. Arrays have a row a stock, and a column an age."""

    def __init__(self, stocks: pd.DataFrame, truth: str) -> None:
        self.stocks, self.truth = stocks, truth
        self.log_alpha = column(stocks, "log_alpha")[:, 0]
        self.salmon = column(stocks, "salmon")[:, 0]
        matures, mortality = column(stocks, "maturity_age"), column(stocks, "mortality")
        weight = (1 - np.exp(-mortality * AGES / 1.5)) ** 3
        mature = (column(stocks, "recruit_age") <= AGES) / (1 + np.exp(2 * (matures - AGES)))
        # Pink salmon all return at two. The others return over three ages.
        returning = np.where(matures == 2, AGES == 2, np.maximum(0, 1.4 - abs(AGES - matures)))
        salmon = self.salmon[:, None]
        output = np.where(salmon, returning, weight * mature * np.exp(-mortality * AGES))
        # The share of an unfished cohort's spawning that falls at each age.
        self.output = output / output.sum(axis=1, keepdims=True)
        self.selectivity = (1 - salmon) / (1 + np.exp(2 * (matures - 1 - AGES)))

    def fishing(self, random: np.random.Generator, noisy: Floats) -> Floats:
        """Each year's F. Its peak, if it lasted, would hold a stock at its `depletion`."""
        first, last = column(self.stocks, "first_year"), column(self.stocks, "last_year")
        elapsed = np.clip((YEARS - first) / (last - first), 0, 1)
        start, turn, steady = random.uniform((0.1, 0.4, 0.5), (0.4, 0.7, 0.9), (len(first), 3)).T
        up_and_down = np.minimum(elapsed / turn[:, None], (1.1 - elapsed) / (1.1 - turn[:, None]))
        fishery = self.stocks["fishery"].to_numpy()[:, None]
        course = np.where(fishery == "one_way", elapsed, up_and_down)
        course = np.where(
            fishery == "steady", steady[:, None], start[:, None] + (1 - start[:, None]) * course
        )
        # An assessment that begins before its data assumes that the stock began unfished.
        made = column(self.stocks, "made_years")
        course *= np.where(made, np.clip(1 + (YEARS - first) / np.maximum(made, 1), 0, 1), 1)
        wobble = FISHING_NOISE * autocorrelated(random.normal(size=course.shape), 0.5)
        return self._peak_fishing()[:, None] * course * np.exp(wobble * noisy)

    def run(self, fishing: Floats, forcing: Floats, noise: Floats) -> tuple[Floats, Floats]:
        """Spawners, and the recruits that they make. `noise` is as at a stock's mean abundance."""
        eta1, informed = column(self.stocks, "eta1")[:, 0], informed_years(self.stocks)
        largest, usual = np.ones(len(eta1)), np.full(len(eta1), 0.5)
        spawners, recruits = np.empty_like(noise), np.empty_like(noise)
        # eta1 is stated against the largest S, which the noise moves. Reruns settle the two.
        for _ in range(RUNS_FOR_ETA1 if eta1.any() else 1):
            cohorts = self._fished(fishing[:, 0])
            for year, rate in enumerate(fishing.T):
                now = np.einsum("sa,sa->s", cohorts, self.output) * np.exp(-rate * self.salmon)
                scale = np.exp(eta1 * (np.minimum(now / largest, 1) - usual) / 2)
                luck = np.exp(forcing[:, year] + scale * noise[:, year])
                spawners[:, year] = now
                recruits[:, year] = now * survival(self.truth, self.log_alpha, now) * luck
                cohorts[:, 1:] = (cohorts * np.exp(-rate[:, None] * self.selectivity))[:, :-1]
                cohorts[:, 0] = recruits[:, year]
            largest = np.max(spawners * informed, axis=1)
            usual = mean_over(spawners, informed)[:, 0] / largest
        return spawners, recruits

    def _fished(self, rate: Floats) -> Floats:
        """The share of a cohort that a steady F leaves at each age."""
        return np.exp(-rate[:, None] * (self.selectivity.cumsum(axis=1) - self.selectivity))

    def _peak_fishing(self) -> Floats:
        depletion = column(self.stocks, "depletion")[:, 0]
        wanted = 1 / survival(self.truth, self.log_alpha, depletion)
        rate = np.full(len(wanted), 2.0)
        for step in 0.5 ** np.arange(14):
            left = (self._fished(rate) * self.output).sum(axis=1) * np.exp(-rate * self.salmon)
            rate += np.where(left > wanted, step, -step)
        return rate
