"""Bounds are those of the true shapes, under any placement."""

import numpy as np
import pytest

import linework as lw
from linework import brep
from linework.geometry import Circle
from linework.scene import Body, Scene
from linework.scene.transforms import placement


def across(d):
    return np.hypot(d[:, 0], d[:, 1])


def norm(d):
    return np.linalg.norm(d, axis=1)


def half_ring(d):
    """Of the torus (10, 3) where y >= 0: its own peak, or else that of a circle at an end."""
    ends = 10 * np.abs(d[:, 0]) + 3 * np.hypot(d[:, 0], d[:, 2])
    return np.where(d[:, 1] >= 0, 10 * across(d) + 3 * norm(d), ends)


def arc():
    builder = brep.Builder()
    ends = builder.vertex([5, 0, 0]), builder.vertex([-5, 0, 0])
    builder.edge(*ends, Circle([0, 0, 0], [1, 0, 0], [0, 1, 0], 5))
    return builder.build()


# Each shape, and how far it reaches along each of some vectors.
SHAPES = {
    "cylinder": (brep.cylinder(5, 8), lambda d: 5 * across(d) + 4 * np.abs(d[:, 2])),
    "cone": (brep.cone(5, 0, 8), lambda d: np.maximum(5 * across(d) - 4 * d[:, 2], 4 * d[:, 2])),
    "sphere": (brep.sphere(7), lambda d: 7 * norm(d)),
    "coarse sphere": (brep.sphere(7, tolerance=1), lambda d: 7 * norm(d)),
    "torus": (brep.torus(10, 3), lambda d: 10 * across(d) + 3 * norm(d)),
    "half ring": (brep.revolve([[7, 0, 1], [13, 0, 1]], 180), half_ring),
    "dome": (
        brep.revolve([[0, 0], [5, 0, np.tan(np.pi / 8)], [0, 5]]),
        lambda d: 5 * np.where(d[:, 2] > 0, norm(d), across(d)),
    ),
    "lemon": (
        brep.revolve([[0, -4, 0.5], [0, 4]]),
        lambda d: np.where(
            across(d) > 0.6 * norm(d), 5 * norm(d) - 3 * across(d), 4 * np.abs(d[:, 2])
        ),
    ),
    "wire": (arc(), lambda d: 5 * np.where(d[:, 1] > 0, across(d), np.abs(d[:, 0]))),
}


def assert_bounds(shape, reach, within):
    random = np.random.default_rng(2)
    scales = [1, -2, (1, 2, 0.5)] * 40
    # Small turns put the peaks next to the edges, on either side of them.
    turns = random.normal(size=(120, 3)) * np.repeat([(90, 90, 90), (2, 2, 2), (0, 0, 40)], 40, 0)
    matrices = [
        placement(s, turn, random.normal(size=3)) for s, turn in zip(scales, turns, strict=True)
    ]
    scene = Scene(Body(f"{n:03}", "", shape, placement=m) for n, m in enumerate(matrices))
    true = np.array([m[:3, 3] + [-reach(-m[:3, :3]), reach(m[:3, :3])] for m in matrices])
    assert np.abs(scene.body_bounds() - true).max() < within
    assert np.abs(scene.bounds() - [true[:, 0].min(axis=0), true[:, 1].max(axis=0)]).max() < within


@pytest.mark.parametrize("name", SHAPES)
def test_bounds_of_turned_mirrored_and_stretched_bodies(name):
    assert_bounds(*SHAPES[name], within=1e-5)


def test_the_default_target_is_the_centre_of_the_true_box():
    scene = lw.load(
        SHAPES["dome"][0].moved(brep.Location.from_matrix(placement(rotate=(30, 0, 0))))
    )
    target = lw.draw(scene).to_dict()["camera"]["target"]
    assert target == pytest.approx([0, (5 * 0.75**0.5 - 5) / 2, 1.25], abs=1e-12)


def test_a_cylinder_that_ends_in_free_form_edges():
    pytest.importorskip("OCP")
    from OCP.BRepAlgoAPI import BRepAlgoAPI_Common
    from OCP.BRepPrimAPI import BRepPrimAPI_MakeCylinder
    from OCP.gp import gp_Ax2, gp_Dir, gp_Pnt

    rod = BRepPrimAPI_MakeCylinder(gp_Ax2(gp_Pnt(0, 0, -20), gp_Dir(0, 0, 1)), 5, 40)
    drum = BRepPrimAPI_MakeCylinder(gp_Ax2(gp_Pnt(-20, 0, 0), gp_Dir(1, 0, 0)), 10, 40)
    plug = lw.load(BRepAlgoAPI_Common(rod.Shape(), drum.Shape())).bodies[0].shape
    # Both faces are ruled, so the plug reaches as far as the curves in which they cross.
    angle = np.linspace(0, 2 * np.pi, 20_001)
    x, y = 5 * np.cos(angle), 5 * np.sin(angle)
    height = np.sqrt(100 - y**2)
    assert_bounds(plug, lambda d: (d[:, :2] @ [x, y] + np.abs(d[:, 2:]) * height).max(axis=1), 1e-5)
