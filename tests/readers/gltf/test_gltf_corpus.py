"""Real files: those of Zoo's modeller, and the plain ones of several exporters."""

import json
import re
import warnings

import numpy as np
import pytest
import trimesh
from gltf_documents import BREP, area, bounds, ink, volume
from numpy.testing import assert_allclose

import linework as lw
from linework.errors import LineworkWarning

pytestmark = pytest.mark.filterwarnings("error::linework.errors.LineworkWarning")


def without_meshes(path, folder):
    text = re.sub(r"-0(?![.\deE])", '"-0"', path.read_text())
    document = json.loads(text)
    for table in ("meshes", "accessors", "bufferViews", "buffers"):
        del document[table]
    for owner in document["nodes"] + document["extensions"][BREP]["solids"]:
        owner.pop("mesh", None)
    document["extensionsRequired"] = [BREP]
    (folder / path.name).write_text(json.dumps(document).replace('"-0"', "-0"))
    return folder / path.name


def assert_agrees_with_mesh(scene, path, share):
    mesh = trimesh.load_scene(path, process=False).to_mesh()
    mesh.merge_vertices(merge_tex=True, merge_norm=True)
    mesh.update_faces(mesh.unique_faces())  # a triangle that is stored twice counts once
    assert area(scene) == pytest.approx(mesh.area, rel=share), path.name
    assert_allclose(bounds(scene), mesh.bounds, atol=share * mesh.scale / 5, err_msg=path.name)


def test_each_current_file_draws_from_its_brep_alone_and_agrees_with_its_mesh(corpus, tmp_path):
    paths = sorted(corpus.glob("kittycad/v3_current/*.gltf"))
    assert paths
    for path in paths:
        scene = lw.load(without_meshes(path, tmp_path))
        assert_agrees_with_mesh(scene, path, 0.01)
        assert ink(scene)[2] > 0, path.name


def test_each_older_file_agrees_with_its_mesh(corpus, tmp_path):
    paths = sorted(corpus.glob("kittycad/v[12]_*/*.gltf"))
    assert paths
    for path in paths:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".*not consistently oriented")
            scene = lw.load(without_meshes(path, tmp_path))
        assert_agrees_with_mesh(scene, path, 0.01)
        assert volume(scene) > 0, path


def test_the_cube_draws_alike_from_all_three_forms(corpus, tmp_path):
    drawn = []
    for path in corpus.glob("kittycad/v[123]_*/spec_cube.gltf"):
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".*not consistently oriented")
            drawn.append(ink(lw.load(without_meshes(path, tmp_path))))
    assert_allclose(drawn, [drawn[0]] * 3, rtol=1e-6)


def test_the_oldest_files_draw_from_their_meshes(corpus):
    for name in ("cli_gear.gltf", "spur_gear.gltf"):
        with pytest.warns(LineworkWarning, match="oldest form"):
            scene = lw.load(corpus / "kittycad/v0_breps" / name)
        assert_agrees_with_mesh(scene, corpus / "kittycad/v0_breps" / name, 1e-4)


@pytest.mark.parametrize(
    "name", ["instanced.glb", "mirrored_nodes.glb", "strided.glb", "triangle_strip.gltf"]
)
def test_plain_files_agree_with_another_reader(corpus, name):
    scene = lw.load(corpus / "formats/gltf" / name)
    assert_agrees_with_mesh(scene, corpus / "formats/gltf" / name, 1e-4)
    assert ink(scene)[2] > 0


@pytest.mark.parametrize(
    ("name", "size"), [("sparse.gltf", [6, 4, 0]), ("draco/Box.gltf", [1, 1, 1])]
)
def test_sparse_and_draco_samples(corpus, name, size):
    scene = lw.load(corpus / "formats/gltf" / name)
    assert_allclose(np.ptp(bounds(scene), axis=0), size, atol=2e-3)
    assert ink(scene)[2] > 0
