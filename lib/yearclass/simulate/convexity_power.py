"""The size and power studies of Bjornstad et al. (1999), Tables 1 and 2."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from yearclass.arrays import Floats
from yearclass.models.convexity.deviance_tests import convexity_tests, loglog_tests
from yearclass.numerics.streams import stream

COHORTS, LOWEST, HIGHEST, LEVEL, CHUNK = 50, 10, 2000, 0.05, 2000


@dataclass(frozen=True)
class Scenario:
    """Survivors have mean a x exp(-b x) (Ricker) or a x^(1 - b), and variance dispersion x mean."""

    model: str
    a: float
    b: float
    dispersion: float
    measurement_error: float  # its variance, as a share of the variance of x
    published: tuple[float, float]  # rejection rates of the convexity and log-log tests

    @property
    def replicates(self) -> int:
        return 60_000 if self.b == 0 and self.measurement_error == 0 else 10_000


# Per cent rejected by the convexity and log-log tests, at dispersions of 1, 4 and 9.
_TABLE_1 = {
    0.0: ((5.32, 5.10), (4.63, 6.14), (4.10, 8.57)),
    0.01: ((6.41, 12.98), (5.48, 11.09), (4.48, 13.48)),
    0.05: ((7.03, 32.31), (5.52, 27.18), (4.92, 25.52)),
    0.1: ((7.95, 50.12), (6.56, 42.89), (5.78, 39.35)),
    0.25: ((10.97, 79.73), (10.64, 73.9), (8.86, 69.95)),
    0.5: ((14.5, 94.96), (12.33, 93.07), (11.99, 91.08)),
}
SIZE_SCENARIOS = tuple(
    Scenario(
        "independent", 0.1, 0, dispersion, error, (round(bend / 100, 4), round(slope / 100, 4))
    )
    for error, row in _TABLE_1.items()
    for dispersion, (bend, slope) in zip((1, 4, 9), row, strict=True)
)
POWER_SCENARIOS = (
    Scenario("ricker", 0.34, 0.001, 1, 0, (1.00, 1.00)),
    Scenario("ricker", 0.11, 0.0001, 1, 0, (0.81, 0.91)),
    Scenario("ricker", 0.11, 0.00005, 1, 0, (0.40, 0.47)),
    Scenario("ricker", 0.1, 0.00001, 1, 0, (0.11, 0.09)),
    Scenario("gompertz", 0.83, 0.3, 1, 0, (0.98, 1.00)),
    Scenario("gompertz", 0.41, 0.2, 1, 0, (0.93, 1.00)),
    Scenario("gompertz", 0.2, 0.1, 1, 0, (0.61, 0.92)),
    Scenario("gompertz", 0.14, 0.05, 1, 0, (0.28, 0.49)),
)


def draw_cohorts(scenario: Scenario, count: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Rows of observed starts and of survivors. Error is normal, and reflected at zero."""
    start = rng.uniform(LOWEST, HIGHEST, (count, COHORTS))
    crowding = start if scenario.model == "ricker" else np.log(start)
    rate = scenario.a * start * np.exp(-scenario.b * crowding)
    if (extra := scenario.dispersion - 1) > 0:
        rate = rng.gamma(rate / extra, extra)
    error = (HIGHEST - LOWEST) * np.sqrt(scenario.measurement_error / 12)
    return np.abs(rng.normal(start, error)), rng.poisson(rate).astype(float)


def rejection_rates(
    scenario: Scenario, seed: int, replicates: int | None = None
) -> list[dict[str, Any]]:
    """One row of the `convexity_power` table for each test."""
    settings = {key: value for key, value in vars(scenario).items() if key != "published"}
    rng = stream(seed, "convexity_power", *map(str, settings.values()))
    total, effort, chunks = replicates or scenario.replicates, np.ones(COHORTS), []
    for done in range(0, total, CHUNK):
        start, end = draw_cohorts(scenario, min(CHUNK, total - done), rng)
        tests = (
            convexity_tests(start, end, "quasipoisson", [2], effort)[0],
            loglog_tests(start, end, "quasipoisson", effort)[0],
        )
        chunks.append([(test.p_one_sided, test.p_two_sided) for test in tests])
    rows = []
    for test, p, published in zip(
        ("convexity", "loglog"), np.concatenate(chunks, axis=2), scenario.published, strict=True
    ):
        fitted = p[:, np.isfinite(p[0])]
        one_sided, two_sided = (fitted < LEVEL).mean(axis=1)
        rows.append(
            settings
            | {"test": test, "replicates": fitted.shape[1], "published": published}
            | {"rejected_one_sided": one_sided, "rejected_two_sided": two_sided}
        )
    return rows
