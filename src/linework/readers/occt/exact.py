"""OpenCascade's curves, surfaces and topology in linework's own model."""

from __future__ import annotations

import math

import numpy as np
from OCP.BRep import BRep_Tool
from OCP.BRepAdaptor import BRepAdaptor_Surface
from OCP.BRepTools import BRepTools
from OCP.Geom import Geom_RectangularTrimmedSurface, Geom_TrimmedCurve
from OCP.GeomAbs import (
    GeomAbs_BSplineSurface,
    GeomAbs_Circle,
    GeomAbs_Cone,
    GeomAbs_Cylinder,
    GeomAbs_Ellipse,
    GeomAbs_Line,
    GeomAbs_Plane,
    GeomAbs_Sphere,
    GeomAbs_Torus,
)
from OCP.GeomConvert import GeomConvert
from OCP.TopAbs import TopAbs_SHELL, TopAbs_SOLID

from linework import geometry
from linework.arrays import Floats
from linework.brep import Builder, Shape
from linework.brep.tessellation import Tessellation
from linework.readers.occt.kernel import Native, explore
from linework.readers.occt.remesh import remesh
from linework.readers.occt.topology import Face, NativeTopology

Span = tuple[float, float]


def build_shape(part: Native, topology: NativeTopology, tessellation: Tessellation) -> Shape:
    """A shape with the part's numbering, and its tessellation after `remesh`."""
    builder = Builder()
    for point in topology.vertices:
        builder.vertex(point)
    ends = topology.edge_vertices.tolist()
    for edge, adaptor, (first, last) in zip(topology.edges, topology.curves, ends, strict=True):
        if adaptor is None:
            builder.edge(first, last, degenerate=True)
        elif (exact := _curve(edge, adaptor)) is None:
            builder.edge(first, last)
        else:
            builder.edge(first, last, *exact)
    for face in topology.faces:
        surface, opposed = _surface(face)
        loops = [
            [(use.edge, use.backward == face.flipped) for use in loop[:: -1 if face.flipped else 1]]
            for loop in face.loops
        ]
        builder.face(surface, loops, reversed=face.flipped != opposed)
    for solid in explore(part, TopAbs_SOLID):
        shells = [topology.faces_of(shell) for shell in explore(solid, TopAbs_SHELL)]
        shells.sort(key=lambda faces: -_size(tessellation, faces))  # the outer one first
        builder.solid([builder.shell(faces) for faces in shells if faces])
    for shell in explore(part, TopAbs_SHELL, TopAbs_SOLID):
        builder.shell(topology.faces_of(shell))
    tessellation = remesh(builder.tables(tessellation), tessellation)
    return builder.build(tolerance=tessellation.tolerance, tessellation=tessellation)


def _size(tessellation: Tessellation, faces: list[int]) -> float:
    corners = tessellation.triangles[np.isin(tessellation.triangle_face, faces)].ravel()
    return float(np.ptp(tessellation.points[corners], axis=0).sum()) if len(corners) else 0.0


def _curve(edge: Native, adaptor: Native) -> tuple[geometry.Curve, Span] | None:
    kind, span = adaptor.GetType(), (adaptor.FirstParameter(), adaptor.LastParameter())
    if kind == GeomAbs_Line:
        line = adaptor.Line()
        return geometry.Line(line.Location().Coord(), line.Direction().Coord()), span
    if kind == GeomAbs_Circle:
        circle = adaptor.Circle()
        return geometry.Circle(*_frame(circle.Position()), circle.Radius()), span
    if kind == GeomAbs_Ellipse:
        ellipse = adaptor.Ellipse()
        radii = ellipse.MajorRadius(), ellipse.MinorRadius()
        return geometry.Ellipse(*_frame(ellipse.Position()), *radii), span
    try:
        whole = BRep_Tool.Curve_s(edge, 0.0, 0.0)
        spline = GeomConvert.CurveToBSplineCurve_s(Geom_TrimmedCurve(whole, *span))
    except Exception:  # OCP's errors share no base. The edge's polyline stands for its curve.
        return None
    if spline.IsPeriodic():
        spline.SetNotPeriodic()
    poles = range(1, spline.NbPoles() + 1)
    curve = geometry.NurbsCurve(
        spline.Degree(),
        _knots(spline.NbKnots(), spline.Knot, spline.Multiplicity),
        [spline.Pole(n).Coord() for n in poles],
        [spline.Weight(n) for n in poles] if spline.IsRational() else None,
    )
    return curve, (spline.FirstParameter(), spline.LastParameter())


def _surface(face: Face) -> tuple[geometry.Surface, bool]:
    """A face's surface, and whether its normal is opposed to that of OpenCascade's."""
    adaptor = BRepAdaptor_Surface(face.native, False)
    kind = adaptor.GetType()
    if kind == GeomAbs_Plane:
        return geometry.Plane(*_frame(adaptor.Plane().Position())), False
    if kind == GeomAbs_Cylinder:
        cylinder = adaptor.Cylinder()
        return geometry.Cylinder(*_axes(cylinder), cylinder.Radius()), not cylinder.Direct()
    if kind == GeomAbs_Sphere:
        sphere = adaptor.Sphere()
        return geometry.Sphere(*_axes(sphere), sphere.Radius()), not sphere.Direct()
    # OpenCascade's cones and tori go on beyond the axis, where ours end.
    bounds = BRepTools.UVBounds_s(face.native)
    middle = (bounds[2] + bounds[3]) / 2
    if kind == GeomAbs_Cone:
        cone = adaptor.Cone()
        radius, angle = cone.RefRadius(), cone.SemiAngle()
        side = math.copysign(1, radius + middle * math.sin(angle))
        return geometry.Cone(*_axes(cone), side * radius, side * angle), not cone.Direct()
    if kind == GeomAbs_Torus:
        torus = adaptor.Torus()
        radius, tube = torus.MajorRadius(), torus.MinorRadius()
        side = math.copysign(1, radius + tube * math.cos(middle))
        return geometry.Torus(*_axes(torus), side * radius, tube), torus.Direct() == (side < 0)
    if kind == GeomAbs_BSplineSurface:
        return _nurbs(adaptor.BSpline().Copy()), False
    trimmed = Geom_RectangularTrimmedSurface(face.surface, *bounds)
    return _nurbs(GeomConvert.SurfaceToBSplineSurface_s(trimmed)), False


def _nurbs(spline: Native) -> geometry.NurbsSurface:
    if spline.IsUPeriodic():
        spline.SetUNotPeriodic()
    if spline.IsVPeriodic():
        spline.SetVNotPeriodic()
    rows, columns = range(1, spline.NbUPoles() + 1), range(1, spline.NbVPoles() + 1)
    is_rational = spline.IsURational() or spline.IsVRational()
    return geometry.NurbsSurface(
        spline.UDegree(),
        spline.VDegree(),
        _knots(spline.NbUKnots(), spline.UKnot, spline.UMultiplicity),
        _knots(spline.NbVKnots(), spline.VKnot, spline.VMultiplicity),
        [[spline.Pole(i, j).Coord() for j in columns] for i in rows],
        [[spline.Weight(i, j) for j in columns] for i in rows] if is_rational else None,
    )


def _knots(count: int, knot: Native, repeats: Native) -> list[float]:
    return [knot(n) for n in range(1, count + 1) for _ in range(repeats(n))]


def _frame(frame: Native) -> tuple[Floats, Floats, Floats]:
    return frame.Location().Coord(), frame.XDirection().Coord(), frame.YDirection().Coord()


def _axes(revolved: Native) -> tuple[Floats, Floats, Floats]:
    """The right-handed frame with a surface's own axis."""
    frame = revolved.Position()
    origin, x_axis, _ = _frame(frame)
    return origin, x_axis, frame.Direction().Crossed(frame.XDirection()).Coord()
