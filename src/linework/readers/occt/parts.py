"""Meshes each part of an assembly, and packs the result."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Container, Iterator
from contextlib import contextmanager
from dataclasses import asdict
from typing import Any

import numpy as np
from numpy.typing import NDArray
from OCP.BRep import BRep_Tool
from OCP.BRepLib import BRepLib
from OCP.BRepMesh import BRepMesh_IncrementalMesh
from OCP.BRepTools import BRepTools
from OCP.IMeshTools import IMeshTools_Parameters
from OCP.TopAbs import TopAbs_FACE

from linework.arrays import Floats, pair_sides
from linework.brep import Shape, Tessellation
from linework.brep.model import Model
from linework.brep.storage import from_arrays, to_arrays
from linework.brep.tessellate.walls.enclosed import walls_beside
from linework.brep.tessellate.walls.refine import refine_walls
from linework.brep.tessellate.walls.thickness import thin_walls
from linework.brep.tolerances import MAX_TURN
from linework.errors import LineworkError
from linework.readers.cache import Bundle
from linework.readers.occt.accuracy import part_tolerances
from linework.readers.occt.assembly import Assembly
from linework.readers.occt.exact import build_shape
from linework.readers.occt.kernel import Native, as_face, explore
from linework.readers.occt.tessellate import tessellate
from linework.readers.occt.topology import NativeTopology
from linework.readers.occt.triangle_parts import from_tessellated
from linework.readers.options import ReadOptions

# Told of each part before work on it starts: its number, a text, and the share that is done.
Announce = Callable[[int, str, float], None]


def bundle_of(
    assembly: Assembly,
    where: object,
    options: ReadOptions,
    announce: Announce,
    skipped: Container[int] = (),
) -> Bundle:
    """The assembly as plain data. A part that cannot be used has no arrays, and a warning."""
    options.limits.check("instances", assembly.instance_count(), where)
    tolerances = part_tolerances(assembly, where, options)
    names, notes, triangles = assembly.part_names(), list(assembly.warnings), 0
    groups: list[dict[str, NDArray[Any]]] = [{} for _ in names]
    meshes: dict[int, Tessellation] = {}
    walls: dict[int, Floats] = {}

    def keep(number: int, shape: Shape, thickness: Floats) -> int:
        """Store a part with these walls refined, and count the triangles that this adds."""
        model, before = shape.model, len(meshes[number].triangles) if number in meshes else 0
        with _noted(notes, names[number]):
            if (thickness < np.inf).any():
                mesh = refine_walls(model.tables, model.tessellation, thickness)
                shape = Shape.of(Model(model.tables, mesh))
        groups[number], meshes[number], walls[number] = (
            to_arrays(shape),
            shape.tessellation(),
            thickness,
        )
        return len(meshes[number].triangles) - before

    for number, (part, name) in enumerate(zip(assembly.parts, names, strict=True)):
        announce(number, f"Meshing {name}", number / len(assembly.parts))
        if number in skipped:
            notes.append(f"{name!r} is left out, because OpenCascade crashes on it")
            continue
        try:
            with _noted(notes, name) as caught:
                shape = convert_part(part, tolerances[number], options.crease)
                if caught and _is_watertight(shape):
                    caught.clear()  # the face that was lost had no area
            triangles += keep(number, shape, _walls_of(shape.model))
        except Exception as error:  # OCP's errors share no base
            notes.append(f"{name!r} is left out: {error or type(error).__name__}")
        options.limits.check("triangles", triangles, where)
    for number, beside in walls_beside(meshes, walls, assembly.placements()).items():
        announce(number, f"Refining {names[number]}", 1)
        triangles += keep(number, from_arrays(groups[number]), beside)
        options.limits.check("triangles", triangles, where)
    if notes and not any(groups):
        raise LineworkError(f"{where}: there is nothing to draw in it: {'; '.join(notes[:3])}")
    facts = {
        "items": [asdict(item) for item in assembly.items],
        "roots": assembly.roots,
        "warnings": list(dict.fromkeys(notes)),
        "triangles": triangles,
    }
    return Bundle(facts, groups)


def convert_part(part: Native, tolerance: float, crease: float) -> Shape:
    faces = [as_face(face) for face in explore(part, TopAbs_FACE)]
    BRepLib.BuildCurves3d_s(part)  # an edge may be given only on a surface
    _mesh(part, tolerance)
    if any(BRep_Tool.Surface_s(face) is None for face in faces):
        return from_tessellated(faces, crease)
    topology = NativeTopology(part)
    return build_shape(part, topology, tessellate(topology, tolerance))


def _walls_of(model: Model) -> Floats:
    if model.is_mesh:
        return np.full(len(model.tessellation.face_is_cap), np.inf)
    return thin_walls(model.tables, model.tessellation)


@contextmanager
def _noted(notes: list[str], name: str) -> Iterator[list[warnings.WarningMessage]]:
    """Turn the warnings about a part into notes, which are stored with it."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        yield caught
    notes += [f"{name!r}: {warning.message}" for warning in caught]


def _is_watertight(shape: Shape) -> bool:
    uses = pair_sides(shape.tessellation().triangles).uses
    return len(uses) > 0 and not (uses % 2).any()


def _mesh(part: Native, tolerance: float) -> None:
    BRepTools.Clean_s(part)  # a mesh that came with the file is of unknown quality
    settings = IMeshTools_Parameters()
    settings.Deflection = tolerance
    # OpenCascade halves its angle on edges, from which the faces take their steps.
    settings.Angle = settings.AngleInterior = 2 * MAX_TURN
    settings.InParallel = True
    BRepMesh_IncrementalMesh(part, settings)
