"""`draw`, and a drawing's parts in Python."""

import gc
import weakref
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

import linework as lw
from linework import brep, viewer
from linework.drawing import keys

CUBES = Path(__file__).parents[2] / "scenes" / "cubes.toml"
GROUPS = [f"{group}_segments" for group in ("edge", "intersection", "occluding", "hidden")]


@pytest.fixture(scope="module")
def drawing():
    return lw.draw(CUBES, hidden=True, facets=True)


def test_every_public_name_is_there():
    assert all(getattr(lw, name).__doc__ for name in lw.__all__)
    assert set(dir(lw)) == {*lw.__all__, "brep", "__version__"}
    assert not hasattr(lw, "drwa")


def test_counting_makes_no_key(monkeypatch, drawing):
    groups = ["endpoints", *GROUPS, "facets"]
    wanted = [len(drawing.to_dict()[group]) for group in groups]
    monkeypatch.setattr(keys, "endpoint_keys", None)
    fresh = lw.draw(CUBES, hidden=True)
    assert [len(getattr(fresh, group)) for group in groups] == wanted
    assert all(wanted)


@pytest.mark.parametrize("group", GROUPS)
def test_segments_mirror_the_json(drawing, group):
    segments, records = getattr(drawing, group), drawing.to_dict()[group]
    for segment, record in zip(segments, records, strict=True):
        assert (segment.edge, list(segment.ends)) == (record["edge"], record["ends"])
        assert segment.xy.tolist() == record["xy"]
        assert drawing.endpoints[segment.ends[1]].xy == tuple(segment.xy[-1])
    assert segments[-1] is segments[len(segments) - 1 :][0]


def test_parts_cannot_be_changed_under_the_writers(drawing):
    with pytest.raises(ValueError, match="read-only"):
        drawing.edge_segments[0].xy[0] = 0
    drawing.to_dict()["edge_segments"][0]["xy"].clear()
    assert drawing.to_dict()["edge_segments"][0]["xy"]


def test_grouping_by_body_and_edge(drawing):
    by_edge, by_body = drawing.by_edge(), drawing.by_body()
    assert sum(map(len, by_edge.values())) == len(drawing.visible_segments)
    assert all(np.all(np.diff([s.t[0] for s in found]) >= 0) for found in by_edge.values())
    shared = by_body["ALPHA"].keys() & by_body["BETA"].keys()
    assert shared == {segment.edge for segment in drawing.intersection_segments}
    assert sum(map(len, drawing.by_edge(hidden=True).values())) == len(drawing.hidden_segments)


def test_explain_names_the_cause_and_the_lines(drawing):
    key = next(key for key in drawing.endpoints if key.startswith("oc:") and key.endswith("enter"))
    _, line, face, _ = key.split(":")
    text = drawing.explain(key)
    assert f"goes behind face {face}." in text
    assert line in text.partition("Visible here:")[2]
    with pytest.raises(lw.LineworkError, match="no endpoint 'c:GAMMA:0'"):
        drawing.explain("c:GAMMA:0")


def test_a_notebook_gets_an_svg(drawing):
    assert ElementTree.fromstring(drawing._repr_svg_().encode()).tag.endswith("}svg")


def test_a_drawing_is_freed_without_the_cycle_collector():
    drawing = lw.draw(CUBES, hidden=True, facets=True)
    drawing.to_dict()
    alive = weakref.ref(drawing)
    gc.disable()
    try:
        del drawing
        assert alive() is None
    finally:
        gc.enable()


def test_keywords_a_camera_and_a_renderer_agree():
    scene, camera = lw.load(CUBES), lw.Camera(direction=(1, 2, 3), up=(1, 0, 0))
    cut = lw.Section((0, 0, 4), (0, 0, 1), ["BETA"])
    drawings = [
        lw.draw(CUBES, direction=(1, 2, 3), up=(1, 0, 0), section="z=4", uncut="BETA"),
        lw.draw(scene, camera=camera, section=cut),
        lw.Renderer(scene).render(camera, section=cut),
    ]
    assert drawings[0].to_dict() == drawings[1].to_dict() == drawings[2].to_dict()


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"view": "top", "camera": lw.Camera()}, "camera="),
        ({"camera": "top"}, "view="),
        ({"view": "top", "eye": (1, 2, 3)}, "only one"),
        ({"direction": (1, 2)}, "3 finite numbers"),
        ({"section": 5}, "y=0"),
        ({"tolerance": 0.1}, "loaded already"),
        ({"hiden": True}, "did you mean 'hidden'"),
        ({"paper": "A4"}, "save()"),
        ({"backend": "gpu"}, "cuda"),
    ],
)
def test_bad_keywords(keywords, message):
    with pytest.raises(lw.LineworkError, match=message):
        lw.draw(lw.load(brep.box(1, 1, 1)), **keywords)


def test_view_takes_what_draw_takes(monkeypatch):
    calls = []
    monkeypatch.setattr(viewer, "view", lambda scene, **options: calls.append((scene, options)))
    lw.view(CUBES, view="top", only="BETA", hidden=True, tolerance=0.5, output="a.pdf")
    ((scene, options),) = calls
    assert [body.id for body in scene.bodies] == ["BETA"]
    assert options["camera"] == lw.Camera.named("top")
    assert (options["hidden"], options["output"]) == (True, "a.pdf")


def test_collections_add_and_compare_like_lists(drawing):
    ink = drawing.edge_segments + drawing.intersection_segments
    assert ink == [*drawing.edge_segments] + drawing.intersection_segments  # noqa: RUF005
    assert len(ink) == len(drawing.visible_segments)
    assert drawing.edge_segments == drawing.edge_segments != ink


def test_options_after_a_scene_need_their_names():
    with pytest.raises(lw.LineworkError, match="give options by name"):
        lw.draw(lw.load(lw.brep.box(1, 1, 1)), "iso")
