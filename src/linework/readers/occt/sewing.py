"""Joins loose faces, as IGES holds them, into shells and solids."""

from __future__ import annotations

from OCP.Bnd import Bnd_Box
from OCP.BRep import BRep_Tool
from OCP.BRepBndLib import BRepBndLib
from OCP.BRepBuilderAPI import BRepBuilderAPI_Sewing
from OCP.ShapeAnalysis import ShapeAnalysis_ShapeTolerance
from OCP.ShapeFix import ShapeFix_Solid
from OCP.TopAbs import TopAbs_COMPOUND, TopAbs_FACE, TopAbs_SHELL

from linework.readers.occt.kernel import Native, as_shell, children, compound, explore
from linework.readers.occt.labels import Styles

# The gap that is closed, as a share of the faces' diagonal. It is what the edges admit to, but at
# least what six printed digits lose, and at most half of what a drawing shows.
_GAPS = 1e-5, 1e-4


def sew(shape: Native, styles: Styles) -> Native:
    """The same shape with its loose faces joined, and its closed shells made solids."""
    finished, loose = _sew_groups(shape, styles)
    return compound(finished + loose)


def _sew_groups(shape: Native, styles: Styles) -> tuple[list[Native], list[Native]]:
    """What is finished and what is still open, innermost groups first.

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
    loose = list(explore(sewn, TopAbs_FACE, TopAbs_SHELL))
    for shell in explore(sewn, TopAbs_SHELL):
        if BRep_Tool.IsClosed_s(shell):
            finished.append(ShapeFix_Solid().SolidFromShell(as_shell(shell)))
        else:
            loose.append(shell)
    if len(finished) == 1:
        styles.note(finished[0], *styles.describe(shape))
    return finished, loose


def _gap(faces: Native) -> float:
    box = Bnd_Box()
    BRepBndLib.Add_s(faces, box)
    least, most = (share * box.SquareExtent() ** 0.5 for share in _GAPS)
    return float(min(max(2 * ShapeAnalysis_ShapeTolerance().Tolerance(faces, 1), least), most))
