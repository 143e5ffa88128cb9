"""Turning a user's text into the name of a file or a column."""

import hashlib
import re


def file_stem(name: str) -> str:
    """The name itself if it is plain. Otherwise its plain part and a digest, to keep it unique."""
    if re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_-]{0,79}", name):
        return name
    plain = "-".join(re.findall(r"[A-Za-z0-9_]+", name))[:60] or "unnamed"
    return f"{plain}-{hashlib.sha256(name.encode()).hexdigest()[:8]}"


def column_name(header: str) -> str:
    """A stock-sheet header as the `stocks` table has it: `Ocean Basin` is `ocean_basin`."""
    return re.sub(r"[\s_-]+", "_", header.strip().lower())
