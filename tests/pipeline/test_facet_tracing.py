"""Facets of graphs small enough to picture, and of random ones against shapely."""

from itertools import pairwise

import numpy as np
import pytest
import shapely
from solids import box

import linework as lw
from linework.pipeline.arrangement.facets import trace_regions
from linework.scene.transforms import placement


def trace(lines, is_filled=lambda side: True):
    """The facets of polylines, as polygons. Ends at one place are one vertex."""
    start = np.cumsum([0, *map(len, lines)])
    xy = np.array([point for line in lines for point in line], float).reshape(-1, 2)
    vertex, nodes = np.full(len(xy), -1), {}
    for row in [*start[:-1], *(start[1:] - 1)]:
        vertex[row] = nodes.setdefault(tuple(xy[row]), len(nodes))
    filled = np.array([is_filled(side) for side in range(2 * len(xy))], bool)

    found, first_ring = trace_regions(start, xy, vertex, filled)
    rings = np.split(np.column_stack([found.x, found.y]), found.start[1:-1])
    polygons = [shapely.Polygon(rings[a], rings[a + 1 : b]) for a, b in pairwise(first_ring)]
    for polygon in polygons:
        assert polygon.is_valid, shapely.is_valid_reason(polygon)
        assert polygon.exterior.is_ccw
        assert not any(hole.is_ccw for hole in polygon.interiors)
    return polygons


def summary(lines):
    """Area and number of holes of each facet."""
    return sorted((polygon.area, len(polygon.interiors)) for polygon in trace(lines))


def loop(*points):
    return [*points, points[0]]


def square(x, y, size):
    return loop((x, y), (x + size, y), (x + size, y + size), (x, y + size))


@pytest.mark.parametrize(
    "lines",
    [[], [[(0, 0), (1, 0)]], [[(0, 0), (0, 0)]], [[(0, 0), (1, 0)], [(1, 0), (1, 1)]]],
)
def test_lines_that_enclose_nothing_give_no_facet(lines):
    assert summary(lines) == []


@pytest.mark.parametrize("step", [1, -1])
def test_a_closed_loop_is_one_facet_whichever_way_it_runs(step):
    assert summary([square(0, 0, 2)[::step]]) == [(4, 0)]


def test_nested_loops_are_holes_of_the_nearest_one_only():
    lines = [
        square(2, 2, 6),
        square(0, 0, 10),
        square(4, 4, 1),
        square(6, 4, 1),
        square(20, 4, 1),
    ]
    assert summary(lines) == [(1, 0), (1, 0), (1, 0), (34, 2), (64, 1)]


def test_dangling_lines_and_bridges_are_in_no_ring():
    bridge, spur, stray = [(0, 0), (4, 4)], [(0, 0), (1, 5), (1, 8)], [(2, 3), (2, 7)]
    lines = [square(0, 0, 10), square(4, 4, 2), bridge, spur, stray, [(0, 0), (-3, -3)]]
    polygons = trace(lines)
    assert sorted(shapely.get_num_coordinates(polygons)) == [5, 10]
    assert summary(lines) == [(4, 0), (96, 1)]


def test_a_region_that_touches_itself_has_a_hole_there():
    assert summary([square(0, 0, 10), loop((0, 0), (4, 2), (2, 4))]) == [
        (6, 0),
        (94, 1),
    ]


def test_holes_that_touch_are_two_holes():
    lines = [square(0, 0, 10), square(5, 5, 2), square(5, 5, -2)]
    assert summary(lines) == [(4, 0), (4, 0), (92, 2)]


@pytest.mark.parametrize("tip", [np.nextafter(0.3, 0), 0.3, np.nextafter(0.3, 1)])
@pytest.mark.parametrize("height", [-3, 3])
def test_a_hole_level_with_a_tip_of_its_neighbour(tip, height):
    spokes = [[(2.1, tip), (x, height)] for x in (1.1, 2.3, 3.7)]
    rim = [[(1.1, height), (2.3, height)], [(2.3, height), (3.7, height)]]
    lines = [square(-10, -10, 20), *spokes, *rim, loop((5, 0.3), (6, -1), (6, 1))]
    assert [holes for _, holes in summary(lines)] == [0, 0, 0, 2]


@pytest.mark.parametrize("turn", [0, 0.3, np.pi / 2, np.pi, 4])
def test_lines_that_leave_almost_tangentially_bound_slivers(turn):
    rotation = np.array([[np.cos(turn), np.sin(turn)], [-np.sin(turn), np.cos(turn)]])
    lines = [np.array([(0, 0), (1 + k / 9, k * 1e-12), (3, 0)]) @ rotation for k in (2, 0, 3, 1)]
    assert len(summary(lines)) == 3


def test_the_background_is_dropped_and_stays_a_hole():
    lines = [square(0, 0, 10), square(4, 4, 2)]
    polygons = trace(lines, lambda side: side < 10 or side % 2)  # not left of the second
    assert [(polygon.area, len(polygon.interiors)) for polygon in polygons] == [(96, 1)]


def test_a_thin_ring_is_labelled_with_its_own_face():
    outer, inner = lw.brep.cylinder(1, 1), lw.brep.cylinder(0.999, 1)
    scene = lw.load(outer, inner.moved(lw.brep.Location.from_matrix(placement(at=(0, 0, 1)))))
    facets = lw.draw(scene, view="top", facets=True).to_dict()["facets"]
    assert sorted(facet["body"] for facet in facets) == [body.id for body in scene.bodies]


def test_a_region_with_a_long_thin_tail_is_labelled_by_its_bulk(easel):
    """B hides all of A but a square and a strip."""
    solids = [box("A", (4, 1, 1), (2, 0.5, 0)), box("B", (4, 2, 1), (3, 1 + 1e-4, 2))]
    facets = easel.boxes(solids, view="top")["facets"]
    assert sorted(facet["body"] for facet in facets) == ["A", "B"]


def test_a_long_row_of_holes_and_their_islands():
    row = [square(6 * k + d, d + k % 2, 5 - 2 * d) for k in range(300) for d in (0, 1)]
    found = summary([square(-1, -1, 2000), *row])
    assert found == [(9, 0)] * 300 + [(16, 1)] * 300 + [(2000**2 - 300 * 25, 300)]


@pytest.mark.parametrize("seed", range(24))
def test_random_lattice_graphs_agree_with_shapely_at_any_scale_and_offset(seed):
    rng = np.random.default_rng(seed)
    steps = [(0, 0, 1, 0), (0, 0, 0, 1), (0, 0, 1, 1)]
    lines = [
        [(x + a, y + b), (x + c, y + d)][:: rng.choice([1, -1])]
        for x, y in np.ndindex(16, 16)
        for a, b, c, d in steps
        if rng.random() < 0.25 + 0.015 * seed
    ]
    lines.append(square(-2, -2, 20))
    scale, offset = [(1, 0), (1e-9, 0), (1e9, 0), (1e-3, 1e7)][seed % 4]
    shear = np.array([[1, 0.3], [-0.2, 1]]) if seed % 3 else np.eye(2)
    lines = [
        (np.array(lines[k])[:, :, None] * shear).sum(axis=1) * scale + offset
        for k in rng.permutation(len(lines))
    ]
    expected = shapely.polygonize([shapely.LineString(line) for line in lines]).geoms
    polygons = trace(lines)
    assert sorted(p.normalize().wkb for p in polygons) == sorted(
        p.normalize().wkb for p in expected
    )
