"""One script makes the right sheet of a build123d model, however that is edited."""

import pytest

import linework as lw

bd = pytest.importorskip("build123d")


def bracket(bore=20, holes=((-30, -15), (30, -15))):
    part = bd.Box(80, 50, 10) + bd.Pos(0, 5, 10) * bd.Cylinder(16, 10)
    part -= bd.Pos(0, 5, 0) * bd.Cylinder(bore / 2, 40)
    return part - [bd.Pos(x, y, 0) * bd.Cylinder(3.3, 40) for x, y in holes]


def script(part):
    sheet = lw.Sheet(part, title="Bracket")
    sheet.section(sheet.view("top"), "y", through=lw.near(10, 5, 8))
    sheet.diameter(lw.near(10, 5, 8), tolerance="H7")
    sheet.datum(part.faces().sort_by(bd.Axis.Z)[0], "A")
    sheet.distance(
        part.faces().sort_by(bd.Axis.Z)[0], part.faces().sort_by(bd.Axis.Z)[-1], tolerance=0.1
    )
    assert sheet.auto() == []
    return [own for page in sheet.to_dict()["pages"] for own in page["annotations"]]


def texts(annotations):
    return sorted(own["text"] for own in annotations)


def test_the_same_script_follows_a_new_hole_and_a_changed_diameter():
    before, after = script(bracket()), script(bracket(22, ((-30, -15), (-30, 15), (30, -15))))
    same = ["10", "10", "20 ±0.1", "30", "50", "80", "A", "Ø32"]
    assert texts(before) == sorted([*same, "60", "2× Ø6.6 THRU", "Ø20 H7"])
    # The third hole ends the symmetry, so places along X are now from the left face.
    assert texts(after) == sorted([*same, "10", "40", "70", "40", "3× Ø6.6 THRU", "Ø22 H7"])
    # The faces have other numbers now, which is why a script must not go by them.
    bores = [next(own["of"] for own in sheet if "H7" in own["text"]) for sheet in (before, after)]
    assert bores[0] != bores[1]


def test_edges_vertices_and_selections_are_references():
    part = bracket()
    sheet = lw.Sheet(part)
    small = part.faces().filter_by(bd.GeomType.CYLINDER).filter_by(lambda face: face.radius < 4)
    sheet.hole(small)
    sheet.diameter(part.edges().filter_by(bd.GeomType.CIRCLE).sort_by(lambda edge: edge.radius)[-1])
    sheet.distance(*part.vertices().group_by(bd.Axis.Y)[0].group_by(bd.Axis.Z)[0])
    assert texts(sheet.to_dict()["pages"][0]["annotations"]) == ["2× Ø6.6 THRU", "80", "Ø32"]
    with pytest.raises(lw.LineworkError, match="is 2 things"):
        sheet.distance(small, "min", along="x")
    with pytest.raises(lw.LineworkError, match="finds no face"):
        sheet.datum((bd.Pos(0, 0, 1) * part).faces().sort_by(bd.Axis.Z)[-1], "B")
