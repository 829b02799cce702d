import gc
import json
import os
import shutil
import signal
import subprocess
import sys
import tracemalloc
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image, ImageSequence

needs_ffmpeg = pytest.mark.skipif(not shutil.which("ffprobe"), reason="ffmpeg is not installed")
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs signals and shell scripts")


def frames(shell, line):
    shell(f"animate {line} -o 'frames/{{frame}}.json'")
    return [json.loads(content) for content in shell.files("frames").values()]


def x_range(drawing):
    xs = [end["xyz"][0] for end in drawing["endpoints"].values()]
    return round(min(xs), 6), round(max(xs), 6)


def moving_cube():
    Path("moving.toml").write_text(Path("cube.toml").read_text() + "velocity = [10, 0, 0]\n")
    return "moving.toml"


def test_frames_are_numbered_from_zero(shell):
    shell("animate cube.toml --turntable --frames 3 -o 'a/{frame}.svg' -o 'a/f{frame:02d}.dxf'")
    assert " ".join(shell.files("a")) == "0000.svg 0001.svg 0002.svg f00.dxf f01.dxf f02.dxf"


def test_quarter_turns_of_the_turntable_are_the_named_views(shell):
    turn = frames(shell, "scenes/cubes.toml --view front --turntable --frames 4")
    views = ("front", "left", "back", "right")
    assert turn == [shell.drawing(f"scenes/cubes.toml --view {view}") for view in views]


def test_turntable_seen_from_above_turns_in_the_page(shell):
    turn = frames(shell, "cube.toml --view top --turntable --frames 4")
    assert {tuple(frame["camera"]["direction"]) for frame in turn} == {(0, 0, 1)}
    assert [frame["camera"]["up"] for frame in turn[:2]] == [[0, 1, 0], [1, 0, 0]]


def test_turntable_in_perspective_keeps_its_distance_and_its_cut(shell):
    turn = frames(shell, "cube.toml --eye 0,-30,10 --section y=0 --turntable --frames 4")
    eyes = [[0, -30, 10], [-30, 0, 10], [0, 30, 10], [30, 0, 10]]
    assert [frame["camera"]["eye"] for frame in turn] == eyes
    assert all(frame["camera"]["section"]["normal"] == [0, -1, 0] for frame in turn)


def test_time_runs_at_the_frame_rate_or_over_the_duration(shell):
    line = f"{moving_cube()} --frames 3"
    assert [x_range(f) for f in frames(shell, f"{line} --fps 10")] == [(-5, 5), (-4, 6), (-3, 7)]
    slow = frames(shell, f"{line} --time 1 --duration 6")
    assert [x_range(frame) for frame in slow] == [(5, 15), (25, 35), (45, 55)]
    assert {tuple(frame["camera"]["target"]) for frame in slow} == {(30, 0, 0)}


def test_exploding_is_complete_in_the_last_frame(shell):
    apart = frames(shell, "cubes_touching.toml --frames 3 --explode 2")
    assert [x_range(frame) for frame in apart] == [(-5, 15), (-10, 20), (-15, 25)]
    together = frames(shell, "cubes_touching.toml --frames 3 --explode-from 2")
    assert together == apart[::-1]


def test_keys_last_as_long_as_their_events(shell):
    Path("slow.toml").write_text(Path("scenes/cubes.toml").read_text() + "spin = [0, 0, 2]\n")
    turn = frames(shell, "slow.toml --frames 5")
    assert len({frozenset(frame["endpoints"]) for frame in turn}) == 1
    assert len({json.dumps(frame["endpoints"]) for frame in turn}) == 5


def test_all_frames_share_one_page_that_holds_them(shell):
    from svgelements import SVG, Shape

    shell(f"animate {moving_cube()} --view front --frames 3 --fps 1 -o 'f/{{frame}}.svg'")
    for frame, name in enumerate(shell.files("f")):
        root, picture = ElementTree.parse(f"f/{name}").getroot(), SVG.parse(f"f/{name}")
        assert (root.get("width"), root.get("height")) == ("50mm", "30mm")
        (square,) = (shape.bbox() for shape in picture.elements() if isinstance(shape, Shape))
        left = 10 + 10 * frame
        expected = pytest.approx([left, 10, left + 10, 20], abs=0.01)
        assert np.multiply(square, 50 / picture.width) == expected


def test_gif_shows_the_same_pictures_as_the_frames(shell):
    options = "--turntable --facets --frames 6 --fps 30 --size 200"
    shell(f"animate scenes/cubes.toml {options} -o a.gif -o 'f/{{frame}}.png'")
    with Image.open("a.gif") as film:
        assert (film.n_frames, film.info["loop"]) == (6, 0)
        length = 0
        for frame, name in zip(ImageSequence.Iterator(film), shell.files("f"), strict=True):
            with Image.open(f"f/{name}") as picture:
                assert abs(np.array(frame.convert("RGB"), int) - picture).mean() < 0.5
            assert frame.convert("RGB").getpixel((0, 0)) == (255, 255, 255)
            length += frame.info["duration"]
    assert length == 200


@needs_ffmpeg
def test_mp4_with_odd_sides_and_an_odd_name(shell):
    shell("animate cube.toml --turntable --frames 7 --fps 12 --size 201x151 -o './-a: 100%d.mp4'")
    probe = ["ffprobe", "-v", "error", "-show_streams", "-of", "json", "file:-a: 100%d.mp4"]
    (video,) = json.loads(subprocess.check_output(probe))["streams"]
    facts = [video[key] for key in ("width", "height", "nb_frames", "r_frame_rate", "pix_fmt")]
    assert facts == [202, 152, "7", "12/1", "yuv420p"]


@posix
def test_ffmpeg_that_is_missing_or_fails_is_one_message(shell, monkeypatch):
    shell("draw cube.toml -o warm.svg")  # building the kernels may need the real PATH
    line = "animate cube.toml --turntable --frames 3 -o a.mp4"
    monkeypatch.setenv("PATH", os.getcwd())
    assert "needs ffmpeg" in shell.refuses(line)
    Path("ffmpeg").write_text("#!/bin/sh\necho no encoder >&2\nexit 1\n")
    Path("ffmpeg").chmod(0o755)
    assert "no encoder" in shell.refuses(line)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--frames 3 -o a.svg", "{frame}"),
        ("--frames 3 -o '{frame}.jpg'", ".gif"),
        ("--frames 3 -o '{name}.svg'", "no field {name}"),
        ("--frames 3 -o '{frame:>>}.svg'", "unknown format"),
        ("--frames 3 -o '{frame}.gif'", "one file"),
        ("--frames 3 --fps 60 -o a.gif", "--fps"),
        ("--frames 0 -o a.gif", "above 0"),
        ("--frames 3 --paper A6 --scale 100:1 -o a.gif", "too large"),
    ],
)
def test_bad_usage(shell, options, message):
    assert message in shell.refuses(f"animate cube.toml --turntable {options}")


def test_a_scene_in_which_nothing_moves_gets_a_notice(shell):
    shell("animate cube.toml --frames 2 -o '{frame}.svg'")
    assert "nothing moves" in shell.err


def test_memory_does_not_grow_with_the_number_of_frames(shell):
    def peak(count):
        gc.collect()
        tracemalloc.start()
        try:
            shell(f"animate cube.toml --turntable --frames {count} --size 300 -o a.gif")
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    peak(2)
    # Keeping one picture a frame would take 90 kB each, and keeping one drawing about 10 kB.
    assert peak(110) - peak(30) < 80 * 4000


@posix
@pytest.mark.parametrize("film", ["a.gif", pytest.param("a.mp4", marks=needs_ffmpeg)])
def test_ctrl_c_leaves_no_partial_file(shell, film):
    Path("out").mkdir()
    Path("out", film).write_text("the last good film")
    line = f"animate cube.toml --turntable --frames 500 --size 400 -o out/{film}"
    process = shell.start(f"{line} -o 'f/{{frame}}.json'")
    shell.wait_until(Path("f/0001.json").exists)
    process.send_signal(signal.SIGINT)
    assert process.communicate()[1] == "linework: interrupted\n"
    assert process.returncode == 130
    assert shell.files("out") == {film: b"the last good film"}
    assert all(name[0] != "." and json.loads(text) for name, text in shell.files("f").items())


@needs_ffmpeg
def test_an_mp4_of_odd_size_has_no_white_edge(shell):
    shell("animate cube.toml --turntable --frames 2 --size 101x75 --background black -o a.mp4")
    subprocess.run(["ffmpeg", "-v", "error", "-i", "a.mp4", "-frames:v", "1", "a.png"], check=True)
    picture = np.array(Image.open("a.png"))
    assert picture.shape[:2] == (76, 102) and max(picture[-1].max(), picture[:, -1].max()) < 20


def test_the_angle_frames_every_frame_from_an_eye(shell):
    line = "cube.toml --eye 0,-100,0 --target 0,0,0 --perspective 90 --turntable --frames 2"
    for drawing in frames(shell, line):
        assert drawing["camera"]["window"] == pytest.approx([-100, -100, 100, 100])
