"""The checks themselves can fail: each notices a right drawing that has been spoiled."""

import ink
import numpy as np
import pytest
from box_oracle import BoxOracle
from curved_oracle import CurvedOracle
from graph_rules import graph_faults
from mesh_oracle import MeshOracle, unfilled
from solids import Solid, ball, box, pipe, ring, rod
from stl_parts import triangles

from linework import brep

BOXES = [box("A", (20, 20, 20)), box("B", (20, 20, 20), (9, -7, 8), (20, 30, 40))]
CURVED = [
    Solid("A", "sphere", {"radius": 9}),
    Solid("B", "cylinder", {"radius": 4, "height": 30}, (5, 0, 1), (20, 30, 40)),
]


def longest(segments):
    return max(segments, key=lambda segment: ink.length([segment]))


def dropped(group):
    return lambda drawing: drawing[group].remove(longest(drawing[group]))


def hidden_line_shown(drawing):
    drawing["edge_segments"].append(
        longest([s for s in drawing["hidden_segments"] if "faces" not in s])
    )


def facet_mislabelled(drawing):
    facet = max(drawing["facets"], key=lambda facet: ink.polygon(facet).area)
    facet.update(
        next(
            {"body": f["body"], "face": f["face"]}
            for f in drawing["facets"]
            if f["body"] != facet["body"]
        )
    )


def keys_swapped(drawing):
    ends = [end for end in drawing["endpoints"].values() if end["kind"] == "oc"]
    ends[0]["xy"], ends[1]["xy"] = ends[1]["xy"], ends[0]["xy"]


def line_across(drawing):
    first, *_, last = sorted(drawing["endpoints"], key=lambda key: drawing["endpoints"][key]["xy"])
    xy = [drawing["endpoints"][key]["xy"] for key in (first, last)]
    drawing["edge_segments"].append(drawing["edge_segments"][0] | {"ends": [first, last], "xy": xy})


SPOILED_INK = {
    "missing visible": dropped("edge_segments"),
    "missing": dropped("intersection_segments"),
    "missing hidden": dropped("hidden_segments"),
    "stray": hidden_line_shown,
    "labelled": facet_mislabelled,
    "facet": lambda drawing: drawing["facets"].clear(),
}
SPOILED_NAMES = {
    "no such event": keys_swapped,
    "but names None": dropped("occluding_segments"),
    "is not at t": lambda drawing: drawing["edge_segments"][0].update(t=[0.4, 0.6]),
}
SPOILED_GRAPH = {
    "missing endpoint": lambda drawing: drawing["endpoints"].popitem(),
    "ends beside": keys_swapped,
    "not planar": line_across,
    "open end": dropped("intersection_segments"),
    "doubled": lambda drawing: drawing["hidden_segments"].append(drawing["edge_segments"][0]),
    "overlap": lambda drawing: drawing["facets"].append(drawing["facets"][0]),
    "own body": lambda d: d["occluding_segments"][0].update(behind="B.f0", edge="B.e0"),
}


@pytest.mark.parametrize("fault", SPOILED_GRAPH)
def test_graph_rules(easel, fault):
    drawing = easel.sound(BOXES)
    SPOILED_GRAPH[fault](drawing)
    assert fault in str(graph_faults(drawing, closed=True))


@pytest.mark.parametrize("fault", SPOILED_INK | SPOILED_NAMES)
def test_box_oracle(easel, numbering, fault):
    drawing = easel.draw(BOXES)
    (SPOILED_INK | SPOILED_NAMES)[fault](drawing)
    assert fault in str(BoxOracle(BOXES, drawing, numbering).faults())


@pytest.mark.parametrize("fault", SPOILED_INK)
def test_curved_oracle(easel, fault):
    drawing = easel.draw(CURVED)
    SPOILED_INK[fault](drawing)
    assert fault in str(CurvedOracle(CURVED, drawing, easel.scene).faults())


def test_curved_oracle_excuses_an_open_end_only_at_a_cusp(easel):
    torus = [ring("A", 8, 3)]
    drawing = easel.curved(torus, {"from": (1, 0, 0.5)})
    cusp, _ = ink.open_ends(drawing)
    drawing["endpoints"][cusp]["xy"][0] += 5 * drawing["tolerance"]
    assert f"open end: {cusp}" in str(CurvedOracle(torus, drawing, easel.scene).faults())


def test_curved_oracle_tells_the_inside_of_a_wall_from_the_outside(easel):
    solids = [pipe("A", 5, 5, 10, 1)]
    drawing = easel.curved(solids, view="iso")
    outside, inside = ink.facets_at(drawing, np.array([[0, -6.0], [0, 4]]))
    outside["face"] = inside["face"]
    assert "another face" in str(CurvedOracle(solids, drawing, easel.scene).faults())


def test_curved_oracle_sees_a_line_show_through_a_thin_wall(easel):
    solids = [pipe("A", 5, 5, 30, 1e-4), rod("B", 5, 2)]
    drawing = easel.draw(solids[1:], view="iso")
    faults = CurvedOracle(solids, drawing, easel.scene).check_nothing_is_stray()
    assert "of ('B',) is hidden" in str(list(faults))


def test_curved_oracle_holds_a_small_body_to_its_own_tolerance(easel):
    small, huge = ball("A", 5), ball("B", 5e5, (0, 0, -500005))
    drawing = easel.draw([small], view="top", window=(-9, -9, 9, 9))
    for radius, faults in (5, 0), (5.02, 1):
        oracle = CurvedOracle([ball("A", radius), huge], drawing, easel.scene)
        assert len(list(oracle.check_nothing_is_missing())) == faults


def silhouettes_dropped(drawing):
    drawing["edge_segments"] = [s for s in drawing["edge_segments"] if s["kind"] != "silhouette"]


def one_label(drawing):
    for facet in drawing["facets"]:
        facet["face"] = drawing["facets"][0]["face"]


SPOILED_MESH = {
    "missing visible": silhouettes_dropped,
    "missing hidden": dropped("hidden_segments"),
    "open end": dropped("edge_segments"),
    "is hidden": hidden_line_shown,
    "no crease or silhouette": line_across,
    "another face": one_label,
    "labelled None": lambda drawing: drawing["facets"].pop(),
}


@pytest.mark.parametrize("fault", SPOILED_MESH)
def test_mesh_oracle(easel, fault):
    corners = triangles(brep.cylinder(5, 12))
    drawing = easel.mesh(corners, {"from": (3, -5, 2)})
    SPOILED_MESH[fault](drawing)
    assert fault in str(MeshOracle(corners, drawing).faults())


@pytest.mark.parametrize(
    ("spoil", "fault"), [(silhouettes_dropped, "outline"), (SPOILED_MESH["labelled None"], "facet")]
)
def test_unfilled(easel, spoil, fault):
    corners = triangles(brep.cylinder(5, 12))
    drawing = easel.mesh(corners, {"from": (3, -5, 2)})
    assert list(unfilled(corners, drawing)) == []
    spoil(drawing)
    assert fault in str(list(unfilled(corners, drawing)))


def test_box_oracle_knows_a_cube():
    camera = {"direction": np.array([1, -1, 1]) / 3**0.5, "up": [0, 0, 1], "target": [0, 0, 0]}
    empty = {"camera": camera | {"eye": None}, "edge_segments": [], "intersection_segments": []}
    lines = BoxOracle([box("A", (10, 10, 10))], empty, None).true_lines()
    lengths = [np.linalg.norm(np.diff(pieces, axis=1), axis=-1).sum() for pieces in lines]
    assert lengths == pytest.approx(np.multiply([9, 3], 10 * (2 / 3) ** 0.5))
