"""A flaw that changes no triangle costs at most a warning."""

import math
import re
import struct

import pytest
from mesh_samples import (
    MESH,
    QUADS,
    assert_is_the_block,
    binary_ply,
    binary_stl,
    model_xml,
    obj,
    off,
    text_ply,
    text_stl,
    threemf,
    written,
)

from linework import LineworkWarning, load

pytestmark = pytest.mark.filterwarnings("error")

TWO_CORNERS = "facet normal 0 0 0\nouter loop\nvertex 0 0 0\nvertex 1 1 1\nendloop\nendfacet\n"


def on_one_line(text, after=""):
    head, mark, rest = text.partition(after) if after else ("", "", text)
    return head + mark + " ".join(rest.split())


def ply_with_vertex(row):
    return text_ply().replace("vertex 8", "vertex 9").replace("4 0 1 3 2", f"{row}\n4 0 1 3 2")


def binary_ply_with_vertex(x):
    last = struct.pack("<3f3B", 1.5, 2, 3, 255, 0, 16)
    more = last + struct.pack("<3f3B", x, 0, 0, 0, 0, 0)
    return binary_ply().replace(b"vertex 8", b"vertex 9").replace(last, more)


def threemf_with_vertex(x):
    mesh = MESH.replace("</vertices>", f'<vertex x="{x}" y="0" z="0"/></vertices>')
    return threemf(model_xml(f'<object id="1">{mesh}</object>'))


FLAWS = [
    ("a.obj", obj() + "f 1 8\nf 2\n", "line 15: a face needs 3 .* with 1 more"),
    ("a.obj", obj() + "l 1\n", "line 15: a line needs 2"),
    ("a.obj", "v 0 2e100 0\n" + obj(), "line 1: a coordinate is 2e.100.*nothing uses"),
    ("a.obj", obj() + "v -1.#IND00 1.#QNAN -nan(ind)\n", "line 15: a coordinate is nan"),
    ("a.obj", obj() + "v 1 2\n", "line 15: the vertex has 2 numbers"),
    ("a.ply", text_ply([*QUADS, (0, 7)]), "line 28: a face needs 3"),
    ("a.ply", binary_ply(faces=[(), *QUADS]), "face 0: a face needs 3"),
    ("a.ply", ply_with_vertex("inf 0 0 0 0 0"), "line 22: a coordinate is inf"),
    ("a.ply", binary_ply_with_vertex(math.nan), "vertex 8: a coordinate is nan"),
    ("a.ply", text_ply().replace(" 7\n", " 7 9 1 1 1 1 1 1 1 1 1\n"), "header's face; its colours"),
    ("a.ply", text_ply().replace(" 255 0 16", ""), "header's vertex; its colours"),
    ("a.ply", text_ply().replace(" 255 0 16", " 255 0 16 255"), "header's vertex; its colours"),
    ("a.off", off().replace("8 6", "8 7") + "2 0 7\n", "line 17: a face needs 3"),
    ("a.off", off().replace("8 6", "9 6").replace("4 0 1", "nan 0 0\n4 0 1"), "line 11: .* is nan"),
    ("a.off", off() + "0 1\n", "line 17: there are more rows"),
    ("a.stl", text_stl().replace("\n", f"\n{TWO_CORNERS}", 1), "line 7: a facet needs 3"),
    ("a.stl", text_stl().rpartition("endsolid")[0], "no endsolid; its facets leave no gap"),
    ("a.stl", binary_stl(count=5), "declares 5 triangles, but holds 12; those leave no gap"),
    ("a.stl", binary_stl(count=13), "declares 13 triangles.*those leave no gap"),
    ("a.3mf", threemf_with_vertex("NaN"), "vertex 8: a coordinate is nan"),
]
ODDITIES = {
    "one line.stl": on_one_line(text_stl("block")),
    "one line, no normals.stl": re.sub(r"normal( \S+){3}", "", on_one_line(text_stl())),
    "a word a line.stl": "\n".join(text_stl().split()),
    "padded name.stl": text_stl("block\0\0\0"),
    "end solid.stl": text_stl().replace("endsolid", "end solid"),
    "form feeds.obj": obj().replace(" ", "\f"),
    "one line.ply": on_one_line(text_ply(), "end_header\n"),
    "wrapped.ply": text_ply().replace(" 255", "\n255"),
    "red twice.ply": text_ply().replace("green", "red"),
    "no colour.ply": text_ply().replace(" 255 ", " -nan(ind) "),
    "one line.off": on_one_line(off()),
    "modelnet.off": off().replace("OFF\n", "OFF"),
    "no keyword.off": off(""),
    "comments.off": "# a block\n" + off("OFF # here", face_tail=" # face\n"),
}


@pytest.mark.parametrize(("name", "content", "said"), FLAWS, ids=[f[0] + f[2] for f in FLAWS])
def test_a_harmless_flaw_is_one_warning(tmp_path, name, content, said):
    with pytest.warns(LineworkWarning, match=said) as caught:
        assert_is_the_block(load(written(tmp_path, name, content)))
    assert len(caught) == 1
    assert "cut short" not in str(caught[0].message)


@pytest.mark.parametrize("name", ODDITIES)
def test_an_odd_layout_is_no_flaw(tmp_path, name):
    assert_is_the_block(load(written(tmp_path, name, ODDITIES[name])))


def test_solids_on_one_line_keep_their_names(tmp_path):
    text = on_one_line(text_stl("left half") + text_stl("right", shift=5))
    assert [body.id for body in load(written(tmp_path, "a.stl", text)).bodies] == [
        "left half",
        "right",
    ]


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.off", off(face_tail=" 255 0 16")),
        ("a.off", off(face_tail=" 1.0 0.0 0.0627 1.0")),
        ("a.off", off("COFF", " 255 0 16 255")),
        ("a.off", off("CNOFF", " 0 0 1 255 0 16 255")),
        ("a.ply", text_ply().replace("uchar red", "float red")),
        ("a.ply", text_ply().replace("uchar ", "uchar diffuse_", 3)),
    ],
    ids=["levels", "shares", "COFF", "CNOFF", "float levels", "diffuse"],
)
def test_each_way_to_write_a_colour(tmp_path, name, content):
    assert load(written(tmp_path, name, content)).bodies[0].color == "#ff0010"
