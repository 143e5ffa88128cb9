"""One job: each stock's likelihood takes a millisecond, and the pool needs the whole of it."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from yearclass.analyses.outcomes import Outcome, Parts, Tables
from yearclass.analyses.pools import Numbers, Pools, with_made_years
from yearclass.analyses.recruitment_noise.settings import RecruitmentNoiseSettings
from yearclass.analyses.recruitment_noise.tables import SCALES, STOCKS, TAXA
from yearclass.analyses.taxa import taxon_labels, taxon_name
from yearclass.arrays import Floats
from yearclass.database import Database, StockData
from yearclass.errors import Declined
from yearclass.models.recruitment_noise import NoiseLikelihood, noise_likelihood
from yearclass.numerics.intervals import critical_value
from yearclass.pooling.clustered import Clustered, pool_clustered
from yearclass.pooling.nested import predict_nested
from yearclass.pooling.noise import NoiseLikelihoods, between_stocks
from yearclass.tables.schema import ALL_YEARS

FEWEST_STOCKS = 3
FEWEST_SPECIES = 5  # to say how a new species may differ
BACK: dict[str, Callable[[Any], Any]] = {"sigma": np.exp, "rho": np.tanh}


def pool_stocks(
    parts: Parts, database: Database, settings: RecruitmentNoiseSettings, seed: int
) -> Tables:
    outcome = Outcome("recruitment_noise")
    pools, fits = Pools(outcome, database.stocks, settings), _fit_each(outcome, database, settings)
    if fits.empty:
        return outcome.tables()
    fits["species_label"], fits["family_label"] = taxon_labels(fits)
    counted = pools.counted(fits).index
    fits = fits.join(_poolable(fits["likelihood"], counted))
    if len(longer := fits["longer"].dropna()):
        twins = _poolable(longer.combine_first(fits["likelihood"]), counted)
        fits = fits.join(twins.loc[longer.index].add_suffix(ALL_YEARS))
    for quantity in SCALES:
        with outcome.attempt(part=quantity):
            taxa, shrunken = _by_taxon(pools, quantity, fits.loc[counted])
            outcome.add(TAXA.name, taxa)
            pools.vary(quantity, fits, partial(_typical, pools, quantity))
            fits = fits.join(shrunken)
    outcome.add(STOCKS.name, fits.filter([it.name for it in STOCKS.columns]))
    return outcome.tables()


def _fit_each(
    outcome: Outcome, database: Database, settings: RecruitmentNoiseSettings
) -> pd.DataFrame:
    def likelihood(stock: StockData) -> NoiseLikelihood:
        pairs = stock.pairs(settings.min_pairs)
        return noise_likelihood(pairs.years, pairs.spawners, pairs.recruits)

    rows, restored = [], with_made_years(database)
    for stock in outcome.usable(database, settings.stocks):
        with outcome.attempt(stock.id):
            own, longer = likelihood(stock), None
            with suppress(Declined):
                longer = likelihood(restored[stock.id]) if stock.id in restored else None
            sigma, rho = own.alone()
            rows.append(
                {
                    "stock": stock.id,
                    **{name: stock.info.get(name) for name in ("species", "family")},
                    "n": len(stock.pairs().years),
                    "own_sigma": sigma,
                    "own_rho": rho.estimate,
                    "own_rho_low": rho.low,
                    "own_rho_high": rho.high,
                    "likelihood": own,
                    "longer": longer,
                }
            )
    return pd.DataFrame(rows)


def _poolable(likelihoods: pd.Series, counted: pd.Index) -> pd.DataFrame:
    distribution = NoiseLikelihoods(likelihoods[counted].tolist()).distribution()
    every = NoiseLikelihoods(likelihoods.tolist())
    values = np.array([*every.log_sigma(*distribution), *every.atanh_rho(*distribution)])
    columns = [scale + end for scale in SCALES.values() for end in ("", "_se")]
    return pd.DataFrame(values.T, likelihoods.index, columns)


def _pool(pools: Pools, quantity: str, rows: pd.DataFrame) -> Clustered:
    """The clusters are species, family, and then any that the user names."""
    if len(rows) < FEWEST_STOCKS:
        raise Declined("too_few_stocks", f"{len(rows)} of {FEWEST_STOCKS} needed to pool")
    taxa = [rows[it].factorize(sort=True)[0] for it in ("species_label", "family_label")]
    scale, named = SCALES[quantity], pools.clusters(rows, but="species")
    return pool_clustered(rows[scale], rows[f"{scale}_se"], [*taxa, *named])


def _typical(pools: Pools, quantity: str, rows: pd.DataFrame) -> Numbers:
    mean = vars(_pool(pools, quantity, rows).coefficients[0])
    return {name: BACK[quantity](mean[name]) for name in ("estimate", "ci_low", "ci_high")}


def _by_taxon(pools: Pools, quantity: str, rows: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The rows of `noise_taxa`, and each stock's value drawn towards its species."""
    fit, scale, back = _pool(pools, quantity, rows), SCALES[quantity], BACK[quantity]
    values, se = rows[scale].to_numpy(), rows[f"{scale}_se"].to_numpy()
    of_taxa = fit.tau2_clusters[:2]
    within = max(
        fit.tau2 + sum(fit.tau2_clusters[2:]), between_stocks(values, se)[1] - sum(of_taxa)
    )
    tau2 = np.array([within, *of_taxa])
    species = rows["species_label"].factorize(sort=True)[0]
    family, names = rows.groupby("species_label")["family_label"].first().factorize(sort=True)
    levels = predict_nested(
        values, se**2, [species, family, np.zeros(len(names), int)], tau2
    ).levels

    overall, z = fit.coefficients[0], critical_value()
    groups: dict[str, tuple[pd.Series, Any, Any, float]] = {
        "species": (rows["species_label"], levels[1].mean, np.sqrt(levels[1].variance), z),
        "family": (rows["family_label"], levels[2].mean, np.sqrt(levels[2].variance), z),
        "overall": (
            pd.Series("+overall", rows.index),
            overall.estimate,
            overall.se,
            critical_value(fit.residual_df),
        ),
    }
    frames, few = [], rows["species"].nunique() < FEWEST_SPECIES
    for below, (level, (labels, mean, error, errors)) in zip(
        tau2.cumsum(), groups.items(), strict=True
    ):
        counts = rows.groupby(labels).agg(stocks=("stock", "size"), species=("species", "nunique"))
        sd = np.sqrt(error**2 + below)
        frames.append(
            counts.assign(
                level=level,
                taxon=counts.index.map(taxon_name),
                **_interval("typical", back, mean, errors * error),
                mean=mean,
                se=error,
                prior_sd=sd,
                prior_low=back(mean - z * sd),
                prior_high=back(mean + z * sd),
                flags="few_species" if few and level != "species" else "",
            )
        )
    shrunken = _interval(quantity, back, levels[0].mean, z * np.sqrt(levels[0].variance))
    taxa = pd.concat(frames).dropna(subset="taxon").assign(quantity=quantity)
    return taxa, pd.DataFrame(shrunken, rows.index)


def _interval(name: str, back: Callable[[Any], Any], mean: Any, half: Any) -> dict[str, Floats]:
    return {name: back(mean), f"{name}_low": back(mean - half), f"{name}_high": back(mean + half)}
