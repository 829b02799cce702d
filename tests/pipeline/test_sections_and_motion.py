"""Scenes that are cut open, or that move, draw as the scenes that they have become."""

import ink
import numpy as np
import pytest
import random_scenes as scenes
from box_oracle import BoxOracle
from solids import Solid, box, scene_text

import linework as lw

CUBE = box("CUBE", (10, 10, 10))


def cut_area(drawing, body=None):
    cuts = [f for f in drawing["facets"] if f["section"] and body in (None, f["body"])]
    return sum(ink.polygon(facet).area for facet in cuts)


@pytest.mark.parametrize("seed", scenes.seeds(8))
def test_lattice_cut_between_or_along_its_faces_draws_as_shorter_boxes(easel, seed):
    rng = scenes.generator("section", seed)
    boxes = scenes.lattice_boxes(rng)
    extents = [abs(b.axes) @ b.size for b in boxes]
    lows = [b.at - extent / 2 for b, extent in zip(boxes, extents, strict=True)]
    level = min(low[2] for low in lows) + rng.choice([5, 10, 20])
    camera = scenes.lattice_camera(rng, ["parallel", "perspective"][seed % 2])
    drawing = easel.sound(boxes, camera, section=f"0,0,{level}:0,0,1")

    stumps = []
    for whole, low, extent in zip(boxes, lows, extents, strict=True):
        size = np.minimum(extent, (np.inf, np.inf, level - low[2]))
        if size[2] > 0:
            stumps.append(box(whole.name, size, low + size / 2))
    easel.expect_none(BoxOracle(stumps, drawing, None).check_ink())


@pytest.mark.parametrize(
    ("plane", "direction", "area"),
    [
        ("0,0,0:1,1,1", (1, 1, 1), 75 * 3**0.5),
        ("5,5,-5:1,1,1", (1, 1, 1), 50 * 3**0.5),
        ("0,0,0:1,-1,0", (1, -1, 0), 100 * 2**0.5),
        ("0,0,0:0,0,1", (0, 0, -1), 0),
        ("5,5,5:1,1,1", (1, 1, 1), 0),
    ],
    ids=["hexagon", "through three corners", "along two edges", "from behind", "at one corner"],
)
def test_cut_of_a_cube(easel, plane, direction, area):
    drawing = easel.sound([CUBE], {"from": direction}, section=plane)
    assert cut_area(drawing) == pytest.approx(area, rel=1e-5)


def test_cut_through_a_torus_is_two_discs(easel):
    ring = Solid("RING", "torus", {"radius": 20, "tube": 5})
    drawing = easel.sound([ring], view="front", section="y=0", closed=False)
    areas = [ink.polygon(facet).area for facet in drawing["facets"] if facet["section"]]
    assert areas == pytest.approx([25 * np.pi] * 2, rel=0.01)
    rims = [segment for segment in ink.visible(drawing) if segment["kind"] == "section"]
    assert ink.length(rims) == pytest.approx(20 * np.pi, rel=3e-3)


def test_each_cut_is_labelled_by_its_body_and_an_uncut_body_stays_whole(easel):
    tube = '[[body]]\nname = "TUBE"\nrevolve = { outline = [[5, 0], [9, 0], [9, 8], [5, 8]] }\n'
    text = tube + Solid("PIN", "cylinder", {"radius": 5, "height": 20}).to_toml()
    both = easel.sound(text, view="front", section="y=0")
    assert [cut_area(both, "TUBE"), cut_area(both, "PIN")] == pytest.approx([64, 200], rel=3e-3)
    one = easel.sound(text, view="front", section="y=0", uncut=["PIN"])
    assert [cut_area(one, "TUBE"), cut_area(one, "PIN")] == pytest.approx([64, 0], rel=3e-3)


@pytest.mark.parametrize("seed", scenes.seeds(4))
def test_any_plane_through_overlapping_primitives_leaves_a_sound_graph(easel, seed):
    rng = scenes.generator("curved section", seed)
    solids, camera = scenes.overlapping_primitives(rng), scenes.free_camera(rng, "parallel")
    normal = (camera["from"] + rng.normal(size=3) * np.linalg.norm(camera["from"]) / 4).round(4)
    plane = ":".join(",".join(map(str, vector)) for vector in (solids[0].at, normal))
    drawing = easel.sound(solids, camera, section=plane, closed=False)
    heights = (ink.pieces(ink.all_segments(drawing), "xyz") - solids[0].at) @ normal
    assert heights.max() / np.linalg.norm(normal) <= drawing["tolerance"]
    assert cut_area(drawing) > 0


def test_a_moving_body_is_drawn_where_it_is_at_that_time(easel):
    moving = box("MOVING", (30, 4, 6), at=(-20, 1, 2)).to_toml()
    text = CUBE.to_toml() + moving + "spin = [0, 0, 10]\nvelocity = [6, 0, 0]\n"
    drawing = easel.sound(text, {"from": (3, -5, 2)}, time=3)
    there = [CUBE, box("MOVING", (30, 4, 6), (-2, 1, 2), (0, 0, 30))]
    easel.expect_none(BoxOracle(there, drawing, easel.numbering()).faults())
    assert drawing["camera"]["time"] == 3


def test_intersection_lines_follow_a_body_that_is_moved(easel):
    bar = box("BAR", (30, 4, 6), (0, 1, 0.5), (10, 20, 30))
    scene = easel.load(scene_text([CUBE, bar], {}))
    renderer, step = lw.Renderer(scene), np.eye(4)
    step[:3, 3] = 0.7, 3.1, 0.9
    for _ in range(6):
        drawing = renderer.render(lw.Camera((3, -5, 2)), hidden=True, facets=True).to_dict()
        easel.expect_none(BoxOracle([CUBE, bar], drawing, easel.numbering()).faults())
        scene.move("BAR", step)
        bar.at = bar.at + step[:3, 3]
    assert not any("faces" in segment for segment in ink.all_segments(drawing))
