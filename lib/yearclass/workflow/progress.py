"""What a run shows in place of Snakemake's own output: a line a stage, and on a terminal a bar."""

import logging
import shutil
import sys
import threading
import time
from collections import Counter
from typing import Any, TextIO

from yearclass.phrases import counted

SNAKEMAKE = logging.getLogger("snakemake.logging")
# By the first word of a rule's name.
STAGES = {
    "Reading": ("ingest", "measure", "check"),
    "Standardizing": ("standardize", "deal"),
    "Fitting": ("fit",),
    "Simulating": ("calibrate", "convexity", "productivity"),
    "Pooling": ("pool", "review", "publish", "calibration"),
    "Drawing": ("draw",),
    "Writing the report": ("write",),
}
BAR_WIDTH, TICK = 24, 0.5


def stage_of(rule: str) -> str | None:
    return next((name for name, verbs in STAGES.items() if rule.split("_")[0] in verbs), None)


class Progress(logging.Filter):
    """A filter on Snakemake's logger. Its log file still gets everything, and the screen faults."""

    def __init__(self, stream: TextIO = sys.stderr) -> None:
        super().__init__()
        self.workflow: Any = None
        self.idle = False  # whether Snakemake found nothing to do
        self._stream, self._live = stream, stream.isatty()
        self._lock, self._stopped = threading.RLock(), threading.Event()
        self._began = time.monotonic()
        self._running: dict[int, str] = {}
        self._done: Counter[str] = Counter()
        self._left: Counter[str] = Counter()
        self._times: dict[str, tuple[float, float]] = {}  # of a stage's first start and last end
        self._shown: set[str] = set()

    def __enter__(self) -> "Progress":
        SNAKEMAKE.addFilter(self)
        if self._live:
            threading.Thread(target=self._tick, daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        SNAKEMAKE.removeFilter(self)
        with self._lock:
            self._stopped.set()
            self._write("")

    def filter(self, record: logging.LogRecord) -> bool:
        for handler in SNAKEMAKE.handlers:
            if handler.name == "DefaultStreamHandler":
                handler.setLevel(logging.WARNING)
        facts, now = vars(record), time.monotonic()
        event = str(facts.get("event"))
        with self._lock:
            if record.levelno >= logging.WARNING:
                self._write("")
            elif event == "job_info" and (stage := stage_of(facts["rule_name"])):
                self._running[facts["jobid"]] = stage
                self._times.setdefault(stage, (now, now))
            elif event == "job_finished" and (stage := self._running.pop(facts["job_id"], None)):
                self._done[stage] += 1
                self._times[stage] = self._times[stage][0], now
            self.idle |= str(record.msg).startswith("Nothing to be done")
            if event in ("job_started", "progress"):
                self._count(facts.get("done", 0) == facts.get("total"))
        return True

    def _count(self, ended: bool) -> None:
        """Jobs are counted afresh, because the checkpoint changes which of them are needed."""
        stages = (stage_of(job.rule.name) for job in self.workflow.dag.needrun_jobs())
        self._left = Counter(() if ended else filter(None, stages))
        for stage in STAGES:
            if self._left[stage]:
                break
            if self._done[stage] and stage not in self._shown:
                self._shown.add(stage)
                start, end = self._times[stage]
                self._write(f"{stage}: {counted(self._done[stage], 'job')}, {end - start:.1f} s\n")
        self._draw()

    def _tick(self) -> None:
        while not self._stopped.wait(TICK):
            self._draw()

    def _draw(self) -> None:
        with self._lock:
            stage = next((name for name in STAGES if self._left[name]), None)
            if self._live and stage and not self._stopped.is_set():
                done, total = self._done[stage], self._done[stage] + self._left[stage]
                bar = ("#" * (BAR_WIDTH * done // total)).ljust(BAR_WIDTH, ".")
                minutes, seconds = divmod(int(time.monotonic() - self._began), 60)
                line = f"{stage} [{bar}] {done} of {total}, {minutes}:{seconds:02d}"
                self._write(line[: shutil.get_terminal_size().columns - 1])

    def _write(self, text: str) -> None:
        self._stream.write("\r\x1b[K" * self._live + text)
        self._stream.flush()


def follow(workflow: Any) -> None:
    """Tell the display, if this run has one, where to count its jobs."""
    for display in SNAKEMAKE.filters:
        if isinstance(display, Progress):
            display.workflow = workflow
