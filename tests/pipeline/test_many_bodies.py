"""Many small parts, copies in one place, and heaps: the work is counted, and never timed."""

import numpy as np
import pytest

import linework as lw
from linework import brep
from linework.brep import Location
from linework.pipeline.intersections import search
from linework.pipeline.model import part
from linework.pipeline.model.prepare import prepare


def spy(monkeypatch, module, name):
    calls, function = [], getattr(module, name)
    monkeypatch.setattr(module, name, lambda *given: calls.append(given) or function(*given))
    return calls


def rod():
    return brep.box(40, 4, 4).moved(Location.rotation([0, 1, 2], 20))


@pytest.mark.parametrize(
    "shapes",
    [
        lambda: [brep.box(1, 2, 3), brep.polyline([[0, 0, 0], [1, 1, 9]]), brep.prism(900, 1)],
        lambda: [brep.cone(3, 0, 2), brep.torus(500, 90, tolerance=9), brep.cylinder(0.1, 0.3)],
    ],
)
def test_no_bit_of_a_part_depends_on_those_that_are_prepared_with_it(shapes):
    meshes = [shape.tessellation() for shape in shapes()]
    together = prepare(meshes)
    for row, mesh in enumerate(meshes):
        alone = vars(prepare([mesh]))
        for name, table in vars(together.chosen(np.array([row]))).items():
            assert np.array_equal(table.rows, alone[name].rows, equal_nan=name == "conics"), name


def test_small_parts_are_prepared_in_one_batch(monkeypatch):
    batches = spy(monkeypatch, part, "prepare")
    boxes = [
        brep.box(1, 1, 1 + n / 99).moved(Location.translation([2 * n, 0, 0])) for n in range(99)
    ]
    drawing = lw.draw(boxes, view="front")
    assert (len(batches), len(drawing.edge_segments)) == (1, 4 * 99)


@pytest.mark.parametrize("options", [{}, {"section": "y=0"}])
def test_copies_in_one_place_cost_no_pairs_and_draw_as_the_first(options, monkeypatch):
    batches = spy(monkeypatch, search, "string_cuts")
    drawings = [
        lw.draw(
            brep.cylinder(10, 30), rod(), *copies, hidden=True, facets=True, **options
        ).to_dict()
        for copies in ([], [brep.cylinder(10, 30) for _ in range(7)])
    ]
    assert drawings[0] | {"bodies": None} == drawings[1] | {"bodies": None}
    assert max((pairs["guest"] != pairs["host"]).sum() for _, pairs, _ in batches) == 1


def test_a_copy_passes_through_what_its_original_does_and_shows_once_it_moves():
    scene = lw.load(brep.cube(10), rod(), brep.cube(10))
    renderer = lw.Renderer(scene)
    assert renderer.intersecting_bodies() == [("0", "1"), ("1", "2")]
    scene.move("2", Location.translation([0, 0, 50]).matrix)
    assert renderer.intersecting_bodies() == [("0", "1")]
    assert sum(segment.body == "2" for segment in renderer.render().edge_segments) == 9


def test_a_heap_is_searched_in_bounded_batches_to_the_same_lines(monkeypatch):
    heap = [rod().moved(Location.rotation([n % 3, 1, 2], 37 * n)) for n in range(8)]
    whole = lw.draw(heap).to_dict()["intersection_segments"]
    monkeypatch.setattr(search, "TASKS_A_LAUNCH", 8)
    batches = spy(monkeypatch, search, "string_cuts")
    parted = lw.draw(heap).to_dict()["intersection_segments"]
    assert len(batches) > 3 and whole
    assert [(s["ends"], s["xy"]) for s in parted] == [(s["ends"], s["xy"]) for s in whole]
