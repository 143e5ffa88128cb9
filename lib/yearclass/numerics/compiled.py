"""Numba compilation, with a cache that is safe on shared and read-only file systems."""

import hashlib
import inspect
import os
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from llvmlite import binding

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(function: Function) -> Function:
    """Compile on first call. Division by zero gives inf or NaN, as in NumPy.

    A compiled function may call only compiled functions of its own file: the cache is keyed on
    that file's content, and would not notice an edit to another.
    """
    folder = _cache_folder(inspect.getfile(function))
    # Numba reads the folder once, while it decorates.
    previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder or "")  # type: ignore[attr-defined]
    try:
        return cast(Function, numba.njit(cache=folder is not None, error_model="numpy")(function))
    finally:
        numba.config.CACHE_DIR = previous  # type: ignore[attr-defined]


@cache
def _cache_folder(source: str) -> Path | None:
    """One folder per source text and processor, so unlike nodes never write the same index."""
    machine = f"{numba.__version__} {binding.get_host_cpu_name()} "
    machine += binding.get_host_cpu_features().flatten()
    key = hashlib.sha256(Path(source).read_bytes() + machine.encode()).hexdigest()[:16]
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    folder = Path(os.environ.get("YEARCLASS_CACHE") or Path(user_cache, "yearclass")) / key
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        return None
    return folder if os.access(folder, os.W_OK) else None
