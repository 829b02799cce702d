"""A drawing as plain arrays: what the pipeline fills and the writers read."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray


class Kind(IntEnum):
    """What a segment draws. Where two coincide at one depth, the earlier kind wins."""

    SECTION = 0
    SHARP = 1
    BOUNDARY = 2
    WIRE = 3
    SILHOUETTE = 4
    INTERSECTION = 5
    TANGENT = 6


class Event(IntEnum):
    """What made an endpoint. Where several share a place, the earliest names it."""

    CORNER = 0  # c:BODY:VERTEX
    FACE_INTERSECTION = 1  # fi:FACE_A:FACE_B:start|end
    OCCLUSION = 2  # oc:LINE:OCCLUDER_FACE:enter|exit
    NEAR_PLANE = 3  # np:LINE:enter|exit
    WINDOW = 4  # wn:LINE:enter|exit
    CROSSING = 5  # ex:LINE_A:LINE_B, of different bodies
    JUNCTION = 6  # jn:LINE_A:LINE_B, any other place where two lines meet
    LINE_END = 7  # se:LINE:start|end, a silhouette's end or the end of a merged stretch
    LOOP = 8  # lp:LINE, where a closed line without any event starts


class LineType(IntEnum):
    """What the `number` of a line's name counts."""

    EDGE = 0  # BODY.eN
    SILHOUETTE = 1  # BODY.sN, N being its face
    INTERSECTION = 2  # BODY.fN+OTHER_BODY.fM


# The name of a line. Bodies are rows of the drawing's bodies; the last two are -1 unless it is an
# intersection line. A face is named by the same record, with `body` and `number` alone.
NAME = np.dtype(
    [("body", "i4"), ("type", "i4"), ("number", "i4"), ("other_body", "i4"), ("other_face", "i4")]
)


@dataclass(frozen=True, eq=False)
class EndpointArrays:
    """The first `visible_count` rows are those of the visible graph."""

    xy: NDArray[np.float64]  # (n, 2) on the page
    xyz: NDArray[np.float64]  # (n, 3) in the world
    event: NDArray[np.int32]  # (n,) Event
    line: NDArray[np.void]  # (n,) NAME of the line that the event is on
    # (n,) NAME. Corner: body and vertex. Occlusion: the face. Crossing or junction: the other line.
    other: NDArray[np.void]
    is_last: NDArray[np.bool_]  # (n,) the key says `end` or `exit`, not `start` or `enter`
    along: NDArray[np.float64]  # (n,) rises along `line`; numbers the keys that would repeat
    visible_count: int


@dataclass(frozen=True, eq=False)
class SegmentArrays:
    """Polylines. Segment n has the points start[n]:start[n + 1], in its line's direction."""

    start: NDArray[np.int32]  # (n + 1,)
    xy: NDArray[np.float64]  # (p, 2) on the page
    xyz: NDArray[np.float64]  # (p, 3) in the world
    line: NDArray[np.void]  # (n,) NAME
    kind: NDArray[np.int32]  # (n,) Kind
    ends: NDArray[np.int32]  # (n, 2) rows of the endpoints
    vertices: NDArray[np.int32]  # (n, 2) the two vertices of its edge, or -1 where it has none
    t: NDArray[np.float64]  # (n, 2) the stretch of its edge, from 0 to 1
    # (n,) NAME of another body's face that is seen right behind it; `body` is -1 where none is.
    behind: NDArray[np.void]
    is_curved: NDArray[np.bool_]  # (n,) the polyline only approximates its line
    # (n,) which sides of it, as it runs on the page, show its own body: 1 left, 2 right, 3 both.
    own_sides: NDArray[np.int32]


@dataclass(frozen=True, eq=False)
class FacetArrays:
    """Facet n has the rings ring[n]:ring[n + 1]: its outline, anticlockwise, then its holes."""

    ring: NDArray[np.int32]  # (n + 1,) rows of start
    start: NDArray[np.int32]  # (r + 1,) rows of xy; a ring does not repeat its first point
    xy: NDArray[np.float64]  # (p, 2) on the page
    body: NDArray[np.int32]  # (n,)
    face: NDArray[np.int32]  # (n,)
    is_section: NDArray[np.bool_]  # (n,)
    normal: NDArray[np.float64]  # (n, 3) unit, in the world, toward the eye; NaN on a curved face
    # (p, 2) for the side that leaves each point: the visible points that it runs between, or -1
    # where it has no ink.
    ink: NDArray[np.int32]
