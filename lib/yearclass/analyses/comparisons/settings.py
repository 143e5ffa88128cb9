"""Settings of the `comparisons` analysis."""

from typing import Literal

from pydantic import Field

from yearclass.config.base import Names, Selection, SheetColumn, StockAnalysis


class ComparisonsSettings(StockAnalysis):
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
    estimator: Literal["ml", "reml"] = Field(
        "ml", description="Which of each stock's two estimates of eta1 is compared."
    )

    def selections(self) -> dict[str, Selection]:
        return super().selections() | {"by": {column: [] for column in self.by}}
