"""The stocks of a simulated ocean: their species, places, lives and fisheries."""

import numpy as np
import pandas as pd

from yearclass.arrays import Floats, Integers
from yearclass.simulate.closed_loop.scenario import YEARS, Scenario

SALMON_SPECIES = 5
MARINE_STOCKS_A_SPECIES = 3.5
MARINE_SPECIES_A_FAMILY = 4
LEAST_LOG_ALPHA = 0.3  # a stock must be able to replace itself
FISHERIES = ("one_way", "up_and_down", "steady")


def draw_stocks(scenario: Scenario, random: np.random.Generator) -> pd.DataFrame:
    """A row for each stock, with all that is fixed about it before its years are run."""
    count = scenario.stocks
    salmon = np.arange(count) < round(count * scenario.salmon_share)
    marine_species = max(1, round((~salmon).sum() / MARINE_STOCKS_A_SPECIES))
    species = np.where(
        salmon,
        _uneven(SALMON_SPECIES, count, random),
        SALMON_SPECIES + _uneven(marine_species, count, random),
    )
    kinds = SALMON_SPECIES + marine_species
    families = 1 + max(1, round(marine_species / MARINE_SPECIES_A_FAMILY))
    family = np.where(salmon, 0, 1 + _uneven(families - 1, kinds, random)[species])

    def by_species() -> Floats:
        return random.normal(size=kinds)[species]

    def by_stock() -> Floats:
        return random.normal(size=count)

    trait = by_species()
    species_log_alpha = (
        scenario.log_alpha
        + scenario.family_sd * random.normal(size=families)[family]
        + scenario.trait_slope * trait
        + scenario.species_sd * by_species()
    )
    log_alpha = np.maximum(species_log_alpha + scenario.stock_sd * by_stock(), LEAST_LOG_ALPHA)
    spread = np.sqrt(np.log1p(scenario.sigma_cv**2))
    sigma = scenario.sigma * np.exp(spread * (by_species() + by_stock()) / 2**0.5 - spread**2 / 2)

    # A species' stocks live in neighbouring regions, so species and region are partly confounded.
    home = random.integers(scenario.regions, size=kinds)[species]
    region = (home + random.integers(-2, 3, count)) % scenario.regions
    years = random.integers(*scenario.years, count, endpoint=True)
    last = YEARS[-1] - random.integers(0, 10, count)
    made = random.integers(*scenario.made_years, count, endpoint=True)
    maturity_age = random.integers(2, 6, kinds)[species]
    spr_f0 = np.exp(0.5 + by_species() + 0.15 * by_stock())
    return pd.DataFrame(
        {
            "stock": [f"SIM{number:04d}" for number in range(1, count + 1)],
            "species": [f"Simulatus {_letters(number)}" for number in species],
            "family": [f"Simul{_letters(it)}idae" if it else "Salmonidae" for it in family],
            "trait": trait,
            "region": [f"region {number + 1}" for number in region],
            "latitude": 35 + 10 * (region % 4) + random.uniform(-2, 2, count),
            "longitude": 360 * (region + 0.5) / scenario.regions - 180 + by_stock().clip(-2, 2),
            "salmon": salmon,
            "recruit_age": np.where(salmon, 0, random.integers(1, 3, kinds)[species]),
            "maturity_age": maturity_age,
            "mortality": 1.2 / maturity_age * np.exp(0.2 * by_species()),
            "spr_f0": np.where(salmon, 1.0, spr_f0),
            "s_unfished": np.exp(11 + 1.2 * by_stock()),
            "species_log_alpha": species_log_alpha,
            "log_alpha": log_alpha,
            "sigma": sigma,
            "rho": np.clip(scenario.rho + scenario.rho_sd * by_stock(), -0.9, 0.95),
            "eta1": scenario.eta1 + scenario.eta1_sd * by_species(),
            "driver_effect": scenario.driver_effect + scenario.driver_effect_sd * by_stock(),
            "changed": (random.random(count) < scenario.changed_share)
            & any((scenario.drift, scenario.trend, scenario.step)),
            "fishery": random.choice(FISHERIES, count),
            "depletion": random.uniform(0.1, 0.35, count),  # S / unfished S, at the peak of fishing
            "made_years": made * (random.random(count) < scenario.made_share),
            "first_year": last - years + 1,  # the first that data inform
            "last_year": last,
        }
    )


def _uneven(groups: int, members: int, random: np.random.Generator) -> Integers:
    """Deal members into groups whose sizes fall with their rank, as a database's species do."""
    sizes = 1 / np.arange(1, groups + 1)
    return random.choice(groups, members, p=sizes / sizes.sum())


def _letters(number: int) -> str:
    """A name without digits, as a Latin one is."""
    return "".join(chr(ord("a") + int(digit)) for digit in f"{number:03d}")
