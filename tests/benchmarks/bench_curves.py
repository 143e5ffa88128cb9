"""What the six curves cost a stock, with intervals, reference points and forecast scores."""

from functools import partial

from benchmarks.harness import Measurement, cpu_seconds
from support.ricker_stocks import ricker_database
from yearclass.analyses.curves.settings import CurvesSettings
from yearclass.analyses.curves.stocks import fit_stocks

STOCKS = 20


def measure():
    database, measurements = ricker_database(STOCKS, years=35), []
    for errors in ("independent", "ar1"):
        seconds = cpu_seconds(partial(fit_stocks, database, CurvesSettings(errors=errors), 1), 2)
        what = f"Six curves on 35 year classes, {errors} errors"
        measurements.append(Measurement(what, 1000 * seconds / STOCKS, "CPU ms a stock"))
    return measurements
