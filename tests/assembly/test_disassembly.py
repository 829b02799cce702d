"""Which way parts come out, in what order, and how far."""

import warnings
from pathlib import Path

import numpy as np
import pytest
from assemblies import (
    ALONG_X,
    X,
    Z,
    as_meshes,
    aside,
    body,
    bolted_lid,
    intersecting,
    moved,
    offsets,
    plate,
    ring,
    screw,
    shown_areas,
    threaded,
    tilted,
)

import linework as lw
from linework import brep

pytestmark = pytest.mark.filterwarnings("error::linework.LineworkWarning")


def test_a_bolted_lid_comes_apart_along_its_bolts_in_their_order():
    by = offsets(bolted_lid())
    assert not by["base"].any()
    assert max(aside(own, Z) for own in by.values()) < 1e-9
    for n in "1234":
        assert by[f"nut_{n}"][2] < 0 < by["lid"][2] < by[f"washer_{n}"][2] < by[f"bolt_{n}"][2]


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("form", [lambda scene: scene, as_meshes], ids=["solids", "meshes"])
def test_it_does_so_at_any_angle(seed, form):
    scene, turn = tilted(bolted_lid(), seed)
    by = offsets(scene := form(scene))
    assert max(aside(own, turn @ Z) for own in by.values()) < 1e-3
    assert by["nut_1"] @ turn @ Z < 0 < by["lid"] @ turn @ Z < by["bolt_1"] @ turn @ Z
    assert intersecting(scene, by) == []


def test_nothing_passes_through_anything_on_the_way():
    scene = bolted_lid()
    for fraction in np.linspace(0.04, 1, 25):
        assert intersecting(scene, offsets(scene, fraction)) == []


def test_at_zero_every_body_has_an_offset_of_nothing():
    assert [own.tolist() for own in offsets(bolted_lid(), 0).values()] == [[0, 0, 0]] * 14


def test_the_nuts_come_off_first_and_the_lid_last():
    scene, first_moved = bolted_lid(), {}
    for fraction in np.linspace(1, 0.1, 10):
        moving = (key for key, own in offsets(scene, fraction).items() if own.any())
        first_moved |= dict.fromkeys(moving, fraction)
    assert first_moved["nut_1"] == first_moved["nut_4"] < first_moved["bolt_1"]
    assert first_moved["bolt_1"] < first_moved["washer_1"] < first_moved["lid"]


@pytest.mark.parametrize("view", ["iso", "front", "dimetric"])
def test_no_part_hides_much_of_another(view):
    scene = bolted_lid()
    apart = moved(scene, offsets(scene, view=view))
    for key, area in shown_areas(lw.draw(apart, view=view)).items():
        assert area > 0.6 * shown_areas(lw.draw(apart.subset([key]), view=view))[key], key


def test_a_screw_stays_on_the_axis_of_a_hole_that_moves_across_it():
    scene = lw.Scene(
        [
            body("base", plate(100, 80, 10)),
            body("post", plate(30, 30, 12, [(0, 0)]), (-6, 0, 25), ALONG_X),
            body("screw", screw(2.9, 10), (6, 0, 25), ALONG_X),
        ]
    )
    by = offsets(scene)
    assert by["post"][2] > 0 and aside(by["post"], Z) < 1e-9
    assert (by["screw"] - by["post"])[0] > 10 and aside(by["screw"] - by["post"], X) < 1e-9


def test_a_screw_stays_over_its_hole_when_its_nut_slides_out_of_a_slot():
    block = [
        body("block/roof", plate(40, 40, 3, [(0, 0)], radius=1.7), (0, 0, 7)),
        body("block/floor", plate(40, 40, 4)),
        body(
            "block/walls",
            brep.extrude(
                [(-20, -20), (-3, -20), (-3, 3), (3, 3), (3, -20), (20, -20), (20, 20), (-20, 20)],
                3,
            ),
            (0, 0, 4),
        ),
    ]
    lid = body("lid", plate(30, 30, 3, [(0, 0)], radius=1.7), (0, 0, 10))
    scene = lw.Scene(
        [
            *block,
            lid,
            body("nut", ring(1.25, 2.8, 2.6), (0, 0, 4.3)),
            body("screw", screw(1.5, 8.6), (0, 0, 13)),
        ]
    )
    by = offsets(scene, whole="block")
    assert by["nut"][1] < 0 and by["screw"][2] > by["lid"][2] > 0 and aside(by["screw"], Z) < 1e-9


def test_a_screw_that_faces_a_far_wall_stops_short_of_it():
    walls = [
        body("u/floor", plate(40, 40, 3, [(0, 0)], radius=1.6)),
        body("u/roof", plate(40, 40, 3), (0, 0, 50)),
    ]
    back = body("u/back", brep.box(3, 40, 53), (21.5, 0, 26.5))
    scene = lw.Scene([*walls, back, body("screw", screw(1.5, 8), (0, 0, 3))])
    by = offsets(scene, whole="u")
    assert 8 < by["screw"][2] < 44 and aside(by["screw"], Z) < 1e-9
    assert len(lw.Manual(scene, whole="u").steps) == 1


def test_two_unlike_posts_on_one_rod_rise_equally_far():
    scene = lw.Scene(
        [
            body("base", plate(140, 80, 10)),
            body("thick", plate(30, 40, 12, [(0, 0)]), (-40, 0, 25), ALONG_X),
            body("thin", plate(30, 16, 4, [(0, 0)]), (40, 0, 25), ALONG_X),
            body("rod", brep.cylinder(2.95, 100), (0, 0, 25), ALONG_X),
        ]
    )
    for view in "iso", "trimetric", "front":
        by = offsets(scene, view=view)
        assert by["thick"][2] == by["thin"][2] == by["rod"][2] > 0


@pytest.mark.parametrize(
    "holes", [[(0, 0)], []], ids=["tapped at the thread's core", "not drilled at all"]
)
@pytest.mark.parametrize("sunk", [0, 0.3])
def test_a_screw_that_overlaps_its_hole_comes_out_head_first(holes, sunk):
    block = body("block", plate(30, 20, 25, holes, radius=2.45))
    by = offsets(lw.Scene([block, body("screw", screw(3, 22), (0, 0, 25 - sunk))]))
    assert by["screw"][2] > 22 and aside(by["screw"], Z) < 1e-9


def test_a_screw_with_a_modelled_thread_is_unscrewed_before_what_it_holds_is_lifted():
    scene = lw.Scene(
        [
            body("base", threaded(3, 10, outer=30)),
            body("lid", plate(30, 20, 3, [(0, 0)], radius=3.2)),
            body("screw", threaded(3, 12), (0, 0, 3)),
        ]
    )
    half, whole = offsets(scene, 0.5), offsets(scene)
    assert half["screw"][2] > 12 and not half["lid"].any()
    assert whole["screw"][2] > whole["lid"][2] > 0 and aside(whole["screw"], Z) < 1e-9


def test_a_pressed_gear_slides_off_away_from_the_shoulder():
    shaft = brep.revolve([(0, 0), (30, 0), (30, 5), (6, 5), (6, 70), (5, 70), (5, 90), (0, 90)])
    by = offsets(lw.Scene([body("shaft", shaft), body("gear", ring(4.9, 12, 8), (0, 0, 70))]))
    assert by["gear"][2] > 20 and aside(by["gear"], Z) < 1e-9


def test_a_gear_comes_off_its_shaft_and_is_not_left_hanging_on_the_teeth_of_another():
    names = "output shaft", " wheel", "input shaft", "pinion"
    gearbox = Path(__file__).parents[2] / "scenes" / "gearbox.toml"
    steps = [step["text"] for step in lw.Manual(gearbox).steps]
    first = {name: min(n for n, own in enumerate(steps) if name in own) for name in names}
    assert first["output shaft"] < first[" wheel"] and first["input shaft"] < first["pinion"]


def test_a_narrow_lip_keeps_a_wide_panel_from_lifting():
    groove = [(-101, 0), (101, 0), (101, 6), (98.5, 6), (98.5, 4), (100, 4), (100, 2)]
    frame = brep.extrude([*groove, *((-x, y) for x, y in groove[:1:-1])], 300)
    scene = lw.Scene([body("frame", frame), body("panel", brep.box(200, 2, 250), (0, 3, 150))])
    by = offsets(scene)
    assert abs(by["panel"][2]) > 250 and aside(by["panel"], Z) < 1e-9


def test_a_screw_comes_out_before_the_insert_that_it_is_in():
    scene = lw.Scene(
        [
            body("base", plate(40, 30, 8, [(0, 0)], radius=2.4)),
            body("insert", ring(1.5, 2.5, 4)),
            body("screw", screw(1.5, 10), (0, 0, 11)),
            body("lid", plate(20, 20, 3, [(0, 0)], radius=1.6), (0, 0, 8)),
        ]
    )
    first = offsets(scene, 0.3)
    assert [key for key, own in first.items() if own.any()] == ["screw"]
    assert offsets(scene)["insert"][2] < 0


def test_a_sub_assembly_leaves_as_one_and_then_comes_apart():
    scene = lw.Scene(
        [
            body("base", plate(100, 80, 10)),
            body("unit/post", plate(30, 30, 12, [(0, 0)]), (-6, 0, 25), ALONG_X),
            body("unit/screw", screw(2.9, 10), (6, 0, 25), ALONG_X),
        ]
    )
    half, whole = offsets(scene, 0.5), offsets(scene)
    assert half["unit/post"][2] > 0 and (half["unit/post"] == half["unit/screw"]).all()
    assert (whole["unit/screw"] - whole["unit/post"])[0] > 10
    kept = offsets(scene, whole="unit")
    assert kept["unit/post"][2] > 0 and (kept["unit/post"] == kept["unit/screw"]).all()


def test_parts_that_can_only_leave_together_do():
    """A gear on a shaft, between the two open forks of a frame that also hold its collars."""
    fork = [(-30, -30), (30, -30), (30, 10), (5, 10), (5, -5), (-5, -5), (-5, 10), (-30, 10)]
    walls = [body(f"frame/{n}", brep.extrude(fork, 4), (0, 0, z)) for n, z in enumerate((-4, 10))]
    ends = [body(f"frame/end{n}", brep.box(60, 40, 2), (0, -10, z)) for n, z in enumerate((-5, 15))]
    shaft, gear = body("shaft", brep.cylinder(5, 18), (0, 0, 5)), body("gear", ring(5, 14, 10))
    scene = lw.Scene([*walls, *ends, shaft, gear])
    half = offsets(scene, 0.5, whole="frame")
    assert half["gear"][1] > 20 and (half["gear"] == half["shaft"]).all()


def sealed_ball(path=""):
    points, triangles = [], []
    for size in 40, 30:
        mesh = brep.box(size, size, size).tessellation()
        triangles.append(mesh.triangles + 8 * len(points))
        points.append(mesh.points)
    case = brep.from_triangles(np.vstack(points), np.vstack(triangles))
    return [body(f"{path}case", case), body(f"{path}ball", brep.sphere(6), (0, 0, -9))]


def test_a_part_with_no_way_out_is_named_and_still_ends_up_outside():
    with pytest.warns(lw.LineworkWarning, match="no way out was found for 'ball'"):
        by = offsets(lw.Scene(sealed_ball()))
    assert np.abs(by["ball"] + (0, 0, -9)).max() > 26


def test_a_sub_assembly_that_is_mostly_locked_stays_together():
    inside = [*sealed_ball("rattle/"), body("rattle/ball~2", brep.sphere(6), (0, 0, 3))]
    scene = lw.Scene([body("base", plate(100, 80, 10), (0, 0, -30)), *inside])
    with pytest.warns(lw.LineworkWarning, match="parts within 'rattle', which stay together"):
        by = offsets(scene)
    assert by["rattle/case"][2] > 0 and (by["rattle/case"] == by["rattle/ball~2"]).all()


@pytest.mark.parametrize(
    "pull", ["x:40", "2,0,0:40", ("x", 40), {"direction": [1, 0, 0], "distance": 40}]
)
def test_a_pull_sets_a_parts_move(pull):
    by = offsets(bolted_lid(), pull={"lid": pull})
    assert by["lid"].tolist() == [40, 0, 0]
    assert aside(by["washer_1"] - by["lid"], Z) < 1e-9


def test_what_a_pulled_part_would_be_in_the_way_of_stays_in():
    by = offsets(bolted_lid(), pull={"bolt*": "z:12"})
    assert by["nut_1"][2] < 0 and not by["lid"].any() and not by["washer_1"].any()


def test_a_pull_may_give_only_a_direction_or_only_a_distance():
    by = offsets(bolted_lid(), pull={"bolt*": 150, "nut*": "-y", "nut_1": 0})
    assert by["bolt_2"].tolist() == [0, 0, 150]
    assert by["nut_2"][1] < 0 and by["nut_2"][0] == 0
    assert not by["nut_1"].any()


def test_every_part_may_be_pulled():
    assert {tuple(own) for own in offsets(bolted_lid(), pull={"*": "y:5"}).values()} == {(0, 5, 0)}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"disassemble": 1.5}, "fraction from 0 to 1"),
        ({"disassemble": "all"}, "finite number"),
        ({"disassemble": 1, "explode": 1}, "leave one out"),
        ({"disassemble": 1, "pull": ["lid"]}, "must be a table"),
        ({"disassemble": 1, "pull": {"lod": "z"}}, "did you mean 'lid'"),
        ({"disassemble": 1, "pull": {"lid": "up"}}, "'x', 'y', 'z' or a vector"),
        ({"disassemble": 1, "pull": {"lid": "z:-3"}}, "negative"),
        ({"disassemble": 1, "pull": {"lid": {"way": "z"}}}, "no key 'way'"),
        ({"disassemble": 1, "pull": {"lid": [0, 0, 0]}}, "points nowhere"),
        ({"disassemble": 1, "whole": 3}, "no pattern"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(lw.LineworkError, match=message):
        lw.draw(bolted_lid(), **options)


@pytest.mark.parametrize("seed", range(12))
def test_a_heap_of_parts_that_run_through_each_other_ends_with_none_in_another(seed):
    random = np.random.default_rng(seed)
    shapes = [brep.box(40, 40, 10), brep.cylinder(5, 30), brep.sphere(5), brep.torus(10, 3)]
    shapes += [ring(10, 30, 40), ring(5, 10, 10), screw(2.5, 15)]
    scene = lw.Scene(
        body(
            f"{random.choice(['', 'a/', 'a/b/'])}{n}",
            shapes[random.integers(len(shapes))],
            5 * random.integers(-3, 4, 3),
            random.choice([0, 0, 90, 30], 3),
        )
        for n in range(10)
    )
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "no way out")
        assert intersecting(scene, offsets(scene)) == []


def test_a_renderer_follows_a_body_that_is_moved():
    scene = lw.Scene([body("base", plate(60, 60, 10)), body("cube", brep.box(8, 8, 8), (0, 0, 14))])
    renderer = lw.Renderer(scene)
    assert renderer.render(disassemble=True).to_dict()["bodies"]["cube"]["offset"][2] > 0
    scene.move("cube", np.diag([1, -1, -1, 1]) + np.outer([0, 0, 10, 0], [0, 0, 0, 1]))
    assert renderer.render(disassemble=True).to_dict()["bodies"]["cube"]["offset"][2] < 0
    assert "offset" not in renderer.render().to_dict()["bodies"]["cube"]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("form", [lambda scene: scene, as_meshes], ids=["solids", "meshes"])
def test_as1_keeps_its_bolts_and_nuts_on_their_axes(corpus, seed, form):
    scene, turn = tilted(lw.load(corpus / "bench" / "as1.step"), seed)
    by = offsets(scene := form(scene))
    bracket = by["as1/l-bracket-assembly_1/l-bracket_1"]
    assert np.allclose(bracket, by["as1/l-bracket-assembly_2/l-bracket_1"], atol=1e-2)
    for key, own in by.items():
        is_on_rod = "rod-assembly" in key
        assert aside(own - bracket, turn @ (X if is_on_rod else Z)) < 1e-2, key
    assert len({tuple(own.round()) for own in by.values()}) >= 7
    assert intersecting(scene, by) == []
