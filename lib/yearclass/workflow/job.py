"""What a rule's script works with."""

import errno
import gc
import json
import logging
import resource
import shutil
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd

from yearclass.analyses.catalog import declared, schemas_of
from yearclass.analyses.outcomes import Tables
from yearclass.atomic import atomic
from yearclass.config.base import AnalysisSettings, Settings
from yearclass.database import Database
from yearclass.errors import InputError
from yearclass.memo import remembering
from yearclass.tables.bundles import Bundles, join_bundles, read_bundles, write_bundle
from yearclass.tables.core import EXCLUSIONS
from yearclass.tables.findings import SENSITIVITY
from yearclass.tables.results import Results
from yearclass.tables.schema import Schema
from yearclass.tables.storage import write_table
from yearclass.workflow.messages import STOPPED
from yearclass.workflow.refits import refit
from yearclass.workflow.seals import seal

SomeSettings = TypeVar("SomeSettings", bound=Settings)


class Job:
    """One job's inputs and outputs, and the `spec` that `Plan.spec` made for it."""

    def __init__(self, snakemake: Any) -> None:
        self.input = snakemake.input
        self.output = snakemake.output
        self.wildcards = snakemake.wildcards
        self.spec: dict[str, Any] = json.loads(snakemake.params.spec)
        self.folder = Path(self.spec["results"])
        self.seed: int = self.spec.get("seed", 0)
        self.analysis: str = self.spec.get("analysis", "")
        self.analyses: list[str] = self.spec.get("analyses", [])
        self.study: str = self.spec.get("study", "")
        self.simulated: bool = self.spec.get("simulated", False)

    def settings(self, kind: type[SomeSettings]) -> SomeSettings:
        """The config section of this job's analysis or study."""
        return kind.model_validate(self.spec["settings"])

    @property
    def section(self) -> AnalysisSettings:
        """As `settings`, for a script that serves any analysis."""
        return self.settings(declared(self.analysis).settings)

    def database(self) -> Database:
        """The stocks in the input named `stocks`."""
        return Database(**read_bundles(self._paths("stocks")))

    def parts(self) -> Bundles:
        """The tables of the bundles in the input named `parts`, joined."""
        return Bundles(self._paths("parts"))

    def results(self, *others: Schema) -> Results:
        """The published tables in the input named `tables`, these others, and no more."""
        names = [path.stem for path in self._paths("tables")] + [it.name for it in others]
        return Results(self.folder, names)

    def write(self, tables: Tables) -> None:
        """Write the first output as a bundle. It always has the analysis's declared tables."""
        write_bundle(Path(self.output[0]), tables, self._schemas)

    def write_batch(self, fit: Callable[[Database], Tables]) -> None:
        """As `write`, fitting only the stocks that have changed since this job last ran."""
        output, epoch = Path(self.output[0]), (self.folder / "cache/epoch").read_text()
        # Snakemake deletes a job's output before it starts, so there is a copy.
        copy, recipe = output.with_suffix(".last.zip"), repr((epoch, self.spec | {"stocks": None}))
        write_bundle(output, refit(fit, self.database(), self._schemas, recipe, copy))
        with atomic(copy) as partial:
            shutil.copyfile(output, partial)
        seal(self.folder, [copy])

    @contextmanager
    def remembering(self) -> Iterator[None]:
        """Keep what `recall` is asked, for the next time that this job runs."""
        path = Path(self.output[0]).with_suffix(".memo.json")
        with remembering(path, (self.folder / "cache/epoch").read_text() + self.spec["code"]):
            yield
        seal(self.folder, [path])

    def publish(self, tables: Tables, schemas: tuple[Schema, ...]) -> None:
        """Write each as Parquet and CSV, beside the job's other tables."""
        for schema in schemas:
            write_table(
                tables.get(schema.name, pd.DataFrame()), schema, self._published, self.simulated
            )

    def publish_parts(self) -> None:
        """Publish the analysis's tables from its bundles, holding one table at a time."""
        parts = self._paths("parts") + [Path(it) for it in self.output if it.endswith(".zip")]
        for schema in schemas_of(self.analysis or self.analyses[0]):
            table = join_bundles(parts, schema.name).get(schema.name, pd.DataFrame())
            write_table(table, schema, self._published, self.simulated)

    @property
    def _schemas(self) -> tuple[Schema, ...]:
        return (*schemas_of(self.analysis), EXCLUSIONS, SENSITIVITY) if self.analysis else ()

    @property
    def _published(self) -> Path:
        return next(Path(it).parent for it in self.output if it.endswith(".parquet"))

    def _paths(self, name: str) -> list[Path]:
        paths = self.input.get(name, [])
        return [Path(path) for path in ([paths] if isinstance(paths, str) else paths)]


@contextmanager
def current_job() -> Iterator[Job]:
    """The job that Snakemake started this script for. A refusal ends it without a traceback."""
    snakemake = sys.modules["__main__"].snakemake
    logging.basicConfig(filename=snakemake.log[0], filemode="w", format="%(message)s", force=True)
    logging.captureWarnings(True)
    job = Job(snakemake)
    gc.freeze()  # or the collector walks every imported module, again and again, and at exit
    gc.set_threshold(50_000)  # a job is short, and its large objects are in no cycles
    try:
        yield job
        seal(job.folder, [Path(path) for path in job.output])
    except InputError as error:
        _stop(str(error))
    except Exception as error:
        if _out_of_room(error):
            _stop(f"there is no room to write in {job.folder}. Free some space and run again.")
        logging.exception("The job failed.")
        raise
    gc.freeze()
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / (1e6 if sys.platform == "darwin" else 1e3)
    logging.warning("Done in %.1f CPU s and %.0f MB.", time.process_time(), megabytes)


def _out_of_room(error: BaseException | None) -> bool:
    """Anywhere in the chain: Matplotlib fails again while it closes the file."""
    if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return True
    return error is not None and _out_of_room(error.__context__)


def _stop(message: str) -> None:
    logging.raiseExceptions = False  # the log may be on the disk that is full
    logging.error("%s%s", STOPPED, message)
    sys.exit(f"{STOPPED}{message}")
