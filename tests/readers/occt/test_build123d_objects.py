import copy

import numpy as np
import pytest
from occt_checks import kinds, open_sides

from linework import LineworkError
from linework.readers import load

bd = pytest.importorskip("build123d")


def test_a_part_from_algebra_or_from_a_builder():
    with bd.BuildPart() as builder:
        bd.Box(30, 20, 4)
        bd.Hole(3)
    for source in (builder, builder.part, bd.Box(30, 20, 4) - bd.Cylinder(3, 9)):
        (body,) = load(source).bodies
        assert kinds(body.shape.tessellation()) == {"sharp": 14, "seam": 1}
        assert not open_sides(body.shape.tessellation())


def test_an_assembly_keeps_labels_colours_places_and_shared_parts():
    pin = bd.Cylinder(3, 10).solid()
    left, right = (copy.copy(pin).move(bd.Pos(x, 0, 0)) for x in (-8, 8))
    left.label, right.label, right.color = "left", "right", bd.Color("red")
    pins = bd.Compound(label="pins", children=[left, right]).locate(bd.Pos(0, 0, 7))
    pins.color = bd.Color(0.2, 0.4, 0.6)
    plate = bd.Box(30, 20, 4)
    plate.label = "plate"
    scene = load(bd.Compound(label="rig", children=[plate, pins]))
    assert [(body.id, body.color) for body in scene.bodies] == [
        ("rig/pins/left", "#336699"),
        ("rig/pins/right", "#ff0000"),
        ("rig/plate", None),
    ]
    assert scene.bodies[0].shape.tessellation() is scene.bodies[1].shape.tessellation()
    centres = scene.body_bounds().mean(axis=1)
    assert centres == pytest.approx(np.array([[-8, 0, 7], [8, 0, 7], [0, 0, 0]]), abs=0.02)


def test_sketches_curves_and_lists():
    with bd.BuildSketch() as sketch:
        bd.Rectangle(4, 2)
    assert kinds(load(sketch).bodies[0].shape.tessellation()) == {"boundary": 4}
    assert kinds(load(bd.Line((0, 0), (1, 2))).bodies[0].shape.tessellation()) == {"wire": 1}
    assert len(load(bd.Box(1, 1, 1).faces()).bodies) == 6


def test_an_empty_part_is_refused():
    with pytest.raises(LineworkError, match="Part object has nothing to draw"):
        load(bd.Part())
