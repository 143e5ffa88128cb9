"""How the report shows shared changes in productivity."""

import pandas as pd

from yearclass.analyses.covariation.tables import STRUCTURE_NAMES
from yearclass.phrases import listed
from yearclass.report.presentation import Presentation, Question


class Shown(Presentation):
    questions = {"structure": Question("In {study}, does productivity change together?")}
    words = STRUCTURE_NAMES | {
        "no_overlap": "too few years are shared with other stocks",
        "no_position": "it has no position",
        "no_positions": "the stocks have no positions",
        "optimum_found_once": "only one start reached the optimum",
        "range_not_bounded": "the data do not bound the range",
        "rank_deficient": "fewer sources of change than stocks",
        "too_few_positions": "too few distinct distances",
        "too_many_stocks": "too many stocks",
        "unbounded_likelihood": "the likelihood has no finite peak",
    }

    def fitted(self) -> pd.DataFrame:
        return self.results.table("covariation_stocks", columns=["study", "stock"])

    def choices(self) -> str:
        return " ".join(
            f"In {study}, a stock needed {keys['min_pairs']} year classes, and the structures "
            f"tried were {listed(STRUCTURE_NAMES[it] for it in keys['structures'])}."
            for study, keys in self.settings.items()
        )
