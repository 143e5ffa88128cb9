"""Effective draws per CPU second against JAGS, and cost against the number of regions."""

import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.harness import Measurement, cpu_seconds, need_r
from support.interaction_oracle import run_jags, write_regions
from support.real_data import SHARED, north_atlantic_database
from support.simulated_regions import simulate_regions, with_three_drivers
from yearclass.analyses.interactions.regions import gather
from yearclass.analyses.interactions.settings import InteractionStudy
from yearclass.analyses.outcomes import Outcome
from yearclass.numerics.convergence import diagnose
from yearclass.pooling.interactions.sampler import sample_interactions

JAGS_DRAWS = 10_000  # from each of two chains


def sample(regions, draws=5000):
    return sample_interactions(regions, "h8", np.random.default_rng(1), draws=draws)


def against_jags(label, regions):
    """Both sides count warm-up and not compilation, and have the same measure of effective size."""
    start = time.process_time()
    posterior = sample(regions)
    seconds = time.process_time() - start
    ours = min(diagnose(draws).ess_bulk.min() for draws in posterior.parameters.values()) / seconds
    with tempfile.TemporaryDirectory() as folder:
        data, saved = Path(folder, "data.csv"), Path(folder, "draws.csv")
        write_regions(regions, data)
        seconds = run_jags(data, "h8", "half_t", 0, JAGS_DRAWS, saved)["seconds"]
        draws = np.loadtxt(saved, delimiter=",", skiprows=1).reshape(2, JAGS_DRAWS, -1)
    theirs = diagnose(draws).ess_bulk.min() / seconds
    return Measurement(
        f"{label} h8, half_t: effective draws per CPU second, slowest parameter",
        ours / theirs,
        "times JAGS's",
        at_least=50,
        detail=f"{ours:,.0f} against {theirs:.1f}",
    )


def measure():
    need_r("rjags", "jsonlite")
    few, many = (simulate_regions(np.random.default_rng(1), n, years=35) for n in (14, 140))
    sample(few, draws=1)  # compiles
    small, large = (cpu_seconds(lambda data=data: sample(data, 2000), 2) for data in (few, many))
    growth = Measurement(
        "h8, half_t: cost at 140 regions",
        large / small,
        "times that at 14",
        at_most=13,
        detail=f"{large:.2f} s against {small:.2f} s",
    )
    rng = np.random.default_rng(2)
    three = against_jags("three simulated drivers,", [with_three_drivers(rng, it) for it in few])
    if not (SHARED / "data").is_dir():
        return [against_jags("simulated", few), three, growth]
    study = InteractionStudy(driver="herring")
    herring = gather(north_atlantic_database(), study, Outcome("interactions"))
    return [against_jags("herring", list(herring.regions.values())), three, growth]
