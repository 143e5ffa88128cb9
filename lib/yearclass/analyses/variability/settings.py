"""Settings of the `variability` analysis."""

from typing import Literal, get_args

from pydantic import Field

from yearclass.config.base import Names, PooledAnalysis

Curve = Literal["ricker", "beverton_holt", "schaefer"]


class VariabilitySettings(PooledAnalysis):
    """How the variance of survival changes with spawner abundance."""

    min_pairs: int = Field(
        15, ge=8, description="Fewest year classes with positive spawners and recruits."
    )
    min_spawner_ratio: float = Field(
        5.0, ge=1, description="Smallest ratio of a stock's highest spawners to its lowest."
    )
    models: Names[Curve] = Field(
        list(get_args(Curve)),
        description="The thesis's curves, fitted with independent errors. "
        "The finding rests on none of them, and `[]` saves most of the time.",
    )
    min_mixed_stocks: int = Field(
        5,
        ge=4,
        description="Fewest stocks for which a species gets a mixed-effects fit. "
        "A species with fewer gets the inverse-variance mean of its stocks.",
    )
    null_replicates: int = Field(
        200,
        ge=0,
        le=10_000,
        description="Constant-variance simulations of every stock. "
        "0 turns the null off, and the finding is then an estimate with no test.",
    )
    null_models: Names[Curve] = Field(
        ["ricker"],
        description="Those of `models` whose null is simulated too. "
        "`beverton_holt` and `schaefer` each cost far more than `ricker`.",
    )
