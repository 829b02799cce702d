"""Each fault is provoked by corrupting a sound model."""

from dataclasses import replace

import numpy as np
import pytest

from linework import brep
from linework.brep import Builder, Kind, Location, Shape, Topology, check, check_topology
from linework.brep.faults import MEANINGS
from linework.brep.model import Model
from linework.errors import LineworkError, LineworkWarning
from linework.geometry import Circle, Cylinder

TETRAHEDRON = [[0, 2, 1], [0, 1, 3], [1, 2, 3], [2, 0, 3]]
CORNERS = [[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1]]
SOUND = Topology.from_face_cycles(TETRAHEDRON)


def faults(report):
    assert all(fault.name in MEANINGS and fault.name in str(fault) for fault in report.faults)
    return {fault.name: (fault.element, *fault.numbers) for fault in report.faults}


def changed(record, **changes):
    """A copy of a dataclass, with {row: value} written into the named arrays."""
    arrays = {name: np.array(getattr(record, name)) for name in changes}
    for name, rows in changes.items():
        for row, value in rows.items():
            arrays[name][row] = value
    return replace(record, **arrays)


def rebuilt(shape, **changes):
    return Shape.of(Model(changed(shape.model.tables, **changes)))


def quad_torus(n=3):
    def at(i, j):
        return i % n * n + j % n

    return [
        [at(i, j), at(i + 1, j), at(i + 1, j + 1), at(i, j + 1)] for i in range(n) for j in range(n)
    ]


def test_half_edges_of_a_tetrahedron():
    t, halves = SOUND, np.arange(12)
    assert np.array_equal(t.twin[t.twin], halves)
    assert np.array_equal(t.prev[t.next], halves)
    assert np.array_equal(t.vertex[t.twin], t.vertex[t.next])
    assert [t.vertex[t.loops_of(face)[0]].tolist() for face in range(4)] == TETRAHEDRON
    assert (t.is_structurally_valid(), t.is_valid(), check_topology(t).is_sphere_like) == (
        True,
    ) * 3


@pytest.mark.parametrize("cycles", [[], [[]], [[0, 1, -2]], [[0, 1, 2.5]]])
def test_cycles_must_be_vertex_numbers(cycles):
    with pytest.raises(LineworkError, match="vertex numbers"):
        Topology.from_face_cycles(cycles)


@pytest.mark.parametrize("value", [-2, 99])
@pytest.mark.parametrize(
    ("array", "element"),
    [
        *((name, "half-edge") for name in ("vertex", "edge", "face", "twin", "next", "prev")),
        ("edge_vertices", "edge"),
        ("loop_first", "loop"),
        ("face_shell", "face"),
        ("shell_solid", "shell"),
        ("solid_outer", "solid"),
    ],
)
def test_index_out_of_range(array, element, value):
    report = check_topology(changed(SOUND, **{array: {0: value}}))
    assert faults(report) == {"index_out_of_range": (element, 0)}


@pytest.mark.parametrize(
    ("topology", "expected"),
    [
        (changed(SOUND, twin={0: 4}), {"twin_mismatch": ("half-edge", 0, SOUND.twin[0])}),
        (
            changed(SOUND, twin={0: -1, SOUND.twin[0]: -1}),
            {"twin_mismatch": ("half-edge", 0, SOUND.twin[0])},
        ),
        (changed(SOUND, prev={1: 2}), {"next_prev_mismatch": ("half-edge", 0, 1)}),
        (changed(SOUND, vertex={1: 3}), {"open_loop": ("half-edge", 0, 1)}),
        (changed(SOUND, face={1: 2}), {"loop_spans_faces": ("half-edge", 0, 1)}),
        (changed(SOUND, loop_first={1: 0}), {"unlisted_loop": ("half-edge", *range(6))}),
        (Topology.from_face_cycles([*TETRAHEDRON, [4, 5]]), {"short_loop": ("loop", 4)}),
        (
            Topology.from_face_cycles([[0, 0, 2, 1], [0, 0, 1, 3], *TETRAHEDRON[2:]]),
            {"self_edge": ("edge", 0)},
        ),
        (Topology.from_face_cycles(TETRAHEDRON[1:]), {"open_edge": ("edge", 0, 1, 3)}),
        (
            Topology.from_face_cycles([[0, 1, 2], *TETRAHEDRON[1:]]),
            {"twins_run_together": ("edge", 0, 1, 3)},
        ),
        (
            Topology.from_face_cycles([*TETRAHEDRON, *np.add(TETRAHEDRON, 3)]),
            {"split_fan": ("vertex", 3)},
        ),
        (
            Topology.from_face_cycles([*TETRAHEDRON, *np.add(TETRAHEDRON, 2)]),
            {"crowded_edge": ("edge", 5)},
        ),
    ],
    ids=lambda value: next(iter(value)) if isinstance(value, dict) else "",
)
def test_structural_fault(topology, expected):
    assert expected.items() <= faults(check_topology(topology)).items()
    assert not topology.is_structurally_valid()
    assert not topology.is_valid()


def test_loops_of_one_or_two_curved_edges_are_sound():
    assert brep.cylinder(1, 1).is_valid()
    assert brep.extrude([[0, 0, 1], [2, 0]], 1).is_valid()


def test_a_torus_is_valid_but_not_sphere_like():
    report = check_topology(Topology.from_face_cycles([*quad_torus(), *np.add(TETRAHEDRON, 9)]))
    assert (report.is_valid, report.is_sphere_like) == (True, False)
    found = [(c.euler_characteristic, c.genus, c.is_sphere_like) for c in report.components]
    assert found == [(0, 1, False), (2, 0, True)]


def test_inner_loops_count_toward_the_genus():
    square = np.array([[0, 0], [3, 0], [3, 3], [0, 3]])
    report = check(brep.extrude(square, 1, holes=[square / 3 + 1]))
    assert report.counts["vertices"] - report.counts["edges"] + report.counts["faces"] == 2
    assert report.components[0].euler_characteristic == 0


def test_bad_euler_characteristic():
    torn = changed(replace(SOUND, vertex_count=5), vertex={0: 4})
    assert faults(check_topology(torn))["bad_euler_characteristic"] == ("component", 0)


def test_is_valid_asks_for_more_than_structure():
    report = check_topology(SOUND, handles=np.array([-1, 0, 0, 0]))
    assert faults(report) == {"bad_euler_characteristic": ("component", 0)}
    assert (report.is_structurally_valid, report.is_valid) == (True, False)


def test_an_open_sheet_still_has_a_genus():
    (component,) = check_topology(Topology.from_face_cycles(quad_torus()[1:])).components
    assert (component.genus, component.borders, component.is_sphere_like) == (1, 1, False)


def test_open_wire():
    arch = brep.extrude([[0, 0, 1], [2, 0]], 1)
    assert faults(check(rebuilt(arch, spans={(2, 1): 6})))["open_wire"] == ("edge", 2)


def test_wrong_winding():
    found = faults(check(rebuilt(brep.cube(), face_reversed={2: True})))
    assert found == {"wrong_winding": ("face", 2), "leaky_shell": ("shell", 0)}


def test_a_hole_wound_like_its_outline():
    builder = Builder()
    rims = [builder.edge(None, None, Circle((0, 0, 0), (1, 0, 0), (0, 1, 0), r)) for r in (2, 1)]
    builder.face(None, [[(rim, True)] for rim in rims])
    assert faults(check(builder.build()))["wrong_winding"] == ("face", 0)


def test_warped_face():
    sheet = brep.from_face_cycles([[0, 0, 0], [1, 0, 0], [1, 1, 0.1], [0, 1, 0]], [[0, 1, 2, 3]])
    assert faults(check(sheet))["warped_face"] == ("face", 0)


def test_unmeshed_face():
    can = brep.cylinder(1, 1)
    with pytest.warns(LineworkWarning):
        report = check(rebuilt(can, surfaces={1: Cylinder((0, 0, 0), (1, 0, 0), (0, 1, 0), 9)}))
    assert faults(report) == {"unmeshed_face": ("face", 1), "leaky_shell": ("shell", 0)}


def test_leaky_shell_and_where_it_leaks():
    block = brep.cube(2).moved(Location.translation([0, 0, 10]))
    (shell,) = block.children()
    shell.remove(shell.children()[-1])
    report = check(block)
    assert set(faults(report)) == {"open_edge", "leaky_shell"}
    assert report.faults[0].near[2] == 11


def test_inward_shell():
    shape = brep.from_face_cycles(CORNERS, np.fliplr(TETRAHEDRON))
    assert shape.is_valid()
    assert faults(check(shape)) == {"inward_shell": ("shell", 0)}


@pytest.mark.parametrize(
    ("inward", "x", "expected"),
    [
        (True, 0, None),
        (False, 0, "outward_void"),
        (True, 9, "void_outside"),
        (True, 2, "void_outside"),
    ],
)
def test_voids_face_inward_and_lie_inside(inward, x, expected):
    block, (void,) = brep.cube(4), brep.cube(1).moved(Location.translation([x, 0, 0])).children()
    block.add(void.reversed() if inward else void)
    assert faults(check(block)) == ({expected: ("shell", 1)} if expected else {})


def test_zero_sizes():
    flat = brep.from_face_cycles([*CORNERS[:3], [0.2, 0.2, 0]], TETRAHEDRON)
    assert faults(check(flat)) == {"zero_volume_shell": ("shell", 0)}
    with pytest.warns(LineworkWarning):
        found = faults(check(brep.from_face_cycles([*CORNERS[:3], CORNERS[0]], TETRAHEDRON)))
    assert (found["zero_length_edge"], found["zero_area_face"]) == (("edge", 2), ("face", 1, 3))


def test_a_model_that_cannot_be_walked_is_reported_and_not_tessellated():
    tables = brep.cube().model.tables
    shape = Shape.of(Model(replace(tables, topology=changed(tables.topology, next={0: 99}))))
    assert faults(check(shape)) == {"index_out_of_range": ("half-edge", 0)}


def test_report_measures_the_placed_shape():
    report = check(brep.box(1, 2, 3).moved(Location.scaling([-2, 1, 1])))
    assert (report.size, report.area, report.volume) == ((2, 2, 3), 32, pytest.approx(12))
    assert report.counts["edges"] == len(brep.cube().sub_shapes(Kind.EDGE))
