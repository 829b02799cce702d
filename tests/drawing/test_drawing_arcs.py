"""Which segments say that they are arcs, and whether they are."""

import math
from dataclasses import replace

import numpy as np
import pytest
import read_back
from read_back import PLATE

import linework as lw
from linework.drawing.arcs import find_arcs


def on_arc(arc, count=200):
    t = np.radians(np.linspace(arc.start, arc.start + arc.sweep, count))
    turned = (arc.radii[0] * np.cos(t) + 1j * arc.radii[1] * np.sin(t)) * np.exp(
        1j * math.radians(arc.rotation)
    )
    return np.column_stack([turned.real, turned.imag]) + arc.center


def without_conics(drawing):
    """As if the file had stored its circles as B-splines."""
    drawing.conics = lambda lines: np.full((len(lines), 3, 3), np.nan)
    return drawing


def test_hole_says_its_centre_and_radius_in_json(model):
    segments = lw.draw(model(PLATE), view="top").to_dict()["edge_segments"]
    arcs = [segment["arc"] for segment in segments if "arc" in segment]
    assert len(segments) - len(arcs) == 4
    for arc in arcs:
        assert arc["kind"] == "circle"
        assert [*arc["center"], *arc["radii"]] == pytest.approx([-20, 0, 10, 10])
    assert sum(abs(arc["sweep"]) for arc in arcs) == pytest.approx(360)


@pytest.mark.parametrize("prepare", [lambda drawing: drawing, without_conics])
@pytest.mark.parametrize("camera", [{"view": "trimetric"}, {"eye": (130, -60, 90)}])
def test_arcs_follow_their_segments_from_end_to_end(bracket, prepare, camera):
    drawing = prepare(lw.draw(bracket, hidden=True, **camera))
    curved = [s for s in (*drawing.edge_segments, *drawing.hidden_segments) if len(s.xy) > 4]
    assert len(curved) > 20
    for segment in curved:
        points, reach = on_arc(segment.arc), 2 * drawing.tolerance
        assert read_back.apart([points], [np.array(segment.xy)]) < reach
        assert np.abs(points[[0, -1]] - np.array(segment.xy)[[0, -1]]).max() < reach


@pytest.mark.parametrize("prepare", [lambda drawing: drawing, without_conics])
def test_circle_in_perspective_is_the_true_ellipse(model, prepare):
    eye = np.array([30.0, -50, 45])
    drawing = prepare(lw.draw(model("cylinder = { radius = 20, height = 10 }"), eye=eye))
    arcs = [s.arc for s in drawing.edge_segments if np.allclose(np.array(s.xyz)[:, 2], 5)]
    assert sum(abs(arc.sweep) for arc in arcs) == pytest.approx(360)
    for arc in arcs:
        # Cast each of its points back onto the cylinder's top.
        right = np.array([50, 30, 0]) / math.hypot(50, 30)
        ray = on_arc(arc) @ np.array([right, np.cross(eye / np.linalg.norm(eye), right)]) - eye
        hit = eye + ray * ((5 - eye[2]) / ray[:, 2:])
        assert np.hypot(hit[:, 0], hit[:, 1]) == pytest.approx(20, abs=1e-4)


def test_circle_that_reaches_behind_the_eye_is_not_a_wrong_ellipse(model):
    path = model("cylinder = { radius = 100, height = 2 }")
    drawing = lw.draw(path, eye=(0, -50, 30), target=(0, 0, 0), window=(-60, -60, 60, 60))
    assert drawing.edge_segments
    for segment in drawing.edge_segments:
        if segment.arc:
            assert read_back.apart([on_arc(segment.arc)], [np.array(segment.xy)]) < 0.1


def test_outline_of_a_sphere_is_a_circle(model, saved):
    drawing = lw.draw(model("sphere.radius = 20"), direction=(1, -2, 0.7))
    [circle] = read_back.dxf_document(saved(drawing, ".dxf")).modelspace()
    assert circle.dxftype() == "CIRCLE"
    assert circle.dxf.radius == pytest.approx(20, abs=drawing.tolerance)


def test_polygon_stays_a_polygon_even_within_the_tolerance(model, tmp_path):
    t = np.linspace(0, math.tau, 200, endpoint=False)
    path = tmp_path / "disc.obj"
    points = "".join(f"v {10 * math.cos(a)} {10 * math.sin(a)} 0\n" for a in t)
    path.write_text(points + "f " + " ".join(map(str, range(1, 201))) + "\n")
    drawing = lw.draw(path, view="top")
    assert {segment.arc for segment in drawing.edge_segments} == {None}
    # Only knowing that it is a polygon keeps it one.
    curved = replace(drawing.visible_arrays, is_curved=~drawing.visible_arrays.is_curved)
    no_conics = without_conics(drawing).conics
    assert find_arcs(curved, drawing.viewpoint, drawing.tolerance, no_conics).found.all()


def test_circle_seen_edge_on_and_side_of_a_cylinder_are_straight(model, saved):
    drawing = lw.draw(model("cylinder = { radius = 20, height = 10 }"), view="front")
    assert {segment.arc for segment in drawing.edge_segments} == {None}
    [outline] = read_back.dxf_document(saved(drawing, ".dxf")).modelspace()
    assert outline.closed and len(outline) == 4


def test_outline_of_a_torus_is_no_ellipse(model):
    drawing = lw.draw(model("torus = { radius = 30, tube = 12 }"), direction=(0, -1, 1))
    outer = max(drawing.edge_segments, key=lambda segment: read_back.length([segment.xy]))
    assert outer.arc is None


def test_circles_stored_as_b_splines_are_found(corpus, saved):
    drawing = lw.draw(corpus / "bench" / "as1.step", view="top")
    circles = read_back.dxf_document(saved(drawing, ".dxf")).modelspace().query("CIRCLE")
    # The heads of four bolts. The rod passes over the other two.
    assert [circle.dxf.radius for circle in circles] == pytest.approx([7.5] * 4, abs=1e-3)


@pytest.mark.parametrize("minor", [10, 5])
def test_arc_too_slight_for_its_angles_is_a_line_in_dxf(model, saved, minor):
    stored = lw.draw(model("cylinder = { radius = 10, height = 2 }"), view="top").to_dict()
    [segment] = stored["edge_segments"]
    stored["endpoints"]["c:0:9"] = {"kind": "corner", "xy": [10, 1e-7], "xyz": [10, 1e-7, 1]}
    segment |= {"xy": [[10, 0], [10, 1e-7]], "xyz": [[10, 0, 1], [10, 1e-7, 1]]}
    segment["ends"][1] = "c:0:9"
    segment["arc"] |= {"radii": [10, minor], "start": 0, "sweep": math.degrees(1e-7 / minor)}
    [line] = read_back.dxf_document(saved(lw.load_drawing(stored), ".dxf")).modelspace()
    assert line.dxftype() == "LINE"
