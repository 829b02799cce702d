"""The ways in which a pipeline of this design is known to go wrong, each on a scene to picture."""

from collections import Counter

import ink
import numpy as np
import pytest
from graph_rules import parts_of
from solids import box

BLOCK = box("BLOCK", (20, 20, 20))
BAR = box("BAR", (50, 4, 4), at=(0, 1, 2))  # through the block, out at both ends
CUBES = [box("ALPHA", (20, 20, 20)), box("BETA", (20, 20, 20), (9, -7, 8), (20, 30, 40))]
OBLIQUE = {"from": (3, -5, 2)}


def visible_keys(drawing, kind):
    keys = {key for segment in ink.visible(drawing) for key in segment["ends"]}
    return sorted(key for key in keys if drawing["endpoints"][key]["kind"] == kind)


def lines_at(drawing, key):
    return Counter(ink.line_of(s) for s in ink.visible(drawing) for end in s["ends"] if end == key)


@pytest.mark.parametrize("hidden", [False, True])
@pytest.mark.parametrize("camera", [OBLIQUE, {"view": "iso"}, {"eye": (60, -70, 45)}])
def test_every_endpoint_that_a_segment_names_is_there(easel, camera, hidden):
    drawing = easel.sound(CUBES, camera, hidden=hidden)
    segments = ink.all_segments(drawing) + drawing["occluding_segments"]
    assert {key for segment in segments for key in segment["ends"]} == set(drawing["endpoints"])
    assert {end["kind"] for end in drawing["endpoints"].values()} >= {"corner", "fi", "oc"}


def test_where_an_edge_pierces_a_face_is_fi_and_never_also_oc(easel):
    drawing = easel.boxes([BLOCK, BAR], OBLIQUE)
    lens = ink.Lens(drawing["camera"])
    for y, z in (-1, 0), (-1, 4), (3, 4):
        place = lens.project([10, y, z])
        ends = drawing["endpoints"].items()
        keys = [key for key, end in ends if np.linalg.norm(end["xy"] - place) < 1e-2]
        assert [key.partition(":")[0] for key in keys] == ["fi"]
        assert drawing["endpoints"][keys[0]]["xyz"] == pytest.approx([10, y, z], abs=1e-4)


def test_each_edge_that_goes_behind_one_face_has_its_own_oc(easel):
    """The two long edges of the strip are a thousandth of their length apart."""
    strip = box("STRIP", (60, 1, 0.06), at=(0, 20, 0))
    drawing = easel.boxes([BLOCK, strip], view="front")
    keys = visible_keys(drawing, "oc")
    edges = Counter(parts_of(key)[0] for key in keys)
    assert sorted(edges.values()) == [2, 2]
    assert Counter(parts_of(key)[2] for key in keys) == {"enter": 2, "exit": 2}
    for key in keys:
        assert lines_at(drawing, key)[parts_of(key)[0]] == 1


def test_enter_and_exit_follow_the_direction_of_the_edge(easel):
    drawing = easel.boxes([BLOCK, box("FAR", (70, 2, 3), (0, 30, 1), (5, 10, 0))], view="front")
    ways = Counter()
    for segment in drawing["edge_segments"]:
        for key, way in zip(segment["ends"], ("exit", "enter"), strict=True):
            if key.startswith(f"oc:{segment['edge']}:"):
                assert parts_of(key)[2] == way
                ways[way] += 1
    assert ways == {"enter": 3, "exit": 3}


def test_an_fi_is_not_reused_across_a_real_gap(easel):
    """The corner of a post breaks through the front of a rod, and takes 0.2 mm of its edges."""
    post = box("POST", (20, 20, 20), (0, 200**0.5 - 2.1, 0), (0, 0, 45))
    drawing = easel.boxes([post, box("ROD", (60, 4, 4))], view="front")
    places = sorted(drawing["endpoints"][key]["xy"] for key in visible_keys(drawing, "fi"))
    assert np.array(places) == pytest.approx(
        np.array([[-0.1, -2], [-0.1, 2], [0.1, -2], [0.1, 2]]), abs=1e-3
    )


def test_an_edge_that_comes_out_just_past_its_piercing_has_an_oc_there(easel):
    wall, rod = box("WALL", (0.2, 20, 40)), box("ROD", (60, 4, 4))
    drawing = easel.boxes([wall, rod], {"from": (0.02, -1, 0)})
    exits = [key for key in visible_keys(drawing, "oc") if key.startswith("oc:ROD.e")]
    assert [ink.body_of(parts_of(key)[1]) for key in exits] == ["WALL", "WALL"]
    pierced = [drawing["endpoints"][key]["xyz"] for key in visible_keys(drawing, "fi")]
    assert sorted(np.round(pierced, 3).tolist()) == [[0.1, -2, -2], [0.1, -2, 2]]


def test_an_fi_on_a_hidden_stretch_is_not_in_the_visible_graph(easel):
    drawing = easel.sound([BLOCK, BAR], OBLIQUE, hidden=False)
    kept = [end["xyz"] for end in drawing["endpoints"].values() if end["kind"] == "fi"]
    assert sorted(np.round(kept, 3).tolist()) == [[10, -1, 0], [10, -1, 4], [10, 3, 4]]
    with_hidden = easel.boxes([BLOCK, BAR], OBLIQUE)
    assert sum(end["kind"] == "fi" for end in with_hidden["endpoints"].values()) == 8


def test_a_third_body_hides_an_intersection_line(easel):
    assert len(easel.boxes([BLOCK, BAR], OBLIQUE)["intersection_segments"]) == 2
    screen = box("SCREEN", (16, 1, 16), at=(25, -24, 12))
    drawing = easel.boxes([BLOCK, BAR, screen], OBLIQUE)
    assert drawing["intersection_segments"] == []
    assert visible_keys(drawing, "fi") == []
    assert sum("faces" in segment for segment in drawing["hidden_segments"]) == 8


def test_a_third_body_hides_the_middle_of_an_intersection_line(easel):
    screen = box("SCREEN", (6, 1, 1), at=(25, -26, 12))
    drawing = easel.boxes([BLOCK, BAR, screen], OBLIQUE)
    lines = Counter(map(ink.line_of, drawing["intersection_segments"]))
    (broken,) = (line for line, count in lines.items() if count == 2)
    ways = [parts_of(key)[2] for key in visible_keys(drawing, "oc") if parts_of(key)[0] == broken]
    assert sorted(ways) == ["enter", "exit"]


def test_a_crossing_splits_both_edges(easel):
    """The tops of the bars lie in one plane, so neither hides the other's edges."""
    bars = [box("A", (30, 10, 4)), box("B", (10, 30, 6), (0, 0, -1), (0, 0, 20))]
    drawing = easel.boxes(bars, view="top")
    crossings = [key for key in drawing["endpoints"] if lines_at(drawing, key).total() == 4]
    assert len(crossings) == 4
    for key in crossings:
        lines = lines_at(drawing, key)
        assert sorted((ink.body_of(line), n) for line, n in lines.items()) == [("A", 2), ("B", 2)]


def test_a_wire_in_front_of_an_edge_makes_an_ex_on_both(easel):
    (easel.folder / "wire.obj").write_text("v -20 -30 1\nv 20 -30 2\nl 1 2\n")
    text = BLOCK.to_toml() + '[[body]]\nname = "WIRE"\nfile = "wire.obj"\n'
    drawing = easel.sound(text, view="front", closed=False)
    keys = visible_keys(drawing, "ex")
    assert len(keys) == 2
    for key in keys:
        assert lines_at(drawing, key) == dict.fromkeys(parts_of(key), 2)


def test_an_occluding_segment_names_the_nearest_face_behind_it(easel):
    """Three plates, each smaller than the one behind it, and named out of their order."""
    plates = [
        box("B", (10, 1, 10), at=(0, -10, 0)),
        box("C", (20, 1, 20)),
        box("A", (30, 1, 30), at=(0, 10, 0)),
    ]
    drawing = easel.boxes(plates, view="front")
    seen = {facet["body"]: facet["face"] for facet in drawing["facets"]}
    passing = Counter((ink.body_of(s["edge"]), s["behind"]) for s in drawing["occluding_segments"])
    assert passing == {("B", seen["C"]): 4, ("C", seen["A"]): 4}


def test_only_the_stretch_in_front_of_a_face_is_occluding(easel):
    drawing = easel.boxes([BLOCK, box("BAR", (50, 4, 4), at=(0, -30, 0))], view="front")
    assert [ink.body_of(s["edge"]) for s in drawing["occluding_segments"]] == ["BAR", "BAR"]
    assert ink.length(drawing["occluding_segments"]) == pytest.approx(40, abs=1e-3)


def test_a_key_that_would_repeat_is_numbered_along_its_line(easel):
    """A bar passes behind the three teeth of a comb, which are all one face."""
    outline = [[0, 0], [25, 0], [25, 20], [20, 20], [20, 5], [15, 5], [15, 20], [10, 20], [10, 5]]
    outline += [[5, 5], [5, 20], [0, 20]]
    comb = f'[[body]]\nname = "COMB"\nextrude = {{ outline = {outline}, height = 2 }}\n'
    drawing = easel.sound(comb + box("BAR", (40, 2, 2), (12, 12, -9)).to_toml(), view="top")
    face = next(facet["face"] for facet in drawing["facets"] if facet["body"] == "COMB")
    edges = {parts_of(key)[0] for key in visible_keys(drawing, "oc")}
    assert len(edges) == 2
    for edge in edges:
        along = sorted(
            (s for s in drawing["edge_segments"] if s["edge"] == edge), key=lambda s: s["t"]
        )
        inner = [key for segment in along for key in segment["ends"]][1:-1]
        ways = ["enter", "exit", "enter#2", "exit#2", "enter#3", "exit#3"]
        assert inner == [f"oc:{edge}:{face}:{way}" for way in ways]
