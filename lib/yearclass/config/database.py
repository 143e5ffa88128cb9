"""The top-level config keys that build the stock database."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from yearclass.config.base import InputPath, InputPattern, Names, Selection, Settings
from yearclass.config.sources import SourceSettings

CheckName = Literal[
    "duplicate",
    "shorter_duplicate",
    "constant_recruitment",
    "modelled_recruitment",
    "implausible_unit",
    "lag_disagrees",
    "similar_name",
    "spr_disagrees",
    "species_disagrees",
    "unit_disagrees",
    "shared_areas",
]


class SprSettings(Settings):
    """One stock's spawners per recruit at F=0, from weight, maturity and mortality at age."""

    path: InputPattern | None = Field(
        None,
        description="A folder of Lowestoft files or TAF tables, or one table with a row per age. "
        "Left out, the stock's own source supplies them.",
    )
    years: int | tuple[int, int] | None = Field(
        None,
        description="A year, or the first and last year, over which the biology is averaged. "
        "Left out, every year that the tables share.",
    )
    plus_group: bool = Field(True, description="Whether the last age includes all older fish.")
    spawning_time: float | None = Field(
        None,
        ge=0,
        le=1,
        description="Share of a year's natural mortality that comes before spawning. "
        "Left out, the files' own value, or else 0 with a flag.",
    )
    weight_unit: Literal["kg", "g"] | None = Field(
        None, description="Unit of the weights. Left out, the header's unit, or else kg."
    )
    first_age: int | None = Field(
        None,
        ge=0,
        description="The recruits' age as the tables label it, where that is not `recruit_age`, "
        "as for herring aged in winter rings.",
    )
    female_share: float | None = Field(
        None,
        gt=0,
        le=1,
        description="Share of recruits that are female, where spawners are females only.",
    )

    @model_validator(mode="after")
    def _years_ascend(self) -> Self:
        if isinstance(self.years, tuple) and self.years[0] > self.years[1]:
            raise ValueError("years: give the first year, then the last")
        return self


def _depths_ascend(depths: tuple[float, float]) -> None:
    if not 0 <= depths[0] < depths[1]:
        raise ValueError("depths: give two depths below the surface, such as [0, 300]")


class HabitatSettings(Settings):
    """One stock's habitat area: the sea floor between two depths, inside a polygon."""

    grid: InputPath = Field(description="A NetCDF grid of elevation or depth in metres.")
    polygon: InputPath = Field(description="A shapefile, zipped or not, a GeoPackage or GeoJSON.")
    features: dict[str, str | list[str]] = Field(
        {},
        description="Picks features by their properties, as in `{division: [4a, 4b]}`. "
        "Left out, all of them.",
    )
    depths: tuple[float, float] = Field(
        description="Least and greatest depth in metres. The thesis uses [0, 300] for cod and "
        "[0, 200] for small pelagic fish."
    )

    @model_validator(mode="after")
    def _check_depths(self) -> Self:
        _depths_ascend(self.depths)
        return self


class GeographySettings(Settings):
    """Habitat area and position for every stock that has `areas`."""

    grid: InputPath = Field(description="A NetCDF grid of elevation or depth in metres.")
    polygons: Names[InputPath] = Field(
        min_length=1,
        description="One file or several: shapefiles, zipped or not, GeoPackages or GeoJSON.",
    )
    key: Names[str] = Field(
        min_length=1,
        description="The polygons' attribute that `areas` names. List several if the files differ.",
    )
    depths: tuple[int, int] = Field(
        (0, 300),
        description="Least and greatest depth, in whole metres. The stock sheet's `min_depth` and "
        "`max_depth` override it.",
    )
    variable: str | None = Field(None, description="The grid's variable, if it has several.")

    @model_validator(mode="after")
    def _check_depths(self) -> Self:
        _depths_ascend(self.depths)
        return self


class MapSettings(Settings):
    """All that the measuring of the sea floor depends on."""

    geography: GeographySettings | None = None
    habitat: dict[str, HabitatSettings] = Field({})


class SpliceSettings(Settings):
    """An older assessment that extends a newer one back in time."""

    older: str = Field(description="The older stock: its id, or `source:id`.")
    newer: str = Field(description="The newer stock: its id, or `source:id`.")
    rescale: bool = Field(
        False,
        description="Scale each older series to the newer one's geometric mean in the years "
        "that they share.",
    )


class DatabaseSettings(Settings):
    """Where the stocks come from, and how they are put on one scale."""

    sources: dict[str, SourceSettings] = Field(
        {}, description="The files that hold the stocks, each under a name of your choice."
    )
    stock_sheet: InputPath | None = Field(
        None, description="A table with a row per stock, which overrides what the sources say."
    )
    stocks: Selection | None = Field(
        None,
        description="Narrows every analysis: a list of ids, or stock-table columns and values.",
    )
    years: tuple[int, int] | None = Field(
        None,
        description="The first and last year class that the analyses use. The stock sheet's "
        "`first_year` and `last_year` narrow it for one stock.",
    )
    taxonomy: InputPath | None = Field(
        None,
        description="A table of accepted names, synonyms and families. RAM's own works as it is.",
    )
    prefer: list[str] = Field(
        [], description="Sources in order of preference, for ids that more than one of them holds."
    )
    keep: dict[str, str] = Field(
        {}, description="The source to keep for a repeated id, by id. It overrides `prefer`."
    )
    splice: dict[str, SpliceSettings] = Field(
        {}, description="Stocks joined from two assessments, by the id that the result takes."
    )
    sum: dict[str, Annotated[list[str], Field(min_length=2)]] = Field(
        {},
        description="Stocks added up from components, such as spring and autumn herring, "
        "by the id that the result takes.",
    )
    spr: dict[str, SprSettings] = Field(
        {}, description="SPR(F=0) computed from biology at age, by stock id."
    )
    infer_spr: bool = Field(
        False,
        description="Where no SPR is stated, infer one from an unfished start or from RAM's "
        "life-history values. Such stocks are flagged `spr_inferred`.",
    )
    spr_by_year: bool = Field(
        False,
        description="Where SPR comes from biology at age that changes by year, multiply each year "
        "class by its own year's SPR.",
    )
    geography: GeographySettings | None = Field(
        None, description="Habitat area and position for every stock that has `areas`."
    )
    habitat: dict[str, HabitatSettings] = Field(
        {}, description="Habitat area from a grid and polygon of the stock's own, by stock id."
    )
    exclude_flagged: bool | list[CheckName] = Field(
        False,
        description="Leave out of every analysis the stocks that a data check flags: "
        "`true` for all checks, or a list of their names.",
    )

    @property
    def maps(self) -> MapSettings:
        """Without the default depths, since every depth is measured."""
        geography = self.geography and self.geography.model_copy(update={"depths": (0, 1)})
        return MapSettings.model_construct(geography=geography, habitat=self.habitat)

    @model_validator(mode="after")
    def _years_ascend(self) -> Self:
        if self.years and self.years[0] > self.years[1]:
            raise ValueError("years: give the first year class, then the last")
        return self

    @model_validator(mode="after")
    def _sources_exist(self) -> Self:
        for key, names in (("prefer", self.prefer), ("keep", list(self.keep.values()))):
            for name in names:
                if name not in self.sources:
                    known = ", ".join(self.sources) or "none"
                    raise ValueError(f"{key}: '{name}' is not a source. The sources are: {known}")
        return self
