"""The two ways in which Yearclass refuses."""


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
