"""Tests of a fitted model's terms. They take its smoothing and its threshold as given."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from yearclass.models.survival.gams import SurvivalFit


@dataclass(frozen=True)
class TermTest:
    term: str
    regime: str | None
    edf: float
    df: int
    f: float
    p: float
    estimate: float = math.nan  # for an intercept only
    se: float = math.nan


def term_tests(model: SurvivalFit) -> list[TermTest]:
    """Wald tests that each term is zero.

    A smooth is tested on the leading directions of its fitted values' covariance. Their number
    is tr(2F - F F) over its coefficients, with F the influence matrix, rounded up unless it is
    within 0.05 of the integer below. This is mgcv's test with an integer rank.
    """
    fit, structure = model.fit, model.structure
    residual_df, tests = fit.n - fit.edf, []
    for column, name in enumerate(["intercept", "step"][: 1 + (structure.threshold is not None)]):
        estimate, se = float(fit.coefficients[column]), math.sqrt(fit.covariance[column, column])
        f = (estimate / se) ** 2
        p = float(special.fdtrc(1, residual_df, f))
        tests.append(TermTest(name, "above" if column else None, 1.0, 1, f, p, estimate, se))
    freedom = np.diag(2 * fit.influence - fit.influence @ fit.influence)
    for term, columns in zip(structure.terms, structure.slices, strict=True):
        root = np.linalg.qr(model.design[:, columns]).R
        variances, directions = np.linalg.eigh(root @ fit.covariance[columns, columns] @ root.T)
        available = int((variances > 1e-13 * variances[-1]).sum())
        df = min(max(math.ceil(freedom[columns].sum() - 0.05), 1), available)
        scores = directions[:, -df:].T @ root @ fit.coefficients[columns]
        f = float((scores**2 / variances[-df:]).sum() / df)
        p = float(special.fdtrc(df, residual_df, f))
        tests.append(TermTest(term.name, term.regime, fit.term_edf(columns), df, f, p))
    return tests
