"""Do the half-edges agree with each other, and form closed surfaces with two sides?"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from linework.arrays import NONE, Bools, Ints, components
from linework.brep.faults import Fault, found
from linework.brep.topology.half_edges import HalfEdges

# With one of these faults the loops cannot be walked, so nothing further is tested.
FATAL = ("index_out_of_range", "next_prev_mismatch", "unlisted_loop", "loop_spans_faces")


def structural_faults(topology: HalfEdges) -> list[Fault]:
    if faults := list(_ranges(topology)):
        return faults
    faults = [*_twins(topology), *_edges(topology)]
    halves = np.arange(len(topology.next))
    unlinked = (topology.prev[topology.next] != halves) | (topology.next[topology.prev] != halves)
    if unlinked.any():
        return [*faults, *found("next_prev_mismatch", "half-edge", unlinked)]
    return [*faults, *_loops(topology), *_fans(topology)]


def _ranges(t: HalfEdges) -> Iterator[Fault]:
    def outside(values: Ints, count: int, least: int = 0) -> Bools:
        return (values < least) | (values >= count)

    halves, shells = len(t.next), len(t.shell_solid)
    tests = {
        "half-edge": outside(t.vertex, t.vertex_count)
        | outside(t.edge, t.edge_count)
        | outside(t.face, t.face_count)
        | outside(t.next, halves)
        | outside(t.prev, halves)
        | outside(t.twin, halves, NONE),
        "edge": outside(t.edge_vertices, t.vertex_count).any(axis=1),
        "loop": outside(t.loop_first, halves),
        "face": outside(t.face_shell, shells, NONE),
        "shell": outside(t.shell_solid, len(t.solid_outer), NONE),
        "solid": outside(t.solid_outer, shells),
    }
    for element, at_fault in tests.items():
        yield from found("index_out_of_range", element, np.asarray(at_fault))


def _twins(t: HalfEdges) -> Iterator[Fault]:
    halves = np.arange(len(t.twin))
    mutual = (t.twin[t.twin] == halves) & (t.twin != halves) & (t.edge[t.twin] == t.edge)
    paired = t.edge_uses[t.edge] == 2
    yield from found("twin_mismatch", "half-edge", np.where(t.twin == NONE, paired, ~mutual))


def _edges(t: HalfEdges) -> Iterator[Fault]:
    uses, forward = t.edge_uses, np.bincount(t.edge[t.forward], minlength=t.edge_count)
    closed = t.edge_vertices[:, 0] == t.edge_vertices[:, 1]
    yield from found("twins_run_together", "edge", (uses == 2) & (forward != 1))
    yield from found("self_edge", "edge", closed & t.edge_is_straight & ~t.edge_is_degenerate)
    yield from found("open_edge", "edge", uses == 1)
    yield from found("crowded_edge", "edge", uses > 2)


def _loops(t: HalfEdges) -> Iterator[Fault]:
    tail, head = (t.edge_vertices.ravel()[end] for end in _ends(t))
    yield from found("open_loop", "half-edge", (head != t.vertex[t.next]) | (tail != t.vertex))
    yield from found("loop_spans_faces", "half-edge", t.face != t.face[t.next])

    cycle, count = components(len(t.next), np.arange(len(t.next), dtype=np.int32), t.next)
    listed = np.bincount(cycle[t.loop_first], minlength=count)
    yield from found("unlisted_loop", "half-edge", (listed != 1)[cycle])
    curved = np.bincount(cycle[~t.edge_is_straight[t.edge]], minlength=count) > 0
    short = (np.bincount(cycle, minlength=count) < 3) & ~curved
    yield from found("short_loop", "loop", short[cycle[t.loop_first]])


def _fans(t: HalfEdges) -> Iterator[Fault]:
    """Each corner of a face joins two ends of edges. A vertex's ends must all be joined."""
    tail, head = _ends(t)
    meets = t.edge_vertices.ravel()[head] == t.edge_vertices.ravel()[tail[t.next]]
    fan, count = components(2 * t.edge_count, head[meets], tail[t.next][meets])
    fan_vertex = np.full(count, NONE)
    fan_vertex[fan[tail]] = t.edge_vertices.ravel()[tail]
    fans = np.bincount(fan_vertex[fan_vertex != NONE], minlength=t.vertex_count)
    yield from found("split_fan", "vertex", fans > 1)


def _ends(t: HalfEdges) -> tuple[Ints, Ints]:
    """For each half-edge, where in the flattened `edge_vertices` it starts, and where it ends."""
    return 2 * t.edge + ~t.forward, 2 * t.edge + t.forward
