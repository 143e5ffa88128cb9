"""Settings of the `curves` analysis."""

from typing import Literal, get_args

from pydantic import Field

from yearclass.config.base import Names, PooledAnalysis, Selection, SheetColumn

Model = Literal[
    "ricker",
    "beverton_holt",
    "deriso_schnute",
    "hockey_stick",
    "depensatory_beverton_holt",
    "density_independent",
    "constant",
]
Errors = Literal["independent", "ar1"]
LOWEST = "lowest"


class CurvesSettings(PooledAnalysis):
    """Stock-recruit curves, stock by stock."""

    models: Names[Model] = Field(
        [name for name in get_args(Model) if name != "constant"],
        min_length=1,
        description="The curves to fit and compare.",
    )
    errors: Names[Errors] = Field(
        ["independent"],
        min_length=1,
        description="`independent`, `ar1`, or a list of both to compare them. `ar1` is advised.",
    )
    min_pairs: int = Field(10, ge=7, description="Fewest year classes with spawners and recruits.")
    forecast_years: int = Field(
        15,
        ge=0,
        description="How many of a stock's last year classes are forecast for its "
        "leave-future-out score. 0 turns the score off.",
    )
    hockey_break: SheetColumn | None = Field(
        None,
        description="Fixes the hockey stick's break: `lowest`, for each stock's fewest spawners, "
        "or a stock-sheet column of breaks in the unit of the `series` table's `spawners`.",
    )
    mean_corrected: bool = Field(
        False, description="Adds the reference points of mean recruitment to those of the median."
    )
    averaged: bool = Field(False, description="Fills `curve_averages`.")

    def selections(self) -> dict[str, Selection]:
        column = None if self.hockey_break == LOWEST else self.hockey_break
        return super().selections() | {"hockey_break": {column: []} if column else {}}
