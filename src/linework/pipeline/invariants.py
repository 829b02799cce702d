"""The debug mode: what each phase must leave, checked on the host without the kernels' code."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from linework.arrays import NONE, Bools, Floats, Ints, components, link_keys, owners, spread
from linework.compute import Buffer
from linework.drawing.arrays import Event, Kind, LineType, SegmentArrays
from linework.pipeline.arrangement.graph import Graph
from linework.pipeline.arrangement.segments import Linework
from linework.pipeline.kernels import PROGRAM, Records, numbers
from linework.pipeline.view.project import ProjectedModel
from linework.pipeline.visibility.cells import Cells

NO_STEP, LIVE, DROPPED, PIXELS_ACROSS = (
    PROGRAM.constants[name] for name in ("NO_STEP", "LIVE", "DROPPED", "PIXELS_ACROSS")
)
HAS_RESTORED = PROGRAM.constants["HAS_RESTORED"]
COUNT_BITS = 24  # of Arms, in graph.cuh
PAIRS_AT_ONCE = 1 << 18  # bounds the memory of the test of planarity


class BrokenInvariant(AssertionError):
    """A fault of linework's, never of its input."""


class Invariants:
    """For one frame. Each method is named after the phase whose result it takes."""

    def __init__(self, scene: ProjectedModel) -> None:
        self._scene, self._download = scene, scene.device.download
        # By body, with a last row of zeros for NONE.
        self._edge_counts = np.append(scene.model.edge_counts, 0)
        self._face_counts = np.append(scene.model.face_counts, 0)

    def check(self, phase: str, result: Any) -> None:
        self._phase = phase
        getattr(self, phase)(result)

    def compute_edges(self, buffer: Buffer) -> None:
        pieces = self._download(buffer)
        curve, traits = pieces["curve"], pieces["traits"]
        ends = numbers(curve, "end")
        at = self._drawn(ends[:, 0, :2])
        for values in ends, numbers(curve, "bulge"), pieces["t"]:
            self._require("pieces are finite", np.isfinite(values), at)
        self._require("pieces have length", (ends[:, 0, :2] != ends[:, 1, :2]).any(axis=1), at)
        is_window = (traits["line"]["body"] == NONE) & ~traits["has_ink"]
        self._require("pieces have valid names", self._is_line(traits["line"]) | is_window, at)
        self._require("pieces have valid kinds", _is_below(traits["kind"], len(Kind)), at)
        for key in "error", "mesh_error", "allowance", "merge":
            is_sound = np.isfinite(traits[key]) & (traits[key] >= 0)
            self._require(f"a piece's {key} is finite and not negative", is_sound, at)

    def compute_crossings(self, graph: Graph) -> None:
        steps, pixel, at = self._joined(graph)
        self._steps, self._at = steps, at
        live, vertex = np.flatnonzero(steps["state"] == LIVE), steps["vertex"]
        # A piece may have shrunk to a vertex with no arms, which is taken as a step of no length.
        lone = np.setdiff1d(vertex, vertex[np.append(live, live + 1)])
        first, last = pixel[np.append(live, lone)], pixel[np.append(live + 1, lone)]
        at = at[np.append(live, lone)]
        for one, other in _near_pairs(np.minimum(first, last), np.maximum(first, last)):
            a, b, c, d = first[one], last[one], first[other], last[other]
            tests = [(a, b, c), (a, b, d), (c, d, a), (c, d, b)]
            sides = [_side(*test) for test in tests]
            cross = (sides[0] * sides[1] < 0) & (sides[2] * sides[3] < 0)
            self._require("no two live steps cross", ~cross, at[one])
            for (tail, head, point), side in zip(tests, sides, strict=True):
                is_between = np.einsum("ij,ij->i", point - tail, point - head) < 0
                self._require("no vertex lies inside a step", (side != 0) | ~is_between, at[one])

    def filter_occluded_endpoints(self, cells: Cells) -> None:
        before, at = self._steps, self._at
        steps = self._download(cells.graph.struct.values["steps"])
        is_dropped = (before["state"] == LIVE) & (steps["state"] == DROPPED)
        restored = steps.copy()
        restored["state"][is_dropped] = LIVE
        self._require("steps are only dropped", restored == before, at)
        self._count_arms(cells.graph, steps, at)

        # As in cells.cuh, the upper half of the sets' members are the half-steps.
        count, vertex = len(steps), steps["vertex"]
        parent = self._download(cells.struct.values["cells"][0])
        while not np.array_equal(parent[parent], parent):
            parent = parent[parent]
        cell = parent[2 * count :].reshape(-1, 2)
        is_traced = np.bincount(parent)[cell[:, 0]] > 1
        traced = np.flatnonzero(is_traced)
        part, parts = components(count, vertex[traced], vertex[traced + 1])
        ring = self._download(cells.struct.values["steps"])["ring"]
        rings = np.unique(ring[traced]) // 2
        nodes = np.unique(vertex[np.append(traced, traced + 1)])
        v, e, f = (np.bincount(part[vertex[n]], minlength=parts) for n in (nodes, traced, rings))
        self._require("rings obey Euler's formula", ((v - e + f == 2) | (e == 0))[part], at)

        is_untraced = (before["state"] == LIVE) & ~is_traced
        self._require("live steps are traced", is_dropped[is_untraced], at[is_untraced])
        # What was dropped before cells were traced has one on both sides if it closes no loop.
        # If they were traced twice, what was dropped in between has a ring from the first time.
        was_retraced = bool(self._download(cells.struct.values["tally"])[HAS_RESTORED])
        early = np.flatnonzero(is_untraced & ~(was_retraced & ring.any(axis=1)))
        tree, trees = components(parts, part[vertex[early]], part[vertex[early + 1]])
        tree_of_step = tree[part[vertex[early]]]
        is_tree = np.bincount(tree_of_step, minlength=trees) == np.bincount(tree) - 1
        self._require("a pruned step closes no loop", is_tree[tree_of_step], at[early])
        late = np.flatnonzero(is_dropped & is_traced & (cell[:, 0] != cell[:, 1]))
        left, right = self._regions(cells, cell[late] % (2 * count)).T
        is_one = (left == right) & (left != NONE)
        self._require("a dropped step has one cell or region on both sides", is_one, at[late])

    def join_hidden(self, graph: Graph | None) -> None:
        if graph is not None:
            self._joined(graph)

    def download(self, found: Linework) -> None:
        ends = found.endpoints
        for values in ends.xy, ends.xyz, ends.along:
            self._require("endpoints are finite", np.isfinite(values), ends.xy)
        is_named = self._is_line(ends.line) & _is_below(ends.event, len(Event))
        self._require("endpoints have valid names", is_named, ends.xy)
        is_used = np.zeros(len(ends.xy), bool)
        for segments, count in (found.visible, ends.visible_count), (found.hidden, len(ends.xy)):
            if segments is not None:
                self._segments(segments, ends.xy[:count])
                is_used[segments.ends] = True
        self._require("every endpoint ends a segment", is_used, ends.xy)
        seen, at = found.borders["seen"], numbers(found.borders, "xy")
        is_face = (seen["body"] == NONE) | self._is_face(seen["body"], seen["face"])
        self._require("a side shows a face or the background", is_face, at)

    def _segments(self, segments: SegmentArrays, places: Floats) -> None:
        start, xy = segments.start, segments.xy
        at = xy.take(start[:-1], axis=0, mode="clip")
        has_length = (np.diff(start) > 1) & (start[0] == 0)
        self._require("a segment has two points or more", has_length, at)
        for values in xy, segments.xyz:
            self._require("points are finite", np.isfinite(values), xy)
        is_named = self._is_line(segments.line) & _is_below(segments.kind, len(Kind))
        self._require("segments have valid names", is_named, at)
        self._require("a segment's ends are in range", _is_below(segments.ends, len(places)), at)
        tips = xy[np.column_stack([start[:-1], start[1:] - 1])]
        self._require("a segment ends at its endpoints", tips == places[segments.ends], at)
        moves = np.diff(xy, axis=0).any(axis=1) | (np.diff(owners(start)) != 0)
        self._require("a segment repeats no point", moves, xy)

    def _joined(self, graph: Graph) -> tuple[Records, Ints, Floats]:
        """Checks what holds of hidden lines too. Returns the steps, and their pixels and places."""
        stops, steps = (self._download(graph.struct.values[key]) for key in ("stops", "steps"))
        pixel, at = numbers(stops, "pixel").astype(np.int64), self._drawn(numbers(steps, "at"))
        vertex, state = steps["vertex"], steps["state"]
        self._require("stops are on the grid", _is_below(pixel, PIXELS_ACROSS + 1), at)
        keys = pixel[:, 0] << 32 | pixel[:, 1]
        _, first, group = np.unique(keys, return_index=True, return_inverse=True)
        self._require("the stops in a pixel are one vertex", vertex == first[group], at)
        self._require("a vertex has one place", steps["at"] == steps["at"][vertex], at)

        is_step = np.zeros(len(steps), bool)
        is_step[:-1] = (np.diff(steps["piece"]) == 0) & (np.diff(vertex) != 0)
        self._require("a path has a step wherever it moves", is_step == (state != NO_STEP), at)
        link, live = link_keys(vertex, np.roll(vertex, -1)), np.flatnonzero(state == LIVE)
        drawn = steps["drawn_as"]
        is_drawn = (state[drawn] == LIVE) & (link[drawn] == link)
        self._require("every step is drawn as an equal live one", is_drawn | ~is_step, at)
        live = live[np.argsort(link[live])]
        self._require("no two live steps overlap", np.diff(link[live]) != 0, at[live])
        self._count_arms(graph, steps, at)
        return steps, pixel, at

    def _count_arms(self, graph: Graph, steps: Records, at: Floats) -> None:
        live = np.flatnonzero(steps["state"] == LIVE)
        packed = np.zeros(len(steps), np.uint64)
        for end in 0, 1:
            arms = (2 * live + end) << COUNT_BITS | 1
            np.add.at(packed, steps["vertex"][live + end], arms.astype(np.uint64))
        found = self._download(graph.struct.values["arms"])["packed"]
        self._require("arms agree with the live steps", found == packed, at)

    def _regions(self, cells: Cells, cell: Ints) -> Ints:
        """One number for the body and the region that each cell is labelled with, or NONE."""
        regions = np.full(cell.shape, NONE, np.int64)
        if cell.size:
            label = self._download(cells.struct.values["rings"])["label"][cell]
            side = self._download(cells.struct.values["sides"])[label.astype(np.uint32)]
            shows = (label != 0) & (side["body"] != NONE)
            body, face = side["body"][shows].astype(np.int64), side["face"][shows]
            regions[shows] = body << 32 | self._scene.model.faces(body, face)[0]["region"]
        return regions

    def _is_face(self, body: Ints, face: Ints) -> Bools:
        return (body >= 0) & _is_below(face, self._face_counts.take(body, mode="clip"))

    def _is_line(self, name: Records) -> Bools:
        body, kind, number = name["body"], name["type"], name["number"]
        is_edge = (body >= 0) & _is_below(number, self._edge_counts.take(body, mode="clip"))
        is_face = self._is_face(body, number)
        is_pair = is_face & self._is_face(name["other_body"], name["other_face"])
        kinds = [kind == LineType.EDGE, kind == LineType.SILHOUETTE, kind == LineType.INTERSECTION]
        return np.select(kinds, [is_edge, is_face, is_pair], False)

    def _drawn(self, page: Floats) -> Floats:
        drawn: Floats = page * self._scene.plane.scale + self._scene.plane.offset
        return drawn

    def _require(self, invariant: str, holds: Bools, at: Floats) -> None:
        """`at` has a place in the drawing for each row of `holds`."""
        if not holds.all():
            x, y = at[np.argwhere(~holds)[0, 0]]
            raise BrokenInvariant(
                f"after {self._phase}, it is not true that {invariant}: "
                f"see ({x:.9g}, {y:.9g}) on the page"
            )


def _is_below(values: NDArray[Any], limit: int | Ints) -> Bools:
    return (values >= 0) & (values < limit)


def _side(a: Ints, b: Ints, point: Ints) -> Ints:
    """1 left of the line from a to b, -1 right of it. On the grid, no product overflows."""
    u, v = b - a, point - a
    sign: Ints = np.sign(u[:, 0] * v[:, 1] - u[:, 1] * v[:, 0])
    return sign


def _near_pairs(low: Ints, high: Ints) -> Iterator[tuple[Ints, Ints]]:
    """In batches, each pair of closed boxes that meet: a sweep along x in each of many strips."""
    borders = np.unique(np.sort(low[:, 1])[:: 2 * math.isqrt(len(low)) + 1])
    bottom, top = (np.searchsorted(borders, corner[:, 1], "right") for corner in (low, high))
    box, above = spread(top - bottom + 1)
    strip = bottom[box] + above
    order = np.argsort(strip << 32 | low[box, 0])
    box, strip = box[order], strip[order]
    reach = np.searchsorted(strip << 32 | low[box, 0], strip << 32 | high[box, 0], "right")
    counts = reach - np.arange(len(box)) - 1
    cuts = np.flatnonzero(np.diff(np.cumsum(counts) // PAIRS_AT_ONCE)) + 1
    for first, end in pairwise([0, *cuts, len(box)]):
        row, ahead = spread(counts[first:end])
        row += first
        one, other = box[row], box[row + ahead + 1]
        meet = (low[one, 1] <= high[other, 1]) & (low[other, 1] <= high[one, 1])
        meet &= np.maximum(bottom[one], bottom[other]) == strip[row]  # only in the first they share
        yield one[meet], other[meet]
