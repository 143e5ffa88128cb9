"""The files that a path in the config stands for."""

import glob
import os
from pathlib import Path

# A stock of the Myers database is a pair of files, and a shapefile a set: one names them all.
_COMPANIONS = {".dat": (".doc",), ".doc": (".dat",), ".shp": (".shx", ".dbf", ".prj", ".cpg")}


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
            stem, suffix = os.path.splitext(match)
            others = _COMPANIONS.get(suffix.lower(), ())
            beside = (stem + (other.upper() if suffix.isupper() else other) for other in others)
            found.update(filter(os.path.isfile, beside))
            continue
        for folder, subfolders, names in os.walk(match):
            subfolders[:] = [name for name in subfolders if not is_hidden(name)]
            found.update(os.path.join(folder, name) for name in names if not is_hidden(name))
    return [Path(path) for path in sorted(found)]


def is_hidden(name: str) -> bool:
    """Dot files, the lock file of an open workbook, and what macOS adds to a zip file."""
    return name.startswith((".", "~$")) or name == "__MACOSX"
