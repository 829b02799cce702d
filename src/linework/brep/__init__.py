"""Exact solids and plain meshes in one model: build, place, walk, check and tessellate them."""

from linework.brep.builder import Builder
from linework.brep.location import Location
from linework.brep.mesh.shapes import from_triangles
from linework.brep.mesh.splitting import split_components
from linework.brep.orientation import Orientation
from linework.brep.payload import Flags, Kind
from linework.brep.primitives import (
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
from linework.brep.shape import Shape, ShapeMap, compound
from linework.brep.sweeps import extrude, revolve
from linework.brep.tessellation import EdgeKind, Tessellation
from linework.brep.topology import Topology
from linework.brep.validation.euler import check_topology
from linework.brep.validation.faults import Fault
from linework.brep.validation.report import Report, check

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
