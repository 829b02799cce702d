"""Draws the outputs that are out of date, and writes each as it arrives."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import closing

from linework.batch import cluster, stamps
from linework.batch.job import Job
from linework.files import write_atomically
from linework.meters import OpenMeter, no_meter

STATES = ("drawn", "up to date", "failed")


def draw_all(
    jobs: Sequence[Job],
    report: Callable[[str], None],
    *,
    force: bool = False,
    processes: int | None = None,
    scheduler: str | None = None,
    meter: OpenMeter = no_meter,
) -> Counter[str]:
    """How many outputs ended in each of the STATES. `report` hears of errors and warnings."""
    tally: Counter[str] = Counter()
    due: list[Job] = []
    with meter("Comparing", len(jobs)) as comparing:
        for job in jobs:
            stale = job if force else stamps.without_fresh_outputs(job)
            tally["up to date"] += len(job.outputs) - len(stale.outputs)
            due += [stale] if stale.outputs else []
            comparing.advance()

    results = cluster.run(due, scheduler=scheduler, processes=processes, report=report)
    with meter("Drawing", len(due)) as drawing, closing(results):
        for job, result in results:
            for level, message in result.messages:
                name = "" if str(job.model) in message else f"{job.model}: "
                report(f"{level}: {name}{message}")
            for output in job.outputs:
                if output.path in result.files:
                    write_atomically(output.path, result.files[output.path])
                    stamps.record(job, output, result.files[output.path])
                tally["drawn" if output.path in result.files else "failed"] += 1
            drawing.advance()
    return tally
