import math

import numpy as np
import pytest

from linework.brep import Location
from linework.errors import LineworkError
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
from linework.geometry.vectors import transform

FRAME = (1, 2, 3), (2, 2, 1), (-2, 1, 2)
FLAT = (1, 2), (3, 4), (-4, 3)
ARC = [0, 0, 0, 1, 1, 1], [[1, 0], [1, 1], [0, 1]], [1, math.sqrt(0.5), 1]
HILLS = [[[x, y, math.sin(x + y * y) / 3] for y in range(3)] for x in range(5)]

CURVES = {
    "line": Line(*FRAME[:2]),
    "line 2D": Line(*FLAT[:2]),
    "circle": Circle(*FRAME, 5),
    "circle 2D": Circle(*FLAT, 5),
    "ellipse": Ellipse(*FRAME, 5, 2),
    "ellipse 2D": Ellipse(*FLAT, 2, 5),
    "nurbs": NurbsCurve(2, [0, 0, 0, 0.4, 1, 1, 1], np.array(HILLS)[:4, 1], [1, 2, 0.5, 1]),
    "nurbs 2D": NurbsCurve(2, *ARC),
}
SURFACES = {
    "plane": Plane(*FRAME),
    "cylinder": Cylinder(*FRAME, 4),
    "cone": Cone(*FRAME, 4, -0.4),
    "sphere": Sphere(*FRAME, 4),
    "torus": Torus(*FRAME, 4, 1),
    "lemon": Torus(*FRAME, -1, 4),
    "nurbs": NurbsSurface(
        3, 2, [0, 0, 0, 0, 0.5, 1, 1, 1, 1], ARC[0], HILLS, 1 + np.arange(15).reshape(5, 3) % 2
    ),
}
curves = pytest.mark.parametrize("curve", CURVES.values(), ids=CURVES)
surfaces = pytest.mark.parametrize("surface", SURFACES.values(), ids=SURFACES)

T = np.linspace(0.05, 0.95, 12).reshape(3, 4)
UV = np.stack([T, T[::-1]], axis=-1)
H = 1e-6


def test_points_are_where_the_formulas_say():
    x, y, o = (1, 0, 0), (0, 1, 0), (0, 0, 1)
    quarter = math.pi / 2
    assert Ellipse(o, x, y, 5, 2).evaluate(quarter).tolist() == [0, 2, 1]
    assert Cylinder(o, x, y, 2).evaluate([quarter, 3]).tolist() == [0, 2, 4]
    assert Cone(o, x, y, 2, math.pi / 4).evaluate([0, 3]) == pytest.approx([5, 0, 4])
    assert Sphere(o, x, y, 2).evaluate([1, quarter]).tolist() == [0, 0, 3]
    assert Torus(o, x, y, 5, 2).evaluate([math.pi, quarter]).tolist() == [-5, 0, 3]
    assert np.linalg.norm(NurbsCurve(2, *ARC).evaluate(T), axis=-1) == pytest.approx(1)


@curves
def test_curve_derivative_matches_differences(curve):
    expected = (curve.evaluate(T + H) - curve.evaluate(T - H)) / (2 * H)
    assert curve.derivative(T) == pytest.approx(expected, abs=1e-6)


@curves
def test_curve_inverts_its_own_points(curve):
    assert curve.invert(curve.evaluate(T)) == pytest.approx(T, abs=1e-9)


@curves
def test_curve_inversion_finds_the_nearest_point(curve):
    dense = curve.evaluate(np.linspace(*getattr(curve, "domain", (-7, 7)), 4001))
    points = dense[::400] + np.random.default_rng(1).normal(size=dense[::400].shape)
    found = np.linalg.norm(curve.evaluate(curve.invert(points)) - points, axis=1)
    assert (found <= np.linalg.norm(dense - points[:, None], axis=2).min(axis=1) + 1e-6).all()


@surfaces
def test_surface_derivatives_and_normal_match_differences(surface):
    by_u, by_v = (
        (surface.evaluate(UV + d) - surface.evaluate(UV - d)) / 2 / H for d in H * np.eye(2)
    )
    assert np.array(surface.derivatives(UV)) == pytest.approx(np.array([by_u, by_v]), abs=1e-6)
    normal = np.cross(by_u, by_v)
    expected = normal / np.linalg.norm(normal, axis=-1, keepdims=True)
    assert surface.normal(UV) == pytest.approx(expected, abs=1e-6)


@surfaces
@pytest.mark.parametrize("height", [0, 0.05])
def test_surface_inverts_points_on_and_above_it(surface, height):
    points = surface.evaluate(UV) + height * surface.normal(UV)
    assert surface.invert(points) == pytest.approx(UV, abs=1e-6 if height else 1e-9)


def test_inversion_finds_the_right_turn_of_a_thread_with_few_long_spans():
    angles = np.linspace(0, 12 * math.pi, 97)
    points = [[[r * math.cos(a), r * math.sin(a), a / 10] for r in (2, 3)] for a in angles]
    thread = NurbsSurface(12, 1, [0, *np.repeat(np.arange(9), 12), 8], [0, 0, 1, 1], points)
    uv = np.stack([np.linspace(0, 8, 200), np.ones(200)], axis=1)
    assert thread.invert(thread.evaluate(uv)) == pytest.approx(uv, abs=1e-8)


def test_inversion_stops_at_the_border_of_a_patch():
    assert SURFACES["nurbs"].invert([-3, -3, 0]).tolist() == [0, 0]


@surfaces
@pytest.mark.parametrize("scale", [2, [-2, 2, 2]])
def test_transformed_surface_holds_the_moved_points_and_normals(surface, scale):
    matrix = (Location.rotation([1, 2, 3], 40) * Location.scaling(scale)).matrix
    moved, points = surface.transformed(matrix), transform(matrix, surface.evaluate(UV))
    uv = moved.invert(points)
    assert moved.evaluate(uv) == pytest.approx(points)
    assert moved.normal(uv) == pytest.approx(surface.normal(UV) @ matrix[:3, :3].T / 2)


def test_stretched_circle_is_an_ellipse_that_runs_the_same_way():
    matrix = Location.scaling([1, 3, -2]).matrix
    points = transform(matrix, CURVES["circle"].evaluate(T))
    ellipse = CURVES["circle"].transformed(matrix)
    assert ellipse.evaluate(T - T[0, 0] + ellipse.invert(points[0, 0])) == pytest.approx(points)
    assert SURFACES["sphere"].transformed(matrix) is None


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Line((0, 0, 0), (0, 0, 0)), "must not be zero"),
        (lambda: Line((0, 0, 0), (1, 0)), "must be 3 numbers"),
        (lambda: Circle(*FRAME, 0), "greater than 0"),
        (lambda: Plane((0, 0, math.nan)), "finite"),
        (lambda: Plane((0, 0, 0), (1, 0, 0), (2, 0, 0)), "parallel"),
        (lambda: Cone(*FRAME, 1, 0), "half angle"),
        (lambda: NurbsCurve(2, [0, 0, 1, 1], ARC[1]), "needs 6 knots"),
        (lambda: NurbsCurve(3, *ARC), "cannot have degree 3"),
        (lambda: NurbsCurve(2, ARC[0][::-1], ARC[1]), "ascend"),
        (lambda: NurbsCurve(2, *ARC[:2], [1, 0, 1]), "positive weight"),
    ],
)
def test_impossible_geometry_is_refused(make, message):
    with pytest.raises(LineworkError, match=message):
        make()
