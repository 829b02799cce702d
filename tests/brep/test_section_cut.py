from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from occt_checks import (
    area_vectors,
    assert_edges_follow_triangles,
    cap_area,
    edges_of,
    kinds,
    length,
    line_of,
    open_sides,
    volume,
)

from linework import brep
from linework.brep.section.conics import conics_through
from linework.brep.section.cut import cut
from linework.brep.tessellation import EdgeKind

X, Y, Z = np.eye(3)
ORIGIN = np.zeros(3)


def square(half):
    return [[-half, -half], [half, -half], [half, half], [-half, half]]


def cube():
    return brep.box(2, 2, 2).tessellation()


def mesh_of(*parts):
    """One plain mesh of several (tessellation, scale, offset), turned inside out if scale < 0."""
    corners = np.concatenate([m.points[m.triangles] * scale + at for m, scale, at in parts])
    points = corners.reshape(-1, 3)
    return brep.from_triangles(points, np.arange(len(points)).reshape(-1, 3)).tessellation()


def closed_cut(mesh, point, normal):
    rest = cut(mesh, point, normal)
    assert not open_sides(rest)
    assert_edges_follow_triangles(rest)
    facing = area_vectors(rest)[rest.face_is_cap[rest.triangle_face]] @ normal
    assert (facing > -1e-12).all()
    return rest


def test_half_a_cube_is_closed_and_keeps_its_numbers():
    whole = cube()
    half = closed_cut(whole, ORIGIN, Z)
    assert (volume(half), cap_area(half)) == pytest.approx((4, 4))
    assert half.points[:, 2].max() == 0
    assert kinds(half) == {"sharp": 8, "section": 4}
    assert half.face_is_cap.tolist() == [False] * 6 + [True]
    assert not half.edge_is_curved.any()
    for edge in edges_of(half, EdgeKind.SHARP):
        before, after = whole.points[line_of(whole, edge)], half.points[line_of(half, edge)]
        assert (after == np.minimum(before, (9, 9, 0))).all()
        for end, old, new in zip(
            before, whole.edge_vertices[edge], half.edge_vertices[edge], strict=True
        ):
            assert new == old if end[2] < 0 else new >= 8


@pytest.mark.parametrize(
    ("point", "normal"), [(Z, Z), (5 * Z, Z), (X + Y, X + Y), (X + Y + Z,) * 2]
)
def test_a_plane_that_at_most_touches_leaves_all_or_nothing(point, normal):
    whole = cube()
    assert cut(whole, point, normal) is whole
    assert cut(whole, point, -normal) is None


def test_a_plane_through_two_edges_makes_them_section_edges():
    whole = cube()
    wedge = closed_cut(whole, ORIGIN, X + Y)
    assert cap_area(wedge) == pytest.approx(4 * 2**0.5)
    assert kinds(wedge) == {"sharp": 5, "section": 4}
    assert (edges_of(wedge, EdgeKind.SECTION) < 12).sum() == 2


def test_a_plane_through_three_vertices_cuts_off_a_tetrahedron():
    tip = closed_cut(cube(), (-1, -1, 1), X + Y + Z)
    assert volume(tip) == pytest.approx(8 / 6)
    assert kinds(tip) == {"sharp": 3, "section": 3}
    assert tip.points.sum(axis=1).max() == -1


@pytest.mark.parametrize(("normal", "left", "cap"), [(Y, 6, 1), (-Y, 1, 1)])
def test_a_face_in_the_plane_goes_with_its_material_and_is_no_cap(normal, left, cap):
    step = brep.extrude([[0, 0], [6, 0], [6, 1], [1, 1], [1, 2], [0, 2]], 1).tessellation()
    rest = closed_cut(step, Y, normal)
    assert (volume(rest), cap_area(rest)) == pytest.approx((left, cap))
    assert length(rest, EdgeKind.SECTION) == pytest.approx(4)


def test_holes_stay_open_and_islands_in_them_are_capped():
    frames = [brep.extrude(square(r), 2, holes=[square(r - 1)]).tessellation() for r in (6, 4)]
    nest = mesh_of((frames[0], 1, 0), (frames[1], 1, 0), (cube(), 1, Z))
    assert cap_area(closed_cut(nest, Z, Z)) == pytest.approx(144 - 100 + 64 - 36 + 4)


def test_a_void_is_a_hole_in_the_cap():
    hollow = mesh_of((cube(), 3, 0), (cube(), -1, 0))
    assert cap_area(closed_cut(hollow, ORIGIN, Z)) == pytest.approx(36 - 4)


def test_shells_through_each_other_are_capped_once():
    rest = cut(mesh_of((cube(), 1, 0), (cube(), 1, (1, 0.5, 0.25))), ORIGIN, Z)
    assert cap_area(rest) == pytest.approx(8 - 1.5)


def test_an_open_shell_gets_a_border_and_no_cap_beside_a_closed_one():
    whole = cube()
    walls = replace(whole, triangles=whole.triangles[area_vectors(whole)[:, 2] == 0])
    rest = cut(mesh_of((walls, 2, 0), (whole, 1, 9 * X)), ORIGIN, Z)
    assert_edges_follow_triangles(rest)
    assert cap_area(rest) == pytest.approx(4)
    assert length(rest, EdgeKind.BOUNDARY) == pytest.approx(32)
    assert length(rest, EdgeKind.SECTION) == pytest.approx(8)


def test_a_free_edge_is_cut_too():
    zigzag = brep.polyline([[0, 0, -1], [2, 0, 1], [4, 0, -1]]).tessellation()
    rest = cut(zigzag, ORIGIN, Z)
    assert kinds(rest) == {"wire": 2}
    assert length(rest, EdgeKind.WIRE) == pytest.approx(2 * 2**0.5)


def test_a_circle_cut_in_two_stretches_keeps_its_conic_on_both():
    whole = brep.cylinder(5, 4).tessellation()
    rim = edges_of(whole, EdgeKind.SHARP)[0]
    start = whole.points[line_of(whole, rim)[0]] * (1, 1, 0)
    rest = closed_cut(whole, ORIGIN, -start)
    arcs = edges_of(rest, EdgeKind.SHARP)
    same = [edge for edge in arcs if (rest.edge_conic[edge] == whole.edge_conic[rim]).all()]
    assert len(same) == 2
    assert same[0] == rim


@pytest.mark.parametrize("tilt", [0, 0.5])
def test_a_cut_cylinder_has_its_true_conic_and_normals(tilt):
    whole = brep.cylinder(5, 20).tessellation()
    rest = closed_cut(whole, 0.3 * Z, np.array([0, np.sin(tilt), np.cos(tilt)]))
    (edge,) = edges_of(rest, EdgeKind.SECTION)
    centre, *axes = rest.edge_conic[edge]
    assert rest.edge_is_curved[edge]
    assert centre == pytest.approx(0.3 * Z, abs=1e-12)
    radii = np.linalg.norm(axes, axis=1)
    assert radii == pytest.approx([5 / np.cos(tilt), 5], abs=1e-12)
    wall = rest.normals[..., 2] == 0
    radial = rest.points[rest.triangles[wall]] * (0.2, 0.2, 0)
    assert rest.normals[wall] == pytest.approx(radial, abs=1e-7)


def test_the_oval_of_a_torus_is_no_conic():
    rest = closed_cut(brep.torus(10, 3).tessellation(), 8 * X, -X)
    edges = edges_of(rest, EdgeKind.SECTION)
    assert rest.edge_is_curved[edges].all()
    assert np.isnan(rest.edge_conic[edges]).all()


def test_every_lattice_plane_splits_a_notched_frame_into_two_solids():
    outline = [[0, 0], [4, 0], [4, 4], [3, 4], [2, 3], [1, 4], [0, 4]]
    whole = brep.extrude(outline, 2, holes=[[[1, 1], [3, 1], [3, 2], [1, 2]]]).tessellation()
    for normal in (X, Y, Z, X + Y, X - Y, Y + Z, X + Y + Z, X - 2 * Y + Z):
        for level in np.unique(whole.points @ normal)[1:-1]:
            point = level * normal / (normal @ normal)
            halves = [closed_cut(whole, point, side * normal) for side in (1, -1)]
            assert sum(map(volume, halves)) == pytest.approx(volume(whole))


@pytest.mark.parametrize(
    ("name", "sizes"), [("torus", (5, 2)), ("sphere", (3,)), ("cone", (3, 0, 5))]
)
def test_planes_through_the_points_of_curved_solids_split_them(name, sizes):
    whole = getattr(brep, name)(*sizes, tolerance=0.05).tessellation()
    random = np.random.default_rng(1)
    # As a polyhedron, whose volume a cut cannot add to.
    plain = replace(whole, normals=None, edge_is_curved=np.zeros_like(whole.edge_is_curved))
    points = [ORIGIN, *random.choice(whole.points, 2)]
    for point, normal in product(points, (X, Z, random.normal(size=3))):
        for mesh in (whole, plain):
            halves = list(filter(None, [cut(mesh, point, side * normal) for side in (1, -1)]))
            assert not any(map(open_sides, halves))
        assert sum(map(volume, halves)) == pytest.approx(volume(whole), rel=1e-5)


@pytest.mark.parametrize(("scale", "at"), [(1e-4, 0), (1, 1e7)])
def test_size_and_distance_from_the_origin_do_not_matter(scale, at):
    whole = cube()
    moved = replace(whole, points=whole.points * scale + at)
    hexagon = closed_cut(moved, np.full(3, at), X + Y + Z)
    assert cap_area(hexagon) == pytest.approx(3 * 3**0.5 * scale**2)


def test_a_short_arc_of_a_parabola_fits_but_a_long_one_does_not():
    x = np.linspace(-1, 1, 20)
    short, long = (np.c_[reach * x, (reach * x) ** 2 / 2, 0 * x] for reach in (0.1, 30))
    of_long, of_short = conics_through(np.vstack([long, short]), np.array([0, 20, 40]), 1e-4)
    assert of_short[0] == pytest.approx([0, 1, 0], abs=0.01)
    assert np.isnan(of_long).all()


@pytest.mark.parametrize("height", [0.0, 0.75], ids=["beside the hole", "through it"])
def test_a_shell_with_a_small_hole_is_still_capped(height):
    ball = brep.sphere(1, tolerance=0.01).tessellation()
    heights = ball.points[ball.triangles, 2]
    lost = np.flatnonzero((heights.min(axis=1) < 0.75) & (heights.max(axis=1) > 0.75))[0]
    leaky = brep.from_triangles(ball.points, np.delete(ball.triangles, lost, axis=0))
    rest = cut(leaky.tessellation(), height * Z, Z)
    whole = brep.from_triangles(ball.points, ball.triangles).tessellation()
    assert cap_area(rest) == pytest.approx(cap_area(cut(whole, height * Z, Z)))
    assert_edges_follow_triangles(rest)


def test_a_tube_without_ends_is_not_capped_however_long():
    rod = brep.cylinder(1, 1000).tessellation()
    wall = rod.triangles[np.ptp(rod.points[rod.triangles, 2], axis=1) > 0]
    assert not cap_area(cut(brep.from_triangles(rod.points, wall).tessellation(), ORIGIN, Z))
