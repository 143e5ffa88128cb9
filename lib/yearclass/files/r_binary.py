"""Data frames and matrices from the files that R's save and saveRDS write."""

from collections.abc import Collection
from pathlib import Path
from typing import Any

import numpy as np

from yearclass.errors import InputError
from yearclass.files.numbers import as_text
from yearclass.files.text import read_chunks
from yearclass.files.text_table import TextTable

R_SUFFIXES = (".rdata", ".rda", ".rds")


def read_r_tables(path: Path, names: Collection[str] | None = None) -> dict[str, TextTable]:
    """The file's tables by object name: all of them, or those of `names` that it has."""
    import pyreadr

    for _ in read_chunks(path):
        pass  # this checks the size and the checksum before any C code parses the file
    try:
        frames = pyreadr.read_r(str(path), use_objects=list(names) if names else None)
    except Exception as error:  # pyreadr passes on whatever NumPy and pandas raise
        raise InputError(
            f"{path}: cannot be read as R data ({error}). It is damaged, or holds lists or "
            "fitted models. In R, save only the data frames, or write them as CSV."
        ) from None
    return {
        name or "": _as_table(frames.pop(name), f"{path}, {name or 'table'}")
        for name in list(frames)
    }


def _as_table(frame: Any, origin: str) -> TextTable:
    cells = []
    for _, column in frame.items():
        codes, values = column.factorize()
        # A missing value has the code -1, and so takes the blank at the end.
        texts = np.array([*map(as_text, values.tolist()), ""], dtype=object)
        cells.append(texts[codes].tolist())
    columns = [str(name) for name in frame.columns]
    return TextTable(origin, columns, cells, range(1, len(frame) + 1), decimal=".")
