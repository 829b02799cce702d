"""Small parts with the features that shop drawings are made of, built with OpenCascade."""

import math
from functools import cache

import pytest

import linework as lw

pytest.importorskip("OCP")
from OCP.BRepAlgoAPI import BRepAlgoAPI_Cut, BRepAlgoAPI_Fuse
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeFace, BRepBuilderAPI_MakePolygon
from OCP.BRepPrimAPI import (
    BRepPrimAPI_MakeBox,
    BRepPrimAPI_MakeCone,
    BRepPrimAPI_MakeCylinder,
    BRepPrimAPI_MakePrism,
)
from OCP.gp import gp_Ax2, gp_Dir, gp_Pnt, gp_Vec
from OCP.ShapeUpgrade import ShapeUpgrade_UnifySameDomain

UP, DOWN = (0, 0, 1), (0, 0, -1)


def box(low, high):
    return BRepPrimAPI_MakeBox(gp_Pnt(*low), gp_Pnt(*high)).Shape()


def rod(at, diameter, length, way=DOWN):
    return BRepPrimAPI_MakeCylinder(gp_Ax2(gp_Pnt(*at), gp_Dir(*way)), diameter / 2, length).Shape()


def cone(at, first, last, length, way=DOWN):
    axes = gp_Ax2(gp_Pnt(*at), gp_Dir(*way))
    return BRepPrimAPI_MakeCone(axes, first / 2, last / 2, length).Shape()


def prism(corners, way):
    outline = BRepBuilderAPI_MakePolygon()
    for corner in corners:
        outline.Add(gp_Pnt(*corner))
    outline.Close()
    return BRepPrimAPI_MakePrism(
        BRepBuilderAPI_MakeFace(outline.Wire()).Face(), gp_Vec(*way)
    ).Shape()


def slot(x, y, top, width, length, depth):
    """Along X."""
    half = (length - width) / 2
    middle = box((x - half, y - width / 2, top - depth), (x + half, y + width / 2, top))
    return [middle, *(rod((x + own, y, top), width, depth) for own in (-half, half))]


def made(solids, cuts=()):
    shape, *others = solids
    for other in others:
        shape = BRepAlgoAPI_Fuse(shape, other).Shape()
    for cut in cuts:
        shape = BRepAlgoAPI_Cut(shape, cut).Shape()
    unified = ShapeUpgrade_UnifySameDomain(shape)
    unified.Build()
    return lw.load(unified.Shape())


def plate(*cuts):
    """100 x 60 x 20, with a corner at the origin."""
    return made([box((0, 0, 0), (100, 60, 20))], cuts)


def around(count, diameter, first=0):
    angles = (math.radians(first + 360 * n / count) for n in range(count))
    return [(diameter / 2 * math.cos(angle), diameter / 2 * math.sin(angle)) for angle in angles]


@cache
def flange(count=4, first=0):
    """Ø80 x 8 and a hub of Ø40 up to z = 30, with a Ø20 bore, Ø26 for 5 at the top."""
    bolts = [rod((x, y, 8), 5.1, 8) for x, y in around(count, 60, first)]
    solids = [rod((0, 0, 8), 80, 8), rod((0, 0, 29), 40, 21), cone((0, 0, 30), 38, 40, 1)]
    return made(solids, [rod((0, 0, 30), 20, 30), rod((0, 0, 30), 26, 5), *bolts])


@cache
def block():
    """The plate with one edge bevelled, a hole square to that, three from the top, and a slot."""
    bevel = prism([(90, 0, 20), (100, 0, 10), (100, 0, 20)], (0, 60, 0))
    counterbored = [rod((15, 15, 20), 6.6, 20), rod((15, 15, 20), 11, 6.5)]
    countersunk = [rod((50, 45, 20), 5.5, 20), cone((50, 45, 20), 10.5, 5.5, 2.5)]
    blind = [rod((80, 20, 20), 8, 12), cone((80, 20, 8), 8, 0, 2.4)]
    sloping = rod((95, 30, 15), 4, 7, (-1, 0, -1))
    return plate(bevel, *counterbored, *countersunk, *blind, sloping, *slot(25, 46, 20, 8, 24, 4))
