"""The .rdat output of ASAP 3."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from yearclass.arrays import Floats, Integers
from yearclass.config.sources import SourceSettings
from yearclass.errors import InputError
from yearclass.files.archives import SourceFile
from yearclass.files.kinds import ForeignFile
from yearclass.files.r_text import Item, RValue, parse_r_text
from yearclass.files.text import damaged, read_text
from yearclass.sources.biology import AtAge, Biology
from yearclass.sources.draft import LAST_YEAR, Draft
from yearclass.sources.passed_over import read_each
from yearclass.sources.records import Stock
from yearclass.sources.run_names import name_runs


def read(files: list[SourceFile], settings: SourceSettings) -> Iterator[Stock]:
    outputs = [file for file in files if file.suffix == ".rdat" or len(files) == 1]

    def run(named: tuple[str, SourceFile]) -> list[Stock]:
        stock, file = named
        text = read_text(file.path, settings.encoding)
        if not re.search(r"\bprogram\s*=\s*.ASAP", text, re.I):
            writer = re.search(r'\bprogram\s*=\s*"([^"\n]{1,80})"', text)
            raise ForeignFile(
                f"{file.path}: written by {writer[1] if writer else 'another program'}, not by "
                "ASAP. Export its spawners and recruits as a table, or narrow `path`."
            )
        output = _Output(parse_r_text(text, file.path), file.path)
        return [_stock(output, Draft(stock, file.origin))]

    named = name_runs(outputs, usual_stems=("asap", "asap3"))
    return read_each(named, run, lambda each: each[1].origin, "output of ASAP")


@dataclass(frozen=True)
class _Output:
    root: RValue
    path: Path

    def find(self, *names: str) -> Item:
        item: Item = self.root
        for name in names:
            item = item.named.get(name) if isinstance(item, RValue) else None
        return item

    def number(self, *names: str) -> float:
        return float(self.array((1,), *names)[0])

    def array(self, shape: tuple[int, ...], *names: str) -> Floats:
        item = self.find(*names)
        values = item.items if isinstance(item, RValue) else [item]
        if len(values) != np.prod(shape) or not all(isinstance(v, float) for v in values):
            size = " x ".join(map(str, shape))
            raise InputError(
                f"{self.path}: {'$'.join(names)} is missing or is not {size} numbers. "
                "Use the file as ASAP 3 wrote it."
            )
        stated = item.attributes.get("dim") if isinstance(item, RValue) else None
        if len(shape) > 1 and isinstance(stated, RValue) and tuple(stated.items) != shape:
            raise damaged(self.path, f"{'$'.join(names)} does not have a row for each year")
        return np.array(values).reshape(shape, order="F")


def _stock(output: _Output, draft: Draft) -> Stock:
    first, last, n_ages = (output.number("parms", name) for name in ("styr", "endyr", "nages"))
    whole = all(number.is_integer() for number in (first, last, n_ages))
    if not (whole and 0 <= first <= last <= LAST_YEAR and 1 <= n_ages <= 1000):
        raise damaged(output.path, "styr, endyr and nages do not describe years and ages")
    years, ages = np.arange(int(first), int(last) + 1), np.arange(1, int(n_ages) + 1)
    draft.state(recruit_year="at_age", recruit_age=1.0, recruit_basis="model")
    draft.add(
        years,
        spawners=output.array(years.shape, "SSB"),
        recruits=output.array((len(years), len(ages)), "N.age")[:, 0],
    )
    try:
        draft.add(years, biomass=output.array(years.shape, "tot.jan1.B"))
    except InputError:
        draft.flags.add("no_total_biomass")
    try:
        _add_biology(output, draft, years, ages)
    except InputError as error:
        draft.note("unreadable_biology", f"It has no SPR from its tables at age. {error}")
    return draft.finish()


def _add_biology(output: _Output, draft: Draft, years: Integers, ages: Integers) -> None:
    if output.number("options", "isfecund"):
        # The maturity table then holds fecundity, so weight x maturity is not what SSB sums.
        draft.flags.add("spawners_are_fecundity")
        return
    weight, maturity, mortality = (
        AtAge(years, ages, output.array((len(years), len(ages)), *names), plus_group=True)
        for names in (("WAA.mats", "WAA.ssb"), ("maturity",), ("M.age",))
    )
    spawning_time = output.number("options", "frac.yr.spawn")
    draft.biology = Biology(draft.origin, weight, maturity, mortality, spawning_time)
