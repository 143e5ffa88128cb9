"""The 21 models of Minto (2011), Table 5.2, their priors, and the data that they take.

    ln(R/S) = log_alpha + beta S + gamma P + e,    e_t = phi e_(t-1) + N(0, sigma^2)

S is spawners and P the driver, so beta is negative under density dependence and gamma is
negative where the driver lowers survival. A series starts from its stationary distribution,
and errors g years apart have correlation phi^g.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from yearclass.arrays import Floats, Integers
from yearclass.errors import Declined

Sharing = Literal["shared", "regional"]
Pooling = Literal["pooled", "unpooled", "hierarchical"]

TERMS = ("log_alpha", "beta", "gamma")
PRIORS = ("half_t", "inverse_wishart", "scaled_inverse_wishart")
FEWEST_REGIONS = 5  # for a hierarchical model: with fewer, the prior sets the spread
FEWEST_YEARS = 8  # with fewer, a region's own sigma has no finite posterior variance to speak of


@dataclass(frozen=True)
class Model:
    pooling: Pooling
    terms: tuple[str, ...] = TERMS
    sigma: Sharing = "shared"
    phi: Sharing | None = None

    @property
    def columns(self) -> list[int]:
        """Where the model's terms stand in `Region.design`."""
        return [TERMS.index(term) for term in self.terms]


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
    """One stock's year classes, with the driver already lagged. Years ascend, and may have gaps."""

    years: Integers
    spawners: Floats
    recruits: Floats
    driver: Floats

    def __post_init__(self) -> None:
        for name in ("years", "spawners", "recruits", "driver"):
            values = np.asarray(getattr(self, name), dtype=float)
            if values.shape != (len(self.years),) or not np.isfinite(values).all():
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
    def design(self) -> Floats:
        return np.column_stack([np.ones(len(self.years)), self.spawners, self.driver])

    @property
    def gaps(self) -> Integers:
        """Years since the previous observation. The first has none, and is given 0."""
        return np.diff(self.years, prepend=self.years[0])

    def check(self, fewest_years: int = FEWEST_YEARS) -> None:
        """Decline a series that cannot tell the three coefficients and the error apart."""
        if len(self.years) < fewest_years:
            raise Declined(
                "too_few_years", f"{len(self.years)} with the driver; {fewest_years} are needed"
            )
        for name, values in (("spawners", self.spawners), ("driver", self.driver)):
            if values.std() <= 1e-5 * np.abs(values).max():
                raise Declined(f"constant_{name}", "it does not vary over the years used")
        survival, driver = self.partial_residuals()
        if driver.std() < 1e-3 * self.driver.std():
            raise Declined("collinear_driver", "the driver is a linear function of spawners")
        if (survival - driver * (driver @ survival) / (driver @ driver)).std() < 1e-5:
            raise Declined("no_residual_variation", "recruits lie exactly on the curve")

    def partial_residuals(self) -> tuple[Floats, Floats]:
        """Log survival and the driver, each less its regression on spawners.

        The slope of the first on the second is the least-squares gamma.
        """
        centred = self.spawners - self.spawners.mean()
        survival, driver = (
            values - values.mean() - centred * (centred @ values) / (centred @ centred)
            for values in (self.log_survival, self.driver)
        )
        return survival, driver
