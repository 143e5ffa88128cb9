"""`yearclass init`: a folder that runs as it stands."""

import shlex
from pathlib import Path

from yearclass.errors import InputError
from yearclass.simulate.demo import write_demo
from yearclass.workflow.startup import DEMO_CONFIG, DEMO_DATA

EXAMPLE_DATA = "example_data"


def init(folder: Path) -> str:
    config, data = folder / "config.yaml", folder / EXAMPLE_DATA
    for path in (config, data):
        if path.exists():
            raise InputError(f"{path} already exists. Choose another folder.")
    write_demo(data)
    text = DEMO_CONFIG.read_text(encoding="utf-8").replace(DEMO_DATA, EXAMPLE_DATA)
    config.write_text(text, encoding="utf-8")
    return (
        f"Wrote {config}, and simulated data in {data}.\n"
        f"Next: yearclass run {shlex.quote(str(config))}\n"
    )
