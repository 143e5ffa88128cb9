"""Survey and recruitment series with a known forecast model."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from yearclass.models.forecast.problem import ForecastProblem, shifted
from yearclass.numerics.autoregression import autocovariances
from yearclass.numerics.streams import stream

# Table 3 of Zhang, Bailey and Chan (2010). It gives no error variance.
INTERCEPT, PREDATOR_EFFECT, INDEX_EFFECT = 20.0, -0.052, 0.209
PHI = (0.546, -0.719)
SIGMA = 0.3
FIRST_YEAR, THRESHOLD = 1981, 1991


def simulate_forecast(
    rng: np.random.Generator,
    years: int = 23,
    threshold: float = THRESHOLD,
    phi: Sequence[float] = PHI,
) -> ForecastProblem:
    """Equation 6, on the log scale. With a threshold of minus infinity the null is true."""
    steps = np.arange(years)
    index = rng.normal(-2, 2, years)
    predator = 13 + 0.8 * np.sqrt(steps / years) + rng.normal(0, 0.03, years)
    covariance = autocovariances(np.array(phi), years)[abs(steps[:, None] - steps)]
    errors = SIGMA * np.linalg.cholesky(covariance) @ rng.standard_normal(years)
    predation = PREDATOR_EFFECT * predator * (FIRST_YEAR + steps > threshold)
    return ForecastProblem(
        years=FIRST_YEAR + steps,
        response=INTERCEPT + predation + INDEX_EFFECT * index + errors,
        linear={"index": index},
        after_threshold={"predator": predator},
        orders=[len(phi)],
    )


def write_demo(folder: Path, seed: int) -> None:
    """Calendar-year series, not logged. Recruits are counted three years after the survey."""
    rng = stream(seed, "forecast", "demo")
    truth = simulate_forecast(rng, years=34)
    table = pd.DataFrame(
        {
            "year": truth.years,
            "age1_index": np.exp(truth.linear["index"]),
            "predator_t": np.exp(truth.after_threshold["predator"]),
            "sst": rng.normal(5.7, 0.6, len(truth.years)),
            "age4_millions": np.exp(shifted(truth.response, -3)) / 1e6,
        }
    )
    table.loc[table["year"].isin([1987, 1999]), "age1_index"] = np.nan
    table.to_csv(folder / "juvenile_surveys.csv", index=False, float_format="%.6g")
