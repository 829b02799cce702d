"""Plain glTF: the node tree, and each way of storing a mesh."""

import codecs
import gzip

import DracoPy
import numpy as np
import pytest
from gltf_documents import CORNERS, TRIANGLES, Gltf, add, area, bounds, ink, mesh_cube, volume
from numpy.testing import assert_allclose

import linework as lw
from linework.errors import LineworkWarning

pytestmark = pytest.mark.filterwarnings("error")

UNIT = [[0, 0, 0], [1, 1, 1]]
QUARTER_ABOUT_Z = [0, 0, 0.70710677, 0.70710677]


def showing(gltf, *primitives):
    gltf["nodes"] = [{"mesh": gltf.mesh(*primitives)}]
    return gltf


@pytest.mark.parametrize("name", ["cube.gltf", "cube.glb"])
def test_metres_with_y_up_become_millimetres_with_z_up(tmp_path, name):
    scene = lw.load(mesh_cube(scale=[1, 2, 3]).save(tmp_path / name))
    assert scene.bounds().tolist() == [[0, -3000, 0], [1000, 0, 2000]]
    assert len(scene.bodies[0].shape.tessellation().edge_kind) == 12


def test_transforms_compose_and_quarter_turns_are_exact(tmp_path):
    gltf = mesh_cube(scale=[2, 1, 1], rotation=QUARTER_ABOUT_Z, translation=[5, 0, 0])
    gltf["nodes"].append({"children": [0], "matrix": [*np.eye(4).ravel()[:12], 0, 0, 7, 1]})
    assert bounds(gltf.load(tmp_path)).tolist() == [[4, 0, 7], [5, 2, 8]]


def test_instances_share_a_shape_and_keep_their_names(tmp_path):
    gltf = mesh_cube(name="pin")
    gltf["nodes"] += [
        {"mesh": 0, "name": "pin", "scale": [-1, 1, 1]},
        {"name": "rack", "children": [0, 1, 3]},
        {"name": "lamp"},
        {"mesh": 0, "name": "of another scene"},
    ]
    gltf |= {"scenes": [{"nodes": [4]}, {"nodes": [2]}], "scene": 1}
    scene = gltf.load(tmp_path)
    assert [body.id for body in scene.bodies] == ["rack/pin", "rack/pin~2"]
    assert scene.bodies[0].shape.is_partner(scene.bodies[1].shape)
    assert bounds(scene).tolist() == [[-1, 0, 0], [1, 1, 1]]


def test_a_file_without_nodes_shows_its_meshes(tmp_path):
    gltf = Gltf()
    gltf.mesh()
    assert bounds(gltf.load(tmp_path)).tolist() == UNIT


def test_a_node_with_one_axis_scaled_to_zero_is_a_sheet(tmp_path):
    gltf = mesh_cube(scale=[1, 0, 1])
    gltf["nodes"].append({"mesh": 0, "translation": [0.5, -2, 0.5]})
    visible, _, facets = ink(gltf.load(tmp_path), "top")
    assert (visible, facets) == (pytest.approx(7000), 2)


def test_gpu_instances(tmp_path):
    gltf = mesh_cube(translation=[0, 1, 0])
    attributes = {
        "TRANSLATION": gltf.accessor([[0.0, 0, 0], [5, 0, 0]]),
        "SCALE": gltf.accessor([[1.0, 1, 1], [2, 2, 2]]),
    }
    gltf["nodes"][0]["extensions"] = {"EXT_mesh_gpu_instancing": {"attributes": attributes}}
    scene = gltf.load(tmp_path)
    assert bounds(scene).tolist() == [[0, 1, 0], [7, 3, 2]]
    assert volume(scene) == pytest.approx(9)


@pytest.mark.parametrize(
    "hidden", [{"scale": [0, 0, 0]}, {"extensions": {"KHR_node_visibility": {"visible": False}}}]
)
def test_a_hidden_node_hides_its_children(tmp_path, hidden):
    gltf = mesh_cube(name="shown")
    gltf["nodes"] += [{"mesh": 0, "children": [2], **hidden}, {"mesh": 0}]
    assert [body.id for body in gltf.load(tmp_path).bodies] == ["shown"]


def test_triangles_without_indices(tmp_path):
    gltf = Gltf()
    showing(gltf, gltf.primitive(CORNERS[TRIANGLES.ravel()], None))
    assert volume(gltf.load(tmp_path)) == pytest.approx(1)


@pytest.mark.parametrize(
    ("mode", "indices"), [(5, [0, 1, 2, 3, 3, 4, 4, 5, 6, 7]), (6, [0, 1, 3, 2, 6, 4])]
)
def test_strips_and_fans(tmp_path, mode, indices):
    gltf = Gltf()
    showing(gltf, gltf.primitive(indices=indices, mode=mode))
    scene = gltf.load(tmp_path)
    assert area(scene) == pytest.approx(2)
    assert sum(len(body.shape.tessellation().face_is_cap) for body in scene.bodies) == 2


@pytest.mark.parametrize(("mode", "count"), [(1, 2), (2, 4), (3, 3)])
def test_lines_are_wires(tmp_path, mode, count):
    gltf = Gltf()
    showing(gltf, gltf.primitive(indices=[0, 1, 3, 2], mode=mode))
    mesh = gltf.load(tmp_path).bodies[0].shape.tessellation()
    assert len(mesh.edge_points) - len(mesh.edge_kind) == count


def test_points_are_left_out_with_a_warning(tmp_path):
    gltf = Gltf()
    showing(gltf, gltf.primitive(), gltf.primitive(CORNERS + 5, None, mode=0))
    with pytest.warns(LineworkWarning, match="cloud of points"):
        assert bounds(gltf.load(tmp_path)).tolist() == UNIT


def test_strided_data_whose_last_stride_is_cut_short(tmp_path):
    gltf = mesh_cube()
    rows = np.column_stack([np.full(8, 9), CORNERS, np.full(8, 7)]).astype(np.float32)
    view = gltf.view(rows.tobytes()[:-4], byteStride=20)
    gltf["accessors"][0] |= {"bufferView": view, "byteOffset": 4}
    assert bounds(gltf.load(tmp_path)).tolist() == UNIT


@pytest.mark.parametrize("has_base", [True, False])
def test_sparse_data(tmp_path, has_base):
    gltf = mesh_cube()
    rows = np.arange(4 if has_base else 1, 8, dtype=np.uint8)
    gltf["accessors"][0]["sparse"] = {
        "count": len(rows),
        "indices": {"bufferView": gltf.view(rows.tobytes()), "componentType": 5121},
        "values": {"bufferView": gltf.view((CORNERS[rows] * np.float32([1, 1, 3])).tobytes())},
    }
    if not has_base:
        del gltf["accessors"][0]["bufferView"]
    assert volume(gltf.load(tmp_path)) == pytest.approx(3)


def test_quantised_positions(tmp_path):
    gltf = Gltf(extensionsRequired=["KHR_mesh_quantization", "KHR_texture_basisu"])
    showing(gltf, gltf.primitive(np.where(CORNERS, 32767, -32768).astype(np.int16)))
    gltf["accessors"][0]["normalized"] = True
    assert bounds(gltf.load(tmp_path)).tolist() == [[-1, -1, -1], [1, 1, 1]]


def test_draco(tmp_path):
    gltf = mesh_cube()
    packed = DracoPy.encode(CORNERS * 2, TRIANGLES.astype(np.uint32))
    packing = {"bufferView": gltf.view(packed), "attributes": {"POSITION": 0}}
    gltf["meshes"][0]["primitives"][0]["extensions"] = {"KHR_draco_mesh_compression": packing}
    for accessor in gltf["accessors"]:
        del accessor["bufferView"]
    assert volume(gltf.load(tmp_path)) == pytest.approx(8, rel=1e-3)


def test_draco_primitives_that_were_rounded_apart_are_one_solid(tmp_path):
    gltf, primitives = Gltf(), []
    points = CORNERS @ np.float32([[1, 0.3, 0.1], [0.2, 2, 0.7], [0.4, 0.1, 3]])
    for face in TRIANGLES.reshape(6, 6):
        packed = DracoPy.encode(points[face], np.arange(6, dtype=np.uint32).reshape(2, 3))
        packing = {"bufferView": gltf.view(packed), "attributes": {"POSITION": 0}}
        primitives.append(gltf.primitive(extensions={"KHR_draco_mesh_compression": packing}))
    (body,) = showing(gltf, *primitives).load(tmp_path).bodies
    assert len(body.shape.tessellation().points) == 8


def test_morph_targets_take_the_weights_of_the_node_or_else_the_mesh(tmp_path):
    gltf = mesh_cube()
    gltf["meshes"][0]["primitives"][0]["targets"] = [{"POSITION": gltf.accessor(CORNERS)}]
    gltf["meshes"][0]["weights"] = [1]
    gltf["nodes"].append({"mesh": 0, "weights": [2], "translation": [9, 0, 0]})
    assert volume(gltf.load(tmp_path)) == pytest.approx(8 + 27)


def test_a_skin_is_placed_by_its_joints_alone(tmp_path):
    gltf = mesh_cube(skin=0, translation=[100, 0, 0])
    gltf["nodes"] += [{"children": [2], "translation": [1, 0, 0]}, {"translation": [0, 0, 5]}]
    binds = np.array([np.eye(4), np.eye(4)])
    binds[1, 3, 2] = -1
    gltf["skins"] = [{"joints": [1, 2], "inverseBindMatrices": gltf.accessor(binds)}]
    gltf["meshes"][0]["primitives"][0]["attributes"] |= {
        "JOINTS_0": gltf.accessor(np.uint8([[z, 0, 0, 0] for z in CORNERS[:, 2]])),
        "WEIGHTS_0": gltf.accessor([[1.0, 0, 0, 0]] * 8),
    }
    assert_allclose(bounds(gltf.load(tmp_path)), [[1, 0, 0], [2, 1, 5]])


def test_primitives_weld_into_bodies_that_take_their_main_colour(tmp_path):
    gltf = Gltf()
    for factor in ([1, 0, 0, 1], [0, 0.2159, 1, 1]):
        add(gltf, "materials", {"pbrMetallicRoughness": {"baseColorFactor": factor}})
    painted = gltf.primitive(CORNERS + 6)
    painted["attributes"]["COLOR_0"] = gltf.accessor(np.uint8([[0, 255, 0]] * 8), normalized=True)
    showing(
        gltf,
        gltf.primitive(indices=TRIANGLES[:2], material=0),
        gltf.primitive(indices=TRIANGLES[2:], material=1),
        gltf.primitive(CORNERS + 2, material=0),
        gltf.primitive(CORNERS + 4),
        painted,
    )
    scene = gltf.load(tmp_path)
    assert [body.color for body in scene.bodies] == ["#0080ff", "#ff0000", None, "#00ff00"]
    assert volume(scene) == pytest.approx(4)


@pytest.mark.parametrize("uri", ["dépôt/a%20b.bin", "dépôt\\a b.bin", "d%C3%A9p%C3%B4t/a%20b.bin"])
def test_a_buffer_in_another_file_and_a_missing_texture(tmp_path, uri):
    gltf = mesh_cube()
    (tmp_path / "dépôt").mkdir()
    (tmp_path / "dépôt/a b.bin").write_bytes(gltf.data)
    gltf |= {"buffers": [{"uri": uri, "byteLength": len(gltf.data)}], "images": [{"uri": "x.png"}]}
    scene = gltf.load(tmp_path)
    assert bounds(scene).tolist() == UNIT
    assert [path.name for path in scene.sources] == ["model.gltf", "a b.bin"]


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("A.GLTF", lambda data: codecs.BOM_UTF8 + data.replace(b", ", b",\r\n\t")),
        ("a.gltf", lambda data: data.decode().encode("utf-16")),
        ("a.gltf.gz", gzip.compress),
        ("really_json.glb", bytes),
    ],
)
def test_files_as_people_save_them(tmp_path, name, change):
    (tmp_path / name).write_bytes(change(mesh_cube().save(tmp_path / "clean.gltf").read_bytes()))
    assert bounds(lw.load(tmp_path / name)).tolist() == UNIT
