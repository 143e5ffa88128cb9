"""One mixed model for each curve, over every stock with an SPR."""

from collections import Counter
from contextlib import suppress
from functools import partial
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from yearclass.analyses.outcomes import Outcome, Parts, Tables
from yearclass.analyses.pools import Pools, with_made_years
from yearclass.analyses.reproductive_rate.beverton_holt import (
    common_phi,
    steepness_priors,
    with_profiles,
)
from yearclass.analyses.reproductive_rate.settings import ReproductiveRateSettings
from yearclass.analyses.reproductive_rate.tables import STOCKS
from yearclass.analyses.taxa import taxon_labels, taxon_name
from yearclass.arrays import Floats
from yearclass.database import Database, StockData
from yearclass.errors import Declined
from yearclass.models.steepness_prior import steepness, steepness_moments
from yearclass.numerics.intervals import critical_value
from yearclass.numerics.serial import autocorrelated
from yearclass.pooling.clustered import pool_clustered
from yearclass.pooling.mixed_ricker import (
    FEWEST_STOCKS,
    LEVELS,
    MixedRicker,
    fit_line,
    fit_mixed_ricker,
)
from yearclass.tables.schema import ALL_YEARS

# A pooled stock is unusual if it is this many times, and this many SDs, from its prediction.
UNUSUAL_FACTOR, UNUSUAL_SDS = 10, 3
VARIED = ("own_log_alpha", "own_log_alpha_se", "pairs")


def pool_stocks(
    parts: Parts, database: Database, settings: ReproductiveRateSettings, seed: int
) -> Tables:
    outcome = Outcome("reproductive_rate")
    pools, fitted = (
        Pools(outcome, database.stocks, settings),
        _fit_each(outcome, database, settings),
    )
    if fitted.empty:
        outcome.exclude(None, "too_few_stocks", f"0 of {FEWEST_STOCKS} needed to pool")
        return outcome.tables()
    fitted = _with_taxa(fitted)
    rows, pooled = pools.counted(fitted).reset_index(drop=True), []
    with outcome.attempt():
        species, families = list(rows["species_label"]), list(rows["family_label"])
        fit = fit_mixed_ricker(list(rows["line"]), species, families)
        outcome.add(STOCKS.name, _published(_stocks(rows, fit)))
        outcome.add("reproductive_rate_taxa", _taxa(fit, species, families))
        outcome.add("reproductive_rate_variances", _variances(fit))
        outcome.add("reproductive_rate_pooled", _typical_rate(pools, rows))
        pools.vary("rate", fitted, partial(_typical_rate, pools))
        pooled = list(rows["stock"])
    alone = fitted[~fitted["stock"].isin(pooled)]
    outcome.add(STOCKS.name, _published(_flagged(alone, not_pooled=np.ones(len(alone), bool))))
    if pooled:
        with outcome.attempt(part="Beverton-Holt steepness"):
            profiled = with_profiles(fitted, common_phi(rows))
            priors = steepness_priors(profiled[profiled["stock"].isin(pooled)])
            priors["taxon"] = priors["taxon"].map(taxon_name)
            outcome.add("steepness_priors", priors.dropna(subset="taxon"))
            pools.vary("steepness", profiled, _typical_steepness)
    return outcome.tables()


def _fit_each(
    outcome: Outcome, database: Database, settings: ReproductiveRateSettings
) -> pd.DataFrame:
    """A row for each stock whose own rate is plausible."""
    rows, restored = [], with_made_years(database)
    for stock in outcome.usable(database, settings.stocks):
        with outcome.attempt(stock.id):
            row = _own_row(stock, settings)
            if stock.id in restored:
                with suppress(Declined):
                    longer = _own_row(restored[stock.id], settings)
                    row |= {name + ALL_YEARS: longer[name] for name in VARIED}
            if np.log(settings.min_rate) <= row["own_log_alpha"] <= np.log(settings.max_rate):
                rows.append(row)
                continue
            failed = pd.DataFrame([row | {"status": "failed", "flags": "implausible_rate"}])
            outcome.add(STOCKS.name, _published(failed))
            rate = f"its own rate is {np.exp(row['own_log_alpha']):.3g}"
            outcome.exclude(stock.id, "implausible_rate", f"{rate}: check its units and SPR")
    return pd.DataFrame(rows)


def _own_row(stock: StockData, settings: ReproductiveRateSettings) -> dict[str, Any]:
    pairs, ar1 = stock.pairs(settings.min_pairs), settings.errors == "ar1"
    if not pairs.standardized:
        raise Declined("no_spr", "its recruits cannot be put in spawner units")
    line = fit_line(pairs.spawners, pairs.recruits, pairs.years if ar1 else None)
    residuals = (
        np.log(pairs.recruits / pairs.spawners) - line.log_alpha + line.beta * pairs.spawners
    )
    serial = not ar1 and autocorrelated(pairs.years, residuals)
    return {
        "stock": stock.id,
        "species": stock.info.get("species"),
        "family": stock.info.get("family"),
        "n": line.n,
        "own_log_alpha": line.log_alpha,
        "own_log_alpha_se": line.log_alpha_se,
        "phi": line.phi if ar1 else np.nan,
        "unit": stock.standard_unit,
        "status": "ok",
        "flags": "autocorrelated_residuals" if serial else "",
        "line": line,
        "pairs": pairs,
    }


def _published(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.filter([column.name for column in STOCKS.columns])


def _flagged(rows: pd.DataFrame, **raised: Any) -> pd.DataFrame:
    """With more flags, each on the rows where its array is true."""
    holds = zip(rows["flags"], *raised.values(), strict=True)
    flags = [";".join(filter(None, [own, *compress(raised, more)])) for own, *more in holds]
    return rows.assign(flags=pd.array(flags, "str"))


def _with_taxa(rows: pd.DataFrame) -> pd.DataFrame:
    species, families = taxon_labels(rows)
    return _flagged(
        rows.assign(species_label=species, family_label=families, family=families.map(taxon_name)),
        no_species=rows["species"].isna(),
        no_family=families.str.startswith("?"),
        conflicting_family=rows["family"].groupby(species).transform("nunique") > 1,
    )


def _typical_rate(pools: Pools, rows: pd.DataFrame) -> dict[str, Any]:
    """The mixed model's overall rate, with an interval that allows for few taxa and `cluster`."""
    clusters = [*pools.clusters(rows), rows["family_label"].factorize(sort=True)[0]]
    fit = pool_clustered(rows["own_log_alpha"], rows["own_log_alpha_se"], clusters)
    ends = {
        name: np.exp(getattr(fit.coefficients[0], name))
        for name in ("estimate", "ci_low", "ci_high")
    }
    return ends | {"k": fit.k, "species": pools.species(rows), "df": fit.residual_df}


def _typical_steepness(rows: pd.DataFrame) -> dict[str, float]:
    overall = steepness_priors(rows).iloc[-1]
    return {
        "estimate": overall["steepness"],
        "ci_low": overall["steepness_low"],
        "ci_high": overall["steepness_high"],
    }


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


def _stocks(own: pd.DataFrame, fit: MixedRicker) -> pd.DataFrame:
    level, has_area = fit.log_alpha.levels[0], own["unit"].str.endswith("/km2")
    unusual = np.maximum(np.log(UNUSUAL_FACTOR), UNUSUAL_SDS * level.surprise_sd)
    raised = {
        "unusual_rate": np.abs(level.surprise) > unusual,
        "below_replacement": level.mean <= 0,
        "no_compensation": fit.beta <= 0,
        "not_converged": np.full(len(own), not fit.converged),
    }
    capacities = zip(("", "_low", "_high"), fit.capacity(), strict=True)
    return _flagged(own, **raised).assign(
        **_rates(level.mean, level.variance),
        **{f"capacity_per_km2{end}": np.where(has_area, it, np.nan) for end, it in capacities},
        beta=fit.beta,
        sigma=fit.sigma,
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
            "taxon": [taxon_name(label) for label in labels],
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
