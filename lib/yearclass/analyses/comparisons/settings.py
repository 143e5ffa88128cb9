"""Settings of the `comparisons` analysis."""

from typing import Literal

from pydantic import Field

from yearclass.config.base import Names, PooledAnalysis, Selection, SheetColumn


class ComparisonsSettings(PooledAnalysis):
    """Meta-regressions of per-stock results on columns of the stock table."""

    by: Names[SheetColumn] = Field(
        ["family"],
        min_length=1,
        description="Stock-table columns, each tested alone. Text gives groups, numbers a slope.",
    )
    as_groups: Names[SheetColumn] = Field(
        [], description="Columns of `by` whose numbers are labels, such as an area code."
    )
    min_stocks: int = Field(
        3, ge=1, description="Fewest stocks in a group. Smaller groups are left out and recorded."
    )
    responses: Names[str] = Field(
        [], description="The per-stock results to compare. Left out, all that the run has."
    )
    estimator: Literal["ml", "reml"] | None = Field(
        None,
        description="Compares the thesis's estimate of eta1, in place of the headline's.",
    )

    def selections(self) -> dict[str, Selection]:
        return super().selections() | {"by": {column: [] for column in self.by}}
