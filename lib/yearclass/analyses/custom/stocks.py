"""One batch of stocks, through the user's function."""

import numpy as np
import pandas as pd

from yearclass.analyses.custom import in_python, in_r
from yearclass.analyses.custom.calls import Calls, Quantities
from yearclass.analyses.custom.settings import CustomStudy
from yearclass.analyses.outcomes import Outcome, Tables
from yearclass.analyses.pools import with_made_years
from yearclass.database import Database, StockData
from yearclass.errors import Declined
from yearclass.numerics.streams import stream


def fit_stocks(database: Database, settings: CustomStudy, seed: int, study: str) -> Tables:
    outcome, stocks = Outcome("custom", study), []
    for stock in outcome.usable(database, settings.stocks):
        with outcome.attempt(stock.id):
            stock.pairs(settings.min_pairs)
            stocks.append(stock)
    if not stocks:
        return outcome.tables()
    restored = with_made_years(database)
    longer = [restored[stock.id] for stock in stocks if stock.id in restored]
    # The longer series go first, so that any file that the function saves is of the years used.
    answers = call(settings, _calls(database, [*longer, *stocks], seed, study))
    on_all_years = {stock.id: it for stock, it in zip(longer, answers, strict=False)}
    for stock, answer in zip(stocks, answers[len(longer) :], strict=True):
        if isinstance(answer, Declined):
            outcome.exclude(stock.id, answer.reason, answer.detail)
            continue
        twin = on_all_years.get(stock.id)
        for name, (estimate, se) in answer.items():
            row = {
                "study": study,
                "stock": stock.id,
                "quantity": name,
                "estimate": estimate,
                "se": se,
            }
            if isinstance(twin, dict) and name in twin:
                row["estimate_all_years"], row["se_all_years"] = twin[name]
            outcome.add("custom_stocks", row)
    return outcome.tables()


def call(settings: CustomStudy, calls: Calls) -> list[Quantities | Declined]:
    return (in_r if settings.is_r else in_python).call(settings, calls)


def _calls(database: Database, stocks: list[StockData], seed: int, study: str) -> Calls:
    ids, years = [it.id for it in stocks], [it.pairs().years for it in stocks]
    lengths = [len(it) for it in years]
    wanted = pd.DataFrame({"stock": np.repeat(ids, lengths), "year": np.concatenate(years)})
    table = database.stocks.drop(columns="selected").set_index("stock", drop=False)
    return Calls(
        table.loc[ids].reset_index(drop=True),
        wanted.merge(database.series, how="left", on=["stock", "year"]),
        lengths,
        [int(stream(seed, "custom", study, stock).integers(2**31)) for stock in ids],
    )
