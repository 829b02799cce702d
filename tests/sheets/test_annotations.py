"""What each kind of annotation says, and what it refuses."""

from itertools import pairwise

import numpy as np
import pytest
import sheet_parts as parts
from sheet_checks import annotations, texts

import linework as lw
from linework import brep, near


def only(scene, verb, *given, sheet=None, **options):
    """The JSON of one annotation, on a sheet with views that show everything."""
    made = lw.Sheet(scene, hidden=True, **sheet or {})
    for name in "top", "front", "left":
        made.view(name)
    getattr(made, verb)(*given, **options)
    [found] = annotations(made)
    return found


COUNTERBORED, COUNTERSUNK, BLIND = near(15, 15, 5), near(50, 45, 5), near(80, 20, 15)
LEFT, TOP, BEVEL = near(0, 30, 5), near(50, 5, 20), near(95, 10, 15)


@pytest.mark.parametrize(
    ("verb", "given", "options", "text"),
    [
        ("hole", [COUNTERBORED], {}, "Ø6.6 THRU\n⌴ Ø11 ↧ 6.5"),
        ("hole", [COUNTERSUNK], {}, "Ø5.5 THRU\n⌵ Ø10.5 × 90°"),
        ("hole", [BLIND], {"tolerance": "H7"}, "Ø8 H7 ↧ 12"),
        ("hole", [BLIND], {"thread": "M10×1.5"}, "M10×1.5 ↧ 12"),
        ("diameter", [near(15, 15, 18)], {}, "Ø11"),
        ("pocket", [near(25, 42, 18)], {}, "SLOT 8 × 24 ↧ 4"),
        ("radius", [near(13, 46, 18)], {}, "R4"),
        ("chamfer", [BEVEL], {}, "10 × 45°"),
        ("distance", [LEFT, BLIND], {}, "80"),
        ("distance", [COUNTERBORED, COUNTERSUNK], {}, "46.1"),
        ("distance", [COUNTERBORED, COUNTERSUNK], {"along": "y"}, "30"),
        ("distance", [near(0, 0, 0), near(90, 0, 20)], {}, "92.2"),
        ("distance", [near(40, 0, 20)], {}, "90"),
        ("distance", [BLIND], {}, "12"),
        ("distance", ["max", {"pocket": near(25, 42, 18)}], {"along": "x"}, "75"),
        ("distance", ["min", "max"], {"along": (1, 0, 1)}, "77.78"),
        ("angle", [BEVEL, TOP], {}, "135°"),
        ("angle", [BEVEL], {"to": "z", "tolerance": 0.5}, "45° ±0.5°"),
        ("angle", [near(54, 45, 18.75)], {}, "90°"),
        ("angle", [COUNTERSUNK, BLIND], {"about": COUNTERBORED}, "36.2°"),
        ("distance", [LEFT, BLIND], {"tolerance": 0.05}, "80 ±0.05"),
        ("distance", [LEFT, BLIND], {"tolerance": (-0.02, 0)}, "80 0/-0.02"),
        ("distance", [LEFT, BLIND], {"tolerance": (0.1, -0.05), "limits": True}, "80.10/79.95"),
        ("distance", [COUNTERBORED, COUNTERSUNK], {"tolerance": 0.001}, "46.098 ±0.001"),
        (
            "angle",
            [COUNTERSUNK, BLIND],
            {"about": COUNTERBORED, "tolerance": 0.005},
            "36.203° ±0.005°",
        ),
        ("distance", [LEFT, BLIND], {"text": "(<>)", "decimals": 1}, "(80.0)"),
        ("diameter", [BLIND], {"control": "position dia 0.1(M) A B"}, "Ø8\n⌖|Ø0.1Ⓜ|A|B"),
        ("control", [TOP, ["flatness 0.05", "parallelism 0.1 A"]], {}, "⏥|0.05\n∥|0.1|A"),
        ("finish", [TOP, 1.6], {}, "Ra 1.6"),
        ("datum", [TOP, "B"], {}, "B"),
        ("note", ["50% <b>", TOP], {}, "50% <b>"),
    ],
)
@pytest.mark.filterwarnings("ignore:a control frame cites")
def test_it_says(verb, given, options, text):
    assert only(parts.block(), verb, *given, **options)["text"] == text


def test_values_are_exact_however_coarse_the_mesh():
    scene = lw.load(brep.cylinder(np.pi, 10, tolerance=0.3))
    assert only(scene, "diameter", near(np.pi, 0, 0))["diameters"] == [round(2 * np.pi, 9)]
    across = only(scene, "distance", "min", "max", along=(1, 0.3, 0))
    assert across["value"] == pytest.approx(2 * np.pi, abs=1e-6)


def test_limits_hold_the_true_size_to_the_places_of_their_tolerance():
    cube, options = brep.cube(7.9375), {"along": "x", "tolerance": (0, -0.005), "limits": True}
    assert only(cube, "distance", "min", "max", **options)["text"] == "7.9375/7.9325"


CROSS_BORE = parts.rod((0, 30, 10), 8, 100, (1, 0, 0))


@pytest.mark.parametrize(
    ("cuts", "text"),
    [
        ([parts.rod((30, 30, 20), 5, 17)], "Ø5 ↧ 17"),
        ([parts.rod((30, 30, 0), 5, 17, parts.UP)], "Ø5 ↧ 17"),
        ([parts.rod((30, 30, 20), 5, 20), parts.rod((30, 30, 2), 9, 2)], "Ø5 THRU\n⌴ Ø9 ↧ 2"),
        ([parts.rod((30, 30, 20), 5, 10)], "Ø5 THRU WALL"),
        ([parts.rod((30, 30, 20), 5, 10), parts.rod((30, 30, 10), 3, 10)], "Ø5 THRU WALL"),
    ],
)
def test_a_hole_across_a_bore_is_called_out_as_it_is_drilled(cuts, text):
    assert only(parts.plate(CROSS_BORE, *cuts), "hole", near(30, 32.5, 16))["text"] == text


@pytest.mark.parametrize(("behind", "end"), [(4, "THRU WALL"), (10, "THRU"), (12, "THRU")])
def test_a_cutout_with_a_smaller_one_behind_it_goes_only_through_its_wall(behind, end):
    tunnel, cutout = parts.box((0, 10, 4), (100, 50, 16)), parts.box((40, 25, 16), (60, 35, 20))
    below = parts.box((50 - behind, 30 - behind / 2, 0), (50 + behind, 30 + behind / 2, 4))
    found = only(parts.plate(tunnel, cutout, below), "pocket", near(50, 25, 18))
    assert found["text"] == f"CUTOUT 10 × 20 {end}"


def test_holes_on_opposite_faces_that_share_a_callout_get_a_warning():
    plate = parts.plate(parts.rod((30, 30, 20), 5, 8), parts.rod((70, 30, 0), 5, 8, parts.UP))
    with pytest.warns(lw.LineworkWarning, match="open on opposite faces"):
        only(plate, "hole", [near(30, 30, 16), near(70, 30, 4)])


def test_a_datum_that_is_cited_and_missing_or_named_twice_gets_a_warning():
    sheet = lw.Sheet(parts.block())
    sheet.view("front")
    sheet.datum(LEFT, "A")
    sheet.datum(TOP, "A")
    sheet.control(BEVEL, "angularity 0.1 A B(M)")
    with pytest.warns(lw.LineworkWarning) as caught:
        sheet.to_dict()
    said = [str(own.message).partition(";")[0] for own in caught]
    lacks = "a control frame cites the datum B, which the sheet lacks"
    assert said == ["the datum A names several things", lacks]


def test_a_hole_lists_its_bores_and_what_it_is_of():
    hole = only(parts.block(), "hole", COUNTERBORED)
    assert (hole["diameters"], hole["through"], hole["depth"]) == ([6.6, 11], True, None)
    assert [(step["from"], step["to"]) for step in hole["steps"]] == [(0, 6.5), (6.5, 20)]
    faces = {facet.face for facet in lw.draw(parts.block(), view="top").facets}
    assert len(hole["of"]) == 3 and len(faces & set(hole["of"])) == 1  # the shoulder


@pytest.mark.parametrize(("standard", "text"), [("iso", "Ø0.315 ±0.002"), ("asme", "Ø.315 ±.002")])
def test_inches_are_lettered_and_values_stay_mm(standard, text):
    sheet = {"inches": True, "standard": standard}
    found = only(parts.block(), "diameter", BLIND, sheet=sheet, tolerance=0.002)
    assert (found["text"], found["value"], found["tolerance"]) == (text, 8, [0.0508, -0.0508])


def test_like_holes_share_a_callout_with_their_bolt_circle():
    holes = [near(x, y, 4) for x, y in parts.around(6, 60)]
    found = only(parts.flange(6), "hole", holes, bolt_circle=True)
    assert (found["text"], found["bolt_circle"]) == ("6× Ø5.1 THRU\nEQ SP ON Ø60", 60)
    with pytest.raises(lw.LineworkError, match="not evenly spaced"):
        only(parts.flange(6), "hole", holes[:3], bolt_circle=True)


def test_ordinates_are_from_their_origin_and_spread_apart():
    sheet = lw.Sheet(parts.plate(*(parts.rod((x, 3 * x, 20), 2, 20) for x in (5, 6, 7, 8))))
    sheet.view("top")
    sheet.ordinates("min", [near(x, 3 * x, 10) for x in (5, 6, 7, 8)], along="x")
    found = annotations(sheet)
    assert [own["value"] for own in found] == [0, 5, 6, 7, 8]
    assert all(a["box"][2] < b["box"][0] for a, b in pairwise(found))


def test_a_hole_table_has_a_row_and_a_tag_for_each_hole_in_sight():
    sheet = lw.Sheet(parts.block())
    sheet.hole_table(sheet.view("top"), origin=COUNTERBORED)
    [table] = [own for own in annotations(sheet) if own["kind"] == "hole_table"]
    rows = [(hole["tag"], hole["x"], hole["y"], hole["diameters"]) for hole in table["holes"]]
    assert rows == [("A1", 35, 30, [5.5]), ("B1", 0, 0, [6.6, 11]), ("C1", 65, 5, [8])]
    assert texts(sheet, "tag") == ["A1", "B1", "C1"]


@pytest.mark.parametrize(
    ("verb", "given", "options", "message"),
    [
        ("distance", [near(500, 0, 0), LEFT], {}, "finds no .* there is nothing there"),
        (
            "diameter",
            [near(50, 5, 20)],
            {},
            "finds no round face .* the nearest thing is the plane",
        ),
        ("distance", [near(1, 30, 1), LEFT], {}, "finds two things, the plane"),
        ("distance", [[BLIND, COUNTERSUNK], LEFT], {}, "is 2 things"),
        ("hole", [[BLIND, COUNTERSUNK]], {}, "these differ, Ø8 ↧ 12 and Ø5.5 THRU"),
        ("hole", [[]], {}, "is empty"),
        ("hole", ["f3"], {}, "names nothing"),
        ("distance", [LEFT, BEVEL], {}, "is not square to the direction"),
        ("distance", ["min", "max"], {}, "needs a direction"),
        ("distance", [TOP, TOP], {}, "their distance is 0"),
        ("distance", [LEFT, BLIND], {"view": "left"}, "'left' does not show the distance '80'"),
        ("distance", [LEFT, BLIND], {"view": "tpo"}, "did you mean 'top'"),
        ("distance", [LEFT, BLIND], {"text": "81"}, "would hide the measured value"),
        ("distance", [LEFT, BLIND], {"tolerence": 1}, "did you mean 'tolerance'"),
        ("distance", [LEFT, BLIND], {"tolerance": -1}, "must be above 0"),
        ("distance", [LEFT, BLIND], {"limits": True}, "limits need"),
        ("distance", [LEFT, BLIND], {"basic": True, "tolerance": 1}, "has no tolerance"),
        ("distance", [LEFT, BLIND], {"side": "up"}, "there is no side"),
        ("diameter", [BLIND], {"tolerance": "h7"}, "not the fit of a bore; did you mean 'H7'"),
        ("diameter", [BLIND], {"tolerance": "H77"}, "is not a tolerance"),
        ("diameter", [BLIND], {"tolerance": "Q7"}, "is not a tolerance"),
        ("hole", [BLIND], {"thread": "M10", "tolerance": 0.1}, "part of its name"),
        ("control", [TOP, "flatness 0.1 A"], {}, "leave out the datums"),
        ("control", [TOP, "flatnes 0.1"], {}, "did you mean 'flatness'"),
        ("control", [TOP, "flatness A"], {}, "is not a control frame"),
        ("angle", [TOP, near(50, 30, 0)], {}, "parallel"),
        ("table", [[["A", "B"], ["C"]]], {}, "rows of equal length"),
    ],
)
def test_it_refuses(verb, given, options, message):
    with pytest.raises(lw.LineworkError, match=message):
        only(parts.block(), verb, *given, **options)


def test_a_point_by_a_shoulder_names_that_and_not_the_bore_around_it():
    assert only(parts.flange(), "distance", near(11.5, 0, 25.3), "max", along="z")["value"] == 5


def test_a_wrong_thread_and_a_hidden_feature_are_warned_of():
    with pytest.warns(lw.LineworkWarning, match="M3 is on a diameter of 8 mm"):
        only(parts.block(), "hole", BLIND, thread="M3")
    sheet = lw.Sheet(parts.block())
    sheet.view("bottom")
    sheet.diameter(BLIND)
    with pytest.warns(lw.LineworkWarning, match="something that the view 'bottom' hides"):
        sheet.to_dict()


def test_references_reach_into_placed_and_mirrored_bodies(model):
    pin = "cylinder = { radius = 2, height = 10 }\n"
    scene = model(pin + "name = 'a'", pin + "name = 'b'\nscale = [-3, 3, 3]\nat = [25, 0, 0]")
    assert only(scene, "distance", near(0, 2, 0), near(25, 6, 0))["value"] == 25
    found = only(scene, "diameter", near(25, 6, 0), tolerance="g6")
    assert found["text"] == "Ø12 g6" and all(name.startswith("b.f") for name in found["of"])
