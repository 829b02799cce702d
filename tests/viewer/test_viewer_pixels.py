"""Strokes and fills, from arrays made by hand."""

import numpy as np
import pytest
import shapely

from linework.drawing.arrays import FacetArrays
from linework.viewer.gl.fills import FALLING, RISING, fill, find_borders, hatch
from linework.viewer.gl.strokes import FLATNESS, MARGIN, Polylines, find_links
from linework.viewer.space import Viewport

VIEWPORT = Viewport(0, 0, 200, 100)
WHITE = 255, 255, 255, 0


def links_of(*polylines, matrix=None):
    points = np.concatenate([np.zeros((0, 2)), *polylines])
    owner = np.repeat(np.arange(len(polylines)), [len(line) for line in polylines])
    lines = Polylines(np.column_stack([points, np.zeros(len(points))]), owner)
    return find_links(lines, np.eye(4) if matrix is None else matrix, VIEWPORT, 1.0)


def circle(radius, count):
    angle = np.linspace(0, 2 * np.pi, count + 1)
    return (100, 50) + radius * np.column_stack([np.cos(angle), np.sin(angle)])


def test_a_fine_circle_loses_most_links_and_no_shape():
    links = links_of(circle(40, 1024))
    assert len(links.owner) == 64
    middles = (links.ends[:, :2] + links.ends[:, 2:]) / 2
    assert 40 - np.hypot(*(middles - (100, 50)).T).min() < 2 * FLATNESS


def test_thinning_keeps_corners_hairpins_and_the_ends_of_each_polyline():
    corner, hairpin = [(0, 0), (10, 0), (10, 10)], [(20, 0), (40, 0), (30, 0)]
    in_line = [(50, 0), (60, 0)], [(70, 0), (80, 0)]
    links = links_of(corner, hairpin, *in_line)
    assert links.owner.tolist() == [0, 0, 1, 1, 2, 3]
    assert links.before.tolist() == [0, 10, 0, 20, 0, 0]


def test_links_are_cut_to_the_viewport_and_keep_their_dashes_in_step():
    links = links_of([(-1e9, 50), (1e9, 50)], [(0, 500), (100, 500)], [(-50, 20), (20, -50)])
    assert links.ends == pytest.approx(np.array([[-MARGIN, 50, 200 + MARGIN, 50]]))
    assert links.before == pytest.approx([1e9 - MARGIN], abs=1e-3)


def test_a_link_with_an_end_behind_the_eye_is_left_out():
    matrix = np.eye(4)
    matrix[3, 0] = -1 / 50  # the eye is at x = 50
    assert links_of([(0, 0), (10, 0), (60, 10)], matrix=matrix).ends.tolist() == [[0, 0, 12.5, 0]]


def test_no_lines_give_no_links():
    assert links_of().ends.shape == (0, 4)


def facets_of(*polygons):
    rings = [np.array(ring, float) for polygon in polygons for ring in polygon]
    count = len(polygons)
    return FacetArrays(
        ring=np.cumsum([0, *map(len, polygons)]),
        start=np.cumsum([0, *map(len, rings)]),
        xy=np.concatenate([np.zeros((0, 2)), *rings]),
        body=np.arange(count),
        face=np.zeros(count, int),
        is_section=np.zeros(count, bool),
        normal=np.zeros((count, 3)),
        ink=np.full((sum(map(len, rings)), 2), -1),
    )


def filled(facets, colors):
    borders = find_borders(facets)
    steps = (np.reshape(colors, (-1, 4)) - WHITE).astype(np.int16)
    return fill([(borders, steps)], np.eye(4), (200, 100), WHITE)


@pytest.mark.parametrize("hole_turn", [1, -1])
def test_fills_take_exactly_the_pixels_whose_middles_they_hold(hole_turn):
    hole = [(60.2, 30.1), (90.3, 35.7), (70.6, 70.2)]
    concave = [(-30.1, -20.3), (260.4, 10.2), (120.7, 50.1), (230.2, 140.3), (10.3, 90.9)]
    colors = (200, 10, 30, 0), (0, 90, 250, 1)
    pixels = filled(facets_of([concave, hole[::hole_turn]], [hole]), colors)

    x, y = np.meshgrid(np.arange(200) + 0.5, np.arange(100) + 0.5)
    expected = np.tile(WHITE, (100, 200, 1))
    for ring, color in zip((concave, hole), colors, strict=True):
        expected[shapely.contains_xy(shapely.Polygon(ring), x, y)] = color
    assert np.array_equal(pixels, expected)


def test_no_facets_leave_the_paper_blank():
    assert (filled(facets_of(), []) == WHITE).all()


def test_hatching_runs_both_ways_and_only_where_it_is_asked_for():
    pixels = np.full((24, 24, 4), 255, np.uint8)
    pixels[:8, :, 3], pixels[16:, :, 3] = RISING, FALLING
    hatch(pixels, (0, 0, 0), 6, 1)
    y, x = np.mgrid[:24, :24]
    expected = (y < 8) & ((x - y) % 6 == 0) | (y >= 16) & ((x + y) % 6 == 0)
    assert np.array_equal(pixels[:, :, 0] < 255, expected)
    assert (pixels[:, :, 3] == 255).all()
