"""Settings of the `productivity` analysis."""

from typing import Literal, get_args

from pydantic import Field

from yearclass.config.base import Names, PooledAnalysis, Selection, SheetColumn

Model = Literal["constant", "level_a", "level_b", "level_ab", "trend_a", "ar1_a", "ma1_a", "arma_a"]


class ProductivitySettings(PooledAnalysis):
    """Ricker curves whose parameters change through time, stock by stock."""

    models: Names[Model] = Field(
        list(get_args(Model)),
        description="The models to compare. `constant` and `level_a` are always fitted.",
    )
    min_pairs: int = Field(15, ge=10, description="Fewest year classes with spawners and recruits.")
    trends_by: Names[SheetColumn] = Field(
        ["latitude"], description="Stock-table columns by which standardized trends are grouped."
    )
    null_replicates: int = Field(
        1999,
        ge=99,
        le=100_000,
        description="Draws from the null distribution in each stock's tests of change.",
    )
    forecast_years: int = Field(
        15,
        ge=0,
        description="How many of a stock's last year classes are forecast from earlier ones. "
        "0 turns the retrospective test off.",
    )
    recent_years: int = Field(
        5, ge=1, description="Year classes in the recent geometric mean, the simplest forecast."
    )

    def selections(self) -> dict[str, Selection]:
        return super().selections() | {"trends_by": {column: [] for column in self.trends_by}}
