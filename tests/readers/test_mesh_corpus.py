"""Real files, against trimesh as a second reader."""

import numpy as np
import pytest
import shapely
import trimesh
from mesh_samples import area_and_volume

import linework as lw
from linework.brep.tessellation import EdgeKind
from linework.readers import load

pytestmark = pytest.mark.filterwarnings("error", "ignore:.*material file")


def borders(scene):
    kinds = [body.shape.tessellation().edge_kind for body in scene.bodies]
    return np.count_nonzero(np.concatenate(kinds) == EdgeKind.BOUNDARY)


@pytest.mark.parametrize(
    ("name", "bodies"),
    [
        ("stl/ascii_multibody.stl", 2),
        ("stl/binary.stl", 1),
        ("stl/binary_solid_header.stl", 1),
        ("obj/fandisk_classic.obj", 1),
        ("obj/groups.obj", 1),
        ("obj/negative_indices.obj", 1),
        ("obj/quads.obj", 1),
        ("ply/ascii_blender.ply", 1),
        ("ply/binary.ply", 1),
    ],
)
def test_a_real_mesh_is_closed_and_has_the_size_that_trimesh_finds(corpus, name, bodies):
    scene = load(corpus / "formats" / name)
    other = trimesh.load_mesh(corpus / "formats" / name, skip_materials=True)
    assert (len(scene.bodies), borders(scene)) == (bodies, 0)
    np.testing.assert_allclose(scene.bounds(), other.bounds, atol=1e-6 * other.scale)
    area = sum(area_and_volume(body)[0] for body in scene.bodies)
    assert area == pytest.approx(other.area, rel=1e-3)


def test_a_ring_written_as_one_polygon_keeps_its_hole(corpus):
    scene = load(corpus / "formats/obj/concave_ngon.obj")
    between_two_32_gons = 16 * np.sin(np.pi / 16) * (0.7425**2 - 0.6875**2)
    assert area_and_volume(scene.bodies[0])[0] == pytest.approx(between_two_32_gons, rel=1e-3)
    assert borders(scene) == 2


def test_real_3mf_instances(corpus):
    cylinders = load(corpus / "formats/3mf/multiple_cylinders.3mf")
    assert (len(cylinders.bodies), len({body.shape for body in cylinders.bodies})) == (6, 1)
    box = load(corpus / "formats/3mf/production_ext.3mf")
    assert np.ptp(box.bounds(), axis=0) == pytest.approx([10, 20, 30])


@pytest.mark.parametrize("view", ["iso", "front", "top"])
def test_one_part_draws_alike_from_stl_and_3mf(corpus, view):
    # The 3MF is the coarser mesh: its chords lie up to 0.1 mm off, and on one tight curve it folds
    # by over 30 degrees, which the default crease angle would rightly draw.
    def ink(name, **options):
        drawing = lw.draw(corpus / name, view=view, crease=44, **options)
        return shapely.MultiLineString([s["xy"] for s in drawing.to_dict()["edge_segments"]])

    stl, threemf = ink("bench/featuretype.stl", units="in"), ink("formats/3mf/featuretype.3mf")
    assert stl.length > 400
    assert stl.buffer(0.1).contains(threemf)
    assert threemf.buffer(0.1).contains(stl)
