"""How a job tells the run why it stopped."""

from pathlib import Path

STOPPED = "Yearclass stopped: "


def refusals(logs: Path, since: float) -> list[str]:
    """The messages with which jobs have stopped since that time."""
    found = set()
    for log in logs.rglob("*.log"):
        if log.stat().st_mtime >= since:
            _, marker, message = log.read_text(errors="replace").partition(STOPPED)
            if marker:
                found.add(marker + message.strip())
    return sorted(found)
