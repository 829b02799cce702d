"""Say what a model holds and what is wrong with it.

The exit status is 1 if a body has a fault. A faulty model still draws. Bodies that pass through
each other are listed, but that is no fault: it is often meant.

Examples:
  linework check scenes/cubes.toml
  linework check gearbox.step --json
"""

from __future__ import annotations

import json
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from typing import Any

from linework.cli import options
from linework.cli.console import printable, say
from linework.cli.progress import progress


def add_arguments(parser: ArgumentParser) -> None:
    options.add_model_arguments(parser)
    parser.add_argument("--json", action="store_true", help="print the findings as JSON")
    options.add_backend_argument(parser)


def run(args: Namespace) -> int:
    from linework.findings import examine

    findings = examine(options.load_scene(args), args.backend, progress)
    say(json.dumps(findings, indent=2) if args.json else "\n".join(describe(findings)))
    return 0 if findings["ok"] else 1


def describe(findings: dict[str, Any]) -> Iterator[str]:
    """The findings as lines for a person."""
    yield ", ".join(
        f"{kind.replace('_', ' ')} {n:,}" for kind, n in findings["counts"].items() if n
    )
    yield f"size {_size(findings['size'])} mm, volume {findings['volume']:,.6g} mm3"
    yield ""
    bodies = {printable(key): entry for key, entry in findings["bodies"].items()}
    rows = [("body", "faces", "triangles", "genus", "size (mm)", "volume (mm3)")]
    for key, entry in bodies.items():
        genera = sorted({str(c["genus"]).replace("None", "?") for c in entry["components"]})
        faces, triangles = (f"{entry['counts'][kind]:,}" for kind in ("faces", "triangles"))
        volume = f"{entry['volume']:,.6g}" if entry["counts"]["solids"] else "-"
        rows.append((key, faces, triangles, ",".join(genera) or "-", _size(entry["size"]), volume))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for name, *cells in rows:
        yield "  ".join([name.ljust(widths[0]), *map(str.rjust, cells, widths[1:])])
    yield ""

    for key, entry in bodies.items():
        for fault in entry["faults"]:
            yield f"{key}: {fault['message']}"
    for first, second in findings["intersecting"]:
        yield f"{printable(first)} and {printable(second)} pass through each other"
    if findings["ok"]:
        yield "No faults."


def _size(lengths: list[float]) -> str:
    return " x ".join(f"{length:.5g}" for length in lengths)
