"""One stock's row of `productivity_trends`: its trend, and what else could have made it."""

import numpy as np

from yearclass.analyses.outcomes import Row
from yearclass.arrays import Floats
from yearclass.database import Pairs, StockData
from yearclass.models.feedback import constant_histories
from yearclass.models.productivity.change import Averaged, LevelSpectrum
from yearclass.models.productivity.series import Calendar, on_calendar
from yearclass.numerics.intervals import critical_value

HISTORIES = 50  # only their mean over all stocks is used


def trend_of(spectrum: LevelSpectrum, calendar: Calendar) -> Averaged:
    return spectrum.slope(_decades(calendar))


def trend_bias(
    spectrum: LevelSpectrum,
    calendar: Calendar,
    pairs: Pairs,
    phi: float,
    random: np.random.Generator,
) -> float:
    """The mean trend in histories with constant productivity, weighted as a pool would."""
    spawners, log_recruits = constant_histories(
        pairs.years, pairs.spawners, pairs.recruits, phi, HISTORIES, random
    )
    trends, se, _ = spectrum.slopes(_decades(calendar), spawners, log_recruits - np.log(spawners))
    return float(np.average(trends, weights=se**-2))


def with_biology(stock: StockData, pairs: Pairs, fewest: int) -> Row:
    """The trend with one SPR and with each year's own, over the year classes that have one."""
    spr = stock.spr_f0_yearly[np.isin(stock.years, pairs.years)]
    known = spr > 0
    if known.sum() < fewest:
        return {}
    years, spawners, recruits = (it[known] for it in (pairs.years, pairs.spawners, pairs.recruits))
    by_year = "spr_by_year" in stock.info.get("flags", "").split(";")
    # A constant multiple of recruits moves no trend.
    fixed = recruits / spr[known] if by_year else recruits
    calendars = (on_calendar(years, spawners, it) for it in (fixed, fixed * spr[known]))
    with_one, with_each = (trend_of(LevelSpectrum(it), it) for it in calendars)
    own, other = (with_each, with_one) if by_year else (with_one, with_each)
    clear = abs(own.estimate) > critical_value() * own.se
    explained = clear and other.estimate / own.estimate < 0.5
    return {
        "biology_n": len(years),
        "trend_fixed_spr": with_one.estimate,
        "trend_fixed_spr_se": with_one.se,
        "trend_yearly_spr": with_each.estimate,
        "trend_yearly_spr_se": with_each.se,
        "flags": "trend_from_biology" if explained else "",
    }


def _decades(calendar: Calendar) -> Floats:
    return (calendar.years - calendar.years[0]) / 10
