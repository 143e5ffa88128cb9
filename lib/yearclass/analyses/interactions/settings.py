"""Settings of the `interactions` analysis."""

from typing import Annotated, Literal, Self, get_args

from pydantic import Discriminator, Field, Tag, model_validator

from yearclass.config.base import InputPath, Names, PooledAnalysis, SheetColumn, TableOptions
from yearclass.config.months import Season

ModelName = Literal[
    "p1", "p2", "p3", "p4", "p5",
    "u1", "u2", "u3", "u4", "u5", "u6", "u7", "u8",
    "h1", "h2", "h3", "h4", "h5", "h6", "h7", "h8",
]  # fmt: skip
Sensitivity = Literal["prior", "leave_out", "measurement_error"]


class Covariates(TableOptions):
    """A file of yearly or monthly values: see [Covariates](covariates.md)."""

    path: InputPath = Field(description="A table, or a NetCDF grid through time.")
    name: str | None = Field(
        None, description="The one driver that this file gives, if its column is not so called."
    )
    column: str | None = Field(
        None, description="With `name`: the column, or the grid's variable, if there are several."
    )
    months: Season | None = Field(
        None,
        description="The season to average, as in `Nov-Mar` or `[4, 5, 6]`. It belongs to the "
        "year in which it ends. If left out, January to December.",
    )
    missing: list[float] | None = Field(
        None,
        description="The numbers that mean missing. If left out, runs of nines such as -99.9 "
        "that lie well outside the other values.",
    )
    date_order: Literal["day_first", "month_first", "year_first"] | None = Field(
        None, description="For a `date` column that can be read in two ways."
    )
    polygons: Names[InputPath] = Field(
        [], description="Average a grid over the polygons that each stock's `areas` names."
    )
    key: Names[str] = Field([], description="The polygons' attribute that `areas` names.")
    radius_km: float | None = Field(
        None,
        gt=0,
        description="Average a grid within this distance of each stock's position. "
        "If left out, the nearest cell that has values.",
    )
    centre: bool = Field(
        True,
        description="Subtract each stock's own mean, so that log_alpha is productivity in "
        "average conditions.",
    )

    @model_validator(mode="after")
    def _check_pairs(self) -> Self:
        if bool(self.polygons) != bool(self.key):
            raise ValueError("`polygons` and `key` go together. Give both")
        if self.column and not self.name:
            raise ValueError("`column` needs the `name` of the driver that it holds")
        return self


Lag = Annotated[int, Field(ge=-50, le=50)]
_SHAPE = Discriminator(lambda value: "a list" if isinstance(value, list) else "a section")
Sources = Annotated[
    Annotated[Covariates, Tag("a section")] | Annotated[list[Covariates], Tag("a list")], _SHAPE
]


class InteractionStudy(PooledAnalysis):
    """The effects of one or more drivers on pre-recruit survival, across regions."""

    driver: Names[str] = Field(
        min_length=1,
        description="One name or several. Each is a series of `covariates`, or else the "
        "stock-sheet column that names each stock's partner.",
    )
    products: list[tuple[str, str]] = Field(
        [], description="Pairs of drivers whose product is a driver too, as in `[[sst, pinks]]`."
    )
    covariates: Sources | None = Field(
        None, description="A file, or a list of them, for drivers such as temperature."
    )
    lag: Lag | dict[str, Lag] = Field(
        0,
        description="A driver is read in year class + lag: 0 is the year of spawning, "
        "1 the year after, -1 the year before. One for all, or one each: `{sst: 1, pinks: 3}`.",
    )
    surrogates: int = Field(
        1999, ge=99, le=100_000, description="Surrogate series that each driver is tested against."
    )
    scale: Literal["area", "mean"] = Field(
        "area",
        description="`area` works in t/km2, and needs areas and SPR. `mean` divides spawners, "
        "recruits and the partner by their own means, and needs neither.",
    )
    min_years: int = Field(
        10, ge=8, description="Fewest year classes with spawners, recruits and every driver."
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

    @property
    def sources(self) -> list[Covariates]:
        given = self.covariates or []
        return given if isinstance(given, list) else [given]

    @property
    def effects(self) -> dict[str, tuple[str, ...]]:
        """Each driver and then each product, by name, with its factors."""
        each = [*((driver,) for driver in self.driver), *self.products]
        return {":".join(factors): factors for factors in each}

    def lag_of(self, driver: str) -> int:
        return self.lag[driver] if isinstance(self.lag, dict) else self.lag

    @model_validator(mode="after")
    def _check_names(self) -> Self:
        named = {
            "products": [name for pair in self.products for name in pair],
            "lag": list(self.lag) if isinstance(self.lag, dict) else [],
            "covariates": [source.name for source in self.sources if source.name],
        }
        for key, names in named.items():
            for name in sorted(set(names) - set(self.driver)):
                raise ValueError(f"`{key}` names '{name}', which is not in `driver`. Add it there")
        if isinstance(self.lag, dict):
            for name in sorted(set(self.driver) - set(self.lag)):
                raise ValueError(f"`lag` leaves out '{name}'. Give every driver its lag")
        distinct = len(self.driver) + len({frozenset(pair) for pair in self.products})
        if min(distinct, len(self.effects)) < len(self.driver) + len(self.products):
            raise ValueError("`products` repeats a product or a driver. Keep one")
        return self
