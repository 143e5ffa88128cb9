"""Grouping files into sources. Each group is read, so what is written is known to work."""

import glob
import os
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from yearclass.config.sources import SourceSettings
from yearclass.errors import InputError
from yearclass.files.archives import is_paperwork, source_files
from yearclass.files.patterns import matching_files
from yearclass.sources.detection import detect_format
from yearclass.sources.headings import parse_heading
from yearclass.sources.passed_over import collected
from yearclass.sources.ram_tables import TABLE_NAME
from yearclass.sources.reading import read_source
from yearclass.sources.records import Stock
from yearclass.sources.run_names import run_folder

RUNS = ("ss3", "asap", "sam", "ices_taf")  # an assessment's output, often a folder a stock
MOST_SKIPPED = 20  # beyond which a wide pattern is less clear than several narrow ones


@dataclass(frozen=True)
class Source:
    keys: dict[str, Any]  # its section of the config
    files: frozenset[Path]
    stocks: list[Stock]

    @property
    def format(self) -> str:
        return self.keys["format"]


class Sorting:
    """Every file ends in a source, or in `unused` with the reason."""

    def __init__(self, files: Sequence[Path], project: Path) -> None:
        self.unused: dict[Path, str] = {}
        self._project, self._left = project, dict.fromkeys(files)
        groups: dict[Any, list[Source]] = defaultdict(list)
        for keys, own in self._candidates():
            try:
                source = _read(keys, own)
            except InputError as error:
                self.unused |= dict.fromkeys(own, _reason(error, own))
            else:
                groups[_kinship(source)].append(source)
        self.sources: list[Source] = []
        for source in (it for group in groups.values() for it in self._joined(group)):
            if any((it.spawners > 0).any() and (it.recruits > 0).any() for it in source.stocks):
                self.sources.append(source)
            else:
                self.unused |= dict.fromkeys(source.files, "no stock has spawners and recruits")

    def _candidates(self) -> Iterator[tuple[dict[str, Any], set[Path]]]:
        """The smallest sets of files that can be read: a file, unless its format needs several."""
        by_folder: dict[Path, list[Path]] = defaultdict(list)
        for path in self._left:
            by_folder[path.parent].append(path)
        for folder, paths in by_folder.items():
            yield from self._sets(folder, paths)
        runs: dict[Path, tuple[str, set[Path]]] = {}
        singles: list[tuple[dict[str, Any], set[Path]]] = []
        for path in list(self._left):
            if path not in self._left:
                continue
            own = self._take(matching_files(path))
            try:
                with source_files(path) as found:
                    kind = detect_format(found, SourceSettings(path=path)) if found else "table"
                    is_pair = path.suffix.lower() in (".dat", ".doc") and kind == "myers"
                    if kind in ("sam", "ices_taf") and _names_a_run(path):
                        runs.setdefault(run_folder(found[0]), (kind, set()))[1].add(path)
                    elif is_paperwork(path.name) and not is_pair:
                        self.unused[path] = "its name says that it is a note, not data"
                    else:
                        singles.append(({"format": kind, "path": path}, own))
            except InputError as error:
                self.unused |= dict.fromkeys(own, _reason(error, own))
        claimed: set[Path] = set()
        for folder, (program, _) in runs.items():
            inside = set(matching_files(folder))
            others = {path for keys, own in singles if keys["format"] != "table" for path in own}
            if self._project.is_relative_to(folder) or inside & others:
                # Its files lie among others, so only its summary is taken.
                singles += [
                    ({"format": program, "path": it}, {it}) for it in sorted(runs[folder][1])
                ]
            else:
                claimed |= inside
                yield {"format": program, "path": folder}, inside
        yield from ((keys, own) for keys, own in singles if not own & claimed)

    def _sets(self, folder: Path, paths: list[Path]) -> Iterator[tuple[dict[str, Any], set[Path]]]:
        """A RAM release as CSV files, or a file for each series."""
        tables = [path for path in paths if path.suffix.lower() in (".csv", ".tsv", ".txt")]
        ram = [path for path in tables if TABLE_NAME.fullmatch(path.stem)]
        if {"timeseries", "assessment"} <= {re.sub(r"[^a-z]", "", it.stem.lower()) for it in ram}:
            own = self._take(ram)
            yield {"format": "ram", **self._pattern(own, folder, f"*{ram[0].suffix}")}, own
        roles = [(parse_heading(path.stem).role, path) for path in tables if path in self._left]
        series = {role: path for role, path in roles if role in ("spawners", "recruits")}
        if len(series) == 2 == sum(role in series for role, _ in roles):
            keys = {"format": "table", "files": series}
            try:
                _read(keys, set(series.values()))
            except InputError:
                return  # each is then tried alone
            yield keys, self._take(series.values())

    def _take(self, paths: Iterable[Path]) -> set[Path]:
        taken = set(paths)
        for path in taken:
            self._left.pop(path, None)
        return taken

    def _joined(self, group: list[Source]) -> list[Source]:
        """One source for all that are alike, but for any that would repeat an id in it."""
        together, apart, ids = list[Source](), list[Source](), set[str]()
        for source in group:
            own = {stock.id for stock in source.stocks}
            clash = own & ids and source.format not in RUNS
            (apart if clash else together).append(source)
            ids |= set() if clash else own
        if len(together) == 1:
            return group
        paths = [source.keys["path"] for source in together]
        root = Path(os.path.commonpath([path.parent for path in paths]))
        below = "" if all(path.parent == root for path in paths) else "**/"
        ending = "*" + _kinship(together[0])[2] + "*" * any(_is_packed(path) for path in paths)
        files = {path for source in together for path in source.files}
        keys = self._pattern(files, root, "" if paths[0].is_dir() else below + ending)
        wide = bool(below) or paths[0].is_dir()
        if wide and (self._project.is_relative_to(root) and paths[0].is_dir()):
            return group
        if wide and len(keys.get("skip", ())) > MOST_SKIPPED:
            return group
        try:
            joined = _read({"format": group[0].format, **keys}, files)
        except InputError:
            return group
        whole = len(joined.stocks) == sum(len(source.stocks) for source in together)
        return [joined, *apart] if whole else group

    def _pattern(self, files: set[Path], root: Path, pattern: str) -> dict[str, Any]:
        path = Path(glob.escape(str(root)), pattern) if pattern else root
        others = [it for it in matching_files(path) if it not in files]
        skip = [str(it.relative_to(root)) for it in others if not is_paperwork(it.name)]
        return {"path": path} | ({"skip": skip} if skip else {})


def _read(keys: dict[str, Any], files: set[Path]) -> Source:
    with collected():
        stocks = read_source(SourceSettings.model_validate(keys))
    return Source(keys, frozenset(files), stocks)


def _kinship(source: Source) -> tuple[str, Any, str]:
    """Sources with the same answer can be read as one."""
    path = source.keys.get("path")
    # Two releases of a database are two sources: read as one, the newer would hide the older.
    alone = source.format == "ram" or (source.format == "ices_sag" and len(source.stocks) > 1)
    if path is None or alone or path.suffix.lower() == ".zip":
        return source.format, source.files, ""
    suffix = "" if path.is_dir() else (path.with_suffix("") if _is_packed(path) else path).suffix
    anywhere = source.format in RUNS
    return source.format, None if anywhere else path.parent, suffix


def _is_packed(path: Path) -> bool:
    return path.suffix.lower() in (".gz", ".bz2", ".xz")


def _names_a_run(path: Path) -> bool:
    """Whether it is one of a run's many files, and not a saved fit that holds all of it."""
    return path.suffix.lower() not in (".rdata", ".rda", ".rds", ".zip")


def _reason(error: InputError, files: set[Path]) -> str:
    """The message, without its paths, or its advice on a config that the user did not write."""
    message = " ".join(str(error).split())
    for path in sorted({*files, *(it.parent for it in files)}, reverse=True):
        message = message.replace(f"{path}: ", "").replace(f"{path.parent}{os.sep}", "")
    return re.split(r"\. (?=Correct|Name it|State|Give|Set)", message)[0]
