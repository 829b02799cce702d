"""Draw many models in many views, on local processes or on a Dask cluster.

What is up to date is skipped. A model that cannot be drawn is reported, the rest go on, and the
exit status is then 1.

Examples:
  linework batch parts/*.step --views iso,front -o 'out/{name}-{view}.svg'
  linework batch parts/*.step --hidden --paper A4 --jobs 4 -o 'pdf/{name}.pdf'
  linework batch parts/*.step --sheet --auto -o 'sheets/{name}.pdf'
  linework batch parts/*.step --scheduler tcp://HOST:8786 -o 'out/{name}.png'
"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from importlib.util import find_spec

from linework.cli import options
from linework.cli.console import report, say
from linework.cli.page_options import page_options
from linework.cli.progress import progress
from linework.cli.sheet_options import NAMES, add_sheet_arguments, flag_of, sheet_options
from linework.cli.values import count
from linework.errors import LineworkError, warn_of_idle

_BATCH_OPTIONS = ("models", "output", "views", "jobs", "scheduler", "force", "run")


def add_arguments(parser: ArgumentParser) -> None:
    options.add_output_argument(parser, "a path with {name} for the model and {view} for the view")
    group = parser.add_argument_group("batch")
    group.add_argument("--views", metavar="NAMES", help="such as iso,front,top")
    where = group.add_mutually_exclusive_group()
    where.add_argument("--jobs", type=count, metavar="N", help="local processes (one a core)")
    where.add_argument("--scheduler", metavar="ADDRESS", help="of a running Dask cluster")
    group.add_argument("--force", action="store_true", help="also draw what is up to date")
    add_sheet_arguments(parser).add_argument(
        "--sheet", action="store_const", const=True, help="make sheets, as `linework sheet` does"
    )
    options.add_drawing_arguments(parser)


def run(args: Namespace) -> int:
    if find_spec("distributed") is None:
        raise LineworkError("a batch needs Dask; install it with: pip install 'linework[batch]'")
    from linework.batch.plan import jobs_of
    from linework.batch.run import STATES, draw_all

    views = None if args.views is None else args.views.split(",")
    settings = {key: value for key, value in vars(args).items() if key not in _BATCH_OPTIONS}
    if args.sheet or args.auto:
        settings |= sheet_options(args) | {"sheet": True}
    else:
        warn_of_idle(
            (flag_of(key), "there is no --sheet") for key in NAMES if settings.pop(key) is not None
        )
        del settings["sheet"]
    reading = options.reader_options(args)
    jobs = jobs_of(args.models, args.output, views, reading, settings | page_options(args))
    tally = draw_all(
        jobs,
        report,
        force=args.force,
        processes=args.jobs,
        scheduler=args.scheduler,
        meter=progress,
    )
    say(", ".join(f"{tally[state]} {state}" for state in STATES))
    return 1 if tally["failed"] else 0
