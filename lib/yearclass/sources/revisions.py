"""An assessment against those that it replaced, which saw the same year classes."""

from collections import Counter
from collections.abc import Mapping

import numpy as np

from yearclass.arrays import Floats, Integers
from yearclass.phrases import counted
from yearclass.sources.draft import SERIES, UNIT_FIELDS, Draft
from yearclass.sources.units import parse_unit

SHIFTS = np.arange(-8, 9)  # years
LEAST_CHANGES = 8
# The correlation of yearly changes at the best shift, and its lead over that at no shift.
MATCH, LEAD = 0.8, 0.2
UNIT_SLIP = 100  # a new model can change a stock's size tenfold, but hardly by this factor


def compare_with_replaced(current: Draft, replaced: Mapping[str, Draft]) -> None:
    """`replaced` is by label, the newest first."""
    if replaced:
        _compare_lags(current, replaced)
        for role in ("spawners", "recruits"):
            _compare_sizes(current, replaced, role)


def _logs(draft: Draft, role: str) -> tuple[Integers, Floats]:
    values = draft.values[SERIES.index(role)]
    years, first = np.unique(draft.years[values > 0], return_index=True)
    return years, np.log(values[values > 0][first])


def _lag(draft: Draft) -> int | None:
    if draft.fields.get("recruit_year") == "year_class":
        return 0
    age = draft.fields.get("recruit_age")
    return int(age) if isinstance(age, float) and age.is_integer() else None


def _compare_lags(current: Draft, replaced: Mapping[str, Draft]) -> None:
    if (lag := _lag(current)) is None:
        return
    years, logs = _logs(current, "recruits")
    shifts = {}
    for label, other in replaced.items():
        if (other_lag := _lag(other)) is not None:
            other_years, other_logs = _logs(other, "recruits")
            shift = _best_shift(years - lag, logs, other_years - other_lag, other_logs)
            if shift is not None:
                shifts[label] = shift
    if not any(shifts.values()):
        return
    ((shift, count),) = Counter(filter(None, shifts.values())).most_common(1)
    label = next(label for label in shifts if shifts[label] == shift)
    ages = [it.fields.get("recruit_age") for it in (current, replaced[label])]
    mine, theirs = (f" (age {age:g})" if isinstance(age, float) else "" for age in ages)
    agreeing = list(shifts.values()).count(0)
    if agreeing > 2 * count:
        advice = "So the slip is more likely theirs. To confirm its lag"
    else:
        way = "back" if lag > shift else "forward"
        moved = f"be moved {way} by {counted(abs(lag - shift), 'year')}"
        advice = f"To match them, its recruits would {moved if lag != shift else 'stay'} "
        advice += f"{'from ' if lag != shift else ''}where the file has them. To settle it"
    current.note(
        "lag_disagrees",
        f"Its year classes{mine} fall {counted(abs(shift), 'year')} "
        f"{'earlier' if shift > 0 else 'later'} than in assessment {label}{theirs}. Of the other "
        f"assessments, {count} put them there, and {agreeing} agree with this one. {advice}, set "
        f"{'recruit_year and ' if current.fields.get('recruit_year') == 'year_class' else ''}"
        "recruit_age in the stock sheet.",
    )


def _best_shift(years: Integers, logs: Floats, others: Integers, other_logs: Floats) -> int | None:
    """How many years later the other series has the same ups and downs, if that is clear."""
    if min(len(years), len(others)) <= LEAST_CHANGES:
        return None
    start, reach = years[0] + SHIFTS[0], SHIFTS[-1]
    mine, theirs = np.full((2, years[-1] + reach + 1 - start), np.nan)
    inside = (others >= start) & (others < start + len(theirs))
    mine[years - start], theirs[others[inside] - start] = logs, other_logs[inside]
    x = np.diff(mine)[reach:-reach]
    y = np.lib.stride_tricks.sliding_window_view(np.diff(theirs), len(x))
    both = np.isfinite(x * y) & (x * y != 0)
    xs, ys = np.where(both, x, 0), np.where(both, y, 0)
    counts = both.sum(axis=1)
    r = (xs * ys).sum(axis=1) / np.sqrt((xs**2).sum(axis=1) * (ys**2).sum(axis=1) + 1e-300)
    r[counts < LEAST_CHANGES] = 0
    z = np.arctanh(np.clip(r, -0.9999, 0.9999)) * np.sqrt(np.maximum(counts - 3, 0))
    best = int(z.argmax())
    clear = (
        r[best] > MATCH
        and z[best] > 4
        and r[best] - r[reach] > LEAD
        and counts[reach] >= LEAST_CHANGES
    )
    return int(SHIFTS[best]) if clear else 0 if r[reach] > MATCH else None


def _compare_sizes(current: Draft, replaced: Mapping[str, Draft], role: str) -> None:
    stated = str(current.fields.get(UNIT_FIELDS[role], ""))
    unit = parse_unit(stated)
    if unit.kind not in ("t", "individuals"):
        return
    years, logs = _logs(current, role)
    ratios = {}
    for label, other in replaced.items():
        other_unit = parse_unit(str(other.fields.get(UNIT_FIELDS[role], "")))
        other_years, other_logs = _logs(other, role)
        _, mine, theirs = np.intersect1d(years, other_years, True, return_indices=True)
        if other_unit.kind == unit.kind and len(mine) >= 3:
            gap = np.median(logs[mine] - other_logs[theirs]) + np.log(unit.scale / other_unit.scale)
            ratios[label] = float(np.clip(gap, -99, 99))
    apart = [label for label, gap in ratios.items() if abs(gap) > np.log(UNIT_SLIP)]
    # Where most of the others agree with it, the slip is in the odd one out.
    if apart and 2 * len(apart) >= len(ratios):
        current.note(
            "unit_disagrees",
            f"Its {role}, in '{stated}', come to {np.exp(ratios[apart[0]]):.3g} times those of "
            f"assessment {apart[0]}, in '{replaced[apart[0]].fields[UNIT_FIELDS[role]]}'. "
            f"If its own unit is wrong, set {UNIT_FIELDS[role]} in the stock sheet.",
        )
