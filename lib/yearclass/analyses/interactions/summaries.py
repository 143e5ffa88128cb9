"""Posterior draws, summed up as rows."""

import re
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from yearclass.analyses.interactions.regions import Study
from yearclass.arrays import Floats
from yearclass.numerics.convergence import diagnose

# The bounds that Vehtari and others (2021) advise for four chains.
R_HAT_BELOW, FEWEST_EFFECTIVE_DRAWS = 1.01, 400
DENSITY_POINTS = 50
_GAMMA = re.compile(r"gamma\d*")


def summarise(parameters: Mapping[str, Floats], study: Study) -> pd.DataFrame:
    """A row for each parameter, driver and region, with its diagnostics."""
    stocks = list(study.regions)
    names: list[tuple[str, str | None]] = []
    columns = []
    for name, draws in parameters.items():
        names += [(name, stock) for stock in stocks] if draws.ndim == 3 else [(name, None)]
        flat, seen = _by_region(draws), diagnose(draws)
        centre = [flat.mean(axis=1), flat.std(axis=1, ddof=1), (flat < 0).mean(axis=1)]
        limits = np.quantile(flat, [0.025, 0.975], axis=1)
        columns.append([*centre, *limits, seen.mcse, seen.ess_bulk, seen.ess_tail, seen.r_hat])
    headings = ["mean", "sd", "p_negative", "ci_low", "ci_high", "mcse", "ess_bulk", "ess_tail"]
    rows = pd.DataFrame(np.hstack(columns).T, columns=[*headings, "r_hat"])
    enough = np.minimum(rows["ess_bulk"], rows["ess_tail"]) >= FEWEST_EFFECTIVE_DRAWS
    flags = np.where((rows["r_hat"] < R_HAT_BELOW) & enough, "", "not_converged")
    rows = pd.DataFrame(names, columns=["parameter", "stock"]).join(rows).assign(flags=flags)
    sds: dict[tuple[str, str | None], float] = {}
    for index, (gamma, typical) in enumerate(zip(study.gammas, study.typical_sds, strict=True)):
        sds |= {(gamma, stock): study.entries[stock].sds[index] for stock in stocks}
        sds[gamma, None] = sds[f"mu_{gamma}", None] = typical
    rows = percentages(rows, "mean", [sds.get(name, np.nan) for name in names])
    drivers = {
        it: ", ".join(map(study.gammas.__getitem__, _GAMMA.findall(it))) for it in parameters
    }
    rows["driver"] = rows["parameter"].map({name: it for name, it in drivers.items() if it})
    return rows.assign(parameter=[_GAMMA.sub("gamma", name) for name, _ in names])


def percentages(rows: pd.DataFrame, estimate: str, sds: ArrayLike) -> pd.DataFrame:
    """With the change in survival, and its interval, for one standard deviation of the driver."""
    columns = {"percent": estimate, "percent_low": "ci_low", "percent_high": "ci_high"}
    with np.errstate(over="ignore"):
        changes = {name: 100 * np.expm1(rows[it] * np.asarray(sds)) for name, it in columns.items()}
    return rows.assign(**changes)


def densities(draws: Floats, stocks: Sequence[str]) -> pd.DataFrame:
    """A lightly smoothed histogram of one parameter, for each region if it is regional."""
    flat, smoother = _by_region(draws), np.array([1, 4, 6, 4, 1]) / 16
    low, high = np.quantile(flat, [0.005, 0.995], axis=1)
    grids = np.linspace(low, high, DENSITY_POINTS, axis=1)
    heights = []
    for values, grid in zip(flat, grids, strict=True):
        step = grid[1] - grid[0]
        span = (grid[0] - 2.5 * step, grid[-1] + 2.5 * step)
        counts = np.histogram(values, DENSITY_POINTS + 4, span)[0]
        heights.append(np.convolve(counts, smoother, "valid") / (len(values) * step))
    labels = np.repeat(stocks, DENSITY_POINTS) if draws.ndim == 3 else None
    return pd.DataFrame({"stock": labels, "gamma": grids.ravel(), "density": np.ravel(heights)})


def _by_region(draws: Floats) -> Floats:
    return np.ascontiguousarray(draws.reshape(draws.shape[0] * draws.shape[1], -1).T)
