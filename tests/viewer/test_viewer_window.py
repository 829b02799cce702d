"""The real window, under Xvfb."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from viewer_desktop import MIDDLE, RIGHT, WHEEL_UP, Desktop, Viewer, near

from linework.cli.main import main
from linework.drawing.arrays import Kind
from linework.viewer.theme import DARK, INTERSECTION, LIGHT, WEIGHTS

# From the front, two squares side by side.
PAIR = """
[[body]]
name = "LEFT"
box = [20, 20, 20]
at = [-20, 0, 0]
color = "#40c040"

[[body]]
name = "RIGHT"
box = [20, 16, 12]
at = [20, 0, 0]
"""
VIEW_PAIR = "-m", "linework", "view", "pair.toml", "-o", "out.json"


@pytest.fixture(scope="module")
def desktop():
    if not (shutil.which("Xvfb") and shutil.which("xdotool")):
        pytest.skip("needs Xvfb and xdotool")
    desktop = Desktop()
    yield desktop
    desktop.close()


@pytest.fixture
def start(desktop, tmp_path):
    (tmp_path / "pair.toml").write_text(PAIR)
    viewers = []

    def start(*options, program=VIEW_PAIR):
        viewers.append(viewer := Viewer(desktop, tmp_path, [*program, *options]))
        viewer.wait_for_picture()
        return viewer

    yield start
    for viewer in viewers:
        viewer.kill()


def drawn(folder, *arguments):
    """What `linework draw` makes."""
    assert main(["draw", *map(str, arguments), "-o", str(folder / "drawn.json")]) == 0
    return json.loads((folder / "drawn.json").read_text())


def bodies_in(drawing):
    return {segment["body"] for segment in drawing["edge_segments"]}


def test_the_screen_is_the_export_as_the_camera_moves(start, tmp_path):
    viewer = start()
    assert viewer.title == "linework - pair.toml"
    assert viewer.export() == drawn(tmp_path, tmp_path / "pair.toml")
    first = viewer.export_what_is_shown()

    viewer.drag((300, 300), (75, 25))
    turned = viewer.export_what_is_shown()
    x, y, z = turned["camera"]["direction"]
    assert np.degrees([np.arctan2(y, x), np.arcsin(z)]) == pytest.approx([-75, 45.26], abs=0.01)
    assert turned["endpoints"] != first["endpoints"]

    corner = turned["endpoints"][min(key for key in turned["endpoints"] if "c:RIGHT" in key)]["xy"]
    place = viewer.place_of(turned, corner)
    viewer.click(*place, WHEEL_UP, times=4)
    zoomed = viewer.export_what_is_shown()
    widths = [np.ptp(drawing["camera"]["window"][::2]) for drawing in (turned, zoomed)]
    assert widths[0] / widths[1] == pytest.approx(1.2**4)
    assert viewer.place_of(zoomed, corner) == pytest.approx(place, abs=1)

    viewer.drag((300, 300), (-40, 0), RIGHT)
    viewer.drag((300, 300), (0, 30), MIDDLE)
    panned = viewer.export_what_is_shown()
    shift = viewer.place_of(panned, corner) - viewer.place_of(zoomed, corner)
    assert shift == pytest.approx([-40, 30])

    viewer.press("p", "9")
    assert viewer.export_what_is_shown()["camera"]["eye"] is not None

    viewer.desktop.xdotool("windowsize", "--sync", viewer.window, 800, 560)
    viewer.measure()
    viewer.press("f")
    viewer.export_what_is_shown()
    viewer.quit()


def test_a_body_is_picked_and_moved_and_the_saved_scene_draws_the_same(start, tmp_path):
    viewer = start("--view", "front")
    front = viewer.export_what_is_shown()
    left, right = (viewer.place_of(front, (x, 0)) for x in (-20, 20))
    middle = viewer.width // 2

    viewer.point_at(*viewer.place_of(front, (-20, 10)))
    viewer.until(lambda: near(viewer.pixels(), LIGHT.hover).sum() > 200, "the edge to light up")

    viewer.click(*right)
    viewer.until(lambda: near(viewer.pixels(), LIGHT.selection)[:, middle:].sum() > 500, "a pick")
    assert not near(viewer.pixels(), LIGHT.selection)[:-110, :middle].any()

    viewer.drag(right, 0.75 * (left - right), holding="ctrl")
    viewer.press("7")
    moved = viewer.export_what_is_shown()
    assert near(viewer.pixels(), LIGHT.selection).sum() > 300  # it is still selected
    assert moved["intersection_segments"]
    reach = [p[0] for s in moved["edge_segments"] if s["body"] == "RIGHT" for p in s["xyz"]]
    assert max(reach) == pytest.approx(0, abs=0.2)

    viewer.press("o")
    viewer.until(lambda: near(viewer.pixels()[:-200], INTERSECTION).sum() > 200, "the overlay")

    viewer.press("s")
    viewer.until((tmp_path / "pair-view.toml").exists, "the scene file")
    assert drawn(tmp_path, tmp_path / "pair-view.toml") == viewer.export()
    viewer.quit()


def test_a_changed_file_is_reloaded_and_a_broken_one_keeps_the_picture(start, tmp_path):
    viewer = start()
    viewer.drag((300, 300), (-50, 10))
    before = viewer.export_what_is_shown()

    def shows_error():
        return near(viewer.pixels()[:80], LIGHT.error).sum() > 100

    (tmp_path / "pair.toml").write_text(PAIR.replace("box", "bax"))
    viewer.until(shows_error, "the error")
    viewer.press("Escape")
    assert viewer.export_what_is_shown() == before

    (tmp_path / "pair.toml").write_text(PAIR + '[[body]]\nname = "BALL"\nsphere = { radius = 6 }')
    viewer.until(lambda: "BALL" in viewer.export()["bodies"], "the reload")
    after = viewer.export_what_is_shown()
    assert bodies_in(after) == {"BALL", "LEFT", "RIGHT"}
    assert after["camera"] == before["camera"]

    (tmp_path / "röd 100%.toml").write_text('[[body]]\nname = "ROD"\nbox = [2, 2, 9]')
    viewer.drop(tmp_path / "röd 100%.toml")
    viewer.until(lambda: "100%" in viewer.title, "the dropped file")
    assert bodies_in(viewer.export_what_is_shown()) == {"ROD"}
    viewer.quit()


def test_fills_dashes_themes_and_the_panel(start):
    viewer = start()
    plain = viewer.export_what_is_shown()

    def along(start, end):
        """The pixels under a line between two places of the world."""
        axes = np.array([(1, 1, 0) / np.sqrt(2), (-1, 1, 2) / np.sqrt(6)])
        xy = np.linspace(start, end, 100) @ axes.T
        x, y = viewer.place_of(plain, xy).astype(int).T
        return viewer.pixels()[y, x]

    viewer.press("h")
    hidden_edge = (-28, 10, -10), (-12, 10, -10)
    viewer.until(lambda: 0.4 < (along(*hidden_edge)[:, 0] < 240).mean() < 0.8, "dashes")

    viewer.press("h", "c")
    top_face = (-25, 0, 10), (-15, 0, 10)
    viewer.until(lambda: near(along(*top_face), "#40c040").all(), "the fill")
    assert viewer.export()["facets"]

    # Letters that are typed into the search box are no commands: "i" would isolate, "h" dash.
    viewer.press("slash", *"right", "Return", "v")
    searched = viewer.export()
    assert bodies_in(searched) == {"LEFT"}
    assert not searched["hidden_segments"]

    viewer.click(-40, viewer.height - 48)  # the button "Show all"
    assert bodies_in(viewer.export()) == {"LEFT", "RIGHT"}

    viewer.press("x", "x")
    assert viewer.export()["camera"]["section"]["point"][1] == 0
    viewer.drag((-132, 281), (60, 0))  # the section's slider, from its middle
    viewer.drag((-240, 335), (100, 0))  # and the one that explodes
    cut = viewer.export()
    assert 4 < cut["camera"]["section"]["point"][1] < 6
    assert max(abs(endpoint["xyz"][0]) for endpoint in cut["endpoints"].values()) > 45

    viewer.press("d")
    viewer.until(lambda: near(viewer.pixels()[5, -5], DARK.paper), "the dark theme")
    viewer.press("question")
    viewer.until(lambda: (viewer.pixels() == DARK.panel[:3]).all(axis=2).mean() > 0.3, "the help")
    viewer.quit()


def test_a_dense_screen_gets_lines_of_twice_the_pixels(desktop, start):
    with desktop.density(2):
        viewer = start("--view", "front")
    row = viewer.pixels()[viewer.height // 2, 8:, 0]
    darkness = (LIGHT.paper[0] - row.astype(float)) / (LIGHT.paper[0] - LIGHT.ink[0])
    assert darkness.sum() == pytest.approx(4 * 2 * WEIGHTS[Kind.SHARP][0], rel=0.03)  # four edges
    assert np.count_nonzero(darkness) <= 4 * 4  # each blurred over no more than a pixel
    viewer.click(np.flatnonzero(darkness)[0] + 30, viewer.height // 2)
    viewer.until(lambda: near(viewer.pixels(), LIGHT.selection).sum() > 500, "a pick")
    viewer.quit()


def test_python_can_open_the_window_twice_and_keeps_its_scene(start):
    script = (
        "import linework as lw; scene = lw.load(lw.brep.box(4, 3, 2))\n"
        "lw.view(scene); open('closed', 'w').close()\n"
        "lw.view(scene, view='top', output='out.json'); assert not scene.moves"
    )
    viewer = start(program=("-c", script))
    viewer.press("q")
    viewer.until((viewer.folder / "closed").exists, "the first window to close")
    viewer.wait_for_picture()
    middle = viewer.width / 2, viewer.height / 2
    viewer.click(*middle)
    viewer.until(lambda: near(viewer.pixels(), LIGHT.selection).sum() > 500, "a pick")
    viewer.drag(middle, (20, 0), holding="ctrl")
    drawing = viewer.export_what_is_shown()
    assert drawing["camera"]["direction"] == [0, 0, 1]
    assert len(drawing["edge_segments"]) == 4
    viewer.quit()


def test_the_benchmark_counts_drawings_that_reach_the_screen(desktop, tmp_path):
    (tmp_path / "pair.toml").write_text(PAIR)
    tool = Path(__file__).parents[2] / "tools" / "bench_viewer.py"
    command = [sys.executable, tool, tmp_path / "pair.toml", "--seconds", "0", "--json"]
    report = json.loads(subprocess.check_output(command, env=desktop.environment))
    assert report["median links drawn"] >= report["median segments"] >= 4
    assert report["redraws a second"] >= report["new drawings a second"]


def run_view(folder, environment, *options, status=2):
    command = [sys.executable, "-m", "linework", "view", "model.toml", *options]
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == status
    assert len(done.stderr.strip().splitlines()) == 1
    return done.stderr


def test_a_model_that_cannot_be_opened_ends_the_command(desktop, tmp_path):
    assert "model.toml" in run_view(tmp_path, desktop.environment)


def test_under_strict_a_warning_about_the_first_picture_ends_the_command(desktop, tmp_path):
    (tmp_path / "model.toml").write_text(PAIR)
    message = run_view(
        tmp_path, desktop.environment, "--section", "99,0,0:-1,0,0", "--strict", status=1
    )
    assert message.startswith("linework: error: the drawing is empty")


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
def test_without_a_display_one_message_points_to_draw(tmp_path):
    (tmp_path / "model.toml").write_text(PAIR)
    screens = ("DISPLAY", "WAYLAND_DISPLAY", "XDG_SESSION_TYPE", "XDG_RUNTIME_DIR")
    message = run_view(tmp_path, {k: v for k, v in os.environ.items() if k not in screens})
    assert "no display" in message
    assert "linework draw" in message
