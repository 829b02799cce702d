"""Names from models, and titles, stay text."""

import json
import re
from xml.etree import ElementTree

import pytest
import read_back
from ezdxf.lldxf.encoding import decode_dxf_unicode

import linework as lw
from linework.cli.main import main

NAMES = [
    "</svg><script>",
    "a\"b'c & d",
    "two\nlines\n0\nEOF",
    "Вал Ωμέγα",
    "(%%c) ^J \\P \\U+0041;PD",
]


def named(model, name):
    return model(f"name = {json.dumps(name)}\nbox = [40, 30, 20]")


@pytest.mark.parametrize("name", [*NAMES, "歯車"])
def test_bodys_name_is_kept_and_changes_nothing_else(model, saved, name):
    drawing = lw.draw(named(model, name), facets=True)
    root = ElementTree.parse(saved(drawing, ".svg")).getroot()
    assert {element.tag.partition("}")[2] for element in root.iter()} == {"svg", "g", "path"}
    assert {g.get(read_back.LABEL) for g in root.iterfind(".//*[@data-body]")} == {name}
    assert [
        b["name"] for b in json.loads(saved(drawing, ".json").read_text())["bodies"].values()
    ] == [name]

    plain = lw.draw(named(model, "plain"))
    for suffix in read_back.VECTOR_SUFFIXES:  # Here the name is that of a layer.
        ours, theirs = (saved(d, suffix, plotter=True, pens="body") for d in (drawing, plain))
        assert read_back.apart(read_back.lines(ours), read_back.lines(theirs)) < 1e-9


def test_letter_that_no_font_has_is_warned_of_and_can_still_be_copied(model, tmp_path, capsys):
    title, path = "part \U000f0123", tmp_path / "sheet.pdf"  # One for private use.
    assert main(["sheet", str(named(model, "box")), "--title", title, "-o", str(path)]) == 0
    assert "no installed TrueType font" in capsys.readouterr().err
    assert title in read_back.run("pdftotext", path, "-")


def test_control_codes_do_not_break_svg(model, saved):
    root = ElementTree.parse(saved(lw.draw(named(model, "a\x01b")), ".svg")).getroot()
    assert root.find(".//*[@data-body]").get(read_back.LABEL) == "a\ufffdb"


@pytest.mark.parametrize("title", NAMES)
def test_title_reads_the_same_in_every_format(model, tmp_path, title):
    svg, dxf, pdf, hpgl = paths = [tmp_path / f"sheet{s}" for s in read_back.VECTOR_SUFFIXES]
    outputs = [word for path in paths for word in ("-o", str(path))]
    assert main(["sheet", str(named(model, "box")), "--title", title, *outputs]) == 0
    title = title.replace("\n", " ")
    assert title in [element.text for element in ElementTree.parse(svg).iterfind(".//{*}text")]
    texts = read_back.dxf_document(dxf).modelspace().query("TEXT")
    decoded = [decode_dxf_unicode(t.dxf.text).replace("%%%", "%").replace("^ ", "^") for t in texts]
    assert title in decoded
    assert title in read_back.run("pdftotext", pdf, "-")
    assert set(re.findall("[A-Za-z]+", hpgl.read_text())) <= {
        "IN",
        "PA",
        "SP",
        "PU",
        "PD",
        "AA",
        "CI",
    }
