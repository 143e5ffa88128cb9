"""The units of a Stock Synthesis run, which only its biology shows, and its SPR."""

import re

import numpy as np

from yearclass.arrays import Floats
from yearclass.sources.draft import Draft
from yearclass.sources.ss3_report import Report, Section

_BY_LENGTH = re.compile(r"\n *(GP +Bin [^/\n]*)")
_BY_AGE = re.compile(r"\n *(Seas +Morph +Bio_Pattern .*? Mat\*Fecund)\b")
# Weight over length cubed, in kg and cm, is 1e-5 for most fish and under 1e-3 for a crab.
_IN_GRAMS = (2e-3, 1)


def state_units(report: Report, draft: Draft, spawners: Floats, biomass: Floats) -> None:
    empirical = report.value(r"Empirical_wt_at_age\S*") == 1
    by_length = None if empirical else _by_length(report)
    weighed = _fecundity_is_weight(by_length) if by_length else None
    if weighed is None:
        draft.flags.add("spawner_unit_inferred")
        weighed = None if empirical else _output_at_age_is_weight(report)
    if weighed is None:  # mature fish weigh a share of all fish
        weighed = bool(0.02 * np.nansum(biomass) < np.nansum(spawners) <= np.nansum(biomass))
        if np.isnan(biomass).all():
            weighed = None
    per_recruit = 1_000_000 if by_length and _weighs_in_grams(by_length, draft) else 1000
    draft.state(recruit_unit="thousands" if per_recruit == 1000 else "millions", biomass_unit="t")
    if weighed is None:
        return
    if not weighed:
        draft.flags.add("egg_scale_unknown")  # the modeller chooses it, and the file does not say
    draft.state(spawner_unit="t" if weighed else "eggs")
    virgin_spawners, virgin_recruits = map(report.value, ("S(?:SB|PB)_Virgin", "Recr_Virgin"))
    if virgin_spawners > 0 and virgin_recruits > 0:
        spr = virgin_spawners / virgin_recruits * (1000 if weighed else 1) / per_recruit
        draft.state(spr_f0=spr, spr_source="SS3 virgin spawners / virgin recruits")
    else:
        draft.flags.add("no_virgin_state")


def _by_length(report: Report) -> Section | None:
    table = report.section(_BY_LENGTH, "BIOLOGY")
    if not table or not table.rows:
        return None
    # One-sex models up to 3.30.15 name the males' weight in the header, but do not print it.
    if len(table.rows[0]) == len(table.columns) - 1 and "Wt_len_M" in table.columns:
        table.columns.remove("Wt_len_M")
    return table


def _weights(by_length: Section) -> Floats | None:
    return by_length.optional("Wt_F", "Wt_len_F", "Wt_len")


def _fecundity_is_weight(by_length: Section) -> bool | None:
    weight, fecundity = _weights(by_length), by_length.optional("Fec", "Fecundity")
    if weight is None or fecundity is None:
        return None
    maturity = by_length.optional("Mat", "Mat_len")
    if maturity is not None and (maturity == 0.5).all() and (fecundity == 0.5).all():
        return None  # placeholders, where fecundity is read by age
    return bool(np.allclose(weight, fecundity, rtol=1e-4, atol=0))


def _output_at_age_is_weight(report: Report) -> bool | None:
    """Whether old females, which are all mature, each add about their own weight."""
    table = report.section(_BY_AGE, "Biology_at_age")
    weight, output = (table.optional(name) if table else None for name in ("Wt_Beg", "Mat*Fecund"))
    if weight is None or output is None or not (spawn := (output > 0) & (weight > 0)).any():
        return None
    return bool(0.8 < np.quantile(output[spawn] / weight[spawn], 0.75) < 1.25)


def _weighs_in_grams(by_length: Section, draft: Draft) -> bool:
    """Catches are in tonnes, so the model then counts fish in millions."""
    weight, length = _weights(by_length), by_length.optional("Len_mean", "Mean_Size")
    if weight is None or length is None or not 0 < length[-1] < 10_000:
        return False
    in_grams = (
        _IN_GRAMS[0] < weight[-1] / length[-1] ** 3 < _IN_GRAMS[1] if length[-1] > 1 else False
    )
    if in_grams:
        draft.note(
            "unit_disagrees",
            f"A fish of {length[-1]:g} cm weighs {weight[-1]:g}, which must be grams and not the "
            "kg that SS3 assumes. So its recruits are read as millions, not thousands. If its "
            "catches were not in tonnes, set recruit_unit and spawner_unit in the stock sheet.",
        )
    return bool(in_grams)
