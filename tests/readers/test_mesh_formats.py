import gzip
import re

import numpy as np
import pytest
from mesh_samples import (
    MESH,
    SAMPLES,
    TEXTS,
    TRIANGLES,
    area_and_volume,
    assert_is_the_block,
    binary_stl,
    model_xml,
    obj,
    text_ply,
    text_stl,
    threemf,
    written,
)

from linework.brep.tessellation import EdgeKind
from linework.errors import LineworkWarning
from linework.readers import load

pytestmark = pytest.mark.filterwarnings("error")

AS_SAVED = {
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16 with no mark": lambda text: text.encode("utf-16-le"),
    "big-endian": lambda text: ("\ufeff" + text).encode("utf-16-be"),
    "tabs": lambda text: text.replace(" ", "\t").encode(),
    "padded": lambda text: text.replace(" ", "  ").replace("\n", " \n\n  ").encode(),
    "no last newline": lambda text: text.rstrip().encode(),
    "exponents": lambda text: text.replace("1.5", "+0.15E+001").encode(),
}


def ids(scene):
    return [body.id for body in scene.bodies]


@pytest.mark.parametrize("name", SAMPLES)
def test_every_format_gives_the_same_welded_block(tmp_path, name):
    assert_is_the_block(load(written(tmp_path, name, SAMPLES[name])))
    packed = written(tmp_path, f"pièce 1/{name.upper()}.GZ", gzip.compress(SAMPLES[name]))
    assert_is_the_block(load(packed))


@pytest.mark.parametrize("form", AS_SAVED)
@pytest.mark.parametrize("name", TEXTS)
def test_text_is_read_however_it_was_saved(tmp_path, name, form):
    assert_is_the_block(load(written(tmp_path, name, AS_SAVED[form](TEXTS[name]))))


@pytest.mark.parametrize(
    "content",
    [text_stl().upper(), binary_stl(count=0), binary_stl() + b"\0" * 100, binary_stl(b"\0")],
    ids=["upper case", "count not filled in", "padded", "blank title"],
)
def test_habits_of_stl_writers(tmp_path, content):
    assert_is_the_block(load(written(tmp_path, "a.stl", content)))


def test_obj_with_comments_attributes_and_continued_lines(tmp_path):
    text = re.sub(r"(-\d)", r"\1/1/1", obj()).replace(" 3\n", " \\\n 3 0.5 0.5 0.5 # top\n")
    assert_is_the_block(load(written(tmp_path, "a.obj", "vt 0 0\nvn 0 0 1\n# C:\\a\\\n" + text)))


@pytest.mark.parametrize("name", ["text.stl", "block.obj", "little.ply"])
def test_units_and_y_up(tmp_path, name):
    scene = load(written(tmp_path, name, SAMPLES[name]), units="cm", y_up=True)
    assert scene.bounds().tolist() == [[0, -30, 0], [15, 0, 20]]


def test_loose_pieces_become_bodies(tmp_path):
    assert ids(load(written(tmp_path, "a.obj", obj() + obj(5)))) == ["0", "1"]
    named = f"o pair\n{obj()}{obj(5)}o Würfel #1\n{obj(9)}".encode("latin-1")
    assert ids(load(written(tmp_path, "b.obj", named))) == ["Würfel %231", "pair/0", "pair/1"]


def test_closed_groups_stay_apart_and_open_ones_join(tmp_path):
    touching = text_stl("left") + text_stl("right", shift=1.5)
    assert ids(load(written(tmp_path, "a.stl", touching))) == ["left", "right"]
    patches = text_stl("lid", triangles=TRIANGLES[:2]) + text_stl("box", triangles=TRIANGLES[2:])
    scene = load(written(tmp_path, "b.stl", patches))
    assert_is_the_block(scene)
    assert ids(scene) == ["box"]


def test_obj_objects_join_only_to_close_a_shell(tmp_path):
    *box, lid = obj().splitlines(keepends=True)
    assert_is_the_block(load(written(tmp_path, "a.obj", f"o box\n{''.join(box)}o lid\n{lid}")))
    walls = f"o box\n{''.join(box[:-1])}o lid\n{lid}"
    assert ids(load(written(tmp_path, "b.obj", walls))) == ["box", "lid"]


def test_the_crease_angle_decides_which_folds_are_edges(tmp_path):
    (body,) = load(written(tmp_path, "a.obj", obj()), crease=91).bodies
    assert len(body.shape.tessellation().edge_kind) == 0


@pytest.mark.parametrize(
    ("outline", "area", "sides"),
    [
        ([(0, 0), (2, 1), (4, 0), (2, 3)], 4, 4),
        ([(0, 0), (3, 0), (3, 3), (2, 3), (2, 1), (1, 1), (1, 3), (0, 3)], 7, 8),
        ([(0, 0), (1, 0), (2, 0), (2, 2), (0, 2)], 4, 4),
        ([(0, 0), (3, 0), (3, 3), (0, 3), (0, 0), (1, 1), (1, 2), (2, 2), (2, 1), (1, 1)], 8, 8),
    ],
    ids=["dart", "comb", "straight corner", "keyhole"],
)
@pytest.mark.parametrize("sense", [1, -1])
def test_concave_polygons_are_filled_exactly_from_any_start(tmp_path, outline, area, sides, sense):
    vertices = "".join(f"v {x} 5 {y}\n" for x, y in outline)
    for start in range(len(outline)):
        face = " ".join(map(str, np.roll(np.arange(len(outline)) + 1, start)[::sense]))
        (body,) = load(written(tmp_path, "a.obj", f"{vertices}f {face}\n")).bodies
        assert area_and_volume(body) == pytest.approx((area, -sense * area * 5 / 3))
        assert body.shape.tessellation().edge_kind.tolist() == [EdgeKind.BOUNDARY] * sides


def test_obj_lines_and_ply_edges_are_wires(tmp_path):
    edges = "element edge 2\nproperty int vertex1\nproperty int vertex2\nend_header"
    for name, text in {
        "a.obj": obj() + "l 1 8 2\nl 3 3\n",
        "a.ply": text_ply().replace("end_header", edges) + "0 7\n7 1\n",
    }.items():
        _, wires = load(written(tmp_path, name, text)).bodies
        assert wires.shape.tessellation().edge_kind.tolist() == [EdgeKind.WIRE] * 2


def test_ply_strips(tmp_path):
    header = "element tristrips 1\nproperty list int int vertex_indices\nend_header"
    text = text_ply(faces=[]).replace("end_header", header)
    strips = "20 0 1 2 3 6 7 4 5 0 1 -1 0 2 4 6 -1 1 5 3 7\n"
    assert_is_the_block(load(written(tmp_path, "a.ply", text + strips)))


def test_colours(tmp_path):
    written(tmp_path, "my paints.mtl", "newmtl red\nKd 1 0 0.0627\n")
    palette = '<basematerials id="5"><base displaycolor="#000000"/><base displaycolor="#FF0010FF"/>'
    painted = f'{palette}</basematerials><object id="1" pid="5" pindex="1">{MESH}</object>'
    for name, content in {
        "a.obj": "mtllib my paints.mtl\nusemtl red\n" + obj(),
        "a.ply": text_ply(),
        "a.stl": binary_stl(b"COLOR=\xff\x00\x10\xff"),
        "a.3mf": threemf(model_xml(painted)),
    }.items():
        assert load(written(tmp_path, name, content)).bodies[0].color == "#ff0010"


def test_a_missing_material_file_costs_only_the_colours(tmp_path):
    with pytest.warns(LineworkWarning, match="gone.mtl"):
        scene = load(written(tmp_path, "a.obj", "mtllib gone.mtl\nusemtl red\n" + obj()))
    assert_is_the_block(scene)


def test_3mf_instances_units_and_objects_in_other_models(tmp_path):
    part = '<component p:path="/3D/Objects/a.model" objectid="1"'
    pair = f'<object id="1" name="pair"><components>{part}/>'
    pair += f'{part} transform="0 1 0 -1 0 0 0 0 1 0 0 4"/></components></object>'
    build = '<item objectid="1" transform="1 0 0 0 1 0 0 0 1 7 0 0"/>'
    unit = 'unit="centimeter"'
    others = {"3D/Objects/a.model": model_xml(build="", unit=unit)}
    scene = load(written(tmp_path, "a.3mf", threemf(model_xml(pair, build, unit), others)))
    assert ids(scene) == ["pair/0", "pair/1"]
    assert scene.bodies[0].shape.is_partner(scene.bodies[1].shape)
    assert scene.body_bounds().tolist() == [[[70, 0, 0], [85, 20, 30]], [[50, 0, 40], [70, 15, 70]]]


def test_several_files_are_named_apart(tmp_path):
    paths = [written(tmp_path, name, obj()) for name in ("a.obj", "b.obj", "other/a.obj")]
    scene = load(*paths)
    assert ids(scene) == ["a/0", "a~2/0", "b/0"]
    assert scene.sources == tuple(paths)
