"""The files of a source, with its zip files unpacked into a temporary folder.

zipfile unpacks them. The counting is ours, since it sets no limits of its own.
"""

import lzma
import os
import re
import tempfile
import unicodedata
import zipfile
import zlib
from collections.abc import Collection, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

from yearclass.errors import InputError
from yearclass.files import kinds, limits
from yearclass.files.patterns import is_hidden, matching_files
from yearclass.files.text import damaged, read_chunks

_PAPERWORK = re.compile(
    r"read_?me\b|readme_|(simulated|licen[cs]e|citation|notes)(\.txt|\.md)?$", re.I
)
_COMPRESSION = re.compile(r"\.(gz|bz2|xz)$", re.I)


@dataclass(frozen=True)
class SourceFile:
    path: Path  # where it can be opened
    origin: str  # its path below the source, through any zip files
    stem: str
    suffix: str  # in lower case, and without any .gz

    @property
    def name(self) -> str:
        """The file's name in lower case, for recognising it."""
        return self.stem.lower() + self.suffix


@contextmanager
def source_files(pattern: Path, skip: Collection[str] = ()) -> Iterator[list[SourceFile]]:
    """The files that may hold data. An error raised meanwhile names the zip file, not its copy."""
    with ExitStack() as stack:
        unpacker = _Unpacker(stack)
        root = _root(pattern)
        try:
            yield [
                file
                for path in matching_files(pattern)
                if path == pattern or not is_paperwork(path.name)
                if str(path).removeprefix(root) not in skip
                for file in unpacker.files(path, str(path).removeprefix(root))
            ]
        except InputError as error:
            message = str(error)
            for copy, archive in reversed(unpacker.archives.items()):
                message = message.replace(copy, archive)
            raise InputError(message) from None


def _root(pattern: Path) -> str:
    """The deepest folder that holds every match."""
    if not pattern.exists():
        pattern = Path(re.sub(r"\[([*?[])\]", r"\1", str(pattern)))  # undoes glob.escape
    return next((f"{at}{os.sep}" for at in (pattern, *pattern.parents) if at.is_dir()), "")


def is_paperwork(name: str) -> bool:
    return is_hidden(name) or _PAPERWORK.match(name) is not None


class _Unpacker:
    """Unpacks zip files, keeping count against the limits."""

    def __init__(self, stack: ExitStack) -> None:
        self.archives: dict[str, str] = {}  # by the folder that each was unpacked into
        self._stack = stack
        self._bytes = self._members = 0

    def files(self, path: Path, origin: str, depth: int = 0) -> Iterator[SourceFile]:
        stem, suffix = os.path.splitext(_COMPRESSION.sub("", path.name))
        if suffix.lower() != ".zip":
            yield SourceFile(path, origin, unicodedata.normalize("NFC", stem), suffix.lower())
            return
        if depth == limits.ZIP_DEPTH:
            raise InputError(
                f"{path}: zip files nested deeper than the limit of {limits.ZIP_DEPTH}. "
                "Unzip the outer ones."
            )
        folder = self._unpack(path, stem.lstrip(".") or "archive")
        for member in matching_files(folder):
            if not is_paperwork(member.name):
                yield from self.files(member, f"{origin}/{member.relative_to(folder)}", depth + 1)

    def _unpack(self, path: Path, stem: str) -> Path:
        # Named after the archive, since some formats take a stock's id from its folder.
        folder = Path(self._stack.enter_context(tempfile.TemporaryDirectory()), stem)
        self.archives[str(folder)] = str(path)
        try:
            with zipfile.ZipFile(path) as archive:
                self._count(path, archive.infolist())
                for member in archive.infolist():
                    member.filename = member.filename.replace("\\", "/")
                    # `extract` keeps a member inside the folder and to its declared size.
                    archive.extract(member, folder)
        except (RuntimeError, OSError) as error:
            raise InputError(f"{path}: cannot be unzipped: {error}. Unzip it yourself.") from None
        except (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, ValueError) as error:
            top = next(read_chunks(path), b"")
            kind = kinds.binary_kind(top) or kinds.text_kind(top.decode("latin-1"))
            if kind not in (None, kinds.ZIP):  # as a failed download leaves
                raise kinds.foreign(path, str(kind), "a zip file") from None
            raise damaged(path, str(error) or "the zip file ends early") from None
        return folder

    def _count(self, path: Path, members: list[zipfile.ZipInfo]) -> None:
        self._bytes += sum(member.file_size for member in members)
        self._members += len(members)
        if self._bytes > limits.UNZIPPED_BYTES or self._members > limits.ZIP_MEMBERS:
            raise InputError(
                f"{path}: unzips to more than the limit of "
                f"{limits.UNZIPPED_BYTES // limits.MEGABYTE} MB or {limits.ZIP_MEMBERS:,} files. "
                "Unzip only the files that are needed."
            )
        if len({member.filename for member in members}) < len(members):
            raise InputError(f"{path}: holds two files of the same name. Zip it again.")
        if any(member.flag_bits & 1 for member in members):
            raise InputError(f"{path}: is protected by a password. Unzip it yourself.")
