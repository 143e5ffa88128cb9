"""Regional coefficients against columns of the stock table (Minto 2011, appendix C.2)."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from yearclass.analyses.interactions.regions import Study, find_column
from yearclass.analyses.outcomes import Outcome, Row
from yearclass.errors import Declined
from yearclass.pooling.interactions.structure import MODELS, TERMS
from yearclass.pooling.meta_regression import compare_groups, meta_regress

FEWEST = 4


def regress_coefficients(
    outcome: Outcome, study: Study, estimates: pd.DataFrame, stocks: pd.DataFrame
) -> None:
    regional = estimates[estimates["parameter"].isin(TERMS) & estimates["stock"].notna()]
    for name in study.settings.regress_on if len(regional) else ():
        part = f"regression on {name}"
        with outcome.attempt(part=part):
            column = find_column(stocks.columns, name, "missing_column")
            cells = stocks.set_index("stock", drop=False).loc[list(study.regions), column]
            known = cells.dropna()
            if len(known) < FEWEST:
                detail = f"{len(known)} have a value, and {FEWEST} are needed"
                raise Declined("too_few_regions", detail)
            for stock in cells.index.difference(known.index):
                outcome.exclude(stock, "no_value", part)
            keys = ["study", "model", "prior", "parameter", "driver"]
            having = regional[regional["stock"].isin(known.index)]
            for labels, rows in having.groupby(keys, dropna=False):
                named = dict(zip(keys, labels, strict=True)) | {"column": column}
                fits = _regress(rows, known.loc[rows["stock"]])
                outcome.add("interaction_regressions", [named | dict(row) for row in fits])


def _regress(rows: pd.DataFrame, values: pd.Series) -> Iterator[Row]:
    # With equal errors, the Knapp-Hartung fit is ordinary least squares.
    errors = {"least_squares": np.full(len(rows), rows["sd"].mean())}
    # Shrunken estimates are not independent, so only unpooled ones can be weighted by their SDs.
    if MODELS[rows["model"].iloc[0]].pooling == "unpooled":
        errors["meta_regression"] = rows["sd"].to_numpy()
    for method, se in errors.items():
        if pd.api.types.is_any_real_numeric_dtype(values):
            terms = ["intercept", "slope"]
            fit = meta_regress(rows["mean"], se, values, knapp_hartung=True)
        else:
            groups = values.to_numpy(dtype=str)
            terms = np.unique(groups).tolist()
            fit = compare_groups(rows["mean"], se, groups, knapp_hartung=True)
        for term, estimate in zip(terms, fit.coefficients, strict=True):
            yield vars(estimate) | {"method": method, "term": term, "k": fit.k, "p": fit.p}
