"""Settings of the `reproductive_rate` analysis."""

from pydantic import Field

from yearclass.config.base import StockAnalysis


class ReproductiveRateSettings(StockAnalysis):
    """Maximum lifetime reproductive rate and steepness, pooled over species and families."""

    min_pairs: int = Field(
        10, ge=5, description="Fewest year classes with both spawners and recruits."
    )
    implausible_factor: float = Field(
        100.0,
        gt=1,
        description="A stock whose own rate is this many times above or below that of the median "
        "stock is flagged and left out of the pool.",
    )
