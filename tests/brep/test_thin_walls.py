"""The faces of a wall sag by at most an eighth of its thickness."""

import warnings
from pathlib import Path

import numpy as np
import pytest
from occt_checks import assert_edges_follow_triangles, cap_area, open_sides

import linework as lw
from linework import brep
from linework.brep.section.cut import cut
from linework.brep.tessellate import whole
from linework.brep.tessellate.walls import refine
from linework.cli.main import main

CASES = Path(__file__).parents[1] / "cases"
QUARTER = np.tan(np.pi / 8)

pytestmark = pytest.mark.filterwarnings("error::linework.LineworkWarning")


def radius(points):
    return np.hypot(points[..., 0], points[..., 1])


def norm(points):
    return np.linalg.norm(points, axis=-1)


def tube(wall):
    return brep.revolve([[100 - wall, 0], [100, 0], [100, 200], [100 - wall, 200]])


def dome(wall):
    return brep.revolve([[100 - wall, 0], [100, 0, QUARTER], [0, 100], [0, 100 - wall, -QUARTER]])


def hollow_ball(wall):
    ball = brep.sphere(100)
    ball.add(brep.sphere(100 - wall).children()[0].reversed())
    return ball


def tube_with_seams_apart(wall):
    bore = [[60 - 0.6 * wall, 80 - 0.8 * wall, 1], [0.6 * wall - 60, 0.8 * wall - 80, 1]]
    return brep.extrude([[100, 0, 1], [-100, 0, 1]], 200, holes=[bore])


def cone(wall):
    return brep.revolve([[0, 100], [0, 100 - wall / 0.6], [75 - wall / 0.8, 0], [75, 0]])


def hollow_ring(wall):
    return brep.revolve(
        [[70, 0, 1], [130, 0, 1]], 90, holes=[[[70 + wall, 0, 1], [130 - wall, 0, 1]]]
    )


def cad_tube(wall, *, as_splines=False):
    """With a hole across it."""
    pytest.importorskip("OCP")
    from OCP.BRepAlgoAPI import BRepAlgoAPI_Cut
    from OCP.BRepBuilderAPI import BRepBuilderAPI_NurbsConvert
    from OCP.BRepPrimAPI import BRepPrimAPI_MakeCylinder
    from OCP.gp import gp_Ax2, gp_Dir, gp_Pnt

    shape = BRepPrimAPI_MakeCylinder(100, 200).Shape()
    across = gp_Ax2(gp_Pnt(0, -200, 100), gp_Dir(0, 1, 0)), 30, 400
    for tool in ((100 - wall, 200), across):
        shape = BRepAlgoAPI_Cut(shape, BRepPrimAPI_MakeCylinder(*tool).Shape()).Shape()
    return lw.load(BRepBuilderAPI_NurbsConvert(shape) if as_splines else shape).bodies[0].shape


def assert_fine(mesh, wall, depth):
    """`depth` is a point's distance below the outer face. The inner one is `wall` below that."""
    assert not open_sides(mesh)
    assert_edges_follow_triangles(mesh)
    corners = mesh.points[mesh.triangles]
    sides = np.round(depth(corners) / wall)
    corners = corners[(np.ptp(sides, axis=1) == 0)]
    probes = np.concatenate(
        [corners.mean(axis=1)[:, None], (corners + np.roll(corners, 1, 1)) / 2], 1
    )
    assert 0 < np.abs(depth(probes) - depth(corners[:, :1])).max() <= wall / 8


@pytest.mark.parametrize(
    ("make", "wall", "depth"),
    [
        (tube, 0.1, lambda p: 100 - radius(p)),
        (tube_with_seams_apart, 6e-5, lambda p: 100 - radius(p)),
        (cone, 4e-5, lambda p: 60 - 0.8 * radius(p) - 0.6 * p[..., 2]),
        (dome, 0.3, lambda p: 100 - norm(p)),
        (hollow_ball, 0.3, lambda p: 100 - norm(p)),
        (hollow_ring, 0.2, lambda p: 30 - np.hypot(radius(p) - 100, p[..., 2])),
        (cad_tube, 1e-3, lambda p: 100 - radius(p)),
        (lambda wall: cad_tube(wall, as_splines=True), 0.05, lambda p: 100 - radius(p)),
    ],
)
def test_a_thin_wall_sags_by_an_eighth_of_itself(make, wall, depth):
    assert_fine(make(wall).tessellation(), wall, depth)


def test_a_gltf_solid_is_refined_too(tmp_path):
    (scene := tmp_path / "tube.toml").write_text(
        "[[body]]\nrevolve.outline = [[99.99, 0], [100, 0], [100, 200], [99.99, 200]]"
    )
    assert main(["convert", str(scene), "-o", str(tmp_path / "tube.glb")]) == 0
    (body,) = lw.load(tmp_path / "tube.glb").bodies
    mesh = body.shape.tessellation()
    assert len(mesh.triangles) == len(tube(0.01).tessellation().triangles) > 5000


def test_numbers_and_the_nominal_tolerance_stay():
    model = tube(0.01).model
    coarse, fine = whole.tessellate(model.tables, None), model.tessellation
    assert len(fine.triangles) > 4 * len(coarse.triangles) and fine.tolerance == coarse.tolerance
    for name in ("edge_kind", "edge_vertices", "edge_conic", "edge_is_curved"):
        np.testing.assert_array_equal(getattr(fine, name), getattr(coarse, name))
    assert (fine.face_surface == coarse.face_surface).all()
    for edge in range(len(fine.edge_kind)):
        assert (fine.polyline(edge)[[0, -1]] == coarse.polyline(edge)[[0, -1]]).all()


@pytest.mark.parametrize(
    "shape",
    [
        tube(1),
        brep.torus(100, 2),
        brep.extrude([[0, 0], [100, 0], [100, 3], [0, 3]], 9, holes=[[[50, 0.001, 1], [50, 2, 1]]]),
        brep.extrude([[0, 0], [10, 0], [10, 10, -QUARTER]], 200),
        brep.revolve(
            [[50, 0], [100, 0], [100, 99], [70.1, 99], [70.1, 9], [70, 9], [70, 99], [50, 99]]
        ),
    ],
    ids=["thick", "wire", "tangency", "knife edge", "slit"],
)
def test_a_part_without_a_thin_wall_keeps_its_mesh(shape):
    mesh = whole.tessellate(shape.model.tables, None)
    assert refine.refine_walls(shape.model.tables, mesh) is mesh


def test_a_small_shell_just_under_a_large_face_refines_both():
    drum, disc = brep.cylinder(100, 400), brep.cylinder(99.9, 10, tolerance=0.09)
    drum.add(disc.children()[0])
    mesh = drum.tessellation()
    curved = mesh.face_surface["profile"][mesh.triangle_face] > 0
    corners = mesh.points[mesh.triangles[curved]]
    assert (radius(corners) - radius(corners + np.roll(corners, 1, 1)) / 2).max() <= 0.1 / 8


def test_a_lens_is_a_wall_though_its_faces_meet():
    crescent = brep.extrude([[100, 0, 0.5], [-100, 0, -0.499]], 50)
    coarse = whole.tessellate(crescent.model.tables, None)
    assert len(crescent.tessellation().triangles) > 1.5 * len(coarse.triangles)


@pytest.mark.parametrize("make", [dome, hollow_ball])
def test_a_wall_beyond_the_budget_gets_that_and_a_warning(make, monkeypatch):
    monkeypatch.setattr(refine, "BUDGET", 40_000)
    with pytest.warns(
        lw.LineworkWarning, match=r"body '0': face \d .* wall of 0.001 mm.* 0.00012 "
    ):
        mesh = lw.load(make(1e-3)).bodies[0].shape.tessellation()
    assert 30_000 < len(mesh.triangles) < 60_000 and not open_sides(mesh)


def test_a_wall_that_cannot_be_meshed_again_stays_whole_with_a_warning(monkeypatch):
    tables = tube(0.01).model.tables
    mesh = whole.tessellate(tables, None)

    def fail(tables, base, *tolerances):
        return base, {"failure": np.ones(tables.topology.face_count)}

    monkeypatch.setattr(refine, "mesh_faces", fail)
    with pytest.warns(lw.LineworkWarning, match="cannot be meshed more finely"):
        assert refine.refine_walls(tables, mesh) is mesh


def test_the_warning_of_a_cad_file_is_cached_and_fails_a_strict_drawing(tmp_path, capsys):
    pytest.importorskip("OCP")
    from OCP.BRepAlgoAPI import BRepAlgoAPI_Cut
    from OCP.BRepPrimAPI import BRepPrimAPI_MakeSphere
    from OCP.BRepTools import BRepTools

    balls = (BRepPrimAPI_MakeSphere(size).Shape() for size in (100, 99.999))
    BRepTools.Write_s(BRepAlgoAPI_Cut(*balls).Shape(), path := str(tmp_path / "ball.brep"))
    for _ in ("fresh", "cached"):
        with warnings.catch_warnings():
            warnings.resetwarnings()
            assert main(["draw", path, "--strict", "-o", str(tmp_path / "ball.svg")]) == 1
        assert "wall of 0.001 mm" in capsys.readouterr().err
    assert not (tmp_path / "ball.svg").exists()


def test_a_duct_hides_its_baffles_and_has_a_cut_face():
    pytest.importorskip("OCP")
    scene = lw.load(CASES / "duct.step")
    front = lw.draw(scene, view="front").to_dict()["edge_segments"]
    assert sum(norm(np.diff(s["xy"], axis=0)).sum() for s in front) == pytest.approx(9600, rel=1e-3)
    rest = cut(scene.bodies[0].shape.tessellation(), [0, 0, 500], [0, 0, 1])
    assert cap_area(rest) == pytest.approx(np.pi * (400**2 - 399.5**2), rel=1e-3)
