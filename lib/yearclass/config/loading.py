"""Reading a config file, and saying plainly what is wrong with it."""

import re
from collections.abc import Iterator, Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import Any, TypeVar, get_args

import yaml
from pydantic import BaseModel, ValidationError

from yearclass.errors import InputError

Model = TypeVar("Model", bound=BaseModel)

MOST_VALUES = 1_000_000  # anchors can make a small file stand for a vast one


def read_keys(path: Path) -> dict[str, Any]:
    try:
        node = yaml.compose(path.read_bytes(), Loader=yaml.SafeLoader)
        keys = _plain(node, path, iter(range(MOST_VALUES))) if node else {}
    except OSError as error:
        raise InputError(
            f"{path}: {error.strerror}. Give a config file; `yearclass init DIR` writes one."
        ) from error
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        remedy = "Indent with spaces, and put text with : # { [ or * in 'single quotes'."
        if "\N{NO-BREAK SPACE}".encode() in path.read_bytes():
            remedy += " The file also has non-breaking spaces: replace them with plain ones."
        message = f"{path}, line {line}: not valid YAML ({error.problem}). {remedy}"
        raise InputError(message) from error
    except yaml.YAMLError as error:
        raise InputError(f"{path}: not readable as text. Save it as UTF-8.") from error
    except (RecursionError, StopIteration) as error:
        raise InputError(f"{path}: too deeply nested. Write out its anchors.") from error
    if not isinstance(keys, dict):
        raise InputError(f"{path}: expected keys such as `sources:` and `analyses:`.")
    return keys


def validate(model: type[Model], keys: Mapping[str, Any], path: Path) -> Model:
    try:
        return model.model_validate(keys, context={"folder": path.absolute().parent})
    except ValidationError as error:
        problems: dict[str, list[str]] = {}
        for problem in error.errors():
            where = ".".join(_keys_along(keys, problem["loc"], problem["type"] == "missing"))
            problems.setdefault(where, []).append(_explain(model, problem))
        lines = (
            f"{path}: {where or 'top level'}: {'; or '.join(dict.fromkeys(said))}"
            for where, said in problems.items()
        )
        raise InputError("\n".join(lines)) from error


def _plain(node: yaml.Node, path: Path, budget: Iterator[int]) -> Any:
    """Builtins from YAML, keeping as text what would lose its spelling: 007, NO, 1.10, dates."""
    next(budget)
    if isinstance(node, yaml.SequenceNode):
        return [_plain(item, path, budget) for item in node.value]
    if isinstance(node, yaml.MappingNode):
        merged: dict[str, Any] = {}
        own: dict[str, Any] = {}
        for key, value in node.value:
            where, item = f"{path}, line {key.start_mark.line + 1}", _plain(value, path, budget)
            if not isinstance(key, yaml.ScalarNode):
                raise InputError(f"{where}: a key must be plain text.")
            if key.value in own:
                raise InputError(f"{where}: '{key.value}' is given twice. Keep one.")
            if key.tag.endswith(":merge") and isinstance(item, dict):
                merged |= item
            else:
                own[key.value] = item
        return merged | own
    kind, text = node.tag.rpartition(":")[2], node.value
    if kind == "null":
        return None
    if kind == "bool" and text.lower() in ("true", "false"):
        return text.lower() == "true"
    if kind == "int" and re.fullmatch(r"0|-?[1-9]\d*", text):
        return int(text)
    if kind == "float" and re.fullmatch(r"-?\d+\.\d+", text) and repr(float(text)) == text:
        return float(text)
    return text


def _keys_along(value: Any, location: tuple[Any, ...], missing: bool) -> Iterator[str]:
    """The parts of Pydantic's location that are the user's own keys, not names of types."""
    for step in location:
        if (isinstance(value, dict) and step in value) or (
            isinstance(value, list) and isinstance(step, int)
        ):
            value = value[step]
            yield str(step)
    if missing:
        yield str(location[-1])


def _explain(model: type[BaseModel], problem: Any) -> str:
    if problem["type"] == "extra_forbidden":
        valid = _valid_keys(model, problem["loc"][:-1])
        close = get_close_matches(str(problem["loc"][-1]).lower(), valid, n=1, cutoff=0.5)
        hint = f"Did you mean '{close[0]}'?" if close else f"Valid keys: {', '.join(valid)}."
        return f"unknown key. {hint}"
    if problem["type"] == "missing":
        return "this key is required. Add it."
    if problem["type"] == "value_error":
        return str(problem["ctx"]["error"])
    if problem["type"] in ("model_type", "dict_type"):
        return "should be keys with values, as in {key: value}"
    return f"{problem['msg'].removeprefix('Input ')} (found {problem['input']!r:.60})"


def _valid_keys(model: type[BaseModel], location: tuple[Any, ...]) -> list[str]:
    steps = iter(location)
    for step in steps:
        field = model.model_fields.get(step)
        if field and (found := next(_models_in(field.annotation), None)):
            model, named = found
            for _ in range(named):
                next(steps, None)
    return [field.alias or name for name, field in model.model_fields.items()]


def _models_in(annotation: Any, named: int = 0) -> Iterator[tuple[type[BaseModel], int]]:
    """Each model inside a type, with the number of user-chosen names that lead to it."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation, named
    for inner in get_args(annotation):
        yield from _models_in(inner, named + (getattr(annotation, "__origin__", None) is dict))
