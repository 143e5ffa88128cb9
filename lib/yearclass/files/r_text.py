"""An R list written out as text by dput or ADMB2R. It is parsed, and never evaluated.

Ours, since the Python packages that read it need R.
"""

import math
import re
from dataclasses import dataclass, field
from pathlib import Path

from yearclass.errors import InputError
from yearclass.files import limits
from yearclass.files.text import damaged

_TOKEN = re.compile(
    r"""(?:\s++|\#.*+)*+(?:
        (?P<name>[A-Za-z.][\w.]*+|`[^`\n]*+`|"[^"\n]*+")\s*+=
      | (?P<call>[A-Za-z.][\w.]*+)\s*+\(
      | (?P<missing>-?1\.\#\w++(?:[-+]\d++)?|-nan\(ind\)|-?(?i:nan|inf|na(?:_\w+_)?)\b)
      | (?P<range>\d{1,4}:\d{1,4}\b)
      | (?P<number>[-+]?(?:\d++\.?\d*+|\.\d++)(?:[eE][-+]?\d++)?)L?
      | (?P<string>"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')
      | (?P<word>NULL|TRUE|FALSE)\b
      | (?P<comma>,) | (?P<close>\)) | (?P<end>\Z) | (?P<other>.)
    )""",
    re.VERBOSE | re.ASCII,
)
_CALLS = ("structure", "list", "c", "numeric", "integer", "character", "logical")
_WORDS = {"NULL": None, "TRUE": 1.0, "FALSE": 0.0}


@dataclass
class RValue:
    """A vector or list. A matrix is a vector, column by column, with a `dim` attribute."""

    items: list["Item"] = field(default_factory=list)
    named: dict[str, "Item"] = field(default_factory=dict)
    attributes: dict[str, "Item"] = field(default_factory=dict)


Item = RValue | float | str | None


def parse_r_text(text: str, path: Path) -> RValue:
    calls: list[tuple[str, str | None, RValue]] = [("file", None, RValue())]
    name: str | None = None
    after_value = False
    for token in _TOKEN.finditer(text):
        kind = token.lastgroup or "other"
        word = token[kind]
        if kind == "end":
            break
        misplaced = after_value and kind not in ("comma", "close")
        if misplaced or kind == "other" or (kind == "close" and len(calls) == 1):
            raise damaged(_where(text, token, path), f"unexpected {word[:30]!r}")
        after_value = kind not in ("comma", "name", "call")
        if kind == "name":
            name = word.strip('`"')
        elif kind == "call":
            if word not in _CALLS or len(calls) > limits.LIST_DEPTH:
                cause = f"lists nested deeper than the limit of {limits.LIST_DEPTH}"
                raise InputError(
                    f"{_where(text, token, path)}: "
                    f"{cause if word in _CALLS else f'a call to {word[:30]}'}. "
                    "Only data are read: use the file as the assessment program wrote it."
                )
            calls.append((word, name, RValue()))
            name = None
        elif kind != "comma":
            if kind == "close":
                call, name, arguments = calls.pop()
                value = _result(call, arguments)
            else:
                value = _constant(kind, word)
            parent = calls[-1][2]
            parent.items.append(value)
            if name is not None:
                parent.named[name], name = value, None
    top = calls[0][2].items
    if len(calls) > 1:
        raise damaged(path, "it ends inside a list")
    if len(top) != 1 or not isinstance(top[0], RValue):
        raise damaged(path, "it does not hold one R list")
    return top[0]


def _constant(kind: str, word: str) -> Item:
    if kind == "number":
        return value if math.isfinite(value := float(word)) else math.nan
    if kind == "string":
        return word[1:-1]
    if kind == "range":
        return (
            word  # only labels are written as 1:9, and a short file must not stand for a huge one
        )
    return _WORDS.get(word, math.nan)


def _result(call: str, arguments: RValue) -> Item:
    if call in ("list", "c"):
        return arguments
    if call != "structure" or not arguments.items:
        return RValue()
    value = arguments.items[0]
    if not isinstance(value, RValue):
        value = RValue([value])
    # R writes .Dim and .Names before version 4, and dim and names since.
    value.attributes |= {key.lstrip(".").lower(): item for key, item in arguments.named.items()}
    return value


def _where(text: str, token: re.Match[str], path: Path) -> str:
    line = text.count("\n", 0, token.end()) + 1
    return f"{path}, line {line}"
