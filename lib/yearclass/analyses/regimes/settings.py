"""Settings of the `regimes` analysis."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from yearclass.config.base import PooledAnalysis, Selection


def _listed(years: Any) -> Any:
    return [years] if isinstance(years, int) else years


Years = Annotated[list[int], BeforeValidator(_listed)]


class RegimesSettings(PooledAnalysis):
    """Shifts in productivity and in mean recruitment, stock by stock."""

    min_pairs: int = Field(15, ge=10, description="Fewest year classes with spawners and recruits.")
    min_regime: int = Field(6, ge=3, description="Fewest year classes in a regime.")
    max_shifts: int = Field(
        3, ge=2, le=4, description="Most shifts that are dated in a stock that has any."
    )
    shift_years: Years | dict[str, Years] = Field(
        [],
        description="Year classes with which you say that a new regime began: a list for all "
        "stocks, or a list for each stock id. These regimes are given beside those that are found.",
    )
    null_replicates: int = Field(
        499, ge=99, le=100_000, description="Draws from the null distribution in each test."
    )
    forecast_years: int = Field(
        15,
        ge=0,
        description="How many of a stock's last year classes are forecast from earlier ones. "
        "0 turns the comparison of constant, drifting and stepping productivity off.",
    )

    def named_years(self, stock: str) -> list[int]:
        named = self.shift_years
        return sorted(set(named.get(stock, []) if isinstance(named, dict) else named))

    def selections(self) -> dict[str, Selection]:
        by_stock: Selection = list(self.shift_years) if isinstance(self.shift_years, dict) else {}
        return super().selections() | {"shift_years": by_stock}
