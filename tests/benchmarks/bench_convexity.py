"""The size study of both tests, against a loop over R's glm."""

from pathlib import Path

from benchmarks.harness import Measurement, cpu_seconds, run_r
from yearclass.simulate.convexity_power import SIZE_SCENARIOS, rejection_rates


def measure():
    ours = cpu_seconds(lambda: rejection_rates(SIZE_SCENARIOS[0], 1, 10_000), repeats=2) / 10_000
    peer = float(run_r(Path(__file__).with_suffix(".R"), 1000))
    detail = f"{1e3 * ours:.3f} ms a replicate against {1e3 * peer:.1f} ms"
    return [Measurement("size study", peer / ours, at_least=10, detail=detail)]
