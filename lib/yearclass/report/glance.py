"""The first screen: a row for each finding. It decides nothing, and only shortens `findings`."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import pandas as pd

from yearclass.phrases import counted, figures, p_value
from yearclass.report.chapter import Chapter
from yearclass.report.presentation import Question, Row
from yearclass.report.sensitivity import lost, movement, variants
from yearclass.report.words import capital

NOT_SUPPORTED = "No clear evidence"
DRAWN = ["estimate", "ci_low", "ci_high", "null"]
MARGIN = 8  # percent of a drawing's width, on each side


def glances(chapter: Chapter) -> Iterator[dict[str, Any]]:
    sensitivity = chapter.rows_of("sensitivity")
    for finding in chapter.rows_of("findings").to_dict("records"):
        asked = chapter.shown.question(finding)
        if asked and "{study}" in asked.text and pd.isna(finding["study"]):
            asked = None  # no study could be fitted
        question = asked or Question("")
        verdict, own = _verdict(finding, question), _numbers(finding, question, _scale([finding]))
        others = variants(finding, sensitivity)
        compared = [finding | {"choice": "as reported"}, *others] if others else []
        place = _scale(compared)
        yield own | {
            "question": question.text.format(study=finding["study"], finding=finding["finding"]),
            # A bare number says too little without its sentence.
            "brief": bool(
                asked and (verdict or own["interval"] or (own["number"] and question.measure))
            ),
            "verdict": verdict,
            "supported": bool(verdict) and bool(finding["supported"]),
            "fragile": bool(lost(finding, others)),
            "measure": question.measure if own["number"] else "",
            "sentence": chapter.words.in_text(finding["sentence"]),
            "movement": movement(finding, others, question.percent),
            "variants": [
                _numbers(row, question, place) | {"choice": capital(row["choice"])}
                for row in compared
            ],
        }


def _verdict(finding: Row, question: Question) -> str:
    if pd.isna(finding["supported"]) or (pd.isna(finding["estimate"]) and pd.isna(finding["p"])):
        return ""
    if not finding["supported"]:
        return NOT_SUPPORTED
    return question.below if finding["estimate"] < finding["null"] else question.above


def _numbers(row: Row, question: Question, place: Callable[[float], float]) -> dict[str, Any]:
    estimate, low, high, null = (row[name] for name in DRAWN)
    bounded = math.isfinite(low) and math.isfinite(high)
    say = _format(question, (high - low) / 2 if bounded else math.nan)
    drawing: dict[str, Any] | None = None
    if math.isfinite(estimate) and (bounded or math.isfinite(null)):
        drawing = {"at": place(estimate), "ends": bounded and [place(low), place(high)]}
        if math.isfinite(null):
            drawing |= {"null": place(null), "null_label": say(null) if null else "0"}
    return {
        "number": say(estimate) if math.isfinite(estimate) else "",
        "interval": f"{say(low)} to {say(high)}" if bounded else "",
        "p": "" if pd.isna(row["p"]) else p_value(row["p"]),
        "count": counted(int(row["k"]), *question.counts) if row["k"] > 0 else "",
        "drawing": drawing,
    }


def _format(question: Question, half_width: float) -> Callable[[float], str]:
    """The interval's width sets the decimals, and a small lower end keeps a figure of its own."""

    def say(value: float) -> str:
        if question.percent:
            return f"{value:.0%}"
        if not 1e-5 <= half_width < 1e9:
            return f"{value:.0f}" if float(value).is_integer() else figures(value)
        decimals = max(1 - math.floor(math.log10(half_width)), 0)
        text = f"{value:,.{decimals}f}"
        return text if round(value, decimals) or not value else figures(value, 1)

    return lambda value: say(value).replace("-", "−")


def _scale(rows: list[Row]) -> Callable[[float], float]:
    """From a value to its place across a drawing of these rows, in percent."""
    values = [row[name] for row in rows for name in DRAWN if math.isfinite(row[name])]
    if not any(math.isfinite(row["ci_low"]) for row in rows):
        values.append(0)  # or any gap from the null would fill the drawing
    low, span = min(values), max(values) - min(values)
    return lambda value: (
        round(MARGIN + (100 - 2 * MARGIN) * (value - low) / span, 1) if span else 50
    )
