"""`yearclass init`: a folder that runs as it stands."""

import shlex
import shutil
from collections.abc import Sequence
from pathlib import Path

from yearclass.commands.downloads.project import CONFIG, SHEET, UNUSED, write_project
from yearclass.errors import InputError
from yearclass.simulate.demo import write_demo
from yearclass.workflow.startup import DEMO_CONFIG, DEMO_DATA

EXAMPLE_DATA, EXAMPLE_MODEL = "example_data", "my_model.py"


def init(folder: Path, downloads: Sequence[Path] = ()) -> str:
    config = folder / CONFIG
    for name in (CONFIG, *((SHEET, UNUSED) if downloads else (EXAMPLE_DATA, EXAMPLE_MODEL))):
        if (folder / name).exists():
            raise InputError(f"{folder / name} already exists. Choose another folder.")
    account = write_project(folder, downloads) if downloads else _write_example(folder)
    return f"{account}Wrote {config}.\nNext: yearclass run {shlex.quote(str(config))}\n"


def _write_example(folder: Path) -> str:
    write_demo(folder / EXAMPLE_DATA)
    shutil.copyfile(DEMO_CONFIG.with_name(EXAMPLE_MODEL), folder / EXAMPLE_MODEL)
    text = DEMO_CONFIG.read_text(encoding="utf-8").replace(DEMO_DATA, EXAMPLE_DATA)
    (folder / CONFIG).write_text(text, encoding="utf-8")
    return f"Wrote simulated data in {folder / EXAMPLE_DATA}.\n"
