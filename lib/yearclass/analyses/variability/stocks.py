"""Everything that can be done one stock at a time."""

from yearclass.analyses.outcomes import Outcome, Tables
from yearclass.analyses.variability.settings import VariabilitySettings
from yearclass.database import Database, StockData
from yearclass.models.variability.fit import fit_variability, require_scatter, simulate_null
from yearclass.models.variability.series import GAMMA, scale_series
from yearclass.numerics.streams import stream


def fit_stocks(database: Database, settings: VariabilitySettings, seed: int) -> Tables:
    """`variability_fits` and `exclusions`, with two unpublished tables for the pool.

    Those are `scaled_series` and `null_fits`, whose cells are arrays.
    """
    outcome = Outcome("variability")
    for stock in outcome.usable(database, settings.stocks):
        with outcome.attempt(stock.id):
            _fit_stock(outcome, stock, settings, seed)
    return outcome.tables()


def _fit_stock(
    outcome: Outcome, stock: StockData, settings: VariabilitySettings, seed: int
) -> None:
    series = scale_series(
        stock.spawners, stock.recruits, settings.min_pairs, settings.min_spawner_ratio
    )
    require_scatter(series)
    names = {"stock": stock.id, "species": stock.info.get("species")}
    outcome.add("scaled_series", {"stock": stock.id, **vars(series)})
    for model in GAMMA:
        for fit in fit_variability(series, model).values():
            verdict = {"status": "ok" if fit.ok else "failed", "flags": ";".join(fit.flags)}
            outcome.add("variability_fits", names | vars(fit) | verdict)
        if settings.null_replicates and model in settings.null_models:
            rng = stream(seed, "variability", stock.id, model)
            null = simulate_null(series, model, settings.null_replicates, rng)
            for estimator, (eta1, se) in null.items():
                key = {"stock": stock.id, "model": model, "estimator": estimator}
                outcome.add("null_fits", {**key, "eta1": eta1, "eta1_se": se})
