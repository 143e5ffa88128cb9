"""What the checkpoint is to deal and to check, drawn from the config."""

from pathlib import Path

from yearclass.config.base import (
    Selection,
    Settings,
    StockAnalysis,
    TableOptions,
    input_paths,
)
from yearclass.config.root import Config
from yearclass.files.names import file_stem


class StudyTable(Settings):
    path: Path
    options: TableOptions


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
    study_hands = {}
    selections: dict[str, Selection] = {"fit_sheets": config.fit_sheets}
    tables = []
    for analysis, section in config.analyses.listed().items():
        studies = section if isinstance(section, dict) else {None: section}
        for study, settings in studies.items():
            if isinstance(settings, StockAnalysis):
                key = ".".join(filter(None, ("analyses", analysis, study, "stocks")))
                selections[key] = settings.stocks or {}
                if study is not None:
                    study_hands[f"{analysis}-{file_stem(study)}"] = settings.stocks
            options = TableOptions.model_validate(
                settings.model_dump(include=set(TableOptions.model_fields))
            )
            tables += [StudyTable(path=path, options=options) for path in input_paths(settings)]
    batches = config.batches if config.sources else 0
    return Dealing(batches=batches, study_hands=study_hands, selections=selections, tables=tables)
