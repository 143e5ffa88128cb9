"""Settings of the `curves` analysis."""

from typing import Literal, get_args

from pydantic import Field

from yearclass.config.base import Names, StockAnalysis

Model = Literal[
    "ricker",
    "beverton_holt",
    "deriso_schnute",
    "hockey_stick",
    "depensatory_beverton_holt",
    "density_independent",
]
Errors = Literal["independent", "ar1"]


class CurvesSettings(StockAnalysis):
    """Stock-recruit curves, stock by stock."""

    models: Names[Model] = Field(
        list(get_args(Model)), min_length=1, description="The curves to fit and compare."
    )
    errors: Names[Errors] = Field(
        ["independent"],
        min_length=1,
        description="`independent`, `ar1`, or a list of both to compare them.",
    )
    min_pairs: int = Field(10, ge=7, description="Fewest year classes with spawners and recruits.")
    forecast_years: int = Field(
        15,
        ge=0,
        description="How many of a stock's last year classes are forecast for its "
        "leave-future-out score. 0 turns the score off.",
    )
