"""How the report shows the user's own models."""

from collections.abc import Iterator
from pathlib import Path

from yearclass.report.presentation import Presentation, Question, Row, StockColumn
from yearclass.report.words import capital


class Shown(Presentation):
    words = {
        "bad_return": "the function returned something unusable",
        "function_failed": "the function failed",
        "no_standard_error": "a quantity has no standard error",
        "not_finite": "a quantity is not finite",
    }
    not_pooled = ("repeated_population", "no_standard_error")

    def question(self, finding: Row) -> Question:
        return Question("In {study}, what is the mean {finding}?")

    def columns(self) -> Iterator[StockColumn]:
        """The first quantity of each study that is pooled, or else its first, is its key result."""
        for study, rows in self.results.table("custom_stocks").groupby("study"):
            key = rows.loc[rows["se"].notna().idxmax(), "quantity"]
            for quantity, own in rows.set_index("stock").groupby("quantity"):
                title = capital(f"{quantity} of {study}")
                yield StockColumn(title, own["estimate"], key=quantity == key)

    def choices(self) -> str:
        return " ".join(
            f"In {study}, the function was {Path(keys['function']).name}."
            for study, keys in self.settings.items()
        )
