"""The Myers stock-recruitment database: a `.dat` series and a `.doc` description per stock."""

import math
import re
from collections import Counter
from collections.abc import Iterator

from yearclass.config.sources import SourceSettings
from yearclass.errors import InputError
from yearclass.files.archives import SourceFile
from yearclass.files.kinds import binary_kind
from yearclass.files.numbers import is_missing, looks_cut, to_number
from yearclass.files.text import read_chunks, read_text
from yearclass.sources.basis import basis_of
from yearclass.sources.draft import LAST_YEAR, Draft
from yearclass.sources.passed_over import listed, pass_over
from yearclass.sources.records import Stock

_POSITION = re.compile(r"([-+]?)(\d{1,3}(?:\.\d+)?)(?: (\d{1,2}(?:\.\d+)?))?")
_NUMBER = re.compile(r"(\d{1,12}\.?\d*|\.\d+)\+?")  # an age of 1+ is a fish in its second year
_ALWAYS_PRESENT = ("LATIN", "UNITSSB", "UNITREC", "AGERECDAT", "KGPRECF0")


def read(files: list[SourceFile], settings: SourceSettings) -> Iterator[Stock]:
    docs = {file.path.with_suffix(""): file for file in files if file.suffix == ".doc"}
    series = {file.path.with_suffix(""): file for file in files if file.suffix == ".dat"}
    if others := [key for key in docs if key not in series and _is_binary(docs[key])]:
        pass_over(
            f"Not read, as no stock's notes: {listed([docs.pop(it).origin for it in others])}."
        )
    undescribed = []
    for key, file in (docs | series).items():
        if docs and key not in docs and file.stem not in (settings.stocks or ()):
            undescribed.append(file.stem)
            continue
        draft = Draft(file.stem, file.origin, {"recruit_year": "year_class"})
        _describe(draft, _read_doc(docs[key], settings) if key in docs else {})
        if key in series:
            _read_series(draft, file, settings)
        else:
            draft.flags.add("no_series_file")
        yield draft.finish()
    if undescribed and not settings.stocks:
        pass_over(
            f"{len(undescribed)} .dat files have no .doc and were not read: {listed(undescribed)}. "
            "List one under the source's `stocks` to read it."
        )


def _is_binary(file: SourceFile) -> bool:
    """Word's files end in .doc too."""
    return binary_kind(next(read_chunks(file.path), b"")) is not None


def _read_series(draft: Draft, file: SourceFile, settings: SourceSettings) -> None:
    text = read_text(file.path, settings.encoding)
    lines = enumerate(text.split("\n"), 1)
    rows = [(number, cells) for number, line in lines if (cells := line.split())]
    widths = Counter(len(cells) for _, cells in rows)
    usual = max(widths, key=lambda width: (widths[width], width), default=0)
    years, spawners, recruits = [], [], []
    for number, cells in rows:
        try:
            year, *values = (math.nan if cell == "," else to_number(cell) for cell in cells)
            if not (0 <= year <= LAST_YEAR and year.is_integer()):
                raise ValueError(cells[0])
        except ValueError as error:
            raise InputError(
                f"{file.path}, line {number}: cannot read '{str(error)[:60]}'. A row holds a year, "
                "spawners, recruits, landings and F, with '.' for a missing value."
            ) from None
        if len(cells) != usual or usual < 3:
            # With a field too many or too few, there is no telling which column a value is in.
            draft.flags.add("irregular_rows")
            draft.dropped["irregular_rows"] += 1
            continue
        years.append(year)
        spawners.append(values[0])
        recruits.append(values[1])
    if years != sorted(years):
        draft.flags.add("years_out_of_order")
    # With more columns, a cut in the last one harms only landings or F.
    exposed = len(rows) == 1 or (usual == 3 and looks_cut([cells[-1] for _, cells in rows]))
    if exposed and not text.endswith("\n"):
        draft.flags.add("possibly_truncated")
    if not rows:
        draft.flags.add("no_rows")
    draft.add(years, spawners=spawners, recruits=recruits)


def _read_doc(file: SourceFile, settings: SourceSettings) -> dict[str, str]:
    lines = (line.partition("@") for line in read_text(file.path, settings.encoding).split("\n"))
    return {
        re.sub(r"\W", "", key).upper(): ""
        if is_missing(value.strip(" \t,"))
        else " ".join(value.split())
        for key, mark, value in lines
        if mark
    }


def _describe(draft: Draft, keys: dict[str, str]) -> None:
    if not all(key in keys for key in _ALWAYS_PRESENT):
        draft.flags.add("incomplete_description")
    draft.state(
        name=", ".join(filter(None, (keys.get("SP"), keys.get("STOCK")))),
        species=keys.get("LATIN"),
        family=keys.get("FAMILY"),
        order=keys.get("ORDER"),
        method=keys.get("METHOD"),
        recruit_basis=basis_of(keys.get("METHOD", "")),
        spawner_unit=keys.get("UNITSSB"),
        recruit_unit=keys.get("UNITREC"),
        recruit_age=_number(keys.get("AGERECDAT", "")),
        natural_mortality=_number(keys.get("NATMORT", "")),
    )
    if spr := _number(keys.get("KGPRECF0", "")):
        draft.state(spr_f0=spr, spr_source="Myers KGPRECF0")
    for name, most in (("latitude", 90), ("longitude", 180)):
        if text := keys.get(name.upper()):
            degrees = _degrees(text)
            if abs(degrees) <= most:
                draft.fields[name] = degrees
            else:
                draft.flags.add("unreadable_position")


def _number(text: str) -> float | None:
    """None for remarks such as "approx. 5"."""
    return float(match[1]) if (match := _NUMBER.fullmatch(text)) else None


def _degrees(text: str) -> float:
    """Degrees and minutes. The sign covers both, even on -0."""
    match = _POSITION.fullmatch(text)
    if not match or (minutes := float(match[3] or 0)) > 60:
        return math.nan
    degrees = float(match[2]) + minutes / 60
    return -degrees if match[1] == "-" and degrees else degrees
