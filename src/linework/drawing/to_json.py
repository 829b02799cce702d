"""A drawing as the format `linework.drawing/1`. Fields may be added, but none may change."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from linework.drawing.arcs import ArcArrays
from linework.drawing.arrays import SegmentArrays
from linework.drawing.drawing import Drawing
from linework.drawing.elements import Segment

FORMAT = "linework.drawing/1"
SIDES = ("none", "left", "right", "both")  # by SegmentArrays.own_sides
Record = dict[str, Any]


def to_dict(drawing: Drawing) -> Record:
    visible = _segments(drawing.visible_segments, drawing.visible_arrays, drawing.visible_arcs)
    hidden = []
    if drawing.hidden_arrays and drawing.hidden_arcs is not None:
        hidden = _segments(drawing.hidden_segments, drawing.hidden_arrays, drawing.hidden_arcs)
    document = {
        "format": FORMAT,
        "units": "mm",
        "tolerance": float(drawing.tolerance),
        "camera": _camera(drawing),
        "options": {"hidden": drawing.hidden_arrays is not None, "facets": drawing.with_facets},
        "bodies": {body.id: {"name": body.name, "color": body.color} for body in drawing.body_list},
        "endpoints": {
            key: {"kind": endpoint.kind, "xy": [*endpoint.xy], "xyz": [*endpoint.xyz]}
            for key, endpoint in drawing.endpoints.items()
        },
        "edge_segments": [record for record in visible if "faces" not in record],
        "intersection_segments": [record for record in visible if "faces" in record],
        "occluding_segments": [
            {"edge": s.edge, "behind": s.behind, "ends": [*s.ends], "xy": s.xy.tolist()}
            for s in drawing.occluding_segments
        ],
        "hidden_segments": hidden,
        "facets": _facets(drawing) if drawing.with_facets else [],
    }
    if drawing.section and not drawing.with_facets:  # a cut is hatched in any case
        document["section_facets"] = [facet for facet in _facets(drawing) if facet["section"]]
    _add_marks(document, drawing)
    return document


def _add_marks(document: Record, drawing: Drawing) -> None:
    marks, ids = drawing.marks, [*document["bodies"]]
    if marks.offsets is not None:
        for body, offset in zip(document["bodies"].values(), marks.offsets, strict=True):
            body["offset"] = _numbers(offset)
    if marks.trails is not None:
        trails = zip(*(column.tolist() for column in marks.trails), strict=True)
        document["trails"] = [{"body": ids[body], "xy": xy, "xyz": xyz} for body, xy, xyz in trails]
    if marks.balloons is not None:
        tips = zip(*(column.tolist() for column in marks.balloons), strict=True)
        document["balloons"] = [{"item": n, "body": ids[body], "xy": xy} for n, body, xy in tips]


def _camera(drawing: Drawing) -> Record:
    view = drawing.viewpoint
    record: Record = {
        "direction": _numbers(view.direction),
        "up": _numbers(view.up),
        "target": _numbers(view.target),
        "eye": None if view.eye is None else _numbers(view.eye),
    }
    if view.near is not None:
        record["near"] = float(view.near)
    if view.window is not None:
        record["window"] = _numbers(view.window)
    if cut := drawing.section:
        record["section"] = {
            "point": _numbers(cut.point),
            "normal": _numbers(cut.normal),
            "uncut": [*cut.uncut],
        }
    if drawing.time:
        record["time"] = float(drawing.time)
    return record


def _segments(segments: Sequence[Segment], arrays: SegmentArrays, arcs: ArcArrays) -> list[Record]:
    extras = arrays.is_curved.tolist(), arrays.own_sides.tolist(), arcs.to_dicts()
    records = []
    for segment, is_curved, own_sides, arc in zip(segments, *extras, strict=True):
        record: Record = {"faces": [*segment.faces]} if segment.faces else {}
        record |= {
            "body": segment.body,
            "edge": segment.edge,
            "vertices": [*segment.vertices] if segment.vertices else None,
            "t": [*segment.t],
            "kind": segment.kind,
            "ends": [*segment.ends],
            "xy": segment.xy.tolist(),
            "xyz": segment.xyz.tolist(),
            "curved": is_curved,
            "own_sides": SIDES[own_sides],
        }
        if arc:
            record["arc"] = arc
        records.append(record)
    return records


def _facets(drawing: Drawing) -> list[Record]:
    return [
        {
            "body": facet.body,
            "face": facet.face,
            "section": facet.section,
            "outer": facet.outer.tolist(),
            "holes": [hole.tolist() for hole in facet.holes],
            "normal": [*facet.normal] if facet.normal else None,
        }
        for facet in drawing.facets
    ]


def _numbers(values: Any) -> list[float]:
    return [float(value) + 0.0 for value in np.ravel(values)]  # adding zero makes -0.0 into 0.0
