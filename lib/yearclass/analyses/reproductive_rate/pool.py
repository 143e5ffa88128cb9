"""The `reproductive_rate` analysis: one mixed model over every stock with an SPR."""

from collections import Counter, defaultdict
from typing import Any

import numpy as np
import pandas as pd

from yearclass.analyses.outcomes import Outcome, Parts, Tables
from yearclass.analyses.reproductive_rate.settings import ReproductiveRateSettings
from yearclass.arrays import Floats
from yearclass.database import Database, StockData
from yearclass.errors import Declined
from yearclass.models.steepness_prior import steepness, steepness_moments
from yearclass.numerics.intervals import critical_value
from yearclass.pooling.mixed_ricker import (
    LEVELS,
    MixedRicker,
    RickerLine,
    fit_line,
    fit_mixed_ricker,
)

# A pooled stock is unusual if it is this many times, and this many SDs, from its prediction.
UNUSUAL_FACTOR, UNUSUAL_SDS = 10, 3


def pool_stocks(
    parts: Parts, database: Database, settings: ReproductiveRateSettings, seed: int
) -> Tables:
    outcome = Outcome("reproductive_rate")
    stocks, lines = [], []
    for stock in outcome.usable(database, settings.stocks):
        with outcome.attempt(stock.id):
            line = _own_line(stock, settings.min_pairs)
            if np.log(settings.min_rate) <= line.log_alpha <= np.log(settings.max_rate):
                stocks.append(stock)
                lines.append(line)
            else:
                row = _own_row(stock, line) | {"status": "failed", "flags": "implausible_rate"}
                outcome.add("reproductive_rate_stocks", row)
                rate = f"its own rate is {np.exp(line.log_alpha):.3g}"
                outcome.exclude(stock.id, "implausible_rate", f"{rate}: check its units and SPR")

    rows = [_own_row(*both) for both in zip(stocks, lines, strict=True)]
    species, families, flags = _taxonomy(stocks)
    for row, family in zip(rows, families, strict=True):
        row["family"] = _known(family)
    fit = None
    with outcome.attempt():
        fit = fit_mixed_ricker(lines, species, families)
    if fit is None:
        unpooled = (row | {"status": "ok", "flags": "not_pooled"} for row in rows)
        outcome.add("reproductive_rate_stocks", unpooled)
    else:
        outcome.add("reproductive_rate_stocks", _stocks(pd.DataFrame(rows), flags, fit))
        outcome.add("reproductive_rate_taxa", _taxa(fit, species, families))
        outcome.add("reproductive_rate_variances", _variances(fit))
    return outcome.tables()


def _own_line(stock: StockData, min_pairs: int) -> RickerLine:
    pairs = stock.pairs(min_pairs)
    if not pairs.standardized:
        raise Declined("no_spr", "its recruits cannot be put in spawner units")
    return fit_line(pairs.spawners, pairs.recruits)


def _own_row(stock: StockData, line: RickerLine) -> dict[str, Any]:
    return {
        "stock": stock.id,
        "species": stock.info.get("species"),
        "family": stock.info.get("family"),
        "n": line.n,
        "own_log_alpha": line.log_alpha,
        "own_log_alpha_se": line.log_alpha_se,
        "unit": stock.standard_unit,
    }


def _taxonomy(stocks: list[StockData]) -> tuple[list[str], list[str], list[list[str]]]:
    """Each stock's species, family and flags. An unknown taxon is a group of its own.

    The first character of a label says whether it is a name (+) or only a stand-in (?).
    """
    species = [f"+{it.info['species']}" if "species" in it.info else f"?{it.id}" for it in stocks]
    votes: dict[str, Counter[str]] = defaultdict(Counter)
    for stock, name in zip(stocks, species, strict=True):
        if "family" in stock.info:
            votes[name][f"+{stock.info['family']}"] += 1
    family_of = {name: counts.most_common(1)[0][0] for name, counts in votes.items()}
    families = [family_of.get(name, f"?{name}") for name in species]
    flags = []
    for name, family in zip(species, families, strict=True):
        raised = {
            "no_species": _known(name) is None,
            "no_family": _known(family) is None,
            "conflicting_family": len(votes[name]) > 1,
        }
        flags.append([flag for flag, holds in raised.items() if holds])
    return species, families, flags


def _known(label: str) -> str | None:
    return label[1:] if label[0] == "+" else None


def _rates(log_alpha: Floats, variance: Floats) -> dict[str, Floats]:
    half = critical_value() * np.sqrt(variance)
    ends = {"": log_alpha, "_low": log_alpha - half, "_high": log_alpha + half}
    return {
        "log_alpha": log_alpha,
        "log_alpha_se": np.sqrt(variance),
        "ricker_steepness": steepness(log_alpha, "ricker"),
        **{f"alpha{end}": np.exp(value) for end, value in ends.items()},
        **{f"steepness{end}": steepness(value) for end, value in ends.items()},
    }


def _stocks(own: pd.DataFrame, flags: list[list[str]], fit: MixedRicker) -> pd.DataFrame:
    level, has_area = fit.log_alpha.levels[0], own["unit"].str.endswith("/km2")
    unusual = np.maximum(np.log(UNUSUAL_FACTOR), UNUSUAL_SDS * level.surprise_sd)
    raised = {
        "unusual_rate": np.abs(level.surprise) > unusual,
        "below_replacement": level.mean <= 0,
        "no_compensation": fit.beta <= 0,
        "not_converged": np.full(len(own), not fit.converged),
    }
    capacities = zip(("", "_low", "_high"), fit.capacity(), strict=True)
    return own.assign(
        **_rates(level.mean, level.variance),
        **{f"capacity_per_km2{end}": np.where(has_area, it, np.nan) for end, it in capacities},
        beta=fit.beta,
        sigma=fit.sigma,
        status="ok",
        flags=[
            ";".join(earlier + [flag for flag, holds in raised.items() if holds[row]])
            for row, earlier in enumerate(flags)
        ],
    )


def _taxa(fit: MixedRicker, species: list[str], families: list[str]) -> pd.DataFrame:
    nested, below = fit.log_alpha, np.cumsum(fit.tau2)
    levels = {
        "species": (fit.species, species, nested.levels[1].mean, nested.levels[1].variance),
        "family": (fit.families, families, nested.levels[2].mean, nested.levels[2].variance),
        "overall": (["+overall"], ["+overall"] * len(species), [nested.mean], [nested.variance]),
    }
    frames = []
    for depth, (level, (labels, members, mean, variance)) in enumerate(levels.items()):
        mean, variance, counts = np.asarray(mean), np.asarray(variance), Counter(members)
        sd = np.sqrt(variance + below[depth])
        prior_mean, prior_sd = steepness_moments(mean, sd)
        raised = {
            "not_converged": not fit.converged,
            "variance_not_separable": not fit.separable.all(),
            "no_stock_variance": fit.tau2[0] == 0,
        }
        columns = {
            "level": level,
            "taxon": [_known(label) for label in labels],
            "stocks": [counts[label] for label in labels],
            **_rates(mean, variance),
            "prior_sd": sd,
            "prior_alpha_low": np.exp(mean - critical_value() * sd),
            "prior_alpha_high": np.exp(mean + critical_value() * sd),
            "prior_steepness_mean": prior_mean,
            "prior_steepness_sd": prior_sd,
            "status": "ok",
            "flags": ";".join(flag for flag, holds in raised.items() if holds),
        }
        frames.append(pd.DataFrame(columns).dropna(subset="taxon"))
    return pd.concat(frames, ignore_index=True)


def _variances(fit: MixedRicker) -> pd.DataFrame:
    flags = np.where(fit.separable, np.where(fit.tau2 == 0, "at_zero", ""), "not_separable")
    counts = [len(level.mean) for level in fit.log_alpha.levels]
    return pd.DataFrame({"level": LEVELS, "k": counts, "sd": np.sqrt(fit.tau2), "flags": flags})
