"""What OpenCascade's shapes become: their triangles, their edges and their exact geometry."""

import numpy as np
import pytest
from occt_checks import (
    area_vectors,
    assert_edges_follow_triangles,
    edges_of,
    kinds,
    line_of,
    open_sides,
    volume,
)
from occt_models import block, drilled, hollow, pin, rounded, shift
from OCP.BRep import BRep_Tool
from OCP.BRepAlgoAPI import BRepAlgoAPI_Fuse
from OCP.BRepBuilderAPI import (
    BRepBuilderAPI_MakeEdge,
    BRepBuilderAPI_MakeFace,
    BRepBuilderAPI_MakePolygon,
    BRepBuilderAPI_NurbsConvert,
    BRepBuilderAPI_Sewing,
    BRepBuilderAPI_Transform,
)
from OCP.BRepPrimAPI import (
    BRepPrimAPI_MakeCone,
    BRepPrimAPI_MakePrism,
    BRepPrimAPI_MakeSphere,
    BRepPrimAPI_MakeTorus,
)
from OCP.Geom import Geom_ConicalSurface, Geom_CylindricalSurface, Geom_ToroidalSurface
from OCP.gp import gp_Ax2, gp_Ax3, gp_Dir, gp_Elips, gp_Lin, gp_Pnt, gp_Trsf, gp_Vec
from OCP.ShapeUpgrade import ShapeUpgrade_ShapeDivideClosed
from OCP.TopAbs import TopAbs_FACE
from OCP.TopLoc import TopLoc_Location

from linework import LineworkError, LineworkWarning
from linework.brep.tessellation import EdgeKind
from linework.readers import load
from linework.readers.occt.kernel import as_face, compound, explore


def shape_of(native, **options):
    (body,) = load(native, **options).bodies
    return body.shape


def splined(shape):
    return BRepBuilderAPI_NurbsConvert(shape, True).Shape()


def halved(shape):
    divider = ShapeUpgrade_ShapeDivideClosed(shape)
    divider.Perform()
    return divider.Result()


def mirrored(shape):
    mirror = gp_Trsf()
    mirror.SetMirror(gp_Ax2())
    return BRepBuilderAPI_Transform(shape, mirror, True).Shape()


def sewn(*faces):
    sewing = BRepBuilderAPI_Sewing()
    for face in faces:
        sewing.Add(face)
    sewing.Perform()
    return sewing.SewedShape()


def patch(surface, *bounds):
    return BRepBuilderAPI_MakeFace(surface, *bounds, 1e-7).Face()


def ball():
    return BRepPrimAPI_MakeSphere(5).Solid()


def ring():
    return BRepPrimAPI_MakeTorus(10, 3).Solid()


def spike():
    return BRepPrimAPI_MakeCone(4, 0, 9).Solid()


def oval_wall():
    ellipse = BRepBuilderAPI_MakeEdge(gp_Elips(gp_Ax2(), 6, 3)).Edge()
    return BRepPrimAPI_MakePrism(ellipse, gp_Vec(0, 0, 5)).Shape()


SOLIDS = {
    "drilled": drilled,
    "rounded": lambda: rounded(block()),
    "ball": ball,
    "ring": ring,
    "spike": spike,
    "spline ball": lambda: splined(ball()),
    "spline ring": lambda: splined(ring()),
    "mirrored": lambda: mirrored(rounded(pin(), 1)),
}
SHEETS = {
    "extrusion": oval_wall,
    "far nappe": lambda: patch(Geom_ConicalSurface(gp_Ax3(), 0.5, 1), 0, 3, -9, -4),
    "lemon": lambda: patch(Geom_ToroidalSurface(gp_Ax3(), 2, 6), 0, 3, 2.5, 3.6),
}


@pytest.mark.parametrize("name", SOLIDS | SHEETS)
def test_the_mesh_is_whole_and_within_the_tolerance_of_the_exact_geometry(name):
    shape = shape_of((SOLIDS | SHEETS)[name]())
    mesh, model = shape.tessellation(), shape.model
    assert_edges_follow_triangles(mesh)
    if name in SOLIDS:
        assert not open_sides(mesh)
        assert volume(mesh) > 0
    assert (np.einsum("tck,tk->tc", mesh.normals, area_vectors(mesh)) >= 0).all()

    for face, surface in enumerate(model.surfaces):
        rows = np.flatnonzero(mesh.triangle_face == face)
        rows = rows[:: 1 + len(rows) // 300]
        corners = mesh.points[mesh.triangles[rows]]
        middles = np.vstack([corners.mean(axis=1), corners[:, :2].mean(axis=1)])
        uv = surface.invert(middles)
        assert np.linalg.norm(surface.evaluate(uv) - middles, axis=1).max() <= mesh.tolerance
        outward = surface.normal(uv[: len(rows)]) * (-1 if model.face_reversed[face] else 1)
        assert (outward * mesh.normals[rows].sum(axis=1)).sum(axis=1).min() > 1.9
    for edge, curve in enumerate(model.curves):
        if len(line := mesh.points[line_of(mesh, edge)]):
            assert curve.evaluate(model.spans[edge]) == pytest.approx(line[[0, -1]], abs=1e-6)


def test_the_default_tolerance_follows_the_true_size_and_not_control_points_or_axes():
    axis = BRepBuilderAPI_MakeEdge(gp_Pnt(0, 0, -900), gp_Pnt(0, 0, 900)).Edge()
    mesh = shape_of(compound([splined(ring()), axis])).tessellation()
    assert mesh.tolerance == pytest.approx(2e-4 * np.linalg.norm([26, 26, 6]), rel=1e-3)
    assert kinds(mesh) == {"seam": 2, "wire": 1}


@pytest.mark.parametrize("form", [lambda shape: shape, splined])
def test_normals_are_true_at_a_pole_and_absent_at_a_tip(form):
    sphere = shape_of(form(ball())).tessellation()
    assert sphere.normals == pytest.approx(sphere.points[sphere.triangles] / 5, abs=1e-3)
    cone = shape_of(form(spike())).tessellation()
    at_tip = cone.points[cone.triangles][..., 2] > 9 - 1e-9
    assert (cone.normals.any(axis=2) != at_tip).all()


def test_no_curve_turns_by_more_than_a_quarter_radian_however_coarse_the_tolerance():
    mesh = shape_of(pin(), tolerance=3).tessellation()
    for edge in edges_of(mesh, EdgeKind.SHARP):
        assert len(line_of(mesh, edge)) - 1 >= 2 * np.pi / 0.25


@pytest.mark.parametrize("form", [lambda shape: shape, splined])
@pytest.mark.parametrize(
    ("model", "expected"),
    [
        (drilled, {"sharp": 14, "seam": 1}),
        (lambda: rounded(block()), {"tangent": 48}),
        (lambda: halved(pin()), {"sharp": 4, "seam": 2}),
        (lambda: halved(ring()), {"seam": 8}),
        (lambda: halved(oval_wall()), {"boundary": 4, "seam": 2}),
    ],
)
def test_edges_are_classed_by_geometry_however_it_is_written(model, expected, form):
    assert kinds(shape_of(form(model())).tessellation()) == expected


@pytest.mark.parametrize("form", [lambda shape: shape, splined])
def test_cylinders_of_nearly_one_radius_are_tangent(form):
    def wall(radius, *turn):
        frame = gp_Ax3(gp_Pnt(-radius, 0, 0), gp_Dir(0, 0, 1), gp_Dir(1, 0, 0))
        return patch(Geom_CylindricalSurface(frame, radius), *turn, 0, 5)

    mesh = shape_of(form(sewn(wall(10, 0, 1), wall(10.5, -1, 0)))).tessellation()
    assert kinds(mesh) == {"boundary": 6, "tangent": 1}


def test_coplanar_faces_meet_in_a_seam_but_a_slight_draft_is_sharp():
    fused = BRepAlgoAPI_Fuse(block(), block().Moved(shift(30, 0, 0))).Shape()
    assert kinds(shape_of(fused).tessellation()) == {"sharp": 16, "seam": 4}

    def triangle(*tip):
        outline = BRepBuilderAPI_MakePolygon(gp_Pnt(), gp_Pnt(0, 9, 0), gp_Pnt(*tip), True)
        return BRepBuilderAPI_MakeFace(outline.Wire()).Face()

    fold = sewn(triangle(-10, 0, 0), triangle(10, 0, 0.04))
    assert kinds(shape_of(fold).tessellation()) == {"boundary": 4, "sharp": 1}


def test_circles_and_lines_are_recognised_in_splines():
    mesh = shape_of(splined(drilled())).tessellation()
    conics = mesh.edge_conic[mesh.edge_is_curved]
    assert conics[:, 0, :2] == pytest.approx(np.array([[15, 10]] * 2))
    assert np.linalg.norm(conics[:, 1:], axis=2) == pytest.approx(np.full((2, 2), 4))
    assert np.isnan(mesh.edge_conic[~mesh.edge_is_curved]).all()


def test_a_void_is_an_inward_shell_of_the_same_solid():
    shape = shape_of(hollow())
    assert volume(shape.tessellation()) == pytest.approx(6000 - 125)
    assert shape.model.topology.shell_solid.tolist() == [0, 0]


def test_a_part_that_cannot_be_used_is_named_and_the_rest_is_kept():
    endless = BRepBuilderAPI_MakeEdge(gp_Lin()).Edge()
    with pytest.warns(LineworkWarning, match="'curves' is left out: it has an edge without an end"):
        scene = load(compound([block(), pin(), endless]))
    assert len(scene.bodies) == 2


def test_instances_share_a_tessellation_and_the_original_stays_unmeshed():
    one = pin()
    scene = load(compound([one, one.Moved(shift(20, 0, 0))]))
    assert scene.bodies[0].shape.tessellation() is scene.bodies[1].shape.tessellation()
    assert scene.matrices()[:, 0, 3].tolist() == [0, 20]
    face = as_face(next(explore(one, TopAbs_FACE)))
    assert BRep_Tool.Triangulation_s(face, TopLoc_Location()) is None


def test_a_tolerance_that_needs_billions_of_triangles_is_refused_before_meshing():
    with pytest.raises(LineworkError, match=r"tolerance of 1e-09 mm .* --max-triangles"):
        load(ball(), tolerance=1e-9)
