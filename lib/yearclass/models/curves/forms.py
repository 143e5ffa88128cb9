"""The spawner-recruit curves. S is spawners and R is recruits.

    constant                    R = alpha, which is then a number of recruits
    density_independent         R = alpha S
    ricker                      R = alpha S exp(-beta S)
    beverton_holt               R = alpha S / (1 + beta S)
    hockey_stick                R = alpha min(S, 1 / beta)
    deriso_schnute              R = alpha S (1 - beta gamma S)^(1 / gamma)
    depensatory_beverton_holt   R = alpha S / (1 + beta S) x S / (S + d)

alpha is in recruits per spawner, beta per unit of spawners and d in spawners. `shape` holds gamma
or d. The last two curves are as in Minto (2011), appendix A.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from yearclass.arrays import Floats

# How many parameters each curve has.
MODELS = {
    "ricker": 2,
    "beverton_holt": 2,
    "deriso_schnute": 3,
    "hockey_stick": 2,
    "depensatory_beverton_holt": 3,
    "density_independent": 1,
    "constant": 1,
}


@dataclass(frozen=True)
class Curve:
    """One curve or, where the parameters are arrays, many of one model."""

    model: str
    log_alpha: Any
    beta: Any = 0.0
    shape: Any = np.nan

    def __post_init__(self) -> None:
        check_model(self.model)

    def log_survival(self, spawners: ArrayLike) -> Floats:
        """ln(R/S). It is -inf where a Deriso-Schnute curve has come down to no recruits."""
        spawners = np.asarray(spawners, dtype=float)
        crowding = self.beta * spawners
        with np.errstate(divide="ignore", invalid="ignore"):
            match self.model:
                case "ricker":
                    loss = crowding
                case "beverton_holt":
                    loss = np.log1p(crowding)
                case "hockey_stick":
                    loss = np.log(np.maximum(crowding, 1))
                case "deriso_schnute":
                    bent = -np.log1p(np.maximum(-self.shape * crowding, -1)) / self.shape
                    loss = np.where(self.shape == 0, crowding, bent)
                case "depensatory_beverton_holt":
                    loss = np.log1p(crowding) + np.log1p(self.shape / spawners)
                case "constant":
                    loss = np.log(spawners)
                case _:
                    loss = np.zeros_like(spawners)
        return self.log_alpha - loss

    def recruits(self, spawners: ArrayLike) -> Floats:
        """Median recruits from a positive number of spawners."""
        return np.asarray(spawners) * np.exp(self.log_survival(spawners))


def check_model(model: str) -> None:
    if model not in MODELS:
        raise ValueError(f"no curve '{model}': choose from {', '.join(MODELS)}")
