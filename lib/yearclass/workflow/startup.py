"""From a config file to a plan, for the Snakefile and the commands alike."""

import shutil
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from yearclass.config.base import input_paths
from yearclass.errors import InputError
from yearclass.files.patterns import matching_files
from yearclass.home import HOME, PACKAGE
from yearclass.workflow.config import Config, load_config
from yearclass.workflow.digests import code_digest
from yearclass.workflow.folder import ResultsFolder
from yearclass.workflow.messages import STOPPED
from yearclass.workflow.plan import Plan
from yearclass.workflow.progress import follow

DEMO_CONFIG = HOME / "config/config.yaml"
DEMO_DATA = "../results/demo"  # as the demo's config writes it


def open_config(path: Path, overrides: Mapping[str, Any] | None = None) -> Config:
    """Load a config. The demo's data are simulated first, if they are absent or out of date."""
    if path.resolve() == DEMO_CONFIG and DEMO_DATA in DEMO_CONFIG.read_text(encoding="utf-8"):
        _refresh_demo((DEMO_CONFIG.parent / DEMO_DATA).resolve())
    return load_config(path, overrides)


def begin(workflow: Any) -> tuple[Plan, ResultsFolder]:
    """Plan the run that Snakemake was asked for: its `--configfile`, or else the demo.

    The file is read here, not by `configfile:`, which would merge the demo into a user's config.
    """
    try:
        path, *others = workflow.overwrite_configfiles or [DEMO_CONFIG]
        if others:
            raise InputError("give one config file. Use `--config KEY=VALUE` to override a key.")
        plan = Plan(open_config(Path(path), workflow.config_settings.config))
        folder = ResultsFolder(plan.results)
        if workflow.is_main_process:
            _keep_apart(plan.config)
            folder.open()
            follow(workflow)
    except (InputError, OSError) as error:
        sys.exit(f"{STOPPED}{error}")
    return plan, folder


def _keep_apart(config: Config) -> None:
    """Refuse a layout in which the run would write among its inputs, or read its own outputs."""
    results = config.results_folder
    written = tuple(
        f"{results / name}/" for name in ("cache", "tables", "figures", "draws", "logs")
    )
    for path in input_paths(config):
        if results.is_relative_to(path) or any(
            str(file).startswith(written) for file in matching_files(path)
        ):
            raise InputError(
                f"the input {path} and the results folder {results} overlap. Keep the inputs in "
                "a folder of their own, or set `results:` to a folder outside it."
            )


def _refresh_demo(folder: Path) -> None:
    stamp, digest = folder / ".code", code_digest(PACKAGE / "simulate/demo.py")
    if not stamp.exists() or stamp.read_text() != digest:
        from yearclass.simulate.demo import write_demo  # brings in NumPy

        shutil.rmtree(folder, ignore_errors=True)
        write_demo(folder)
        stamp.write_text(digest)
