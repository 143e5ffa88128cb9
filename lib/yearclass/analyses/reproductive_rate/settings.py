"""Settings of the `reproductive_rate` analysis."""

from typing import ClassVar, Literal, Self

from pydantic import Field, model_validator

from yearclass.config.base import PooledAnalysis


class ReproductiveRateSettings(PooledAnalysis):
    """Maximum lifetime reproductive rate and steepness, pooled over species and families."""

    uses_spr: ClassVar[bool] = True

    errors: Literal["independent", "ar1"] = Field(
        "independent", description="`ar1` allows for runs of good and bad years, and is advised."
    )
    min_pairs: int = Field(
        10, ge=5, description="Fewest year classes with both spawners and recruits."
    )
    min_rate: float = Field(
        0.1, gt=0, description="A stock whose own rate is lower is flagged and not pooled."
    )
    max_rate: float = Field(
        1000.0, gt=0, description="A stock whose own rate is higher is flagged and not pooled."
    )

    @model_validator(mode="after")
    def _rates_ascend(self) -> Self:
        if self.min_rate >= self.max_rate:
            raise ValueError("`min_rate` must be below `max_rate`")
        return self
