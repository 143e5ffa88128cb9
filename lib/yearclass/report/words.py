"""Words for the codes that the tables hold: flags, reasons and models."""

import re
from collections.abc import Mapping
from functools import cache

import yaml

from yearclass.home import resource

# Backticks mark a key that the user has to type, and a dot or a slash a file or a stock's id.
_CODE = re.compile(r"(?<![\w`./-])[a-z][a-z0-9]*(?:_[a-z0-9]+)+(?![\w`/-]|\.\w)")


@cache
def shared_words() -> dict[str, str]:
    return yaml.safe_load(resource("report/words.yaml").read_text(encoding="utf-8"))


class Words:
    def __init__(self, own: Mapping[str, str] | None = None) -> None:
        self._known = shared_words() | dict(own or {})

    def of(self, code: str) -> str:
        """A user's file may give a reason of its own, which has no entry."""
        return self._known.get(code, code.replace("_", " "))

    def of_flags(self, cell: str) -> list[str]:
        return [self.of(code) for code in cell.split(";") if code]

    def in_cell(self, cell: str) -> str:
        return capital(said) if (said := self._of_list(cell)) else self.in_text(cell)

    def _of_list(self, text: str) -> str:
        codes = re.split(";|, ", text)
        return "; ".join(map(self.of, codes)) if all(it in self._known for it in codes) else ""

    def in_text(self, text: str) -> str:
        if (said := self._of_list(text)) or "_" not in text:
            return said or text
        said = _CODE.sub(lambda found: self._known.get(found[0], found[0]), text)
        # A code may have opened a sentence.
        for code in re.findall(r"(?:^|\. )([a-z]\w*_\w+)", text):
            if words := self._known.get(code):
                said = re.sub(rf"(?:^|(?<=\. )){re.escape(words)}", capital(words), said)
        return said


def capital(text: str) -> str:
    """Only a Latin letter: a capital η is another symbol."""
    return text[:1].upper() + text[1:] if text[:1].isascii() else text
