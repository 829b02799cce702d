"""The checks themselves can fail: each notices a right drawing that has been spoiled."""

import ink
import numpy as np
import pytest
from box_oracle import BoxOracle
from curved_oracle import CurvedOracle
from graph_rules import graph_faults
from solids import Solid, box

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
    assert fault in str(CurvedOracle(CURVED, drawing).faults())


def test_box_oracle_knows_a_cube():
    camera = {"direction": np.array([1, -1, 1]) / 3**0.5, "up": [0, 0, 1], "target": [0, 0, 0]}
    empty = {"camera": camera | {"eye": None}, "edge_segments": [], "intersection_segments": []}
    lines = BoxOracle([box("A", (10, 10, 10))], empty, None).true_lines()
    lengths = [np.linalg.norm(np.diff(pieces, axis=1), axis=-1).sum() for pieces in lines]
    assert lengths == pytest.approx(np.multiply([9, 3], 10 * (2 / 3) ** 0.5))
