"""Ids for the output of model runs, whose files have the same names for every stock."""

import os
import unicodedata
from collections import Counter
from collections.abc import Collection
from pathlib import Path, PurePath

from yearclass.files.archives import SourceFile

_PARTS_OF_A_RUN = ("output", "report", "data", "model", "res")


def run_folder(file: SourceFile) -> Path:
    folder = Path(os.path.abspath(file.path.parent))
    return folder.parent if folder.name.lower() in _PARTS_OF_A_RUN else folder


def files_by_run(files: list[SourceFile]) -> dict[Path, list[SourceFile]]:
    runs: dict[Path, list[SourceFile]] = {}
    for file in files:
        runs.setdefault(run_folder(file), []).append(file)
    return runs


def name_runs(
    files: list[SourceFile], usual_stems: Collection[str]
) -> list[tuple[str, SourceFile]]:
    """The file's name, or its folder's if the name is a usual one.

    Runs that would share an id, such as cod/base and hake/base, take their path below the source.
    """
    by_folder = [file.stem.lower() in usual_stems for file in files]
    names = [
        run_folder(file).name if usual else file.stem
        for file, usual in zip(files, by_folder, strict=True)
    ]
    counts = Counter(names)
    for at, file in enumerate(files):
        if counts[names[at]] > 1:
            parts = [
                part for part in PurePath(file.origin).parts[:-1] if part not in _PARTS_OF_A_RUN
            ]
            names[at] = "/".join(parts if by_folder[at] else [*parts, file.stem]) or names[at]
    return [
        (unicodedata.normalize("NFC", name), file) for name, file in zip(names, files, strict=True)
    ]
