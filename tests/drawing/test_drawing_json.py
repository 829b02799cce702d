"""Reading a drawing back: whole, from any release, and with one message where it is damaged."""

import copy
import json
from pathlib import Path

import numpy as np
import pytest

import linework as lw
from linework import writers

SCENES = Path(__file__).parents[2] / "scenes"
# Never make this file anew: it stands for the files that users have.
STORED = Path(__file__).with_name("stored_drawing_1.json")


def holds(new, old):
    """Whether all of `old` is in `new`, which may have more fields."""
    if isinstance(old, dict):
        return all(key in new and holds(new[key], value) for key, value in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == old


@pytest.mark.filterwarnings("ignore:the drawing is empty")
@pytest.mark.parametrize(
    ("scene", "options"),
    [
        ("cubes", {}),
        ("cubes", {"direction": (0.3, -0.7, 0.11), "hidden": True, "facets": True}),
        ("cubes", {"eye": (45, -50, 30), "near": 45, "window": (-30, -30, 10, 20), "facets": True}),
        ("cubes", {"window": (500, 500, 600, 600), "hidden": True, "facets": True}),
        ("bracket", {"section": "x=20", "hidden": True}),
        ("orbit", {"time": 1.5, "perspective": True, "facets": True}),
    ],
)
def test_round_trip_keeps_the_json_and_every_picture(scene, options, tmp_path):
    drawing = lw.draw(SCENES / f"{scene}.toml", **options)
    drawing.save(tmp_path / "a.json")
    loaded = lw.load_drawing(tmp_path / "a.json")
    assert loaded.to_dict() == drawing.to_dict() == lw.load_drawing(drawing.to_dict()).to_dict()
    styles = {"outline": True, "halo": True, "shade": options.get("facets", False)}
    for suffix, page in (".svg", {}), (".svg", styles), (".hpgl", {}):
        assert writers.encode(loaded, suffix, **page) == writers.encode(drawing, suffix, **page)


def test_a_stored_drawing_still_opens_whole(tmp_path):
    drawing = lw.load_drawing(STORED)
    assert holds(drawing.to_dict(), json.loads(STORED.read_text()))
    assert {segment.arc.kind for segment in drawing.visible_segments if segment.arc} == {"ellipse"}
    assert all(map(drawing.explain, drawing.endpoints))
    for suffix in writers.SUFFIXES:
        drawing.save(tmp_path / f"a{suffix}")


def test_the_fewest_fields_are_enough():
    ends = {"c:A:0": [0.0, 0.0], "c:A:1": [3.0, 4.0]}
    line = {"edge": "A.e0", "kind": "wire", "ends": [*ends], "xy": [*ends.values()]}
    drawing = lw.load_drawing(
        {
            "format": "linework.drawing/1",
            "tolerance": 0.01,
            "camera": {"direction": [0, 0, 1], "up": [0, 1, 0], "target": [0, 0, 0]},
            "bodies": {"A": {"name": "A"}},
            "endpoints": {key: {"xy": xy, "xyz": [*xy, 0]} for key, xy in ends.items()},
            "edge_segments": [line | {"xyz": [[0, 0, 0], [3, 4, 0]]}],
            "intersection_segments": [],
            "occluding_segments": [],
        }
    )
    assert drawing.bounds.tolist() == [[0, 0], [3, 4]]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (None, "No such file"),
        (b"", "not JSON"),
        (b"\xff\xfe\xfd", "not JSON"),
        (b"[" * 100_000, "not JSON"),
        (b"[]", "not a drawing"),
        (b'{"format": "linework.drawing/2"}', "upgrade"),
        (b'{"format": "linework.drawing/1"}', "bodies"),
    ],
    ids=lambda value: repr(value)[:20],
)
def test_a_file_that_is_no_drawing(content, message, tmp_path):
    if content is not None:
        (tmp_path / "a.json").write_bytes(content)
    with pytest.raises(lw.LineworkError, match=f"a.json.*{message}"):
        lw.load_drawing(tmp_path / "a.json")


def test_any_damage_is_refused_or_harmless():
    rng, whole, refused = np.random.default_rng(0), json.loads(STORED.read_text()), 0
    junk = [None, "</svg>", -1, 1e400, [], {}, [[1]], True, 10**30]
    for _ in range(300):
        holder = document = copy.deepcopy(whole)
        while True:
            places = list(holder) if isinstance(holder, dict) else range(len(holder))
            place = places[rng.integers(len(places))]
            if not (isinstance(holder[place], dict | list) and holder[place]) or rng.random() < 0.2:
                break
            holder = holder[place]
        holder[place] = junk[rng.integers(len(junk))]
        try:
            drawing = lw.load_drawing(document)
        except lw.LineworkError:
            refused += 1
        else:
            json.dumps(drawing.to_dict(), allow_nan=False)
    assert refused > 100
