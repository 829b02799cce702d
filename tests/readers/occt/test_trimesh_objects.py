import numpy as np
import pytest
import trimesh
from occt_checks import kinds, length

from linework import LineworkError
from linework.brep.tessellation import EdgeKind
from linework.readers import load


def test_a_mesh_has_its_creases_and_its_colour():
    mesh = trimesh.creation.box((4, 2, 6))
    mesh.visual.face_colors = (255, 128, 0, 255)
    (body,) = load(mesh).bodies
    assert (kinds(body.shape.tessellation()), body.color) == ({"sharp": 12}, "#ff8000")


def test_a_scene_keeps_its_names_and_shares_its_geometry_in_any_units():
    source = trimesh.Scene()
    source.add_geometry(trimesh.creation.box(), node_name="low", geom_name="cube")
    lift = trimesh.transformations.translation_matrix((0, 3, 0))
    source.graph.update("high", matrix=lift, geometry="cube")
    scene = load(source, units="cm", y_up=True)
    high, low = scene.bodies
    assert (high.id, low.id) == ("high", "low")
    assert high.shape.tessellation() is low.shape.tessellation()
    assert scene.bounds() == pytest.approx(np.array([[-5, -5, -5], [5, 5, 35]]))


def test_a_path_is_free_edges():
    (body,) = load(trimesh.load_path([[0, 0], [3, 0], [3, 4]])).bodies
    assert length(body.shape.tessellation(), EdgeKind.WIRE) == pytest.approx(7)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (trimesh.Trimesh(), "nothing to draw"),
        (trimesh.PointCloud(np.eye(3)), "nothing to draw"),
        (trimesh.Trimesh(np.eye(3), [[0, 1, 3]], process=False), "vertex that is not there"),
        (trimesh.Trimesh(np.full((3, 3), np.nan), [[0, 1, 2]], process=False), "not a finite"),
        (42, "the int object is not a model"),
    ],
)
def test_what_cannot_be_drawn_is_refused(source, message):
    with pytest.raises(LineworkError, match=message):
        load(source)


def test_a_vertex_that_no_face_uses_may_be_anything():
    mesh = trimesh.Trimesh([*np.eye(3), np.full(3, np.nan)], [[0, 1, 2]], process=False)
    assert load(mesh).bounds().tolist() == [[0, 0, 0], [1, 1, 1]]
