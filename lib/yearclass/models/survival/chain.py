"""Carrying year classes from stage to stage with fitted survival."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from yearclass.arrays import Floats
from yearclass.models.survival.gams import Columns, SurvivalFit


@dataclass(frozen=True)
class SimulatedStages:
    """ln(abundance) at the end of each stage (rows) for each year class (columns)."""

    mean: Floats
    low: Floats  # the 2.5% and 97.5% points of the replicates
    high: Floats


def simulate_stages(
    fits: Sequence[SurvivalFit],
    log_start: Floats,
    covariates: Columns,
    replicates: int,
    rng: np.random.Generator,
) -> SimulatedStages:
    """From observed abundance at the first stage, add fitted survival and a resampled residual.

    Each later stage sees the simulated abundance, never the observed. A year class is NaN from
    the first stage at which it lacks a covariate.
    """
    summary = np.full((3, len(fits), len(log_start)), np.nan)
    for year in np.flatnonzero(np.isfinite(log_start)):
        abundance = np.full(replicates, log_start[year])
        for index, fit in enumerate(fits):
            stage = fit.structure.stage
            columns = {name: np.full(replicates, x[year]) for name, x in covariates.items()}
            if stage.density is not None:
                columns[stage.density] = abundance
            if not all(np.isfinite(columns[name][0]) for name in stage.covariates):
                break
            abundance = abundance + fit.predict(columns)[0] + rng.choice(fit.residuals, replicates)
            summary[:, index, year] = abundance.mean(), *np.quantile(abundance, [0.025, 0.975])
    return SimulatedStages(*summary)
