"""Curves and surfaces, evaluated over arrays, with derivatives and point inversion."""

from linework.geometry.curves import Circle, Curve, Ellipse, Line
from linework.geometry.nurbs import NurbsCurve, NurbsSurface
from linework.geometry.revolved import Cone, Cylinder, Sphere, Torus
from linework.geometry.surfaces import Plane, Surface

__all__ = [
    "Circle",
    "Cone",
    "Curve",
    "Cylinder",
    "Ellipse",
    "Line",
    "NurbsCurve",
    "NurbsSurface",
    "Plane",
    "Sphere",
    "Surface",
    "Torus",
]
