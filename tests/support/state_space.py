"""The productivity models in statsmodels, and simulated stocks, for tests and benchmarks."""

import numpy as np
import pandas as pd

from yearclass.database import Database
from yearclass.models.productivity.series import on_calendar
from yearclass.numerics.sphere import great_circle_km
from yearclass.pooling.covariation.stocks import StockSet

LOG_2PI = np.log(2 * np.pi)


def peer(y, design, transition=None, stationary=0, kind=None):
    """A model whose last `stationary` states start from their own law, and the rest diffuse."""
    from statsmodels.tsa.statespace.initialization import Initialization
    from statsmodels.tsa.statespace.mlemodel import MLEModel

    size = design.shape[1]
    start = Initialization(size)
    start.set((0, size - stationary), "diffuse")
    if stationary:
        start.set((size - stationary, size), "stationary")
    model = (kind or MLEModel)(y, k_states=size, initialization=start)
    model["design"], model["selection"] = np.nan_to_num(design), np.eye(size)
    model["transition"] = np.eye(size) if transition is None else transition
    return model


def single_peer(calendar, model, found):
    """States are ln alpha (or its mean) and -beta, then a drift or two ARMA states."""
    arma = model in ("ar1_a", "ma1_a", "arma_a")
    size = 4 if arma else 3 if model == "trend_a" else 2
    design, transition = np.zeros((1, size, len(calendar.years))), np.eye(size)
    design[0, 0], design[0, 1] = 1, calendar.spawners
    steps = np.zeros((size, size))
    if arma:
        phi, theta = np.nan_to_num([found.phi, found.theta])
        design[0, 2], transition[2:, 2:] = 1, [[phi, 1], [0, 0]]
        steps[2:, 2:] = found.var_a * np.outer([1, theta], [1, theta])
    else:
        both = np.nan_to_num(found.rho_ab) * np.sqrt(found.var_a * found.var_b)
        steps[:2, :2] = [[found.var_a, both], [both, found.var_b]]
    if model == "trend_a":
        transition[0, 2], steps[2, 2] = 1, found.var_drift
    built = peer(calendar.log_survival, design, transition, stationary=2 * arma)
    built["state_cov"], built["obs_cov"] = steps, [[found.var_obs]]
    return built


def joint_peer(stocks, kind=None):
    """States are each stock's ln alpha, and then each stock's -beta."""
    y = np.full(stocks.seen.shape, np.nan)
    design = np.zeros((stocks.size, 2 * stocks.size, len(y)))
    for i, calendar in enumerate(stocks.calendars):
        rows = calendar.years - stocks.years[0]
        y[rows, i] = calendar.log_survival
        design[i, i], design[i, stocks.size + i, rows] = 1, calendar.spawners
    return peer(y, design, kind=kind)


def set_variances(model, steps, noise):
    model["state_cov"], model["obs_cov"] = np.pad(steps, (0, len(steps))), np.diag(noise)


def coast(random, size, years=50, range_km=600, sd_a=0.25, sd_obs=0.2):
    """Ragged stocks along a meridian, whose steps have correlation exp(-distance / range)."""
    north = np.linspace(40, 60, size)
    correlation = np.exp(-great_circle_km(north, np.zeros(size)) / range_km)
    steps = random.multivariate_normal(np.zeros(size), sd_a**2 * correlation, years)
    log_alpha = 2 + steps.cumsum(axis=0)
    spawners = random.uniform(0.2, 2, (years, size))
    recruits = spawners * np.exp(random.normal(log_alpha - 0.8 * spawners, sd_obs))
    series = []
    for i in range(size):
        kept = np.arange(random.integers(years // 3) * (i > 0), years - i % 3)
        kept = np.delete(kept, 5 + i % 4)
        series.append((1950 + kept, spawners[kept, i], recruits[kept, i]))
    return series, north, log_alpha


def stock_set(series, north=np.nan):
    return StockSet([on_calendar(*it) for it in series], north, 0.0)


def database_of(series, **columns):
    """`series` maps ids to (years, spawners, recruits), with recruits in spawner units."""
    stocks = pd.DataFrame({"stock": list(series), "selected": True, "spawner_unit": "t", **columns})
    frames = [
        pd.DataFrame({"stock": stock, "year": years, "spawners": s, "recruits": r})
        for stock, (years, s, r) in sorted(series.items())
    ]
    rows = pd.concat(frames, ignore_index=True).assign(biomass=np.nan)
    return Database(
        stocks, rows.assign(spawners_std=rows["spawners"], recruits_std=rows["recruits"])
    )


def published(folder, analysis, database, *parts):
    """Write the tables as the workflow does, and open them."""
    from yearclass.analyses.catalog import schemas_of
    from yearclass.tables.results import Results
    from yearclass.tables.schema import Schema
    from yearclass.tables.storage import write_table

    (folder / "tables").mkdir(exist_ok=True)
    for schema in schemas_of(analysis):
        frames = [part[schema.name] for part in parts if schema.name in part]
        write_table(pd.concat(frames or [pd.DataFrame()]), schema, folder / "tables", True)
    for name in ("stocks", "series"):
        schema = Schema(name, "", (), key=(), open=True)
        write_table(getattr(database, name), schema, folder / "tables", True)
    return Results(folder)
