"""What the page needs from an analysis, beyond its findings, figures and `Section`.

An analysis's `presentation.py` has a class `Shown`, which overrides what it needs to. Without that
file, the defaults apply. All text is plain.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Literal

import pandas as pd

from yearclass.report.words import capital
from yearclass.tables.responses import stock_results
from yearclass.tables.results import Results
from yearclass.tables.schema import Response, Schema

Row = dict[str, Any]  # of a table


@dataclass(frozen=True)
class Question:
    """A finding at a glance. Whether the answer is `yes` is for its `supported` alone to say."""

    text: str  # `{study}` and `{finding}` are filled in
    measure: str = ""  # follows the estimate, as in "per decade"
    # The answers for a supported estimate above and below its null.
    above: str = "Yes"
    below: str = "Yes"
    percent: bool = False
    counts: tuple[str, str] = ("stock", "stocks")  # what its `k` counts


@dataclass(frozen=True)
class StockColumn:
    """A result for the stock table and the map."""

    title: str
    values: pd.Series  # numbers or words, by stock
    meaning: str = ""
    key: bool = True  # shown from the start
    centre: float | None = None  # the map's colours diverge from this value
    log: bool = False  # the map's colours follow the logarithm


@dataclass(frozen=True)
class Panel:
    """A plot on a stock's page. All but `CURVE` have the year class as x."""

    title: str
    y_label: str = ""


# These hold the stock's data. `CURVE` is on the scale of `StockData.pairs`, and the others are in
# the units of `series`.
SPAWNERS, RECRUITS, CURVE = Panel("Spawners"), Panel("Recruits"), Panel("Recruits against spawners")


@dataclass(frozen=True)
class Layer:
    """Lines on the stocks' pages.

    `rows` has `stock`, `label`, `x` and `y`, and for a band `low` and `high`. Each stock and label
    is one line, in the order of its rows, and a missing `y` breaks it.
    """

    panel: Panel
    rows: pd.DataFrame
    caption: str = ""
    style: Literal["solid", "dashed"] = "solid"


@dataclass(frozen=True)
class Presentation:
    """One analysis in one run."""

    results: Results
    # Its section of the config, with defaults filled in. With studies, that is by study.
    settings: Mapping[str, Any]
    tables: tuple[Schema, ...] = ()
    responses: tuple[Response, ...] = ()

    # By finding, or by the part of its name before a colon.
    questions: ClassVar[Mapping[str, Question]] = {}
    # For its own flags, reasons and models. Those that analyses share are in `words.yaml`.
    words: ClassVar[Mapping[str, str]] = {}
    # Works that only it cites. The shared ones are in `references.yaml`. See `methods.py`.
    references: ClassVar[Mapping[str, str]] = {}
    # The reasons for which a stock that it fitted is not pooled.
    not_pooled: ClassVar[tuple[str, ...]] = ("repeated_population",)

    def question(self, finding: Row) -> Question | None:
        """With None, the page shows the finding's sentence in its place."""
        return self.questions.get(finding["finding"].partition(":")[0])

    def all_words(self) -> Mapping[str, str]:
        """`words`, and those of any codes that depend on the run."""
        return self.words

    def columns(self) -> Iterator[StockColumn]:
        """Its results for each stock. By default these are its responses."""
        for it in stock_results(self.results, self.responses):
            yield StockColumn(capital(it.label), it.rows["estimate"])

    def layers(self) -> Iterator[Layer]:
        yield from ()

    def fitted(self) -> pd.DataFrame | None:
        """The `stock` of each fit that its findings draw on, with any `study` and `flags`.

        By default, from its first table of stocks. None if it reads no stocks.
        """
        for schema in self.tables:
            names = [it.name for it in schema.columns]
            if "stock" in names:
                wanted = [it for it in names if it in ("stock", "study", "flags", "status")]
                rows = self.results.table(schema.name, columns=wanted)
                return rows[rows["status"] == "ok"] if "status" in rows else rows
        return None

    def choices(self) -> str:
        """Sentences on this run's settings, to follow its `Section.method`."""
        return fewest_pairs(self.settings)


def fewest_pairs(settings: Mapping[str, Any], opening: str = "A stock") -> str:
    """The sentence on `min_pairs`, where an analysis has that key."""
    fewest = settings.get("min_pairs")
    if not isinstance(fewest, int) or fewest < 2:
        return ""
    return f"{opening} needed at least {fewest} year classes with both spawners and recruits."
