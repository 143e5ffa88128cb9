"""What the checkpoint is to deal and to check, drawn from the config."""

from collections.abc import Iterator
from pathlib import Path

from yearclass.analyses.catalog import declared
from yearclass.config.base import Selection, Settings, TableOptions, TableStudy
from yearclass.names import file_stem
from yearclass.workflow.config import Config


class StudyTable(Settings):
    key: str
    path: Path
    options: TableOptions
    expect: list[str]  # the study's settings name its columns, which helps to find the header


class Dealing(Settings):
    """A hand is the set of stocks that one job is given: a batch, or a study's own."""

    batches: int
    study_hands: dict[str, Selection]
    selections: dict[str, Selection]  # by config key, to be checked
    tables: list[StudyTable]

    @property
    def hands(self) -> list[str]:
        return [*(f"batch-{batch}" for batch in range(self.batches)), *self.study_hands]


def dealing(config: Config) -> Dealing:
    study_hands: dict[str, Selection] = {}
    selections: dict[str, Selection] = {"fit_sheets": config.fit_sheets}
    tables: list[StudyTable] = []
    for analysis, study, settings in config.analyses.sections():
        key = analysis if study is None else f"{analysis}.{study}"
        tables += _tables_in(settings, key, expect=["year"])
        selections |= {f"analyses.{key}.{name}": it for name, it in settings.selections().items()}
        if declared(analysis).shape == "studies" and settings.wanted_stocks is not None:
            study_hands[f"{analysis}-{file_stem(str(study))}"] = settings.wanted_stocks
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
