"""The work of `linework check`: a scene's contents and faults, as `linework.check/1` JSON."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from linework.brep import Location, Report, check
from linework.meters import OpenMeter, no_meter
from linework.scene import Scene

FORMAT = "linework.check/1"


# The elements of one fault that the JSON lists. A broken scan can have a million.
LISTED = 100


def examine(scene: Scene, backend: str, meter: OpenMeter = no_meter) -> dict[str, Any]:
    reports: dict[object, Report] = {}
    bodies = {}
    with meter("Checking", len(scene.bodies)) as checking:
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
            checking.advance()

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
    from linework.pipeline.backend_choice import backend_for
    from linework.pipeline.renderer import Renderer

    backend = backend_for(scene, {"backend": backend}, 1)
    return Renderer(scene, backend=backend).intersecting_bodies()
