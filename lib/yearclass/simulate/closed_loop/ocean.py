"""A simulated ocean: what was true, and what its assessments say."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from yearclass.arrays import Floats
from yearclass.database import Database
from yearclass.numerics.streams import stream
from yearclass.simulate.closed_loop import noise
from yearclass.simulate.closed_loop.dynamics import Population, survival
from yearclass.simulate.closed_loop.noise import column
from yearclass.simulate.closed_loop.scenario import YEARS, Scenario
from yearclass.simulate.closed_loop.stocks import draw_stocks
from yearclass.sources.records import Stock
from yearclass.tables.core import CHECKS, EXCLUSIONS, SERIES, STOCKS
from yearclass.tables.schema import Schema

SOURCE = "simulated"
STATED = ("species", "family", "region", "trait", "latitude", "longitude", "recruit_age", "spr_f0")


@dataclass(frozen=True)
class Ocean:
    """Salmon are counted. Other spawners are in t, their recruits counted, and SPR is in kg."""

    # A row a stock: those of `draw_stocks`, and rate, beta, steepness, s_msy and u_msy.
    truth: pd.DataFrame
    # A row a stock and year class: spawners and recruits as assessed, true_spawners,
    # true_recruits, change (in ln alpha), model_made (on the curve, or fading in) and shrunken.
    series: pd.DataFrame
    driver: pd.Series  # by year

    def database(self) -> Database:
        """As standardization would make it, but unchecked and with every year in use."""
        stocks = self._sheet().assign(
            source=SOURCE, origin=SOURCE, name=self.truth["stock"], lag=0, flags="", dropped=""
        )
        stocks["pairs"] = stocks["stock"].map(self.series["stock"].value_counts())
        multiplier = np.repeat(_spawners_a_recruit(self.truth)[:, 0], stocks["pairs"])
        series = self.series[["stock", "year", "spawners", "recruits"]].assign(
            spawners_std=self.series["spawners"], recruits_std=self.series["recruits"] * multiplier
        )
        return Database(
            _completed(stocks, STOCKS).assign(selected=True),
            _completed(series, SERIES),
            _completed(pd.DataFrame(), CHECKS),
            _completed(pd.DataFrame(), EXCLUSIONS),
        )

    def records(self) -> list[Stock]:
        """As a reader would return them, for `build_database` to standardize and check."""
        rows = self.series.groupby("stock").indices
        columns = [self.series[name].to_numpy() for name in ("year", "spawners", "recruits")]
        records = []
        for name, stated in self._sheet().set_index("stock").to_dict("index").items():
            years, spawners, recruits = (values[rows[name]] for values in columns)
            fields = {str(key): value for key, value in stated.items()}
            biomass = np.full(len(years), np.nan)
            records.append(Stock(str(name), SOURCE, years, spawners, recruits, biomass, fields))
        return records

    def _sheet(self) -> pd.DataFrame:
        return self.truth[["stock", *STATED]].assign(
            spawner_unit=np.where(self.truth["salmon"], "individuals", "t"),
            recruit_unit="individuals",
            recruit_year="year_class",
        )


def simulate(scenario: Scenario, seed: int) -> Ocean:
    """Scenarios that differ only in the sizes of effects have the same stocks and noise."""
    stocks = draw_stocks(scenario, stream(seed, "closed loop", "stocks"))
    return simulate_stocks(stocks, scenario, stream(seed, "closed loop", "years"))


def simulate_stocks(
    stocks: pd.DataFrame,
    scenario: Scenario,
    random: np.random.Generator,
    shift: Floats | float = 0.0,
) -> Ocean:
    """Run and assess these stocks. `shift` is a further change in ln alpha, by stock and year."""
    first, made = column(stocks, "first_year"), column(stocks, "made_years")
    # How much of each deviation an assessment has: none before its data begin.
    seen = np.where(made, np.clip((YEARS - first + 1) / (scenario.fade_years + 1), 0, 1), 1.0)
    shocks = noise.regional_shocks(stocks, scenario.regional_share, random)
    deviations = column(stocks, "sigma") * noise.autocorrelated(shocks, column(stocks, "rho"))
    change = noise.productivity_change(stocks, scenario, random) + shift
    driver = noise.driver_series(stocks, scenario, random)
    population = Population(stocks, scenario.truth)
    spawners, recruits = population.run(
        population.fishing(random, seen),
        seen * (change + column(stocks, "driver_effect") * driver),
        seen * deviations,
    )
    spawners *= column(stocks, "s_unfished")
    recruits *= column(stocks, "s_unfished") / _spawners_a_recruit(stocks)

    errors = random.normal(size=(2, *seen.shape))
    spawner_error = noise.autocorrelated(errors[0], scenario.spawner_error_rho)
    log_recruits = np.log(recruits) + seen * scenario.recruit_error * errors[1]
    to_go = column(stocks, "last_year") - YEARS
    shrinkage = np.clip(1 - (to_go + 1) / (scenario.shrunken_years + 1), 0, 1)
    usual = noise.mean_over(log_recruits, noise.informed_years(stocks))
    columns = {
        "spawners": spawners * np.exp(seen * scenario.spawner_error * spawner_error),
        "recruits": np.exp(log_recruits + shrinkage * (usual - log_recruits)),
        "true_spawners": spawners,
        "true_recruits": recruits,
        "change": change,
        "model_made": seen < 1,
        "shrunken": shrinkage > 0,
    }
    stock, year = np.nonzero((first - made <= YEARS) & (to_go >= 0))
    series = {"stock": stocks["stock"].array[stock], "year": YEARS[year]}
    series |= {name: values[stock, year] for name, values in columns.items()}
    return Ocean(
        stocks.assign(**_reference_points(stocks, scenario.truth)),
        pd.DataFrame(series),
        pd.Series(driver, pd.Index(YEARS, name="year"), name="driver").loc[YEARS[year.min()] :],
    )


def _spawners_a_recruit(stocks: pd.DataFrame) -> Floats:
    return column(stocks, "spr_f0") / np.where(column(stocks, "salmon"), 1, 1000)


def _reference_points(stocks: pd.DataFrame, truth: str) -> dict[str, Floats]:
    """Of the median curve. S_msy is where recruits x SPR most exceed spawners."""
    log_alpha, unfished = stocks["log_alpha"].to_numpy(), stocks["s_unfished"].to_numpy()
    if truth == "ricker":
        crowding, msy = log_alpha, np.zeros_like(log_alpha)
        for _ in range(8):  # Newton's method, on (1 - beta S) R / S = 1
            slope = 2 - log_alpha * msy
            msy += (slope - 1 - 1 / survival(truth, log_alpha, msy)) / (log_alpha * slope)
    else:
        crowding, msy = np.expm1(log_alpha), 1 / (1 + np.exp(log_alpha / 2))
    return {
        "rate": np.exp(log_alpha),
        "beta": crowding / unfished,
        "steepness": 0.2 * survival(truth, log_alpha, 0.2),
        "s_msy": msy * unfished,
        "u_msy": 1 - 1 / survival(truth, log_alpha, msy),
    }


def _completed(table: pd.DataFrame, schema: Schema) -> pd.DataFrame:
    """With the schema's other columns, all missing."""
    absent = {
        it.name: pd.Series(np.nan, table.index, "str" if it.kind == "text" else float)
        for it in schema.columns
        if it.name not in table
    }
    return table.assign(**absent)
