"""What a forecast model is given, and what any fit of one returns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np

from yearclass.arrays import Floats, Integers, Mask
from yearclass.errors import Declined
from yearclass.numerics.autoregression import PARTIAL_LIMIT
from yearclass.numerics.splines import RegressionSpline

SMALLEST_SIDE = 0.2  # share of the fitted years on either side of a threshold
SPARE_YEARS = 5  # beyond one for each parameter
ALWAYS_ON = -np.inf  # the threshold of a model that has none


@dataclass(frozen=True)
class ForecastProblem:
    """Series over consecutive years, already aligned and logged, with NaN where missing.

    y[t] = b0 + sum b x[t] + sum c z[t] 1(switch[t] > threshold) + sum s(u[t])
           + sum d y[t-j] + sum s(y[t-k]) + error[t]

    x is `linear`, z `after_threshold`, u `smooths`, j `past_linear` and k `past_smooths`. Without
    past terms the errors are AR(p) (Zhang, Bailey and Chan 2010, equations 5 and 6). With them
    the errors are independent (equation 7).
    """

    years: Integers
    response: Floats
    linear: Mapping[str, Floats] = field(default_factory=dict)
    after_threshold: Mapping[str, Floats] = field(default_factory=dict)
    smooths: Mapping[str, Floats] = field(default_factory=dict)
    past_linear: Sequence[int] = ()
    past_smooths: Sequence[int] = ()
    switch: Floats | None = None  # the years, if None
    thresholds: Sequence[float] | None = None  # all with enough years on each side, if None
    orders: Sequence[int] = (0, 1, 2, 3)
    knots: int = 4
    eligible: Mask | None = None  # years that may be fitted; the others still serve as the past

    def __post_init__(self) -> None:
        if (np.diff(self.years) != 1).any():
            raise ValueError("years must be consecutive: give a missing year a row of NaN")
        if any(len(column) != len(self.years) for column in (self.response, *self._covariates)):
            raise ValueError("every series needs one value a year")

    @property
    def uses_past(self) -> bool:
        return bool(self.past_linear or self.past_smooths)

    @property
    def switch_values(self) -> Floats:
        return self.years.astype(float) if self.switch is None else self.switch

    @property
    def _covariates(self) -> list[Floats]:
        groups = (self.linear, self.after_threshold, self.smooths)
        return [self.switch_values, *(column for group in groups for column in group.values())]

    @cached_property
    def covered(self) -> Mask:
        """The years that have every covariate."""
        return np.logical_and.reduce(np.isfinite(self._covariates))

    @cached_property
    def rows(self) -> Integers:
        """Positions of the years that are fitted."""
        past = [shifted(self.response, -back) for back in (*self.past_linear, *self.past_smooths)]
        usable = self.covered & np.isfinite([self.response, *past]).all(axis=0)
        return np.flatnonzero(usable if self.eligible is None else usable & self.eligible)

    @cached_property
    def ahead(self) -> Integers:
        """Positions of the years after the last response that can be forecast."""
        known = np.isfinite(self.response)
        start = np.flatnonzero(known).max(initial=-1) + 1
        backs = (*self.past_linear, *self.past_smooths)
        for row in range(start, len(known)):
            known[row] = self.covered[row] and all(row >= j and known[row - j] for j in backs)
        return start + np.flatnonzero(known[start:])

    def until(self, year: int) -> Self:
        """The problem as it stood when this year's response was the latest."""
        return replace(self, response=np.where(self.years <= year, self.response, np.nan))

    def without_threshold(self) -> Self:
        """The null hypothesis: every effect is present in every year."""
        always = {**self.after_threshold, **self.linear}
        return replace(self, linear=always, after_threshold={}, thresholds=None)

    def parametric(self, threshold: float) -> Floats:
        """The columns of the intercept, the linear terms and the switched terms, for all years."""
        on = self.switch_values > threshold
        switched = [column * on for column in self.after_threshold.values()]
        return np.column_stack([np.ones(len(self.years)), *self.linear.values(), *switched])

    @property
    def parametric_terms(self) -> list[tuple[str, str]]:
        """The kind and name of each of those columns."""
        return [
            ("intercept", ""),
            *(("linear", name) for name in self.linear),
            *(("after_threshold", name) for name in self.after_threshold),
        ]

    def candidates(self) -> Floats:
        """The thresholds to search, in ascending order."""
        if not self.after_threshold:
            return np.array([ALWAYS_ON])
        values = self.switch_values[self.rows]
        if self.thresholds is None:
            tried = np.unique(self.switch_values if self.switch is None else values)
            fewest = max(np.ceil(SMALLEST_SIDE * len(values) - 1e-9), len(self.after_threshold) + 1)
        else:
            tried, fewest = np.unique(np.asarray(self.thresholds, float)), 1
        above = (values > tried[:, None]).sum(axis=1)
        tried = tried[np.minimum(above, len(values) - above) >= fewest]
        if not len(tried):
            raise Declined("no_threshold", "no threshold has enough fitted years on each side")
        return tried

    def supported_orders(self) -> list[int]:
        """The AR orders that there are years enough for. Declines data that support no model."""
        smooths = len(self.smooths) + len(self.past_smooths)
        size = len(self.parametric_terms) + len(self.past_linear) + smooths * (self.knots - 1)
        orders = [0] if self.uses_past else sorted(set(self.orders))
        n = len(self.rows)
        if n < (needed := size + orders[0] + SPARE_YEARS):
            raise Declined("too_few_years", f"{n} complete years, and the model needs {needed}")
        if np.ptp(self.response[self.rows]) == 0:
            raise Declined("constant_response", "recruitment is the same in every year")
        for group in (self.linear, self.smooths):
            for name, column in group.items():
                if np.ptp(column[self.rows]) == 0:
                    raise Declined("constant_covariate", f"'{name}' is the same in every year")
        return [order for order in orders if n >= size + order + SPARE_YEARS]


def shifted(values: Floats, years: int) -> Floats:
    """Each year's value of so many years later, or earlier if negative."""
    source = np.arange(len(values)) + years
    inside = (source >= 0) & (source < len(values))
    return np.where(inside, values[np.where(inside, source, 0)], np.nan)


@dataclass(frozen=True)
class Coefficient:
    kind: str
    name: str
    estimate: float
    se: float


@dataclass(frozen=True)
class Smooth:
    """A centred smooth effect, on 50 points across its covariate's range."""

    kind: str
    name: str
    edf: float
    x: Floats
    effect: Floats
    se: Floats

    @classmethod
    def of(
        cls,
        term: tuple[str, str],
        spline: RegressionSpline,
        coefficients: Floats,
        covariance: Floats,
        edf: float,
    ) -> Self:
        x = np.linspace(spline.knots[0], spline.knots[-1], 50)
        basis = spline.basis(x)
        se = np.sqrt(((basis @ covariance) * basis).sum(axis=1))
        return cls(*term, edf, x, basis @ coefficients, se)


@dataclass(frozen=True)
class Profile:
    """Fits of one AR order, with a row per response series and a column per threshold."""

    loglik: Floats
    aic: Floats
    theta: Floats


@dataclass(frozen=True, eq=False)
class Candidate:
    """One AR order and threshold. AIC counts the variance but not the threshold, as R does."""

    order: int
    threshold: float
    loglik: float
    aic: float
    theta: Floats  # the optimum, as `numerics.autoregression` writes it; empty with past terms

    @property
    def flags(self) -> list[str]:
        return ["ar_at_limit"] if (abs(self.theta[: self.order]) >= PARTIAL_LIMIT).any() else []


@dataclass(frozen=True)
class Estimates:
    """One candidate in full. Arrays follow the problem's `rows`, or its `ahead` for forecasts."""

    coefficients: list[Coefficient]
    smooths: list[Smooth]
    phi: Floats
    sigma: float  # of the innovations
    edf: float  # of the mean and the AR terms
    regression: Floats  # the fitted mean, without the AR part
    fitted: Floats  # the prediction from earlier years
    residuals: Floats  # normalised: independent with variance 1, if the model holds
    forecast: Floats
    se: Floats  # with every parameter taken as known
