"""All the demo's input files."""

from pathlib import Path

from yearclass.files.simulated import MARKER
from yearclass.simulate import climate, convexity, forecast, hatching, survival
from yearclass.simulate.database import write_database

SEED = 2011

NOTICE = """\
Everything in this folder is simulated, and describes no real stock. truth.csv has the values
that the stocks were simulated from.

Yearclass labels a run as simulated if any input lies in a folder that holds this file. Keep your
own data in another folder.
"""


def write_demo(folder: Path, copies: int = 1) -> None:
    """Write the stock database, `copies` times its usual size, and each study's tables."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / MARKER).write_text(NOTICE)
    write_database(folder, SEED, copies)
    for analysis in (convexity, survival, forecast, hatching, climate):
        analysis.write_demo(folder, SEED)
