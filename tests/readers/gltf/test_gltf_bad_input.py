"""Each fault gets one message with the file, the place and the cure."""

import copy
import random
import struct
import warnings

import numpy as np
import pytest
from gltf_documents import CORNERS, Gltf, brep_ball, brep_can, brep_cubes, mesh_cube

import linework as lw
from linework.errors import LineworkError, LineworkWarning


def refusal(path, **options):
    with pytest.raises(LineworkError) as caught:
        lw.load(path, **options)
    message = str(caught.value)
    assert path.name in message
    assert "; " in message
    assert "\n" not in message
    return message


def chain_of_nodes(gltf, count, width):
    gltf["nodes"] += [{"children": [n] * width} for n in range(count)]


FAULTS = {
    "accessors[0] needs 108 bytes": lambda g: g["accessors"][0].update(count=9),
    "uses vertex 7, but there are 7": lambda g: g["accessors"][0].update(count=7),
    "accessors[0].count must be a whole number": lambda g: g["accessors"][0].update(count=-1),
    "accessors[0].type must be VEC3": lambda g: g["accessors"][0].update(type="VEC2"),
    "componentType must be one of": lambda g: g["accessors"][0].update(componentType=1),
    "must hold unsigned integers": lambda g: g["accessors"][1].update(componentType=5126, count=3),
    "byteStride is 4": lambda g: g["bufferViews"][0].update(byteStride=4),
    "bufferViews[1] ends at byte": lambda g: g["bufferViews"][1].update(byteLength=10**6),
    "NaN or infinity in element 0": lambda g: setattr(g, "data", b"\xff" * 4 + g.data[4:]),
    "nodes[0].mesh is 3, but `meshes` has 1": lambda g: g["nodes"][0].update(mesh=3),
    "nodes[0] contains itself": lambda g: g["nodes"][0].update(children=[0]),
    "nodes[0].scale must be a list of 3": lambda g: g["nodes"][0].update(scale=[1, np.nan, 1]),
    "nodes[0].matrix is not affine": lambda g: g["nodes"][0].update(matrix=[1] * 16),
    "nothing to draw": lambda g: g["nodes"][0].pop("mesh"),
    "asset.version is '1.0'": lambda g: g["asset"].update(version="1.0"),
    "is not glTF": lambda g: g.pop("asset"),
    "'ACME_packing'": lambda g: g.update(extensionsRequired=["ACME_packing"]),
    "'gone.bin', which is missing": lambda g: g.update(buffers=[{"uri": "gone.bin"}]),
    "not valid base64": lambda g: g.update(buffers=[{"uri": "data:;base64,A*"}]),
    "no network address": lambda g: g.update(buffers=[{"uri": "https://example.invalid/a.bin"}]),
    "--max-depth": lambda g: chain_of_nodes(g, 5000, 1),
    "--max-instances": lambda g: chain_of_nodes(g, 60, 2),
    "--max-triangles": lambda g: g["accessors"][1].update(count=3 * 10**9),
    "--max-unpacked": lambda g: g["accessors"][0].update(count=10**10, bufferView=None),
    "Draco data that is damaged": lambda g: g["meshes"][0]["primitives"][0].update(
        extensions={"KHR_draco_mesh_compression": {"bufferView": 0}}
    ),
}


@pytest.mark.parametrize("message", FAULTS)
def test_a_fault_is_named(tmp_path, message):
    gltf = mesh_cube()
    FAULTS[message](gltf)
    assert message in refusal(gltf.save(tmp_path / "bad.gltf"))


@pytest.mark.parametrize("name", ["cut.gltf", "cut.glb"])
def test_a_file_that_is_cut_anywhere_is_refused(tmp_path, name):
    path = mesh_cube().save(tmp_path / name)
    data = path.read_bytes()
    for size in range(5, len(data), 7):
        path.write_bytes(data[:size])
        assert "again" in refusal(path)


def test_a_chunk_that_is_longer_than_its_file(tmp_path):
    path = mesh_cube().save(tmp_path / "long.glb")
    data = path.read_bytes()
    path.write_bytes(data[:12] + struct.pack("<I", 2**32 - 1) + data[16:])
    assert "the chunk at byte 12" in refusal(path)


def test_json_that_is_nested_without_end(tmp_path):
    (tmp_path / "deep.gltf").write_text("[" * 1_000_000)
    assert "JSON" in refusal(tmp_path / "deep.gltf")


@pytest.mark.parametrize("uri", ["../cube.bin", "%2E%2E%2Fcube.bin", "link.bin", None])
def test_a_buffer_outside_the_folder_needs_leave(tmp_path, uri):
    gltf = mesh_cube()
    (tmp_path / "cube.bin").write_bytes(gltf.data)
    (tmp_path / "inner").mkdir()
    (tmp_path / "inner/link.bin").symlink_to(tmp_path / "cube.bin")
    gltf["buffers"] = [{"uri": uri or str(tmp_path / "cube.bin")}]
    path = gltf.save(tmp_path / "inner/cube.gltf")
    assert "--allow-outside" in refusal(path)
    assert len(lw.load(path, allow_outside=True).bodies) == 1


def test_a_tolerance_too_fine_is_refused_even_where_a_mesh_could_stand_in(tmp_path):
    gltf = brep_ball()
    gltf["nodes"][0]["mesh"] = gltf.mesh()
    with pytest.raises(LineworkError, match=r"model\.gltf, solids.0.: a tolerance of 1e-09 mm"):
        gltf.load(tmp_path, tolerance=1e-9)


def rich_mesh():
    gltf = Gltf(scene=0, scenes=[{"nodes": [1]}])
    gltf["materials"] = [{"pbrMetallicRoughness": {"baseColorFactor": [1, 0, 0, 1]}}]
    solid = gltf.primitive(material=0, targets=[{"POSITION": gltf.accessor(CORNERS)}])
    gltf["accessors"][0]["sparse"] = {
        "count": 1,
        "indices": {"bufferView": 2, "componentType": 5123},
        "values": {"bufferView": 0},
    }
    mesh = gltf.mesh(solid, gltf.primitive(mode=5), gltf.primitive(mode=2))
    gltf["nodes"] = [
        {"mesh": mesh, "name": "a", "rotation": [0, 0, 0, 1], "weights": [0.5], "scale": [1, 2, 3]},
        {"children": [0], "matrix": np.eye(4).ravel().tolist()},
    ]
    return gltf


ODD_VALUES = [None, True, -1, 0, 1, 2, 7, 0.5, 1e-300, 1e30, 10**400, np.inf, "", "x", [], [[]], {}]


def slots(value):
    keys = value if isinstance(value, dict) else range(len(value))
    for key in keys:
        yield value, key
        if isinstance(value[key], dict | list):
            yield from slots(value[key])


def mutate(gltf, rng):
    for _ in range(rng.choice([1, 1, 3])):
        places = list(slots(gltf))
        (owner, key), (donor, donated) = rng.choice(places), rng.choice(places)
        if rng.random() < 0.15:
            del owner[key]
        else:
            owner[key] = copy.deepcopy(rng.choice([*ODD_VALUES, *[donor[donated]] * 6]))


def loads_or_is_refused(path):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", LineworkWarning)
        try:
            assert np.isfinite(lw.load(path, max_triangles=100_000).bounds()).all()
        except LineworkError as error:
            assert path.name in str(error)
            return False
    return True


@pytest.mark.parametrize("make", [rich_mesh, brep_cubes, brep_can, brep_ball])
def test_fuzzed_documents(tmp_path, make):
    outcomes = set()
    for seed in range(100):
        gltf = make()
        mutate(gltf, random.Random(seed))
        outcomes.add(loads_or_is_refused(gltf.save(tmp_path / f"{seed}.gltf")))
    assert outcomes == {True, False}


def test_fuzzed_bytes(tmp_path):
    clean, outcomes = rich_mesh().save(tmp_path / "clean.glb").read_bytes(), set()
    for seed in range(150):
        rng, data = random.Random(seed), bytearray(clean)
        for _ in range(rng.choice([1, 4])):
            data[rng.randrange(len(data) if seed % 5 else 24)] = rng.randrange(256)
        (tmp_path / f"{seed}.glb").write_bytes(data)
        outcomes.add(loads_or_is_refused(tmp_path / f"{seed}.glb"))
    assert outcomes == {True, False}
