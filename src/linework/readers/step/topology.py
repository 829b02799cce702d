"""All the exact parts of a file as one batch of tables.

Faces, edges and vertices are numbered as they are first met, going down from each part. That is
OpenCascade's order too, unless it mends something.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from linework.arrays import (
    NONE,
    Bools,
    Floats,
    Ints,
    Rows,
    components,
    gather,
    index,
    list_boxes,
    next_in_ring,
    owners,
    spread,
    starts,
)
from linework.brep.topology.batch import Batch
from linework.brep.topology.tables import Tables
from linework.brep.topology.topology import Topology
from linework.geometry import Line
from linework.geometry.vectors import length
from linework.readers.step import geometry
from linework.readers.step.curves import read_curves, samples_of, spans_of
from linework.readers.step.edges import Uses, free_uses, loop_uses
from linework.readers.step.findings import Findings
from linework.readers.step.part21 import File
from linework.readers.step.surfaces import WRAPPERS as SURFACE_WRAPPERS
from linework.readers.step.surfaces import read_surfaces

SOLIDS = "MANIFOLD_SOLID_BREP", "BREP_WITH_VOIDS", "FACETED_BREP"
_ORIENTED_SHELLS = dict.fromkeys(("ORIENTED_CLOSED_SHELL", "ORIENTED_OPEN_SHELL"), (1, 2))
SHELLS = "CLOSED_SHELL", "OPEN_SHELL", "CONNECTED_FACE_SET", *_ORIENTED_SHELLS
FACES = "ADVANCED_FACE", "FACE_SURFACE", "FACE", "ORIENTED_FACE"

_OUTLINE_SAMPLES = 7  # along an edge: enough to tell where its face lies

# Of the shorter of two edges: a gap between them that is only a vertex written twice.
_SAME_VERTEX = 0.1


class Faces(NamedTuple):
    entity: Rows
    part: Rows
    shell: Rows  # or NONE
    is_turned: Bools  # by its shell

    def take(self, rows: Ints | Bools) -> Faces:
        return Faces._make(column[rows] for column in self)


def shells_of(file: File, pieces: Rows) -> tuple[Rows, Rows]:
    """The pieces' shells, a solid's outer one first: each one's piece, and itself."""
    is_solid = file.are(pieces, *SOLIDS)
    solids = np.where(is_solid, pieces, NONE)
    outer = np.where(is_solid, file.needed(file.own_field(solids, SOLIDS[0], 0, 1)), pieces)
    start, voids = file.items(file.own_field(solids, "BREP_WITH_VOIDS", 0, 2))
    owner = np.append(np.arange(len(pieces)), owners(start))
    shells = np.append(outer, file.needed(voids))
    order = np.flatnonzero(file.are(shells, *SHELLS))
    order = order[np.argsort(owner[order], kind="stable")]
    return owner[order], shells[order]


def faces_of(file: File, shells: Rows) -> tuple[Rows, Rows, Bools]:
    """Each face's shell among those given, itself, and whether the shell has it turned."""
    shells, is_turned = geometry.unwrapped(file, shells, _ORIENTED_SHELLS)
    owner, faces = file.need_listed(shells, 1)
    return owner, faces, is_turned[owner]


def read_batch(file: File, pieces: Rows, part: Rows, units: Floats, findings: Findings) -> Batch:
    """`pieces` are solids, shells, faces and curves, in the order of each one's `part`.

    `units` are the millimetres and radians of each part.
    """
    shell_piece, shells = shells_of(file, pieces)
    face_shell, entities, is_turned = faces_of(file, shells)
    is_face = file.are(pieces, *FACES)
    loose = np.flatnonzero(is_face)
    entities, is_opposed = geometry.unwrapped(
        file, np.append(entities, pieces[loose]), {"ORIENTED_FACE": (1, 2)}
    )
    faces = Faces(
        entities,
        part[np.append(shell_piece[face_shell], loose)],
        np.append(face_shell, np.full(len(loose), NONE)),
        np.append(is_turned, np.zeros(len(loose), bool)) ^ is_opposed,
    )
    faces = faces.take(np.argsort(faces.part, kind="stable"))
    first, _ = _numbered(faces.part, faces.entity)
    findings.differs("a face that is listed twice", len(first) < len(faces.entity))
    findings.note_unread(file, entities[~file.are(entities, *FACES)])
    faces = faces.take(first[file.are(faces.entity[first], *FACES)])

    wires = np.flatnonzero(~is_face & ~file.are(pieces, *SOLIDS, *SHELLS))
    free = free_uses(file, pieces[wires], units[part[wires]], findings)
    free = free._replace(owner=part[wires][free.owner])
    builder = _Builder(file, faces, free, units, findings)
    if (
        is_lost := builder.tables.packed_surfaces.are(None) & ~file.are(faces.entity, "FACE")
    ).any():
        faces = faces.take(~is_lost)
        builder = _Builder(file, faces, free, units, Findings())

    used, face_shell = np.unique(np.append(NONE, faces.shell), return_inverse=True)
    shell_piece = shell_piece[used[1:]]
    is_in_solid = file.are(pieces[shell_piece], *SOLIDS)
    solids, outer, shell_solid = np.unique(shell_piece[is_in_solid], True, True)
    solid_of_shell = np.full(len(shell_piece), NONE)
    solid_of_shell[is_in_solid] = shell_solid
    topology = replace(
        builder.tables.topology,
        face_shell=index(face_shell[1:] - 1),
        shell_solid=index(solid_of_shell),
        solid_outer=index(np.flatnonzero(is_in_solid)[outer]),
    )
    parts = builder.parts | {"face": faces.part, "shell": part[shell_piece], "solid": part[solids]}
    start = {name: starts(np.bincount(own, minlength=len(units))) for name, own in parts.items()}
    return Batch(replace(builder.tables, topology=topology), start)


class _Builder:
    """The tables of some faces and free edges, without their shells."""

    def __init__(
        self, file: File, faces: Faces, free: Uses, units: Floats, findings: Findings
    ) -> None:
        loop_face, bounds = file.need_listed(faces.entity, 1)
        uses = loop_uses(file, file.need(bounds, 1), findings)
        loop_sizes = np.bincount(uses.owner, minlength=len(bounds))
        is_backward = ~file.are_true(file.field(bounds, 2)) ^ faces.is_turned[loop_face]
        self._loop_start, count = starts(loop_sizes), len(uses.owner)

        # OpenCascade rebuilds a loop when it finds its curves in the surface's parameters, which on
        # a plane it need not. One that runs against the surface then comes out backward.
        bases, _ = geometry.unwrapped(file, file.need(faces.entity, 2), SURFACE_WRAPPERS)
        is_against = (
            file.are_true(file.field(bounds, 2))
            != file.are_true(file.field(faces.entity, 3))[loop_face]
        )
        is_rebuilt = is_against & ~file.are(bases, "PLANE")[loop_face]
        loop, place = spread(loop_sizes)
        met = np.arange(count + len(free.owner))
        met[:count] += is_rebuilt[loop] * (loop_sizes[loop] - 1 - 2 * place)
        findings.differs(
            "a loop that may need no rebuilding", is_rebuilt.any() and len(file.all("PCURVE")) > 0
        )

        # Free edges come after those of their part's faces.
        uses = uses._replace(owner=faces.part[loop_face[uses.owner]]).joined(free)
        first, edge = _numbered(uses.owner[met], uses.edge_key[met])
        edges, edge = uses.take(met[first]), edge[met]
        ends = edges.ends * units[edges.owner, :1, None]
        first, vertex = _numbered(edges.owner.repeat(2), edges.vertex_keys.ravel())
        self._edge, self._forward, self._ends = edge[:count], uses.is_forward[:count], ends
        self._curves = read_curves(file, edges.curve, units[edges.owner], ends, findings)
        self._spans = np.where(np.isnan(edges.spans), spans_of(self._curves, ends), edges.spans)
        first, vertex = self._joined(first, vertex.reshape(-1, 2))

        loops = self._ordered_loops(loop_face, file.are(bounds, "FACE_OUTER_BOUND"))
        loop, place = spread(loop_sizes[loops])
        size, turned = loop_sizes[loops][loop], is_backward[loops][loop]
        half = self._loop_start[loops][loop] + np.where(turned, size - 1 - place, place)
        topology = Topology.from_loops(
            vertex_count=len(first),
            edge_vertices=vertex,
            edge_is_straight=self._curves.are(None, Line),
            edge=self._edge[half],
            forward=self._forward[half] ^ turned,
            loop_start=starts(loop_sizes[loops]),
            loop_face=loop_face[loops],
            face_count=len(faces.entity),
        )
        face_start = self._loop_start[starts(np.bincount(loop_face, minlength=len(faces.entity)))]
        surfaces, is_opposed = read_surfaces(
            file,
            file.need(faces.entity, 2),
            units[faces.part],
            lambda chosen: self._outlines(face_start, chosen),
            findings,
        )
        is_reversed = ~file.are_true(file.field(faces.entity, 3)) ^ faces.is_turned ^ is_opposed
        self.tables = Tables(
            topology, ends.reshape(-1, 3)[first], self._curves, self._spans, surfaces, is_reversed
        )
        self.parts = {
            "vertex": edges.owner[first // 2],
            "edge": edges.owner,
            "half": faces.part[topology.face],
            "loop": faces.part[loop_face[loops]],
        }

    def _outlines(self, start: Ints, chosen: Rows) -> tuple[Rows, Floats]:
        """Points along these lists of uses, and for each the number of its list."""
        own_start, uses = gather(start, chosen)
        points = samples_of(
            self._curves, self._spans, self._edge[uses], self._ends, _OUTLINE_SAMPLES
        )
        return owners(own_start).repeat(_OUTLINE_SAMPLES), points.reshape(-1, 3)

    def _ordered_loops(self, loop_face: Rows, is_outer: Bools) -> Rows:
        """Those that have edges, each face's outer one first: if none is marked, the largest."""
        sizes = np.where(is_outer, np.inf, 0)
        is_open = (np.bincount(loop_face) > 1) & (np.bincount(loop_face, is_outer) == 0)
        if len(loops := np.flatnonzero(is_open[loop_face])):
            owner, points = self._outlines(self._loop_start, loops)
            low, high = list_boxes(points, starts(np.bincount(owner, minlength=len(loops))))
            sizes[loops] = length(high - low)
        largest = np.zeros(len(is_open))
        np.maximum.at(largest, loop_face, sizes)
        order = np.argsort(2 * loop_face + (sizes < largest[loop_face]), kind="stable")
        return order[np.diff(self._loop_start)[order] > 0]

    def _joined(self, first: Rows, vertex: Ints) -> tuple[Rows, Ints]:
        """Makes one vertex of two where a loop steps from one to the other."""
        heads = 2 * self._edge + self._forward
        tails = (heads ^ 1)[next_in_ring(self._loop_start)]
        if not len(gaps := np.flatnonzero(vertex.ravel()[heads] != vertex.ravel()[tails])):
            return first, vertex
        pairs = np.stack([heads[gaps], tails[gaps]])
        samples = samples_of(
            self._curves, self._spans, pairs.ravel() // 2, self._ends, _OUTLINE_SAMPLES
        )
        shorter = length(np.diff(samples, axis=1)).sum(axis=1).reshape(2, -1).min(axis=0)
        is_one = length(np.subtract(*self._ends.reshape(-1, 3)[pairs])) <= _SAME_VERTEX * shorter
        label, _ = components(len(first), *vertex.ravel()[pairs[:, is_one]])
        return first[np.unique(label, return_index=True)[1]], label[vertex]


def _numbered(part: Ints, keys: Ints) -> tuple[Rows, Rows]:
    """Numbers the distinct keys of each part as they first come, part after part.

    Returns the first row of each number, and the number of each row.
    """
    _, first, inverse = np.unique(part.astype(np.int64) << 32 | keys & 0xFFFFFFFF, True, True)
    order = np.lexsort((first, part[first]))
    number = np.empty(len(order), np.intp)
    number[order] = np.arange(len(order))
    return first[order], number[inverse]
