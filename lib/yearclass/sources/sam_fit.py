"""The list that sam.fit returns, in the R package stockassessment."""

import numpy as np

from yearclass.arrays import Floats, Integers
from yearclass.config.sources import SourceSettings
from yearclass.files.r_binary import RObject
from yearclass.sources.biology import AtAge, Biology
from yearclass.sources.draft import Draft
from yearclass.sources.r_models import Unusable, whole_numbers

_REPORTED = {"spawners": "logssb", "recruits": "logR", "biomass": "logtsb"}
_CATCH_FLEETS = (0, 1, 7)  # by their fleetTypes


def is_fit(item: RObject) -> bool:
    return bool(len(item["sdrep"]["value"].numbers) and len(item["conf"]["minAge"].numbers))


def read_fit(fit: RObject, draft: Draft, settings: SourceSettings) -> None:
    data, reported = fit["data"], fit["sdrep"]["value"]
    years = whole_numbers(data["years"].numbers, "years")
    (first_age,) = whole_numbers(fit["conf"]["minAge"].numbers[:1], "ages")
    names = np.array(reported.attribute("names").texts, dtype=object)
    series = {
        role: np.exp(reported.numbers[names == name])
        for role, name in _REPORTED.items()
        if len(names) == len(reported.numbers) and np.count_nonzero(names == name) == len(years)
    }
    if not {"spawners", "recruits"} <= series.keys():
        raise Unusable("sdrep$value does not have logssb and logR for each year")
    draft.add(years, **series)
    draft.state(recruit_age=float(first_age))
    _compare_with_states(draft, years, series["recruits"], fit["pl"]["logN"].array())
    if fit["opt"]["convergence"].numbers.any():
        draft.note("not_converged", "SAM's optimizer reported that this fit did not converge.")
    if "forecasts" not in settings.keep:
        draft.drop_forecasts(after=_last_catch_year(data))
    tables = [data[name].array() for name in ("stockMeanWeight", "propMat", "natMor", "propM")]
    if all(it.ndim == 2 and it.shape == (len(years), tables[0].shape[-1]) for it in tables):
        ages = first_age + np.arange(tables[0].shape[1])
        plus_group = bool(fit["conf"]["maxAgePlusGroup"].numbers[:1].all())
        used = np.isin(years, draft.years)
        weight, maturity, mortality, time = (
            AtAge(years[used], ages, table[used], plus_group) for table in tables
        )
        draft.biology = Biology(draft.origin, weight, maturity, mortality, time)
    else:
        draft.note("unreadable_biology", "Its tables at age do not have a row for each year.")


def _compare_with_states(draft: Draft, years: Integers, recruits: Floats, log_n: Floats) -> None:
    if log_n.ndim == 2 and log_n.shape[1] == len(years):
        differs = ~np.isclose(np.exp(log_n[0]), recruits, rtol=0.01)
        if differs.any():
            at = int(differs.argmax())
            draft.note(
                "recruits_disagree",
                f"For {years[at]}, logR gives {recruits[at]:.6g}, which is used, and the first age "
                f"of logN gives {np.exp(log_n[0, at]):.6g}.",
            )


def _last_catch_year(data: RObject) -> float:
    """A last year with surveys but no catches is a forecast, as in a summary table."""
    observations, logs = data["aux"].array(), data["logobs"].numbers
    if observations.ndim != 2 or observations.shape[1] < 2 or len(observations) != len(logs):
        return np.inf
    fleets = 1 + np.flatnonzero(np.isin(data["fleetTypes"].numbers, _CATCH_FLEETS))
    caught = np.isin(observations[:, 1], fleets) & np.isfinite(logs)
    return float(observations[caught, 0].max()) if caught.any() else np.inf
