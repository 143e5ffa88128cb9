"""The species model, and the search for its optimum."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from yearclass.arrays import Floats
from yearclass.errors import Declined
from yearclass.models.variability.series import GAMMA, ScaledSeries
from yearclass.models.variability.theory import mean_survival
from yearclass.pooling.species_variability.laplace import laplace_cost

# One more than the random effects.
FEWEST_STOCKS = 4
ETA1 = 3
DIFFERENCE = 1e-5
TOLERANCE = 1e-7
# Curvature below this marks a direction that the data leave free, as when beta runs to an edge.
FLAT = 1e-3
EDGE_BEND = 7.0
ZERO_SD = 1e-3
# The strength of density dependence and beta's sd. Second optima are a trait of small species.
STARTS = ((1.2, 0.3), (2.0, 0.8), (0.3, 0.05))
MANY_STOCKS = 15


@dataclass(frozen=True)
class SpeciesFit:
    """Estimates for scaled spawners and recruits, so none has a unit."""

    model: str
    stocks: int
    log_alpha: float
    beta: float
    eta0: float
    eta1: float
    eta1_se: float
    sd_log_alpha: float
    sd_beta: float
    sd_eta0: float
    loglik: float
    flags: tuple[str, ...]


@dataclass(frozen=True)
class _Point:
    position: Floats
    cost: float
    gradient: Floats
    modes: Floats


class _Likelihood:
    """The cost in coordinates that straighten the ridge between log_alpha and beta.

    For gamma = -1 or 1, beta is replaced by bend = ln(1 - gamma beta), and its sd is in units of
    e^bend.
    """

    def __init__(self, stocks: Sequence[ScaledSeries], gamma: float, expected: bool) -> None:
        self.gamma, self.expected = gamma, expected
        self.bounds = np.cumsum([0, *(len(stock.spawners) for stock in stocks)], dtype=np.int64)
        self.data = np.empty((self.bounds[-1], 5))
        self.data[:, 0] = np.concatenate([stock.spawners for stock in stocks])
        self.data[:, 1] = np.concatenate([stock.survival for stock in stocks])
        self.work = np.empty((6, 3, 3))

    def parameters(self, position: Floats) -> Floats:
        parameters = position.copy()
        if self.gamma:
            parameters[1] = -self.gamma * math.expm1(position[1])
            parameters[5] *= math.exp(position[1])
        return parameters

    def at(self, position: Floats, modes: Floats) -> _Point:
        parameters, modes, gradient = self.parameters(position), modes.copy(), np.zeros(7)
        cost = laplace_cost(
            self.data,
            self.bounds,
            self.gamma,
            self.expected,
            parameters,
            modes,
            self.work,
            gradient,
        )
        if self.gamma:
            growth = math.exp(position[1])
            gradient[1] = parameters[5] * gradient[5] - self.gamma * growth * gradient[1]
            gradient[5] *= growth
        return _Point(position, cost, gradient, modes)

    def hessian(self, point: _Point) -> Floats | None:
        """None where a stock's mode is lost nearby."""
        nearby = [self.at(point.position + step, point.modes) for step in DIFFERENCE * np.eye(7)]
        if not all(math.isfinite(other.cost) for other in (point, *nearby)):
            return None
        slopes = (np.array([other.gradient for other in nearby]) - point.gradient) / DIFFERENCE
        return (slopes + slopes.T) / 2

    def start(self, strength: float, sd_beta: float) -> _Point:
        """Start from a curve along which ln(R/S) falls by `strength`."""
        spawners, survival = self.data[:, 0], self.data[:, 1]
        bend = -self.gamma * strength if self.gamma else strength
        beta = -self.gamma * math.expm1(bend) if self.gamma else strength
        level = survival - mean_survival(spawners, 0.0, beta, self.gamma)
        counts = np.diff(self.bounds)
        means = np.add.reduceat(level, self.bounds[:-1]) / counts
        variances = np.add.reduceat(level**2, self.bounds[:-1]) / counts - means**2
        position = np.array([means.mean(), bend, np.log(variances).mean(), 0, 0.4, sd_beta, 0.5])
        return self.at(position, np.zeros((len(counts), 3)))


def fit_species(stocks: Sequence[ScaledSeries], model: str = "ricker") -> SpeciesFit:
    """Fit one eta1 to all the stocks of a species. For stock i,

        ln(R/S) = log_alpha_i + ln(1 - gamma beta_i S) / gamma + e,   ln Var(e) = eta0_i + eta1 S,

    where log_alpha_i, beta_i and eta0_i are independent normal effects about the species' values.
    They are integrated out by Laplace's method, and the rest is maximum likelihood.

    Where a stock's effects are about to split into two modes, the curvature between them vanishes
    and Laplace's likelihood has a false spike. If every search ends on one, the fit is repeated
    with the expected curvature, and flagged `expected_information`.

    Minto (2011), Ecological inference from variable recruitment data, equation A.35.
    """
    if len(stocks) < FEWEST_STOCKS:
        raise Declined("too_few_stocks", f"{len(stocks)} stocks; {FEWEST_STOCKS} are needed")
    for expected in (False, True):
        likelihood = _Likelihood(stocks, GAMMA[model], expected)
        if optima := _optima(likelihood, every_start=len(stocks) < MANY_STOCKS):
            break
    else:
        raise Declined("not_converged", "the search found no proper optimum")
    best, covariance = min(optima, key=lambda optimum: optimum[0].cost)
    log_alpha, beta, eta0, eta1, *sds = likelihood.parameters(best.position).tolist()
    at_zero = np.abs(best.position[4:]) < ZERO_SD
    sd_log_alpha, sd_beta, sd_eta0 = np.where(at_zero, 0.0, np.abs(sds)).tolist()
    raised = {
        "beta_at_edge": likelihood.gamma != 0 and abs(best.position[1]) > EDGE_BEND,
        "expected_information": expected,
        "variance_at_zero": at_zero.any(),
    }
    return SpeciesFit(
        model,
        len(stocks),
        log_alpha,
        beta,
        eta0,
        eta1,
        math.sqrt(covariance[ETA1, ETA1]),
        sd_log_alpha,
        sd_beta,
        sd_eta0,
        -best.cost,
        tuple(flag for flag, holds in raised.items() if holds),
    )


def _optima(likelihood: _Likelihood, every_start: bool) -> list[tuple[_Point, Floats]]:
    optima = []
    for start in STARTS:
        if optimum := _descend(likelihood, likelihood.start(*start)):
            optima.append(optimum)
            if not every_start:
                break
    return optima


def _descend(likelihood: _Likelihood, point: _Point) -> tuple[_Point, Floats] | None:
    """An optimum and its covariance: rounds of BFGS steps, each begun with the true curvature.

    SciPy's optimizers cannot carry the stocks' modes from one accepted point to the next.
    """
    for _ in range(5):
        hessian = likelihood.hessian(point)
        if hessian is None:
            return None
        curvatures, directions = np.linalg.eigh(hessian)
        covariance = directions / np.maximum(np.abs(curvatures), FLAT) @ directions.T
        if point.gradient @ covariance @ point.gradient < 10 * TOLERANCE:
            if curvatures[0] > -FLAT:
                return point, covariance
            # An sd of zero is always stationary, even where it is a saddle.
            point = likelihood.at(point.position + 0.1 * directions[:, 0], point.modes)
        else:
            point = _bfgs(likelihood, point, covariance)
    return None


def _bfgs(likelihood: _Likelihood, point: _Point, covariance: Floats) -> _Point:
    for _ in range(20):
        step = -covariance @ point.gradient
        if -step @ point.gradient < TOLERANCE:
            break
        step /= max(1.0, np.abs(step).max())
        for _ in range(8):
            trial = likelihood.at(point.position + step, point.modes)
            if trial.cost < point.cost:
                break
            step /= 3
        else:
            break
        change, point = trial.gradient - point.gradient, trial
        if (agreement := step @ change) > 0:
            turn = np.eye(7) - np.outer(step, change / agreement)
            covariance = turn @ covariance @ turn.T + np.outer(step, step / agreement)
    return point
