"""Finding and naming the fitted models that R files hold."""

from collections.abc import Callable, Iterator
from fnmatch import fnmatchcase

import numpy as np

from yearclass.arrays import Integers
from yearclass.config.sources import SourceSettings
from yearclass.files.archives import SourceFile
from yearclass.files.kinds import R_DATA, ForeignFile, binary_kind
from yearclass.files.r_binary import RObject, objects_within, read_r_objects
from yearclass.files.text import read_chunks
from yearclass.sources.draft import LAST_YEAR, Draft
from yearclass.sources.passed_over import listed, pass_over, read_each
from yearclass.sources.records import Stock
from yearclass.sources.run_names import name_runs


class Unusable(Exception):
    """Why one model gives no stock. The others in its file are still read."""


def holds_r(file: SourceFile) -> bool:
    return binary_kind(next(read_chunks(file.path), b"")) == R_DATA


def saved_models(
    files: list[SourceFile],
    settings: SourceSettings,
    kind: str,
    is_model: Callable[[RObject], bool],
    read: Callable[[RObject, Draft, SourceSettings], None],
    needed: bool = True,
) -> Iterator[Stock]:
    """A file's only model takes the file's name. Each of several takes its own."""
    patterns = [settings.sheet] if isinstance(settings.sheet, str) else settings.sheet or ["*"]

    def in_file(named: tuple[str, SourceFile]) -> Iterator[Stock]:
        stock, file = named
        models = dict(objects_within(read_r_objects(file.path), is_model))
        chosen = [
            name
            for name in models
            if any(fnmatchcase(part, it) for it in patterns for part in (name, *name.split("$")))
        ]
        if not chosen:
            others = f" that `sheet` names. It has {listed(list(models))}" if models else ""
            raise ForeignFile(f"{file.path}: holds no {kind}{others}. Correct `path` or `format`.")
        last_parts = [name.rpartition("$")[2] for name in models]
        distinct = len(set(last_parts)) == len(models) and not any(map(str.isdigit, last_parts))
        refused = []
        for name in chosen:
            own = name.rpartition("$")[2] if distinct else name.replace("$", "/")
            own = f"{stock}/{own}" if own.isdigit() else own
            listed_alone = "$" in name and not name.rpartition("$")[2].isdigit()
            draft = Draft(own if len(models) > 1 or listed_alone else stock, file.origin)
            draft.state(recruit_year="at_age", recruit_basis="model")
            try:
                with np.errstate(all="ignore"):
                    read(models[name], draft, settings)
            except Unusable as why:
                refused.append(f"{file.path}: the {kind} '{name or stock}' was not read: {why}.")
            else:
                draft.values[np.isinf(draft.values)] = np.nan
                yield draft.finish()
        if len(refused) == len(chosen) and len(files) == 1:
            raise ForeignFile(refused[0])
        for message in refused:
            pass_over(message)

    named = name_runs(files, usual_stems=("model", "fit", "stock"))
    try:
        yield from read_each(named, in_file, lambda each: each[1].origin, kind)
    except ForeignFile as error:
        if needed:
            raise
        pass_over(str(error))


def whole_numbers(values: object, what: str) -> Integers:
    """Years or ages, which must follow one another."""
    try:
        numbers = np.array(values, dtype=float)
    except ValueError:
        numbers = np.empty(0)
    whole = len(numbers) and 0 <= numbers[0] <= LAST_YEAR and numbers[0] % 1 == 0
    if not (whole and (np.diff(numbers) == 1).all()):
        raise Unusable(f"its {what} are not consecutive whole numbers")
    return numbers.astype(np.int64)
