import subprocess
import sys

import numpy as np
import pytest
from brep_measures import area, corners, kinds, loose_sides, polylines, volume

from linework import brep
from linework.brep import Kind, check, from_triangles, split_components
from linework.brep.build.meshes import from_faces
from linework.errors import LineworkError

CUBE = corners(brep.cube(2).tessellation())


def soup(*parts):
    """Triangles that share no point, as in an STL file."""
    points = np.concatenate(parts).reshape(-1, 3)
    return points, np.arange(len(points)).reshape(-1, 3)


def grid(x, y, z=lambda x, y: 0 * x):
    x, y = np.meshgrid(x, y, indexing="ij")
    p = np.stack([x, y, z(x, y)], axis=-1).astype(float)
    a, b, c, d = p[:-1, :-1], p[1:, :-1], p[1:, 1:], p[:-1, 1:]
    return np.stack([a, b, c, a, c, d], axis=2).reshape(-1, 3, 3)


def polygon_prism(sides):
    angles = np.arange(sides) * 2 * np.pi / sides
    return corners(brep.extrude(np.stack([np.cos(angles), np.sin(angles)], 1), 1).tessellation())


def names(shape):
    return {fault.name: fault.numbers for fault in check(shape).faults}


def test_a_cube_of_loose_triangles_is_a_cube():
    shape = from_triangles(*soup(CUBE))
    mesh = shape.tessellation()
    assert [len(shape.sub_shapes(kind)) for kind in Kind] == [0, 1, 1, 6, 6, 12, 8]
    assert (len(mesh.points), kinds(mesh), mesh.normals) == (8, {"SHARP": 12}, None)
    assert shape.model.topology.is_valid()
    assert names(shape) == {}


def test_a_smooth_ring_of_creases_is_one_edge_and_stays_a_polygon():
    mesh = from_triangles(*soup(polygon_prism(20))).tessellation()
    assert [len(rows) for rows in polylines(mesh)] == [21, 21]
    assert mesh.edge_vertices.tolist() in ([[0, 0], [1, 1]], [[1, 1], [0, 0]])
    assert not mesh.edge_is_curved.any()
    assert np.isnan(mesh.edge_conic).all()


@pytest.mark.parametrize(("crease", "faces"), [(0, 14), (30, 14), (30.1, 3), (90.1, 1), (180, 1)])
def test_a_fold_of_the_crease_angle_or_more_is_an_edge(crease, faces):
    shape = from_triangles(*soup(polygon_prism(12).astype(np.float32)), crease=crease)
    assert len(shape.sub_shapes(Kind.FACE)) == faces


def test_a_border_breaks_at_its_corners_only():
    mesh = from_triangles(*soup(grid(range(4), range(3)))).tessellation()
    assert sorted(map(len, polylines(mesh))) == [3, 3, 4, 4]
    assert kinds(mesh) == {"BOUNDARY": 4}


def test_a_crease_that_fades_out_inside_a_face_is_an_edge():
    ridge = grid(range(-1, 2), range(12), lambda x, y: -abs(x) * np.maximum(0, 0.5 - y / 20))
    shape = from_triangles(*soup(ridge))
    mesh = shape.tessellation()
    assert (len(mesh.face_is_cap), kinds(mesh)["SHARP"]) == (1, 1)
    assert {fault.name for fault in brep.check_topology(shape.model.topology).faults} == {
        "open_edge"
    }


@pytest.mark.parametrize("rows", [[3], [0, 5, 7], list(range(1, 12)), list(range(12))])
def test_flipped_triangles_are_turned_outward_and_reported(rows):
    triangles = CUBE.copy()
    triangles[rows] = triangles[rows, ::-1]
    shape = from_triangles(*soup(triangles))
    assert not loose_sides(shape.tessellation())
    assert volume(shape.tessellation()) == pytest.approx(8)
    assert names(shape) == {"flipped_triangle": tuple(rows)}


def test_nested_shells_alternate_between_outward_and_inward():
    shape = from_triangles(*soup(CUBE, 3 * CUBE[:, ::-1], 2 * CUBE))
    assert check(shape).volume == pytest.approx(8 * (27 - 8 + 1))
    assert [len(solid.children()) for solid in shape.explore(Kind.SOLID)] == [1, 2]


def test_a_shell_in_the_hole_of_another_is_not_its_void():
    ring = corners(brep.torus(9, 3, tolerance=1).tessellation())
    assert check(from_triangles(*soup(ring, CUBE))).counts["solids"] == 2


def test_degenerate_and_doubled_triangles_are_dropped_and_reported():
    junk = [CUBE[0], CUBE[1, ::-1], CUBE[2, [0, 0, 1]], [[0, 0, 0], [1, 1, 1], [5, 5, 5]]]
    (body,) = split_components(*soup(CUBE, junk))
    shape = from_triangles(*body)
    assert (len(shape.tessellation().points), kinds(shape.tessellation())) == (8, {"SHARP": 12})
    assert names(shape) == {"doubled_triangle": (12, 13), "degenerate_triangle": (14, 15)}


def test_corners_that_differ_by_rounding_are_welded():
    noisy = CUBE + np.random.default_rng(0).uniform(-5e-7, 5e-7, CUBE.shape)
    mesh = from_triangles(*soup(noisy)).tessellation()
    assert (len(mesh.points), kinds(mesh)) == (8, {"SHARP": 12})


def test_an_edge_with_three_faces_is_sharp():
    fin = [[[0, 0, 0], [0, 1, 0], [0, 0, 1]]]
    shape = from_triangles(*soup(grid([-1, 0, 1], [0, 1]), fin))
    assert kinds(shape.tessellation())["SHARP"] == 1
    assert "crowded_edge" in names(shape)
    assert len(shape.sub_shapes(Kind.FACE)) == 3


@pytest.mark.parametrize(("left", "right"), [(2, 3), (3, 8), (700, 901)])
def test_t_junctions_make_no_false_border(left, right):
    halves = grid([0, 1], np.linspace(0, 1, left)), grid([1, 2], np.linspace(0, 1, right))
    (body,) = split_components(*soup(*halves))
    shape = from_triangles(*body)
    assert kinds(shape.tessellation()) == {"BOUNDARY": 4}
    assert area(shape.tessellation()) == pytest.approx(2)
    assert "t_junction" in names(shape)


def test_a_triangle_with_junctions_on_all_three_sides():
    a, b, c = first = CUBE[0]
    ab, bc, ca = (a + b) / 2, (b + c) / 2, (c + a) / 2
    quarters = [[a, ab, ca], [ab, b, bc], [ca, bc, c], [ab, bc, ca]]
    others = np.array([triangle for triangle in CUBE if not np.array_equal(triangle, first)])
    assert not loose_sides(from_triangles(*soup(others, quarters)).tessellation())
    around = [
        [[2 * p - r, p, (p + q) / 2], [2 * p - r, (p + q) / 2, q]]
        for p, q, r in ((a, b, c), (b, c, a), (c, a, b))
    ]
    assert len(from_triangles(*soup([first], *around)).tessellation().triangles) == 10


def test_a_one_sided_band_is_kept_and_reported():
    u, v = np.meshgrid(np.linspace(0, 2 * np.pi, 41), [-1, 1], indexing="ij")
    radius = 5 + v * np.cos(u / 2)
    p = np.stack([radius * np.cos(u), radius * np.sin(u), v * np.sin(u / 2)], axis=-1)
    band = np.stack([p[:-1, 0], p[1:, 0], p[1:, 1], p[:-1, 0], p[1:, 1], p[:-1, 1]], axis=1)
    shape = from_triangles(*soup(band))
    assert kinds(shape.tessellation()) == {"BOUNDARY": 1}
    assert "twins_run_together" in names(shape)
    assert check(shape).components[0].genus is None


@pytest.mark.parametrize(
    "offset", [[5, 0, 0], [2, 2, 2], [2, 2, 0], [2, 0, 0], [0, 0, 2], [1, 1, 1]]
)
def test_solids_that_touch_or_overlap_are_separate_bodies(offset):
    bodies = [from_triangles(*body) for body in split_components(*soup(CUBE, CUBE + offset))]
    assert [(names(body), check(body).volume) for body in bodies] == [({}, pytest.approx(8))] * 2
    assert bodies[1].tessellation().points.mean(axis=0).tolist() == offset


def test_a_void_stays_with_its_body_and_a_buried_solid_does_not():
    assert len(split_components(*soup(2 * CUBE, CUBE[:, ::-1]))) == 1
    assert len(split_components(*soup(2 * CUBE, CUBE))) == 2


def test_a_sheet_with_both_its_sides_is_one_sheet():
    sheet = grid(range(3), range(3))
    (body,) = split_components(*soup(sheet, sheet[:, ::-1]))
    assert kinds(from_triangles(*body).tessellation()) == {"BOUNDARY": 4}


def test_given_normals_follow_their_corners_through_repairs():
    points, triangles = soup(corners(brep.sphere(1, tolerance=1).tessellation()))
    triangles[::3] = triangles[::3, ::-1]
    mesh = from_triangles(points, triangles, normals=points).tessellation()
    assert np.abs(mesh.normals - corners(mesh)).max() < 1e-6


@pytest.mark.parametrize(
    ("points", "triangles", "message"),
    [
        (np.eye(3), [], "no triangles"),
        (np.eye(3), [[0, 1, 2], [0, 1, 3]], "triangle 1 uses point 3, but there are 3"),
        (np.eye(3), [[0, 1, -1]], "uses point -1"),
        (np.eye(3), [[0, 1, 1.5]], "whole numbers"),
        (np.eye(3), [[0, 1, 1]], "any area"),
        (np.diag([1, 1, np.nan]), [[0, 1, 2]], "not a finite number"),
    ],
)
def test_bad_meshes_are_refused(points, triangles, message):
    for function in (from_triangles, split_components):
        with pytest.raises(LineworkError, match=message):
            function(points, triangles)


MILLION = """
import resource, sys
import numpy as np
from linework.cli.main import main

def write(path, n=1000, m=500):
    u, v = np.meshgrid(np.arange(n) * 2 * np.pi / n, np.arange(m) * 2 * np.pi / m, indexing="ij")
    r = 5 + np.cos(v)
    a = np.stack([r * np.cos(u), r * np.sin(u), np.sin(v)], axis=-1).astype("<f4")
    b, c, d = np.roll(a, -1, 0), np.roll(a, -1, (0, 1)), np.roll(a, -1, 1)
    rows = np.zeros(2 * n * m, dtype=[("n", "<f4", 3), ("p", "<f4", (3, 3)), ("pad", "<u2")])
    rows["p"] = np.stack([a, b, c, a, c, d], axis=2).reshape(-1, 3, 3)
    with open(path, "wb") as file:
        file.write(bytes(80) + len(rows).to_bytes(4, "little") + rows.tobytes())

write(sys.argv[1])
status = main(["check", sys.argv[1]])
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
print(peak if sys.platform == "darwin" else peak * 1024)
sys.exit(status)
"""


def test_a_million_triangles_load_and_check_in_under_a_gigabyte(tmp_path):
    command = [sys.executable, "-c", MILLION, tmp_path / "ring.stl"]
    output = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    assert "triangles 1,000,000" in output
    assert "No faults" in output
    assert int(output.split()[-1]) < 1e9


def test_a_mesh_that_knows_its_faces_has_their_edges_and_no_others():
    slot, bore = [[0, 0], [8, 0, 1], [8, 4], [0, 4, 1]], [[3, 2, 1], [5, 2, 1]]
    exact = brep.extrude(slot, 2, holes=[bore]).tessellation()
    given = exact.points[exact.triangles], exact.normals.astype(float), exact.triangle_face
    mesh = from_faces(*given, crease=5).tessellation()
    assert len(mesh.face_is_cap) == 8
    assert kinds(mesh) == kinds(exact) == {"SHARP": 12, "TANGENT": 4, "SEAM": 2}
