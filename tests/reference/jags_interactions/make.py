"""Writes simulated data with one driver and with three, and what JAGS makes of each."""

import json
import sys
from pathlib import Path

import numpy as np

HERE = Path(__file__).parent
sys.path.insert(0, str(HERE.parents[1]))

from support.interaction_oracle import run_jags, write_regions  # noqa: E402
from support.simulated_regions import simulate_regions, with_three_drivers  # noqa: E402

CASES = [
    "p5 half_t 0",
    "u7 half_t 0",
    "h3 half_t 0",
    "h6 inverse_wishart 0",
    "h8 half_t 0",
    "h4 inverse_wishart 0.3",
]

THREE_DRIVERS = ["u7 half_t 0", "h8 half_t 0", "h5 inverse_wishart 0"]

rng = np.random.default_rng(8)
one = simulate_regions(np.random.default_rng(7), 6, years=18, missing=4)
three = [with_three_drivers(rng, it) for it in simulate_regions(rng, 8, years=22, missing=3)]
for suffix, regions, cases, draws in (("", one, CASES, 8000), ("_3", three, THREE_DRIVERS, 20000)):
    write_regions(regions, data := HERE / f"data{suffix}.csv")
    expected = {case: run_jags(data, *case.split(), draws) for case in cases}
    (HERE / f"expected{suffix}.json").write_text(json.dumps(expected) + "\n")
