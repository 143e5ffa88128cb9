"""What a run was made from."""

import platform
from importlib.metadata import version
from typing import Any

from yearclass import __version__
from yearclass.config.base import input_paths
from yearclass.sources.detection import format_of
from yearclass.tables.schema import FORMAT_VERSION
from yearclass.workflow.config import Config
from yearclass.workflow.digests import input_checksums, library_versions


def provenance(config: Config, simulated: bool) -> dict[str, Any]:
    versions = {"yearclass": __version__, "python": platform.python_version()}
    checksums = [input_checksums(pattern) for pattern in input_paths(config)]
    return {
        "format_version": FORMAT_VERSION,
        "simulated": simulated,
        "seed": config.seed,
        "versions": versions | {"snakemake": version("snakemake")} | library_versions(),
        "config": config.model_dump(mode="json", by_alias=True, exclude_none=True),
        "formats": {name: format_of(source) for name, source in config.sources.items()},
        "inputs": {path: digest for found in checksums for path, digest in found.items()},
    }
