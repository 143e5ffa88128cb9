"""`yearclass diff`: what changed between two runs, in the data and in the pooled answers."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from yearclass.analyses.catalog import ANALYSES, schemas_of
from yearclass.phrases import counted
from yearclass.tables.results import Results
from yearclass.tables.schema import Schema

SERIES = ("spawners", "recruits", "biomass")
# Below this, a difference is the arithmetic of two machines.
RELATIVE_NOISE = 1e-9
STANDARD_ERROR_NOISE = 1e-3
MOST_MOVES = 15  # listed for one table, largest first


def diff(old_folder: Path, new_folder: Path) -> str:
    old, new = Results(old_folder), Results(new_folder)
    lines = [f"Old: {old_folder}{_label(old)}", f"New: {new_folder}{_label(new)}", ""]
    if old.has("stocks") and new.has("stocks"):
        lines += _stock_changes(old, new)
    elif old.has("stocks") or new.has("stocks"):
        lines.append(f"Only the {'old' if old.has('stocks') else 'new'} run has stocks.")
    lines += _exclusion_changes(old, new)
    lines += _finding_changes(old, new)
    for analysis in ANALYSES:
        schemas = schemas_of(analysis)
        in_old, in_new = (any(run.has(it.name) for it in schemas) for run in (old, new))
        if in_old != in_new:
            lines += ["", f"{analysis}: only in the {'old' if in_old else 'new'} run."]
        for schema in schemas:
            if schema.estimate and old.has(schema.name) and new.has(schema.name):
                lines += _moves(schema, old.table(schema.name), new.table(schema.name))
    return "\n".join(lines) + "\n"


def _label(results: Results) -> str:
    simulated = any("simulated" in results.table(name) for name in results.names[:1])
    return " (simulated data)" if simulated else ""


def _stock_changes(old: Results, new: Results) -> Iterator[str]:
    before, after = (run.table("stocks").set_index("stock") for run in (old, new))
    added, dropped = after.index.difference(before.index), before.index.difference(after.index)
    kept = before.index.intersection(after.index)
    revised: dict[str, list[str]] = {}
    for stock, change in (
        *_series_changes(old.table("series"), new.table("series"), kept),
        *_sheet_changes(before.loc[kept], after.loc[kept]),
    ):
        revised.setdefault(stock, []).append(change)
    yield (
        f"Stocks: {len(added)} added, {len(dropped)} dropped, {len(revised)} revised, "
        f"{len(kept) - len(revised)} unchanged."
    )
    yield from (f"  added    {stock}" for stock in added)
    yield from (f"  dropped  {stock}" for stock in dropped)
    yield from (f"  revised  {stock}: {'; '.join(revised[stock])}" for stock in sorted(revised))


def _series_changes(
    old: pd.DataFrame, new: pd.DataFrame, kept: pd.Index
) -> Iterator[tuple[str, str]]:
    both = old.merge(new, on=["stock", "year"], how="outer", suffixes=("_old", "_new"))
    both = both[both["stock"].isin(kept)]
    for name in SERIES:
        was, now = both[f"{name}_old"], both[f"{name}_new"]
        changed = both.assign(change=now / was - 1)[_differ(was, now)]
        for stock, rows in changed.groupby("stock"):
            for verb, side in (("added", "old"), ("dropped", "new")):
                if len(years := rows["year"][rows[f"{name}_{side}"].isna()]):
                    yield str(stock), f"{name} {verb} {_span(years)}"
            if len(moved := rows.dropna(subset="change")):
                most = moved["change"][moved["change"].abs().idxmax()]
                yield (
                    str(stock),
                    f"{name} changed {_span(moved['year'])}, by up to {100 * most:+.3g}%",
                )


def _span(years: pd.Series) -> str:
    if len(years) == 1:
        return f"in {years.min()}"
    return f"in {len(years)} years of {years.min()}-{years.max()}"


def _sheet_changes(old: pd.DataFrame, new: pd.DataFrame) -> Iterator[tuple[str, str]]:
    for column in old.columns.intersection(new.columns):
        for stock in old.index[_differ(old[column], new[column])]:
            was, now = (run.at[stock, column] for run in (old, new))
            yield stock, f"{column} {_shown(was)} -> {_shown(now)}"


def _shown(value: object) -> str:
    if pd.isna(value) or value == "":
        return "none"
    return f"{value:.6g}" if isinstance(value, float) else str(value)


def _differ(old: pd.Series, new: pd.Series) -> np.ndarray:
    if old.dtype.kind in "if" and new.dtype.kind in "if":
        return ~np.isclose(old, new, rtol=RELATIVE_NOISE, atol=0, equal_nan=True)
    return old.map(_shown).to_numpy() != new.map(_shown).to_numpy()


def _exclusion_changes(old: Results, new: Results) -> Iterator[str]:
    if not (old.has("exclusions") and new.has("exclusions")):
        return
    key = ["analysis", "study", "stock", "reason"]
    before, after = (
        set(run.table("exclusions")[key].fillna("").itertuples(index=False)) for run in (old, new)
    )
    for verb, rows in (("New", after - before), ("Lifted", before - after)):
        if rows:
            yield f"\n{verb} exclusions: {len(rows)}."
            yield from (f"  {' / '.join(filter(None, row))}" for row in sorted(rows)[:MOST_MOVES])
            if len(rows) > MOST_MOVES:
                yield f"  and {len(rows) - MOST_MOVES} more"


def _finding_changes(old: Results, new: Results) -> Iterator[str]:
    """The claims whose verdict or wording differs, changed verdicts first."""
    if not (old.has("findings") and new.has("findings")):
        if old.has("findings") or new.has("findings"):
            lacking = "new" if old.has("findings") else "old"
            yield f"\nFindings are not compared: the {lacking} run has no table of them."
        return
    key = ["analysis", "study", "finding"]
    before, after = (run.table("findings").fillna({"study": ""}) for run in (old, new))
    both = before.merge(after, on=key, how="outer", suffixes=("_old", "_new"))
    was, now = (both[f"supported_{side}"].eq(True) for side in ("old", "new"))
    both["turn"] = np.select(
        [now & ~was, was & ~now], [" NOW SUPPORTED", " NO LONGER SUPPORTED"], ""
    )
    changed = both[(both["sentence_old"] != both["sentence_new"]) | (was != now)]
    yield f"\nFindings: {len(changed)} of {len(both)} changed, {(was != now).sum()} in verdict."
    for row in changed.sort_values(["turn", "position_new"], ascending=[False, True]).itertuples():
        yield f"  {' / '.join(filter(None, (row.analysis, row.study, row.finding)))}{row.turn}"
        yield f"    was: {_shown(row.sentence_old)}"
        yield f"    now: {_shown(row.sentence_new)}"


def _moves(schema: Schema, old: pd.DataFrame, new: pd.DataFrame) -> Iterator[str]:
    """Each estimate's move, in old standard errors. The runs share data, so this is not a test."""
    assert schema.estimate
    key = [name for name in schema.key if name in old and name in new]
    before, after = (
        run.dropna(subset=schema.estimate[0])
        .set_index(key)[list(schema.estimate)]
        .set_axis(["value", "se"], axis=1)
        .reset_index()
        for run in (old, new)
    )
    both = before.merge(after, on=key, how="outer", suffixes=("_old", "_new"), indicator="side")
    if both.empty:
        return
    both["move"] = (both["value_new"] - both["value_old"]) / both["se_old"]
    differs = _differ(both["value_old"], both["value_new"]) & (both["side"] == "both")
    moved = both[differs & ~(both["move"].abs() < STANDARD_ERROR_NOISE)]
    sides = both["side"].value_counts()
    yield (
        f"\n{schema.name}: {len(moved)} of {counted(sides['both'], 'estimate')} moved, "
        f"{(moved['move'].abs() > 1).sum()} by more than one standard error; "
        f"{sides['right_only']} new, {sides['left_only']} gone."
    )
    moved = moved.sort_values("move", key=abs, ascending=False, kind="stable")
    # The answer over all stocks is listed even where it has moved less than its parts.
    overall = (moved[key] == "overall").any(axis=1)
    listed = pd.concat([moved[overall], moved[~overall][:MOST_MOVES]])
    for row in listed.to_dict("records"):
        name = " / ".join(str(row[column]) for column in key if pd.notna(row[column]))
        yield (
            f"  {name}: {row['value_old']:.4g} (SE {row['se_old']:.2g}) -> "
            f"{row['value_new']:.4g} (SE {row['se_new']:.2g}), {row['move']:+.2f} SE"
        )
    if len(moved) > len(listed):
        yield f"  and {len(moved) - len(listed)} smaller moves"
