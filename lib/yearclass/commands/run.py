"""`yearclass run`: check the config, then run Snakemake."""

import gc
import os
import sys
import threading
from collections.abc import Iterable, Iterator
from contextlib import nullcontext
from importlib.util import find_spec
from pathlib import Path
from typing import NoReturn

import yaml

from yearclass.analyses.catalog import part_name
from yearclass.errors import InputError
from yearclass.home import HOME
from yearclass.workflow.messages import say_last
from yearclass.workflow.progress import Progress
from yearclass.workflow.warm import warm_server

PROFILES = HOME / "config/profiles"
SHOW = "--show-snakemake"
# With any of these, what Snakemake says is what the user asked for.
TALKATIVE = {SHOW, "-n", "-np", "-p", "--dry-run", "--dryrun", "--verbose", "-q", "--quiet"}
TALKATIVE |= {"--unlock", "--report", "--printshellcmds", "--debug-dag", "--lint", "--logger"}
FIRST_IMPORTS = ("snakemake.iocontainers", "yearclass.workflow.job", "yearclass.workflow.ingest")


def run(config_path: Path, options: list[str]) -> NoReturn:
    # Jobs call `python`, which must be this one even if its environment is not activated.
    os.environ["PATH"] = os.pathsep.join([str(Path(sys.executable).parent), os.getenv("PATH", "")])
    gc.set_threshold(200_000)  # starting makes many objects, and hardly any garbage
    with warm_server() as preload:
        preload(FIRST_IMPORTS)
        # Only now, so that the server's imports run beside these.
        from yearclass.workflow.folder import ResultsFolder
        from yearclass.workflow.startup import open_config

        config = open_config(config_path)
        preload(_later_imports(config.analyses.listed(), drawn="tables" not in options))
        options = _with_shipped_profile(options)
        command = ["--configfile", str(config_path.absolute())]
        if config.results:
            # Snakemake's record of past jobs then lies beside the results, wherever the run starts.
            config.results_folder.parent.mkdir(parents=True, exist_ok=True)
            command += ["--directory", str(config.results_folder.parent)]
        if not any(option.startswith("--profile") for option in options):
            command += _local_options()
        # Last of ours, because it takes one value: the user's targets can follow it.
        command += ["--snakefile", str(HOME / "Snakefile"), *(it for it in options if it != SHOW)]
        talkative = TALKATIVE & {option.partition("=")[0] for option in options}
        with nullcontext() if talkative else Progress() as progress:
            code = _snakemake(command)
    if progress and progress.idle:
        print("Nothing to be done.", file=sys.stderr)
        targets = progress.workflow.dag_settings.targets
        say_last(ResultsFolder(config.results_folder).closing(targets))
    gc.freeze()  # or all are walked again at exit
    sys.exit(code)


def _local_options() -> Iterator[str]:
    """The local profile as options: given as a profile, Snakemake would announce it."""
    os.environ.pop("SNAKEMAKE_PROFILE", None)
    for key, value in yaml.safe_load((PROFILES / "local/config.yaml").read_text()).items():
        yield f"--{key}" if value is True else f"--{key}={value}"


def _snakemake(arguments: list[str]) -> int | str | None:
    from snakemake.cli import main

    sys.argv = ["snakemake", *arguments]
    try:
        main(arguments)
    except SystemExit as stop:
        return stop.code
    finally:
        # The scheduler leaves timers running, for which Python would wait a second at exit.
        for thread in threading.enumerate():
            if isinstance(thread, threading.Timer):
                thread.cancel()
    return 0


def _later_imports(analyses: Iterable[str], drawn: bool) -> Iterator[str]:
    """In the order in which jobs will need them."""
    yield from ("yearclass.standardize.assemble", "yearclass.analyses.running", "numba")
    for module in ("stocks", "study", "pool", "findings", *["figures"] * drawn):
        yield from (part_name(analysis, module) for analysis in analyses)
    backends = [f"matplotlib.backends.backend_{kind}" for kind in ("agg", "pdf")]
    yield from ["yearclass.figures.saving", *backends, "yearclass.analyses.reporting"] * drawn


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
