"""The files that a path in the config stands for."""

import glob
import os
from pathlib import Path


def matching_files(pattern: str | Path) -> list[Path]:
    """The file itself, every file under a folder, or the same for each match of a glob. Sorted.

    Change detection digests exactly these files, so a reader must read no others.
    """
    pattern = str(pattern)
    matches = [pattern] if os.path.exists(pattern) else glob.glob(pattern, recursive=True)
    found: set[str] = set()
    for match in matches:
        if not os.path.isdir(match):
            found.add(match)
        for folder, subfolders, names in os.walk(match):
            subfolders[:] = [name for name in subfolders if not name.startswith(".")]
            found.update(os.path.join(folder, name) for name in names if not name.startswith("."))
    return [Path(path) for path in sorted(found)]
