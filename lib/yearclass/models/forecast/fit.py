"""Choosing the AR order and the threshold by AIC, and what follows from the choice."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import chdtrc

from yearclass.arrays import Floats
from yearclass.errors import Declined
from yearclass.models.forecast.ar_errors import ArErrors
from yearclass.models.forecast.past_recruits import PastRecruits
from yearclass.models.forecast.problem import Candidate, Estimates, ForecastProblem

DRAWS = 20_000
TIE = 1e-7  # AICs this close are equal, and the lower order or threshold is taken


@dataclass(frozen=True)
class ForecastFit:
    """Every candidate, and the one with the lowest AIC in full."""

    problem: ForecastProblem
    candidates: list[Candidate]
    selected: Candidate
    estimates: Estimates

    @property
    def adjusted_r2(self) -> float:
        """Of the predictions from earlier years."""
        observed = self.problem.response[self.problem.rows]
        unexplained = ((observed - self.estimates.fitted) ** 2).sum()
        return 1 - unexplained / (len(observed) - self.estimates.edf) / observed.var(ddof=1)

    def interval(self, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """95% prediction limits that allow for the parameters, the order and the threshold."""
        fitted = [candidate for candidate in self.candidates if np.isfinite(candidate.aic)]
        draws = _model(self.problem).predictive(fitted, DRAWS, rng)
        low, high = np.quantile(draws, [0.025, 0.975], axis=0)
        return low, high


def fit_forecast(problem: ForecastProblem) -> ForecastFit:
    """Fit every AR order at every threshold (Zhang, Bailey and Chan 2010)."""
    orders, thresholds = problem.supported_orders(), problem.candidates()
    model, candidates = _model(problem), []
    for order in orders:
        found = model.profile(order, thresholds, problem.response[None])
        fits = zip(thresholds, found.loglik[0], found.aic[0], found.theta[0], strict=True)
        candidates += [Candidate(order, *fit) for fit in fits]
    lowest = min(candidate.aic for candidate in candidates)
    if not np.isfinite(lowest):
        raise Declined("collinear_terms", "some terms determine another, or the response")
    selected = next(candidate for candidate in candidates if candidate.aic < lowest + TIE)
    return ForecastFit(problem, candidates, selected, model.estimate(selected))


@dataclass(frozen=True)
class ThresholdTest:
    statistic: float
    p: float
    null: Candidate


def bootstrap_threshold(
    fit: ForecastFit, replicates: int, rng: np.random.Generator
) -> ThresholdTest:
    """Test the threshold against effects that are present in every year.

    The statistic is half the fall in AIC, and at least 0. At one AR order that is the paper's log
    likelihood ratio. Each series made under the null repeats the search of thresholds and orders.
    """
    problem = fit.problem
    orders = problem.supported_orders()
    null = fit_forecast(replace(problem.without_threshold(), orders=orders))
    series = _model(null.problem).regenerate(null.selected, replicates, rng)

    def lowest_aic(hypothesis: ForecastProblem) -> Floats:
        model, thresholds = _model(hypothesis), hypothesis.candidates()
        return np.min([model.profile(p, thresholds, series).aic for p in orders], axis=(0, 2))

    with np.errstate(invalid="ignore"):
        simulated = np.maximum(lowest_aic(null.problem) - lowest_aic(problem), 0) / 2
    statistic = max(null.selected.aic - fit.selected.aic, 0) / 2
    # Written so that a replicate that could not be fitted counts against the threshold.
    as_large = int((~(simulated < statistic)).sum())
    return ThresholdTest(statistic, (as_large + 1) / (replicates + 1), null.selected)


@dataclass(frozen=True)
class Screening:
    n: int
    estimate: float
    se: float
    aic_change: float
    p: float


def screen_covariate(fit: ForecastFit, name: str, values: Floats) -> Screening:
    """Add a linear term at the chosen order and threshold. Both fits use the same years."""
    eligible = np.zeros(len(values), bool)
    eligible[fit.problem.rows] = np.isfinite(values[fit.problem.rows])
    chosen = fit.selected
    base = replace(
        fit.problem, orders=[chosen.order], thresholds=[chosen.threshold], eligible=eligible
    )
    wider = fit_forecast(replace(base, linear={**base.linear, name: values}))
    added = wider.estimates.coefficients[len(wider.problem.linear)]
    change = wider.selected.aic - fit_forecast(base).selected.aic
    p = float(chdtrc(1, max(2 - change, 0)))
    return Screening(len(base.rows), added.estimate, added.se, change, p)


def _model(problem: ForecastProblem) -> ArErrors | PastRecruits:
    return PastRecruits(problem) if problem.uses_past else ArErrors(problem)
