"""Independent routes to the interaction models' answers: dense matrices, and JAGS."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.stats import multivariate_normal

from benchmarks.harness import run_r
from yearclass.pooling.interactions.structure import Region, gammas

JAGS = Path(__file__).parents[1] / "reference/jags_interactions"


def at_draw(posterior, draw, region):
    """One region's parameters at one draw of the first chain."""
    return {
        name: values[0, draw, region] if values.ndim == 3 else values[0, draw]
        for name, values in posterior.parameters.items()
    }


def dense_log_likelihood(region, values, keep=slice(None)):
    fitted = values["log_alpha"] + values.get("beta", 0) * region.spawners
    slopes = [values.get(name, 0) for name in gammas(region.drivers.shape[1])]
    fitted = fitted + region.drivers @ slopes
    phi, years = values.get("phi", 0.0), region.years[keep]
    covariance = values["sigma"] ** 2 / (1 - phi**2) * phi ** np.abs(years[:, None] - years)
    return multivariate_normal.logpdf(region.log_survival[keep], fitted[keep], covariance)


def write_regions(regions, path):
    frames = [
        pd.DataFrame(
            {"region": i + 1, "year": it.years, "spawners": it.spawners, "recruits": it.recruits}
            | {f"driver{at or ''}": column for at, column in enumerate(it.drivers.T)}
        )
        for i, it in enumerate(regions)
    ]
    pd.concat(frames).to_csv(path, index=False, float_format="%.6g")


def read_regions(path):
    return [
        Region(
            rows["year"], rows["spawners"], rows["recruits"], rows.filter(like="driver").squeeze()
        )
        for _, rows in pd.read_csv(path).groupby("region")
    ]


def run_jags(*arguments):
    return json.loads(run_r(JAGS / "fit.R", *arguments))
