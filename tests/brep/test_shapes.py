import math

import numpy as np
import pytest
from brep_measures import area, facing, kinds, loose_sides, polylines, volume

from linework import brep
from linework.brep import Flags, Kind, Location, Orientation, Shape, ShapeMap
from linework.brep.storage import from_arrays, to_arrays
from linework.errors import LineworkError
from linework.geometry.vectors import signed_area

STEP = Location.translation([10, 0, 0])
SQUARE = [[0, 0], [4, 0], [4, 4], [0, 4]]
HOLE = [[1, 1], [2, 1], [2, 2], [1, 2]]


def test_three_tiers_of_identity():
    block = brep.cube()
    others = [brep.cube(), block.moved(STEP), block.reversed(), block.moved(STEP).moved(STEP**-1)]
    assert [(block.is_partner(o), block.is_same(o), block.is_equal(o)) for o in others] == [
        (False, False, False),
        (True, False, False),
        (True, True, False),
        (True, True, True),
    ]
    assert len({block, *others}) == 4


def test_the_shape_map_goes_by_is_same():
    block, shapes = brep.cube(), ShapeMap()
    assert [shapes.add(s) for s in (block, block.moved(STEP), block.reversed())] == [0, 1, 0]
    assert (len(shapes), shapes[0], brep.cube() in shapes) == (2, block, False)
    with pytest.raises(LineworkError, match="does not hold"):
        shapes.number(brep.cube())


def test_explorer_visits_each_use_and_the_map_each_shape():
    pair = brep.compound([block := brep.cube(), block.moved(STEP)])
    assert [len(list(pair.explore(kind))) for kind in Kind] == [1, 2, 2, 12, 12, 48, 96]
    assert [len(pair.sub_shapes(kind)) for kind in Kind] == [1, 2, 2, 12, 12, 24, 16]


def test_explorer_composes_locations_and_orientations():
    block, turn = brep.cube(2), Location.rotation([0, 0, 1], 90)
    nested = brep.compound([block.moved(STEP).reversed()]).moved(turn)
    points = [vertex.point for vertex in nested.sub_shapes(Kind.VERTEX)]
    assert np.mean(points, axis=0).tolist() == [0, 10, 0]
    for inner, plain in zip(nested.explore(Kind.EDGE), block.explore(Kind.EDGE), strict=True):
        assert inner == plain.moved(turn * STEP).reversed()
    hidden = block.oriented(Orientation.INTERNAL).explore(Kind.FACE)
    assert {face.orientation for face in hidden} == {Orientation.INTERNAL}


def test_a_closed_shell_uses_each_edge_once_each_way():
    uses = list(brep.extrude(SQUARE, 1, holes=[HOLE]).explore(Kind.EDGE))
    assert len(set(uses)) == len(uses) == 48
    assert {use.reversed() for use in uses} == set(uses)


def test_explorer_can_avoid_a_kind():
    both = brep.compound([brep.cube(), brep.polyline([[0, 0, 0], [1, 0, 0], [1, 1, 0]])])
    assert len(list(both.explore(Kind.EDGE, avoid=Kind.FACE))) == 2
    assert kinds(both.tessellation()) == {"SHARP": 12, "WIRE": 2}


def test_ancestors():
    block = brep.cube()
    edges, vertices = block.ancestors(Kind.EDGE, Kind.FACE), block.ancestors(Kind.VERTEX, Kind.EDGE)
    assert [len(edges.ancestors_of(edge)) for edge in edges] == [2] * 12
    assert [len(vertices.ancestors_of(vertex)) for vertex in vertices] == [3] * 8
    assert all(edges[3] in face.sub_shapes(Kind.EDGE) for face in edges.ancestors_of(edges[3]))


@pytest.mark.parametrize("wrap", [lambda shape: shape, lambda shape: brep.compound([shape])])
def test_sub_shapes_have_the_numbers_of_the_drawing(wrap):
    shape = wrap(brep.box(1, 2, 3))
    mesh = shape.tessellation()
    for edge, rows in zip(shape.sub_shapes(Kind.EDGE), polylines(mesh), strict=True):
        assert [vertex.point.tolist() for vertex in edge.children()] == mesh.points[rows].tolist()


def test_outer_wires_run_anticlockwise_in_the_parameters_and_inner_ones_clockwise():
    areas = []
    for face in brep.extrude(SQUARE, 1, holes=[HOLE]).sub_shapes(Kind.FACE)[-2:]:
        for wire in face.oriented(Orientation.FORWARD).children():
            edges = wire.children()[:: 1 if wire.orientation is Orientation.FORWARD else -1]
            starts = [
                v for e in edges for v in e.children() if v.orientation is Orientation.FORWARD
            ]
            areas.append(signed_area(face.surface.invert([vertex.point for vertex in starts])))
    assert areas == [16, -1, 16, -1]


def test_a_null_shape_is_external_and_refuses_use():
    null = Shape()
    assert (null.is_null, null.orientation) == (True, Orientation.EXTERNAL)
    uses = [null.children, null.tessellation, null.empty_copy, lambda: null.moved(STEP)]
    for use in [*uses, lambda: null.kind, lambda: brep.compound([null]), lambda: brep.check(null)]:
        with pytest.raises(LineworkError, match="null"):
            use()


def test_flags_of_new_shapes():
    always = Flags.MODIFIED | Flags.ORIENTABLE
    assert brep.cube().flags == always | Flags.FREE | Flags.CLOSED | Flags.CONVEX
    assert brep.torus(3, 1).flags == always | Flags.FREE | Flags.CLOSED
    assert next(brep.cube().explore(Kind.EDGE)).flags == always
    assert next(brep.cube().explore(Kind.WIRE)).flags == always | Flags.CLOSED
    builder = brep.Builder()
    builder.face(next(brep.cube().explore(Kind.FACE)).surface, [])
    assert builder.build().flags == always | Flags.FREE | Flags.INFINITE


def test_a_part_is_no_longer_free():
    brep.compound([block := brep.cube()])
    assert Flags.FREE not in block.flags


def test_a_change_deep_inside_reaches_every_holder():
    block = brep.cube()
    group = brep.compound([block, block.moved(STEP)])
    before = group.tessellation()
    assert group.moved(STEP).tessellation() is before
    for shape in (block, group):
        brep.check(shape)
        shape.set_flags(Flags.MODIFIED, False)
        assert Flags.CHECKED in shape.flags

    (shell,) = block.children()
    shell.remove(lid := shell.children()[-1])
    for shape in (block, group):
        assert shape.flags & (Flags.CHECKED | Flags.MODIFIED | Flags.CLOSED) == Flags.MODIFIED
    assert (len(before.triangles), len(group.tessellation().triangles)) == (24, 20)
    assert kinds(block.tessellation()) == {"SHARP": 8, "BOUNDARY": 4}

    shell.add(lid)
    assert brep.check(group).faults == ()
    assert volume(group.tessellation()) == pytest.approx(2)


def test_a_locked_payload_refuses_change_also_through_its_parts():
    block = brep.cube()
    (shell,) = block.children()
    lid = shell.children()[-1]
    block.moved(STEP).set_flags(Flags.LOCKED)
    for change in (
        lambda: block.remove(shell),
        lambda: block.add(shell),
        lambda: shell.remove(lid),
    ):
        with pytest.raises(LineworkError, match="locked"):
            change()
    assert len(block.sub_shapes(Kind.FACE)) == 6
    block.set_flags(Flags.LOCKED, False)
    shell.remove(lid)
    assert len(block.sub_shapes(Kind.FACE)) == 5


def test_add_gives_the_child_back_as_it_was():
    holder = brep.compound().moved(STEP).reversed()
    holder.add(block := brep.cube().moved(Location.scaling(2)))
    assert holder.children() == [block]


def test_impossible_edits_are_refused():
    block, inner = brep.cube(), brep.compound()
    outer = brep.compound([inner])
    with pytest.raises(LineworkError, match="solid cannot hold a face"):
        block.add(next(block.explore(Kind.FACE)))
    with pytest.raises(LineworkError, match="itself"):
        inner.add(outer)
    with pytest.raises(LineworkError, match="not a child"):
        outer.remove(block)


def test_empty_copy_keeps_the_geometry_and_drops_the_children():
    top = brep.extrude(SQUARE, 1, holes=[HOLE]).moved(STEP).sub_shapes(Kind.FACE)[-1]
    copy = top.empty_copy()
    assert (copy.surface, copy.location, copy.children()) == (top.surface, STEP, [])
    assert not copy.is_partner(top)
    copy.add(top.children()[0])
    assert (area(top.tessellation()), area(copy.tessellation())) == (15, 16)


def test_a_reversed_shell_makes_a_void():
    block = brep.cube(4)
    block.add(brep.sphere(1, tolerance=0.01).children()[0].reversed())
    report = brep.check(block)
    assert report.faults == ()
    assert report.volume == pytest.approx(64 - 4 / 3 * math.pi, abs=4 * math.pi * 0.01)


@pytest.mark.parametrize("scale", [2, -1, [1, -2, 3]])
def test_a_compound_carries_its_parts_through_any_location(scale):
    part, location = (
        brep.revolve([[1, 0], [3, 0, 0.4], [2, 2]], 200, tolerance=0.02),
        Location.scaling(scale),
    )
    group = brep.compound([part.moved(STEP * location)])
    mesh = group.tessellation()
    assert brep.check(group).faults == ()
    assert not loose_sides(mesh)
    assert volume(mesh) == pytest.approx(
        volume(part.tessellation()) * abs(np.linalg.det(location.matrix))
    )
    assert (np.einsum("td,tkd->tk", facing(mesh), mesh.normals) > 0).all()
    assert kinds(mesh) == kinds(part.tessellation())
    for rows, (centre, *axes) in zip(polylines(mesh), mesh.edge_conic, strict=True):
        if np.isfinite(centre).all():
            on_circle = (mesh.points[rows] - centre) @ np.linalg.pinv(axes)
            assert np.linalg.norm(on_circle, axis=1) == pytest.approx(1)


def test_every_sub_shape_can_be_tessellated():
    can = brep.cylinder(1, 2)
    for kind, triangles in ((Kind.FACE, True), (Kind.WIRE, False), (Kind.EDGE, False)):
        for part in can.sub_shapes(kind):
            mesh = part.tessellation()
            assert (len(mesh.triangles) > 0, len(mesh.edge_points) > 0) == (triangles, True)
    assert brep.check(brep.compound()).counts["faces"] == 0


@pytest.mark.parametrize(
    "make",
    [
        lambda: brep.revolve([[0, 0], [3, 0], [3, 1, 0.3], [1, 3], [0, 4]], tolerance=0.05).moved(
            STEP
        ),
        lambda: brep.from_triangles(np.eye(3), [[0, 1, 2], [0, 1, 1]]).reversed(),
        lambda: brep.compound([brep.cube(), brep.polyline(np.eye(3))]),
    ],
)
def test_arrays_round_trip_through_a_file_without_pickle(make, tmp_path):
    shape = make()
    np.savez(tmp_path / "shape.npz", **to_arrays(shape))
    with np.load(tmp_path / "shape.npz", allow_pickle=False) as stored:
        loaded = from_arrays(stored)
    np.testing.assert_equal(to_arrays(loaded), to_arrays(shape))
    assert brep.check(loaded) == brep.check(shape)
    with pytest.raises(LineworkError, match="not a stored shape"):
        from_arrays({})


def test_a_straight_edge_has_a_line_though_none_was_given():
    for edge in brep.tetrahedron().sub_shapes(Kind.EDGE):
        ends = [vertex.point for vertex in edge.children()]
        np.testing.assert_allclose(edge.curve.evaluate(edge.span), ends)
