"""Turning a user's text into a file name."""

import hashlib
import re


def file_stem(name: str) -> str:
    """The name itself if it is plain. Otherwise its plain part and a digest, to keep it unique."""
    if re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_-]{0,79}", name):
        return name
    plain = "-".join(re.findall(r"[A-Za-z0-9_]+", name))[:60] or "unnamed"
    return f"{plain}-{hashlib.sha256(name.encode()).hexdigest()[:8]}"
