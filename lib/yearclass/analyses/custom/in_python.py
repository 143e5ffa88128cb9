"""Calling a user's Python function."""

import inspect
import io
import logging
import random
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import chdir, contextmanager, redirect_stdout
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from yearclass.analyses.custom.calls import Calls, Quantities, quantities
from yearclass.analyses.custom.settings import CustomStudy
from yearclass.errors import Declined, InputError, nearest

MODULE = "yearclass_custom"


def call(settings: CustomStudy, calls: Calls) -> list[Quantities | Declined]:
    rows = calls.stocks.astype(object).where(calls.stocks.notna(), None).to_dict("records")
    ends, answers = np.cumsum(calls.lengths), []
    with _beside(settings.file):
        function = _load(settings)
        code = getattr(inspect.unwrap(function), "__code__", None)
        where = _where(code.co_filename, code.co_firstlineno) if code else settings.file.name
        for row, end, length, seed in zip(rows, ends, calls.lengths, calls.seeds, strict=True):
            series = calls.series[end - length : end].reset_index(drop=True)
            random.seed(seed)
            np.random.seed(seed)
            try:
                answers.append(quantities(function(series, row | {"random_seed": seed}), where))
            except (Exception, SystemExit) as error:
                answers.append(Declined("function_failed", _explain(error, settings, where)))
    return answers


@contextmanager
def _beside(file: Path) -> Iterator[None]:
    """As if the user had started Python in the file's folder. What it prints goes to the log."""
    path, writes = sys.path[:], sys.dont_write_bytecode
    sys.path.insert(0, str(file.parent))
    sys.dont_write_bytecode = True  # inputs are only ever read
    try:
        with chdir(file.parent), redirect_stdout(printed := io.StringIO()):
            yield
    finally:
        sys.path[:], sys.dont_write_bytecode = path, writes
        if printed.getvalue():
            logging.warning("%s", printed.getvalue())


def _load(settings: CustomStudy) -> Callable[..., Any]:
    sys.modules[MODULE] = module = ModuleType(MODULE)
    module.__file__ = str(settings.file)
    try:
        exec(compile(settings.file.read_bytes(), settings.file, "exec"), vars(module))
    except (Exception, SystemExit) as error:
        raise InputError(_explain(error, settings, settings.file.name)) from error
    functions = {name: it for name, it in vars(module).items() if callable(it)}
    if settings.name not in functions:
        hint = nearest(settings.name, functions, "Define it at the top level.")
        raise InputError(f"{settings.file} has no function '{settings.name}'.{hint}")
    return functions[settings.name]


def _explain(error: BaseException, settings: CustomStudy, otherwise: str) -> str:
    """The message, at the last line of the user's own code that ran."""
    own = {str(path) for path in (settings.file, *settings.files)}
    places = [(it.filename, it.lineno) for it in traceback.extract_tb(error.__traceback__)]
    message = str(error)
    if isinstance(error, SyntaxError):
        places, message = [*places, (str(error.filename), error.lineno)], error.msg
    where = [_where(file, line) for file, line in places if file in own] or [otherwise]
    return f"{where[-1]}: {type(error).__name__}: {' '.join(message.split())}"


def _where(file: str, line: int | None) -> str:
    return f"{Path(file).name}, line {line}"
