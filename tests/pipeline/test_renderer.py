"""The Renderer's arguments, and the tables that Python and the kernels must agree on."""

import numpy as np
import pytest

import linework as lw
from linework.drawing.arrays import NAME, Event, Kind, LineType
from linework.pipeline.kernels import PROGRAM


@pytest.fixture
def scene():
    return lw.load(lw.brep.box(10, 10, 10))


@pytest.mark.parametrize(
    "arguments", [{"camera": "iso"}, {"section": "y=0"}, {"time": "soon"}, {"time": float("nan")}]
)
def test_a_wrong_argument_is_named(scene, arguments):
    with pytest.raises(lw.LineworkError, match=next(iter(arguments))):
        lw.Renderer(scene).render(**arguments)


def test_a_pattern_must_be_text(scene):
    with pytest.raises(lw.LineworkError, match="3 is no pattern"):
        lw.draw(scene, only=3)


def test_an_uncut_body_does_not_float_in_front_of_the_cut(tmp_path):
    path = tmp_path / "row.toml"
    body = '[[body]]\nname = "{}"\nbox = [4, 4, 4]\nat = [{}, {}, 0]\n'
    path.write_text(body.format("bolt1", 0, 0) + body.format("bolt2", 10, -5))
    drawing = lw.draw(path, view="front", section="y=0", uncut="bolt*")
    assert {(s.body, s.kind) for s in drawing.edge_segments} == {("bolt1", "sharp")}


def test_the_kernels_number_things_as_the_drawing_does():
    constants = PROGRAM.constants
    assert [constants[member.name] for member in (*Kind, *Event)] == [*Kind, *Event]
    assert [constants[f"{member.name}_LINE"] for member in LineType] == list(LineType)
    assert PROGRAM.dtype("Name") == NAME


@pytest.mark.parametrize("name", ["Node", "SeenLeaf", "Branch"])  # bvh.cuh checks its Beam
def test_the_walk_through_a_tree_reads_no_doubles(name):
    def scalars(dtype):
        base = dtype.base
        return {s for key in base.names for s in scalars(base[key])} if base.names else {base}

    assert np.dtype(np.float32) in scalars(PROGRAM.dtype(name))
    assert np.dtype(np.float64) not in scalars(PROGRAM.dtype(name))
