"""The batch job: each stock's shifts, regimes, forecasts and class."""

from typing import Any

import numpy as np

from yearclass.analyses.outcomes import Outcome, Row, Tables
from yearclass.analyses.pools import with_made_years
from yearclass.analyses.regimes.settings import RegimesSettings
from yearclass.analyses.regimes.tables import REGIMES
from yearclass.arrays import Floats, Integers
from yearclass.database import Database, StockData
from yearclass.models.curves.fit import checked_series
from yearclass.models.curves.forms import Curve
from yearclass.models.productivity.series import on_calendar
from yearclass.models.reference_points import reference_points
from yearclass.models.regimes.drivers import classify
from yearclass.models.regimes.forecasts import forecast_gains
from yearclass.models.regimes.levels import fit_levels
from yearclass.models.regimes.shifts import ShiftSearch
from yearclass.numerics.intervals import critical_value
from yearclass.numerics.streams import stream
from yearclass.pooling.chance import MOST_FALSE_ALARMS, year_signs
from yearclass.tables.findings import LEVEL
from yearclass.tables.schema import ALL_YEARS

MOST_HISTORIES = 999  # for the test of the share of stocks that shifted
TWINNED = ("p_shift", "gain_drifting", "gain_stepping", "driver", "dates", "possible_dates")


def fit_stocks(database: Database, settings: RegimesSettings, seed: int) -> Tables:
    """`fits` is for the pool, which publishes it as `regime_stocks` without its arrays."""
    outcome, longer = Outcome("regimes"), with_made_years(database)
    for stock in outcome.usable(database, settings.stocks):
        with outcome.attempt(stock.id):
            fits = _Fits(stock, settings, seed)
            row = fits.pooled() | fits.own(outcome)
            if stock.id in longer:
                with outcome.attempt(stock.id, "all years"):
                    twins = _Fits(longer[stock.id], settings, seed).pooled()
                    row |= {name + ALL_YEARS: twins[name] for name in TWINNED}
            outcome.add("fits", row)
    return outcome.tables()


class _Fits:
    def __init__(self, stock: StockData, settings: RegimesSettings, seed: int) -> None:
        self.stock, self.settings, self.seed = stock, settings, seed
        self.pairs = pairs = stock.pairs(max(settings.min_pairs, 2 * settings.min_regime))
        self.calendar = on_calendar(pairs.years, pairs.spawners, pairs.recruits)
        self.random = stream(seed, "regimes", stock.id)
        # Spawners are scaled but not centred, so that a level is ln alpha.
        design = np.column_stack([np.ones(len(pairs.years)), pairs.spawners / self.calendar.spread])
        survival = np.log(pairs.recruits / pairs.spawners)
        self.search = ShiftSearch(pairs.years, design, survival, settings.min_regime)
        self.test = self.search.test(settings.null_replicates, self.random)
        self.rows = self._found(self.search, self.test.p)

    def pooled(self) -> dict[str, Any]:
        """What the pools rest on."""
        pairs, gains = self.pairs, forecast_gains(self.calendar, self.settings.forecast_years)
        return {
            "p_shift": self.test.p,
            "dates": pairs.years[self.rows],
            "possible_dates": pairs.years[self.search.rows],
            "lfo_n": gains.n,
            "gain_drifting": gains.drifting,
            "gain_stepping": gains.stepping,
            "best_forecast": gains.best,
            **vars(classify(checked_series(pairs.years, pairs.spawners, pairs.recruits))),
        }

    def own(self, outcome: Outcome) -> dict[str, Any]:
        """The rest of the stock's row. Its regimes are added to the outcome."""
        search, replicates = self.search, self.settings.null_replicates
        regimes = self._regimes("productivity", "found", search, self.rows)
        outcome.add(REGIMES.name, regimes)
        signs = year_signs(self.seed, search.years, min(replicates, MOST_HISTORIES))
        row = {
            "stock": self.stock.id,
            "n": search.n,
            "likelihood_ratio": self.test.likelihood_ratio,
            "noise_phi": search.phi,
            "power": search.power(self.test, self.random),
            "alarms": search.false_alarms(signs, MOST_FALSE_ALARMS),
            "shifts": len(self.rows),
            "last_shift": regimes[-1]["first_year"] if len(self.rows) else np.nan,
            "last_step": regimes[-1]["step"],
            "last_step_se": regimes[-1]["step_se"],
        }
        searches = {"productivity": search}
        with outcome.attempt(self.stock.id, "mean recruitment"):
            log_recruits = np.log(self.stock.recruits[np.isin(self.stock.years, search.years)])
            mean = ShiftSearch(search.years, search.design[:, :1], log_recruits, search.shortest)
            row["p_shift_recruits"] = p = mean.test(replicates, self.random).p
            outcome.add(
                REGIMES.name, self._regimes("recruits", "found", mean, self._found(mean, p))
            )
            searches["recruits"] = mean

        named = self._named(outcome)
        for (series, each), column in zip(searches.items(), ("", "_recruits"), strict=False):
            if len(named):
                row[f"p_named{column}"] = each.test_at(named, replicates, self.random).p
                outcome.add(REGIMES.name, self._regimes(series, "named", each, named))
        raised = {
            "most_shifts": len(self.rows) == self.settings.max_shifts,
            "shift_at_limit": bool(np.isin(self.rows, search.rows[[0, -1]]).any()),
        }
        return row | {"flags": ";".join(flag for flag, holds in raised.items() if holds)}

    def _found(self, search: ShiftSearch, p: float) -> Integers:
        return search.best(self.settings.max_shifts) if p <= LEVEL else search.rows[:0]

    def _named(self, outcome: Outcome) -> Integers:
        """The rows of the named years, less any that would leave a regime too short."""
        rows, shortest = [0], self.settings.min_regime
        for year in self.settings.named_years(self.stock.id):
            row = int(np.searchsorted(self.search.years, year))
            if rows[-1] + shortest <= row <= self.search.n - shortest:
                rows.append(row)
            else:
                detail = f"a shift in {year} leaves a regime under {shortest} year classes"
                outcome.exclude(self.stock.id, "named_year_unused", detail)
        return np.array(rows[1:], dtype=np.int64)

    def _regimes(self, series: str, dates: str, search: ShiftSearch, rows: Integers) -> list[Row]:
        years = search.years
        fit = fit_levels(years, search.design[:, 1:], search.response, rows)
        starts, ends = np.append(0, rows), np.append(rows, search.n)
        half = critical_value(fit.df) * fit.levels_se
        columns: dict[str, Any] = {
            "first_year": years[starts],
            "last_year": years[ends - 1],
            "n": ends - starts,
            "level": fit.levels,
            "level_se": fit.levels_se,
            "level_low": fit.levels - half,
            "level_high": fit.levels + half,
            "step": np.append(np.nan, fit.steps),
            "step_se": np.append(np.nan, fit.steps_se),
        }
        shared = {"stock": self.stock.id, "series": series, "dates": dates}
        if dates == "found":
            plausible = [years[search.plausible_rows(rows, it)] for it in range(len(rows))]
            columns["first_year_low"] = [np.nan, *(it[0] for it in plausible)]
            columns["first_year_high"] = [np.nan, *(it[-1] for it in plausible)]
        if series == "productivity":
            columns |= self._curves(fit.levels, -fit.slopes[0] / self.calendar.spread)
            shared["unit"] = self.stock.standard_unit
        return [
            {**shared, "sigma": fit.sigma, "phi": fit.phi, **dict(zip(columns, it, strict=True))}
            for it in zip(*columns.values(), strict=True)
        ]

    def _curves(self, log_alpha: Floats, beta: float) -> dict[str, Any]:
        columns: dict[str, Any] = {"beta": [beta] * len(log_alpha)}
        if not self.pairs.standardized or beta <= 0:
            flag = "no_compensation" if self.pairs.standardized else "no_spr"
            return columns | {"flags": [flag] * len(log_alpha)}
        points, spawners = reference_points(Curve("ricker", log_alpha, beta)), self.pairs.spawners
        outside = (points.s_msy < spawners.min()) | (points.s_msy > spawners.max())
        flags = np.select([log_alpha <= 0, outside], ["no_equilibrium", "s_msy_outside_data"], "")
        names = ("steepness", "s_msy", "u_msy", "s_gen")
        return columns | {name: getattr(points, name) for name in names} | {"flags": flags.tolist()}
