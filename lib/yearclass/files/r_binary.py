"""The objects in a file that R's save or saveRDS wrote, as "R Internals", 1.8, lays them out.

Code, environments and pointers are stepped over, and nothing is evaluated. Ours, since pyreadr
reads no lists, and rdata fails on a fitted model and is slow on long tables.
"""

import codecs
import re
import struct
from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from yearclass.arrays import Floats
from yearclass.errors import InputError
from yearclass.files import limits
from yearclass.files.kinds import R_DATA, binary_kind, foreign
from yearclass.files.text import damaged, read_chunks

R_SUFFIXES = (".rdata", ".rda", ".rds")

_SYMBOL, _ENVIRONMENT, _CHARACTERS, _LOGICAL, _INTEGER, _REAL, _COMPLEX = 1, 4, 9, 10, 13, 14, 15
_STRINGS, _LIST, _EXPRESSION, _BYTE_CODE, _POINTER, _WEAK, _RAW, _S4 = (
    16,
    19,
    20,
    21,
    22,
    23,
    24,
    25,
)
_ALTERNATE, _NULL, _REFERENCE = 238, 254, 255
_PAIRS = (2, 3, 5, 6, 17)  # pair list, closure, promise, call, dots
_BUILT_IN = (7, 8)
_NAMED_ENVIRONMENTS = (247, 248, 249)
_CONSTANTS = (241, 242, 250, 251, 252, 253, _NULL)
_REPEAT, _REPEATED = 243, 244  # a call that occurs again within byte code
_CALLS, _CALLS_WITH_ATTRIBUTES = (2, 6), (239, 240)
_HAS_ATTRIBUTES, _HAS_TAG, _LATIN_1, _UTF_8 = 1 << 9, 1 << 10, 1 << 14, 1 << 15
_NO_INTEGER = -(2**31)
_PLAIN_LISTS = frozenset({"list", "AsIs", "by", "FLStocks", "FLlst"})
_ESCAPE = re.compile(rb"\\([0-7]{1,3}|.)")
_ESCAPED = dict(zip(b"ntvbrfa", b"\n\t\v\b\r\f\a", strict=True))


@dataclass
class RObject:
    """`kind` is number, logical, text, list or other. An S4 object's slots are its attributes."""

    kind: str = "other"
    values: Any = ()  # floats with NaN for NA, strings with None for NA, or RObjects
    attributes: dict[str, "RObject"] = field(default_factory=dict)

    def attribute(self, name: str) -> "RObject":
        return self.attributes.get(name, ABSENT)

    def __getitem__(self, name: str) -> "RObject":
        """An element of a list, as `$` gives it but with no partial matching."""
        return next((item for key, item in self.items() if key == name), ABSENT)

    def items(self) -> Iterator[tuple[str, "RObject"]]:
        names = self.attribute("names").texts
        for at, item in enumerate(self.values if self.kind == "list" else ()):
            yield names[at] if at < len(names) else "", item

    @property
    def texts(self) -> list[str]:
        return [text or "" for text in self.values] if self.kind == "text" else []

    @property
    def numbers(self) -> Floats:
        return self.values if self.kind in ("number", "logical") else np.empty(0)

    @property
    def classes(self) -> list[str]:
        return self.attribute("class").texts

    def array(self) -> Floats:
        """The numbers in the shape of `dim`, or none if they do not fill it."""
        shape = self.attribute("dim").numbers
        whole = 0 < len(shape) <= 10 and np.isin(np.diff([shape, shape // 1], axis=0), 0).all()
        if not (whole and shape.min() > 0 and shape.prod() == len(self.numbers)):
            return np.empty(0)
        return self.numbers.reshape(shape.astype(int), order="F")

    def labels(self, axis: int) -> list[str]:
        axes = [item for _, item in self.attribute("dimnames").items()]
        return axes[axis].texts if axis < len(axes) else []


ABSENT = RObject()
# Each yields the step that reads an object inside its own, and is sent that object.
Step = Generator["Step", RObject, RObject]


def read_r_objects(path: Path, wanted: Callable[[str], object] = lambda _: True) -> RObject:
    """The saved objects as a named list. The one object of an rds file has the name ""."""
    stream = _Stream(path)
    if (kind := binary_kind(stream.buffer)) != R_DATA:
        raise foreign(path, kind or "plain text or of an unknown kind", R_DATA)
    workspace = stream.buffer.startswith(b"RD")
    if workspace:
        stream.line()
    parser = _Parser(stream.open())
    with np.errstate(invalid="ignore"):  # R's NA is a signalling NaN
        root = _run(parser.item(wanted if workspace else None), path)
    for _ in stream.chunks:
        pass  # the checksum of a compressed file is at its end
    return root if workspace else RObject("list", [root])


def objects_within(
    root: RObject, is_wanted: Callable[[RObject], bool], depth: int = 3
) -> Iterator[tuple[str, RObject]]:
    """The wanted objects, also those in lists, each under a path such as `stocks$cod`."""
    for at, (name, item) in enumerate(root.items(), 1):
        name = name or (str(at) if len(root.values) > 1 else "")
        if is_wanted(item):
            yield name, item
        elif depth and _PLAIN_LISTS.issuperset(item.classes):  # not the parts of a fitted model
            for inner, found in objects_within(item, is_wanted, depth - 1):
                yield "$".join(filter(None, (name, inner))), found


def as_saved(word: str, start: bytes) -> bytes:
    """An ASCII string and its length, as they stand in a file that has this start."""
    form = start[5:6] if start.startswith(b"RD") else start[:1]
    if form not in (b"X", b"B"):
        return f"\n{word}".encode()
    return struct.pack(">i" if form == b"X" else "<i", len(word)) + word.encode()


def _run(first: Step, path: Path) -> RObject:
    """A stack of our own, since a fitted model's code nests deeper than Python's allows."""
    stack = [first]
    result: Any = None
    while stack:
        try:
            stack.append(stack[-1].send(result))
            result = None
        except StopIteration as finished:
            stack.pop()
            result = finished.value
        if len(stack) > limits.R_DEPTH:
            raise InputError(
                f"{path}: objects nested deeper than the limit of {limits.R_DEPTH:,}. "
                "In R, save only the objects that are needed."
            )
    return result


class _Stream:
    """Numbers and strings in any of R's three encodings of them, a megabyte at a time."""

    def __init__(self, path: Path) -> None:
        self.path, self.chunks = path, read_chunks(path)
        self.buffer, self.at = next(self.chunks, b""), 0
        self.order, self.is_text, self.native = ">", False, "cp1252"

    def open(self) -> "_Stream":
        form = self.line()
        self.order, self.is_text = "<" if form == b"B" else ">", form == b"A"
        version, _, _ = self.integer(), self.integer(), self.integer()
        if version == 3:
            name = self.raw(self.length()).decode("ascii", "replace")
            if re.fullmatch(r"(?i)CP(12\d\d|9\d\d)|ISO-?8859-\d+", name):
                try:
                    self.native = codecs.lookup(name).name
                except LookupError:
                    self.native = "cp1252"
        return self

    def take(self, size: int) -> bytes:
        if (have := len(self.buffer) - self.at) < size:
            parts = [self.buffer[self.at :]]
            while have < size:
                parts.append(next(self.chunks, b""))
                have += len(parts[-1])
                if not parts[-1]:
                    raise damaged(self.path, "it ends inside an R object")
            self.buffer, self.at = b"".join(parts), 0
        self.at += size
        return self.buffer[self.at - size : self.at]

    def line(self) -> bytes:
        start = b""
        while (end := self.buffer.find(b"\n", self.at)) < 0:
            start += self.take(len(self.buffer) - self.at or 1)
            if start.endswith(b"\n"):
                return start.strip()
        return (start + self.take(end + 1 - self.at)).strip()

    def integer(self) -> int:
        if not self.is_text:
            return struct.unpack(self.order + "i", self.take(4))[0]
        word = self.line()
        if word != b"NA" and not re.fullmatch(rb"-?\d{1,10}", word):
            raise damaged(self.path, f"{word[:20]!r} is not a whole number")
        return _NO_INTEGER if word == b"NA" else int(word)

    def length(self) -> int:
        if (count := self.integer()) < 0:
            raise damaged(self.path, "an R object has an impossible length")
        return count

    def raw(self, size: int) -> bytes:
        if not self.is_text:
            return self.take(size)
        return _ESCAPE.sub(_unescape, self.line())

    def vector(self, count: int, kind: str) -> Floats:
        """`kind` is i4, f8 or u1."""
        if self.is_text:
            words = (self.line().decode("ascii", "replace") for _ in range(count))
            try:
                return np.array([_from_word(word, kind) for word in words], dtype=float)
            except (ValueError, OverflowError):
                raise damaged(self.path, "a number of an R vector is not readable") from None
        stored = np.frombuffer(self.take(count * int(kind[1])), self.order + kind)
        return (
            np.where(stored == _NO_INTEGER, np.nan, stored)
            if kind == "i4"
            else stored.astype(float)
        )

    def string(self, flags: int) -> str | None:
        if (size := self.integer()) < 0:
            return None
        content = self.raw(size)
        if not flags & _LATIN_1:
            try:
                return content.decode()
            except UnicodeError:
                pass
        marked = flags & (_LATIN_1 | _UTF_8)
        return content.decode("cp1252" if marked else self.native, "replace")

    def strings(self, count: int) -> list[str | None]:
        """Long columns repeat a few strings, so each record is decoded, and stored, only once."""
        found: list[str | None] = []
        known: dict[bytes, str | None] = {}
        head = struct.Struct(self.order + "ii").unpack_from
        record, text = b"", None
        for _ in range(count):
            buffer, at = self.buffer, self.at
            if record and buffer.startswith(record, at):
                self.at += len(record)
            else:
                record = b""
                if not self.is_text and at + 8 <= len(buffer):
                    end = at + 8 + max(head(buffer, at)[1], 0)
                    record = buffer[at:end] if end <= len(buffer) else b""
                if record and record in known:
                    text, self.at = known[record], at + len(record)
                elif (flags := self.integer()) & 0xFF == _CHARACTERS:
                    text = known[record] = self.string(flags)
                else:
                    raise damaged(self.path, "an R vector of strings holds something else")
            found.append(text)
        return found


def _unescape(found: re.Match[bytes]) -> bytes:
    code = found[1]
    return bytes([int(code, 8) % 256 if code[0] in b"01234567" else _ESCAPED.get(code[0], code[0])])


def _from_word(word: str, kind: str) -> float:
    if word == "NA":
        return np.nan
    return float.fromhex(word) if kind == "u1" or "x" in word else float(word)


class _Parser:
    def __init__(self, stream: _Stream) -> None:
        self.stream = stream
        self.references: list[RObject] = []
        self.values = 0

    def item(self, wanted: Callable[[str], object] | None = None, flags: int | None = None) -> Step:
        stream = self.stream
        flags = stream.integer() if flags is None else flags
        kind, found = flags & 0xFF, RObject()
        if kind in _CONSTANTS:
            return ABSENT
        if kind in _PAIRS:
            return (yield self._pairs(flags, wanted))
        if kind == _REFERENCE:
            index = flags >> 8 or stream.integer()
            if not 0 < index <= len(self.references):
                raise damaged(stream.path, "an R object refers to one that is not there")
            return self.references[index - 1]
        if kind == _SYMBOL:
            self.references.append(RObject("text", stream.strings(1)))
            return self.references[-1]
        if kind in _NAMED_ENVIRONMENTS:
            stream.integer()
            stream.strings(stream.length())
            self.references.append(ABSENT)
            return ABSENT
        if kind == _ENVIRONMENT:
            self.references.append(ABSENT)
            stream.integer()
            for _ in ("parent", "frame", "hash table", "attributes"):
                yield self.item()
            return ABSENT
        if kind == _ALTERNATE:
            about, state = (yield self.item()), (yield self.item())
            found = self._expanded(about, state)
            return RObject(found.kind, found.values, dict((yield self.item()).items()))

        if kind in (_LOGICAL, _INTEGER, _REAL):
            values = stream.vector(self._count(stream.length()), "f8" if kind == _REAL else "i4")
            found = RObject("logical" if kind == _LOGICAL else "number", values)
        elif kind == _STRINGS:
            found = RObject("text", stream.strings(self._count(stream.length())))
        elif kind in (_LIST, _EXPRESSION):
            found = RObject("list", [])
            for _ in range(self._count(stream.length())):
                found.values.append((yield self.item()))
        elif kind == _COMPLEX:
            stream.vector(2 * self._count(stream.length()), "f8")
        elif kind == _RAW:
            stream.vector(self._count(stream.length()), "u1")
        elif kind in (_CHARACTERS, *_BUILT_IN):
            stream.string(flags)
        elif kind in (_POINTER, _WEAK):
            self.references.append(ABSENT)
            for _ in ("protected", "tag") if kind == _POINTER else ():
                yield self.item()
        elif kind == _BYTE_CODE:
            stream.integer()
            yield self._byte_code()
        elif kind != _S4:
            raise damaged(stream.path, f"R has no objects of type {kind}")
        if flags & _HAS_ATTRIBUTES:
            found.attributes = dict((yield self.item()).items())
        return found

    def _pairs(self, flags: int, wanted: Callable[[str], object] | None) -> Step:
        """A chain of tagged cells, as a named list. Functions and calls have the same layout."""
        is_list, names, items = flags & 0xFF == _PAIRS[0], [], []
        while flags & 0xFF in _PAIRS:
            if flags & _HAS_ATTRIBUTES:
                yield self.item()
            tag = (yield self.item()) if flags & _HAS_TAG else ABSENT
            name, item = "".join(tag.texts[:1]), (yield self.item())
            if wanted is None or wanted(name):
                names.append(name)
                items.append(item)
            flags = self.stream.integer()
        if flags & 0xFF != _NULL:
            names.append("")
            items.append((yield self.item(flags=flags)))
        return RObject("list", items, {"names": RObject("text", names)}) if is_list else ABSENT

    def _byte_code(self) -> Step:
        yield self.item()
        for _ in range(self.stream.length()):
            kind = self.stream.integer()
            yield self._byte_code() if kind == _BYTE_CODE else self._call(kind)
        return ABSENT

    def _call(self, kind: int) -> Step:
        while kind in (_REPEATED, *_CALLS, *_CALLS_WITH_ATTRIBUTES):
            if kind == _REPEATED:
                _, kind = self.stream.integer(), self.stream.integer()
            if kind in _CALLS_WITH_ATTRIBUTES:
                yield self.item()
            yield self.item()
            yield self._call(self.stream.integer())
            kind = self.stream.integer()
        if kind == _REPEAT:
            self.stream.integer()
        else:
            yield self.item()
        return ABSENT

    def _expanded(self, about: RObject, state: RObject) -> RObject:
        """A vector that R stores compactly: 1:n, a sorted one, or numbers yet to be made text."""
        name = "".join(next(about.items(), ("", ABSENT))[1].texts)
        inner = next(state.items(), ("", ABSENT))[1]
        if name.startswith("compact_") and len(state.numbers) == 3:
            count, first, step = state.numbers
            if count >= 0 and np.isfinite(state.numbers).all() and abs(step) == 1:
                values = np.arange(self._count(int(count)), dtype=float)
                return RObject("number", np.add(np.multiply(values, step, values), first, values))
        if name == "deferred_string":
            self._count(10 * len(inner.numbers))  # a string takes the room of ten numbers
            numbers = inner.numbers.tolist()
            return RObject("text", [None if x != x else f"{x:.15g}" for x in numbers])
        return inner if name.startswith("wrap_") else ABSENT

    def _count(self, values: int) -> int:
        self.values += values
        if self.values > limits.R_VALUES:
            raise InputError(
                f"{self.stream.path}: declares more than the limit of {limits.R_VALUES:,} values. "
                "In R, save only the objects that are needed."
            )
        return values
