"""Each driver's effect, stock by stock and overall, tested against surrogate drivers."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from yearclass.analyses.interactions.regions import Entry, Study
from yearclass.analyses.interactions.summaries import percentages
from yearclass.analyses.outcomes import Outcome
from yearclass.analyses.pools import Pools
from yearclass.numerics.streams import stream
from yearclass.pooling.interactions.effects import Slopes, fit_slopes, overall_effect
from yearclass.tables.schema import ALL_YEARS

TABLE = "interaction_effects"
Fit = tuple[Entry, Slopes]


def weigh_drivers(outcome: Outcome, study: Study, stocks: pd.DataFrame, vary: bool = True) -> None:
    """`vary` also fills the `sensitivity` table."""
    fits: list[Fit] = []
    records: list[dict[str, Any]] = []
    for stock, entry in study.entries.items():
        with outcome.attempt(stock, "surrogate test"):
            own = [entry, *filter(None, [study.with_made_years.get(stock)])]
            fitted = [(it, fit_slopes(it.region)) for it in own]
            longer = len(fits) + 1 if len(own) > 1 else np.nan
            records.append({"stock": stock, "fit": len(fits), f"fit{ALL_YEARS}": longer})
            fits += fitted
    if not records:
        return
    rows, pools = pd.DataFrame(records), Pools(outcome, stocks, study.settings)
    counted = pools.counted(rows)
    own_rows = pd.DataFrame(
        row | {"study": study.name, "stock": it["stock"]}
        for it in records
        for row in _regional(study, *fits[it["fit"]])
    )
    outcome.add(TABLE, percentages(own_rows, "estimate", own_rows["driver_sd"]))
    for index, driver in enumerate(study.settings.effects):
        pool = partial(_overall, study, pools, fits, index)
        row = pd.DataFrame([pool(counted)]).drop(columns="null")
        row = row.assign(study=study.name, driver=driver, driver_sd=study.typical_sds[index])
        row["collinearity"] = np.median([it.collinearity(index) for it in study.regions.values()])
        outcome.add(TABLE, percentages(row, "estimate", row["driver_sd"]))
        if vary:
            pools.vary(driver, rows, pool)


def _regional(study: Study, entry: Entry, slopes: Slopes) -> Iterator[dict[str, Any]]:
    for index, driver in enumerate(study.settings.effects):
        both = {"estimate": slopes.plain[index], "detrended": slopes.detrended[index]}
        margin = stdtrit(slopes.spare, 0.975) * slopes.se[index]
        yield both | {
            "driver": driver,
            "ci_low": min(both.values()) - margin,
            "ci_high": max(both.values()) + margin,
            "driver_sd": entry.sds[index],
            "collinearity": entry.region.collinearity(index),
        }


def _overall(
    study: Study, pools: Pools, fits: list[Fit], index: int, rows: pd.DataFrame
) -> dict[str, Any]:
    entries, slopes = zip(*(fits[int(at)] for at in rows["fit"]), strict=True)
    first = min(entry.region.years[0] for entry in entries)
    last = max(entry.region.years[-1] for entry in entries)
    series = np.full((len(entries), last - first + 1), np.nan)
    for row, entry in zip(series, entries, strict=True):
        within = (entry.years >= first) & (entry.years <= last)
        row[entry.years[within] - first] = entry.drivers[within, index]
    places = [entry.region.years - first for entry in entries]
    count, driver = study.settings.surrogates, list(study.settings.effects)[index]
    rng = stream(study.seed, "interactions", study.name, "surrogates", driver)
    effect = overall_effect(slopes, index, series, places, pools.clusters(rows), count, rng)
    return vars(effect) | {"k": len(rows), "null": 0.0, "surrogates": count}
