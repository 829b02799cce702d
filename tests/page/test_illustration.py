"""Dashes, outlines, halos, shading, and widths and colours."""

import math
import re

import pytest
import read_back
import shapely
from read_back import length

import linework as lw

CUBE = "box = [40, 40, 40]"
ISO_EDGE = 40 * math.sqrt(2 / 3)
BAR_OVER_PLATE = (
    'name = "bar"\nbox = [10, 80, 2]\nat = [0, 0, 9]',
    'name = "plate"\nbox = [60, 40, 2]',
)


@pytest.mark.parametrize(("side", "dashes"), [(2.9, 1), (3.1, 2), (10, 3), (50, 14)])
def test_hidden_line_starts_and_ends_with_a_dash(model, saved, side, dashes):
    # Only the far box's left side is hidden: the others lie under the near one's.
    path = model(
        f"box = [40, {side}, 2]\nat = [0, 0, 9]", f"box = [20, {side}, 2]\nat = [10, 0, 0]"
    )
    drawing = lw.draw(path, view="top", hidden=True)
    [(_, line)] = [s for s in read_back.svg_shapes(saved(drawing, ".svg"))[1] if s[0] == "hidden"]
    dash, gap = map(float, line.values.get("stroke-dasharray", f"{side} {side / 4}").split())
    assert dash / gap == pytest.approx(4, rel=1e-3)
    assert dashes * dash + (dashes - 1) * gap == pytest.approx(side, abs=1e-3)

    strokes = read_back.layers(saved(drawing, ".svg", plotter=True))["pen2"]
    assert [length([stroke]) for stroke in strokes] == pytest.approx([dash] * dashes, abs=2e-3)
    assert read_back.size(strokes) == pytest.approx((0, side), abs=2e-3)


def test_dashes_meet_at_the_corners_of_a_hidden_square(model, saved):
    drawing = lw.draw(
        model("box = [60, 60, 2]\nat = [0, 0, 9]", "box = [23, 17, 2]"), view="top", hidden=True
    )
    dashes = read_back.shape(read_back.layers(saved(drawing, ".dxf", plotter=True))["2 hidden"])
    for x, y in [(1, 1), (1, -1), (-1, 1), (-1, -1)]:
        near_corner = shapely.Point(11.5 * x, 8.5 * y).buffer(2)
        assert (dashes & near_corner).length == pytest.approx(4, abs=0.01)


def test_outline_is_the_six_outer_edges_of_a_cube(model, saved):
    path = saved(lw.draw(model(CUBE)), ".svg", outline=True)
    layers = read_back.layers(path)
    assert len(layers["outline"]) == 1
    assert length(layers["outline"]) == pytest.approx(6 * ISO_EDGE, abs=0.01)
    assert length(layers["visible"]) == pytest.approx(3 * ISO_EDGE, abs=0.01)
    widths = {layer: shape.stroke_width for layer, shape in read_back.svg_shapes(path)[1]}
    assert widths["outline"] == pytest.approx(2 * widths["visible"])


@pytest.mark.parametrize("scale", [1, 0.5])
def test_halo_shortens_only_the_line_that_goes_behind(model, saved, scale):
    drawing = lw.draw(model(*BAR_OVER_PLATE), view="top")
    plain, haloed = (read_back.lines(saved(drawing, ".dxf", halo=h, scale=scale)) for h in (0, 2))
    assert length(plain) - length(haloed) == pytest.approx(
        4 * (2 + 0.5) / scale
    )  # Ink has a width.
    bar = shapely.box(-5, -40, 5, 40)
    assert (read_back.shape(haloed) & bar.buffer(1.99 / scale)).length == pytest.approx(bar.length)


def test_halo_keeps_an_arc_an_arc(model, saved):
    drawing = lw.draw(
        model(BAR_OVER_PLATE[0], "cylinder = { radius = 20, height = 2 }"), view="top"
    )
    arcs = read_back.dxf_document(saved(drawing, ".dxf", halo=2)).modelspace().query("ARC")
    sweep = math.degrees(2 * math.acos(5 / 20) - 2 * 2.5 / math.cos(math.asin(5 / 20)) / 20)
    assert [(a.dxf.end_angle - a.dxf.start_angle) % 360 for a in arcs] == pytest.approx(
        [sweep] * 2, abs=0.2
    )


def test_lines_that_meet_in_space_get_no_halo(model, saved):
    drawing = lw.draw(model(CUBE))
    assert saved(drawing, ".svg", halo=2).read_bytes() == saved(drawing, ".svg").read_bytes()


def test_shading_is_denser_on_faces_that_turn_from_the_light(model, saved):
    drawing = lw.draw(model(CUBE))
    hatch = read_back.shape(read_back.layers(saved(drawing, ".dxf", shade=True))["shading"])
    left, top, right = sorted(
        (shapely.Polygon(f.outer) for f in drawing.facets), key=lambda p: p.centroid.x
    )
    lengths = [(hatch & face).length for face in (top, left, right)]
    assert lengths[0] < 1e-6 < lengths[1] < lengths[2] / 1.5
    assert sum(lengths) == pytest.approx(hatch.length)


def test_one_body_is_highlighted(model, saved):
    drawing = lw.draw(model(*BAR_OVER_PLATE), view="top", hidden=True)
    options = {"color": {"all": "gray"}, "body_color": {"pl*": "red"}, "body_width": {"plate": 1}}
    looks = {
        (layer, shape.values["data-body"], shape.stroke.hex, round(shape.stroke_width, 3))
        for layer, shape in read_back.svg_shapes(saved(drawing, ".svg", **options))[1]
    }
    assert looks == {
        ("visible", "bar", "#808080", 0.5),
        ("visible", "plate", "#ff0000", 1.0),
        ("hidden", "plate", "#ff0000", 0.5),
    }
    document = read_back.dxf_document(saved(drawing, ".dxf", **options))
    red = [e for e in document.modelspace().query("*[layer=='VISIBLE']") if e.rgb == (255, 0, 0)]
    assert len(red) == 2


def test_intersection_lines_can_have_a_look_of_their_own(model, saved):
    drawing = lw.draw(model(CUBE, "box = [10, 10, 80]"))
    path = saved(drawing, ".svg", color={"intersection": "blue"}, width={"intersection": 0.1})
    blue = [shape for _, shape in read_back.svg_shapes(path)[1] if shape.stroke.hex == "#0000ff"]
    assert sum(shape.length() for shape in blue) == pytest.approx(ISO_EDGE / 2, abs=0.01)
    assert all(shape.stroke_width == pytest.approx(0.1, abs=1e-4) for shape in blue)


def test_glob_that_names_no_body_is_warned_of(model, saved):
    with pytest.warns(lw.LineworkWarning, match="no body is named 'lid'"):
        saved(lw.draw(model(CUBE)), ".svg", body_color={"lid": "red"})


def length_in(color, path):
    return sum(s.length() for _, s in read_back.svg_shapes(path)[1] if s.stroke.hex == color)


@pytest.mark.parametrize("body", ["a", "b"])
def test_highlight_has_no_hole_where_two_bodies_share_a_line(model, saved, body):
    path = model(f'name = "a"\n{CUBE}', 'name = "b"\nbox = [10, 10, 10]\nat = [25, 0, 15]')
    drawing = lw.draw(path, view="top")
    red = length_in("#ff0000", saved(drawing, ".svg", color="gray", body_color={body: "red"}))
    assert red == pytest.approx({"a": 160, "b": 40}[body], abs=0.01)


def test_highlight_takes_its_intersection_lines_but_not_what_passes_in_front(model, saved):
    drawing = lw.draw(model(f'name = "a"\n{CUBE}', 'name = "b"\nbox = [10, 10, 80]'))
    own = sum(length([s.xy]) for s in drawing.edge_segments if s.body == "b")
    red = length_in("#ff0000", saved(drawing, ".svg", body_color={"b": "red"}))
    assert red == pytest.approx(own + ISO_EDGE / 2, abs=0.01)
    drawing = lw.draw(model(*BAR_OVER_PLATE), view="top")
    red = length_in("#ff0000", saved(drawing, ".svg", body_color={"plate": "red"}))
    assert red == pytest.approx(180, abs=0.01)


def test_outline_goes_on_where_one_body_enters_another(model, saved):
    drawing = lw.draw(model(CUBE, "box = [10, 10, 80]"))
    outline = read_back.layers(saved(drawing, ".dxf", outline=True))["outline"]
    assert read_back.farthest(read_back.ink(drawing.intersection_segments), outline) < 1e-6
    blue = length_in(
        "#0000ff", saved(drawing, ".svg", outline=True, color={"intersection": "blue"})
    )
    assert blue == pytest.approx(ISO_EDGE / 2, abs=0.01)


def test_shading_keeps_a_halo_from_what_is_in_front_and_none_from_its_own_edges(model, saved):
    drawing = lw.draw(model(*BAR_OVER_PLATE), view="top")
    shading = read_back.shape(
        read_back.layers(saved(drawing, ".dxf", shade=True, halo=2))["shading"]
    )
    x0, _, x1, _ = (shading & shapely.box(5.01, -50, 50, 50)).bounds
    assert (x0, x1) == pytest.approx((5 + 2.25, 30))


def test_a_body_is_filled_alone_or_in_another_colour(model, saved):
    path = model(BAR_OVER_PLATE[0], BAR_OVER_PLATE[1] + '\ncolor = "#0000ff"')
    for facets, fills in (False, ["#ff0000"]), (True, ["#ff0000", "#0000ff"]):
        text = saved(lw.draw(path, facets=facets), ".svg", body_fill={"bar": "red"}).read_text()
        assert re.findall('fill="(#.{6})"', text) == fills


def test_own_colour_is_darkened_only_where_it_would_not_show(model, saved):
    drawing = lw.draw(model(CUBE + '\ncolor = "#ffffff"'), view="top")
    assert length_in("#a5a5a5", saved(drawing, ".svg", body_color="own")) == pytest.approx(
        160, 1e-4
    )
    assert (
        'stroke="#ffffff"'
        in saved(drawing, ".svg", body_color="own", background="black").read_text()
    )


@pytest.mark.parametrize(
    ("color", "facets", "options", "ink"),
    [
        ("#101010", True, {}, "#aaaaaa"),
        ("#101010", False, {}, "#000000"),
        ("#101010", True, {"plotter": True}, "#000000"),
        ("#101010", True, {"color": "black"}, "#000000"),
        ("#d9534f", True, {}, "#000000"),
        ("#d9534f", False, {"body_fill": "navy"}, "#aaaaaa"),
        ("#d9534f", False, {"background": "black"}, "#aaaaaa"),
    ],
)
def test_lines_are_light_on_a_dark_ground(model, saved, color, facets, options, ink):
    drawing = lw.draw(model(f'{CUBE}\ncolor = "{color}"'), facets=facets)
    text = saved(drawing, ".svg", **options).read_text()
    assert set(re.findall(r'stroke="(#\w+)"', text)) == {ink}


@pytest.mark.parametrize(
    ("front", "behind", "ink"),
    [
        ("#101010", "#ffffff", "#767676"),
        ("#ffffff", "#101010", "#767676"),
        ("#101010", "#000080", "#aaaaaa"),
    ],
)
def test_hidden_lines_show_on_another_bodys_fill(model, saved, front, behind, ink):
    small = f'[[body]]\nbox = [1, 1, 1]\nat = [0, 99, 0]\ncolor = "{behind}"'
    scene = model(f'{CUBE}\ncolor = "{front}"\n{small}')
    drawing = lw.draw(scene, view="front", facets=True, hidden=True)
    text = saved(drawing, ".svg", color={"visible": "red"}).read_text()
    assert set(re.findall(r'stroke="(#\w+)"', text)) == {"#ff0000", ink}
