"""What every section of the config is built from."""

import glob
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, TypeVar

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, ValidationInfo

from yearclass.names import column_name


class Settings(BaseModel):
    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        coerce_numbers_to_str=True,
        allow_inf_nan=False,
        defer_build=True,
    )


def locate(path: Path, info: ValidationInfo, *, patterns: bool) -> Path:
    """Resolve against the config file's folder, which the loader passes as context."""
    if not info.context:
        return path
    folder, path = str(info.context["folder"]), path.expanduser()
    literal = os.path.normpath(os.path.join(folder, path))
    if os.path.exists(literal):
        return Path(literal)
    if patterns:
        pattern = os.path.normpath(os.path.join(glob.escape(folder), path))
        if next(glob.iglob(pattern, recursive=True), None):
            return Path(pattern)
    raise ValueError(f"nothing found at {literal}. Paths are relative to the config file")


# Every path that a job reads has one of these two types, which is how an edit to it is noticed.
InputPath = Annotated[Path, AfterValidator(lambda path, info: locate(path, info, patterns=False))]
InputPattern = Annotated[Path, AfterValidator(lambda path, info: locate(path, info, patterns=True))]

SheetColumn = Annotated[str, AfterValidator(column_name)]
Selection = list[str] | dict[SheetColumn, str | list[str]]

Item = TypeVar("Item")
_BARE_NAME = BeforeValidator(lambda names: [names] if isinstance(names, str) else names)
# Either list may be written as a single bare name. In `Names`, repeats count once.
Columns = Annotated[list[str], _BARE_NAME]
Names = Annotated[list[Item], _BARE_NAME, AfterValidator(lambda names: list(dict.fromkeys(names)))]


def input_paths(value: Any) -> Iterator[Path]:
    """Every path anywhere inside some settings."""
    if isinstance(value, Path):
        yield value
    elif isinstance(value, BaseModel):
        yield from input_paths(dict(value))
    elif isinstance(value, dict):
        yield from input_paths(list(value.values()))
    elif isinstance(value, list | tuple):
        for item in value:
            yield from input_paths(item)


class TableOptions(Settings):
    """How to read a table where the file itself leaves it open."""

    encoding: str | None = Field(
        None, description="Text encoding, such as `cp1252`. Detected if left out."
    )
    decimal: Literal[".", ","] | None = Field(
        None, description="Decimal mark. Needed only where the file is ambiguous."
    )
    sheet: str | None = Field(None, description="Worksheet of a workbook, or object of an R file.")


class AnalysisSettings(Settings):
    """The config section of an analysis, or of one study."""

    @property
    def wanted_stocks(self) -> Selection | None:
        """None if it reads no stocks, and empty if it reads them all."""
        return None

    def selections(self) -> dict[str, Selection]:
        """The stocks and stock-table columns that each key names, to be checked before any fit."""
        return {}


class StockAnalysis(AnalysisSettings):
    """An analysis of the stock database."""

    stocks: Selection | None = Field(
        None, description="Narrows this analysis: a list of ids, or stock-table columns and values."
    )

    @property
    def wanted_stocks(self) -> Selection:
        return {} if self.stocks is None else self.stocks

    def selections(self) -> dict[str, Selection]:
        return {"stocks": self.stocks or {}}


class PooledAnalysis(StockAnalysis):
    """An analysis whose answers are pooled over stocks."""

    # Whether they scale with SPR, and so are also given without the SPRs that were inferred.
    uses_spr: ClassVar[bool] = False

    cluster: SheetColumn | None = Field(
        None,
        description="A stock-table column, such as a region, whose stocks are not independent. "
        "Pools always allow for species.",
    )

    def selections(self) -> dict[str, Selection]:
        return super().selections() | {"cluster": {self.cluster: []} if self.cluster else {}}


class TableStudy(TableOptions, AnalysisSettings):
    """A study that reads a table of its own."""

    path: InputPath = Field(description="The study's table: CSV, a workbook, Parquet or an R file.")
