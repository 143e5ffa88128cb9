"""The `covariation` analysis: one study's stocks, fitted jointly under each structure."""

from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from yearclass.analyses.covariation.settings import CovariationStudy
from yearclass.analyses.outcomes import Outcome, Tables
from yearclass.analyses.pools import drop_repeats
from yearclass.database import Database, StockData
from yearclass.errors import Declined
from yearclass.models.productivity.series import Calendar, on_calendar
from yearclass.numerics.streams import stream
from yearclass.pooling.covariation.fit import CovariationFit, fit_covariation
from yearclass.pooling.covariation.stocks import StockSet, shared_years
from yearclass.pooling.covariation.structures import DECAY_POWERS


def run_study(study: str, settings: CovariationStudy, seed: int, database: Database) -> Tables:
    outcome = Outcome("covariation", study)
    rows: list[dict[str, Any]] = [{"study": study, "structure": it} for it in settings.structures]
    try:
        stocks, joint = _gather(outcome, database, settings)
    except Declined as declined:
        outcome.exclude(None, declined.reason, declined.detail)
        failed = {"status": "failed", "flags": declined.reason}
        outcome.add("covariation_fits", (row | failed for row in rows))
        return outcome.tables()
    if by_distance := [name for name in settings.structures if name in DECAY_POWERS]:
        for stock, to_itself in zip(stocks, joint.distances.diagonal(), strict=True):
            if np.isnan(to_itself):
                detail = f"taken as independent of the others in {' and '.join(by_distance)}"
                outcome.exclude(stock.id, "no_position", detail)
    for row in rows:
        names, structure = dict(row), row["structure"]
        row.update(stocks=joint.size, n=joint.seen.sum(), status="failed", flags="fit_failed")
        with outcome.attempt(part=structure):
            random = stream(seed, "covariation", study, structure)
            try:
                fit = fit_covariation(joint, structure, random, settings.starts, settings.factors)
            except Declined as declined:
                row["flags"] = declined.reason
                raise
            pairs = _correlations(stocks, joint, fit, settings.min_overlap)
            outcome.add("covariation_correlations", pairs.assign(**names))
            outcome.add("covariation_stocks", _stocks(stocks, fit).assign(**names))
            outcome.add("covariation_states", _states(stocks, joint, fit).assign(**names))
            row.update(_summary(fit, set(pairs["flags"])))
    fits = pd.DataFrame(rows)
    if "aic" in fits:
        fits["delta_aic"] = fits["aic"] - fits["aic"].min()
    outcome.add("covariation_fits", fits)
    return outcome.tables()


def _gather(
    outcome: Outcome, database: Database, settings: CovariationStudy
) -> tuple[list[StockData], StockSet]:
    """The stocks that are long enough and overlap another."""
    found: list[tuple[StockData, Calendar]] = []
    for stock in outcome.usable(database, settings.stocks):
        with outcome.attempt(stock.id):
            pairs = stock.pairs(settings.min_pairs)
            found.append((stock, on_calendar(pairs.years, pairs.spawners, pairs.recruits)))
    ids = pd.Series([stock.id for stock, _ in found], dtype="str")
    # Two entries of one population would pass for two stocks that move as one.
    found = list(compress(found, drop_repeats(outcome, database.stocks, ids, settings.stocks)))
    if len(found) > settings.max_stocks:
        detail = f"{len(found)} stocks. Narrow `stocks`, or raise `max_stocks`"
        raise Declined("too_many_stocks", detail)
    if len(found) > 1:
        overlap = shared_years([calendar for _, calendar in found])
        np.fill_diagonal(overlap, 0)
        most = overlap.max(axis=1)
        for i in np.flatnonzero(most < settings.min_overlap):
            detail = f"shares at most {most[i]} of the {settings.min_overlap} year classes needed"
            outcome.exclude(found[i][0].id, "no_overlap", detail)
        found = [found[i] for i in np.flatnonzero(most >= settings.min_overlap)]
    stocks = [stock for stock, _ in found]
    north, east = ([it.info.get(key, np.nan) for it in stocks] for key in ("latitude", "longitude"))
    return stocks, StockSet([calendar for _, calendar in found], north, east)


def _summary(fit: CovariationFit, pair_flags: set[str]) -> dict[str, Any]:
    plain = ("k", "loglik", "aic", "rank", "starts", "starts_at_optimum")
    row = {name: getattr(fit, name) for name in plain}
    for name, limits in (("rho", fit.rho), ("range_km", fit.range_km)):
        row |= {name: limits.estimate, f"{name}_low": limits.low, f"{name}_high": limits.high}
    flags = [*fit.flags, *sorted(pair_flags & {"no_overlap", "no_position"})]
    return row | {"status": "ok", "flags": ";".join(flags)}


def _correlations(
    stocks: list[StockData], joint: StockSet, fit: CovariationFit, min_overlap: int
) -> pd.DataFrame:
    unknown = {
        "no_overlap": (joint.overlap < min_overlap) & (fit.structure == "unstructured"),
        "no_position": np.isnan(joint.distances) & (fit.structure in DECAY_POWERS),
    }
    pairs = ~np.eye(joint.size, dtype=bool)
    flags = np.select([it & pairs for it in unknown.values()], list(unknown), "")
    known, ids = flags == "", [stock.id for stock in stocks]
    columns = {
        "covariance": np.where(known, fit.covariance, np.nan),
        "correlation": np.where(known, fit.correlation, np.nan),
        "distance_km": joint.distances,
        "overlap": joint.overlap,
        "flags": np.where(known & np.isnan(fit.correlation), "zero_process_variance", flags),
    }
    index = pd.MultiIndex.from_product([ids, ids], names=["stock_a", "stock_b"])
    return pd.DataFrame({name: it.ravel() for name, it in columns.items()}, index).reset_index()


def _stocks(stocks: list[StockData], fit: CovariationFit) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "stock": [stock.id for stock in stocks],
            "var_obs": fit.var_obs,
            "var_a": fit.covariance.diagonal(),
            "beta": fit.beta,
            "flags": ["" if stock.pairs().standardized else "no_spr" for stock in stocks],
        }
    )


def _states(stocks: list[StockData], joint: StockSet, fit: CovariationFit) -> pd.DataFrame:
    own = np.full((2, *joint.seen.shape), np.nan)
    for i, alone in enumerate(joint.own_fits):
        own[:, alone.years - joint.years[0], i] = alone.log_alpha, alone.log_alpha_se
    columns = {
        "observed": joint.seen,
        "log_alpha": fit.log_alpha,
        "log_alpha_se": fit.log_alpha_se,
        "own_log_alpha": own[0],
        "own_log_alpha_se": own[1],
    }
    ids = [stock.id for stock in stocks]
    index = pd.MultiIndex.from_product([joint.years, ids], names=["year", "stock"])
    return pd.DataFrame({name: it.ravel() for name, it in columns.items()}, index).reset_index()
