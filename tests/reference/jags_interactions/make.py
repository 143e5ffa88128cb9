"""Writes data.csv, which is simulated, and what JAGS makes of it: expected.json."""

import json
import sys
from pathlib import Path

import numpy as np

HERE = Path(__file__).parent
sys.path.insert(0, str(HERE.parents[1]))

from support.interaction_oracle import run_jags, write_regions  # noqa: E402
from support.simulated_regions import simulate_regions  # noqa: E402

CASES = [
    "p5 half_t 0",
    "u7 half_t 0",
    "h3 half_t 0",
    "h6 inverse_wishart 0",
    "h8 half_t 0",
    "h4 inverse_wishart 0.3",
]

regions = simulate_regions(np.random.default_rng(7), 6, years=18, missing=4)
write_regions(regions, HERE / "data.csv")
expected = {case: run_jags(HERE / "data.csv", *case.split(), 8000) for case in CASES}
(HERE / "expected.json").write_text(json.dumps(expected) + "\n")
