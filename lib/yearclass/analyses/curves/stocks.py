"""Each curve on each stock, and how they compare."""

from contextlib import suppress
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from yearclass.analyses.curves.settings import LOWEST, CurvesSettings, Errors
from yearclass.analyses.outcomes import Outcome, Tables
from yearclass.analyses.pools import with_made_years
from yearclass.database import Database, Pairs, StockData
from yearclass.errors import Declined
from yearclass.models.curves.averaging import average_curves
from yearclass.models.curves.fit import CurveFit, checked_series, fit_curve, least_aicc
from yearclass.models.curves.intervals import REFERENCE_POINTS
from yearclass.models.curves.scores import akaike_weights
from yearclass.models.reference_points import reference_points

AVERAGED_POINTS = 50

Candidate = tuple[str, Errors]


def fit_stocks(database: Database, settings: CurvesSettings, seed: int) -> Tables:
    outcome, restored = Outcome("curves"), with_made_years(database)
    for stock in outcome.usable(database, settings.stocks):
        with outcome.attempt(stock.id):
            _fit_stock(outcome, stock, restored.get(stock.id), settings)
    return outcome.tables()


def _fit_stock(
    outcome: Outcome, stock: StockData, restored: StockData | None, settings: CurvesSettings
) -> None:
    pairs = stock.pairs(settings.min_pairs)
    checked_series(pairs.years, pairs.spawners, pairs.recruits)
    names = {"stock": stock.id, "unit": stock.standard_unit}
    spawners = np.linspace(0, pairs.spawners.max(), AVERAGED_POINTS + 1)[1:]
    fits: dict[Candidate, CurveFit] = {}
    rows: dict[Candidate, dict[str, Any]] = {}
    for model, errors in sorted(product(settings.models, settings.errors)):
        row: dict[str, Any] = {"model": model, "errors": errors, "n": len(pairs.years)}
        rows[model, errors] = row
        try:
            fits[model, errors] = fit = fit_curve(
                pairs.years,
                pairs.spawners,
                pairs.recruits,
                model,
                errors,
                standardized=pairs.standardized,
                forecast_years=settings.forecast_years,
                hockey_break=_break(stock, pairs, model, settings),
                band_at=spawners if settings.averaged else None,
            )
            row |= _columns(fit, pairs) | (_at_the_mean(fit) if settings.mean_corrected else {})
        except Declined as declined:
            row |= {"status": "failed", "flags": declined.reason}
    if fits:
        weights = akaike_weights([fit.aicc for fit in fits.values()])
        longer = _weights_on(restored, list(fits), settings) if restored else weights * np.nan
        for candidate, weight, twin in zip(fits, weights, longer, strict=True):
            rows[candidate] |= {"weight": weight, "weight_all_years": twin}
        if settings.averaged:
            curve = average_curves(np.array([fit.band for fit in fits.values()]), weights)
            columns = dict(zip(("recruits", "recruits_low", "recruits_high"), curve, strict=True))
            outcome.add("curve_averages", pd.DataFrame(names | {"spawners": spawners} | columns))
    outcome.add("curves", (names | row for row in rows.values()))


def _break(stock: StockData, pairs: Pairs, model: str, settings: CurvesSettings) -> float | None:
    """Where the config fixes the hockey stick's break, in the unit of the fit."""
    if model != "hockey_stick" or settings.hockey_break is None:
        return None
    if settings.hockey_break == LOWEST:
        return float(pairs.spawners.min())
    if (stated := stock.info.get(settings.hockey_break)) is None:
        return None
    value = pd.to_numeric(stated, errors="coerce") / stock.info.get("area_km2", 1.0)
    if not 0 < value < np.inf:
        raise Declined("bad_break", f"{stated} is not a positive number")
    return float(value)


def _columns(fit: CurveFit, pairs: Pairs) -> dict[str, Any]:
    row: dict[str, Any] = {}
    for name, found in fit.estimates.items():
        row |= {name: found.estimate, f"{name}_low": found.low, f"{name}_high": found.high}
    return row | {
        "sigma": fit.sigma,
        "loglik": fit.loglik,
        "aicc": fit.aicc,
        "lfo_n": fit.forecasts.n,
        "lfo_score": fit.forecasts.log_score,
        "lfo_rmse": fit.forecasts.rmse,
        "status": "ok",
        "flags": ";".join(fit.flags + (() if pairs.standardized else ("no_spr",))),
    }


def _at_the_mean(fit: CurveFit) -> dict[str, float]:
    if "s_msy" not in fit.estimates:
        return {}
    points = reference_points(replace(fit.curve, log_alpha=fit.curve.log_alpha + fit.sigma**2 / 2))
    return {f"{name}_mean": float(getattr(points, name)) for name in REFERENCE_POINTS}


def _weights_on(stock: StockData, candidates: list[Candidate], settings: CurvesSettings) -> Any:
    pairs = stock.pairs()
    with suppress(Declined):
        series = checked_series(pairs.years, pairs.spawners, pairs.recruits)
        return akaike_weights(
            [
                least_aicc(series, model, errors == "ar1", _break(stock, pairs, model, settings))
                for model, errors in candidates
            ]
        )
    return [np.nan] * len(candidates)
