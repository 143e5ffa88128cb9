"""The whole config file."""

from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Field, ValidationInfo, model_validator

from yearclass.config.base import Names, Settings
from yearclass.config.comparisons import ComparisonsSettings
from yearclass.config.convexity import ConvexityStudy
from yearclass.config.covariation import CovariationStudy
from yearclass.config.curves import CurvesSettings
from yearclass.config.database import DatabaseSettings
from yearclass.config.forecast import ForecastStudy
from yearclass.config.hatching import HatchingStudy
from yearclass.config.interactions import InteractionStudy
from yearclass.config.productivity import ProductivitySettings
from yearclass.config.reproductive_rate import ReproductiveRateSettings
from yearclass.config.survival import SurvivalStudy
from yearclass.config.variability import VariabilitySettings
from yearclass.tables.catalog import ANALYSES, STOCK_ANALYSES

COMPARED = ("variability", "productivity", "reproductive_rate")


def _blank_means_defaults(section: Any) -> Any:
    """A bare `curves:` lists the analysis, as `curves: {}` does."""
    if not isinstance(section, dict):
        return section
    return {name: {} if value is None else value for name, value in section.items()}


def _beside_config(folder: str, info: ValidationInfo) -> str:
    """Text and not a Path, because every Path in the config is an input."""
    if not info.context:
        return folder
    return str((info.context["folder"] / Path(folder).expanduser()).resolve())


class Analyses(Settings):
    """Only the analyses listed are run. Those with studies take one section per named study."""

    curves: CurvesSettings | None = Field(None, description="Stock-recruit curves.")
    variability: VariabilitySettings | None = Field(
        None, description="Survival variability against spawner abundance."
    )
    productivity: ProductivitySettings | None = Field(
        None, description="Productivity through time."
    )
    covariation: dict[str, CovariationStudy] = Field(
        {}, description="Shared changes in productivity, by study."
    )
    interactions: dict[str, InteractionStudy] = Field(
        {}, description="The effect of another species or a covariate, by study."
    )
    reproductive_rate: ReproductiveRateSettings | None = Field(
        None, description="Maximum reproductive rate and steepness."
    )
    comparisons: ComparisonsSettings | None = Field(
        None, description="Differences between groups of stocks."
    )
    convexity: dict[str, ConvexityStudy] = Field(
        {}, description="Density-dependent survival between two stages, by study."
    )
    survival: dict[str, SurvivalStudy] = Field(
        {}, description="Additive and threshold models of survival, by study."
    )
    forecast: dict[str, ForecastStudy] = Field({}, description="Recruitment forecasts, by study.")
    hatching: dict[str, HatchingStudy] = Field({}, description="Hatch-date models, by study.")

    def listed(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ANALYSES if getattr(self, name)}

    @model_validator(mode="after")
    def _needs_something_to_run(self) -> Self:
        for name in sorted(self.model_fields_set - self.listed().keys()):
            raise ValueError(f"`{name}` has no study. Add one under a name of your choice")
        if self.comparisons and not any(name in self.listed() for name in COMPARED):
            raise ValueError(f"`comparisons` needs results to compare. Add {' or '.join(COMPARED)}")
        return self


class Config(DatabaseSettings):
    """Paths are relative to the config file."""

    results: Annotated[str, AfterValidator(_beside_config)] | None = Field(
        None, description="The results folder. If left out, `results` in the current folder."
    )
    seed: int = Field(1, description="Seeds every random stream.")
    batches: int = Field(
        8, ge=1, le=1000, description="Jobs per stock-by-stock analysis. Results do not change."
    )
    fit_sheets: Names[str] = Field([], description="Stocks to draw a one-page fit sheet for.")
    analyses: Annotated[Analyses, BeforeValidator(_blank_means_defaults)] = Field(
        default_factory=lambda: Analyses.model_validate({}), description="What to run."
    )

    @property
    def results_folder(self) -> Path:
        return Path(self.results or Path.cwd() / "results")

    @property
    def database(self) -> DatabaseSettings:
        """The keys that the stock database is built from."""
        keys = self.model_fields_set & DatabaseSettings.model_fields.keys()
        return DatabaseSettings.model_construct(**{key: getattr(self, key) for key in keys})

    @model_validator(mode="after")
    def _needs_sources(self) -> Self:
        listed = self.analyses.listed()
        needing = [name for name in STOCK_ANALYSES if name in listed]
        needing += ["survival" for study in self.analyses.survival.values() if study.stock]
        needing += ["fit_sheets"] if self.fit_sheets else []
        if needing and not self.sources:
            raise ValueError(f"`{needing[0]}` needs stocks. Add a `sources:` section")
        if not (listed or self.sources):
            raise ValueError("there is nothing to do. Add `sources:` and `analyses:`")
        return self
