"""Facets of graphs small enough to picture, and of random ones against shapely."""

from types import SimpleNamespace

import numpy as np
import pytest
import shapely

from linework.pipeline.facets.tracing import trace_facets


def graph(lines):
    """Polylines as segments. Ends at one place are one endpoint."""
    nodes = {}
    ends = [[nodes.setdefault(tuple(line[i]), len(nodes)) for i in (0, -1)] for line in lines]
    return SimpleNamespace(
        start=np.cumsum([0, *map(len, lines)], dtype=np.int32),
        xy=np.array([point for line in lines for point in line], float).reshape(-1, 2),
        ends=np.array(ends, np.int32).reshape(-1, 2),
    )


def trace(lines, body_at=lambda xy: np.zeros(len(xy), int)):
    """The facets as polygons, and the point at which each was looked at."""
    looks = []

    def look(xy, room):
        looks.append(xy)
        return (
            body_at(xy),
            np.arange(len(xy)),
            np.zeros(len(xy), bool),
            np.zeros((len(xy), 3)),
        )

    facets = trace_facets(graph(lines), look)
    (points,) = looks
    rings = np.split(facets.xy, facets.start[1:-1])
    polygons = [
        shapely.Polygon(rings[a], rings[a + 1 : b])
        for a, b in zip(facets.ring[:-1], facets.ring[1:], strict=True)
    ]
    for polygon, point in zip(polygons, points[facets.face], strict=True):
        assert polygon.is_valid, shapely.is_valid_reason(polygon)
        assert polygon.exterior.is_ccw
        assert not any(hole.is_ccw for hole in polygon.interiors)
        assert polygon.contains(shapely.Point(point))
    return polygons, points[facets.face]


def summary(lines):
    """Area and number of holes of each facet."""
    return sorted((polygon.area, len(polygon.interiors)) for polygon in trace(lines)[0])


def loop(*points):
    return [*points, points[0]]


def square(x, y, size):
    return loop((x, y), (x + size, y), (x + size, y + size), (x, y + size))


def circle(radius, count=48):
    angles = np.arange(count) * 2 * np.pi / count
    return loop(*(radius * np.column_stack([np.cos(angles), np.sin(angles)])))


@pytest.mark.parametrize(
    "lines",
    [[], [[(0, 0), (1, 0)]], [[(0, 0), (0, 0)]], [[(0, 0), (1, 0)], [(1, 0), (1, 1)]]],
)
def test_lines_that_enclose_nothing_give_no_facet(lines):
    assert summary(lines) == []


@pytest.mark.parametrize("step", [1, -1])
def test_a_closed_loop_is_one_facet_whichever_way_it_runs(step):
    assert summary([square(0, 0, 2)[::step]]) == [(4, 0)]


def test_repeated_points_give_no_direction():
    lines = [
        [(0, 0), (0, 0), (2, 2), (2, 2)],
        [(0, 0), (2, 0), (2, 2)],
        [(2, 2), (0, 2), (0, 0)],
    ]
    assert summary(lines) == [(2, 0), (2, 0)]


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
    polygons, _ = trace(lines)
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
    polygons, _ = trace(lines, lambda xy: np.where(np.abs(xy - 5).max(axis=1) < 1, -1, 3))
    assert [(polygon.area, len(polygon.interiors)) for polygon in polygons] == [(96, 1)]


def test_the_point_of_a_thin_ring_is_in_its_middle():
    _, points = trace([circle(1, 4000), circle(0.999, 4000)])
    assert np.linalg.norm(points, axis=1).max() == pytest.approx(0.9995, abs=1e-5)


def test_the_point_avoids_a_long_thin_tail():
    outline = loop((0, 0), (4, 0), (4, 1e-6), (1, 1e-6), (1, 1), (0, 1))
    (polygon,), (point,) = trace([outline])
    assert polygon.exterior.distance(shapely.Point(point)) > 0.05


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
    polygons, points = trace(lines)
    assert sorted(p.normalize().wkb for p in polygons) == sorted(
        p.normalize().wkb for p in expected
    )
    room = shapely.distance(shapely.boundary(polygons), shapely.points(points))
    assert room.min() > 0.05 * scale
