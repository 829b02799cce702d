"""A cut lies on the true surfaces and edges, and knows its lines, circles and ellipses."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from occt_checks import (
    area_vectors,
    assert_edges_follow_triangles,
    cap_area,
    edges_of,
    open_sides,
)

import linework as lw
from linework import brep
from linework.brep.section.cut import cut
from linework.brep.tessellation import SURFACE, EdgeKind

CASES = Path(__file__).parents[1] / "cases"
X, Y, Z = np.eye(3)
EXACT = 1e-9


def radius(points):
    return np.hypot(points[..., 0], points[..., 1])


# Each solid, and a function that is zero on its curved face and has a slope of one there.
SOLIDS = {
    "cylinder": (brep.cylinder(5, 40), lambda p: radius(p) - 5),
    "cone": (brep.cone(6, 0, 8), lambda p: 0.8 * radius(p) + 0.6 * (p[..., 2] - 4)),
    "sphere": (brep.sphere(10), lambda p: np.linalg.norm(p, axis=-1) - 10),
    "torus": (brep.torus(10, 3), lambda p: np.hypot(radius(p) - 10, p[..., 2]) - 3),
    "lemon": (
        brep.revolve([[0, -4, 0.5], [0, 4]]),
        lambda p: np.hypot(radius(p) + 3, p[..., 2]) - 5,
    ),
}


def unit(vector):
    return np.divide(vector, np.linalg.norm(vector, axis=-1, keepdims=True))


def gradient(function, points):
    return (
        np.stack([function(points + e) - function(points - e) for e in 1e-6 * np.eye(3)], -1) / 2e-6
    )


def sound_cut(mesh, point, normal):
    """The rest is watertight, and no triangle is folded over by as much as the tolerance."""
    rest = cut(mesh, point, normal)
    assert not open_sides(rest)
    assert_edges_follow_triangles(rest)
    corners = rest.points[rest.triangles]
    longest = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2).max(axis=1)
    widths = 2 * (area_vectors(rest) * unit(rest.normals.sum(axis=1))).sum(axis=1) / longest
    assert widths.min() > -mesh.tolerance / 10
    return rest


def curved_cuts(rest):
    return [e for e in edges_of(rest, EdgeKind.SECTION) if rest.edge_is_curved[e]]


@pytest.mark.parametrize("name", SOLIDS)
def test_random_and_grazing_cuts_follow_the_surface_in_fine_steps(name):
    shape, distance = SOLIDS[name]
    mesh, random, seen = shape.tessellation(), np.random.default_rng(5), 0
    curved = np.flatnonzero(mesh.face_surface["profile"][mesh.triangle_face])
    for depth in [None] * 6 + [1e-1, 1e-2, 1e-3] * 2:
        point = random.dirichlet([1, 1, 1]) @ mesh.points[mesh.triangles[random.choice(curved)]]
        point -= (distance(point) + (depth or 0)) * gradient(distance, point)
        normal = unit(gradient(distance, point) if depth else random.normal(size=3))
        rest = sound_cut(mesh, point, normal)
        on_face = rest.face_surface["profile"][rest.triangle_face] > 0
        corners, normals = rest.points[rest.triangles[on_face]], rest.normals[on_face]
        assert np.abs(distance(corners)).max() < EXACT
        has_one = normals.any(axis=2)
        assert np.abs(normals - gradient(distance, corners))[has_one].max() < 1e-6
        for line in map(rest.polyline, curved_cuts(rest)):
            assert np.abs((line - point) @ normal).max() < 1e-6 * np.ptp(mesh.points)
            middles = (line[1:] + line[:-1]) / 2
            across, slope = (np.cross(gradient(distance, p), normal) for p in (line, middles))
            assert (unit(across[1:]) * unit(across[:-1])).sum(axis=1).min() > np.cos(0.4)
            sag = np.abs(distance(middles)) / np.linalg.norm(slope, axis=1)
            assert sag.max() < 1.2 * mesh.tolerance
            seen += 1
    assert seen >= 6


@pytest.mark.parametrize(
    ("name", "point", "normal", "conics"),
    [
        ("cylinder", 0.3 * Z, Z, [(0.3 * Z, 5, 5)]),
        ("cylinder", 0.3 * Z, [0, 4, 3], [(0.3 * Z, 25 / 3, 5)]),
        ("cone", Z, Z, [(Z, 2.25, 2.25)]),
        # The plane z = x / 2 meets the two rulings in y = 0 at x = 24 / 11 and x = -24 / 5.
        ("cone", 0 * Z, [-1, 0, 2], [(-72 / 55 * (X + Z / 2), 96 / 55 * 5**0.5, 24 / 55**0.5)]),
        ("sphere", [2, 4, 4], [1, 2, 2], [([2, 4, 4], 8, 8)]),
        ("sphere", 0 * Z, X, [(0 * Z, 10, 10)]),
        ("torus", 1.8 * Z, Z, [(1.8 * Z, 7.6, 7.6), (1.8 * Z, 12.4, 12.4)]),
        ("torus", 0 * Z, [3, 4, 0], [([-8, 6, 0], 3, 3), ([8, -6, 0], 3, 3)]),
        ("lemon", 0 * Z, [3, 4, 0], [([-2.4, 1.8, 0], 5, 5), ([2.4, -1.8, 0], 5, 5)]),
    ],
)
def test_circles_and_ellipses_come_from_the_surface(name, point, normal, conics):
    rest = sound_cut(SOLIDS[name][0].tessellation(), point, normal)
    found = []
    for edge in curved_cuts(rest):
        centre, axes = rest.edge_conic[edge, 0], rest.edge_conic[edge, 1:]
        on_circle = (rest.polyline(edge) - centre) @ np.linalg.pinv(axes)
        assert np.linalg.norm(on_circle, axis=1) == pytest.approx(1, abs=EXACT)
        found.append([*centre, *np.linalg.norm(axes, axis=1)])
    expected = [[*centre, *radii] for centre, *radii in conics]
    assert np.array(sorted(np.round(found, 11).tolist())) == pytest.approx(np.array(expected))


@pytest.mark.parametrize("depth", [1e-2, 1e-3, 1e-4])
def test_a_plane_that_passes_between_the_points_of_a_ball_still_cuts_it(depth):
    mesh = brep.sphere(10, tolerance=0.1).tessellation()
    normal = unit(mesh.points[mesh.triangles[500]].sum(axis=0))
    assert (mesh.points @ normal).max() < 10 - depth
    for side in (1, -1):
        rest = sound_cut(mesh, (10 - depth) * normal, side * normal)
        assert cap_area(rest) == pytest.approx(np.pi * depth * (20 - depth), rel=0.02)


@pytest.mark.parametrize(
    ("name", "point", "normal"),
    [
        ("sphere", [10 / 3, 20 / 3, 20 / 3], [1, 2, 2]),
        ("cylinder", [3, 4, 0], [3, 4, 0]),
        ("torus", 3 * Z, Z),
    ],
)
def test_a_plane_that_touches_cuts_nothing(name, point, normal):
    mesh = SOLIDS[name][0].tessellation()
    assert cut(mesh, point, normal) is mesh
    assert cut(mesh, point, np.negative(normal)) is None


@pytest.mark.parametrize("offset", [0, 3, 4.9999])
def test_a_cylinder_cut_along_its_axis_shows_a_rectangle(offset):
    normal = unit([1, 0.37, 0])
    rest = sound_cut(SOLIDS["cylinder"][0].tessellation(), offset * normal, normal)
    assert cap_area(rest) == pytest.approx(80 * (25 - offset**2) ** 0.5, abs=1e-6)
    assert not curved_cuts(rest)
    lines = map(rest.polyline, edges_of(rest, EdgeKind.SECTION))
    assert [len(line) for line in lines if np.ptp(line[:, 2]) > 1] == [2, 2]


def test_a_cone_cut_through_its_tip_shows_a_triangle():
    rest = sound_cut(SOLIDS["cone"][0].tessellation(), 4 * Z, [8, 3, 2])
    away = 16 / 73**0.5  # from the axis to the cut of the base
    assert cap_area(rest) == pytest.approx(((36 - away**2) * (64 + away**2)) ** 0.5, rel=EXACT)
    assert len(edges_of(rest, EdgeKind.SECTION)) == 3 and not curved_cuts(rest)


def test_a_hyperbola_is_curved_and_no_ellipse():
    rest = sound_cut(SOLIDS["cone"][0].tessellation(), 5 * X, X)
    assert curved_cuts(rest) and np.isnan(rest.edge_conic[curved_cuts(rest)]).all()


def test_a_hole_is_cut_at_its_circle_though_slivers_of_the_flat_face_pass_through_that():
    along, across = unit(np.array([[9, 1, 0], [-1, 9, 0]]))
    corners = np.array([[-50, -2.1], [50, -2.1], [50, 2.1], [-50, 2.1]]) @ [along[:2], across[:2]]
    strip = brep.extrude(corners, 5, holes=[[[-2, 0, 1], [2, 0, 1]]]).tessellation()
    assert cap_area(sound_cut(strip, 0 * X, along)) == pytest.approx(1)
    rest = sound_cut(strip, 1.999 * across, across)
    assert cap_area(rest) == pytest.approx(500 - 10 * (4 - 1.999**2) ** 0.5, abs=1e-6)


def test_a_face_without_a_surface_is_cut_where_its_normals_say():
    ball = replace(SOLIDS["sphere"][0].tessellation(), face_surface=np.zeros(0, SURFACE))
    rest = sound_cut(ball, [2, 4, 4], [1, 2, 2])
    assert np.abs(np.linalg.norm(rest.points, axis=1) - 10).max() < ball.tolerance / 100


def test_a_cut_does_not_double_back_where_a_face_is_folded_a_little_past_its_edge():
    slot = brep.extrude([[0, 0], [40, 0, 1], [40, 20], [0, 20]], 5).tessellation()
    points = slot.points.copy()
    points[np.hypot(points[:, 0] - 41, points[:, 1]) < 0.5, :2] = 40 - 1e-3, 5e-8
    rest = sound_cut(replace(slot, points=points), 2 * Z, Z)
    (arc,) = map(rest.polyline, curved_cuts(rest))
    assert arc[:, 0].min() == 40


def test_an_edge_that_is_no_conic_is_cut_where_its_two_faces_cross():
    pytest.importorskip("OCP")
    from OCP.BRepAlgoAPI import BRepAlgoAPI_Cut
    from OCP.BRepPrimAPI import BRepPrimAPI_MakeCylinder
    from OCP.gp import gp_Ax2, gp_Dir, gp_Pnt

    drill = BRepPrimAPI_MakeCylinder(gp_Ax2(gp_Pnt(-20, 0, 15), gp_Dir(1, 0, 0)), 5, 40)
    rod = BRepAlgoAPI_Cut(BRepPrimAPI_MakeCylinder(10, 30).Shape(), drill.Shape())
    rest = sound_cut(lw.load(rod).bodies[0].shape.tessellation(), 18 * Z, Z)
    ends = np.vstack([rest.polyline(edge)[[0, -1]] for edge in edges_of(rest, EdgeKind.SECTION)])
    assert np.abs(np.abs(ends) - [84**0.5, 4, 18]).max() < EXACT


def test_the_bore_of_a_bush_measures_30():
    pytest.importorskip("OCP")
    drawing = lw.draw(lw.load(CASES / "bush.step"), view="front", section="y=0").to_dict()
    cuts = [segment for segment in drawing["edge_segments"] if segment["kind"] == "section"]
    assert 2 * min(abs(x) for s in cuts for x, _, _ in s["xyz"]) == pytest.approx(30, abs=EXACT)
