"""An edge has one kind, whichever way its solid came in."""

import math
from collections import Counter

import pytest
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeFace, BRepBuilderAPI_MakePolygon
from OCP.BRepPrimAPI import BRepPrimAPI_MakePrism
from OCP.gp import gp_Pnt, gp_Vec

import linework as lw
from linework import brep
from linework.brep.build.meshes import from_faces
from linework.brep.tessellate.mesher import normals_of
from linework.writers.gltf import save_model

HEIGHT = 10


def kinked(degrees):
    """A rectangle whose near side turns by this much at its middle."""
    return [[0, 0], [50, 0], [100, 50 * math.tan(math.radians(degrees))], [100, 40], [0, 40]]


def extruded(outline, folder):
    return brep.extrude(outline, HEIGHT)


def through_opencascade(outline, folder):
    polygon = BRepBuilderAPI_MakePolygon()
    for x, y in outline:
        polygon.Add(gp_Pnt(x, y, 0))
    polygon.Close()
    base = BRepBuilderAPI_MakeFace(polygon.Wire()).Face()
    return lw.load(BRepPrimAPI_MakePrism(base, gp_Vec(0, 0, HEIGHT)).Shape()).bodies[0].shape


def through_gltf(outline, folder):
    save_model(lw.load(brep.extrude(outline, HEIGHT)), folder / "prism.glb", meshes=False)
    return lw.load(folder / "prism.glb").bodies[0].shape


def as_faces_of_a_mesh(outline, folder):
    mesh = brep.extrude(outline, HEIGHT).tessellation()
    normals = normals_of(mesh).astype(float)
    return from_faces(mesh.points[mesh.triangles], normals, mesh.triangle_face, crease=30)


def kinds(shape):
    return Counter(brep.EdgeKind(kind).name for kind in shape.tessellation().edge_kind)


@pytest.mark.parametrize("make", [extruded, through_opencascade, through_gltf, as_faces_of_a_mesh])
@pytest.mark.parametrize(("degrees", "kind"), [(0.001, "SEAM"), (0.46, "SHARP"), (2, "SHARP")])
def test_the_slightest_kink_between_flat_faces_is_sharp(make, degrees, kind, tmp_path):
    mesh = make(kinked(degrees), tmp_path).tessellation()
    at_the_kink = [
        brep.EdgeKind(mesh.edge_kind[edge]).name
        for edge in range(len(mesh.edge_kind))
        if abs(mesh.polyline(edge)[:, :2] - (50, 0)).max() < 1e-6
    ]
    assert at_the_kink == [kind]


def test_the_same_kink_beside_a_curved_face_is_tangent():
    """Exporters leave fillets that far off."""
    bulge = math.tan(math.radians(90 - 0.46) / 2)  # an arc that leaves 0.46 degrees off each side
    slot = brep.extrude([[0, 0], [8, 0, bulge], [8, 4], [0, 4]], HEIGHT)
    assert kinds(slot) == {"SHARP": 10, "TANGENT": 2}
