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
from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from linework.cli import options
from linework.cli.progress import progress

if TYPE_CHECKING:
    from linework.brep import Report
    from linework.scene import Scene

FORMAT = "linework.check/1"

# The elements of one fault that the JSON lists. A broken scan can have a million.
LISTED = 100


def add_arguments(parser: ArgumentParser) -> None:
    options.add_model_arguments(parser)
    parser.add_argument("--json", action="store_true", help="print the findings as JSON")
    options.add_backend_argument(parser)


def run(args: Namespace) -> int:
    findings = examine(options.load_scene(args), args.backend)
    print(json.dumps(findings, indent=2) if args.json else "\n".join(describe(findings)))
    return 0 if findings["ok"] else 1


def examine(scene: Scene, backend: str) -> dict[str, Any]:
    import numpy as np

    from linework.brep import Location, check

    reports: dict[object, Report] = {}
    bodies = {}
    with progress("Checking", total=len(scene.bodies)) as bar:
        for body, matrix, box in zip(
            scene.bodies, scene.matrices(), scene.body_bounds(), strict=True
        ):
            if body.shape.payload not in reports:  # instances of a part share its findings
                reports[body.shape.payload] = check(body.shape.located(Location()))
            report = reports[body.shape.payload]
            bodies[body.id] = {
                "name": body.name,
                "counts": report.counts,
                "size": (box[1] - box[0]).tolist(),
                "volume": report.volume * abs(float(np.linalg.det(matrix))),
                "components": [asdict(component) for component in report.components],
                "faults": list(_faults(report, matrix)),
            }
            bar.advance()

    totals = Counter({"bodies": len(bodies), "parts": len(reports)})
    for entry in bodies.values():
        totals.update(entry["counts"])
    return {
        "format": FORMAT,
        "units": "mm",
        "ok": not any(report.faults for report in reports.values()),
        "counts": dict(totals),
        "bounds": scene.bounds().tolist(),
        "size": np.ptp(scene.bounds(), axis=0).tolist(),
        "volume": sum(entry["volume"] for entry in bodies.values()),
        "bodies": bodies,
        "intersecting": _intersecting(scene, backend),
    }


def _faults(report: Report, matrix: Any) -> Iterator[dict[str, Any]]:
    from dataclasses import replace

    for fault in report.faults:
        if fault.near:
            fault = replace(fault, near=tuple((matrix @ (*fault.near, 1))[:3].tolist()))
        yield {
            "name": fault.name,
            "element": fault.element,
            "count": len(fault.numbers),
            "numbers": fault.numbers[:LISTED],
            "near": fault.near,
            "message": str(fault),
        }


def _intersecting(scene: Scene, backend: str) -> list[tuple[str, str]]:
    if len(scene.bodies) < 2:
        return []
    from linework.pipeline.renderer import Renderer

    return Renderer(scene, backend=backend).intersecting_bodies()


def describe(findings: dict[str, Any]) -> Iterator[str]:
    """The findings as lines for a person."""
    yield ", ".join(
        f"{kind.replace('_', ' ')} {n:,}" for kind, n in findings["counts"].items() if n
    )
    yield f"size {_size(findings['size'])} mm, volume {findings['volume']:,.6g} mm3"
    yield ""
    bodies = {_printable(key): entry for key, entry in findings["bodies"].items()}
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
        yield f"{_printable(first)} and {_printable(second)} pass through each other"
    if findings["ok"]:
        yield "No faults."


def _size(lengths: list[float]) -> str:
    return " x ".join(f"{length:.5g}" for length in lengths)


def _printable(text: str) -> str:
    """A name from a file must not be able to steer the terminal."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)
