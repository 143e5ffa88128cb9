"""The environment's part in recruitment. Arrays have a row a stock, and a column a year."""

import numpy as np
import pandas as pd

from yearclass.arrays import Floats, Mask
from yearclass.simulate.closed_loop.scenario import YEARS, Scenario


def informed_years(stocks: pd.DataFrame) -> Mask:
    return (column(stocks, "first_year") <= YEARS) & (column(stocks, "last_year") >= YEARS)


def column(stocks: pd.DataFrame, name: str) -> Floats:
    """One value a stock, shaped to broadcast over years or ages."""
    return stocks[name].to_numpy(float)[:, None]


def mean_over(values: Floats, years: Mask) -> Floats:
    return np.sum(values * years, axis=1, keepdims=True) / years.sum(axis=1, keepdims=True)


def autocorrelated(shocks: Floats, rho: Floats | float) -> Floats:
    """Stationary AR(1) series with the variance of the shocks."""
    series = shocks.T.copy()
    kept = np.ravel(rho)
    series[1:] *= np.sqrt(1 - kept**2)
    for year in range(1, len(series)):
        series[year] += kept * series[year - 1]
    return series.T


def regional_shocks(stocks: pd.DataFrame, share: float, random: np.random.Generator) -> Floats:
    """Standard normal, with a correlation of `share` between the stocks of a region."""
    region, names = pd.factorize(stocks["region"])
    common = random.normal(size=(len(names), len(YEARS)))[region]
    return np.sqrt(share) * common + np.sqrt(1 - share) * random.normal(size=common.shape)


def productivity_change(
    stocks: pd.DataFrame, scenario: Scenario, random: np.random.Generator
) -> Floats:
    """Drift, trend and step, which act only during a stock's years and average zero over them."""
    first, last = column(stocks, "first_year"), column(stocks, "last_year")
    informed = informed_years(stocks)
    steps = scenario.drift * regional_shocks(stocks, scenario.regional_share, random)
    change = np.cumsum((steps + scenario.trend / 10) * informed, axis=1)
    when = first + (last - first) * random.uniform(1 / 3, 2 / 3, first.shape)
    change += scenario.step * (when < YEARS)
    return (change - mean_over(change, informed)) * column(stocks, "changed")


def driver_series(stocks: pd.DataFrame, scenario: Scenario, random: np.random.Generator) -> Floats:
    """One value a year. The trend begins with the first year that any stock has."""
    used = informed_years(stocks).any(axis=0)
    line = np.cumsum(used).astype(float)
    wander = autocorrelated(random.normal(size=(1, len(YEARS))), scenario.driver_rho)[0]
    share = scenario.driver_trend_share
    driver = np.sqrt(share) * line / line[used].std() + np.sqrt(1 - share) * wander
    return (driver - driver[used].mean()) / driver[used].std()
