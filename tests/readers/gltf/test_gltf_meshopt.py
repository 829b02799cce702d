"""glTF compressed by meshopt, and the flaws in glTF that change no triangle."""

import struct

import meshopt
import numpy as np
import pytest
from gltf_documents import CORNERS, TRIANGLES, Gltf, add, bounds, mesh_cube

import linework as lw

pytestmark = pytest.mark.filterwarnings("error")

UNIT = [[0, 0, 0], [1, 1, 1]]


def packed(gltf, rows, mode="ATTRIBUTES", filter="NONE", **accessor):
    """An accessor of these rows. The buffer that its view names has no data."""
    (name,) = gltf["extensionsRequired"]
    data = meshopt.encode_gltf_buffer(rows, mode, version=int(name.startswith("KHR")))
    packing = gltf["bufferViews"][gltf.view(data)]
    packing |= {"count": len(rows), "byteStride": rows[0].nbytes, "mode": mode, "filter": filter}
    view = {"buffer": 1, "byteLength": rows.nbytes, "extensions": {name: packing}}
    accessor |= {"bufferView": add(gltf, "bufferViews", view), "count": len(rows)}
    return add(gltf, "accessors", accessor)


def packed_cube(name="EXT_meshopt_compression", mode="TRIANGLES"):
    gltf = Gltf(extensionsRequired=[name], bufferViews=[])
    points = meshopt.encode_filter_exp(CORNERS, 15)
    position = packed(gltf, points, filter="EXPONENTIAL", type="VEC3", componentType=5126)
    indices = packed(gltf, TRIANGLES.ravel(), mode, type="SCALAR", componentType=5123)
    gltf["nodes"] = [
        {"mesh": gltf.mesh({"attributes": {"POSITION": position}, "indices": indices})}
    ]
    return gltf


@pytest.mark.parametrize("mode", ["TRIANGLES", "INDICES"])
@pytest.mark.parametrize("name", ["EXT_meshopt_compression", "KHR_meshopt_compression"])
def test_compressed_points_and_indices(tmp_path, name, mode):
    scene = packed_cube(name, mode).load(tmp_path)
    assert bounds(scene).tolist() == UNIT
    assert len(scene.bodies[0].shape.tessellation().edge_kind) == 12


def test_filtered_colours_and_rotations(tmp_path):
    gltf = packed_cube("KHR_meshopt_compression")
    shares = {"type": "VEC4", "normalized": True}
    red = meshopt.encode_filter_color(np.tile([1, 0, 0, 1], (8, 1)), 8, 16)
    color = packed(gltf, red, filter="COLOR", componentType=5123, **shares)
    gltf["meshes"][0]["primitives"][0]["attributes"]["COLOR_0"] = color
    half_turn = meshopt.encode_filter_quat(np.array([[0, 0, 1, 0]]), 8, 16)
    turn = packed(gltf, half_turn, filter="QUATERNION", componentType=5122, **shares)
    gltf["nodes"][0]["extensions"] = {"EXT_mesh_gpu_instancing": {"attributes": {"ROTATION": turn}}}
    scene = gltf.load(tmp_path)
    assert bounds(scene).tolist() == [[-1, -1, 0], [0, 0, 1]]
    assert scene.bodies[0].color == "#ff0000"


def test_octahedral_unit_vectors(tmp_path):
    gltf = packed_cube()
    tips = meshopt.encode_filter_oct(np.array([[0, 0, -1, 0], [0.6, 0.8, 0, 0]]), 8, 16)
    layout = {"type": "VEC3", "componentType": 5122, "normalized": True}
    shifts = packed(gltf, tips, filter="OCTAHEDRAL", **layout)
    gltf["bufferViews"][-1]["byteStride"] = 8
    instancing = {"attributes": {"TRANSLATION": shifts}}
    gltf["nodes"][0]["extensions"] = {"EXT_mesh_gpu_instancing": instancing}
    expected = [[0, 0, -1], [1.6, 1.8, 1]]
    assert bounds(gltf.load(tmp_path)) == pytest.approx(np.array(expected), abs=1e-3)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"byteLength": 9}, "cannot be decoded"),
        ({"byteStride": 6}, "cannot be decoded"),
        ({"byteStride": 10**30, "count": 0}, "cannot be decoded"),
        ({"mode": "ZIP"}, "cannot be decoded"),
        ({"count": 10**10}, "--max-unpacked"),
    ],
)
def test_damaged_compression_is_refused(tmp_path, change, message):
    gltf = packed_cube()
    gltf["bufferViews"][0].update(change)
    with pytest.raises(lw.LineworkError, match=rf"bufferViews\[1\].*{message}"):
        gltf.load(tmp_path)


@pytest.mark.parametrize(
    ("points", "indices", "color", "said"),
    [
        ([*CORNERS, np.full(3, np.nan)], TRIANGLES, 1, "element 8, which is unused"),
        (CORNERS, [*TRIANGLES.flat, 0, 7], 1, "2 corners too many"),
        (CORNERS, TRIANGLES, np.nan, "that colour is left out"),
    ],
)
def test_a_harmless_flaw_is_a_warning(tmp_path, points, indices, color, said):
    gltf = Gltf()
    primitive = gltf.primitive(points, indices)
    primitive["attributes"]["COLOR_0"] = gltf.accessor(np.full((len(points), 3), color, float))
    gltf.mesh(primitive)
    with pytest.warns(lw.LineworkWarning, match=said):
        assert bounds(gltf.load(tmp_path)).tolist() == UNIT


def test_a_glb_whose_chunks_are_whole_is_not_cut_short_whatever_length_it_states(tmp_path):
    data = mesh_cube().save(path := tmp_path / "a.glb").read_bytes()
    path.write_bytes(data[:8] + struct.pack("<I", len(data) + 12) + data[12:])
    assert bounds(lw.load(path)).tolist() == UNIT


def test_an_invisible_node_can_be_asked_for(tmp_path):
    gltf = mesh_cube(extensions={"KHR_node_visibility": {"visible": False}})
    assert bounds(gltf.load(tmp_path, invisible=True)).tolist() == UNIT
