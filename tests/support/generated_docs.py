"""Writes the pages that are drawn from the code: `make docs`."""

import inspect
import json
import types
import typing
from pathlib import Path

from pydantic import BaseModel
from pydantic_core import to_jsonable_python

from yearclass.analyses.catalog import ANALYSES, schemas_of
from yearclass.analyses.convexity.tables import POWER
from yearclass.analyses.productivity.recovery_tables import TABLES as RECOVERY
from yearclass.simulate.calibration.table import CALIBRATION
from yearclass.tables import core
from yearclass.tables.findings import FINDINGS, SENSITIVITY
from yearclass.workflow.config import Config

DOCS = Path(__file__).resolve().parents[2] / "docs"
NOTICE = "<!-- Written by `make docs` from the declared {}. Edit there. -->\n"
PLAIN = {str: "text", int: "integer", float: "number", bool: "true or false", Path: "path"}

CONFIG_HEAD = """\
# Config

A config is a YAML file. Paths in it are relative to the file. An unknown key is an error, and the
nearest valid key is suggested. `yearclass init DIR` writes a commented one, and
[config.schema.json](config.schema.json) gives an editor the same schema.

A `stocks` key is a list of ids (`[CODNS, CODIS]`) or columns of the stock table with one value or
several (`{basin: NW, species: [Gadus morhua, Clupea harengus]}`). A column or value that no stock
has is an error. Ids such as `007` and `NO` keep their spelling without quotes.
"""
TABLES_HEAD = """\
# Result tables

Each table is `results/tables/NAME.parquet`, with a CSV copy. Rows are sorted by the key. A table of
a listed analysis is always written, even if it has no rows.

- A fit has a `status` and `flags`. A bad fit is a row, not a failed job.
- The Parquet metadata holds `yearclass.format_version`, now 1.
- In a run on simulated data every table has one more column, `simulated`.
- In the CSV copy, text that starts with `=`, `+`, `-` or `@` gains a leading `'`, so that a
  spreadsheet does not run it. The Parquet file has the text as it was.
"""


def kind_of(annotation):
    origin, inner = typing.get_origin(annotation), typing.get_args(annotation)
    if origin is typing.Annotated:
        return kind_of(inner[0])
    if origin is typing.Literal:
        return ", ".join(f"`{value}`" for value in inner)
    if origin in (typing.Union, types.UnionType):
        return " or ".join(dict.fromkeys(kind_of(it) for it in inner if it is not type(None)))
    if origin in (list, tuple):
        return f"list ({kind_of(inner[0])})"
    if origin is dict:
        return f"map ({kind_of(inner[1])})"
    if inspect.isclass(annotation) and issubclass(annotation, BaseModel):
        return "section"
    return PLAIN.get(annotation) or annotation.__name__


def sections_in(annotation, path):
    if inspect.isclass(annotation) and issubclass(annotation, BaseModel):
        yield annotation, path
    step = {dict: ".NAME", list: "[]"}.get(typing.get_origin(annotation), "")
    for inner in typing.get_args(annotation):
        yield from sections_in(inner, path + step)


def default_of(field):
    if field.is_required():
        return "required"
    value = field.get_default(call_default_factory=True)
    if value is None or isinstance(value, BaseModel) or value in ([], {}, (), ""):
        return ""
    return "`" + json.dumps(to_jsonable_python(value)).replace('"', "") + "`"


def row(*cells):
    return "| " + " | ".join(str(cell).replace("|", r"\|") for cell in cells) + " |"


def config_sections(model=Config, path=""):
    yield model, path
    for name, field in model.model_fields.items():
        key = f"{path}.{field.alias or name}".lstrip(".")
        for section, below in sections_in(field.annotation, key):
            yield from config_sections(section, below)


def config_lines(model, path):
    yield f"\n## {f'`{path}`' if path else 'Top level'}\n"
    if path and model.__doc__:
        yield inspect.cleandoc(model.__doc__) + "\n"
    yield row("key", "value", "default", "meaning") + "\n|---|---|---|---|"
    fields = {field.alias or name: field for name, field in model.model_fields.items()}
    for name, field in fields.items():
        yield row(f"`{name}`", kind_of(field.annotation), default_of(field), field.description)


def table_groups():
    groups = {"The database": (*core.TABLES, core.EXCLUSIONS), "Findings": (FINDINGS, SENSITIVITY)}
    groups |= {name: schemas_of(name) for name in ANALYSES}
    groups["Simulation studies, in `results/simulations`"] = (
        CALIBRATION,
        *RECOVERY,
        POWER,
    )
    return groups


def table_lines():
    for title, schemas in table_groups().items():
        yield f"\n## {title}"
        for schema in schemas:
            yield f"\n### `{schema.name}`\n\n{schema.description} Key: {', '.join(schema.key)}.\n"
            yield row("column", "type", "meaning") + "\n|---|---|---|"
            yield from (row(f"`{it.name}`", it.kind, it.description) for it in schema.columns)


def pages():
    config = [line for section in config_sections() for line in config_lines(*section)]
    return {
        "config.md": NOTICE.format("settings") + CONFIG_HEAD + "\n".join(config),
        "tables.md": NOTICE.format("tables") + TABLES_HEAD + "\n".join(table_lines()),
        "config.schema.json": json.dumps(Config.model_json_schema(), indent=1),
    }


if __name__ == "__main__":
    for name, text in pages().items():
        (DOCS / name).write_text(text + "\n", encoding="utf-8")
