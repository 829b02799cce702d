"""Trails and balloons, in drawings, on sheets and in films."""

import json
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
import read_back
import shapely
from assemblies import HOLES, body, bolted_lid, plate, ring

import linework as lw
from linework import brep
from linework.page.balloons import RADIUS, leaders
from linework.page.balloons import ring as ring_of

pytestmark = pytest.mark.filterwarnings("error::linework.LineworkWarning")


def peg():
    base = body("base", plate(60, 60, 10, [(0, 0)]))
    return lw.Scene([base, body("peg", brep.cylinder(3, 10), (0, 0, 5))])


def test_a_trail_is_hidden_by_its_own_part_and_by_the_rim_of_its_hole():
    drawing = lw.draw(peg(), direction=(1, 0, 1), disassemble=1, trails=True, pull={"peg": "z:40"})
    [trail] = drawing.to_dict()["trails"]
    assert trail["body"] == "peg"
    assert np.allclose(trail["xyz"], [(0, 0, 40 - 3), (0, 0, 10 - 3)], atol=0.02)


def test_another_part_hides_a_stretch_of_a_trail_also_in_perspective():
    scene = lw.Scene([*peg().bodies, body("bar", brep.box(4, 30, 6), (50, 0, 25))])
    pull = {"peg": "z:40", "bar": 0}
    for eye, half in (None, 3), ((100, 0, 25), 3 * 100 / 48):
        aim = {"view": "right"} if eye is None else {"eye": eye, "target": (0, 0, 25)}
        trails = lw.draw(scene, disassemble=1, trails=True, pull=pull, **aim).to_dict()["trails"]
        assert len(trails) == 2
        gap = trails[0]["xyz"][1][2], trails[1]["xyz"][0][2]
        assert gap == pytest.approx((25 + half, 25 - half), abs=1e-4)


def test_the_parts_in_one_line_share_one_trail():
    trails = lw.draw(bolted_lid(), view="dimetric", disassemble=1, trails=True).to_dict()["trails"]
    ends = np.array([own["xyz"] for own in trails])
    assert {(round(x), round(y)) for x, y, _ in ends.reshape(-1, 3)} == set(HOLES)
    for a, b in combinations(ends, 2):
        overlap = min(a[:, 2].max(), b[:, 2].max()) - max(a[:, 2].min(), b[:, 2].min())
        assert overlap < 1e-6 or np.abs(a[0, :2] - b[0, :2]).max() > 1


def test_a_section_takes_away_the_trails_on_its_side():
    trails = lw.draw(bolted_lid(), disassemble=1, trails=True, section="y=0").to_dict()["trails"]
    assert {round(own["xyz"][0][1]) for own in trails} == {12}


def test_a_window_crops_trails():
    window = (-5, -20, 5, 5)
    drawing = lw.draw(
        peg(), view="front", disassemble=1, trails=True, pull={"peg": "z:40"}, window=window
    )
    [trail] = drawing.to_dict()["trails"]
    assert np.allclose(trail["xy"], [(0, 5), (0, -15)], atol=1e-4)


def test_each_item_has_one_balloon_whose_leader_ends_on_a_facet_of_it():
    scene = bolted_lid()
    document = lw.draw(scene, disassemble=True, balloons=True, facets=True).to_dict()
    assert [own["item"] for own in document["balloons"]] == [1, 2, 3, 4, 5]
    for balloon, item in zip(document["balloons"], lw.parts(scene), strict=True):
        tip = shapely.Point(balloon["xy"])
        seen = [
            f["body"]
            for f in document["facets"]
            if shapely.Polygon(f["outer"], f["holes"]).contains(tip)
        ]
        assert seen == [balloon["body"]] and balloon["body"] in item.bodies


def test_an_item_that_is_out_of_sight_is_named():
    with pytest.warns(lw.LineworkWarning, match=r"out of sight: item 5 \('nut_1'\)"):
        assert len(lw.draw(bolted_lid(), balloons=True).to_dict()["balloons"]) == 4


@pytest.mark.parametrize(("count", "size"), [(1, 50), (12, 100), (60, 40), (150, 200)])
def test_balloons_keep_clear_of_the_picture_and_each_other_and_no_leaders_cross(count, size):
    outline = np.array([(0, 0), (size, 0), (size, size / 2), (0, size / 2)])
    tips = np.random.default_rng(count).random((count, 2)) * outline[2]
    centers = ring_of(outline, tips)
    assert shapely.distance(shapely.points(centers), shapely.Polygon(outline)).min() > RADIUS
    assert all(np.linalg.norm(a - b) > 2 * RADIUS for a, b in combinations(centers, 2))
    assert shapely.multilinestrings(leaders(tips, centers)).is_simple


@pytest.mark.parametrize("page", [{}, {"paper": "A5"}, {"paper": "A4", "fit": True, "margin": 0}])
def test_balloons_stay_on_the_page(page, tmp_path):
    lw.draw(bolted_lid(), disassemble=1, balloons=True, trails=True).save(
        path := tmp_path / "a.svg", **page
    )
    layers, text = read_back.layers(path), path.read_text()
    size = [float(text.split(f'{key}="')[1].split("mm")[0]) for key in ("width", "height")]
    points = np.abs(np.concatenate(layers["balloons"]))
    assert (points <= size).all() and (np.ptp(points, axis=0) <= size).all()
    assert "stroke-dasharray" in text.split('id="trails"')[1].split("</g>")[0]


@pytest.mark.parametrize("suffix", [".svg", ".dxf", ".pdf", ".hpgl"])
def test_a_stored_drawing_keeps_its_offsets_trails_and_balloons(suffix, tmp_path):
    drawing = lw.draw(bolted_lid(), disassemble=1, balloons=True, trails=True)
    again = lw.load_drawing(json.loads(json.dumps(drawing.to_dict())))
    assert again.to_dict() == drawing.to_dict()
    again.save(path := tmp_path / f"a{suffix}")
    lw.draw(bolted_lid(), disassemble=1).save(plain := tmp_path / f"plain{suffix}")
    assert len(read_back.lines(path)) > len(read_back.lines(plain)) + 10


def test_a_scene_file_holds_it_all_and_flags_win(shell):
    Path("apart.toml").write_text(
        'include = "scenes/gearbox.toml"\n[camera]\ndisassemble = true\ntrails = true\n'
        'balloons = true\nwhole = ["pedestal", "*wheel", "pinion"]\n'
        '[camera.pull]\npulley = { direction = "y", distance = 300 }\nhandwheel = "-y:200"\n'
    )
    found = shell.drawing("apart.toml --pull handwheel=-y:250")
    assert found["bodies"]["pulley"]["offset"] == [0, 300, 0]
    assert found["bodies"]["handwheel/rim"]["offset"] == [0, -250, 0]
    assert found["trails"] and len(found["balloons"]) == 8
    plain = shell.drawing("apart.toml --explode 1 --no-balloons")
    assert not {"trails", "balloons"} & plain.keys() and "offset" not in plain["bodies"]["base"]


def test_options_that_change_nothing_are_named(shell):
    shell("draw scenes/gearbox.toml --trails --pull base=z --whole base -o a.svg")
    assert shell.err.count("there is no --disassemble") == 3
    assert "GLOB=WAY:MM" in shell.refuses("draw scenes/gearbox.toml --pull base -o b.svg")
    assert "from 0 to 1" in shell.refuses("draw scenes/gearbox.toml --disassemble 2 -o b.svg")


def test_a_film_takes_the_parts_off_one_after_another(shell):
    shell("animate --disassemble scenes/gearbox.toml --trails --frames 12 -o 'f/{frame}.json'")
    frames = [json.loads(path.read_text()) for path in sorted(Path("f").iterdir())]
    away = [sum(any(own["offset"]) for own in frame["bodies"].values()) for frame in frames]
    assert away[0] == 0 and away == sorted(away) and len(set(away)) > 4
    assert frames[-1]["bodies"] == shell.drawing("scenes/gearbox.toml --disassemble")["bodies"]
    assert frames[-1]["trails"] and not frames[0]["trails"]


def test_a_sheet_holds_the_list_with_assembled_cut_and_exploded_views():
    sheet = lw.Sheet(bolted_lid(), paper="A3")
    top = sheet.view("top")
    sheet.section(top, "y=12", balloons=True)
    apart = sheet.view("iso", disassemble=True, trails=True, balloons=True)
    sheet.parts_list()
    sheet.distance("min", "max", along="x")
    [page] = sheet.to_dict()["pages"]
    [table] = [own for own in page["annotations"] if own["kind"] == "parts_list"]
    assert table["rows"][0] == ["ITEM", "QUANTITY", "NAME"] and table["rows"][3] == [
        "3",
        "4",
        "bolt",
    ]
    for view in "A", apart:
        balloons = [
            own for own in page["annotations"] if (own["kind"], own["view"]) == ("balloon", view)
        ]
        assert [own["text"] for own in balloons] == list("12345")
        assert balloons[2]["of"][0].startswith("bolt")
    boxes = [shapely.box(*own["box"]) for own in page["annotations"] if own["kind"] != "balloon"]
    boxes += [shapely.box(*own["box"]) for own in page["views"]]
    assert not any(a.intersects(b) for a, b in combinations(boxes, 2))


def test_the_sheet_command_explodes_its_isometric_view_and_adds_the_list(shell):
    shell("sheet scenes/gearbox.toml --disassemble --trails --balloons -o a.json -o a.svg")
    kinds = [
        own["kind"]
        for page in json.loads(Path("a.json").read_text())["pages"]
        for own in page["annotations"]
    ]
    assert (kinds.count("balloon"), kinds.count("parts_list"), shell.err) == (11, 1, "")
    assert read_back.layers(Path("a.svg"))["trails"]


def test_the_window_gets_the_parts_moved():
    from linework.assembly.dismantler import taken_apart

    scene = lw.Scene([body("base", plate(60, 60, 10)), body("ring", ring(3, 6, 2), (0, 0, 10))])
    apart = taken_apart(scene, lw.Camera(), {"disassemble": 1, "pull": {"ring": 30}})
    assert (apart.bounds()[1, 2], scene.bounds()[1, 2]) == (42, 12)
