"""Each fault gets one message, with the file, the place and the cure."""

import gzip
import math
import random
import re
import warnings

import numpy as np
import pytest
from mesh_samples import (
    POINTS,
    SAMPLES,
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

import linework as lw
from linework.errors import LineworkError, LineworkWarning
from linework.readers import SUFFIXES, load
from linework.readers.options import ReadOptions
from linework.readers.references import resolve_reference

CYCLE = '<object id="1"><components><component objectid="1"/></components></object>'
ENTITY = '<!DOCTYPE model [<!ENTITY name "text">]>'

FAULTS = [
    ("a.stl", binary_stl(count=2**32 - 1), "declares 4,294,967,295 triangles, but has room for 12"),
    ("a.stl", binary_stl(count=5)[:-50], "declares 5 triangles, but holds 11"),
    (
        "a.stl",
        binary_stl(points=[*POINTS[:7], (0, math.nan, 0)]),
        "triangle 2: a coordinate is nan",
    ),
    ("a.stl", text_stl().replace("1.5", "1,5"), "line 18: '1,5' has a decimal comma"),
    ("a.stl", text_stl().replace("1.5", "1 500"), "line 18: the vertex has 4 numbers"),
    ("a.stl", text_stl().replace("endloop", "vertex 1 1 1", 1), "line 8: the facet has 4 vertices"),
    ("a.stl", text_stl() + text_stl()[7:], "line 89: this facet is in no solid"),
    ("a.stl", text_stl().rpartition("facet normal")[0], "line 78: it ends with no endsolid"),
    ("a.stl", "solid a\nendsolid a\n", "nothing to draw"),
    ("a.stl", obj(), "not STL"),
    ("a.stl.gz", gzip.compress(binary_stl())[:-9], "gzip data is cut short"),
    ("a.obj", obj() + "f 1 2 91\n", "line 15: the face uses vertex 91, but there are 8"),
    ("a.obj", obj() + "f 0 1 2\n", "line 15: the face uses vertex 0, but they count from 1"),
    ("a.obj", obj() + "l -9 1\n", "line 15: the line uses vertex -9"),
    ("a.obj", obj() + f"f 1 2 {10**30}", "line 15: '1000000000000000000000000000000' is not an"),
    ("a.obj", obj().replace("1.5", "1,5"), "line 5: '1,5' has a decimal comma"),
    ("a.obj", obj().replace("1.5", "inf"), "line 5: a coordinate is inf"),
    ("a.obj", "v1 1 1\n" + obj(), "line 1: 'v1' is no statement"),
    ("a.obj", "v 0 0 0\n", "point cloud"),
    ("a.obj", "v 0 0 0\nv 1 1 1\nv 2 2 2\nf 1 2 3\n", "nothing to draw"),
    ("a.obj", "v 0 0 0\nsurf 0 1 0 1 1 1 1 1\n", "free-form"),
    ("a.ply", text_ply([(0, 1, 8)]), "line 22: it uses vertex 8"),
    ("a.ply", text_ply([]), "point cloud"),
    ("a.ply", text_ply().replace("1.5", "1,5"), "line 18: '1,5' has a decimal comma"),
    ("a.ply", text_ply().replace("face 6", "face 5"), "line 27: there are more rows"),
    ("a.ply", text_ply().replace("float x", "real x"), "line 4: 'property real x' is not valid"),
    ("a.ply", binary_ply().replace(b"face 6", b"face 9999999999"), "face 6: the file ends here"),
    ("a.ply", binary_ply(faces=[(0, 1, -1)]), "face 0: it uses vertex -1"),
    ("a.ply", text_ply().replace("1.5 2 3", "1.5 2"), "line 21: these numbers do not fit"),
    ("a.off", off().replace("1.5", "1,5"), "line 7: '1,5' has a decimal comma"),
    ("a.off", off().replace("4 0 1 3 2", "4 0 1 3 8"), "line 11: it uses vertex 8"),
    ("a.off", off().replace("4 0 1 3 2", "5 0 1 3 2"), "line 11: the face has 4 numbers for 5"),
    ("a.off", off("OFF BINARY"), "only OFF as text"),
    ("a.off", obj(), "this is not OFF"),
    ("a.3mf", threemf(model_xml(CYCLE)), "object 1 contains itself"),
    ("a.3mf", threemf(model_xml(build='<item objectid="9"/>')), "there is no object 9"),
    ("a.3mf", threemf(model_xml().replace('v1="4"', 'v1="8"')), "triangle 2: it uses vertex 8"),
    ("a.3mf", threemf(model_xml().replace("1.5", "1,5")), "line 5: '1,5' has a decimal comma"),
    ("a.3mf", threemf(model_xml(unit='unit="cubit"')), "no unit 'cubit'"),
    ("a.3mf", threemf(ENTITY + model_xml()), "no DOCTYPE"),
    ("a.3mf", threemf(model_xml()[:-5]), "line 21: the XML is broken"),
    ("a.fbx", "Kaydara", "reads no format with this suffix"),
]


def message_of(path, **options):
    with pytest.raises(LineworkError) as caught:
        load(path, **options)
    assert str(caught.value).startswith(str(path))
    assert "\n" not in str(caught.value)
    return str(caught.value)


@pytest.mark.parametrize(("name", "content", "expected"), FAULTS, ids=[f[2] for f in FAULTS])
def test_fault(tmp_path, name, content, expected):
    assert expected in message_of(written(tmp_path, name, content))


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_what_a_failed_download_leaves(tmp_path, suffix):
    for content, expected in {
        "": "is empty",
        "\ufeff\r\n": "is empty",
        "\n\n<!DOCTYPE html>\n<html>": "web page",
        "version https://git-lfs.github.com/spec/v1\noid sha256:0\n": "git lfs pull",
    }.items():
        assert expected in message_of(written(tmp_path, f"part{suffix}", content))


def test_paths_that_are_no_file(tmp_path):
    written(tmp_path, "bracket.obj", obj())
    assert "did you mean 'bracket.obj'" in message_of(tmp_path / "braket.obj")
    assert "a folder" in message_of(tmp_path)


@pytest.mark.parametrize("name", [name for name in SAMPLES if name != "block.obj"])
def test_a_file_cut_short_anywhere_is_refused_unless_no_triangle_is_lost(tmp_path, name):
    whole = SAMPLES[name].rstrip(b" \n")
    complete = whole.rfind(b"endfacet") + len(b"endfacet") if name == "text.stl" else len(whole)
    for length in range(1, len(whole), 7):
        path = written(tmp_path, name, whole[:length])
        if length < complete:
            message_of(path)
        else:
            with pytest.warns(LineworkWarning, match="no endsolid"):
                assert_is_the_block(load(path))


@pytest.mark.parametrize("name", SAMPLES)
def test_the_triangle_limit_names_its_option(tmp_path, name):
    path = written(tmp_path, name, SAMPLES[name])
    assert "--max-triangles" in message_of(path, max_triangles=11)
    assert len(load(path, max_triangles=12).bodies) == 1


def test_the_segment_limit_names_its_option(tmp_path):
    path = written(tmp_path, "a.obj", obj())
    assert len(lw.draw(path, max_segments=9).edge_segments) == 9
    with pytest.raises(LineworkError, match="--max-segments"):
        lw.draw(path, max_segments=8)


def test_the_unpacked_limit_names_its_option(tmp_path):
    for name, content in {
        "a.obj.gz": gzip.compress((obj() + " " * 10**5).encode()),
        "a.3mf": threemf(model_xml() + " " * 10**5),
    }.items():
        path = written(tmp_path, name, content)
        assert "--max-unpacked" in message_of(path, max_unpacked=10**5)
        assert len(load(path, max_unpacked=2 * 10**5).bodies) == 1


def test_references_stay_inside_the_folder_unless_allowed(tmp_path):
    paints = written(tmp_path, "paints.mtl", "newmtl red\nKd 1 0 0\n")
    owner = tmp_path / "models" / "a.obj"
    owner.parent.mkdir()
    (owner.parent / "link.mtl").symlink_to(paints)
    for reference in ("../paints.mtl", "..\\paints.mtl", str(paints), "link.mtl"):
        owner.write_text(f"mtllib {reference}\nusemtl red\n{obj()}")
        with pytest.warns(LineworkWarning, match="--allow-outside"):
            assert load(owner).bodies[0].color is None
        assert load(owner, allow_outside=True).bodies[0].color == "#ff0000"
    assert resolve_reference(owner, "sub\\b.bin", ReadOptions()) == owner.parent / "sub" / "b.bin"


@pytest.mark.parametrize("prefix", ["file://", "/"])
def test_urls_and_shares_are_refused_even_where_outside_files_are_allowed(tmp_path, prefix):
    paints = written(tmp_path, "paints.mtl", "")
    reference = f"{prefix}/{paints.as_posix().lstrip('/')}"
    with pytest.raises(LineworkError, match="no network address or URL"):
        resolve_reference(tmp_path / "a.obj", reference, ReadOptions(allow_outside=True))


SCENE = b"""hide = ["C"]
[camera]
from = [1, 2, 3]
section = "y=0"
[move]
A = [[1, 0, 0, 2], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]]
[[body]]
name = "A"
extrude = { outline = [[0, 0], { via = [2, -1] }, [4, 0], [4, 4], { at = [0, 4], radius = 1 }], \
holes = [{ radius = 0.5, at = [2, 2] }], height = 2 }
scale = [1, -1, 2]
color = "#abc"
[[body]]
name = "C"
box = [1, 2, 3]
rotate = [0, 30, 0]
spin = [0, 0, 5]
"""
ODD_WORDS = [b"", b"0", b"-1", b"nan", b"1e308", b"1e-320", b"9" * 25, b"[]", b"{}", b'""', b"true"]


def mutated(data, chance):
    start = chance.randrange(len(data))
    end = start + chance.randrange(1, 20)
    word = chance.choice(list(re.finditer(rb"[\w.]+|$", data)))
    return chance.choice(
        [
            data[:start] + chance.randbytes(1) + data[start + 1 :],
            data[:start] + data[end:],
            data[:end] + data[start:],
            *[data[: word.start()] + chance.choice(ODD_WORDS) + data[word.end() :]] * 3,
        ]
    )


@pytest.mark.parametrize("name", [*SAMPLES, "xml.3mf", "scene.toml"])
def test_mutated_files_load_or_are_refused_cleanly(tmp_path, name, rounds=120):
    chance = random.Random(name)
    seed = {**SAMPLES, "xml.3mf": model_xml().encode(), "scene.toml": SCENE}[name]
    refused = 0
    for _ in range(rounds):
        data = mutated(mutated(seed, chance) if chance.random() < 0.3 else seed, chance)
        path = written(tmp_path, name, threemf(data) if name == "xml.3mf" else data)
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            warnings.simplefilter("ignore", LineworkWarning)
            try:
                assert np.isfinite(load(path).bounds(time=1, explode=1)).all()
            except LineworkError as error:
                assert str(error).startswith(str(path))
                refused += 1
    assert 0 < refused < rounds


def test_an_obj_file_is_called_cut_short_only_if_it_stops_within_a_statement(tmp_path):
    ball = lw.brep.sphere(1, tolerance=1).tessellation()
    lines = [f"v {x} {y} {z}" for x, y, z in ball.points]
    lines += [f"f {a} {b} {c}" for a, b, c in ball.triangles + 1]
    with warnings.catch_warnings(action="error"):
        for whole in (lines, lines[:-5]):  # closed and open, and with no last line end
            assert len(load(written(tmp_path, "whole.obj", "\n".join(whole))).bodies) == 1
    with pytest.warns(LineworkWarning, match="it looks unfinished"):
        load(written(tmp_path, "cut.obj", "\n".join(lines[:-5])[:-1]))
    last = len(ball.points) + 200
    with pytest.warns(LineworkWarning, match="vertices have no face; see that nothing is missing"):
        load(written(tmp_path, "strays.obj", "\n".join(lines[:last])))
    cut = written(tmp_path, "cut.obj", "\n".join(lines[:last]).rpartition(" ")[0])
    with (
        pytest.warns(LineworkWarning, match="a face needs 3 vertices"),
        pytest.raises(LineworkError, match=f"line {last}: .* it is cut short"),
    ):
        load(cut)


def test_binary_rows_that_a_ply_header_does_not_count_are_not_lost_silently(tmp_path):
    content, found = re.subn(rb"element face \d+", b"element face 2", binary_ply())
    assert found
    with pytest.warns(LineworkWarning, match="more data than the header declares"):
        load(written(tmp_path, "a.ply", content))
