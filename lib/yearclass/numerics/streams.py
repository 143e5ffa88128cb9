"""Random streams that depend on names, never on the order or grouping of work."""

import hashlib
import json

import numpy as np


def stream(seed: int, *names: str | int) -> np.random.Generator:
    """The generator that belongs to this seed and these names, such as an analysis and a stock."""
    digest = hashlib.sha256(json.dumps([str(part) for part in (seed, *names)]).encode()).digest()
    return np.random.default_rng(int.from_bytes(digest, "big"))
