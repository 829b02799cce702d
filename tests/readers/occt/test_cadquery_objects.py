import numpy as np
import pytest
from occt_checks import kinds, open_sides

from linework import LineworkError, Sheet
from linework.readers import load

cq = pytest.importorskip("cadquery")


def plate():
    return cq.Workplane().box(30, 20, 4).edges("|Z").fillet(3).faces(">Z").workplane().hole(6)


def rig():
    pin = cq.Workplane().cylinder(10, 3)
    pins = cq.Assembly(name="pins", loc=cq.Location((0, 0, 7)), color=cq.Color(0.2, 0.4, 0.6))
    pins.add(pin, name="left", loc=cq.Location((-8, 0, 0)))
    pins.add(pin, name="right", loc=cq.Location((8, 0, 0)), color=cq.Color("red"))
    return cq.Assembly(name="rig").add(plate(), name="plate").add(pins)


@pytest.mark.parametrize(
    "form", [lambda w: w, cq.Workplane.val, lambda w: w.val().wrapped, cq.Workplane.workplane]
)
def test_a_solid_in_any_wrapping(form):
    (body,) = load(form(plate())).bodies
    assert kinds(body.shape.tessellation()) == {"sharp": 18, "tangent": 8, "seam": 1}
    assert not open_sides(body.shape.tessellation())


def test_an_assembly_keeps_names_colours_places_and_shared_parts():
    scene = load(rig())
    assert [(body.id, body.color) for body in scene.bodies] == [
        ("rig/pins/left", "#336699"),
        ("rig/pins/right", "#ff0000"),
        ("rig/plate", None),
    ]
    assert scene.bodies[0].shape.tessellation() is scene.bodies[1].shape.tessellation()
    centres = scene.body_bounds().mean(axis=1)
    assert centres == pytest.approx(np.array([[-8, 0, 7], [8, 0, 7], [0, 0, 0]]), abs=0.02)


def test_unnamed_parts_have_the_same_ids_in_every_run():
    assert [body.id for body in load(cq.Assembly(plate()).add(plate())).bodies] == ["0/0", "0/1"]


def test_sketches_and_wires():
    for source, kind in ((cq.Sketch().rect(4, 2), "boundary"), (cq.Workplane().rect(4, 2), "wire")):
        assert kinds(load(source).bodies[0].shape.tessellation()) == {kind: 4}


@pytest.mark.parametrize("suffix", [".step", ".brep"])
def test_files_are_read_with_the_opencascade_that_cadquery_brings(tmp_path, suffix):
    path = tmp_path / f"rig{suffix}"
    rig().export(str(path)) if suffix == ".step" else rig().toCompound().exportBrep(str(path))
    scene = load(path)
    assert len(scene.bodies) == 3
    assert scene.bounds() == pytest.approx(load(rig()).bounds(), abs=1e-6)


def test_what_is_no_shape_is_refused():
    with pytest.raises(LineworkError, match="Workplane object has nothing to draw"):
        load(cq.Workplane())
    with pytest.raises(LineworkError, match="Vector object is not a shape"):
        load(cq.Vector(1, 2, 3))


def test_a_selection_is_a_reference_on_a_sheet():
    part = cq.Workplane().box(40, 30, 10).faces(">Z").workplane().rarray(20, 1, 2, 1).hole(5)
    sheet = Sheet(part)
    sheet.hole(part.faces("%CYLINDER"))
    sheet.distance(part.faces("<X"), part.edges("|Z").edges(">X").edges(">Y"))
    found = sheet.to_dict()["pages"][0]["annotations"]
    assert sorted(own["text"] for own in found) == ["2× Ø5 THRU", "40"]
