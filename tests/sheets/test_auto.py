"""Automatic sheets, of parts whose right dimensions are plain."""

import warnings

import numpy as np
import pytest
import sheet_parts as parts
from scipy.spatial.transform import Rotation
from sheet_checks import annotations, collisions, texts, views
from sheet_parts import box, cone, plate, prism, rod

import linework as lw
from linework import brep, near

pytestmark = pytest.mark.filterwarnings("error::linework.LineworkWarning")


def auto(model, **options):
    sheet = lw.Sheet(model, **options)
    assert sheet.auto() == []
    return sheet


def test_a_box_has_its_three_sizes_in_two_views():
    sheet = auto(brep.box(40, 30, 20))
    assert texts(sheet) == ["20", "30", "40"] and len(views(sheet).keys() - {"iso"}) == 2


@pytest.mark.parametrize(("heights", "given"), [([12], ["12"]), ([8, 16], ["16", "8"])])
def test_steps_that_only_happen_to_lie_about_the_middle_are_no_symmetry(heights, given):
    cuts = [box((0, 0, z), (70 - 45 * n, 50, 24)) for n, z in enumerate(heights[::-1])]
    sheet = auto(parts.made([box((0, 0, 0), (100, 50, 24))], cuts))
    assert texts(sheet) == sorted(["100", "50", "24", *["70", "25"][: len(heights)], *given])


def test_unlike_holes_that_happen_to_lie_about_the_middle_are_placed_from_an_end():
    sheet = auto(plate(rod((35, 30, 20), 3, 20), rod((65, 30, 20), 8, 20)))
    assert texts(sheet, "distance") == ["100", "20", "35", "60", "65"]


def test_holes_behind_a_bolt_circle_have_their_own_place():
    bolts = [rod((x, y, 0), 4, 5, parts.UP) for x, y in parts.around(8, 70)]
    pins = [rod((x, 0, 20), 6, 4) for x in (-35, 35)]
    assert "70" in texts(auto(parts.made([rod((0, 0, 20), 100, 20)], bolts + pins)), "distance")


def test_a_radial_hole_has_its_angle_and_its_place_along_the_shaft():
    hole = rod((10 * np.cos(1), 10 * np.sin(1), 13), 3, 7, (-np.cos(1), -np.sin(1), 0))
    sheet = auto(parts.made([rod((0, 0, 80), 20, 80)], [hole]))
    assert texts(sheet, "distance", "angle") == ["13", "32.7°", "80"]


def test_a_shaft_lies_along_the_page_with_each_step_once():
    outline = [(0, 0), (4, 0), (5, 1), (5, 20), (9, 20), (9, 65), (3, 65), (3, 80), (0, 80)]
    sheet = auto(brep.revolve(outline))
    assert texts(sheet) == ["1 × 45°", "15", "20", "80", "Ø10", "Ø18", "Ø6"]
    [view] = [own for name, own in views(sheet).items() if name != "iso"]
    assert view["up"][2] == view["direction"][2] == 0


def test_a_flange_has_its_bores_in_a_section_and_its_bolt_circle():
    sheet = auto(parts.flange(6))
    lengths, bolts = ["30", "5", "8"], "6× Ø5.1 THRU\nEQ SP ON Ø60"
    assert texts(sheet) == sorted([*lengths, bolts, "1 × 45°", "Ø20", "Ø26", "Ø40", "Ø80"])
    bores = {own["view"] for own in annotations(sheet) if own["text"] in ("Ø20", "Ø26")}
    assert [views(sheet)[name]["kind"] for name in bores] == ["section"]


def test_a_bolt_circle_that_is_off_the_centre_lines_has_its_angle():
    assert texts(auto(parts.flange(3, 20)), "angle") == ["10°"]


def test_holes_at_the_corners_of_a_square_are_placed_by_its_side():
    holes = [rod((50 + x, 30 + y, 20), 3.5, 20) for x in (-15.5, 15.5) for y in (-15.5, 15.5)]
    sheet = auto(plate(rod((50, 30, 20), 23, 20), *holes))
    assert texts(sheet) == ["100", "20", "31", "31", "4× Ø3.5 THRU", "60", "Ø23 THRU"]


@pytest.mark.parametrize(
    ("cuts", "callout"),
    [
        ([rod((30, 20, 20), 5, 12), cone((30, 20, 8), 5, 0, 1.5)], "Ø5 ↧ 12"),
        ([rod((30, 20, 0), 5, 12, parts.UP)], "Ø5 ↧ 12"),
        ([rod((30, 20, 20), 5, 20), rod((30, 20, 4), 9, 4)], "Ø5 THRU\n⌴ Ø9 ↧ 4"),
        (
            [rod((30, 20, 20), 5, 20), cone((30, 20, 20), 7, 5, 1), cone((30, 20, 1), 5, 7, 1)],
            "Ø5 THRU\n⌵ Ø7 × 90° BOTH ENDS",
        ),
        (parts.slot(30, 20, 20, 6, 22, 20), "SLOT 6 × 22 THRU"),
        ([box((20, 14, 13), (40, 26, 20))], "POCKET 12 × 20 ↧ 7"),
        ([box((20, 14, 0), (40, 26, 20))], "CUTOUT 12 × 20 THRU"),
        (
            [prism([(30 + x, 20 + y, 17) for x, y in parts.around(6, 8 / 0.75**0.5)], (0, 0, 3))],
            "HEX 8 A/F ↧ 3",
        ),
    ],
)
def test_a_feature_has_one_callout_and_its_place(cuts, callout):
    sheet = auto(plate(*cuts))
    assert texts(sheet) == sorted(["100", "60", "20", "30", "20", callout])
    # Seen from the side on which it opens.
    [found] = [own for own in annotations(sheet) if own["text"] == callout]
    lowest = lw.load(cuts[-1]).bounds()[0, 2]
    if not found["through"] or "⌴" in callout:
        assert views(sheet)[found["view"]]["direction"] == [0, 0, -1 if lowest == 0 else 1]


def test_a_hole_that_stops_at_a_wall_does_not_say_to_go_on():
    channel = box((10, 0, 5), (90, 60, 20))
    sheet = auto(
        plate(channel, rod((0, 20, 12), 4, 10, (1, 0, 0)), rod((0, 40, 12), 6, 100, (1, 0, 0)))
    )
    assert texts(sheet, "hole") == ["Ø4 THRU WALL", "Ø6 THRU"]


def test_a_bore_with_a_groove_is_given_once():
    outline = [(10, 0), (20, 0), (20, 30), (10, 30), (10, 25), (11, 25), (11, 23), (10, 23)]
    assert texts(auto(brep.revolve(outline)), "diameter", "hole") == ["Ø20", "Ø22", "Ø40"]


def test_a_slotted_countersunk_head_has_no_chamfer_and_only_the_diameters_of_its_rims():
    slot = box((-1.25, -11, 2.5), (1.25, 11, 5))  # its sides cut the cone in nearly round arcs
    sheet = lw.Sheet(parts.made([rod((0, 0, 0), 10, 30), cone((0, 0, 5), 20, 10, 5)], [slot]))
    sheet.auto()
    assert texts(sheet, "diameter", "chamfer") == ["Ø10", "Ø15", "Ø20"] and "20" not in texts(sheet)


def test_many_holes_get_ordinates():
    places = [(7 + 11 * n, 6 + 5 * n) for n in range(8)]
    sheet = auto(plate(*(rod((x, y, 20), 3, 20) for x, y in places)))
    ordinates = sorted(own["value"] for own in annotations(sheet) if own["kind"] == "ordinate")
    assert ordinates == sorted([0, 0, *np.ravel(places)])


def test_a_tilted_part_gets_the_dimensions_of_the_upright_one():
    cuts = rod((30, 20, 20), 5, 12), *parts.slot(70, 30, 20, 6, 22, 20)
    tilted, move = plate(*cuts), np.eye(4)
    move[:3, :3], move[:3, 3] = Rotation.from_euler("xyz", (17, -23, 31), True).as_matrix(), 400
    tilted.move(tilted.bodies[0].id, move)
    assert texts(auto(tilted)) == texts(auto(plate(*cuts)))


def test_it_adds_only_what_a_script_has_left_and_closes_no_chain():
    sheet = lw.Sheet(plate(rod((30, 20, 20), 5, 20), rod((70, 20, 20), 8, 20)))
    sheet.view("top")
    sheet.diameter(near(30, 20, 10), tolerance="H7")
    sheet.distance(near(30, 20, 10), near(70, 20, 10), tolerance=0.02)
    sheet.distance("max", near(70, 20, 10), along="x")
    sheet.auto()
    expected = ["100", "20", "20", "30", "40 ±0.02", "60", "Ø5 H7", "Ø8 THRU"]
    assert texts(sheet) == expected
    sheet.auto()
    assert texts(sheet) == expected


def test_lettering_is_left_alone_and_is_not_reported():
    strokes = [
        (0, 0),
        (4, 0),
        (4, 1),
        (1, 1),
        (1, 3),
        (3, 3),
        (3, 4),
        (1, 4),
        (1, 6),
        (4, 6),
        (4, 7),
        (0, 7),
    ]
    letters = [
        prism([(x + 20 + 6 * n, y + 20, 19.6) for x, y in strokes], (0, 0, 1)) for n in range(3)
    ]
    assert texts(auto(plate(*letters, rod((40, 20.5, 20), 1, 0.4)))) == ["100", "20", "60"]


def test_what_it_cannot_dimension_is_reported():
    corner = prism([(70, 0, 20), (100, 25, 20), (100, 0, 5)], (10, -10, 10))
    sheet = lw.Sheet(plate(corner))
    with pytest.warns(lw.LineworkWarning, match="left undimensioned: 1 of 7 faces"):
        [face] = sheet.auto()
    [facet] = [own for own in lw.draw(plate(corner)).facets if own.face == face]
    assert np.abs(facet.normal).min() > 0.1 and sheet.to_dict()["undimensioned"] == [face]
    assert "3D MODEL" in texts(sheet, "note")[0]


def test_an_assembly_gets_its_overall_sizes_and_a_warning(model):
    sheet = lw.Sheet(model("box = [30, 22, 13]", "box = [30, 22, 13]\nat = [31, 0, 0]"))
    with pytest.warns(lw.LineworkWarning, match="has 2 bodies; choose one with --only"):
        sheet.auto()
    assert texts(sheet) == ["13", "22", "61"]


def test_paper_grows_for_a_crowded_part_unless_it_was_given():
    places = np.random.default_rng(1).integers(1, 199, (40, 2)) * 2
    sheet = parts.made(
        [box((0, 0, 0), (400, 400, 3))], [rod((*xy, 3), 3, 3) for xy in places.tolist()]
    )
    assert [page["paper"] for page in auto(sheet).to_dict()["pages"]] == ["A2"]
    cramped = lw.Sheet(sheet, paper="A3")
    with pytest.warns(lw.LineworkWarning, match="left undimensioned"):
        left = cramped.auto()
    assert [page["paper"] for page in cramped.to_dict()["pages"]] == ["A3"] and 0 < len(left) < 20


@pytest.mark.parametrize("options", [{}, {"standard": "asme", "inches": True}, {"paper": "A5"}])
@pytest.mark.parametrize("part", [parts.block, parts.flange])
def test_no_label_lies_on_another_or_on_a_line(part, options, tmp_path):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "left undimensioned")
        lw.Sheet(part(), auto=True, **options).save(tmp_path / "a.json", tmp_path / "a.svg")
    assert collisions(tmp_path / "a.json", tmp_path / "a.svg") == []
