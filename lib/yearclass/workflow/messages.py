"""How a job tells the run why it stopped, and the run tells its user."""

import atexit
import sys
from pathlib import Path

STOPPED = "Yearclass stopped: "


def say_last(text: str) -> None:
    """Print it after all that Snakemake has to say."""
    if text:
        atexit.register(print, f"\n{text}", file=sys.stderr)


def refusals(logs: Path, since: float) -> list[str]:
    """The messages with which jobs have stopped since that time."""
    found = set()
    for log in logs.rglob("*.log"):
        if log.stat().st_mtime >= since:
            _, marker, message = log.read_text(errors="replace").partition(STOPPED)
            if marker:
                found.add(marker + message.strip())
    return sorted(found)
