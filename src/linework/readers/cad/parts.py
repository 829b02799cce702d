"""Meshes all the parts of an assembly together, checks them, and packs the result."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

import numpy as np

from linework.arrays import NONE, Bools, Floats, floats
from linework.brep import Shape, Tessellation
from linework.brep.model import Model
from linework.brep.notices import concerning
from linework.brep.storage import to_arrays
from linework.brep.tessellate.kernels import Records
from linework.brep.tessellate.measures import measure_faces
from linework.brep.tessellate.size import placed_box
from linework.brep.tessellate.verdicts import are_open, complaints, have_no_area
from linework.brep.tessellate.walls.enclosed import walls_beside
from linework.brep.tessellate.walls.refine import refine_walls
from linework.brep.tessellate.walls.thickness import thin_walls
from linework.brep.tessellate.whole import with_verdicts
from linework.brep.tolerances import DEFAULT_TOLERANCE
from linework.brep.topology.batch import Batch
from linework.errors import LineworkError
from linework.geometry.vectors import diagonal, transform
from linework.readers.cache import Bundle
from linework.readers.cad.assembly import Assembly
from linework.readers.cad.mending import (
    facing_out,
    with_halves_joined,
    with_loops_aligned,
)
from linework.readers.options import ReadOptions


@dataclass(frozen=True)
class Parts:
    """What a reader makes of the parts of an assembly. One that has nothing is left out."""

    exact: Batch  # of them all
    plain: Mapping[int, Shape] = field(default_factory=dict)  # those that have only triangles


@dataclass(frozen=True)
class Meshed:
    batch: Batch  # as it was mended
    mesh: Tessellation
    verdicts: Records  # on each face
    is_closed: Bools  # each shell
    tolerances: Floats  # of each part

    @property
    def is_leaky(self) -> Bools:
        """Which shells bound a solid, but do not close."""
        return np.asarray(~self.is_closed & (self.batch.tables.topology.shell_solid != NONE))

    @property
    def is_sound(self) -> bool:
        return not self.is_leaky.any() and not any(complaints(self.verdicts, self.mesh.tolerance))

    @property
    def areas(self) -> Floats:
        """Of each part."""
        areas = measure_faces(self.mesh)["area"]
        return floats(np.bincount(self.batch.part_of("face"), areas, len(self.batch)))


def meshed(assembly: Assembly, parts: Parts, where: object, options: ReadOptions) -> Meshed:
    options.limits.check("instances", assembly.instance_count(), where)
    options.report("Meshing")
    batch, tolerances = parts.exact, _tolerances(assembly, parts, options)
    given = [tolerances[batch.part_of(element)] for element in ("edge", "face")]
    finest = float(tolerances.min(initial=np.inf))

    tables = with_loops_aligned(batch.tables)
    mesh, verdicts = with_verdicts(tables, finest, *given)
    if (joined := with_halves_joined(tables, are_open(verdicts))) is not tables:
        mesh, verdicts = with_verdicts(tables := joined, finest, *given)
    if verdicts["is_inside_out"].any():
        tables = replace(tables, face_reversed=tables.face_reversed ^ verdicts["is_inside_out"])
        mesh, verdicts = with_verdicts(tables, finest, *given)
    turned, is_closed = facing_out(tables, mesh)
    if (turned.face_reversed != tables.face_reversed).any():
        mesh, verdicts = with_verdicts(turned, finest, *given)
    batch = batch if turned is batch.tables else replace(batch, tables=turned)
    # A face whose loops cancel leaves no gap among its neighbours, nor does one that gave them up.
    topology = turned.topology
    has_neighbours = (
        np.bincount(topology.face, topology.face != topology.face[topology.twin], len(verdicts)) > 0
    )
    has_loops, had_loops = (
        np.bincount(own.face, minlength=len(verdicts)) > 0
        for own in (topology, parts.exact.tables.topology)
    )
    is_harmless = (have_no_area(verdicts) & has_neighbours) | (had_loops & ~has_loops)
    verdicts["failure"][is_harmless], verdicts["lacks_edges"][is_harmless] = 0, True
    return Meshed(batch, mesh, verdicts, is_closed, tolerances)


def bundle_of(
    assembly: Assembly, parts: Parts, whole: Meshed, where: object, options: ReadOptions
) -> Bundle:
    """The assembly as plain data, with a warning for all that is doubtful."""
    batch, notes = whole.batch, list(assembly.warnings)
    names = assembly.part_names(len(batch))
    is_leaky = whole.is_leaky & (not assembly.lacks_faces)
    thickness = thin_walls(batch.tables, whole.mesh, batch.part_of("face"))
    meshes, walls = {}, {}
    for part, mesh in enumerate(batch.meshes(whole.mesh, whole.tolerances.tolist())):
        if len(mesh.points):
            meshes[part], walls[part] = mesh, thickness[batch.rows("face", part)]
        found = list(complaints(whole.verdicts[batch.rows("face", part)], mesh.tolerance))
        if not found and is_leaky[batch.rows("shell", part)].any():
            found.append("it is a solid whose faces do not close, so it may be drawn hollow")
        notes += [f"{names[part]!r}: {complaint}" for complaint in found]

    tables = {part: batch.part(part) for part in meshes}

    def refine(wanted: Mapping[int, Floats]) -> int:
        """Returns the number of triangles that there now are."""
        total = sum(len(mesh.triangles) for mesh in meshes.values())
        for part, own in wanted.items():
            if (own < np.inf).any():
                options.report(f"Refining {names[part]}")
                with _noted(notes, names[part]):
                    before, meshes[part] = (
                        meshes[part],
                        refine_walls(tables[part], meshes[part], own),
                    )
                total += len(meshes[part].triangles) - len(before.triangles)
                options.limits.check("triangles", total, where)
        return total

    refine(walls)
    triangles = refine(walls_beside(meshes, walls, (own[:2] for own in assembly.placements())))
    triangles += sum(len(shape.tessellation().triangles) for shape in parts.plain.values())
    shapes = {part: Shape.of(Model(tables[part], mesh)) for part, mesh in meshes.items()}
    shapes |= parts.plain
    if notes and not shapes:
        raise LineworkError(f"{where}: there is nothing to draw in it: {'; '.join(notes[:3])}")
    facts = {
        "items": [vars(item) for item in assembly.items],
        "roots": assembly.roots,
        "warnings": list(dict.fromkeys(notes)),
        "triangles": triangles,
        "areas": whole.areas.tolist(),
        "is_sound": whole.is_sound,
    }
    return Bundle(facts, [to_arrays(shapes[n]) if n in shapes else {} for n in range(len(batch))])


def _tolerances(assembly: Assembly, parts: Parts, options: ReadOptions) -> Floats:
    """One for each part. A large invisible part makes the visible ones no coarser."""
    tolerances = np.full(len(parts.exact), options.tolerance or DEFAULT_TOLERANCE, float)
    placements = list(assembly.placements())
    if options.tolerance is None:
        tolerances *= _size(parts, [own[:2] for own in placements]) or 1.0
        visible = [own[:2] for own in placements if not own[2]]
        if len(visible) < len(placements) and (size := _size(parts, visible)):
            tolerances[[part for part, _ in visible]] = DEFAULT_TOLERANCE * size
    return tolerances


def _size(parts: Parts, placements: list[tuple[int, Floats]]) -> float:
    """The diagonal of the box around all faces, or around the edges if there are no faces.

    Free edges are otherwise ignored, since they are often long datum axes.
    """
    batch, topology = parts.exact, parts.exact.tables.topology
    placed = np.array([part for part, _ in placements], int)
    matrices = floats([matrix for _, matrix in placements]).reshape(-1, 4, 4)
    part = np.append(batch.part_of("edge"), batch.part_of("face"))
    is_on_face = np.append(topology.edge_uses > 0, np.ones(topology.face_count, bool))
    boxes = []
    for number, matrix in placements:
        if number in parts.plain:
            points = transform(matrix, parts.plain[number].tessellation().points)
            boxes += [points.min(axis=0), points.max(axis=0)]
    for items in map(np.flatnonzero, (is_on_face, ~is_on_face)):
        boxes += list(placed_box(batch.tables, items, part[items], placed, matrices))
        if boxes:
            break
    return diagonal(floats(boxes))


@contextmanager
def _noted(notes: list[str], name: str) -> Iterator[None]:
    """Turn the warnings about a part into notes, which are stored with it."""
    with warnings.catch_warnings(record=True) as caught, concerning(""):
        warnings.simplefilter("always")
        yield
    notes += [f"{name!r}: {warning.message}" for warning in caught]
