"""Settings of the `interactions` analysis."""

from typing import Literal, get_args

from pydantic import Field

from yearclass.config.base import Names, SheetColumn, StockAnalysis, TableStudy

ModelName = Literal[
    "p1", "p2", "p3", "p4", "p5",
    "u1", "u2", "u3", "u4", "u5", "u6", "u7", "u8",
    "h1", "h2", "h3", "h4", "h5", "h6", "h7", "h8",
]  # fmt: skip
Sensitivity = Literal["prior", "leave_out", "measurement_error"]


class Covariates(TableStudy):
    """A table with a `year` column, and a `stock` column if the values differ by stock."""

    centre: bool = Field(
        True,
        description="Subtract each stock's own mean, so that log_alpha is productivity in "
        "average conditions.",
    )


class InteractionStudy(StockAnalysis):
    """The effect of one driver on pre-recruit survival, across regions."""

    driver: str = Field(
        description="The stock-sheet column that names each stock's partner. "
        "With `covariates`, the column of that table."
    )
    covariates: Covariates | None = Field(
        None, description="A table of yearly values, for a driver such as temperature."
    )
    lag: int = Field(
        0,
        ge=-50,
        le=50,
        description="The driver is read in year class + lag: 0 is the year of spawning, "
        "1 the year after, -1 the year before.",
    )
    scale: Literal["area", "mean"] = Field(
        "area",
        description="`area` works in t/km2, and needs areas and SPR. `mean` divides spawners, "
        "recruits and the partner by their own means, and needs neither.",
    )
    min_years: int = Field(
        10, ge=8, description="Fewest year classes with spawners, recruits and the driver."
    )
    models: Names[ModelName] = Field(
        list(get_args(ModelName)),
        min_length=1,
        description="Pooled (`p`), unpooled (`u`) and hierarchical (`h`) models, a job each.",
    )
    prior: Literal["half_t", "inverse_wishart", "scaled_inverse_wishart"] = Field(
        "half_t", description="Prior on the covariance among regions, in hierarchical models."
    )
    draws: int | None = Field(
        None,
        ge=20,
        le=1_000_000,
        description="Draws kept from each of four chains. If left out, 5,000, "
        "falling to 1,000 as regions rise from 100 to 500.",
    )
    sensitivity: Names[Sensitivity] = Field(
        list(get_args(Sensitivity)),
        description="Refits under each prior, without each region, and with measurement error.",
    )
    regress_on: Names[SheetColumn] = Field(
        ["latitude", "longitude"],
        description="Stock-table columns to regress the regional coefficients on, each alone. "
        "Numbers give a slope, text gives groups.",
    )
