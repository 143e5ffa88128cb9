"""One analysis of the run, as the page is given it."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from yearclass.report.presentation import Presentation
from yearclass.report.section import Section
from yearclass.report.words import Words


@dataclass(frozen=True)
class Chapter:
    name: str
    title: str
    section: Section
    shown: Presentation

    @cached_property
    def words(self) -> Words:
        return Words(self.shown.all_words())

    @cached_property
    def fitted(self) -> pd.DataFrame | None:
        return self.shown.fitted()

    def rows_of(self, table: str) -> pd.DataFrame:
        """Its rows of `findings`, `sensitivity` or `exclusions`."""
        rows = self.shown.results.table(table)
        return rows[rows["analysis"] == self.name]
