"""What the checkpoint is to deal and to check, drawn from the config."""

from collections.abc import Iterator
from pathlib import Path

from yearclass.config.base import (
    Selection,
    Settings,
    StockAnalysis,
    TableOptions,
    TableStudy,
)
from yearclass.config.root import Config
from yearclass.config.survival import SurvivalStudy
from yearclass.names import file_stem


class StudyTable(Settings):
    key: str
    path: Path
    options: TableOptions
    expect: list[str]  # the study's settings name its columns, which helps to find the header


class Dealing(Settings):
    """A hand is the set of stocks that one job is given: a batch, or a study's own."""

    batches: int
    study_hands: dict[str, Selection | None]
    selections: dict[str, Selection]  # by config key, to be checked
    tables: list[StudyTable]

    @property
    def hands(self) -> list[str]:
        return [*(f"batch-{batch}" for batch in range(self.batches)), *self.study_hands]


def dealing(config: Config) -> Dealing:
    study_hands: dict[str, Selection | None] = {}
    selections: dict[str, Selection] = {"fit_sheets": config.fit_sheets}
    tables: list[StudyTable] = []
    for analysis, section in config.analyses.listed().items():
        studies = section if isinstance(section, dict) else {None: section}
        for study, settings in studies.items():
            key = analysis if study is None else f"{analysis}.{study}"
            tables += _tables_in(settings, key, expect=["year"])
            if isinstance(settings, StockAnalysis):
                selections[f"analyses.{key}.stocks"] = settings.stocks or {}
                if study is not None:
                    study_hands[f"{analysis}-{file_stem(study)}"] = settings.stocks
            elif isinstance(settings, SurvivalStudy) and settings.stock:
                selections[f"analyses.{key}.stock"] = [settings.stock]
                study_hands[f"{analysis}-{file_stem(str(study))}"] = [settings.stock]
    if comparisons := config.analyses.comparisons:
        selections["analyses.comparisons.by"] = {column: [] for column in comparisons.by}
    if productivity := config.analyses.productivity:
        selections["analyses.productivity.trends_by"] = {it: [] for it in productivity.trends_by}
    batches = config.batches if config.sources else 0
    return Dealing(batches=batches, study_hands=study_hands, selections=selections, tables=tables)


def _tables_in(settings: Settings, key: str, expect: list[str]) -> Iterator[StudyTable]:
    values = [it if isinstance(it, list | tuple) else [it] for it in dict(settings).values()]
    expect = [*expect, *(word for value in values for word in value if isinstance(word, str))]
    if isinstance(settings, TableStudy):
        options = TableOptions(**settings.model_dump(include=set(TableOptions.model_fields)))
        yield StudyTable(key=key, path=settings.path, options=options, expect=expect)
    for name, value in settings:
        if isinstance(value, Settings):
            yield from _tables_in(value, f"{key}.{name}", expect)
