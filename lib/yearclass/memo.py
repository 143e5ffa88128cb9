"""Answers kept from one run of a job to the next, for jobs that go through every stock.

An edit to one stock reruns them whole, but leaves nearly all of their slow steps as they were.
"""

import hashlib
import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any

import numpy as np

from yearclass.atomic import write_text

# What the last run knew, and what this one has asked for.
_MEMO: ContextVar[tuple[dict[str, Any], dict[str, Any]] | None] = ContextVar("memo", default=None)


@contextmanager
def remembering(path: Path, recipe: str) -> Iterator[None]:
    """`recipe` is all that answers depend on beyond their keys, such as the code."""
    stored = json.loads(path.read_text()) if path.exists() else {}
    asked: dict[str, Any] = {}
    token = _MEMO.set((stored.get(recipe, {}), asked))
    try:
        yield
    finally:
        _MEMO.reset(token)
    write_text(path, json.dumps({recipe: asked}))


def recall(function: Callable[..., Any], *arguments: Any) -> Any:
    """The answer of a pure function of arrays, numbers and text. It must survive JSON unchanged."""
    if (memo := _MEMO.get()) is None:
        return function(*arguments)
    known, asked = memo
    digest = hashlib.sha256(f"{function.__module__}.{function.__qualname__}".encode())
    for it in arguments:
        is_array = isinstance(it, np.ndarray)
        digest.update(
            f"{it.dtype.str}{it.shape}".encode() + it.tobytes() if is_array else f"{it!r},".encode()
        )
    key = digest.hexdigest()[:32]
    asked[key] = known[key] if key in known else function(*arguments)
    return asked[key]
