"""What is under the pointer, and what it is called."""

from __future__ import annotations

from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from linework.arrays import Floats
from linework.drawing import keys
from linework.drawing.arrays import EndpointArrays, Event, Kind
from linework.viewer.gl.fills import FacetBorders
from linework.viewer.gl.strokes import Links
from linework.viewer.session.frame import Frame
from linework.viewer.space import Point, distances_to_links, transform

REACH = 4.0  # points from the pointer


@dataclass(frozen=True, eq=False)
class Hover:
    name: str  # the key of an endpoint, or the name of a line or a face
    detail: str
    body: str
    segments: NDArray[np.intp] = field(default_factory=lambda: np.zeros(0, np.intp))
    endpoint: int | None = None
    face: FacetBorders | None = None


def find_hover(frame: Frame, links: Links, to_screen: Floats, pointer: Point) -> Hover | None:
    """The endpoint at the pointer, or else the line. A face is the renderer's to find."""
    reach = np.hypot(*(transform(to_screen, frame.endpoints)[:, :2] - pointer).T)
    if (row := _nearest(reach)) is not None:
        return _endpoint(frame, row)
    reach = distances_to_links(pointer, links.ends[:, :2], links.ends[:, 2:])
    if (row := _nearest(reach)) is not None:
        return _line(frame, int(links.owner[row]))
    return None


def _nearest(distances: Floats) -> int | None:
    near = np.flatnonzero(distances <= REACH)
    return int(near[distances[near].argmin()]) if len(near) else None


def _line(frame: Frame, segment: int) -> Hover:
    ids = [body.id for body in frame.drawing.body_list]
    lines = frame.column("line")
    detail = Kind(frame.column("kind")[segment]).name.lower()
    behind = frame.column("behind")[segment]
    if segment >= frame.visible_count:
        detail += ", hidden"
    elif behind["body"] >= 0:
        detail += f", in front of {keys.face_name(ids, behind.item())}"
    line = lines[segment]
    name = keys.line_name(ids, line.item())
    return Hover(name, detail, ids[line["body"]], np.flatnonzero(lines == line))


def _endpoint(frame: Frame, row: int) -> Hover:
    ids = [body.id for body in frame.drawing.body_list]
    ends = frame.drawing.endpoint_arrays
    event = Event(ends.event[row])
    named_by = ends.other if event == Event.CORNER else ends.line
    # Build only the keys that could equal this one: they decide its #2 or #3.
    rivals = np.flatnonzero(
        (ends.event == event)
        & (named_by["body"] == named_by["body"][row])
        & (named_by["number"] == named_by["number"][row])
    )
    key = keys.endpoint_keys(ids, _chosen(ends, rivals))[int(np.searchsorted(rivals, row))]
    line, other = ends.line[row].item(), ends.other[row].item()
    detail = keys.describe(ids, event, line, other, bool(ends.is_last[row]))
    meeting = np.flatnonzero((frame.column("ends") == row).any(axis=1))
    return Hover(key, detail, ids[named_by["body"][row]], meeting, endpoint=row)


def _chosen(ends: EndpointArrays, rows: NDArray[np.intp]) -> EndpointArrays:
    columns: dict[str, Any] = {
        column.name: getattr(ends, column.name)[rows]
        for column in fields(ends)
        if column.name != "visible_count"
    }
    return EndpointArrays(**columns, visible_count=int(np.sum(rows < ends.visible_count)))
