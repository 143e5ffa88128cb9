"""Settings of the `curves` analysis."""

from pydantic import Field

from yearclass.config.base import StockAnalysis


class CurvesSettings(StockAnalysis):
    """Stock-recruit curves, stock by stock."""

    min_pairs: int = Field(10, ge=6, description="Fewest year classes with spawners and recruits.")
