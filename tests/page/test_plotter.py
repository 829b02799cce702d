"""Files for a pen, as vpype reads them."""

import re
import warnings

import numpy as np
import pytest
import read_back
import shapely
import vpype
from read_back import PLATE

import linework as lw
from linework.page import detail

MM = 96 / 25.4


def plot(path):
    return vpype.read_multilayer_svg(str(path), quantization=0.1)


def test_dashes_and_hatch_are_real_strokes_on_numbered_layers(bracket, saved):
    drawing = lw.draw(bracket, hidden=True, facets=True, section="x=20")
    path = saved(drawing, ".svg", plotter=True, background="red")
    assert not re.search(r'dasharray|fill="#|<rect|clip|mask', path.read_text())
    document = plot(path)
    names = {number: layer.property("vp_name") for number, layer in document.layers.items()}
    assert names == {1: "1 visible", 2: "2 hidden", 3: "3 tangent", 5: "5 section", 6: "6 hatch"}
    solid = sum(document.layers[number].length() for number in (1, 3, 5)) / MM
    assert solid == pytest.approx(read_back.length(read_back.ink(drawing.edge_segments)), rel=2e-3)
    hidden = read_back.length(read_back.ink(drawing.hidden_segments))
    assert 0.8 < document.layers[2].length() / MM / hidden < 0.87  # Twelve parts in fifteen.


def test_travel_is_as_short_as_vpypes_own_sort_makes_it(bracket, saved):
    import vpype_cli

    path = saved(lw.draw(bracket, hidden=True), ".svg", plotter=True, shade=True, scale=2)
    ours, theirs = plot(path), vpype_cli.execute("linesort", plot(path))
    assert ours.pen_up_length() < 1.01 * theirs.pen_up_length()


def test_outlines_are_closed_for_a_cutter(bracket, saved):
    [layer] = plot(saved(lw.draw(bracket, view="top"), ".svg", plotter=True)).layers.values()
    assert [abs(line[0] - line[-1]) < 1e-6 for line in layer] == [True] * 5


def test_a_pen_for_each_body(model, saved):
    path = model('name = "M6 nut"\nbox = [9, 9, 9]\ncolor = "#ff0000"', PLATE)
    drawing = lw.draw(path, hidden=True)
    layers = plot(saved(drawing, ".svg", plotter=True, pens="body")).layers
    assert {
        n: (x.property("vp_name"), x.property("vp_color").as_hex()) for n, x in layers.items()
    } == {
        1: ("1 M6 nut", "#ff0000"),
        2: ("2 plate", "#000000"),
    }
    assert re.findall(r"SP(\d)", saved(drawing, ".hpgl", pens="body").read_text()) == [
        "1",
        "2",
        "0",
    ]


def test_highlighted_body_gets_a_pen_of_its_own(model, saved):
    drawing = lw.draw(model('name = "nut"\nbox = [9, 9, 9]\nat = [-20, 0, 0]', PLATE), view="top")
    layers = plot(saved(drawing, ".svg", plotter=True, body_color={"nut": "red"})).layers
    assert {number: x.property("vp_color").as_hex() for number, x in layers.items()} == {
        1: "#000000",
        9: "#ff0000",
    }
    assert layers[9].length() / MM == pytest.approx(36, abs=0.01)


def test_detail_finer_than_the_pen_is_left_out_on_request(model, saved):
    speck = "box = [0.2, 0.2, 1]\nat = [70, 30, 9]"
    ledge = "box = [99.8, 59.8, 1]\nat = [50, 30, 6]"
    post = "box = [2, 2, 1]\nat = [80, 30, 9]"
    drawing = lw.draw(model("box = [100, 60, 1]\nat = [50, 30, 0]", speck, ledge, post), view="top")
    [everything], [coarse] = (
        plot(saved(drawing, ".svg", plotter=True, min_detail=size)).layers.values()
        for size in (0, 0.5)
    )
    assert len(everything) == 4
    lengths = sorted(np.abs(np.diff(line)).sum() / MM for line in coarse)
    assert lengths == pytest.approx([8, 320], abs=0.01)


def stalls(path):
    return [int(pen) for pen in re.findall(r"SP(\d+)", path.read_text())]


@pytest.mark.parametrize("look", [{"body_color": {"nut": "red"}}, {"body_width": {"nut": 1}}])
def test_highlight_does_not_share_a_pen_in_hpgl(model, saved, look):
    drawing = lw.draw(model('name = "nut"\nbox = [9, 9, 9]\nat = [-20, 0, 0]', PLATE), view="top")
    assert stalls(saved(drawing, ".hpgl", **look)) == [1, 2, 0]


def test_bodies_of_one_colour_can_share_a_pen(model, saved):
    colors = ["#ff0000", "#0000ff", "#ff0000"] * 3
    cubes = (f'box = [5, 5, 5]\nat = [{10 * n}, 0, 0]\ncolor = "{c}"' for n, c in enumerate(colors))
    drawing = lw.draw(model(*cubes), view="top")
    layers = plot(saved(drawing, ".svg", plotter=True, pens="color")).layers
    assert {n: (x.property("vp_color").as_hex(), len(x)) for n, x in layers.items()} == {
        1: ("#ff0000", 6),
        2: ("#0000ff", 3),
    }
    with pytest.warns(lw.LineworkWarning, match="9 pens and HPGL has 8"):
        assert stalls(saved(drawing, ".hpgl", pens="body")) == [1, 2, 3, 4, 5, 6, 7, 8, 1, 0]


def test_leaving_out_detail_opens_no_gap_in_an_outline(model, saved):
    # A ring of bodies, each of whose strokes is short or lies close to a neighbour's.
    turns = np.linspace(0, 2 * np.pi, 40, endpoint=False)
    beads = [
        f"box = [0.6, 0.6, 1]\nat = [{3 * np.cos(turn)}, {3 * np.sin(turn)}, {2 * n}]"
        for n, turn in enumerate(turns)
    ]
    drawing = lw.draw(model(*beads), view="top")
    every, coarse = (read_back.lines(saved(drawing, ".svg", min_detail=size)) for size in (0, 2))
    assert len(coarse) < len(every) and read_back.farthest(every, coarse) <= 2
    for row, line in enumerate(coarse):
        others = read_back.shape(coarse[:row] + coarse[row + 1 :])
        is_closed = np.allclose(line[0], line[-1])
        assert is_closed or max(others.distance(shapely.points(line[[0, -1]]))) < 0.01


def test_the_work_of_leaving_out_detail_does_not_grow_with_the_scale(model, saved, monkeypatch):
    sizes, tree = [], detail.KDTree
    monkeypatch.setattr(detail, "KDTree", lambda points: sizes.append(len(points)) or tree(points))
    # The ledge's outline lies 0.25 mm inside the plate's, at 1000:1.
    plate, ledge = "box = [40, 40, 1]", "box = [39.9995, 39.9995, 1]\nat = [0, 0, 1]"
    drawing = lw.draw(model(plate, ledge), view="top")
    assert len(read_back.lines(saved(drawing, ".svg", scale=1000, min_detail=0.05))) == 2
    assert len(read_back.lines(saved(drawing, ".svg", scale=1000, min_detail=0.5))) == 1
    assert max(sizes) <= 8 * detail.MOST_PIECES


def test_hpgl_warns_of_coordinates_beyond_16_bits(model, saved):
    drawing = lw.draw(model("box = [800, 10, 1]"), view="top")
    with warnings.catch_warnings(action="error"):
        saved(drawing, ".hpgl")
    with pytest.warns(lw.LineworkWarning, match="32,767"):
        saved(drawing, ".hpgl", margin=20)


def test_hpgl_names_no_centre_beyond_16_bits(model, saved):
    bow = "extrude = { height = 1, outline = [[0, 0], { via = [150, -4] }, [300, 0]] }"
    text = saved(lw.draw(model(bow), view="top"), ".hpgl").read_text()
    assert max(map(int, re.findall(r"\d+", text))) <= 32_767
