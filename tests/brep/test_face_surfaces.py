"""Each face of revolution carries its exact surface."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import linework as lw
from linework import brep
from linework.brep import Location
from linework.brep.section.cut import cut
from linework.brep.storage import from_arrays, to_arrays
from linework.brep.tessellate.face_surfaces import nearest, transformed, with_surfaces
from linework.brep.tessellation import SURFACE, Profile
from linework.geometry import Cylinder
from linework.scene.transforms import placement

LINE, CIRCLE = Profile.LINE, Profile.CIRCLE
TUBE = Path(__file__).parents[1] / "cases" / "tube.step"


def known(mesh):
    rows = mesh.face_surface[mesh.face_surface["profile"] != Profile.UNKNOWN]
    return sorted((row["profile"], round(row["a"], 9), round(abs(row["b"]), 9)) for row in rows)


@pytest.mark.parametrize(
    ("shape", "rows"),
    [
        (brep.cube(), []),
        (brep.cylinder(3, 8), [(LINE, 3, 0)]),
        (brep.sphere(4), [(CIRCLE, 0, 4)]),
        (brep.torus(5, 2), [(CIRCLE, 5, 2)]),
        (brep.revolve([[0, -4, 0.5], [0, 4]]), [(CIRCLE, -3, 5)]),
        (brep.revolve([[0, -4, 2], [0, 4]]), [(CIRCLE, 3, 5)]),
        (brep.compound([brep.torus(5, 2).moved(Location.scaling(-2))]), [(CIRCLE, 10, 4)]),
        (brep.compound([brep.sphere(4).moved(Location.from_matrix(np.diag([1, 2, 1, 1])))]), []),
    ],
)
def test_built_shapes_know_their_surfaces_and_keep_them_when_stored(shape, rows):
    mesh = shape.tessellation()
    assert len(mesh.face_surface) == len(mesh.face_is_cap)
    assert known(mesh) == known(from_arrays(to_arrays(shape)).tessellation()) == rows


def test_a_cad_file_knows_its_surfaces_also_from_the_cache_and_after_a_cut():
    pytest.importorskip("OCP")
    fresh, cached = (lw.load(TUBE).bodies[0].shape.tessellation() for _ in range(2))
    half = cut(cached, cached.points.mean(axis=0), [0, 1, 0])
    assert known(fresh) == known(cached) == known(half) == [(LINE, 15, 0), (LINE, 20, 0)]
    assert half.face_surface["profile"][half.face_is_cap].tolist() == [Profile.UNKNOWN]


def test_a_surface_that_misses_the_points_is_not_taken():
    mesh = brep.cylinder(3, 8).tessellation()
    wide = Cylinder([0, 0, 0], [1, 0, 0], [0, 1, 0], 3 + mesh.tolerance)
    assert known(with_surfaces(mesh, [wide] * 3)) == []


def test_a_tessellation_made_without_surfaces_has_an_unknown_one_for_each_face():
    mesh = replace(brep.sphere(1).tessellation(), face_surface=np.zeros(0, SURFACE))
    assert mesh.face_surface["profile"].tolist() == [Profile.UNKNOWN]


@pytest.mark.parametrize("matrix", [np.eye(4), placement(-3, (20, 50, 70), (1, 2, 3))])
@pytest.mark.parametrize(
    ("row", "point", "foot", "normal"),
    [
        ((LINE, 2, 0), [0, 5, 7], [0, 2, 7], [0, 1, 0]),
        ((LINE, 3, -0.75), [7, 0, 3], [3, 0, 0], [0.8, 0, 0.6]),
        ((LINE, 3, -0.75), [1, 0, 9], [0, 0, 4], [0, 0, 0]),
        ((CIRCLE, 0, 5), [0, 0, -1], [0, 0, -5], [0, 0, -1]),
        ((CIRCLE, 20, 5), [0, 14, 8], [0, 17, 4], [0, -0.6, 0.8]),
        ((CIRCLE, -3, 5), [5, 0, 6], [1, 0, 3], [0.8, 0, 0.6]),
        ((CIRCLE, -3, 5), [0.1, 0, -9], [0, 0, -4], [0, 0, 0]),
        ((Profile.UNKNOWN, 0, 0), [1, 2, 3], [1, 2, 3], [0, 0, 0]),
    ],
)
def test_nearest_point_and_normal_under_a_similarity(row, point, foot, normal, matrix):
    linear, shift = matrix[:3, :3], matrix[:3, 3]
    table = np.array([(row[0], (0, 0, 0), (0, 0, 1), *row[1:])], SURFACE)
    found, facing = nearest(transformed(table, matrix), (linear @ point + shift)[None])
    np.testing.assert_allclose(found[0], linear @ foot + shift, atol=1e-12)
    np.testing.assert_allclose(facing[0], linear @ normal / np.linalg.norm(linear[0]), atol=1e-12)


def test_a_stretch_leaves_no_surface():
    table = brep.sphere(1).tessellation().face_surface
    assert not transformed(table, np.diag([1.0, 1.001, 1, 1]))["profile"].any()
