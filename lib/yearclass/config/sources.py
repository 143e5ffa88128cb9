"""One entry under `sources:`."""

from difflib import get_close_matches
from typing import Literal

from pydantic import Field, field_validator

from yearclass.config.base import InputPattern, TableOptions
from yearclass.config.sheet import FIELDS, checked_field
from yearclass.names import column_name

Format = Literal[
    "table", "myers", "ram", "ices_sag", "ices_taf", "sam", "ss3", "stocksmart", "asap"
]
Role = Literal["stock", "year", "spawners", "recruits", "biomass"]


class SourceSettings(TableOptions):
    """Files of one format that hold stocks."""

    format: Format | None = Field(None, description="The files' format. Detected if left out.")
    path: InputPattern = Field(description="A file, a folder, a glob or a zip file.")
    columns: dict[Role, str] = Field(
        default_factory=dict,
        description="The header of `stock`, `year`, `spawners`, `recruits` or `biomass`, "
        "where it is not recognised.",
    )
    defaults: dict[str, str | float] = Field(
        default_factory=dict,
        description="Stock-sheet values for the stocks whose files do not state them.",
    )
    stocks: list[str] | None = Field(
        None, min_length=1, description="Read only these ids, given without the prefix."
    )
    prefix: str = Field("", description="Put before every id, to keep two sources' stocks apart.")
    assessment_year: int | None = Field(
        None,
        description="Ignore assessments later than this. For `ram`, `ices_sag` and `stocksmart`.",
    )
    keep: list[Literal["forecasts", "replaced_assessments", "model_recruits"]] = Field(
        default_factory=list,
        description="What to keep although it is dropped by default: `forecasts`, "
        "`replaced_assessments` (each becomes a stock, `ID@ASSESSMENT`) or `model_recruits` "
        "(recruits that are only the assessment's own curve).",
    )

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
