"""`level_a` and the joint fit against statsmodels, and the memory of a 50-stock fit."""

import multiprocessing
import resource
import time
import warnings
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from statsmodels.tsa.statespace.mlemodel import MLEModel

from benchmarks.harness import Measurement, cpu_seconds
from support.real_data import SHARED, north_atlantic_database
from support.state_space import LOG_2PI, coast, joint_peer, peer, set_variances, stock_set
from yearclass.models.productivity.fit import fit_productivity
from yearclass.models.productivity.series import on_calendar
from yearclass.pooling.covariation.fit import fit_covariation


def measure():
    if (SHARED / "data").is_dir():
        database, data = north_atlantic_database(), "North Atlantic cod"
        cod, northeast = (
            [
                (it.years, it.spawners, it.recruits)
                for it in (s.pairs() for s in database.select(key))
            ]
            for key in ({"species": "Gadus morhua"}, {"basin": "NE"})
        )
    else:
        cod = northeast = coast(np.random.default_rng(1), 10)[0]
        data = "simulated"
    with warnings.catch_warnings(action="ignore"):
        return [*_single(cod, data), *_joint(northeast, data), *_memory()]


def _single(series, data):
    class Level(MLEModel):
        def update(self, params, **keys):
            self["obs_cov", 0, 0], self["state_cov", 0, 0] = super().update(params, **keys) ** 2

    def theirs(*stock):
        calendar = on_calendar(*stock)
        design = np.array([[np.ones(len(calendar.years)), calendar.spawners]])
        model = peer(calendar.log_survival, design, kind=Level)
        start = np.full(2, np.nanstd(calendar.log_survival) / 2)
        return model.fit(start, disp=False, cov_type="none").llf + LOG_2PI

    gain = min(fit_productivity(*it).loglik - theirs(*it) for it in series)
    ours = cpu_seconds(lambda: [fit_productivity(*it) for it in series], 5) / len(series)
    slow = cpu_seconds(lambda: [theirs(*it) for it in series], 2) / len(series)
    detail = f"({data}: {ours * 1e3:.2f} ms against {slow * 1e3:.1f} ms a stock, with smoothing)"
    return [
        Measurement("level_a against statsmodels", slow / ours, at_least=20, detail=detail),
        Measurement("level_a, least gain on statsmodels", gain, "log likelihood", at_least=-1e-6),
    ]


def _joint(series, data):
    size = len(series)
    lower = np.tril_indices(size)

    class Joint(MLEModel):
        def update(self, params, **keys):
            params = super().update(params, **keys)
            root = np.zeros((size, size), dtype=params.dtype)
            root[lower] = params[:-size]
            set_variances(self, root @ root.T, params[-size:] ** 2)

    def ours():
        return fit_covariation(stock_set(series), "unstructured", np.random.default_rng(1))

    fit, fast = ours(), cpu_seconds(ours, 2)
    model, began = joint_peer(stock_set(series), Joint), time.process_time()
    start = np.r_[0.2 * np.eye(size)[lower], np.full(size, 0.4)]
    found = model.fit(start, maxiter=1000, maxfun=10**6, disp=False, return_params=True)
    slow, loglik = time.process_time() - began, model.loglike(found) + size * LOG_2PI
    detail = (
        f"({data}, {size} stocks: {fit.starts} starts in {fast:.2f} s to {fit.loglik:.3f}, "
        f"against one in {slow:.1f} s to {loglik:.3f})"
    )
    return [
        Measurement("unstructured against statsmodels", slow / fast, at_least=10, detail=detail),
        Measurement("unstructured, gain", fit.loglik - loglik, "log likelihood", at_least=-1e-3),
    ]


def _memory():
    for structure in ("factor", "exponential"):
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            megabytes, seconds = pool.submit(_fit_fifty, structure).result()
        detail = f"(60 years, 4 starts, {seconds:.1f} s)"
        yield Measurement(f"{structure}, 50 stocks", megabytes, "MB", at_most=1000, detail=detail)


def _fit_fifty(structure):
    """Starts run one after another, so their number does not change the peak."""
    random = np.random.default_rng(1)
    stocks = stock_set(*coast(random, 50, years=60)[:2])
    seconds = cpu_seconds(lambda: fit_covariation(stocks, structure, random, starts=4))
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3, seconds
