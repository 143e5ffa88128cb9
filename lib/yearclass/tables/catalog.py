"""Which analyses there are, and where each keeps its parts."""

from importlib import import_module
from types import ModuleType

from yearclass.tables.schema import Schema

# In the order of the report.
STOCK_ANALYSES = (
    "curves",
    "variability",
    "productivity",
    "covariation",
    "interactions",
    "reproductive_rate",
    "comparisons",
)
TABLE_ANALYSES = ("convexity", "survival", "forecast", "hatching")
ANALYSES = STOCK_ANALYSES + TABLE_ANALYSES


def part_name(package: str, analysis: str) -> str:
    """An analysis has a module of its own name in `tables`, `figures` and `report.sections`."""
    return ".".join(("yearclass", package, analysis))


def part(package: str, analysis: str) -> ModuleType:
    return import_module(part_name(package, analysis))


def schemas_of(analysis: str) -> tuple[Schema, ...]:
    return part("tables", analysis).TABLES
