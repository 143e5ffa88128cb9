"""The `yearclass` command. Each subcommand imports what it needs only when it is chosen."""

import argparse
import os
import sys
from pathlib import Path
from typing import Any

from yearclass import __version__
from yearclass.errors import InputError
from yearclass.workflow.messages import STOPPED

DEFAULT_CONFIG = "config.yaml"
CONFIG: dict[str, Any] = {
    "type": Path,
    "nargs": "?",
    "default": Path(DEFAULT_CONFIG),
    "metavar": "CONFIG",
    "help": f"{DEFAULT_CONFIG} if left out",
}
TARGETS = ("all", "tables", "calibration", "convexity_power", "productivity_recovery")


def main(argv: list[str] | None = None) -> int:
    parser = _parser()
    arguments = parser.parse_args(_with_config(sys.argv[1:] if argv is None else argv))
    try:
        # UTF-8 whatever the locale: stock names have accents.
        sys.stdout.buffer.write(_dispatch(arguments).encode(errors="surrogateescape"))
        sys.stdout.flush()
    except BrokenPipeError:
        # The reader, such as `head`, has all that it wants.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (InputError, OSError) as error:
        print(f"{STOPPED}{error}", file=sys.stderr)
        return 1
    return 0


def _with_config(words: list[str]) -> list[str]:
    """`run` may be followed straight away by a target or an option."""
    match words:
        case ["run", word, *rest] if word in TARGETS or word[:1] == "-":
            if word in ("-h", "--help"):
                return words
            for before, name in zip(words[1:], rest, strict=False):
                if name.endswith((".yaml", ".yml")) and "profile" not in before:
                    sys.exit(f"{STOPPED}put {name} first: yearclass run CONFIG [OPTIONS]")
            return ["run", DEFAULT_CONFIG, word, *rest]
    return words


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="yearclass", description="Meta-analysis of fish recruitment."
    )
    parser.add_argument("--version", action="version", version=f"yearclass {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)

    init = commands.add_parser("init", help="write a commented config, for your files or a demo")
    init.add_argument("folder", type=Path, metavar="DIR")
    init.add_argument(
        "--from",
        dest="downloads",
        type=Path,
        nargs="+",
        action="extend",
        default=[],
        metavar="PATH",
        help="files and folders to look through; if left out, simulated data are written",
    )

    run = commands.add_parser("run", help="run the workflow")
    run.add_argument("config", **CONFIG)
    run.add_argument(
        "options",
        nargs=argparse.REMAINDER,
        help="a target, such as `tables`; --show-snakemake, for Snakemake's own output; and "
        "Snakemake's options, such as --cores 4, --dry-run or --profile slurm",
    )

    check = commands.add_parser("check", help="read the sources and say what was understood")
    check.add_argument("config", **CONFIG)

    read = commands.add_parser("read", help="print one source as CSV, as it was understood")
    read.add_argument("path", type=Path, metavar="PATH")
    read.add_argument("--format", help="the source's format; detected if left out")

    diff = commands.add_parser("diff", help="compare two results folders")
    diff.add_argument("old", type=Path, metavar="OLD")
    diff.add_argument("new", type=Path, metavar="NEW")
    return parser


def _dispatch(arguments: argparse.Namespace) -> str:
    match arguments.command:
        case "init":
            from yearclass.commands.init import init

            return init(arguments.folder, arguments.downloads)
        case "run":
            from yearclass.commands.run import run

            return run(arguments.config, arguments.options)
        case "check":
            from yearclass.commands.check import check
            from yearclass.workflow.startup import open_config

            return check(open_config(arguments.config))
        case "read":
            from yearclass.commands.read import read

            return read(arguments.path, arguments.format)
        case _:
            from yearclass.commands.diff import diff

            return diff(arguments.old, arguments.new)
