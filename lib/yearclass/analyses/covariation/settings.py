"""Settings of one study of the `covariation` analysis."""

from typing import Literal, get_args

from pydantic import Field

from yearclass.config.base import Names, StockAnalysis

Structure = Literal[
    "independent", "exchangeable", "exponential", "half_gaussian", "factor", "unstructured"
]


class CovariationStudy(StockAnalysis):
    """A set of stocks whose changes in productivity are fitted jointly."""

    structures: Names[Structure] = Field(
        list(get_args(Structure)),
        min_length=1,
        description="The covariance structures to fit and compare.",
    )
    factors: int = Field(1, ge=1, description="Common factors in the `factor` structure.")
    starts: int = Field(
        32, ge=2, description="Starting points for each structure: the likelihood has many optima."
    )
    min_pairs: int = Field(15, ge=10, description="Fewest year classes with spawners and recruits.")
    min_overlap: int = Field(
        5, ge=3, description="Fewest year classes that a stock must share with some other stock."
    )
    max_stocks: int = Field(
        60,
        ge=2,
        description="A larger study is not fitted: time grows with the cube of its stocks.",
    )
