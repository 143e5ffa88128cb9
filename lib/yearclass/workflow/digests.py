"""Digests of the code and files that a job depends on.

Snakemake notices neither an edited library module nor new content under an old date, so each
rule carries these digests in its params.
"""

import hashlib
import re
from collections.abc import Iterable
from functools import cache
from importlib.metadata import version
from pathlib import Path

from yearclass.files.patterns import matching_files
from yearclass.home import PACKAGE, resource

# An upgrade of one of these can move a result's last digits, or a figure.
LIBRARIES = ("matplotlib", "numba", "numpy", "pandas", "pyarrow", "scipy")

# A pattern and not `ast`, which would add half a second to every start. A test compares the two.
_IMPORT = re.compile(r"^ *from (yearclass[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
_RESOURCE = re.compile(r"""\bresource\(\s*["']([^"']+)["']""")


def text_digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="surrogateescape")).hexdigest()


def file_digest(path: Path) -> str:
    with open(path, "rb", buffering=0) as file:
        digest = hashlib.sha256()
        while block := file.read(1 << 18):
            digest.update(block)
    return digest.hexdigest()


@cache
def input_checksums(pattern: Path) -> dict[str, str]:
    """SHA-256 of each file that a config path stands for, as it was when first asked."""
    return {str(path): file_digest(path) for path in matching_files(pattern)}


def inputs_digest(patterns: Iterable[Path]) -> str:
    return text_digest(repr([input_checksums(pattern) for pattern in patterns]))


@cache
def library_versions() -> dict[str, str]:
    return {name: version(name) for name in LIBRARIES}


@cache
def code_digest(script: Path, modules: tuple[str, ...] = ()) -> str:
    """A digest of a script, some more modules, and all of the package that those import."""
    digests = sorted(_digest_of(path) for path in code_behind(script, modules))
    return text_digest(repr((digests, library_versions())))


def code_behind(script: Path, modules: tuple[str, ...] = ()) -> set[Path]:
    pending = [script, *(file for module in modules for file in _files_of(module))]
    reached: set[Path] = set()
    while pending:
        path = pending.pop()
        if path not in reached:
            reached.add(path)
            pending.extend(_dependencies(path))
    return reached


_digest_of = cache(file_digest)


@cache
def _dependencies(path: Path) -> list[Path]:
    if path.suffix != ".py":
        return []
    text = path.read_text(encoding="utf-8")
    resources = [
        file for name in _RESOURCE.findall(text) for file in matching_files(resource(name))
    ]
    imported = [
        file
        for module, names in _IMPORT.findall(text)
        for name in re.findall(r"\w+", names.partition("#")[0])
        for file in _files_of(f"{module}.{name}")
    ]
    return imported + resources


@cache
def _files_of(module: str) -> tuple[Path, ...]:
    """What importing a dotted name runs: the module, if it is one, and each package above it."""
    if not module:
        return ()
    path = PACKAGE.joinpath(*module.split(".")[1:])
    candidates = (path / "__init__.py", path.with_suffix(".py"))
    return (*_files_of(module.rpartition(".")[0]), *filter(Path.is_file, candidates))
