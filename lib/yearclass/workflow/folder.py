"""Looking after a results folder before and after a run."""

import fcntl
import os
import socket
import sys
import time
import uuid
from collections.abc import Collection
from itertools import chain
from pathlib import Path

from yearclass.analyses.catalog import ANALYSES, schemas_of
from yearclass.atomic import remove, write_text
from yearclass.errors import InputError
from yearclass.files.patterns import matching_files
from yearclass.names import file_stem
from yearclass.tables import core
from yearclass.workflow.messages import refusals
from yearclass.workflow.seals import discard_damaged


class ResultsFolder:
    def __init__(self, path: Path) -> None:
        self.path = path
        # An input of every first job: renewing it remakes everything.
        self.epoch = path / "cache/epoch"
        # Snakemake keeps the params of past jobs in .snakemake, apart from the results. These two
        # files agree only if both were left by the same run.
        self._tokens = (path / "cache/token", Path(".snakemake/yearclass", file_stem(str(path))))
        self._started = time.time()

    def open(self) -> None:
        """Claim the folder for this process, and make sure that nothing stale or damaged passes."""
        (self.path / "cache").mkdir(parents=True, exist_ok=True)
        self._claim()
        for path in discard_damaged(self.path):
            print(f"{path} is not as it was written, and will be made again.", file=sys.stderr)
        tokens = {path.read_bytes() if path.exists() else None for path in self._tokens}
        if len(tokens) > 1 or None in tokens or not self.epoch.exists():
            _write_token(self.epoch)

    def start(self) -> None:
        _write_token(*self._tokens)

    def tidy(self, outputs: list[str]) -> None:
        """Remove what earlier configs and killed jobs left behind."""
        known = [self.path / "figures" / name for name in (*ANALYSES, "stocks")]
        known += [
            self.path / "tables" / f"{schema.name}.{kind}"
            for schema in chain(core.TABLES, *map(schemas_of, ANALYSES))
            for kind in ("parquet", "csv")
        ]
        known += matching_files(self.path / "draws")
        known += self.path.rglob(".partial.*")
        for path in set(known) - {Path(output) for output in outputs}:
            remove(path)

    def closing(self, targets: Collection[str]) -> str:
        """The findings, and where to read more. Another target leaves older findings in place."""
        if not set(targets) <= {"all", "tables"}:
            return ""
        where = f"Report: {self.path.absolute() / 'report.html'}"
        if set(targets) == {"tables"}:
            where = f"Tables: {self.path.absolute() / 'tables'}"
        return f"{(self.path / 'summary.txt').read_text(encoding='utf-8')}\n{where}"

    def explain_failure(self) -> str:
        # File systems may round times down.
        said = refusals(self.path / "logs", self._started - 2)
        return "\n".join(said) or f"Yearclass did not finish. The logs are in {self.path / 'logs'}."

    def _claim(self) -> None:
        """Take a lock that ends with this process, however it ends."""
        lock = os.open(self.path / "cache/lock", os.O_RDWR | os.O_CREAT, 0o666)
        try:
            fcntl.lockf(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except (BlockingIOError, PermissionError) as error:
            raise InputError(
                f"another run is using {self.path}. Wait for it to end, or give this run a "
                "different `results:` folder."
            ) from error
        except OSError:
            return  # no locks on this file system: Snakemake's own lock stands alone
        # Locks may not reach across hosts, so only a run from this host is known to be dead.
        host = socket.gethostname().encode()
        if os.read(lock, 256) == host:
            self._clear_snakemake_locks()
        os.ftruncate(lock, 0)
        os.pwrite(lock, host, 0)

    def _clear_snakemake_locks(self) -> None:
        for outputs in Path(".snakemake/locks").glob("*.output.lock"):
            if outputs.read_text().startswith(f"{self.path}{os.sep}"):
                outputs.with_name(outputs.name.replace("output", "input")).unlink(missing_ok=True)
                outputs.unlink()


def _write_token(*paths: Path) -> None:
    token = uuid.uuid4().hex
    for path in paths:
        write_text(path, token)
