"""Input, state and the real renderer, without a window."""

import json
import subprocess
import sys
import threading

import numpy as np
import pytest

import linework as lw
from linework.drawing.to_json import to_dict
from linework.pipeline.renderer import Renderer
from linework.viewer.events import (
    Button,
    ButtonEvent,
    Drop,
    KeyEvent,
    Modifier,
    PointerMove,
    Scroll,
)
from linework.viewer.opening import with_defaults
from linework.viewer.session.document import WATCH_INTERVAL
from linework.viewer.session.session import Session
from linework.viewer.space import transform
from linework.viewer.ui.controls import Controls
from linework.viewer.ui.tree import BodyTree

SCENE = """
[[body]]
name = "A"
box = [20, 20, 20]
color = "#c04040"

[[body]]
name = "B"
box = [40, 6, 6]
at = [10, 0, 0]

[[body]]
name = "C"
box = [8, 8, 8]
at = [0, 30, 0]
spin = [0, 0, 30]
"""
ON_A, ON_B = (0, 0, 10), (22, 0, 3)
BLANK = 280, 10  # in the viewport, and on no body


class Hand:
    """Works the controls, and keeps the session's clock."""

    def __init__(self, path):
        def opener(paths, progress):
            return with_defaults(lw.load(*paths, progress=progress), "cpu")

        self.path, self.now = path, 0.0
        self.session = Session(opener, lambda: None, path.with_name("out.json"))
        self.state, self.controls = self.session.state, Controls(self.session)
        self.session.document.open([path])
        self.settle()

    def tick(self):
        self.now += 1.5 * WATCH_INTERVAL
        return self.session.update(self.now)

    def settle(self):
        self.tick()
        while not self.session.is_settled:
            self.session.wait()
            self.tick()

    def do(self, *events):
        for event in events:
            self.controls.handle(event)
        self.settle()

    def press(self, *keys):
        for key in keys:
            held, _, name = key.rpartition("+")
            self.do(KeyEvent(name, True, Modifier[held.upper() or "NONE"]))

    def place(self, xyz):
        return tuple(transform(self.state.orbit.to_screen(self.state.viewport), xyz)[:2])

    def hover(self, xyz):
        self.do(PointerMove(self.place(xyz)))
        return self.session.probe.hover

    def click(self, xyz, held=Modifier.NONE):
        self.drag(self.place(xyz), (1, 1), held)

    def drag(self, start, by, held=Modifier.NONE):
        self.do(*dragging(start, by, held))

    @property
    def drawing(self):
        return self.session.frame.drawing

    def box(self, body):
        return self.session.frame.boxes[list(to_dict(self.drawing)["bodies"]).index(body)]

    def notice_change(self):
        for _ in range(3):
            self.settle()


def dragging(start, by, held=Modifier.NONE):
    down, up = (ButtonEvent(Button.LEFT, is_down, held) for is_down in (True, False))
    return PointerMove(tuple(start)), down, PointerMove(tuple(np.add(start, by))), up


@pytest.fixture
def hand(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "scene.toml").write_text(SCENE)
    hand = Hand(tmp_path / "scene.toml")
    assert hand.session.error_message is None
    yield hand
    hand.session.close()


@pytest.fixture
def gate(hand, monkeypatch):
    """Holds the renderer while it is cleared, and lists the cameras that it was given."""
    gate, render = threading.Event(), Renderer.render
    gate.cameras = []

    def held(self, camera, **options):
        gate.cameras.append(camera)
        gate.wait()
        return render(self, camera, **options)

    monkeypatch.setattr(Renderer, "render", held)
    gate.set()
    yield gate
    gate.set()


def test_state_and_input_load_no_graphics_library():
    script = (
        "import sys, linework.viewer.ui.controls, linework.viewer.ui.tree\n"
        "assert not {'glfw', 'moderngl', 'slimgui'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


def test_nothing_is_computed_or_redrawn_while_nothing_changes(hand, gate):
    hand.hover(ON_A)
    assert not any(hand.tick() for _ in range(5))
    hand.do(Scroll(2))
    assert gate.cameras == []


def test_the_last_lines_follow_the_camera_and_stale_requests_are_dropped(hand, gate):
    frame, pictures = hand.session.frame, [hand.session.picture]
    gate.clear()
    for _ in range(5):
        for event in dragging((700, 400), (10, 5)):
            hand.controls.handle(event)
        hand.tick()
        pictures.append(hand.session.picture)
    assert pictures[1] is pictures[0]  # the new drawing is not yet late
    assert len({picture.orbit for picture in pictures}) == 5

    picture = hand.session.picture
    assert picture.frame is frame
    expected = [hand.place(xyz) for xyz in frame.drawing.endpoint_arrays.xyz]
    assert transform(picture.to_screen, frame.endpoints)[:, :2] == pytest.approx(np.array(expected))

    gate.set()
    hand.settle()
    assert len(gate.cameras) <= 2
    assert hand.drawing.viewpoint.direction == pytest.approx(hand.state.orbit.pose.direction)


def test_hovering_gives_every_endpoint_its_key(hand):
    hand.press("8", "h")
    endpoints = hand.drawing.endpoints
    assert {key.partition(":")[0] for key in endpoints} >= {"c", "fi", "oc"}
    assert [hand.hover(endpoint.xyz).name for endpoint in endpoints.values()] == list(endpoints)


def test_a_black_body_is_filled_light_enough_for_the_ink_to_show(tmp_path):
    path = tmp_path / "black.toml"
    path.write_text('[[body]]\nbox = [9, 9, 9]\ncolor = "#000000"\n[camera]\nfacets = true')
    session = Hand(path).session
    picture = session.picture
    session.close()
    darkest = picture.paper((1280, 800), None)[..., :3].min()
    assert max(picture.theme.ink[:3]) + 40 < darkest < 128


def test_hovering_names_lines_and_faces(hand):
    for segment in hand.drawing.intersection_segments:
        assert hand.hover(np.mean(segment.xyz, axis=0)).name == segment.edge
    assert hand.hover((0, -10, 10)).name.startswith("A.e")

    top = hand.hover(ON_A)
    assert top.name in {facet.face for facet in hand.drawing.facets if facet.body == "A"}
    is_lit = (hand.session.picture.paper((1280, 800), top.face) != 255).any(axis=2)
    scale = hand.state.orbit.scale(hand.state.viewport)
    assert is_lit.sum() == pytest.approx(400 / np.sqrt(3) * scale**2, rel=0.01)

    assert hand.hover((0, -10, 0)).name not in (top.name, None)
    hand.do(PointerMove(BLANK))
    assert hand.session.probe.hover is None


def test_clicks_select_add_and_clear(hand):
    hand.click(ON_A)
    hand.click(ON_B, Modifier.CONTROL)
    hand.drag((700, 400), (20, 0))
    assert hand.state.selection == {"A", "B"}
    hand.click(ON_A, Modifier.CONTROL)
    assert hand.state.selection == {"B"}
    hand.drag(BLANK, (0, 0))
    assert hand.state.selection == set()


def test_n_looks_straight_at_the_picked_face(hand):
    hand.click((10, 7, 7))
    hand.press("n")
    assert hand.drawing.viewpoint.direction == pytest.approx([1, 0, 0])


def test_moves_can_be_undone_and_leave_the_loaded_scene_alone(hand):
    first = to_dict(hand.drawing)
    hand.click(ON_B)
    hand.press("m")
    arrow = hand.controls.handles[2]
    hand.drag(arrow.path[1], np.subtract(hand.place((0, 0, 20)), hand.place((0, 0, 0))))
    assert hand.box("B") == pytest.approx(np.array([[-10, -3, 17], [30, 3, 23]]))
    assert not hand.drawing.intersection_segments

    hand.drag((300, 30), (40, 25), Modifier.SHIFT)
    assert hand.box("B").mean(axis=0) == pytest.approx([10, 0, 20])
    assert np.ptp(hand.box("B"), axis=0)[1] > 10
    assert not hand.session.loaded.scene.moves

    hand.press("control+z")
    assert np.ptp(hand.box("B"), axis=0) == pytest.approx([40, 6, 6])
    hand.press("backspace")
    assert to_dict(hand.drawing) == first


def test_hide_isolate_and_show_all(hand):
    def bodies():
        return {segment.body for segment in hand.drawing.edge_segments}

    hand.click(ON_A)
    hand.press("v")
    assert bodies() == {"B", "C"}
    hand.click(ON_B)
    hand.press("i", "v")  # the last body stays
    assert bodies() == {"B"}
    hand.press("a")
    assert bodies() == {"A", "B", "C"}


def test_time_plays_and_pauses(hand):
    still = hand.box("C")
    hand.controls.handle(KeyEvent("space"))
    hand.tick()
    hand.press("space")
    assert hand.drawing.time == pytest.approx(1.5 * WATCH_INTERVAL)
    assert np.ptp(hand.box("C")[:, 0]) > np.ptp(still[:, 0])


@pytest.mark.parametrize("keys", [(), ("p",), ("8", "k"), ("shift+x", "2", "p", "k", "t")])
def test_a_saved_scene_draws_what_is_exported(hand, tmp_path, keys):
    hand.click((0, 30, 4))
    hand.press("v")
    hand.click(ON_B)
    hand.drag((700, 400), (25, -10), Modifier.CONTROL)
    hand.drag((700, 400), (-30, 15))
    hand.do(Scroll(3))
    hand.state.set_options(explode=0.25)
    hand.press("h", "c", "x", "x", *keys, "e", "s")
    assert hand.session.error_message is None
    exported = json.loads((tmp_path / "out.json").read_text())
    assert set(exported["bodies"]) == {"A", "B"}
    assert exported["hidden_segments"]
    assert any(facet["section"] for facet in exported["facets"])
    assert json.loads(json.dumps(lw.draw("scene-view.toml").to_dict())) == exported


def test_saving_overwrites_no_file(hand, tmp_path):
    (tmp_path / "scene-view.toml").write_text("mine")
    hand.do(KeyEvent("s"), KeyEvent("s"))
    assert (tmp_path / "scene-view.toml").read_text() == "mine"
    assert len(list(tmp_path.glob("scene-view-[23].toml"))) == 2


def test_an_export_that_fails_is_shown(hand, tmp_path):
    (tmp_path / "out.json").mkdir()
    hand.press("e")
    hand.press("1")
    assert "out.json" in hand.session.error_message

    hand.controls.handle(KeyEvent("e"))
    with pytest.raises(lw.LineworkError, match=r"out\.json"):
        hand.session.close()


def test_a_reload_keeps_the_camera_the_moves_and_what_is_hidden(hand):
    hand.click(ON_A)
    hand.press("v")
    hand.click(ON_B)
    hand.drag((700, 400), (25, -10), Modifier.CONTROL)
    orbit, centre = hand.state.orbit, hand.box("B").mean(axis=0)

    hand.path.write_text(SCENE.replace("[40, 6, 6]", "[50, 6, 6.0]"))
    hand.notice_change()
    assert hand.state.orbit == orbit
    assert hand.box("B") == pytest.approx(centre + np.outer((-1, 1), (25, 3, 3)))
    assert set(to_dict(hand.drawing)["bodies"]) == {"B", "C"}


def test_a_reload_that_leaves_only_hidden_bodies_shows_them(hand):
    hand.click(ON_B)
    hand.press("i")
    hand.path.write_text(SCENE.split("\n\n")[0])
    hand.notice_change()
    assert {segment.body for segment in hand.drawing.edge_segments} == {"A"}


def test_a_broken_or_missing_file_keeps_the_picture_until_it_is_mended(hand):
    frame = hand.session.frame
    for harm in (lambda: hand.path.write_text("[[body"), hand.path.unlink):
        hand.press("escape")
        harm()
        hand.notice_change()
        assert "scene.toml" in hand.session.error_message
        assert hand.session.frame is frame
    hand.path.write_text(SCENE)
    hand.notice_change()
    assert hand.session.error_message is None
    assert hand.session.frame is not frame


def test_a_dropped_file_is_opened_and_the_files_that_it_names_are_watched(hand, tmp_path):
    part, outer = tmp_path / "part.toml", tmp_path / "outer.toml"
    part.write_text('[[body]]\nname = "P"\nbox = [1, 1, 1]')
    outer.write_text('[[body]]\nname = "O"\nfile = "part.toml"\nat = [900, 0, 0]')
    hand.do(Drop((str(outer),)))
    assert hand.place((900, 0, 0)) == pytest.approx(hand.state.viewport.middle)

    part.write_text('[[body]]\nname = "QQ"\nbox = [1, 1, 1]')
    hand.notice_change()
    assert hand.session.loaded.ids == {"O/QQ"}

    hand.do(Drop((str(tmp_path / "nothing.step"),)))
    assert "nothing.step" in hand.session.error_message
    assert hand.session.document.name == "outer.toml"


def test_the_tree_folds_searches_and_reveals():
    shape, tree = lw.brep.box(1, 1, 1), BodyTree()
    ids = ["arm/M2%2E5", "arm/wrist/nut", "base~10", "base~2"]
    tree.set_bodies([lw.scene.Body(body, "", shape) for body in ids])

    def labels():
        return [row.label for row in tree.rows]

    assert labels() == ["arm", "M2.5", "wrist", "nut", "base~2", "base~10"]
    assert tree.rows[0].bodies == set(ids[:2])
    tree.toggle_fold(tree.rows[0])
    assert labels() == ["arm", "base~2", "base~10"]
    tree.set_search("m2.5")
    assert (labels(), tree.found) == (["arm", "M2.5"], {ids[0]})
    tree.set_search("")
    assert tree.reveal("arm/wrist/nut") == 3


def test_the_angle_of_an_eye_frames_the_screen_and_the_export(tmp_path):
    path = tmp_path / "scene.toml"
    path.write_text(f"{SCENE}[camera]\neye = [0, 18, 0]\ntarget = [9, 0, 0]\nperspective = 90")
    hand, span = Hand(path), 2 * np.hypot(9, 18)
    assert hand.state.orbit.span == pytest.approx(span)
    for keys in ["e"], ["left", "e"]:
        hand.press(*keys)
        window = json.loads((tmp_path / "out.json").read_text())["camera"]["window"]
        assert window == pytest.approx(np.array([-1, -1, 1, 1]) * span / 2)
    hand.session.close()


def test_an_export_from_among_the_bodies_is_what_the_screen_shows(tmp_path):
    path = tmp_path / "scene.toml"
    path.write_text(f"{SCENE}[camera]\neye = [0, 18, 0]\ntarget = [9, 0, 0]")
    hand = Hand(path)
    hand.press("e")
    window = json.loads((tmp_path / "out.json").read_text())["camera"]["window"]
    assert window == pytest.approx(hand.state.orbit.window(hand.state.viewport))
    hand.session.close()
