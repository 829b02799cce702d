import subprocess
import sys
from math import pi, sqrt

import numpy as np
import pytest
from brep_measures import area, corners, facing, kinds, loose_sides, polylines, volume, worst_error

from linework import brep
from linework.errors import LineworkError
from linework.limits import Limits

SQUARE = [[0, 0], [9, 0], [9, 9], [0, 9]]
BORE = [[3, 4, 1], [5, 4, 1]]
SLOT = [[0, 0], [8, 0, 1], [8, 4], [0, 4, 1]]
CAVE = [[0, 0], [5, 0], [5, 6], [0, 6], [0, 4], [2, 4], [2, 2], [0, 2]]

# Each with its volume, and the genus of each of its shells.
SOLIDS = {
    "box": (lambda: brep.box(2, 3, 4), 24, [0]),
    "cube": (lambda: brep.cube(2), 8, [0]),
    "tetrahedron": (lambda: brep.tetrahedron(3), 27 / sqrt(72), [0]),
    "prism": (lambda: brep.prism(2, 5), 5 * sqrt(3), [0]),
    "cylinder": (lambda: brep.cylinder(2, 5), 20 * pi, [0]),
    "cone": (lambda: brep.cone(3, 0, 4), 12 * pi, [0]),
    "funnel": (lambda: brep.cone(0, 3, 4), 12 * pi, [0]),
    "frustum": (lambda: brep.cone(3, 1, 3), 13 * pi, [0]),
    "sphere": (lambda: brep.sphere(3), 36 * pi, [0]),
    "torus": (lambda: brep.torus(5, 1), 10 * pi**2, [1]),
    "slot": (lambda: brep.extrude(SLOT, 2), 64 + 8 * pi, [0]),
    "clockwise": (lambda: brep.extrude(SQUARE[::-1], 1, holes=[BORE]), 81 - pi, [1]),
    "two holes": (
        lambda: brep.extrude(SQUARE, 1, holes=[BORE, [[6, 6], [8, 6], [6, 8]]]),
        79 - pi,
        [2],
    ),
    "notch": (lambda: brep.extrude([[0, 0, -1], [2, 0], [2, 3], [0, 3]], 2), 12 - pi, [0]),
    "thin tube": (
        lambda: brep.extrude([[9, 0, 1], [-9, 0, 1]], 1, holes=[[[0, 8.999, 1], [0, -8.999, 1]]]),
        pi * (81 - 8.999**2),
        [1],
    ),
    "washer": (lambda: brep.revolve([[1, 0], [2, 0], [2, 1], [1, 1]]), 3 * pi, [1]),
    "wedge": (lambda: brep.revolve(SQUARE, 40), 81 * pi, [0]),
    "elbow": (
        lambda: brep.revolve(SQUARE, 270, holes=[BORE], tolerance=0.02),
        0.75 * (729 - 8 * pi) * pi,
        [1],
    ),
    "ring void": (
        lambda: brep.revolve(SQUARE, holes=[BORE], tolerance=0.02),
        (729 - 8 * pi) * pi,
        [0, 1],
    ),
    "axial void": (lambda: brep.revolve(CAVE), 142 * pi, [0, 0]),
    "lune": (lambda: brep.revolve([[0, -3, 1], [0, 3]], 90, tolerance=0.01), 9 * pi, [0]),
    "dome": (
        lambda: brep.revolve([[0, 0], [3, 0, sqrt(2) - 1], [0, 3]], tolerance=0.01),
        18 * pi,
        [0],
    ),
    # Arcs of radius 5 about (-3, 0) and (3, 0), by the integral of pi r^2 dz.
    "lemon": (
        lambda: brep.revolve([[0, -4, 0.5], [0, 4]], tolerance=0.01),
        (472 / 3 - 150 * np.arcsin(0.8)) * pi,
        [0],
    ),
    "apple": (
        lambda: brep.revolve([[0, -4, 2], [0, 4]], tolerance=0.03),
        (472 / 3 + 150 * (pi - np.arcsin(0.8))) * pi,
        [0],
    ),
}


@pytest.mark.parametrize(("make", "exact", "genera"), SOLIDS.values(), ids=SOLIDS)
def test_solid_is_valid_and_has_its_genus_and_volume(make, exact, genera):
    shape = make()
    mesh, report = shape.tessellation(), brep.check(shape)
    assert shape.kind is brep.Kind.SOLID
    assert report.faults == ()
    assert sorted(component.genus for component in report.components) == genera
    assert not loose_sides(mesh)
    assert worst_error(shape) <= 1
    slack = 1e-9 if mesh.normals is None else area(mesh) * mesh.tolerance
    assert volume(mesh) == pytest.approx(exact, abs=slack)
    assert report.volume == pytest.approx(volume(mesh))
    if mesh.normals is not None:
        flat = facing(mesh) / np.linalg.norm(facing(mesh), axis=1, keepdims=True)
        cosines = np.einsum("td,tkd->tk", flat, mesh.normals)[mesh.normals.any(axis=2)]
        assert cosines.min() >= np.cos(0.25)


@pytest.mark.parametrize(
    ("shape", "counts"),
    [(brep.tetrahedron(), (4, 6, 4)), (brep.cube(), (8, 12, 6)), (brep.prism(), (6, 9, 5))],
)
def test_polyhedra_have_their_vertices_edges_and_faces(shape, counts):
    topology = shape.model.topology
    assert (topology.vertex_count, topology.edge_count, topology.face_count) == counts
    assert shape.tessellation().normals is None


@pytest.mark.parametrize(
    ("make", "size"),
    [
        (lambda: brep.sphere(3), [6, 6, 6]),
        (lambda: brep.torus(5, 1), [12, 12, 2]),
        (lambda: brep.cone(2, 0, 7), [4, 4, 7]),
    ],
)
def test_default_tolerance_follows_the_diagonal_and_the_extremes_are_reached(make, size):
    mesh = make().tessellation()
    assert mesh.tolerance == pytest.approx(2e-4 * np.linalg.norm(size))
    assert mesh.points.max(axis=0) * 2 == pytest.approx(size)
    assert mesh.points.min(axis=0) * -2 == pytest.approx(size)


@pytest.mark.parametrize("top", [0, 1, 4])
def test_cylinders_and_cones_are_full_length_strips(top):
    mesh = brep.cone(4, top, 30).tessellation()
    wall = corners(mesh)[mesh.triangle_face == 1]
    steps = len(polylines(mesh)[0]) - 1
    assert steps % 4 == 0
    assert len(wall) == steps * (2 if top else 1)
    assert (np.ptp(wall[..., 2], axis=1) == 30).all()


def test_a_coarse_tolerance_still_turns_by_a_quarter_radian_at_most():
    assert len(polylines(brep.cylinder(1, 1, tolerance=10).tessellation())[0]) - 1 == 28


def test_normals_are_true_and_a_tip_has_none():
    ball, cone = brep.sphere(2, tolerance=0.01).tessellation(), brep.cone(3, 0, 4).tessellation()
    assert np.abs(ball.normals - corners(ball) / 2).max() < 1e-6
    assert np.array_equal(~cone.normals.any(axis=2), corners(cone)[..., 2] == 2)


@pytest.mark.parametrize(
    ("make", "degrees"), [(lambda: brep.sphere(1), 30), (lambda: brep.torus(4, 1), 18)]
)
def test_doubly_curved_faces_have_no_sharp_triangles(make, degrees):
    points = corners(make().tessellation())
    sides = points - np.roll(points, 1, axis=1)
    sides /= np.linalg.norm(sides, axis=2, keepdims=True)
    assert -np.sum(sides * np.roll(sides, 1, axis=1), axis=2).min() < np.cos(np.radians(degrees))


def test_edges_are_classed_from_the_geometry():
    assert kinds(brep.cylinder(1, 1).tessellation()) == {"SHARP": 2, "SEAM": 1}
    assert kinds(brep.extrude(SLOT, 1).tessellation()) == {"SHARP": 8, "TANGENT": 4}
    assert kinds(brep.extrude(BORE, 1).tessellation()) == {"SHARP": 4, "SEAM": 2}
    assert kinds(brep.extrude([[0, 0], [1, 0], [2, 0], [0, 2]], 1).tessellation())["SEAM"] == 1
    assert "SEAM" not in kinds(brep.extrude([[0, 0], [1, 0.02], [2, 0], [0, 2]], 1).tessellation())


def test_circles_carry_their_conic():
    mesh = brep.cylinder(2, 6).tessellation()
    assert mesh.edge_is_curved.tolist() == [True, True, False]
    assert mesh.edge_conic[1].tolist() == [[0, 0, 3], [2, 0, 0], [0, 2, 0]]
    assert np.isnan(mesh.edge_conic[2]).all()


@pytest.mark.parametrize("angle", [90, 360])
def test_an_arc_may_touch_the_axis(angle):
    shape = brep.revolve([[1, 1, 1], [1, -1, 1]], angle, tolerance=0.01)
    mesh = shape.tessellation()
    assert not loose_sides(mesh)
    assert volume(mesh) == pytest.approx(2 * pi**2 * angle / 360, abs=area(mesh) * 0.01)


def test_a_nearly_straight_arc_costs_no_more_than_a_round_one():
    def count(bulge):
        shape = brep.revolve([[1, 0], [3, 0, bulge], [2, 2]], tolerance=0.01)
        return len(shape.tessellation().triangles)

    assert max(count(1e-5), count(-1e-5)) < count(0.5)


@pytest.mark.parametrize("size", [1e-6, 1e6])
def test_size_does_not_change_the_triangles(size):
    def count(k):
        return len(
            brep.revolve([[0, 0], [3 * k, 0], [3 * k, k, 0.3], [0, 4 * k]], tolerance=k / 50)
            .tessellation()
            .triangles
        )

    assert count(size) == count(1)


@pytest.mark.parametrize("tolerance", [1e-8, 1e-13, 1e-300])
def test_a_hopeless_tolerance_is_refused(tolerance):
    for shape in (brep.sphere(10, tolerance=tolerance), brep.torus(9, 2, tolerance=tolerance)):
        with pytest.raises(LineworkError, match="larger --tolerance"):
            shape.tessellation()


def test_the_limit_on_triangles_governs_the_tessellator():
    with Limits(triangles=1000).in_force(), pytest.raises(LineworkError, match="--max-triangles"):
        brep.sphere(1).tessellation()


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: brep.box(1, 0, 1), "greater than 0"),
        (lambda: brep.box(1, "wide", 1), "must be numbers"),
        (lambda: brep.sphere(float("inf")), "finite"),
        (lambda: brep.sphere(1, tolerance=-1), "tolerance"),
        (lambda: brep.cone(0, 0, 1), "radii"),
        (lambda: brep.torus(1, 2), "less than its radius"),
        (lambda: brep.extrude([], 1), "three different points"),
        (lambda: brep.extrude([[0, 0], [1, 1], [0, 0]], 1), "three different points"),
        (lambda: brep.extrude([[0, 0], [1, 1], [2, 2]], 1), "no area"),
        (lambda: brep.extrude([[0, 0], [2, 2], [2, 0], [0, 1]], 1), "crosses itself"),
        (lambda: brep.extrude([[0, 0], [1], [2, 2]], 1), "point 2 of the outline"),
        (lambda: brep.extrude(BORE, 1, holes=[SQUARE]), "inside the outline"),
        (lambda: brep.extrude(SQUARE, 1, holes=[SLOT]), "inside the outline"),
        (lambda: brep.extrude(SQUARE, 1, holes=[BORE, BORE]), "clear of the other holes"),
        (lambda: brep.revolve(SLOT), "crosses the axis"),
        (lambda: brep.revolve(SQUARE, 361), "at most 360"),
        (lambda: brep.polyline([[0, 0, 0], [0, 0, 0]]), "two or more"),
        (lambda: brep.from_face_cycles(np.eye(3), [[0, 1, 3]]), "vertex 3 is used"),
    ],
)
def test_bad_values_are_named(make, message):
    with pytest.raises(LineworkError, match=message):
        make()


def test_solids_and_small_meshes_need_no_scipy():
    program = """
import sys
from linework import brep
brep.check(brep.sphere(1, tolerance=0.1))
brep.check(brep.from_triangles([[0, 0, 0], [1, 0, 0], [0, 1, 0]], [[0, 1, 2]]))
sys.exit("scipy" in sys.modules)
"""
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 0


def test_arcs_that_cross_at_a_cusp_are_refined_only_a_few_times():
    outline = [[7.735, 3.424], [-5.465, 7.624, 0.2], [-4.975, 4.657, 1], [-5.059, 1.973, 0.414]]
    outline += [[-9.354, -1.455, 0.01], [-1.099, -9.241], [4.106, -2.41, 0.414]]
    with Limits(triangles=20_000).in_force():
        assert len(brep.extrude(outline, 1).tessellation().triangles) < 20_000
