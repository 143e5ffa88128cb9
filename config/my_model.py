"""An example for `custom` in config.yaml: the trend in a stock's recruitment."""

import numpy as np
import statsmodels.api as sm


def fit(series, stock):
    decades = series["year"] / 10
    line = sm.OLS(np.log(series["recruits"]), sm.add_constant(decades)).fit()
    return {
        "trend": (line.params["year"], line.bse["year"]),  # has a standard error, so is pooled
        "years": len(series),
    }
