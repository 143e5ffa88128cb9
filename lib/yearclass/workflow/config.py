"""The whole config file."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    ValidationInfo,
    create_model,
    model_validator,
)

from yearclass.analyses.catalog import ANALYSES, declared, shaped
from yearclass.config.base import AnalysisSettings, Names, Settings
from yearclass.config.database import DatabaseSettings
from yearclass.config.loading import read_keys, validate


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


class _Listing(Settings):
    def listed(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ANALYSES if getattr(self, name)}

    def sections(self) -> Iterator[tuple[str, str | None, AnalysisSettings]]:
        """Each analysis, or each of its studies, with its settings."""
        for name, section in self.listed().items():
            studies = section if isinstance(section, dict) else {None: section}
            yield from ((name, study, settings) for study, settings in studies.items())

    @model_validator(mode="after")
    def _needs_something_to_run(self) -> Self:
        listed = self.listed().keys()
        for name in sorted(self.model_fields_set - listed):
            raise ValueError(f"`{name}` has no study. Add one under a name of your choice")
        compared = [name for name in ANALYSES if declared(name).responses]
        if not listed & compared:
            for name in listed & shaped("results"):
                raise ValueError(f"`{name}` needs results to compare. Add {' or '.join(compared)}")
        return self


def _section(name: str) -> Any:
    analysis = declared(name)
    kind: Any = analysis.settings
    if analysis.has_studies:
        return dict[str, kind], Field({}, description=analysis.summary)
    return kind | None, Field(None, description=analysis.summary)


if TYPE_CHECKING:
    Analyses = _Listing
else:
    Analyses = create_model(
        "Analyses",
        __base__=_Listing,
        __doc__="Only the analyses listed are run. "
        "Those with studies take one section per named study.",
        **{name: _section(name) for name in ANALYSES},
    )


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
        listed = list(self.analyses.sections())
        needing = [name for name, _, settings in listed if settings.wanted_stocks is not None]
        needing += ["fit_sheets"] if self.fit_sheets else []
        if needing and not self.sources:
            raise ValueError(f"`{needing[0]}` needs stocks. Add a `sources:` section")
        if not (listed or self.sources):
            raise ValueError("there is nothing to do. Add `sources:` and `analyses:`")
        return self


def load_config(path: Path, overrides: Mapping[str, Any] | None = None) -> Config:
    """The validated config, with every path made absolute."""
    return validate(Config, read_keys(path) | dict(overrides or {}), path)
