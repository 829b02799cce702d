"""What the package hands out can be pickled and copied, and a renderer survives Ctrl-C."""

import copy
import multiprocessing
import pickle
from concurrent.futures import ProcessPoolExecutor
from itertools import count
from pathlib import Path

import numpy as np
import pytest

import linework as lw
from linework import brep, writers
from linework.brep.storage import from_arrays, to_arrays

ROOT = Path(__file__).parents[2]
CUBES = ROOT / "scenes" / "cubes.toml"
copiers = pytest.mark.parametrize(
    "copied",
    [copy.copy, copy.deepcopy, lambda value: pickle.loads(pickle.dumps(value))],
    ids=["copy", "deepcopy", "pickle"],
)


def shift(x):
    return brep.Location.translation([x, 0, 0]).matrix


@copiers
def test_a_copy_of_a_scene_draws_the_same_and_moves_alone(copied):
    stored = from_arrays(to_arrays(brep.cylinder(2, 50)))  # as a CAD file's shapes are
    scene = lw.load(CUBES, ROOT / "tests" / "cases" / "sheet.obj", stored)
    scene.move(scene.bodies[0].id, shift(5))
    before, twin = lw.draw(scene).to_dict(), copied(scene)
    assert lw.draw(twin).to_dict() == before
    twin.move(twin.bodies[0].id, shift(50))
    assert lw.draw(scene).to_dict() == before != lw.draw(twin).to_dict()


@copiers
@pytest.mark.parametrize("is_stored", [False, True])
def test_a_copy_of_a_drawing_writes_the_same_files(copied, is_stored):
    drawing = lw.draw(brep.cylinder(9, 20), hidden=True, section="x=0")
    drawing = lw.load_drawing(drawing.to_dict()) if is_stored else drawing
    twin = copied(drawing)
    assert twin.to_dict() == drawing.to_dict()
    assert writers.encode(twin, ".svg", shade=True) == writers.encode(drawing, ".svg", shade=True)


@copiers
def test_the_parts_of_a_drawing_and_a_view_are_copied_too(copied):
    drawing = lw.draw(CUBES)
    assert copied(drawing.endpoints) == dict(drawing.endpoints)
    assert [s.ends for s in copied(drawing.edge_segments)] == [
        s.ends for s in drawing.edge_segments
    ]
    for value in lw.Camera(eye=(1, 2, 3), perspective=50), lw.Section((0, 0, 0), (0, 1, 0), "a"):
        assert copied(value) == value


@copiers
def test_a_copy_of_a_drawing_knows_a_slicers_part_by_its_number_too(copied):
    twin = copied(lw.draw(ROOT / "tests" / "cases" / "bambu_modifier.3mf"))
    assert b"#ff0000" in writers.encode(twin, ".svg", body_color={"0/0": "red"})


def test_a_pickled_drawing_carries_no_model():
    assert b"linework.brep" not in pickle.dumps(lw.draw(CUBES))


@pytest.mark.parametrize("copied", [copy.deepcopy, lambda value: pickle.loads(pickle.dumps(value))])
def test_a_copy_of_a_shape_keeps_its_sharing_and_hears_of_its_own_edits(copied):
    box = brep.box(1, 2, 3)
    face = box.sub_shapes(brep.Kind.FACE)[0]
    whole = brep.compound([box, box.moved(brep.Location.translation([5, 0, 0]))])
    twin_face, twin = copied((face, whole))
    first, second = twin.sub_shapes(brep.Kind.SOLID)
    assert first.is_partner(second) and not first.is_partner(box)
    first.sub_shapes(brep.Kind.SHELL)[0].remove(twin_face)
    assert [len(shape.tessellation().triangles) for shape in (whole, twin)] == [24, 20]


def test_a_scene_goes_to_another_process_and_its_drawing_comes_back():
    scene = lw.load(CUBES)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert pool.submit(lw.draw, scene).result().to_dict() == lw.draw(scene).to_dict()


def test_a_renderer_draws_rightly_after_ctrl_c_at_any_transfer(monkeypatch):
    scene = lw.load(CUBES)
    renderer = lw.Renderer(scene, backend="cpu")
    renderer.debug, right = False, lw.draw(scene).visible_arrays.xy

    def failing(method, calls, at):
        def call(*arguments):
            result = method(*arguments)
            if next(calls) == at:
                raise KeyboardInterrupt
            return result

        return call

    for at in count():
        with monkeypatch.context() as patch:
            calls = count()
            for name in "_write", "_upload", "_read":
                patch.setattr(
                    renderer.device, name, failing(getattr(renderer.device, name), calls, at)
                )
            try:
                renderer.render(explode=0.1)
                break
            except KeyboardInterrupt:
                pass
        assert np.array_equal(renderer.render().visible_arrays.xy, right)
    assert at > 5
