"""Boxes and extrusions are meshed without their tables, to what the general mesher would give."""

import numpy as np
import pytest

from linework import brep
from linework.brep.build import profiles
from linework.brep.model import Model
from linework.errors import LineworkError

SQUARE = [[-10, -10], [10, -10], [10, 10], [-10, 10]]
SLOT = [[4, -1], [6, -1, 1], [6, 1], [5, 1], [4, 1, 1]]


def circle(x, y, radius):
    return [[x + radius, y, 1], [x - radius, y, 1]]


def assert_as_the_general_mesher(shape):
    mesh, model = shape.tessellation(), shape.model
    general = Model(model.tables, tolerance=model.tolerance).tessellation
    same = "tolerance edge_start edge_kind edge_vertices edge_is_curved edge_conic face_surface"
    for name in same.split():
        np.testing.assert_equal(getattr(mesh, name), getattr(general, name), name)
    ours, theirs = (one.points[one.edge_points] for one in (mesh, general))
    np.testing.assert_allclose(ours, theirs, atol=1e-12)
    np.testing.assert_equal(np.bincount(mesh.triangle_face), np.bincount(general.triangle_face))
    assert (mesh.normals is None) == (general.normals is None)
    assert not brep.check(shape).faults


@pytest.mark.parametrize(
    "make",
    [
        lambda: brep.box(40, 3, 0.2),
        lambda: brep.box(1, 2, 3, tolerance=0.5),
        lambda: brep.extrude(SQUARE[::-1], 2),
        lambda: brep.extrude(SQUARE, 2, holes=[circle(0, 0, 2), SLOT, [[-7, 0, 0.3], [-5, 1, 2]]]),
        lambda: brep.extrude([[0, 0, -0.2], [9, 0, 1e-4], [9, 5], [0, 5, 1]], 70, tolerance=1e-3),
    ],
)
def test_a_shortcut_builds_no_tables_and_has_the_same_edges(make):
    shape = make()
    shape.tessellation()
    assert "tables" not in vars(shape.model)
    assert_as_the_general_mesher(shape)


@pytest.mark.parametrize("hole", [circle(0, 0, 9.99), circle(0.7, 0.1, 9.29)])
def test_a_thin_wall_or_a_near_touch_is_left_to_the_general_mesher(hole):
    assert_as_the_general_mesher(brep.extrude(circle(0, 0, 10), 5, holes=[hole]))


def test_only_holes_that_come_near_are_tested_finely(monkeypatch):
    sizes, triangulate = [], profiles.triangulate
    monkeypatch.setattr(
        profiles, "triangulate", lambda *given: sizes.append(len(given[0])) or triangulate(*given)
    )
    holes = [circle(x, y, 1) for x in range(-6, 7, 3) for y in range(-6, 7, 3)]
    with pytest.raises(LineworkError, match="clear of the other holes"):
        brep.extrude(SQUARE, 1, holes=[*holes, circle(7, 7, 1)])
    assert max(sizes) < 3 * max(profiles.TEST_STEPS)
