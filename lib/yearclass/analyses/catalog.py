"""Which analyses there are. Each is a folder beside this file, imported only when asked for."""

from importlib import import_module
from types import ModuleType

from yearclass.analyses.declaration import Analysis
from yearclass.tables.schema import Response, Schema

# In the order of the report.
ANALYSES = (
    "curves",
    "variability",
    "productivity",
    "regimes",
    "covariation",
    "interactions",
    "reproductive_rate",
    "recruitment_noise",
    "custom",
    "comparisons",
    "convexity",
    "survival",
    "forecast",
    "hatching",
)


def part_name(analysis: str, module: str = "") -> str:
    return f"{__package__}.{analysis}.{module}".removesuffix(".")


def part(analysis: str, module: str = "") -> ModuleType:
    return import_module(part_name(analysis, module))


def declared(analysis: str) -> Analysis:
    return part(analysis).ANALYSIS


def schemas_of(analysis: str) -> tuple[Schema, ...]:
    return declared(analysis).tables


def shaped(shape: str) -> dict[str, Analysis]:
    return {name: declared(name) for name in ANALYSES if declared(name).shape == shape}


def responses() -> list[Response]:
    return [response for name in ANALYSES for response in declared(name).responses]
