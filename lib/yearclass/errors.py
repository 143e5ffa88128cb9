"""The two ways in which Yearclass refuses, and its hint for a misspelt name."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(Exception):
    """A config or file that cannot be used. It stops the run, and is shown without a traceback.

    The message names the file, the row or key, and the remedy.
    """


class Declined(ValueError):
    """These data cannot support this model. The run records why, and goes on."""

    def __init__(self, reason: str, detail: str = "") -> None:
        super().__init__(reason, detail)
        self.reason = reason
        self.detail = detail

    def __str__(self) -> str:
        return f"{self.reason}: {self.detail}" if self.detail else self.reason


def nearest(word: str, valid: Iterable[str], otherwise: str = "Correct it, or take it out.") -> str:
    """A sentence to append to a message, with its leading space."""
    close = get_close_matches(word, list(valid), n=1)
    return f" Did you mean '{close[0]}'?" if close else f" {otherwise}"
