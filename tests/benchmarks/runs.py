"""Timing whole runs of the workflow."""

import re
import resource
import time
from dataclasses import dataclass


@dataclass(frozen=True)
class TimedRun:
    wall: float
    cpu: float
    jobs: dict[str, tuple[float, float]]  # CPU seconds and peak MB, from each job's log

    @property
    def peak_mb(self):
        return max((megabytes for _, megabytes in self.jobs.values()), default=0)

    def __str__(self):
        memory = f", largest {self.peak_mb:.0f} MB" if self.jobs else ""
        return f"({self.wall:.1f} s wall, {self.cpu:.1f} CPU s, {len(self.jobs)} jobs{memory})"


def children_cpu():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def timed_run(project, *options):
    wall, cpu = time.perf_counter(), children_cpu()
    run = project.run(*options)
    wall, cpu = time.perf_counter() - wall, children_cpu() - cpu
    jobs = {}
    for job in run.jobs:
        log = (project.results / f"logs/{job}.log").read_text()
        jobs[job] = tuple(map(float, re.search(r"([\d.]+) CPU s and (\d+) MB", log).groups()))
    return TimedRun(wall, cpu, jobs)
