"""Settings of the `comparisons` analysis."""

from typing import Literal, Self

from pydantic import Field, field_validator, model_validator

from yearclass.config.base import StockAnalysis


class ComparisonsSettings(StockAnalysis):
    """Meta-regressions of per-stock results on columns of the stock table."""

    by: list[str] = Field(
        ["family"],
        min_length=1,
        description="Stock-table columns, each tested alone. Text gives groups, numbers a slope.",
    )
    as_groups: list[str] = Field(
        [], description="Columns of `by` whose numbers are labels, such as an area code."
    )
    min_stocks: int = Field(
        3, ge=1, description="Fewest stocks in a group. Smaller groups are left out and recorded."
    )
    estimator: Literal["ml", "reml"] = Field(
        "ml", description="Which of each stock's two estimates of eta1 is compared."
    )

    @field_validator("by", "as_groups", mode="before")
    @classmethod
    def _allow_one_name(cls, columns: object) -> object:
        return [columns] if isinstance(columns, str) else columns

    @field_validator("by")
    @classmethod
    def _drop_repeats(cls, columns: list[str]) -> list[str]:
        return list(dict.fromkeys(columns))

    @model_validator(mode="after")
    def _groups_are_compared(self) -> Self:
        for column in self.as_groups:
            if column not in self.by:
                raise ValueError(f"`as_groups` names '{column}'. Add it to `by` as well")
        return self
