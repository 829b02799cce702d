"""Meshes with the usual faults draw as the solids that they were meant to be."""

import ink
import numpy as np
import pytest
from box_oracle import BoxOracle
from box_truth import CORNERS
from solids import box

import linework as lw
from linework.pipeline.intersections import own_lines

pytestmark = pytest.mark.filterwarnings("ignore::linework.LineworkWarning")

CUBE = box("A", (10, 10, 10))
POINTS = (10 * CORNERS).tolist()  # row 4x + 2y + z, where each is 0 or 1
QUADS = [(0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)]
TRIANGLES = [triangle for a, b, c, d in QUADS for triangle in ((a, b, c), (a, c, d))]
CAMERAS = [{"view": "iso"}, {"view": "front"}, {"from": (3, -5, 2)}, {"eye": (-20, 30, -25)}]

CUBES = {
    "some triangles flipped": (POINTS, [t[:: -1 if n % 3 else 1] for n, t in enumerate(TRIANGLES)]),
    "inside out": (POINTS, [triangle[::-1] for triangle in TRIANGLES]),
    "triangles twice": (POINTS, TRIANGLES + TRIANGLES[3:6]),
    "triangles of no area": ([*POINTS, [5, -5, 0]], [*TRIANGLES, (4, 8, 5), (0, 0, 7)]),
    "T-junction": ([*POINTS, [5, -5, 0]], [*TRIANGLES[:4], (0, 4, 8), (0, 8, 5), *TRIANGLES[5:]]),
    "no shared points": (np.array(POINTS)[np.ravel(TRIANGLES)], np.arange(36).reshape(12, 3)),
}


def mesh_scene(easel, points, triangles):
    lines = [f"v {x} {y} {z}" for x, y, z in points]
    lines += [f"f {a + 1} {b + 1} {c + 1}" for a, b, c in triangles]
    (easel.folder / "mesh.obj").write_text("\n".join(lines) + "\n")
    return '[[body]]\nname = "A"\nfile = "mesh.obj"\n'


@pytest.mark.parametrize("fault", CUBES)
def test_faulty_cube_draws_as_a_cube(easel, fault):
    for camera in CAMERAS:
        drawing = easel.sound(mesh_scene(easel, *CUBES[fault]), camera)
        easel.expect_none(BoxOracle([CUBE], drawing, None).check_ink())


def test_two_cubes_that_share_an_edge(easel):
    points = [*POINTS, *np.add(POINTS, (10, 10, 0))]
    text = mesh_scene(easel, points, [*TRIANGLES, *np.add(TRIANGLES, 8)])
    for camera in CAMERAS:
        both = [CUBE, box("B", (10, 10, 10), (10, 10, 0))]
        easel.expect_none(BoxOracle(both, easel.sound(text, camera), None).check_ink())


def test_open_box_shows_its_inside(easel):
    drawing = easel.sound(mesh_scene(easel, POINTS, TRIANGLES[:10]), view="iso")
    edge = 10 * (2 / 3) ** 0.5
    rim = [segment for segment in ink.visible(drawing) if segment["kind"] == "boundary"]
    lengths = [ink.length(part) for part in (rim, ink.visible(drawing), drawing["hidden_segments"])]
    assert lengths == pytest.approx([4 * edge, 10 * edge, 2 * edge], rel=1e-5)
    assert len(drawing["facets"]) == 4


def test_fin_on_an_edge_of_a_cube(easel):
    """Three faces meet in that edge."""
    points = [*POINTS, [15, -5, -5], [15, -5, 5]]
    drawing = easel.sound(
        mesh_scene(easel, points, [*TRIANGLES, (4, 8, 9), (4, 9, 5)]), view="front"
    )
    assert ink.length(ink.visible(drawing)) == pytest.approx(70, rel=1e-5)
    assert len(drawing["facets"]) == 2


def test_sheet_seen_edge_on_is_one_line(easel):
    drawing = easel.sound(mesh_scene(easel, POINTS, TRIANGLES[10:]), view="front", closed=False)
    assert ink.length(ink.all_segments(drawing)) == pytest.approx(10, rel=1e-5)
    assert drawing["facets"] == []


@pytest.mark.parametrize(("rise", "is_searched"), [(0, False), (0.01, True)])
def test_a_polygon_that_only_rounding_bends_is_not_searched(monkeypatch, rise, is_searched):
    turn = np.linspace(0, 2 * np.pi, 600, endpoint=False)
    rim = np.c_[100 * np.cos(turn), 100 * np.sin(turn), np.zeros_like(turn)]
    points = np.vstack([rim, [0, 0, rise]]) @ np.linalg.qr(np.eye(3) + 0.3)[0]
    fan = np.c_[np.arange(600), np.roll(np.arange(600), -1), np.full(600, 600)]
    searched, search = [], own_lines.search
    monkeypatch.setattr(own_lines, "search", lambda *job: searched.extend(job[-1]) or search(*job))
    lw.Renderer(lw.load(lw.brep.from_triangles(points.round(5), fan)))
    assert len(searched) == is_searched
