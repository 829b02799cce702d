"""Joins loose faces, as IGES holds them, into shells and solids."""

from __future__ import annotations

import numpy as np
from OCP.Bnd import Bnd_Box
from OCP.BRep import BRep_Builder, BRep_Tool
from OCP.BRepBndLib import BRepBndLib
from OCP.BRepBuilderAPI import BRepBuilderAPI_Sewing
from OCP.BRepClass3d import BRepClass3d_SolidClassifier
from OCP.gp import gp_Pnt
from OCP.ShapeAnalysis import ShapeAnalysis_ShapeTolerance
from OCP.ShapeFix import ShapeFix_Solid
from OCP.TopAbs import TopAbs_COMPOUND, TopAbs_FACE, TopAbs_IN, TopAbs_SHELL, TopAbs_VERTEX
from OCP.TopoDS import TopoDS_Shell

from linework.arrays import NONE, Index
from linework.brep.from_mesh.shells import voids
from linework.readers.occt.kernel import (
    Native,
    as_shell,
    children,
    compound,
    explore,
    numbered,
    vertex_points,
)
from linework.readers.occt.labels import Styles

# The least and the greatest gap that sewing closes, as shares of the faces' diagonal: what six
# printed digits lose, and half of what a drawing shows. Between them, the edges' own tolerance
# decides.
_GAPS = 1e-5, 1e-4
_PROBES = 32  # vertices of a shell that are tested, at most, to see whether it is a void


def sew(shape: Native, styles: Styles) -> Native:
    """The same shape with its loose faces joined, and its closed shells made solids."""
    # Within a compound, even a lone face is sewn: along its own seams.
    finished, loose = _sew_groups(
        shape if shape.ShapeType() == TopAbs_COMPOUND else compound([shape]), styles
    )
    shells = [piece for piece in finished if piece.ShapeType() == TopAbs_SHELL]
    others = [piece for piece in finished if piece.ShapeType() != TopAbs_SHELL]
    return compound(_solids(shells, styles) + others + loose)


def _sew_groups(shape: Native, styles: Styles) -> tuple[list[Native], list[Native]]:
    """Sew the innermost groups first. Returns the finished pieces and those still open.

    Parts that touch have edges in common, so a group that closes by itself is kept from the rest.
    """
    if shape.ShapeType() in (TopAbs_FACE, TopAbs_SHELL):
        return [], [shape]
    if shape.ShapeType() != TopAbs_COMPOUND:
        return [shape], []
    finished: list[Native] = []
    loose: list[Native] = []
    for child in children(shape):
        done, still_open = _sew_groups(child, styles)
        finished += done
        loose += still_open
    if not loose:
        return finished, []

    faces = compound(loose)
    sewing = BRepBuilderAPI_Sewing(_gap(faces))
    sewing.Load(faces)
    sewing.Perform()
    for face in explore(faces, TopAbs_FACE):
        styles.note(sewing.ModifiedSubShape(face), "", styles.describe(face)[1])
    sewn = sewing.SewedShape()
    loose = []
    for piece in (*explore(sewn, TopAbs_FACE, TopAbs_SHELL), *explore(sewn, TopAbs_SHELL)):
        shell = piece if piece.ShapeType() == TopAbs_SHELL else _shell_of(piece)
        if BRep_Tool.IsClosed_s(shell):
            finished.append(shell)
        else:
            loose.append(piece)
    if len(finished) == 1:
        styles.note(finished[0], *styles.describe(shape))
    return finished, loose


def _shell_of(face: Native) -> Native:
    builder, shell = BRep_Builder(), TopoDS_Shell()
    builder.MakeShell(shell)
    builder.Add(shell, face)
    return shell


def _solids(shells: list[Native], styles: Styles) -> list[Native]:
    """Loose faces do not say where the material is, so a shell inside another is its void."""
    solids = [ShapeFix_Solid().SolidFromShell(as_shell(shell)) for shell in shells]
    around = _enclosures(solids)
    is_void = voids(around)
    for solid, shell, outer, is_hollow in zip(solids, shells, around, is_void, strict=True):
        styles.note(solid, *styles.describe(shell))
        if is_hollow:
            solids[outer].Free(True)
            BRep_Builder().Add(solids[outer], next(explore(solid, TopAbs_SHELL)).Reversed())
    return [solid for solid, is_hollow in zip(solids, is_void, strict=True) if not is_hollow]


def _enclosures(solids: list[Native]) -> Index:
    """For each solid, the smallest one that lies all around it, or NONE."""
    around = np.full(len(solids), NONE, np.int32)
    boxes = [_box(solid) for solid in solids]
    lows = np.array([box.CornerMin().Coord() for box in boxes]).reshape(-1, 3)
    highs = np.array([box.CornerMax().Coord() for box in boxes]).reshape(-1, 3)
    for outer in np.argsort((lows - highs).sum(axis=1)):
        for inner in np.flatnonzero(((lows > lows[outer]) & (highs < highs[outer])).all(axis=1)):
            if _contains(solids[outer], solids[inner]):
                around[inner] = outer
    return around


def _contains(outer: Native, inner: Native) -> bool:
    classifier = BRepClass3d_SolidClassifier(outer)
    points = vertex_points(numbered(inner, TopAbs_VERTEX))
    reach = _gap(outer)
    for point in points[:: 1 + len(points) // _PROBES].tolist():
        classifier.Perform(gp_Pnt(*point), reach)
        if classifier.State() != TopAbs_IN:
            return False
    return len(points) > 0


def _box(shape: Native) -> Native:
    box = Bnd_Box()
    BRepBndLib.Add_s(shape, box)
    return box


def _gap(faces: Native) -> float:
    least, most = (share * _box(faces).SquareExtent() ** 0.5 for share in _GAPS)
    return float(min(max(2 * ShapeAnalysis_ShapeTolerance().Tolerance(faces, 1), least), most))
