"""`linework convert`: what is written keeps to the format, and reads back as the same model."""

import json
from pathlib import Path

import numpy as np
import pytest
import trimesh
from gltf_documents import BREP, CORNERS, TRIANGLES, area, brep_cubes, corners, ink, volume
from numpy.testing import assert_allclose

import linework as lw
from linework import brep
from linework.cli.main import main
from linework.errors import LineworkWarning
from linework.geometry import Ellipse, NurbsCurve, Plane
from linework.writers.gltf import save_model
from linework.writers.gltf.geometry import Space

pytestmark = pytest.mark.filterwarnings("error::linework.errors.LineworkWarning")

HERE = Path(__file__).parent


def elliptical_sector():
    builder = brep.Builder()
    rim = Ellipse([0, 0, 0], [1, 0, 0], [0, 1, 0], 5, 2)
    a, b, centre = (builder.vertex(point) for point in (*rim.evaluate([4, -1]), [0, 0, 0]))
    edges = builder.edge(a, b, rim, (4, -1)), builder.edge(a, centre), builder.edge(centre, b)
    builder.face(Plane(), [list(zip(edges, (False, True, True), strict=True))])
    return builder.build()


SHAPES = {
    "box": lambda: brep.box(4, 3, 2),
    "cylinder": lambda: brep.cylinder(2, 5),
    "cone": lambda: brep.cone(2, 0, 5),
    "sphere": lambda: brep.sphere(2),
    "torus": lambda: brep.torus(3, 1),
    "plate": lambda: brep.extrude(
        [[0, 0], [9, 0, 1], [9, 6], [0, 6]], 2, holes=[[[4, 3, 1], [2, 3, 1]]]
    ),
    "elbow": lambda: brep.revolve([[2, 0], [4, 0, 0.5], [3, 2]], 100),
    "sector": elliptical_sector,
}


def written(scene, path, **options):
    save_model(scene, path, **options)
    return lw.load(path)


def scene_from(folder, text):
    (folder / "scene.toml").write_text(text, encoding="utf-8")
    return lw.load(folder / "scene.toml")


@pytest.mark.parametrize("name", SHAPES)
def test_each_kind_of_geometry_survives_without_a_mesh(tmp_path, name):
    before = lw.load(SHAPES[name](), tolerance=0.002)
    after = written(before, tmp_path / "out.gltf", meshes=False)
    assert area(after) == pytest.approx(area(before), rel=3e-3)
    assert volume(after) == pytest.approx(volume(before), rel=3e-3)
    assert_allclose(ink(after), ink(before), rtol=3e-3)


@pytest.mark.parametrize("name", ["out.gltf", "out.glb"])
@pytest.mark.parametrize("meshes", [True, False])
def test_a_solid_with_a_void_survives_and_draws_the_same(tmp_path, name, meshes):
    gltf = brep_cubes((0, 3), (1, 1))
    gltf.brep["solids"][0]["shells"][1][1] = -1
    before = gltf.load(tmp_path)
    after = written(before, tmp_path / name, meshes=meshes)
    assert after.bodies[0].shape.model.topology.shell_solid.tolist() == [0, 0]
    assert volume(after) == pytest.approx(26)
    assert_allclose(ink(after), ink(before))
    assert ink(after)[1] > ink(brep_cubes((0, 3)).load(tmp_path))[1]


def test_a_round_void_survives(tmp_path):
    before = lw.load(brep.revolve([[1, 0], [9, 0], [9, 6], [1, 6]], holes=[[[6, 3, 1], [4, 3, 1]]]))
    after = written(before, tmp_path / "out.glb", meshes=False)
    assert after.bodies[0].shape.model.topology.shell_solid.tolist() == [0, 0]
    assert_allclose(ink(after), ink(before), rtol=3e-3)


@pytest.mark.parametrize(("option", "is_required"), [([], False), (["--no-meshes"], True)])
def test_the_extension_is_required_only_without_meshes(tmp_path, option, is_required):
    scene_from(tmp_path, "[[body]]\ncylinder = { radius = 10, height = 40 }")
    out = tmp_path / "out.gltf"
    assert main(["convert", str(tmp_path / "scene.toml"), "-o", str(out), *option]) == 0
    document = json.loads(out.read_text())
    assert document["extensionsUsed"] == [BREP]
    assert document.get("extensionsRequired") == ([BREP] if is_required else None)
    assert ("meshes" in document) == ("buffers" in document) == (not is_required)
    assert [] not in [*document.values(), *document["extensions"][BREP].values()]
    tables = document["extensions"][BREP]
    (wall,) = (item["cylinder"] for item in tables["surfaces"] if item["type"] == "cylinder")
    assert wall["radius"] == 0.01
    assert np.cross(wall["xAxis"], wall["yAxis"]).tolist() == [0, 1, 0]
    assert all(edge["t"][0] < edge["t"][1] for edge in tables["edges"])


def test_a_wrong_suffix_is_refused_before_the_model_is_read(tmp_path, capsys):
    assert main(["convert", "missing.step", "-o", str(tmp_path / "out.stl")]) == 2
    assert ".gltf or .glb" in capsys.readouterr().err


ASSEMBLY = """
[[body]]
name = "a/b: é"
file = "pair.toml"
rotate = [0, 0, 30]
scale = [2, 1, 1]
[[body]]
name = "far"
box = [1, 2, 3]
scale = [-1, 1, 1]
at = [40, 5, 6]
color = "#d9534f"
"""
PAIR = "".join(
    f'[[body]]\nname = "pin"\ncylinder = {{ radius = 1, height = 5 }}\nat = [0, {3 * n}, 0]\n'
    for n in range(11)
)


@pytest.mark.parametrize("meshes", [True, False])
def test_ids_colours_placements_and_instances_survive(tmp_path, meshes):
    (tmp_path / "pair.toml").write_text(PAIR)
    before = scene_from(tmp_path, ASSEMBLY)
    after = written(before, tmp_path / "out.glb", meshes=meshes)
    assert [(b.id, b.name, b.color) for b in after.bodies] == [
        (b.id, b.name, b.color) for b in before.bodies
    ]
    assert_allclose(after.matrices(), before.matrices(), atol=1e-12)
    assert len({body.shape.payload for body in after.bodies}) == 2


@pytest.mark.parametrize("name", ["out.gltf", "out.glb"])
def test_another_reader_finds_the_same_meshes(tmp_path, name):
    (tmp_path / "pair.toml").write_text(PAIR)
    scene = scene_from(tmp_path, ASSEMBLY)
    save_model(scene, tmp_path / name)
    mesh = trimesh.load_scene(tmp_path / name).to_mesh()
    points = corners(scene).reshape(-1, 3)[:, [0, 2, 1]] * (1, 1, -1)
    assert_allclose(mesh.bounds, [points.min(axis=0), points.max(axis=0)], atol=1e-8)
    assert mesh.volume == pytest.approx(volume(scene), rel=1e-5)


def test_a_shear_is_written_as_two_nodes_without_one(tmp_path):
    (tmp_path / "turned.toml").write_text("[[body]]\nbox = [1, 2, 3]\nrotate = [0, 0, 30]")
    before = scene_from(tmp_path, '[[body]]\nfile = "turned.toml"\nscale = [3, 1, 1]')
    after = written(before, tmp_path / "out.gltf")
    assert_allclose(after.matrices(), before.matrices(), atol=1e-12)
    for node in json.loads((tmp_path / "out.gltf").read_text())["nodes"]:
        axes = np.reshape(node.get("matrix", np.eye(4)), (4, 4))[:3, :3]
        assert_allclose(np.triu(axes @ axes.T, 1), 0, atol=1e-12)


def test_a_plain_mesh_far_away_keeps_its_precision_and_its_mesh(tmp_path):
    before = lw.load(brep.from_triangles(CORNERS.astype(float) + 1e8, TRIANGLES))
    with pytest.warns(LineworkWarning, match="meshes were kept"):
        after = written(before, tmp_path / "out.gltf", meshes=False)
    assert BREP not in (tmp_path / "out.gltf").read_text()
    assert_allclose(after.bounds(), before.bounds(), rtol=0, atol=1e-6)


def test_solids_and_wires_of_one_body(tmp_path):
    away = brep.Location.from_matrix(np.eye(4) + 9 * np.eye(4, k=3))
    wire = brep.polyline([[0, 5, 0], [0, 9, 0], [0, 9, 3]])
    before = lw.load(brep.compound([brep.box(1, 2, 3), brep.sphere(2).moved(away), wire]))
    after = written(before, tmp_path / "out.glb")
    assert len(after.bodies) == 3
    assert_allclose(ink(after), ink(before), rtol=3e-3)


@pytest.mark.parametrize("span", [(0.5, 4.5), (3, 6), (-1.5, 1)])
@pytest.mark.parametrize(
    ("knots", "rows"),
    [([0, 0, 0, 1, 2, 3, 4, 4, 4], [0, 1, 2, 3, 4, 0]), (range(-2, 7), [0, 1, 2, 3, 0, 1])],
)
def test_an_edge_across_the_start_of_a_closed_spline_stays_within_its_knots(knots, rows, span):
    points = np.array([[0, 0, 0], [2, 0, 1], [3, 2, 0], [1, 4, 0], [-1, 2, 2]])[rows]
    curve, space = NurbsCurve(2, list(knots), points), Space(np.zeros(3))
    fields = space.curve(curve, span)["nurbs"]
    result = NurbsCurve(2, fields["knotVector"], fields["controlPoints"])
    assert result.domain[0] <= span[0] < span[1] <= result.domain[1]
    t = np.linspace(*span)
    assert_allclose(result.evaluate(t), space.point(curve.evaluate(t)), atol=1e-15)


# These two files stand for those that users have written. They are never written anew.
def test_solids_written_by_the_first_release_still_open():
    scene = lw.load(HERE / "written_solids.gltf")
    expected = {  # colour, volume and centre
        "ball": (None, 36 * np.pi, [30, 40, 0]),
        "barrel/0": (None, 13250, [80, 0, 0]),
        "bracket": ("#d9534f", 4 * (600 + 34 * np.pi), [20, 10, 2]),
        "ring": (None, 768 * np.pi - 48 * np.pi**2, [0, 40, 4]),
        "tip": ("#3366cc", 18 * np.pi, [20, 40, 0]),
    }
    assert [body.id for body in scene.bodies] == list(expected)
    for name, (color, size, centre) in expected.items():
        one = scene.select(only=[name])
        assert one.bodies[0].color == color
        assert volume(one) * 1e9 == pytest.approx(size, rel=0.02)
        assert_allclose(one.bounds().mean(axis=0), centre, atol=0.05)


def test_meshes_written_by_the_first_release_still_open():
    scene = lw.load(HERE / "written_meshes.glb")
    assert [(body.id, body.color) for body in scene.bodies] == [
        ("block", "#d9534f"),
        ("sheet/0", None),
    ]
    assert [body.shape.model.is_mesh for body in scene.bodies] == [False, True]
    expected = [[[-1, -1, -1], [3, 5, 7]], [[-10, -10, 5], [10, 10, 5]]]
    assert_allclose(scene.body_bounds(), expected, rtol=1e-6)


@pytest.mark.parametrize("name", ["plate_fillets.step", "barrel.step"])
def test_step_models_are_written_with_their_surfaces(tmp_path, name):
    pytest.importorskip("OCP")
    before = lw.load(HERE.parents[1] / "cases" / name)
    after = written(before, tmp_path / "out.glb", meshes=False)
    assert volume(after) == pytest.approx(volume(before), rel=3e-3)
    assert_allclose(ink(after), ink(before), rtol=3e-3)
