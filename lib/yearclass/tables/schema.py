"""How a result table is declared."""

from dataclasses import dataclass, field
from typing import Literal

FORMAT_VERSION = 1
# Ends the name of a column that repeats another with the model-made year classes kept.
ALL_YEARS = "_all_years"


@dataclass(frozen=True)
class Column:
    name: str
    kind: Literal["text", "integer", "number", "boolean"]
    description: str


@dataclass(frozen=True)
class Schema:
    """A table. Any cell may be missing, and a column left out of the rows is all missing."""

    name: str
    description: str
    columns: tuple[Column, ...]
    # The columns that identify a row. Published rows are sorted by them.
    key: tuple[str, ...]
    # For a table of pooled answers, the estimate and its standard error: `diff` follows these.
    estimate: tuple[str, str] | None = None
    # Whether undeclared columns, such as a user's own, are kept. Otherwise they are an error.
    open: bool = False


@dataclass(frozen=True)
class Response:
    """A result with one value a stock, for `comparisons` and the report's stock table."""

    name: str
    label: str  # as a sentence has it, after "the"
    table: str
    estimate: str
    se: str
    where: dict[str, str] = field(default_factory=dict)
    # Columns whose values each make a response of their own, and fill the {} in name and label.
    each: tuple[str, ...] = ()


def text(name: str, description: str) -> Column:
    return Column(name, "text", description)


def integer(name: str, description: str) -> Column:
    return Column(name, "integer", description)


def number(name: str, description: str) -> Column:
    return Column(name, "number", description)


def boolean(name: str, description: str) -> Column:
    return Column(name, "boolean", description)


def all_years(*names: str) -> tuple[Column, ...]:
    """The twins of these columns, from which the `all_years` sensitivity is pooled."""
    note = "with model-made year classes kept. Missing if the stock has none."
    return tuple(number(name + ALL_YEARS, f"`{name}` {note}") for name in names)


STOCK = text("stock", "Stock id.")
STUDY = text("study", "The study's name in the config.")
STATUS = text("status", "`ok` or `failed`.")
FLAGS = text("flags", "Named warnings, separated by `;`.")
