"""Faces as files give them: with no traces, no seams and no edges at their poles."""

from dataclasses import replace
from itertools import pairwise
from math import pi, sqrt

import numpy as np
import pytest
from brep_measures import area, corners, facing, kinds, loose_sides, polylines, worst_error

from linework import brep
from linework.brep import Builder
from linework.brep.storage import from_arrays, to_arrays
from linework.errors import LineworkError, LineworkWarning
from linework.geometry import (
    Circle,
    Cone,
    Cylinder,
    Ellipse,
    Line,
    NurbsCurve,
    NurbsSurface,
    Plane,
    Sphere,
    Torus,
)
from linework.readers import load

X, Y, Z = np.eye(3)
ORIGIN = np.zeros(3)
BALL, RING, PIPE = Sphere(ORIGIN, X, Y, 2), Torus(ORIGIN, X, Y, 5, 1), Cylinder(ORIGIN, X, Y, 2)
TOLERANCE = 0.01

ROUND = np.array([[1, 0], [1, 1], [0, 1], [-1, 1], [-1, 0], [-1, -1], [0, -1], [1, -1], [1, 0]])
ROUND_KNOTS = [0, 0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 4]
ROUND_WEIGHTS = np.array([1, sqrt(0.5)] * 4 + [1])


def face(surface, *curves, reversed=False):
    """One face, with a closed edge for each loop."""
    builder = Builder()
    builder.face(surface, [[(builder.edge(None, None, c), True)] for c in curves], reversed)
    return builder.build(tolerance=TOLERANCE, strict=True)


def parallel(radius, z, *, forward=True, start=0.0):
    x_axis = np.cos(start) * X + np.sin(start) * Y
    return Circle(z * Z, x_axis, np.cross(Z if forward else -Z, x_axis), radius)


def window(surface, u, v, du, dv):
    """A clockwise diamond on the surface, as a spline that follows it closely."""
    path = np.array([[u - du, v], [u, v + dv], [u + du, v], [u, v - dv], [u - du, v]])
    t = np.linspace(0, 4, 81)
    uv = np.stack([np.interp(t, range(5), part) for part in path.T], axis=1)
    return NurbsCurve(1, [0, *t, 4], surface.evaluate(uv))


def spline_ball():
    profile, weights = 2 * ROUND[[6, 7, 0, 1, 2]], ROUND_WEIGHTS[:5]
    points = [[[r * x, r * y, z] for r, z in profile] for x, y in ROUND]
    return NurbsSurface(
        2, 2, ROUND_KNOTS, [0, 0, 0, 1, 1, 2, 2, 2], points, np.outer(ROUND_WEIGHTS, weights)
    )


def spline_pipe():
    """Closed in v, and with its normal inward."""
    points = [[[2 * x, 2 * y, z] for x, y in ROUND] for z in (0, 9)]
    return NurbsSurface(1, 2, [0, 0, 1, 1], ROUND_KNOTS, points, [ROUND_WEIGHTS] * 2)


SADDLE = NurbsSurface(
    1, 1, [0, 0, 1, 1], [0, 0, 1, 1], [[[x, y, x * y] for y in (0, 1)] for x in (0, 1)]
)
RIMS = parallel(2, 0), parallel(2, 9, forward=False, start=0.3)

FACES = {
    "whole sphere": (lambda: face(BALL), 16 * pi),
    "whole torus": (lambda: face(RING), 20 * pi**2),
    "north cap": (lambda: face(BALL, parallel(sqrt(3), 1)), 4 * pi),
    "all but the north cap": (lambda: face(BALL, parallel(sqrt(3), 1, forward=False)), 12 * pi),
    "dimple": (lambda: face(BALL, parallel(sqrt(3), 1, forward=False), reversed=True), 4 * pi),
    "cap over the seam": (lambda: face(BALL, Circle(X, Y, Z, sqrt(3))), 4 * pi),
    "all but that cap": (lambda: face(BALL, Circle(X, Z, Y, sqrt(3))), 12 * pi),
    "half through both poles": (lambda: face(BALL, Circle(ORIGIN, Y, Z, 2)), 8 * pi),
    "half with a point on no pole": (lambda: face(BALL, Circle(ORIGIN, Y + 0.3 * Z, Z, 2)), 8 * pi),
    "tilted half": (lambda: face(BALL, Circle(ORIGIN, Y, Z + 0.02 * X, 2)), 8 * pi),
    "tube": (lambda: face(PIPE, *RIMS), 36 * pi),
    "mitred tube": (lambda: face(PIPE, RIMS[0], Ellipse(5 * Z, X + Z, -Y, sqrt(8), 2)), 20 * pi),
    "tube with a hole on the seam": (
        lambda: face(PIPE, *RIMS, window(PIPE, 0, 4, 1, 2)),
        36 * pi - 8,
    ),
    "tube with no straight way up": (
        lambda: face(
            PIPE, *RIMS, *(window(PIPE, k * pi / 2, 1.5 + 2 * k, 1.5, 1) for k in range(4))
        ),
        36 * pi - 24,
    ),
    "cone up to its tip": (
        lambda: face(Cone(ORIGIN, X, Y, 3, -np.arctan(0.75)), parallel(3, 0)),
        15 * pi,
    ),
    "outside of a torus": (
        lambda: face(RING, parallel(5, -1), parallel(5, 1, forward=False)),
        10 * pi**2 + 4 * pi,
    ),
    "inside of a torus": (
        lambda: face(RING, parallel(5, 1), parallel(5, -1, forward=False)),
        10 * pi**2 - 4 * pi,
    ),
    "elbow": (lambda: face(RING, Circle(5 * X, Z, X, 1), Circle(5 * Y, Y, Z, 1)), 5 * pi**2),
    "long elbow": (lambda: face(RING, Circle(5 * X, X, Z, 1), Circle(5 * Y, Z, Y, 1)), 15 * pi**2),
    "torus with a hole": (lambda: face(RING, window(RING, 0, pi / 2, 0.5, 1)), 20 * pi**2 - 5),
    "horn torus": (lambda: face(Torus(ORIGIN, X, Y, 1 + 1e-9, 1)), 4 * pi**2),
    "spline sphere": (lambda: face(spline_ball()), 16 * pi),
    "spline cap": (lambda: face(spline_ball(), parallel(sqrt(3), 1)), 4 * pi),
    "spline tube": (lambda: face(spline_pipe(), *RIMS, reversed=True), 36 * pi),
    "saddle": (lambda: face(SADDLE), 1.280789),
}


@pytest.mark.parametrize(("make", "exact"), FACES.values(), ids=FACES)
def test_face_is_covered_once_and_is_open_only_along_its_edges(make, exact):
    shape = make()
    mesh = shape.tessellation()
    assert area(mesh) == pytest.approx(exact, rel=0.012)
    assert worst_error(shape) <= 1
    assert (np.einsum("td,td->t", facing(mesh), mesh.normals.sum(axis=1)) > 0).all()
    if shape.surface is not SADDLE:
        border = {side for rows in polylines(mesh) for side in pairwise(rows)}
        assert loose_sides(mesh) == border


@pytest.mark.parametrize("name", ["tube", "mitred tube", "spline tube"])
def test_a_tube_has_no_points_between_its_rims(name):
    mesh = FACES[name][0]().tessellation()
    assert set(mesh.triangles.ravel()) == set(mesh.edge_points)
    assert (np.ptp(corners(mesh)[..., 2], axis=1) >= 3 - 1e-9).all()


def test_faces_without_seams_have_their_true_genus():
    shapes = [face(BALL), face(RING), FACES["torus with a hole"][0](), face(PIPE, *RIMS)]
    found = [brep.check(shape).components[0] for shape in shapes]
    assert [(c.genus, c.borders) for c in found] == [(0, 0), (1, 0), (1, 1), (0, 2)]


def test_a_sphere_of_two_halves_is_closed_and_has_no_drawn_edge():
    builder = Builder()
    south, north = builder.vertex(-2 * Z), builder.vertex(2 * Z)
    east = builder.edge(south, north, Circle(ORIGIN, X, Z, 2), (-pi / 2, pi / 2))
    west = builder.edge(south, north, Circle(ORIGIN, X, Z, 2), (3 * pi / 2, pi / 2))
    front = builder.face(BALL, [[(east, True), (west, False)]])
    back = builder.face(Sphere(ORIGIN, Y, -X, 2), [[(west, True), (east, False)]])
    builder.solid([builder.shell([front, back])])
    shape = builder.build(tolerance=TOLERANCE)
    mesh = shape.tessellation()
    assert (brep.check(shape).faults, kinds(mesh)) == ((), {"SEAM": 2})
    assert corners(mesh)[mesh.triangle_face == front, :, 1].max() == 0


@pytest.mark.parametrize(("stretch", "kind"), [(1, "SEAM"), (1.2, "TANGENT")])
def test_two_splines_that_are_halves_of_one_bore_meet_in_seams(stretch, kind):
    builder = Builder()
    ends = [[builder.vertex([x, 0, z]) for x in (1, -1)] for z in (0, 3)]
    posts = [builder.line(low, high) for low, high in zip(*ends, strict=True)]
    for side, arc in enumerate((ROUND[:5], -ROUND[:5] * (1, stretch))):
        knots, weights = [0, 0, 0, 1, 1, 2, 2, 2], ROUND_WEIGHTS[:5]
        grid = np.array([[[x, y, z] for z in (0, 3)] for x, y in arc])
        low, high = (
            builder.edge(pair[side], pair[1 - side], NurbsCurve(2, knots, grid[:, n], weights))
            for n, pair in enumerate(ends)
        )
        wall = NurbsSurface(2, 1, knots, [0, 0, 1, 1], grid, np.stack([weights] * 2, axis=1))
        builder.face(
            wall, [[(low, True), (posts[1 - side], True), (high, False), (posts[side], False)]]
        )
    assert kinds(builder.build().tessellation()) == {kind: 2, "BOUNDARY": 4}


def test_a_sliver_that_stands_on_edge_is_laid_flat():
    """On the chart its short diagonal is the best, but the corner beside that is lifted."""
    builder, wide = Builder(), Cylinder(ORIGIN, X, Y, 1e4)
    corners = wide.evaluate([[0, 0], [1e-7, 1], [0, 2], [-1e-3, 1]]) + np.outer([0, 4e-3, 0, 0], X)
    ends = [builder.vertex(corner) for corner in corners]
    builder.face(wide, [[(builder.line(a, b), True) for a, b in pairwise([*ends, 0])]])
    mesh = builder.build(tolerance=TOLERANCE).tessellation()
    assert sorted(np.sort(mesh.triangles).tolist()) == [[0, 1, 3], [1, 2, 3]]


def test_edges_whose_chords_would_cross_are_divided_further():
    hole = Circle(0.999 * np.array([0.6, 0.8, 0]), Y, X, 1)
    mesh = face(Plane(), parallel(2, 0), hole).tessellation()
    assert area(mesh) == pytest.approx(3 * pi, rel=0.005)
    assert len(loose_sides(mesh)) == len(mesh.edge_points) - 2 == len(mesh.points)


def test_a_spline_that_is_a_circle_says_so_and_keeps_within_the_tolerance():
    rim = NurbsCurve(2, ROUND_KNOTS, np.pad(40 * ROUND, ((0, 0), (0, 1))), ROUND_WEIGHTS)
    mesh = face(Plane(), rim).tessellation()
    assert np.linalg.norm(mesh.edge_conic[0], axis=1) == pytest.approx([0, 40, 40], abs=1e-9)
    points = mesh.points[mesh.edge_points]
    sag = 40 - np.linalg.norm(points[1:] + points[:-1], axis=1) / 2
    assert TOLERANCE / 2 < sag.min() <= sag.max() <= TOLERANCE


def test_a_face_that_cannot_be_meshed_is_named():
    builder = Builder()
    builder.face(PIPE, [[(builder.edge(None, None, RIMS[0]), True)]])
    with pytest.raises(LineworkError, match=r"face 0 cannot be meshed: .* infinite surface"):
        builder.build(strict=True)
    with pytest.warns(LineworkWarning, match="only its edges are drawn"):
        mesh = builder.build().tessellation()
    assert (len(mesh.triangles), kinds(mesh)) == (0, {"BOUNDARY": 1})
    with pytest.warns(LineworkWarning, match="^the model, body '0': face 0 cannot be meshed"):
        load(builder.build())


def test_a_face_missing_from_a_ready_tessellation_is_meshed_on_its_polylines():
    builder = Builder()
    rim = builder.edge(None, None, parallel(2, 0))
    builder.shell(
        [builder.face(BALL, [[(rim, True)]]), builder.face(Plane(), [[(rim, False)]], True)]
    )
    whole = builder.build(tolerance=0.1).tessellation()
    flat = whole.triangle_face == 1
    ready = replace(
        whole,
        triangles=whole.triangles[flat],
        triangle_face=whole.triangle_face[flat],
        normals=None,
        tolerance=0.02,
    )
    mesh = builder.build(tessellation=ready).tessellation()
    assert not loose_sides(mesh)
    assert np.array_equal(mesh.edge_points, whole.edge_points)
    assert area(mesh) == pytest.approx(12 * pi, rel=0.02)


@pytest.mark.parametrize(
    "make",
    [
        lambda: brep.cone(2, 0, 3),
        lambda: brep.revolve(
            [[0, 0], [2, 0], [2, 1, -0.3], [1, 2, 0.2], [0, 3]], 100, tolerance=0.02
        ),
        FACES["mitred tube"][0],
        FACES["half through both poles"][0],
    ],
)
def test_an_edge_has_its_curve_in_the_parameters_of_each_face(make):
    model = make().model
    for half, (edge, owner) in enumerate(
        zip(model.topology.edge, model.topology.face, strict=True)
    ):
        trace, span = model.trace(half)
        points = model.surfaces[owner].evaluate(trace.evaluate(np.linspace(*span, 23)))
        curve = model.curves[edge]
        assert points == pytest.approx(
            curve.evaluate(curve.invert(points)), abs=model.tessellation.tolerance
        )
        assert points[[0, -1]] == pytest.approx(curve.evaluate(model.spans[edge]), abs=1e-9)


def test_the_two_sides_of_a_seam_are_a_turn_apart():
    model = brep.cylinder(1, 1).model
    one, other = (model.trace(half)[0] for half in np.flatnonzero(model.topology.edge == 2))
    assert one.origin - other.origin == pytest.approx([2 * pi, 0])


def test_a_given_trace_is_kept_and_stored():
    builder, trace = Builder(), (Line((0, 0), (1, 0)), (0.0, 2 * pi))
    builder.face(BALL, [[(builder.edge(None, None, parallel(2, 0)), True)]], traces=[[trace]])
    shape = builder.build(tolerance=1)
    assert shape.model.trace(0) == trace
    assert from_arrays(to_arrays(shape)).model.trace(0)[1] == trace[1]
