"""`yearclass run`: check the config, then become Snakemake."""

import os
import sys
from importlib.util import find_spec
from pathlib import Path
from typing import NoReturn

from yearclass.errors import InputError
from yearclass.home import HOME
from yearclass.workflow.startup import open_config

PROFILES = HOME / "config/profiles"
TALKATIVE = {"-n", "-np", "--dry-run", "--dryrun", "--verbose"}


def run(config_path: Path, options: list[str]) -> NoReturn:
    config = open_config(config_path)
    options = _with_shipped_profile(options)
    command = [sys.executable, "-m", "snakemake", "--configfile", str(config_path.absolute())]
    if config.results:
        # Snakemake's record of past jobs then lies beside the results, wherever the run starts.
        config.results_folder.parent.mkdir(parents=True, exist_ok=True)
        command += ["--directory", str(config.results_folder.parent)]
    if not any(option.startswith("--profile") for option in options):
        command += ["--profile", str(PROFILES / "local")]
    if not TALKATIVE & set(options):
        command += ["--quiet", "rules", "host"]  # progress, without each job's list of files
    # Last of ours, because it takes one value: the user's targets can follow it.
    command += ["--snakefile", str(HOME / "Snakefile"), *options]
    # Jobs call `python`, which must be this one even if its environment is not activated.
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])
    os.execve(sys.executable, command, os.environ | {"PATH": path})


def _with_shipped_profile(options: list[str]) -> list[str]:
    """`--profile slurm` and `--profile local` mean ours, unless a folder here has that name."""
    options = [
        piece
        for option in options
        for piece in (option.split("=", 1) if option.startswith("--profile=") else [option])
    ]
    for index, name in enumerate(options[1:], start=1):
        if (
            options[index - 1] == "--profile"
            and name in ("local", "slurm")
            and not Path(name).is_dir()
        ):
            if name == "slurm" and not find_spec("snakemake_executor_plugin_slurm"):
                raise InputError(
                    "the slurm profile needs the `slurm` extra: "
                    "pip install snakemake-executor-plugin-slurm"
                )
            options[index] = str(PROFILES / name)
    return options
