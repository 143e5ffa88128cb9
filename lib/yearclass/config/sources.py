"""One entry under `sources:`."""

from difflib import get_close_matches
from pathlib import Path
from typing import Literal, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator
from pydantic_core import PydanticKnownError

from yearclass.config.base import InputPath, InputPattern, Names, TableOptions
from yearclass.config.sheet import FIELDS, checked_field
from yearclass.names import column_name

Format = Literal[
    "table", "myers", "ram", "ices_sag", "ices_taf", "sam", "ss3", "stocksmart", "asap", "flr"
]
SeriesName = Literal["spawners", "recruits", "biomass"]
Role = Literal["stock", "year", "spawners", "recruits", "biomass", "age", "return_year"]
Kept = Literal["forecasts", "replaced_assessments", "model_recruits", "deprecated"]
Cell = bool | int | float | str | None
RowFilter = dict[str, Cell | list[Cell]]


class SourceSettings(TableOptions):
    """Files of one format that hold stocks."""

    format: Format | None = Field(None, description="The files' format. Detected if left out.")
    files: dict[SeriesName, InputPath] = Field(
        default_factory=dict,
        description="In place of `path`: a table for each series, with a column for each stock or "
        "in long form.",
    )
    path: InputPattern | None = Field(
        None, validate_default=True, description="A file, a folder, a glob or a zip file."
    )
    sheet: str | list[str] | None = Field(  # type: ignore[assignment]
        None,
        description="The worksheets, or objects of an R file: a name, a list, or a pattern such as "
        "`*`. With a list or pattern, each is a stock unless it has a stock column.",
    )
    columns: dict[Role, str | list[str]] = Field(
        default_factory=dict,
        description="The header of `stock`, `year`, `spawners`, `recruits` or `biomass`, where it "
        "is not recognised. Several make one id, or are added up. A brood table with a row for "
        "each age also has `age` and `return_year`.",
    )
    rows: RowFilter = Field(
        default_factory=dict,
        description="Read only the rows with this value, or one of these, under each header.",
    )
    defaults: dict[str, str | float] = Field(
        default_factory=dict,
        description="Stock-sheet values for the stocks whose files do not state them.",
    )
    stocks: list[str] | None = Field(
        None, min_length=1, description="Read only these ids, given without the prefix."
    )
    skip: Names[str] = Field(
        [], description="Files under `path` that are not to be read, by their path below it."
    )
    prefix: str = Field("", description="Put before every id, to keep two sources' stocks apart.")
    assessment_year: int | None = Field(
        None,
        description="Ignore assessments later than this. For `ram`, `ices_sag` and `stocksmart`.",
    )
    keep: list[Kept] = Field(
        default_factory=list,
        description="What to use although it is left out by default: `forecasts`, "
        "`replaced_assessments` (each becomes a stock, `ID@ASSESSMENT`), `model_recruits` "
        "(recruits that are only the assessment's own curve) or `deprecated` (stocks that RAM has "
        "withdrawn).",
    )

    @property
    def location(self) -> Path:
        """The path by which a message names this source."""
        return self.path or next(iter(self.files.values()))

    @property
    def named_columns(self) -> dict[Role, list[str]]:
        return {role: [it] if isinstance(it, str) else it for role, it in self.columns.items()}

    @property
    def names_several_sheets(self) -> bool:
        # A sheet's name cannot hold these characters.
        return isinstance(self.sheet, list) or any(mark in (self.sheet or "") for mark in "*?[")

    @field_validator("path")
    @classmethod
    def _check_path(cls, path: Path | None, info: ValidationInfo) -> Path | None:
        if path is None and info.data.get("files") == {}:
            raise PydanticKnownError("missing")
        if path and info.data.get("files"):
            raise ValueError("give `path` or `files`, not both")
        return path

    @model_validator(mode="after")
    def _check_layout(self) -> Self:
        if self.files and self.format not in (None, "table"):
            raise ValueError(f"`files` is for plain tables. The {self.format} format takes `path`")
        for role, names in self.named_columns.items():
            if not names or len(set(names)) < len(names) or (names[1:] and role.endswith("year")):
                most = "one header" if role.endswith("year") else "headers, each once"
                raise ValueError(f"columns.{role} must name {most}")
        return self

    @field_validator("defaults")
    @classmethod
    def _check_defaults(cls, defaults: dict[str, str | float]) -> dict[str, str | float]:
        defaults = {column_name(name): value for name, value in defaults.items()}
        for name in defaults:
            if name == "stock":
                raise ValueError("an id has no default. Use `prefix`, or rename the file")
            # Any other column may be carried along, so only a near miss shows a slip.
            close = get_close_matches(name, FIELDS, n=1, cutoff=0.88)
            if close and name not in FIELDS:
                raise ValueError(f"unknown column '{name}'. Did you mean '{close[0]}'?")
        return {name: checked_field(name, value) for name, value in defaults.items()}
