"""A file's bytes, and its text in whichever encoding it was saved.

charset-normalizer only suggests a code page: on a short table its guess is too often wrong.
"""

import bz2
import codecs
import gzip
import lzma
import os
import re
import unicodedata
import zlib
from collections.abc import Generator, Iterator
from pathlib import Path
from typing import Any

from yearclass.errors import InputError
from yearclass.files import kinds, limits

_COMPRESSED = re.compile(rb"(\x1f\x8b)|(BZh\d1AY)|(\xfd7zXZ)")
# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What other code pages look like when taken for Windows-1252.
_NOT_WESTERN = re.compile(
    r"[\ufffd‚ƒˆ‹›˜¤¦¨¬¯¸]"
    r"|[^\x00-\x7f]{4}|[À-ÿ][¢-©¯-±´-¸¼-¾]|[¢-©¯-±´-¸¼-¾][À-ÿ]|\b[À-ÿ]{3}\b"
    r"|[a-z][À-ÖØ-ÞŠŒŽŸ]"
    r"|[A-Za-z][„…†‡‰•™¡-¿“”][a-z]"
    r"|[†‡‰¢£¥][A-Za-z]"
)
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\u2060]")


def read_bytes(path: Path) -> bytes:
    return b"".join(read_chunks(path))


def read_chunks(path: Path) -> Generator[bytes, None, None]:
    """The content a megabyte at a time, decompressed if it is gzip, bzip2 or xz."""
    try:
        with open(path, "rb") as file:
            _check_size(path, stored := os.fstat(file.fileno()).st_size)
            stream: Any = file
            if compressed := _COMPRESSED.match(file.peek(8)):
                stream = (gzip if compressed[1] else bz2 if compressed[2] else lzma).open(file)
            # Asking for a megabyte allocates one, which costs more than reading a small file.
            size, step = 0, limits.MEGABYTE if compressed else min(stored + 1, limits.MEGABYTE)
            while chunk := stream.read(step):
                size += len(chunk)
                _check_size(path, size)
                yield chunk
    except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        if cause := getattr(error, "strerror", None):
            raise InputError(f"{path}: cannot be opened: {cause}. Check the path.") from None
        raise damaged(path, str(error)) from None


def read_text(path: Path, encoding: str | None = None) -> str:
    """The text of a program's output, where only comments can be spoilt by a wrong code page."""
    text = decode(read_bytes(path), path, encoding, any_code_page=True)
    if kind := kinds.text_kind(text):
        raise kinds.foreign(path, kind, "the text that this format has")
    return text


def decode_blocks(
    chunks: Iterator[bytes], path: Path, encoding: str | None, *, any_code_page: bool = False
) -> Iterator[str]:
    """The text in blocks of whole lines, so that a long file is never in memory at once."""
    held, lines = next(chunks, b""), 0
    encoding = _marked_encoding(held) or encoding
    if b"\0" in held or b"\n" not in held:  # in UTF-16, not every such byte ends a line
        held += b"".join(chunks)
    for chunk in chunks:
        end = held.rfind(b"\n") + 1
        if end:
            yield decode(held[:end], path, encoding, any_code_page=any_code_page, above=lines)
        held, lines = held[end:] + chunk, lines + held.count(b"\n")
    yield decode(held, path, encoding, any_code_page=any_code_page, above=lines)


def decode(
    content: bytes, path: Path, encoding: str | None, *, any_code_page: bool = False, above: int = 0
) -> str:
    """Text with plain line ends and composed accents. A byte-order mark outranks `encoding`.

    `above` is the number of the file's lines that come before `content`.
    """
    if not above and (kind := kinds.binary_kind(content)):
        raise kinds.foreign(path, kind, "text")
    encoding = _marked_encoding(content) or encoding
    try:
        text = content.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(
            f"{path}: there is no encoding '{encoding}'. Use a name such as utf-8 or cp1252."
        ) from None
    except UnicodeError as error:
        _refuse_binary(content, path, above)
        if encoding:
            line = above + content.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise InputError(
                f"{path}, line {line}: not valid {encoding} text. "
                "Correct `encoding`, or save the file again as UTF-8."
            ) from None
        text = content.decode("cp1252", errors="replace")
        if not any_code_page and "\0" not in text:
            _check_western(text, content, path, above)
    if "\0" in text:
        _refuse_binary(content, path, above)
        raise InputError(
            f"{path}: has NUL characters in it, so it is a binary file of an unknown kind, or "
            "text that was not written whole. Save it again as CSV, or correct `path`."
        )
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    if not text.isascii():
        text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text))
    return text.removesuffix("\x1a")  # the end-of-file mark of DOS


def damaged(path: Path | str, cause: str) -> InputError:
    return InputError(f"{path}: damaged or cut short: {cause}. Copy or download it again.")


def _refuse_binary(content: bytes, path: Path, above: int) -> None:
    """Text that is cut short or in another code page does not begin with control characters."""
    top = content[:200]
    marked = top.startswith(tuple(mark for mark, _ in _MARKS))
    if not above and not marked and b"\0" in top and re.search(rb"[\1-\10]", top):
        raise kinds.foreign(path, "a binary file of an unknown kind", "text")


def _check_size(path: Path, size: int) -> None:
    if size > limits.FILE_BYTES:
        raise InputError(
            f"{path}: holds more than the limit of {limits.FILE_BYTES // limits.MEGABYTE} MB. "
            "Split it, or leave out the columns that are not needed."
        )


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # UTF-16 without a mark: mostly ASCII, so every other byte is zero.
    even, odd = content[0:200:2].count(0), content[1:200:2].count(0)
    if max(even, odd) > min(len(content), 200) / 4 > 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _check_western(text: str, content: bytes, path: Path, above: int) -> None:
    if not (odd := _NOT_WESTERN.search(text)):
        return
    from charset_normalizer import from_bytes

    guess = from_bytes(content[: limits.MEGABYTE]).best()
    line = above + text.count("\n", 0, odd.start()) + 1
    raise InputError(
        f"{path}, line {line}: the text is neither UTF-8 nor Windows-1252. Save it as UTF-8, or "
        f"state its code page, such as `encoding: {guess.encoding if guess else 'cp1250'}`."
    )
