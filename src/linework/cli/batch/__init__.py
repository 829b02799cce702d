"""Draw many models in many views, on local processes or on a Dask cluster.

What is up to date is skipped. A model that cannot be drawn is reported, the rest go on, and the
exit status is then 1.

Examples:
  linework batch parts/*.step --views iso,front -o 'out/{name}-{view}.svg'
  linework batch parts/*.step --hidden --paper A4 --jobs 4 -o 'pdf/{name}.pdf'
  linework batch parts/*.step --scheduler tcp://HOST:8786 -o 'out/{name}.png'
"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections import Counter
from contextlib import closing
from importlib.util import find_spec

from linework.cli import options
from linework.cli.console import report
from linework.cli.progress import progress
from linework.cli.values import count
from linework.errors import LineworkError


def add_arguments(parser: ArgumentParser) -> None:
    options.add_output_argument(parser, "a path with {name} for the model and {view} for the view")
    group = parser.add_argument_group("batch")
    group.add_argument("--views", metavar="NAMES", help="such as iso,front,top")
    where = group.add_mutually_exclusive_group()
    where.add_argument("--jobs", type=count, metavar="N", help="local processes (one a core)")
    where.add_argument("--scheduler", metavar="ADDRESS", help="of a running Dask cluster")
    group.add_argument("--force", action="store_true", help="also draw what is up to date")
    options.add_drawing_arguments(parser)


def run(args: Namespace) -> int:
    if find_spec("distributed") is None:
        raise LineworkError("a batch needs Dask; install it with: pip install 'linework[batch]'")
    from linework.cli.batch import cluster, plan, stamps
    from linework.files import write_atomically

    tally: Counter[str] = Counter()
    jobs, wanted = [], plan.jobs_of(args)
    with progress("Comparing", len(wanted)) as bar:
        for job in wanted:
            stale = job if args.force else stamps.without_fresh_outputs(job)
            tally["up to date"] += len(job.outputs) - len(stale.outputs)
            jobs += [stale] if stale.outputs else []
            bar.advance()

    results = cluster.run(jobs, scheduler=args.scheduler, processes=args.jobs)
    with progress("Drawing", len(jobs)) as bar, closing(results):
        for job, result in results:
            for level, message in result.messages:
                name = "" if str(job.model) in message else f"{job.model}: "
                report(f"{level}: {name}{message}")
            for output in job.outputs:
                if output.path in result.files:
                    write_atomically(output.path, result.files[output.path])
                    stamps.record(job, output, result.files[output.path])
                tally["drawn" if output.path in result.files else "failed"] += 1
            bar.advance()
    print(", ".join(f"{tally[state]} {state}" for state in ("drawn", "up to date", "failed")))
    return 1 if tally["failed"] else 0
