"""Telling simulated inputs from real ones."""

from collections.abc import Iterable
from pathlib import Path

MARKER = "SIMULATED.txt"


def any_simulated(paths: Iterable[Path]) -> bool:
    """Whether any input lies in a folder, or a subfolder of one, that holds the marker file."""
    return any(
        (folder / MARKER).is_file() for path in paths for folder in (path, *path.parents[:2])
    )
