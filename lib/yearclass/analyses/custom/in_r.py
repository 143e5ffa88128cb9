"""Calling a user's R function, through resources/custom/call.R. It needs only base R."""

import json
import logging
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import pandas as pd

from yearclass.analyses.custom.calls import Calls, Quantities, quantities
from yearclass.analyses.custom.settings import CustomStudy
from yearclass.errors import Declined, InputError
from yearclass.home import resource


def call(settings: CustomStudy, calls: Calls) -> list[Quantities | Declined]:
    """One R process serves every call. Only if a call ends it is another started, for the rest."""
    answers: list[Quantities | Declined] = []
    with tempfile.TemporaryDirectory() as folder:
        given, returned = Path(folder, "given"), Path(folder, "returned")
        with given.open("wb") as file:
            counts = pd.DataFrame({"rows": calls.lengths, "seed": calls.seeds}, dtype=int)
            for frame in (counts, calls.stocks, calls.series):
                _write(frame, file)
        while True:
            returned.write_text("")
            where, *records = _run(settings, given, returned, first=len(answers) + 1)
            answers += [
                Declined("function_failed", it["error"])
                if "error" in it
                else quantities(it["value"], where["function"])
                for it in records
            ]
            if len(answers) < len(calls.lengths):
                answers.append(
                    Declined("function_failed", f"{where['function']}: R quit or crashed")
                )
            if len(answers) == len(calls.lengths):
                return answers


def _run(settings: CustomStudy, given: Path, returned: Path, first: int) -> list[dict[str, Any]]:
    if not (rscript := shutil.which("Rscript")):
        raise InputError(
            f"{settings.file.name} needs R, and Rscript is not on the PATH. Install R."
        )
    arguments = [
        resource("custom/call.R"),
        settings.file.name,
        settings.name,
        given,
        returned,
        first,
    ]
    process = subprocess.run(
        [rscript, *map(str, arguments)],
        cwd=settings.file.parent,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        check=False,
    )
    if printed := process.stdout.decode(errors="replace").strip():
        logging.warning("%s", printed)
    records = [json.loads(line) for line in returned.read_text().split("\n")[:-1]]
    if not records:
        raise InputError(f"R ended while it read {settings.file}. {printed[-500:]}".strip())
    if "error" in records[0]:
        raise InputError(records[0]["error"])
    return records


def _write(frame: pd.DataFrame, file: BinaryIO) -> None:
    """Column by column, for R's `readBin`: text would round numbers, and lose what is missing."""
    file.write(np.array(frame.shape, np.int32).tobytes())
    for name, column in frame.items():
        kind = {"f": "double", "i": "integer", "b": "logical"}.get(column.dtype.kind, "character")
        file.write(_strings([name, kind]) + column.isna().to_numpy(np.int32).tobytes())
        if kind == "character":
            file.write(_strings(column.tolist()))
        else:
            file.write(column.to_numpy(float if kind == "double" else np.int32).tobytes())


def _strings(cells: list[Any]) -> bytes:
    return b"".join(str(cell).replace("\0", "").encode(errors="replace") + b"\0" for cell in cells)
