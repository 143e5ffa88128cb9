"""How a result table is declared."""

from dataclasses import dataclass
from typing import Literal

FORMAT_VERSION = 1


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


def text(name: str, description: str) -> Column:
    return Column(name, "text", description)


def integer(name: str, description: str) -> Column:
    return Column(name, "integer", description)


def number(name: str, description: str) -> Column:
    return Column(name, "number", description)


def boolean(name: str, description: str) -> Column:
    return Column(name, "boolean", description)


STOCK = text("stock", "Stock id.")
STUDY = text("study", "The study's name in the config.")
STATUS = text("status", "`ok` or `failed`.")
FLAGS = text("flags", "Named warnings, separated by `;`.")
