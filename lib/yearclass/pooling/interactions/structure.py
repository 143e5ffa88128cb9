"""The 21 models of Minto (2011), Table 5.2, their priors, and the data that they take.

    ln(R/S) = log_alpha + beta S + gamma P + e,    e_t = phi e_(t-1) + N(0, sigma^2)

S is spawners and P the driver, so beta is negative under density dependence and gamma is
negative where the driver lowers survival. Several drivers have gamma1, gamma2 and so on. A series
starts from its stationary distribution, and errors g years apart have correlation phi^g.
"""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from yearclass.arrays import Floats, Integers
from yearclass.errors import Declined

Sharing = Literal["shared", "regional"]
Pooling = Literal["pooled", "unpooled", "hierarchical"]

TERMS = ("log_alpha", "beta", "gamma")
PRIORS = ("half_t", "inverse_wishart", "scaled_inverse_wishart")
FEWEST_REGIONS = 5  # for a hierarchical model: with fewer, the prior sets the spread
FEWEST_YEARS = 8  # for one driver: with fewer, a region's own sigma has no posterior variance


@dataclass(frozen=True)
class Model:
    pooling: Pooling
    terms: tuple[str, ...] = TERMS
    sigma: Sharing = "shared"
    phi: Sharing | None = None

    @property
    def columns(self) -> list[int]:
        """Where the model's terms stand in `Region.design`."""
        drivers = [term for term in self.terms if term.startswith("gamma")]
        return [[*TERMS[:2], *drivers].index(term) for term in self.terms]

    def with_drivers(self, count: int) -> "Model":
        if "gamma" not in self.terms:
            return self
        return replace(self, terms=(*self.terms[:-1], *gammas(count)))


def gammas(count: int) -> list[str]:
    """The names of so many drivers' coefficients."""
    return ["gamma"] if count == 1 else [f"gamma{number + 1}" for number in range(count)]


def _family(pooling: Pooling) -> list[Model]:
    independent = [Model(pooling, terms) for terms in (TERMS[:1], TERMS[:2], TERMS[::2], TERMS)]
    if pooling == "pooled":
        return [*independent, Model(pooling, phi="shared")]
    return [
        *independent,
        Model(pooling, sigma="regional"),
        Model(pooling, phi="shared"),
        Model(pooling, sigma="regional", phi="shared"),
        Model(pooling, sigma="regional", phi="regional"),
    ]


MODELS = {
    f"{model.pooling[0]}{number}": model
    for family in (_family("pooled"), _family("unpooled"), _family("hierarchical"))
    for number, model in enumerate(family, start=1)
}


@dataclass(frozen=True)
class VaguePriors:
    """The priors that every model shares. The defaults are the thesis's."""

    coefficient_sd: float = 100.0  # of the normal prior on a coefficient or an overall mean
    largest_scale: float = 100.0  # the top of the uniform priors on sigma and xi


@dataclass(frozen=True)
class Region:
    """One stock's year classes, with drivers already lagged. Years ascend, and may have gaps."""

    years: Integers
    spawners: Floats
    recruits: Floats
    driver: Floats  # by year or, for several, by year and driver

    def __post_init__(self) -> None:
        for name in ("years", "spawners", "recruits", "driver"):
            values = np.asarray(getattr(self, name), dtype=float)
            shape = values.shape[:1] if name == "driver" and values.ndim == 2 else values.shape
            if shape != (len(self.years),) or not np.isfinite(values).all():
                raise ValueError(f"{name} must hold one finite value for each year")
            object.__setattr__(self, name, values.astype(np.int64) if name == "years" else values)
        if (np.diff(self.years) <= 0).any():
            raise ValueError("years must ascend")
        if (self.spawners <= 0).any() or (self.recruits <= 0).any():
            raise ValueError("spawners and recruits must be positive")

    @property
    def log_survival(self) -> Floats:
        return np.log(self.recruits / self.spawners)

    @property
    def drivers(self) -> Floats:
        return self.driver[:, None] if self.driver.ndim == 1 else self.driver

    @property
    def design(self) -> Floats:
        return np.column_stack([np.ones(len(self.years)), self.spawners, self.driver])

    @property
    def gaps(self) -> Integers:
        """Years since the previous observation. The first has none, and is given 0."""
        return np.diff(self.years, prepend=self.years[0])

    def check(self, fewest_years: int = FEWEST_YEARS) -> None:
        """Decline a series that cannot tell the coefficients and the error apart."""
        count = self.drivers.shape[1]
        fewest_years = max(fewest_years, FEWEST_YEARS + count - 1)
        if len(self.years) < fewest_years:
            having = "the driver" if count == 1 else "every driver"
            detail = f"{len(self.years)} with {having}; {fewest_years} are needed"
            raise Declined("too_few_years", detail)
        for name, values in (("spawners", self.spawners), ("driver", self.drivers)):
            if (values.std(axis=0) <= 1e-5 * np.abs(values).max(axis=0)).any():
                raise Declined(f"constant_{name}", "it does not vary over the years used")
        for index in range(count):
            survival, driver = self.partial_residuals(index)
            if driver.std() < 1e-3 * self.drivers[:, index].std():
                others = "spawners" if count == 1 else "spawners and the other drivers"
                raise Declined("collinear_driver", f"a driver is a linear function of {others}")
        if (survival - driver * (driver @ survival) / (driver @ driver)).std() < 1e-5:
            raise Declined("no_residual_variation", "recruits lie exactly on the curve")

    def partial_residuals(self, index: int = 0) -> tuple[Floats, Floats]:
        """Log survival and one driver, each less its regression on spawners and the other drivers.

        The slope of the first on the second is the least-squares gamma.
        """
        others = np.delete(self.design, [0, 2 + index], axis=1)
        survival, driver = _residuals(others, self.log_survival, self.drivers[:, index])
        return survival, driver

    def collinearity(self, index: int) -> float:
        """The multiple correlation of one driver with the others."""
        own = self.drivers[:, index]
        (left,) = _residuals(np.delete(self.drivers, index, axis=1), own)
        return float(np.sqrt(max(1 - left.var() / own.var(), 0)))


def _residuals(columns: Floats, *responses: Floats) -> Floats:
    """A row for each response, less its regression on the columns and a constant."""
    columns = (columns - columns.mean(axis=0)) / columns.std(axis=0)
    centred = np.column_stack([values - values.mean() for values in responses])
    return (centred - columns @ np.linalg.lstsq(columns, centred)[0]).T
