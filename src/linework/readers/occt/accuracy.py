"""The tolerance at which a model is meshed: its default, and whether one can be afforded."""

from __future__ import annotations

from itertools import product

import numpy as np
from OCP.Bnd import Bnd_Box
from OCP.BRep import BRep_Tool
from OCP.BRepBndLib import BRepBndLib
from OCP.BRepTools import BRepTools
from OCP.gp import gp_Trsf
from OCP.TopAbs import TopAbs_EDGE, TopAbs_FACE, TopAbs_VERTEX
from OCP.TopLoc import TopLoc_Location

from linework.arrays import Floats
from linework.brep.tolerances import DEFAULT_TOLERANCE
from linework.errors import LineworkError
from linework.geometry.vectors import transform
from linework.readers.occt.assembly import Assembly
from linework.readers.occt.kernel import (
    Native,
    as_face,
    compound,
    explore,
    members,
    numbered,
    surface_points,
    vertex_points,
)
from linework.readers.options import ReadOptions

# Ten times the distance in mm at which OpenCascade takes two points for one.
_FINEST = 1e-6
# A face that could grow the model's box by less than this share of it is not measured exactly.
_SLACK = 1e-4
_GRID = 9  # samples along u and v from which a face's triangles are estimated


def part_tolerances(assembly: Assembly, where: object, options: ReadOptions) -> list[float]:
    """One for each part. A large invisible part makes the visible ones no coarser."""
    overall = choose_tolerance(assembly, where, options)
    visible = assembly.visible()
    shown = {part for part, _ in visible.placements()}
    fine = overall if visible.items == assembly.items else choose_tolerance(visible, where, options)
    return [fine if part in shown else overall for part in range(len(assembly.parts))]


def choose_tolerance(assembly: Assembly, where: object, options: ReadOptions) -> float:
    default = max(DEFAULT_TOLERANCE * _diagonal(assembly), _FINEST)
    if options.tolerance is None:
        return default
    if options.tolerance < default:
        faces = (face for part in assembly.parts for face in explore(part, TopAbs_FACE))
        estimate = sum(_triangles(as_face(face), options.tolerance) for face in faces)
        options.limits.check(
            "triangles", estimate, f"{where}, at --tolerance {options.tolerance:g}"
        )
    if options.tolerance < _FINEST:
        raise LineworkError(
            f"{where}: OpenCascade cannot mesh to {options.tolerance:g} mm; "
            f"give a --tolerance of {_FINEST:g} or more"
        )
    return options.tolerance


def _diagonal(assembly: Assembly) -> float:
    """The diagonal of the box around all faces, or around the edges if there are no faces.

    Free edges are otherwise ignored, since they are often long datum axes.

    An exact box takes seconds on free-form faces, so a face gets one only if its quick, loose box
    reaches beyond the bounds so far.
    """
    has_faces = any(any(explore(part, TopAbs_FACE)) for part in assembly.parts)
    kind = TopAbs_FACE if has_faces else TopAbs_EDGE
    pieces = [members(numbered(part, kind)) for part in assembly.parts]
    loose = [np.array([_corners(piece) for piece in part]).reshape(-1, 8, 3) for part in pieces]
    placements = [(part, matrix) for part, matrix in assembly.placements() if pieces[part]]

    low, high = np.full(3, np.inf), np.full(3, -np.inf)
    vertices = [vertex_points(numbered(compound(part), TopAbs_VERTEX)) for part in pieces]
    for part, matrix in placements:
        points = transform(matrix, vertices[part])
        low, high = np.vstack([low, points]).min(axis=0), np.vstack([high, points]).max(axis=0)
    for part, matrix in placements:
        corners = transform(matrix, loose[part])
        lows, highs = corners.min(axis=1), corners.max(axis=1)
        for _ in range(len(corners)):
            excess = np.nan_to_num(np.maximum(low - lows, highs - high).max(axis=1), nan=0)
            piece = int(excess.argmax())
            if excess[piece] <= _SLACK * max((high - low).max(), 0):
                break
            exact = _exact_corners(pieces[part][piece], matrix)
            low, high = np.fmin(low, exact.min(axis=0)), np.fmax(high, exact.max(axis=0))
            lows[piece] = np.nan
    return float(np.linalg.norm(high - low)) if (low <= high).all() else 0.0


def _corners(piece: Native) -> Floats:
    box = Bnd_Box()
    BRepBndLib.Add_s(piece, box, _has_only_triangles(piece))
    return _corners_of(box)


def _exact_corners(piece: Native, matrix: Floats) -> Floats:
    move, box = gp_Trsf(), Bnd_Box()
    move.SetValues(*matrix[:3].ravel())
    moved = piece.Located(TopLoc_Location(move) * piece.Location(), False)
    BRepBndLib.AddOptimal_s(moved, box, _has_only_triangles(piece), False)
    return _corners_of(box)


def _has_only_triangles(piece: Native) -> bool:
    return bool(piece.ShapeType() == TopAbs_FACE and BRep_Tool.Surface_s(as_face(piece)) is None)


def _corners_of(box: Native) -> Floats:
    """The eight corners, which are NaN if the box is empty or endless."""
    if box.IsVoid() or box.IsOpen():
        return np.full((8, 3), np.nan)
    ranges = zip(box.CornerMin().Coord(), box.CornerMax().Coord(), strict=True)
    return np.array(list(product(*ranges)))


def _triangles(face: Native, tolerance: float) -> float:
    """About how many triangles a face needs. A chord of length s that turns by a sags s·a/8."""
    surface = BRep_Tool.Surface_s(face)
    if surface is None:
        return 0
    u0, u1, v0, v1 = BRepTools.UVBounds_s(face)
    uv = np.stack(np.meshgrid(np.linspace(u0, u1, _GRID), np.linspace(v0, v1, _GRID)), axis=-1)
    points, normals = (
        a.reshape(_GRID, _GRID, 3) for a in surface_points(surface, uv.reshape(-1, 2))
    )
    count = 2.0
    for axis in (0, 1):
        sag = np.abs((np.diff(points, axis=axis) * np.diff(normals, axis=axis)).sum(axis=2)) / 8
        count *= max(1.0, float(np.sqrt(sag).sum(axis=axis).mean()) / tolerance**0.5)
    return count
