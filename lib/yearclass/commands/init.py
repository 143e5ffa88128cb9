"""`yearclass init`: a folder that runs as it stands."""

import shlex
import shutil
from pathlib import Path

from yearclass.errors import InputError
from yearclass.simulate.demo import write_demo
from yearclass.workflow.startup import DEMO_CONFIG, DEMO_DATA

EXAMPLE_DATA, EXAMPLE_MODEL = "example_data", "my_model.py"


def init(folder: Path) -> str:
    config, data = folder / "config.yaml", folder / EXAMPLE_DATA
    for path in (config, data, folder / EXAMPLE_MODEL):
        if path.exists():
            raise InputError(f"{path} already exists. Choose another folder.")
    write_demo(data)
    shutil.copyfile(DEMO_CONFIG.with_name(EXAMPLE_MODEL), folder / EXAMPLE_MODEL)
    text = DEMO_CONFIG.read_text(encoding="utf-8").replace(DEMO_DATA, EXAMPLE_DATA)
    config.write_text(text, encoding="utf-8")
    return (
        f"Wrote {config}, and simulated data in {data}.\n"
        f"Next: yearclass run {shlex.quote(str(config))}\n"
    )
