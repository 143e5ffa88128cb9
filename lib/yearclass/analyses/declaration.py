"""How an analysis declares itself, in its `__init__.py`. The rules are written from this."""

from dataclasses import dataclass
from typing import Literal

from yearclass.config.base import AnalysisSettings
from yearclass.tables.schema import Response, Schema


@dataclass(frozen=True)
class Step:
    """One rule, with the memory and time that its jobs first ask for."""

    mem_mb: int
    minutes: int
    rule: str = ""  # its name, where that is not the step's and the analysis's: `fit_curves`


@dataclass(frozen=True)
class Analysis:
    """The shape says which of the folder's functions the steps call.

    | shape     | `fit`                        | `pool`                               |
    |-----------|------------------------------|--------------------------------------|
    | `stocks`  | `stocks.fit_stocks`, a batch | `pool.pool_stocks`, on all the fits  |
    | `studies` | `study.run_study`            |                                      |
    | `results` |                              | `pool.pool_results`, on `responses`  |

    Every folder also has `findings.find`, `findings.describe` and `figures.draw`.
    """

    title: str
    summary: str  # for the config's documentation
    shape: Literal["stocks", "studies", "results"]
    settings: type[AnalysisSettings]
    tables: tuple[Schema, ...]
    fit: Step | None = None  # studies without one have a rule file of their own
    pool: Step | None = None
    # Calls `preflight.check`, which may stop the run before any fit.
    preflight: Step | None = None
    # A `stocks` analysis that takes a section a study. Its functions are then given `study`.
    named: bool = False
    responses: tuple[Response, ...] = ()

    @property
    def has_studies(self) -> bool:
        return self.named or self.shape == "studies"
