"""OpenCascade's curves and surfaces, as the records of `geometry.packed`."""

from __future__ import annotations

import math
from collections.abc import Iterable
from itertools import chain

from OCP import Geom
from OCP.BRep import BRep_Tool
from OCP.BRepTools import BRepTools
from OCP.GeomConvert import GeomConvert

from linework import geometry
from linework.geometry.packed import FORMS
from linework.readers.occt.kernel import Native

Record = tuple[float, ...]


def curve_of(edge: Native) -> tuple[Record | None, tuple[float, float]]:
    """An edge's curve and its span on that."""
    curve, span = BRep_Tool.Curve_s(edge, 0.0, 0.0), BRep_Tool.Range_s(edge)
    while isinstance(curve, Geom.Geom_TrimmedCurve):
        curve = curve.BasisCurve()
    if isinstance(curve, Geom.Geom_Line):
        line = curve.Position()
        return _record(geometry.Line, line.Location().Coord(), line.Direction().Coord()), span
    if isinstance(curve, Geom.Geom_Circle):
        return _record(geometry.Circle, _frame(curve.Position()), [curve.Radius()]), span
    if isinstance(curve, Geom.Geom_Ellipse):
        radii = curve.MajorRadius(), curve.MinorRadius()
        return _record(geometry.Ellipse, _frame(curve.Position()), radii), span
    try:
        if not isinstance(curve, Geom.Geom_BSplineCurve):
            curve = GeomConvert.CurveToBSplineCurve_s(Geom.Geom_TrimmedCurve(curve, *span))
            span = curve.FirstParameter(), curve.LastParameter()
        if curve.IsPeriodic():
            curve = curve.Copy()
            curve.SetNotPeriodic()
    except Exception:  # OCP's errors share no base. It has only been seen on edges of no length.
        return None, (0.0, 1.0)
    poles = range(1, curve.NbPoles() + 1)
    return _record(
        geometry.NurbsCurve,
        (len(poles), curve.Degree()),
        _knots(curve.NbKnots(), curve.Knot, curve.Multiplicity),
        *(curve.Pole(n).Coord() for n in poles),
        map(curve.Weight, poles) if curve.IsRational() else [1] * len(poles),
    ), span


def surface_of(face: Native) -> tuple[Record | None, bool]:
    """A face's surface, and whether its normal is opposed to that of OpenCascade's."""
    surface = BRep_Tool.Surface_s(face)
    while isinstance(surface, Geom.Geom_RectangularTrimmedSurface):
        surface = surface.BasisSurface()
    if isinstance(surface, Geom.Geom_Plane):
        return _record(geometry.Plane, _frame(surface.Position())), False
    if isinstance(surface, Geom.Geom_BSplineSurface):
        return _nurbs(surface), False
    if not isinstance(surface, Geom.Geom_ElementarySurface):
        try:
            trimmed = Geom.Geom_RectangularTrimmedSurface(surface, *BRepTools.UVBounds_s(face))
            return _nurbs(GeomConvert.SurfaceToBSplineSurface_s(trimmed)), False
        except Exception:  # OCP's errors share no base. The mesher warns unless the face is flat.
            return None, False

    # Ours have a right-handed frame about the same axis.
    frame, is_opposed = surface.Position().Ax2(), not surface.Position().Direct()
    if is_opposed:
        frame = type(frame)(frame.Location(), frame.Direction().Reversed(), frame.XDirection())
    axes = _frame(frame)
    if isinstance(surface, Geom.Geom_CylindricalSurface):
        return _record(geometry.Cylinder, axes, [surface.Radius()]), is_opposed
    if isinstance(surface, Geom.Geom_SphericalSurface):
        return _record(geometry.Sphere, axes, [surface.Radius()]), is_opposed
    # OpenCascade's cones and tori go on beyond the axis, where ours end.
    middle = sum(BRepTools.UVBounds_s(face)[2:]) / 2
    if isinstance(surface, Geom.Geom_ConicalSurface):
        radius, angle = surface.RefRadius(), surface.SemiAngle()
        side = math.copysign(1, radius + middle * math.sin(angle))
        return _record(geometry.Cone, axes, (side * radius, side * angle)), is_opposed
    radius, tube = surface.MajorRadius(), surface.MinorRadius()
    side = math.copysign(1, radius + tube * math.cos(middle))
    return _record(geometry.Torus, axes, (side * radius, tube)), is_opposed != (side < 0)


def _nurbs(spline: Native) -> Record:
    if spline.IsUPeriodic() or spline.IsVPeriodic():
        spline = spline.Copy()
        spline.SetUNotPeriodic()
        spline.SetVNotPeriodic()
    rows, columns = spline.NbUPoles(), spline.NbVPoles()
    grid = [(i + 1, j + 1) for i in range(rows) for j in range(columns)]
    is_rational = spline.IsURational() or spline.IsVRational()
    return _record(
        geometry.NurbsSurface,
        (rows, columns, spline.UDegree(), spline.VDegree()),
        _knots(spline.NbUKnots(), spline.UKnot, spline.UMultiplicity),
        _knots(spline.NbVKnots(), spline.VKnot, spline.VMultiplicity),
        *(spline.Pole(i, j).Coord() for i, j in grid),
        [spline.Weight(i, j) for i, j in grid] if is_rational else [1] * len(grid),
    )


def _record(form: type, *fields: Iterable[float]) -> Record:
    return FORMS.index(form), *chain(*fields)


def _knots(count: int, knot: Native, repeats: Native) -> list[float]:
    return list(chain(*([knot(n)] * repeats(n) for n in range(1, count + 1))))


def _frame(frame: Native) -> Record:
    return *frame.Location().Coord(), *frame.XDirection().Coord(), *frame.YDirection().Coord()
