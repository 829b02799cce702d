"""The standard sheet, read back from its DXF and SVG."""

from itertools import combinations
from xml.etree import ElementTree

import numpy as np
import pytest
import read_back
import shapely
import vpype
from ezdxf import bbox
from read_back import PLATE, TUBE

from linework.cli.main import main

# 100 along X, 60 along Y and 40 along Z, so that each view is known by its size.
BLOCK = PLATE.replace("height = 5", "height = 40")
FRONT, TOP, SIDE = (100, 40), (100, 60), (60, 40)


@pytest.fixture
def sheet(tmp_path):
    def draw(model, *options, suffix=".dxf"):
        path = tmp_path / f"sheet{suffix}"
        assert main(["sheet", str(model), "-o", str(path), *options]) == 0
        return path

    return draw


def views(path, gap=1):
    """The box around each connected picture, as x0, y0, x1, y1."""
    layers = read_back.layers(path)
    blobs = read_back.shape(layers["visible"] + layers["tangent"]).buffer(gap, quad_segs=2)
    boxes = shapely.union_all([part.envelope for part in shapely.get_parts(blobs)])
    return [
        np.array(box.bounds) + np.array([1, 1, -1, -1]) * gap for box in shapely.get_parts(boxes)
    ]


def view_of(path, size):
    [box] = [box for box in views(path) if np.allclose(box[2:] - box[:2], size, atol=0.05)]
    return box


def texts(path):
    """Those of dimensions too, which are in their blocks."""
    space = read_back.dxf_document(path).modelspace()
    parts = [
        part for dimension in space.query("DIMENSION") for part in dimension.virtual_entities()
    ]
    return [own.dxf.text for own in (*space, *parts) if own.dxftype() == "TEXT"]


@pytest.mark.parametrize(
    ("options", "top_is_above", "side_is_right"),
    [
        ([], False, True),
        (["--angle", "third"], True, False),
        (["--side", "right"], False, False),
        (["--angle", "third", "--side", "right"], True, True),
    ],
)
def test_views_are_aligned_as_the_projection_says(
    model, sheet, options, top_is_above, side_is_right
):
    path = sheet(model(BLOCK), *options)
    front, top, side = (view_of(path, size) for size in (FRONT, TOP, SIDE))
    assert len(views(path)) == 4
    assert top[[0, 2]] == pytest.approx(front[[0, 2]]) and (top[1] > front[1]) == top_is_above
    assert side[[1, 3]] == pytest.approx(front[[1, 3]]) and (side[0] > front[0]) == side_is_right

    # The symbol's circles are the view from the left, where the cone's small end is.
    space = read_back.dxf_document(path).modelspace()
    circles = space.query("CIRCLE[layer=='FRAME']")
    cone = min(
        (e for e in space.query("LWPOLYLINE[layer=='FRAME']") if e.closed),
        key=lambda e: bbox.extents([e]).size.x,
    )
    corners = np.array(cone.get_points("xy"))
    is_left = corners[:, 0] < corners[:, 0].mean()
    assert np.ptp(corners[is_left, 1]) < np.ptp(corners[~is_left, 1])
    assert len(circles) == 2 and (circles[0].dxf.center.x > corners[0, 0]) != top_is_above


@pytest.mark.parametrize(
    ("paper", "scale", "size"),
    [("A3", "1:1", (420, 297)), ("A5", "1:2", (210, 148)), ("ANSI-D", "2:1", (863.6, 558.8))],
)
def test_scale_is_standard_and_is_the_one_stated(model, sheet, paper, scale, size):
    path = sheet(
        model(BLOCK), "--paper", paper, "--author", "A. N. Other", "--number", "7-1", suffix=".svg"
    )
    words = {element.text for element in ElementTree.parse(path).iterfind(".//{*}text")}
    assert {scale, paper, "model", "A. N. Other", "7-1", "100", "60", "40"} <= words
    on_paper, in_model = map(float, scale.split(":"))
    view_of(path, np.array(FRONT) * on_paper / in_model)
    document = read_back.svg_shapes(path)[0]
    assert (document.width, document.height) == pytest.approx(size, abs=0.01)


def test_dimensions_of_a_round_part_are_its_true_ones(model, sheet):
    path = sheet(model("cylinder = { radius = 33.35, height = 12.5 }\nrotate = [0, 0, 11]"))
    assert sorted(text for text in texts(path) if "." in text) == ["12.5", "66.7", "66.7"]


@pytest.mark.parametrize("size", [(100, 60, 40), (900, 8, 3), (2, 2, 300), (0.3, 0.2, 0.1)])
@pytest.mark.parametrize(
    "options", [["--section", "x=0"], ["--angle", "third", "--paper", "A4", "--portrait", "--fit"]]
)
def test_nothing_overlaps(model, sheet, size, options):
    path = sheet(model(f"box = {list(size)}"), *options, suffix=".svg")
    layers = read_back.layers(path)
    pictures = [shapely.box(*box) for box in views(path, gap=0.3)]
    assert len(pictures) == 4
    frame = read_back.shape(layers["frame"])
    ink = read_back.shape(
        layers["visible"] + layers["dimensions"] + layers["center"] + layers["section"]
    )
    assert ink.distance(frame) > 3 and frame.envelope.contains(ink)
    assert not any(
        picture.intersects(read_back.shape(layers["dimensions"])) for picture in pictures
    )

    labels = []
    for text in ElementTree.parse(path).iterfind(".//{*}text[@text-anchor='middle']"):
        x, y, em = (float(text.get(name)) for name in ("x", "y", "font-size"))
        half, y = 0.3 * em * len(text.text), page_height(path) - y
        is_turned = text.get("transform")
        corners = (
            (x - 0.72 * em, y - half, x, y + half)
            if is_turned
            else (x - half, y, x + half, y + 0.72 * em)
        )
        labels.append(shapely.box(*corners))
    assert not any(label.intersects(ink) or label.intersects(frame) for label in labels)
    assert not any(a.intersects(b) for a, b in combinations(labels + pictures, 2))


def page_height(path):
    return float(ElementTree.parse(path).getroot().get("height").removesuffix("mm"))


def test_hole_has_a_mark_and_where_its_sides_show_a_line(model, sheet):
    assert len(read_back.layers(sheet(model(BLOCK)))["center"]) == 2
    path = sheet(model(BLOCK), "--hidden")
    front, top, side = (view_of(path, size) for size in (FRONT, TOP, SIDE))
    expected = [
        top[:2] + np.array([[18, 30], [42, 30]]),
        top[:2] + np.array([[30, 18], [30, 42]]),
        front[:2] + np.array([[30, -2], [30, 42]]),
        side[:2] + np.array([[30, -2], [30, 42]]),
    ]
    found = read_back.layers(path)["center"]
    assert len(found) == 4 and read_back.apart(found, expected) < 0.01


def test_fillets_and_slots_have_no_marks_and_no_centre_line_is_doubled(bracket, sheet):
    lines = read_back.layers(sheet(bracket.sources[0], "--hidden"))["center"]
    # Each of two bores has a cross, and a line in each other view. One of those lies under a
    # tangent edge, and only its two ends stand out.
    assert len(lines) == 2 * (2 + 1 + 1) + 1
    assert shapely.union_all(read_back.shape(lines)).length == pytest.approx(
        read_back.length(lines)
    )


def test_section_view_is_hatched_captioned_and_traced_on_another(model, sheet):
    path = sheet(model(TUBE), "--section", "y=0", "--scale", "1:1")
    layers = read_back.layers(path)
    hatch = read_back.shape(layers["hatch"])
    assert read_back.size(layers["hatch"]) == pytest.approx((40, 40), abs=0.1)
    assert not hatch.intersects(hatch.envelope.centroid.buffer(9.9))
    assert texts(path).count("A-A") == 1
    [top] = read_back.dxf_document(path).modelspace().query("CIRCLE[layer=='VISIBLE' & radius>15]")
    ends = [line for line in layers["section"] if np.allclose(line[:, 1], top.dxf.center.y)]
    assert sorted(np.sign(line[0, 0] - top.dxf.center.x) for line in ends) == [-1, 1]
    # The arrows look the way the section does, from the front: up the top view.
    heads = [h for h in layers["dimensions"] if len(h) == 4 and abs(h[0, 1] - top.dxf.center.y) < 1]
    assert [head[0, 1] > head[1, 1] for head in heads] == [True, True]


def test_shaft_that_is_cut_away_leaves_no_centre_line_in_the_section(model, sheet):
    shaft = "cylinder = {{ radius = 5, height = {} }}\nat = [0, {}, 0]"
    path = sheet(model(shaft.format(30, 0), shaft.format(60, -20)), "--section", "y=0")
    layers = read_back.layers(path)
    hatch = read_back.shape(layers["hatch"])
    [axis] = [line for line in layers["center"] if hatch.intersects(shapely.LineString(line))]
    assert 30 < read_back.length([axis]) < 35


def test_construction_lines_are_not_measured(model, sheet, tmp_path):
    wire = tmp_path / "datum.obj"
    wire.write_text("v 0 0 0\nv 130 0 0\nl 1 2\n")
    path = model(BLOCK, 'file = "datum.obj"')
    assert {"100", "130"} & set(texts(sheet(path))) == {"100"}
    assert {"100", "130"} & set(texts(sheet(path, "--wires"))) == {"130"}
    assert "130" in texts(sheet(wire))


def test_parts_can_be_left_out(model, sheet):
    path = sheet(model(BLOCK), "--no-iso", "--no-dimensions", "--no-centers")
    assert len(views(path)) == 3 and read_back.layers(path).keys() == {"visible", "frame"}


def test_sheet_for_a_plotter_has_its_lettering_as_strokes(model, sheet):
    path = sheet(model(BLOCK), "--plotter", suffix=".svg")
    assert "<text" not in path.read_text() and 'fill="#' not in path.read_text()
    assert len(vpype.read_multilayer_svg(str(path), 0.5).layers[3]) > 80


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--scale", "5:1"], "at 5:1 the views do not fit on 420 x 297 mm paper; use --scale 1:1"),
        (["--section", "z=-1"], "misses the model; give one that passes through x 0 to 100, y"),
        (["--paper", "60x60"], "no room for a sheet"),
    ],
)
def test_impossible_sheet_is_explained(model, tmp_path, capsys, options, message):
    assert main(["sheet", str(model(BLOCK)), "-o", str(tmp_path / "a.svg"), *options]) == 2
    assert message in " ".join(capsys.readouterr().err.split())
    assert not (tmp_path / "a.svg").exists()


def test_paper_in_mm_is_taken_as_written(model, sheet):
    root = ElementTree.parse(sheet(model(BLOCK), "--paper", "200x300", suffix=".svg")).getroot()
    assert root.get("viewBox") == "0 0 200 300"


def test_no_sheet_is_written_unless_all_can_be(model, tmp_path):
    path = model(BLOCK)
    assert main(["sheet", str(path), "-o", str(tmp_path / "a.svg"), "-o", f"{path}/b.pdf"]) == 2
    assert list(tmp_path.iterdir()) == [path]


def test_an_arc_fitted_to_a_spline_adds_nothing_to_a_dimension(corpus, sheet):
    figures = texts(sheet(corpus / "bench" / "nist_ctc_02.step", "--no-iso", "--no-centers"))
    assert {"680", "860", "400"} <= set(figures)


def test_dimensions_are_of_the_assembly_and_only_the_isometric_view_explodes(model, sheet):
    pair = model("box = [30, 22, 13]", "box = [30, 22, 13]\nat = [31, 0, 0]")

    def figures_and_pictures(*options):
        path = sheet(pair, "--scale", "1:1", *options)
        return set(texts(path)) & {"61", "92"}, len(views(path))

    assert figures_and_pictures() == ({"61"}, 4)
    assert figures_and_pictures("--explode", "2") == ({"61"}, 5)
    assert figures_and_pictures("--explode", "2", "--no-dimensions") == (set(), 7)
