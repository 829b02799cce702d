"""Time every back end, and OpenCascade beside them, on models or on a built-in suite.

Examples:
  linework bench --quick
  linework bench -o report.json -o chart.svg
  linework bench gearbox.step --peers polygonal --compare report.json
  linework bench models/*.step --targets
"""

from __future__ import annotations

import json
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from pathlib import Path

from linework.cli import options
from linework.cli.console import say
from linework.cli.progress import progress
from linework.cli.values import count, positive
from linework.errors import Idle, LineworkError, warn_of_idle

_TIME_LIMIT = 60.0  # s
_PEERS = {
    "all": ["polygonal", "exact"],
    "polygonal": ["polygonal"],
    "exact": ["exact"],
    "none": [],
}


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "-o",
        "--output",
        action="append",
        default=[],
        metavar="OUT",
        help="a .json report or an .svg chart; may repeat",
    )
    add("--json", action="store_true", help="print the report as JSON, not as tables")
    add("--compare", metavar="JSON", help="an earlier report to compare with")
    add("--quick", action="store_true", help="only the smallest size of each scene of the suite")
    add("--targets", action="store_true", help="also measure linework's own speed targets")
    add("--kernels", action="store_true", help="also list the time of each kernel")
    add("--frames", type=count, default=15, metavar="N", help="most frames of each view (15)")
    add("--peers", choices=_PEERS, default="all", help="which of OpenCascade's modes run (all)")
    add(
        "--time-limit",
        type=positive,
        default=_TIME_LIMIT,
        metavar="SECONDS",
        help="for one of OpenCascade's modes on one model, reading included (60)",
    )
    add(
        "--backend",
        choices=("auto", "cuda", "cpu"),
        help="auto (default) is every one that works; the CPU always runs",
    )
    options.add_model_arguments(parser, nargs="*")


def run(args: Namespace) -> int:
    from linework.batch.inputs import inputs_of
    from linework.bench import chart, comparison, tables
    from linework.bench.cases import Case, suite
    from linework.bench.run import Run, available_backends, has_faults
    from linework.bench.targets import measure_targets
    from linework.files import protect_inputs, write_atomically

    for path in args.output:
        if Path(path).suffix.lower() not in (".json", ".svg"):
            raise LineworkError(f"{path}: a report is a .json file, and a chart an .svg file")
    if args.targets and "polygonal" not in _PEERS[args.peers]:
        raise LineworkError("--targets needs OpenCascade's polygonal mode; use --peers polygonal")
    warn_of_idle(_idle(args))
    earlier = comparison.read_earlier(args.compare) if args.compare else None
    choice = options.reader_options(args), args.only or [], args.skip or []
    if any(choice) and not args.models:
        raise LineworkError("the built-in suite takes no model options; name a MODEL, or omit them")
    cases = [Case(model, None, *choice) for model in args.models] or suite(smallest=args.quick)
    inputs = [path for model in args.models for path in inputs_of(Path(model), choice[0])]
    protect_inputs(args.output, [*inputs, args.compare] if args.compare else inputs)

    with progress("Measuring") as bar:
        backends = available_backends(args.backend)
        bench = Run(backends, _PEERS[args.peers], args.frames, args.time_limit, bar.describe)
        report = bench.report(cases)
        if args.targets:
            report["targets"] = measure_targets(bench, cases, report)
    if earlier:
        comparison.compare(report, earlier)

    as_json = json.dumps(report, indent=1)
    say(as_json if args.json else tables.as_text(report, kernels=args.kernels))
    for path in args.output:
        write_atomically(path, as_json if path.lower().endswith(".json") else chart.as_svg(report))
    return int(has_faults(report))


def _idle(args: Namespace) -> Iterator[Idle]:
    if args.quick and args.models:
        yield "--quick", "it shortens only the built-in suite"
    if args.kernels and args.json:
        yield "--kernels", "the JSON holds the time of each kernel anyway"
    if args.time_limit != _TIME_LIMIT and args.peers == "none":
        yield "--time-limit", "it limits only OpenCascade's modes"
