"""The claim that survival variability changes with spawners, in either direction."""

from collections.abc import Iterator
from dataclasses import replace

from yearclass.simulate.calibration.scoring import Score, coverage, examine, false_alarms, power
from yearclass.simulate.closed_loop import Scenario, simulate
from yearclass.simulate.closed_loop.scenario import Truth
from yearclass.tables.findings import Finding

ETA1 = -0.8


def trial(truth: Truth, seed: int) -> Iterator[Score]:
    def found(scenario: Scenario) -> Finding:
        database = simulate(scenario, seed).database()
        # The finding needs only the null's mean, which few replicates of many stocks settle.
        return examine("variability", database, seed, models=[], null_replicates=20)[0]["eta1"]

    scenario = Scenario(truth)
    nothing, real = found(scenario), found(replace(scenario, eta1=ETA1))
    condition = f"eta1 = {ETA1} in {scenario.stocks} stocks"
    yield false_alarms("eta1", nothing.supported, f"nothing there, in {scenario.stocks} stocks")
    yield power("eta1", real.supported and real.estimate < 0, condition, least=0.8)
    yield coverage("eta1", real.ci_low, ETA1, real.ci_high, condition)
