"""Checksums of finished outputs, so that a damaged one is remade and never passes as a result."""

import json
import os
from pathlib import Path

from yearclass.atomic import remove, write_text
from yearclass.files.patterns import matching_files
from yearclass.workflow.digests import file_digest, text_digest


def seal(results: Path, outputs: list[Path]) -> None:
    """Record what one job wrote."""
    for output in outputs:
        name = os.path.relpath(output, results)
        record = json.dumps({"output": name, "digest": _digest(output)})
        write_text(results / "cache/seals" / f"{text_digest(name)[:24]}.json", record)


def discard_damaged(results: Path) -> list[Path]:
    """Delete the outputs that differ from what their job wrote, and return them."""
    damaged = []
    for path in sorted((results / "cache/seals").glob("[!.]*.json")):
        try:
            record = json.loads(path.read_text())
        except ValueError:
            path.unlink()
            continue
        output = results / record["output"]
        inside = output.resolve().is_relative_to(results.resolve()) and record["output"] != "."
        if inside and output.exists() and _digest(output) != record["digest"]:
            remove(output)
            damaged.append(output)
    return damaged


def _digest(output: Path) -> str:
    return text_digest(repr([file_digest(path) for path in matching_files(output)]))
