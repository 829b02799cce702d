"""Derived views, and where they lie."""

import numpy as np
import pytest
import read_back
import shapely
import sheet_parts as parts
from sheet_checks import views

import linework as lw
from linework import brep, near
from linework.cli.main import main
from linework.page.clip import Region
from linework.page.paths import Paths


def on_paper(view, point):
    axes = np.array([np.cross(view["up"], view["direction"]), view["up"]])
    return view["origin"] + view["scale"] * axes @ np.subtract(point, view["target"])


def ink(sheet, name, layer, folder):
    sheet.save(folder / "sheet.svg")
    lines = read_back.shape(read_back.layers(folder / "sheet.svg")[layer])
    return lines & shapely.box(*views(sheet)[name]["box"]).buffer(0.01)


@pytest.mark.parametrize("projection", ["first", "third"])
@pytest.mark.parametrize(
    ("parent", "derive"),
    [
        ("front", lambda sheet, view: sheet.section(view, "x=mid")),
        ("front", lambda sheet, view: sheet.section(view, "-z=12")),
        ("top", lambda sheet, view: sheet.section(view, "+x=15")),
        ("top", lambda sheet, view: sheet.section(view, (1, 1, 0))),
        ("front", lambda sheet, view: sheet.auxiliary(view, near(95, 10, 15))),
        ("front", lambda sheet, view: sheet.projected(view, "below")),
    ],
)
def test_a_derived_view_lies_in_projection_on_the_side_that_the_angle_says(
    parent, derive, projection
):
    sheet = lw.Sheet(parts.block(), projection=projection)
    for name in "front", "top", "left":
        sheet.view(name)
    name = derive(sheet, parent)
    parent, child = views(sheet)[parent], views(sheet)[name]
    to_eye = on_paper(parent, np.add(parent["target"], child["direction"])) - parent["origin"]
    for point in (0, 0, 0), (90, 60, 20), (100, 7, 3):
        x, y = on_paper(child, point) - on_paper(parent, point)
        assert x * to_eye[1] - y * to_eye[0] == pytest.approx(0, abs=1e-6)
        assert (to_eye @ (x, y) > 0) == (projection == "third")


def test_the_section_of_the_standard_sheet_is_in_projection_too(model, tmp_path):
    path = tmp_path / "sheet.json"
    assert main(["sheet", str(model(read_back.PLATE)), "--section", "x=30", "-o", str(path)]) == 0
    found = views(path)
    assert (
        found["A"]["origin"][1] == found["front"]["origin"][1] and found["A"]["parent"] == "front"
    )


def test_an_offset_section_shows_each_hole_and_no_line_at_its_steps(tmp_path):
    holes = [(20, 10), (50, 45), (80, 25)]
    sheet = lw.Sheet(parts.plate(*(parts.rod((x, y, 20), 10, 20) for x, y in holes)), scale=1)
    name = sheet.section(sheet.view("top"), "y", through=[near(x, y, 10) for x, y in holes])
    view = views(sheet)[name]
    middle = shapely.LineString([on_paper(view, (x, 0, 10)) for x in (-1, 101)])
    lines = ink(sheet, name, "section", tmp_path) | ink(sheet, name, "visible", tmp_path)
    crossings = np.sort(shapely.get_coordinates(lines & middle)[:, 0]) - view["box"][0]
    assert crossings == pytest.approx([0, 15, 25, 45, 55, 75, 85, 100], abs=1e-3)
    # The hatch runs on unbroken: it has as many lines as the width holds pitches.
    hatch = ink(sheet, name, "hatch", tmp_path)
    steps = np.diff(np.sort(shapely.get_coordinates(hatch & middle)[:, 0]))
    assert np.ptp(steps[steps < 10]) < 1e-2


def test_a_half_section_is_cut_on_one_side_of_a_centre_line(tmp_path):
    sheet = lw.Sheet(parts.flange(), scale=1)
    name = sheet.section(sheet.view("top"), "y=mid", half=True)
    middle = views(sheet)[name]["origin"][0]
    assert ink(sheet, name, "hatch", tmp_path).bounds[0] == pytest.approx(middle + 10, abs=0.01)
    axis = shapely.LineString([(middle, 0), (middle, 297)]).buffer(0.01)
    assert (ink(sheet, name, "visible", tmp_path) & axis).length < 1
    assert (ink(sheet, name, "center", tmp_path) & axis).length > 29


def test_a_bore_in_a_half_section_has_no_extension_line_on_the_uncut_side(tmp_path):
    sheet = lw.Sheet(parts.flange(), scale=1)
    name = sheet.section(sheet.view("top"), "y=mid", half=True)
    sheet.diameter(lw.near(10, 0, 10), view=name, side="below")
    sheet.save(tmp_path / "a.svg")
    lines = read_back.shape(read_back.layers(tmp_path / "a.svg")["dimensions"])
    middle, bottom = views(sheet)[name]["origin"][0], views(sheet)[name]["box"][1]
    left, _, right, _ = (lines & shapely.box(0, bottom - 15, 420, bottom)).bounds
    assert middle - 7 < left < middle and right == pytest.approx(middle + 10, abs=0.01)


def test_a_detail_is_cropped_to_its_circle_and_meshed_for_its_scale(model, tmp_path):
    """A torus's slanting outline is no arc, so it is only as good as the mesh."""
    path = model("torus = { radius = 400, tube = 100 }")

    def outline(**options):
        sheet = lw.Sheet(path, **options)
        name = sheet.detail(sheet.view((0, -1, 1)), at=(500, 0, 0), radius=20, scale=2)
        view = views(sheet)[name]
        assert view["labels"][0]["text"] == "A (2:1)"
        assert np.subtract(view["box"][2:], view["box"][:2]) == pytest.approx((80, 80))
        xy = shapely.get_coordinates(ink(sheet, name, "visible", tmp_path).segmentize(0.5))
        return (xy - view["origin"]) / 2

    # The true outline is the ring's ellipse, offset by the tube.
    t = np.linspace(-0.3, 0.3, 2001)
    ring = shapely.LineString(np.column_stack([400 * np.cos(t), 400 * np.sin(t) / 2**0.5]))
    xy = outline(tolerance=3)
    assert np.linalg.norm(xy - (500, 0), axis=1).max() == pytest.approx(20, abs=1e-3)
    assert np.abs(ring.distance(shapely.points(xy)) - 100).max() * 2 < 0.06


def test_cropping_keeps_arcs_and_closed_paths():
    circles = Paths.join(
        [Paths.circle((0, 0), 1), Paths.circle((5, 0), 1), Paths.circle((9, 0), 1)]
    )
    paths, rows = Region(np.array([1.0, 0]), (-3, 5)).clipped(circles)
    assert rows.tolist() == [0, 1] and paths.closed.tolist() == [True, False]
    assert paths.ends[1] == pytest.approx(np.array([(5, 1), (5, -1)]), abs=1e-9)
    assert paths.arc[-1, [2, 5, 6]] == pytest.approx([1, np.pi / 2, np.pi])


def test_a_pinned_view_stays_and_takes_its_family_along():
    sheet = lw.Sheet(parts.block(), scale=1)
    sheet.view("front", place=(100, 240))
    sheet.view("top")
    found = views(sheet)
    assert np.reshape(found["front"]["box"], (2, 2)).mean(axis=0) == pytest.approx((100, 240))
    assert found["top"]["origin"][0] == found["front"]["origin"][0]


def test_a_view_that_is_out_of_projection_says_what_it_is():
    sheet = lw.Sheet(parts.block(), scale=1)
    sheet.view("front")
    sheet.view("top", scale="1:2")
    assert [label["text"] for label in views(sheet)["top"]["labels"]] == ["TOP (1:2)"]


def test_a_turned_part_has_one_centre_line_through_all_its_steps(tmp_path):
    outline = [(0, 0), (4, 0), (5, 1), (5, 20), (9, 20), (9, 60), (3, 60), (3, 80), (0, 80)]
    sheet = lw.Sheet(brep.revolve(outline), scale=1)
    sheet.view("front")
    sheet.save(tmp_path / "a.svg")
    [line] = read_back.layers(tmp_path / "a.svg")["center"]
    assert read_back.length([line]) == pytest.approx(84)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (
            lambda sheet: sheet.section("front", "y=mid"),
            "does not show the section's plane edge-on",
        ),
        (lambda sheet: sheet.section("front", "x=500"), "misses the model"),
        (lambda sheet: sheet.section("front", "x=middle"), "is not a plane"),
        (lambda sheet: sheet.section("back", "x=mid"), "no view 'back'"),
        (lambda sheet: sheet.auxiliary("front", near(50, 0, 10)), "edge-on"),
        (lambda sheet: sheet.detail("front", (50, 0, 10), 1), "holds no line"),
        (lambda sheet: sheet.view("top", name="front"), "is taken"),
        (lambda sheet: sheet.view("top", page=0), "whole number from 1"),
        (lambda sheet: (sheet.view("top", place=(0, 0)), sheet.to_dict()), "or other places"),
    ],
)
def test_an_impossible_view_is_explained(make, message):
    sheet = lw.Sheet(parts.block())
    sheet.view("front")
    with pytest.raises(lw.LineworkError, match=message):
        make(sheet)
