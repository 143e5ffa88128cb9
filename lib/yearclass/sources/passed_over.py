"""Saying which files, tables and stocks of a source were not read."""

import logging
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from logging.handlers import BufferingHandler
from typing import TypeVar

from yearclass.files.kinds import ForeignFile

Item = TypeVar("Item")
Found = TypeVar("Found")

MOST_NAMED = 20
_LOG = logging.getLogger("yearclass.sources")


def pass_over(detail: str, reason: str = "files_not_read") -> None:
    _LOG.warning("%s", detail, extra={"reason": reason})


@contextmanager
def collected() -> Iterator[list[tuple[str, str]]]:
    """A list that, afterwards, holds the reason and detail of all that was passed over."""
    found: list[tuple[str, str]] = []
    handler = BufferingHandler(capacity=2**31)
    _LOG.addHandler(handler)
    try:
        yield found
    finally:
        _LOG.removeHandler(handler)
    found += [(vars(record)["reason"], record.getMessage()) for record in handler.buffer]


def listed(names: Sequence[str], quote: str = "") -> str:
    more = f" and {len(names) - MOST_NAMED:,} more" if len(names) > MOST_NAMED else ""
    return ", ".join(f"{quote}{name[:80]}{quote}" for name in names[:MOST_NAMED]) + more


def quoted(names: Sequence[str]) -> str:
    return listed(names, "'")


def read_each(
    items: Iterable[Item],
    read: Callable[[Item], Iterable[Found]],
    name: Callable[[Item], str],
    wanted: str,
) -> Iterator[Found]:
    """All that the items give. One of another kind is passed over, unless none gives anything."""
    refused: dict[str, ForeignFile] = {}
    any_found = False
    for item in items:
        try:
            for found in read(item):
                any_found = True
                yield found
        except ForeignFile as error:
            refused[name(item)] = ForeignFile(str(error))  # without the frames that hold its table
    if refused and not any_found:
        raise next(iter(refused.values()))
    if refused:
        pass_over(f"Passed over {len(refused):,} with no {wanted}: {listed(list(refused))}.")
