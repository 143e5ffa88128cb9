"""Do spawners drive recruitment? The rule of Sellinger, Szuwalski and Punt (2024).

It classes a stock by Spearman's correlation of recruits with spawners. Its p-value takes the years
as independent, so a class is a description and not a test.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtr

from yearclass.arrays import Floats, Integers
from yearclass.models.curves.likelihood import DEVIANCE
from yearclass.models.curves.scores import akaike_weights
from yearclass.models.curves.surface import Series, Surface

DOME_WEIGHT = 0.75  # of the Ricker curve against the Beverton-Holt
DOME_REACH = 1.5  # spawners beyond this many times those of the dome's peak are left out
MOST_LEAD = 10
LEVEL = 0.05


@dataclass(frozen=True)
class DriverClass:
    driver: str  # "spawners", "environment" or "unclear"
    domed: bool
    correlation: float
    # The greatest correlation with recruits leading spawners. NaN for a domed stock.
    lead_correlation: float


def classify(series: Series) -> DriverClass:
    spawners, log_recruits = series.spawners, series.log_survival + np.log(series.spawners)
    # Rounded, so that recruits which were equal are still tied.
    log_recruits = log_recruits.round(10)
    beta = _dome(series)
    rising = spawners * beta <= DOME_REACH if beta else np.full(len(spawners), True)
    if rising.sum() > 3:
        spawners, log_recruits = spawners[rising], log_recruits[rising]
    ranks = _unit_ranks(spawners), _unit_ranks(log_recruits)
    correlation, df = float(np.clip(ranks[0] @ ranks[1], -1, 1)), len(spawners) - 2
    statistic = correlation * np.sqrt(df / max(1 - correlation**2, 1e-12))
    lead = np.nan if beta else _lead_correlation(series.years.astype(int), *ranks)
    if 2 * stdtr(df, -statistic) >= LEVEL:
        driver = "environment"
    else:
        driver = "unclear" if lead >= correlation else "spawners"
    return DriverClass(driver, bool(beta), correlation, lead)


def _dome(series: Series) -> float:
    """The Ricker curve's beta if the data clearly prefer its dome, and otherwise 0."""
    deviances, betas = [], []
    for model in ("ricker", "beverton_holt"):
        surface = Surface(series, model, False)
        best = surface.optimum()
        solution = surface.solve(best)[0]
        deviances.append(solution[DEVIANCE])
        betas.append(float(surface.best_curve(best[0], solution).beta))
    # The curves have as many parameters, so their AICc differ as their deviances do.
    return max(betas[0], 0.0) if akaike_weights(deviances)[0] > DOME_WEIGHT else 0.0


def _unit_ranks(values: Floats) -> Floats:
    """Centred and of length 1, with ties averaged. All 0 if every value is the same."""
    ordered = np.sort(values)
    ranks = np.searchsorted(ordered, values) + np.searchsorted(ordered, values, "right")
    ranks = ranks - len(values)
    return ranks / (np.linalg.norm(ranks) or 1)


def _lead_correlation(years: Integers, spawners: Floats, recruits: Floats) -> float:
    """As R's `ccf` has it, but by calendar year: a missing year adds nothing to the sum."""
    by_year = np.zeros((2, years[-1] - years[0] + 1))
    by_year[:, years - years[0]] = spawners, recruits
    return float(max(by_year[0, by:] @ by_year[1, :-by] for by in range(1, MOST_LEAD + 1)))
