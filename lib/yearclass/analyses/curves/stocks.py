"""The `curves` analysis: each curve on each stock, and how they compare."""

from itertools import product
from typing import Any

from yearclass.analyses.curves.settings import CurvesSettings, Errors
from yearclass.analyses.outcomes import Outcome, Tables
from yearclass.database import Database, Pairs
from yearclass.errors import Declined
from yearclass.models.curves.fit import checked_series, fit_curve
from yearclass.models.curves.scores import akaike_weights


def fit_stocks(database: Database, settings: CurvesSettings, seed: int) -> Tables:
    outcome = Outcome("curves")
    candidates = sorted(product(settings.models, settings.errors))
    for stock in outcome.usable(database, settings.stocks):
        with outcome.attempt(stock.id):
            pairs = stock.pairs(settings.min_pairs)
            checked_series(pairs.years, pairs.spawners, pairs.recruits)
            rows = [_fit(pairs, *candidate, settings.forecast_years) for candidate in candidates]
            _weigh([row for row in rows if row["status"] == "ok"])
            outcome.add(
                "curves", ({"stock": stock.id, "unit": stock.standard_unit, **row} for row in rows)
            )
    return outcome.tables()


def _fit(pairs: Pairs, model: str, errors: Errors, forecast_years: int) -> dict[str, Any]:
    row: dict[str, Any] = {"model": model, "errors": errors, "n": len(pairs.years)}
    try:
        fit = fit_curve(
            pairs.years,
            pairs.spawners,
            pairs.recruits,
            model,
            errors,
            standardized=pairs.standardized,
            forecast_years=forecast_years,
        )
    except Declined as declined:
        return row | {"status": "failed", "flags": declined.reason}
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


def _weigh(rows: list[dict[str, Any]]) -> None:
    if rows:
        for row, weight in zip(rows, akaike_weights([row["aicc"] for row in rows]), strict=True):
            row["weight"] = weight
