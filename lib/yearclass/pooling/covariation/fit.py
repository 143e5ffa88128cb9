"""The multivariate local-level Ricker model (Minto 2011, section 4.3.2).

    ln(R_ti / S_ti) = a_ti - beta_i S_ti + e_ti,   e_ti ~ N(0, var_obs_i)
    a_(t+1)         = a_t + w_t,                   w_t ~ N(0, W)

a is ln alpha, in each stock's own recruits per spawner. `structures` has the forms of W. The log
likelihood is on the scale of the single-stock fits: with a diagonal W it is their sum.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from yearclass.arrays import Floats
from yearclass.errors import Declined
from yearclass.numerics.intervals import Interval
from yearclass.pooling.covariation.search import EXACT, ROUGH, Summit, Surface
from yearclass.pooling.covariation.stocks import StockSet
from yearclass.pooling.covariation.structures import Decaying, Exchangeable, Scaled, structure_named

SAME_OPTIMUM = 0.01
ZERO_VARIANCE = 1e-8
ZERO_EIGENVALUE = 1e-4


@dataclass(frozen=True)
class CovariationFit:
    structure: str
    k: int
    loglik: float
    covariance: Floats
    correlation: Floats  # NaN for a stock whose productivity does not move
    var_obs: Floats
    beta: Floats
    rank: int
    starts: int
    starts_at_optimum: int
    rho: Interval
    range_km: Interval
    # Smoothed, as (year, stock), for every year of the set: outside a stock's own, a hindcast.
    log_alpha: Floats
    log_alpha_se: Floats
    flags: tuple[str, ...]

    @property
    def aic(self) -> float:
        return 2 * (self.k + 2 * len(self.beta) - self.loglik)


def fit_covariation(
    stocks: StockSet,
    structure: str,
    random: np.random.Generator,
    starts: int = 32,
    factors: int = 1,
) -> CovariationFit:
    """The best of so many climbs. The first starts from the stocks' own fits."""
    surface = Surface(stocks.panel, structure_named(structure, stocks.distances, factors))
    if structure == "unstructured" and stocks.size >= stocks.typical_overlap:
        detail = f"{stocks.size} stocks share about {stocks.typical_overlap:.0f} years"
        raise Declined("too_few_years", detail)
    count = 1 if structure == "independent" else starts
    summits = [surface.climb(start, ROUGH) for start in _starts(stocks, surface, count, random)]
    best, spikes = _polish(surface, summits)
    reached = sum(abs(it.loglik - best.loglik) < SAME_OPTIMUM for it in summits)

    covariance, var_obs = surface.variances(best.point)
    moves = covariance.diagonal() > ZERO_VARIANCE
    covariance, var_obs = covariance * np.outer(moves, moves), var_obs * (var_obs > ZERO_VARIANCE)
    sd = np.sqrt(np.where(moves, covariance.diagonal(), np.nan))
    correlation = (covariance / np.outer(sd, sd)).clip(-1, 1)
    rank = int((np.linalg.eigvalsh(np.nan_to_num(correlation)) > ZERO_EIGENVALUE).sum())
    if isinstance(surface.structure, Scaled):
        correlation = surface.structure.correlation(best.point[stocks.size : -stocks.size])[0]
    origins, spreads = np.array([(it.scaled_origin, it.spread) for it in stocks.calendars]).T
    log_alpha, variance, slopes = stocks.panel.smooth(covariance, var_obs, origins)
    rho, range_km = _limits(surface, best) if moves.sum() > 1 else (Interval(), Interval())
    raised = {
        "not_converged": not best.converged,
        "optimum_found_once": count > 1 and reached < 2,
        "unbounded_likelihood": spikes > 0,
        "rank_deficient": rank < stocks.size,
        "zero_process_variance": not moves.all(),
        "zero_observation_variance": not var_obs.all(),
        "range_not_bounded": isinstance(surface.structure, Decaying)
        and np.isnan(range_km.low + range_km.high),
    }
    return CovariationFit(
        structure=structure,
        k=surface.structure.k + stocks.size,
        loglik=float(best.loglik - np.log(spreads).sum()),
        covariance=covariance,
        correlation=correlation,
        var_obs=var_obs,
        beta=-slopes / spreads,
        rank=rank,
        starts=count,
        starts_at_optimum=max(reached, 1),
        rho=rho,
        range_km=range_km,
        log_alpha=log_alpha,
        log_alpha_se=np.sqrt(variance),
        flags=tuple(flag for flag, holds in raised.items() if holds),
    )


def _starts(
    stocks: StockSet, surface: Surface, count: int, random: np.random.Generator
) -> Iterator[Floats]:
    own = [fit.parameters for fit in stocks.own_fits]
    steps, noise = np.sqrt([(it.var_a, it.var_obs) for it in own]).T
    yield np.concatenate([surface.structure.start(steps, None), noise])
    total = np.hypot(steps, noise)
    for _ in range(1, count):
        # Optima differ mostly in which stocks put their variance in the steps, so that is varied.
        angle = random.uniform(0.1, np.pi / 2 - 0.1, stocks.size)
        values = surface.structure.start(total * np.sin(angle), random)
        yield np.concatenate([values, total * np.cos(angle)])


def _polish(surface: Surface, summits: list[Summit]) -> tuple[Summit, int]:
    """The highest summit that stays one when climbed to the end, and how many ran up spikes."""
    sound = sorted((it for it in summits if np.isfinite(it.loglik)), key=lambda it: -it.loglik)
    for tried, summit in enumerate(sound):
        spikes = len(summits) - len(sound) + tried
        if 2 * spikes > len(summits):
            break
        if np.isfinite((best := surface.climb(summit.point, EXACT)).loglik):
            return best, spikes
    raise Declined("unbounded_likelihood", "look for a repeated stock, or use fewer parameters")


def _limits(surface: Surface, best: Summit) -> tuple[Interval, Interval]:
    """rho and the range, where the structure has them."""

    def profile(index: int, step: float) -> Floats:
        ends = (surface.limit(best, index, signed) for signed in (-step, step))
        return np.array([best.point[index], *ends])

    size = surface.panel.size
    if not isinstance(surface.structure, Exchangeable | Decaying):
        return Interval(), Interval()
    # The bounds of rho are values that it can take, so there they are its limits.
    rho = profile(size, 0.1)
    rho[1:] = np.where(np.isnan(rho[1:]), surface.structure.bounds[size], rho[1:])
    if isinstance(surface.structure, Exchangeable) or rho[0] == 0:
        return Interval(*rho.tolist()), Interval()
    rho *= surface.structure.highest_rho(best.point[size + 1])
    return Interval(*rho.tolist()), Interval(*np.exp(profile(size + 1, 0.5)).tolist())
