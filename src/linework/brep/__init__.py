"""Exact solids and plain meshes in one model: build, place, walk, check and tessellate them."""

from linework.brep.build.builder import Builder
from linework.brep.build.meshes import from_triangles
from linework.brep.build.primitives import (
    box,
    cone,
    cube,
    cylinder,
    from_face_cycles,
    polyline,
    prism,
    sphere,
    tetrahedron,
    torus,
)
from linework.brep.build.sweeps import extrude, revolve
from linework.brep.faults import Fault
from linework.brep.from_mesh.splitting import split_components
from linework.brep.shapes.instance import ShapeMap
from linework.brep.shapes.location import Location
from linework.brep.shapes.orientation import Orientation
from linework.brep.shapes.payload import Flags, Kind
from linework.brep.shapes.shape import Shape, check, compound
from linework.brep.tessellation import EdgeKind, Tessellation
from linework.brep.topology.euler import check_topology
from linework.brep.topology.topology import Topology
from linework.brep.validation.report import Report

__all__ = [
    "Builder",
    "EdgeKind",
    "Fault",
    "Flags",
    "Kind",
    "Location",
    "Orientation",
    "Report",
    "Shape",
    "ShapeMap",
    "Tessellation",
    "Topology",
    "box",
    "check",
    "check_topology",
    "compound",
    "cone",
    "cube",
    "cylinder",
    "extrude",
    "from_face_cycles",
    "from_triangles",
    "polyline",
    "prism",
    "revolve",
    "sphere",
    "split_components",
    "tetrahedron",
    "torus",
]
