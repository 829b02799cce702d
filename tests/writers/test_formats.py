"""Every format holds the drawing's geometry, as an independent reader sees it."""

import math
import os
import re
import subprocess
import sys

import numpy as np
import pytest
import read_back
import shapely
import svgelements
from PIL import Image, ImageFilter
from read_back import PLATE, TUBE, VECTOR_SUFFIXES, apart, centred, ink, size

import linework as lw
from linework import writers

# mm: a plotter's step is 0.025, and its reader draws an arc in coarse chords of its own.
ERROR = {".svg": 0.01, ".dxf": 0.01, ".pdf": 0.01, ".hpgl": 0.06}
QUARTER_DISC = """extrude.height = 5
extrude.outline = [[0, 0], [40, 0], { via = [32, 24] }, [0, 40]]"""


@pytest.mark.parametrize("suffix", VECTOR_SUFFIXES)
@pytest.mark.parametrize("camera", [{"view": "iso"}, {"eye": (120, -90, 110)}])
def test_file_holds_the_drawings_lines_once(bracket, saved, suffix, camera):
    drawing = lw.draw(bracket, **camera)
    expected, found = ink(drawing.edge_segments), read_back.lines(saved(drawing, suffix))
    assert apart(centred(found), centred(expected)) < 2 * drawing.tolerance + ERROR[suffix]
    assert read_back.length(found) == pytest.approx(read_back.length(expected), rel=2e-3)


@pytest.mark.parametrize("suffix", [".svg", ".pdf", ".hpgl"])
@pytest.mark.parametrize(("scale", "width"), [(None, 100), ("1:1", 100), ("1:2", 50), (2, 200)])
def test_plate_measures_its_size_times_the_scale(model, saved, suffix, scale, width):
    path = saved(lw.draw(model(PLATE), view="top"), suffix, scale=scale)
    assert size(read_back.lines(path)) == pytest.approx((width, 0.6 * width), abs=ERROR[suffix])


@pytest.mark.parametrize(("scale", "stretch"), [("1:1", 1), ("1:2", 2)])
def test_dxf_is_full_size_at_any_scale_with_dashes_to_suit(model, saved, scale, stretch):
    path = saved(lw.draw(model(PLATE), view="front", hidden=True), ".dxf", scale=scale)
    document = read_back.dxf_document(path)
    assert size(read_back.lines(path)).tolist() == [100, 5]
    header = document.header
    assert (header["$INSUNITS"], header["$MEASUREMENT"], header["$LTSCALE"]) == (4, 1, stretch)
    names = ["VISIBLE", "HIDDEN", "TANGENT", "CENTER", "SECTION", "HATCH"]
    layers = [document.layers.get(name).dxf for name in names]
    assert [layer.lineweight for layer in layers] == [50, 25, 25, 25, 50, 25]
    assert {layer.color for layer in layers} == {7}
    assert document.linetypes.get(layers[1].linetype).simplified_line_pattern() == (3, 0.75)
    assert len(document.modelspace().query("*[layer=='HIDDEN']")) == 2


@pytest.mark.parametrize("scale", ["1:1", "1:2"])
def test_pen_widths_do_not_change_with_the_scale(model, saved, scale):
    drawing = lw.draw(model(PLATE), view="front", hidden=True)
    _, shapes = read_back.svg_shapes(saved(drawing, ".svg", scale=scale))
    widths = {layer: shape.stroke_width for layer, shape in shapes}
    assert widths == pytest.approx({"visible": 0.5, "hidden": 0.25}, abs=1e-4)
    picture = np.array(read_back.pdf_picture(saved(drawing, ".pdf", scale=scale), 508))[..., 0]
    two_lines = (255 - picture[:, -300]).sum() / 255 / 20
    assert two_lines == pytest.approx(2 * 0.5, abs=0.1)


def test_plate_is_one_closed_outline_and_one_circle(model, saved):
    drawing = lw.draw(model(PLATE), view="top")
    entities = {e.dxftype(): e for e in read_back.dxf_document(saved(drawing, ".dxf")).modelspace()}
    assert len(read_back.lines(saved(drawing, ".dxf"))) == 2
    assert (entities["CIRCLE"].dxf.center, entities["CIRCLE"].dxf.radius) == ((-20, 0, 0), 10)
    assert entities["LWPOLYLINE"].closed and len(entities["LWPOLYLINE"]) == 4
    _, shapes = read_back.svg_shapes(saved(drawing, ".svg"))
    assert sorted(type(shape).__name__ for _, shape in shapes) == ["Circle", "Path"]


def test_circle_that_other_lines_cut_up_is_still_one_circle(model, saved):
    disc = "cylinder = { radius = 10, height = 2 }\nat = [0, 0, 5]"
    # The bar's side touches the circle, and is the straighter way on.
    drawing = lw.draw(model(disc, "box = [60, 14, 2]\nat = [0, 3, 0]"), view="top")
    assert sum(segment.arc is not None for segment in drawing.edge_segments) > 2
    space = read_back.dxf_document(saved(drawing, ".dxf")).modelspace()
    assert (len(space.query("CIRCLE")), len(space.query("ARC"))) == (1, 0)


@pytest.mark.parametrize("suffix", VECTOR_SUFFIXES)
@pytest.mark.parametrize(("view", "flip"), [("top", 1), ("bottom", -1)])
def test_quarter_disc_bulges_the_right_way(model, saved, suffix, view, flip):
    t = np.linspace(0, math.pi / 2, 200)
    outline = np.vstack([[0, 0], 40 * np.column_stack([np.cos(t), np.sin(t)]), [0, 0]]) * (1, flip)
    found = read_back.lines(saved(lw.draw(model(QUARTER_DISC), view=view), suffix))
    assert apart(centred(found), centred([outline])) < ERROR[suffix]


@pytest.mark.parametrize("suffix", VECTOR_SUFFIXES)
@pytest.mark.parametrize("roll", [0, 35, 90, 160, 250])
def test_tilted_cylinders_ellipses_are_right_under_roll(model, saved, suffix, roll):
    cos, sin = math.cos(math.radians(roll)), math.sin(math.radians(roll))
    path = model("cylinder = { radius = 20, height = 40 }\nrotate = [60, 0, 0]")
    drawing = lw.draw(path, direction=(0, 0, 1), up=(-sin, cos, 0))
    # The near end is a whole ellipse of 20 by 10, and half of the far one shows.
    t, shift = np.linspace(0, math.tau, 401), 20 * math.sin(math.radians(60))
    ellipse = np.column_stack([20 * np.cos(t), 10 * np.sin(t)])
    truth = [ellipse - (0, shift), ellipse[:201] - (0, -shift)]
    truth += [np.array([[x, -shift], [x, shift]]) for x in (-20, 20)]
    truth = [line @ np.array([[cos, -sin], [sin, cos]]) for line in truth]
    file = saved(drawing, suffix)
    assert apart(centred(read_back.lines(file)), centred(truth)) < drawing.tolerance + ERROR[suffix]
    if suffix == ".dxf":
        ellipses = read_back.dxf_document(file).modelspace().query("ELLIPSE")
        assert [e.dxf.ratio for e in ellipses] == pytest.approx([0.5, 0.5])


def test_small_fillets_stay_quarter_arcs_at_one_to_a_thousand(model, saved):
    corners = ", ".join(
        f"{{ at = [{x}, {y}], radius = 1 }}" for x, y in [(0, 0), (5e3, 0), (5e3, 3e3), (0, 3e3)]
    )
    drawing = lw.draw(model(f"extrude = {{ height = 5, outline = [{corners}] }}"), view="top")
    _, [(_, outline)] = read_back.svg_shapes(saved(drawing, ".svg", scale="1:1000"))
    arcs = [step for step in outline if isinstance(step, svgelements.Arc)]
    assert [abs(arc.sweep) for arc in arcs] == pytest.approx([math.pi / 2] * 4, rel=0.02)
    assert [arc.rx for arc in arcs] == pytest.approx([0.001] * 4, rel=0.02)
    [outline] = read_back.dxf_document(saved(drawing, ".dxf", scale="1:1000")).modelspace()
    arcs = [entity for entity in outline.virtual_entities() if entity.dxftype() == "ARC"]
    assert [(a.dxf.end_angle - a.dxf.start_angle) % 360 for a in arcs] == pytest.approx([90] * 4)
    assert [arc.dxf.radius for arc in arcs] == pytest.approx([1] * 4)


@pytest.mark.parametrize("suffix", [".svg", ".dxf"])
def test_hatch_fills_a_tubes_wall_and_not_its_bore(model, saved, suffix):
    drawing = lw.draw(model(TUBE), view="top", section="z=0")
    layers = read_back.layers(saved(drawing, suffix))
    points = np.vstack(layers["section"])
    middle = (points.min(axis=0) + points.max(axis=0)) / 2
    hatch = np.array(layers["hatch"]) - middle
    assert read_back.shape(hatch).distance(shapely.Point(0, 0)) > 10 - 2 * drawing.tolerance
    assert np.linalg.norm(hatch, axis=2).max() < 20.01
    dx, dy = (hatch[:, 1] - hatch[:, 0]).T
    assert np.abs(dx) == pytest.approx(np.abs(dy), abs=0.01)
    assert 3 * read_back.length(hatch) == pytest.approx(math.pi * (20**2 - 10**2), rel=0.05)


def test_neighbouring_bodies_are_hatched_differently(model, saved):
    places = [(0, 0), (20, 0), (0, 20), (20, 20)]  # All four meet at one point.
    path = model(*(f"box = [20, 20, 20]\nat = [{x}, {y}, 0]" for x, y in places))
    hatch = np.array(
        read_back.layers(saved(lw.draw(path, view="top", section="z=0"), ".dxf"))["hatch"]
    )
    patterns = set()
    for x, y in places:
        own = hatch[np.abs(hatch.mean(axis=1) - (x - 10, y - 10)).max(axis=1) < 10]
        slope = np.sign(np.prod(own[0, 1] - own[0, 0]))
        pitch = np.diff(np.sort(own[:, 0] @ (1, -slope))).mean() / math.sqrt(2)
        patterns.add((slope, round(pitch, 2)))
    assert len(patterns) == 4


def test_png_svg_and_pdf_show_the_same_picture(bracket, saved):
    drawing = lw.draw(bracket, hidden=True, facets=True, section="x=20")
    pictures = [
        Image.open(saved(drawing, ".png", dpi=254)),
        read_back.svg_picture(saved(drawing, ".svg"), 254),
        read_back.pdf_picture(saved(drawing, ".pdf"), 254),
    ]
    ours, *others = (
        np.array(picture.crop((0, 0, *pictures[0].size)).filter(ImageFilter.BoxBlur(4)), int)[
            :-9, :-9
        ]
        for picture in pictures
    )
    assert all(np.abs(other - ours).max() < 70 for other in others)
    colors = {color: count for count, color in pictures[0].getcolors(1 << 24)}
    assert colors[0x7F, 0xA3, 0xC4] > 10_000 and colors[0, 0, 0] > 1000
    assert len(colors) > 100, "edges are anti-aliased"


@pytest.mark.parametrize("suffix", [".png", ".svg", ".pdf"])
def test_fill_leaves_a_hole_open(model, saved, suffix):
    drawing = lw.draw(model(PLATE + '\ncolor = "#ff8000"'), view="top", facets=True)
    read = {".svg": read_back.svg_picture, ".pdf": read_back.pdf_picture}
    picture = read.get(suffix, lambda path, _: Image.open(path))(
        saved(drawing, suffix, dpi=127), 127
    )
    assert picture.getpixel((5 * 40, 5 * 40)) == (255, 255, 255)
    assert picture.getpixel((5 * 80, 5 * 40)) == (255, 128, 0)


def test_pdf_layer_can_be_switched_off(model, saved):
    path = saved(lw.draw(model(PLATE), view="front", hidden=True), ".pdf")
    data, whole = path.read_bytes(), read_back.pdf_picture(path, 100)
    # Of the same length, so that no offset in the file moves. The first layer is "hidden".
    order = re.search(rb"/Order \[ (\d+ 0 R) [^]]*]", data)
    path.write_bytes(data.replace(order[0], (b"/OFF [%b]" % order[1]).ljust(len(order[0]))))
    without = read_back.pdf_picture(saved(lw.draw(model(PLATE), view="front"), ".pdf"), 100)
    assert read_back.pdf_picture(path, 100) == without != whole


def test_dxf_fill_has_the_bodys_colour_and_its_hole(model, saved):
    drawing = lw.draw(model(PLATE + '\ncolor = "#ff8000"'), view="top", facets=True)
    [fill] = read_back.dxf_document(saved(drawing, ".dxf")).modelspace().query("HATCH")
    areas = sorted(shapely.Polygon([v[:2] for v in ring.vertices]).area for ring in fill.paths)
    assert tuple(fill.rgb) == (255, 128, 0)
    assert areas == pytest.approx([100 * math.pi, 6000], rel=0.01)


def test_svg_paths_name_their_edges_and_stand_in_their_bodys_group(model, saved):
    path = model(
        'name = "A"\nbox = [40, 30, 20]', 'name = "B 2"\nsphere.radius = 9\nat = [20, 0, 9]'
    )
    drawing = lw.draw(path)
    named = set()
    for _, shape in read_back.svg_shapes(saved(drawing, ".svg"))[1]:
        edges = [name.replace("%20", " ") for name in shape.values["data-edges"].split()]
        assert {edge.partition(".")[0] for edge in edges} == {shape.values["data-body"]}
        named.update(edges)
    assert named == drawing.by_edge().keys()


@pytest.mark.parametrize("suffix", writers.SUFFIXES)
def test_drawing_of_nothing_is_a_valid_file(model, saved, suffix):
    with pytest.warns(lw.LineworkWarning, match="empty"):
        drawing = lw.draw(model(PLATE), window=(500, 500, 540, 530), hidden=True, facets=True)
    path = saved(drawing, suffix, outline=True, halo=1, shade=True, min_detail=1)
    if suffix == ".png":
        assert Image.open(path).getextrema() == ((255, 255),) * 3
    elif suffix == ".json":
        assert len(lw.load_drawing(path).endpoints) == 0
    elif suffix == ".hpgl":
        assert path.read_text() == "IN;PA;\nPU;SP0;\n"
    else:
        assert read_back.lines(path) == []


def test_same_input_gives_the_same_bytes_in_another_process(bracket, tmp_path):
    drawing = lw.draw(bracket, hidden=True, facets=True, section="x=20")
    drawing.save(tmp_path / "drawing.json")
    script = (
        "import linework as lw, linework.writers as w; d = lw.load_drawing('drawing.json')\n"
        "for suffix in w.SUFFIXES: d.save('theirs' + suffix)"
    )
    environment = os.environ | {"PYTHONHASHSEED": "1", "TZ": "Asia/Tokyo"}
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, env=environment, check=True)
    loaded = lw.load_drawing(tmp_path / "drawing.json")
    for suffix in writers.SUFFIXES:
        assert (tmp_path / f"theirs{suffix}").read_bytes() == writers.encode(loaded, suffix), suffix
    assert writers.encode(loaded, ".svg") == writers.encode(drawing, ".svg")


def test_writing_svg_imports_no_other_formats_library(bracket, tmp_path):
    lw.draw(bracket, hidden=True).save(tmp_path / "drawing.json")
    script = (
        "import sys, linework as lw; lw.load_drawing('drawing.json').save('out.svg')\n"
        "print(*{'ezdxf', 'reportlab', 'PIL', 'scipy', 'pypdfium2'} & sys.modules.keys())"
    )
    assert subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path).strip() == b""


def test_dxf_has_one_hatch_a_body_with_the_lines_that_a_plotter_gets(model, saved):
    drawing = lw.draw(model(TUBE), view="front", section="y=0")
    path = saved(drawing, ".dxf", scale=2)
    [hatch] = read_back.dxf_document(path).modelspace().query("*[layer=='HATCH']")
    assert (hatch.dxftype(), hatch.dxf.pattern_name, len(hatch.paths)) == ("HATCH", "ANSI31", 2)
    plotted = read_back.layers(saved(drawing, ".dxf", scale=2, plotter=True))["6 hatch"]
    assert apart(read_back.layers(path)["hatch"], plotted) < 1e-6


def test_dxf_has_the_half_size_line_type_and_an_index_for_each_colour(model, saved):
    drawing = lw.draw(model(f'{PLATE}\ncolor = "#ffff00"'), hidden=True, facets=True)
    path = saved(drawing, ".dxf", color={"visible": "#fa0505", "hidden": "blue"})
    document = read_back.dxf_document(path)
    assert document.layers.get("HIDDEN").dxf.linetype == "HIDDEN2"
    assert {(e.dxf.layer, e.dxf.color, e.dxf.true_color) for e in document.modelspace()} == {
        ("VISIBLE", 1, 0xFA0505),
        ("HIDDEN", 5, 0x0000FF),
        ("FACETS", 2, 0xFFFF00),
    }
