"""Choosing among the several assessments that a database holds of one stock."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from yearclass.config.sources import SourceSettings
from yearclass.sources.draft import Draft
from yearclass.sources.records import Stock
from yearclass.sources.revisions import compare_with_replaced


@dataclass(frozen=True)
class Assessment:
    draft: Draft
    label: str  # tells it from the stock's other assessments
    year: int
    rank: tuple[float | str, ...]  # the highest is the one to use


def current_stocks(assessments: Iterable[Assessment], settings: SourceSettings) -> Iterator[Stock]:
    by_stock: dict[str, list[Assessment]] = {}
    for assessment in assessments:
        assessment.draft.state(assessment=assessment.label)
        by_stock.setdefault(assessment.draft.id, []).append(assessment)
    for stock, found in by_stock.items():
        limit = settings.assessment_year
        ranked = sorted(
            (each for each in found if limit is None or each.year <= limit),
            key=lambda each: (each.rank, each.label),
            reverse=True,
        )
        if not ranked:
            empty = Draft(stock, found[0].draft.origin, flags={"assessed_only_later"})
            empty.dropped["later_assessments"] = len(found)
            yield empty.finish()
            continue
        current, *replaced = ranked
        current.draft.dropped["later_assessments"] = len(found) - len(ranked)
        if any(each.year > current.year for each in replaced):
            current.draft.flags.add("newer_assessment_unused")
        compare_with_replaced(current.draft, {each.label: each.draft for each in replaced})
        if "replaced_assessments" in settings.keep:
            for each in replaced:
                each.draft.id = f"{stock}@{each.label}"
                each.draft.flags.add("replaced_assessment")
                yield each.draft.finish()
        else:
            current.draft.dropped["replaced_assessments"] = len(replaced)
        yield current.draft.finish()
