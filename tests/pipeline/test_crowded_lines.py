"""Lines that run within the tolerance of each other: where they may end, and what they cost."""

import ink
import numpy as np
import pytest
import random_scenes as scenes
from sabotage import after, editing
from solids import ball, box, pipe, rod

import linework as lw
from linework.pipeline import renderer
from linework.pipeline.kernels import numbers

pytestmark = pytest.mark.filterwarnings("error::linework.LineworkWarning")


def pile(seed):
    """About a dozen discs, seen along their axes, whose rims are within a few tolerances."""
    rng = scenes.generator("discs", seed)
    count, spread, pitch = rng.integers(10, 15), 10 ** rng.uniform(-3.3, -2), 1 + seed % 2 / 2
    discs = []
    for i in range(count):
        radius, (x, y) = 10 + rng.uniform(-1, 1) * spread, rng.uniform(-1, 1, 2) * spread
        discs.append(rod(f"D{i:02}", radius, 1, (x, y, i * pitch), (0, 0, rng.uniform(0, 360))))
    return discs, {"view": "top"}


def test_a_way_back_is_found_among_loops_and_dead_ends(easel):
    easel.curved(*pile(82))


def test_a_way_back_does_not_end_at_the_vertex_of_a_circle(easel):
    easel.curved(*pile(195))


def test_a_way_back_does_not_end_where_a_pile_was_thinned(easel):
    easel.curved(*pile(40))


def test_a_way_back_in_sight_is_taken_before_a_shorter_one(easel):
    easel.curved(*pile(164))


def test_a_way_back_takes_steps_in_doubt_if_there_is_no_other(easel):
    rng = scenes.generator("overlapping", 200186, "parallel")
    easel.curved(scenes.overlapping_primitives(rng), scenes.free_camera(rng, "parallel"))


def test_a_small_hole_that_is_seen_edge_on_is_one_stroke_and_no_flaw(easel):
    """Stroke::turns_back. Merging has taken the last step before each tip."""
    plate = pipe("PLATE", 0.25, 0.25, 1, 152, (0, 0, 0), (0, 0, 55))
    drawing = easel.sound([plate], {"from": (1, 0, 0.0031)}, closed=False)
    tips = sorted(drawing["endpoints"][key]["xy"][0] for key in ink.open_ends(drawing))
    assert tips == pytest.approx([-0.25, 0.25], abs=drawing["tolerance"])


def test_an_outline_that_is_partly_in_sight_still_parts_two_regions(easel, monkeypatch):
    """is_disputed. Most of the ball's outline is put behind the wall, as if triangles hid it."""
    scene = easel.load(ball("BALL", 5).to_toml() + box("WALL", (30, 1, 30), (0, 9, 0)).to_toml())
    drawer = lw.Renderer(scene)

    def hide(buffer):
        with editing(drawer.device, buffer) as pieces:
            ends = numbers(pieces["curve"], "end")
            rows = (pieces["traits"]["line"]["body"] == 0) & (ends[:, 0, 0] < 2)
            ends[rows, :, 2] -= 12
            pieces["traits"]["is_seen"][rows] = False

    after(monkeypatch, "compute_edges", hide)
    drawing = drawer.render(lw.Camera.named("front"), facets=True).to_dict()
    assert sorted(facet["body"] for facet in drawing["facets"]) == ["BALL", "WALL"]


def test_a_row_of_specks_beside_a_better_line_makes_few_stops(easel, monkeypatch):
    """send_rungs. A fan of slivers cuts a silhouette into pieces that merging takes for points."""
    drawer = lw.Renderer(easel.load(rod("A", 5, 10).to_toml() + rod("B", 5.002, 6).to_toml()))
    compute_edges, specks, stop_counts = renderer.compute_edges, 60, []

    def with_specks(workspace, lines):
        pieces = drawer.device.download(compute_edges(workspace, lines))
        ends = numbers(pieces["curve"], "end")
        is_upright = (pieces["traits"]["line"]["body"] == 1) & (abs(ends[:, :, 0]).min(axis=1) > 5)
        row = np.where(is_upright, np.ptp(ends[:, :, 1], axis=1), 0).argmax()
        start, way = ends[row, 0].copy(), np.diff(ends[row], axis=0)[0]
        pitch = way / np.linalg.norm(way) * pieces["traits"]["merge"][row] / 7
        points = np.r_[start + np.arange(specks + 1)[:, None] * pitch, [start + way]]
        cut = np.insert(pieces, [row] * specks, pieces[row])
        numbers(cut["curve"], "end")[row : row + specks + 1] = np.stack(
            [points[:-1], points[1:]], axis=1
        )
        return drawer.device.upload(cut)

    after(monkeypatch, "compute_crossings", lambda graph: stop_counts.append(graph.stop_count))
    drawer.render(lw.Camera.named("front"))
    monkeypatch.setattr(renderer, "compute_edges", with_specks)
    drawer.render(lw.Camera.named("front"))
    plain, with_row = stop_counts
    assert with_row - plain < 10 * specks
