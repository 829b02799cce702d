"""Paper, scale and the size of pictures; and what is said about options that cannot work."""

import io

import numpy as np
import pypdfium2
import pytest
import read_back
from PIL import Image
from read_back import PLATE

import linework as lw
from linework import writers
from linework.cli.main import main


@pytest.fixture
def plate(model):
    return lw.draw(model(PLATE), view="top")


@pytest.mark.parametrize(
    ("options", "page", "width"),
    [
        ({}, (120, 80), 100),
        ({"margin": 0}, (100, 60), 100),
        ({"paper": "A4"}, (210, 297), 100),
        ({"paper": "a4", "landscape": True}, (297, 210), 200),
        ({"paper": "A4", "fit": True}, (210, 297), 190),
        ({"paper": "A6"}, (105, 148), 50),
        ({"paper": "A0"}, (841, 1189), 500),
        ({"paper": "letter", "scale": "1:5"}, (215.9, 279.4), 20),
        ({"paper": "120x80"}, (120, 80), 100),
    ],
)
def test_drawing_is_in_the_middle_of_its_page(plate, saved, options, page, width):
    path = saved(plate, ".svg", **options)
    document, points = read_back.svg_shapes(path)[0], np.vstack(read_back.lines(path))
    assert (document.width, document.height) == pytest.approx(page, abs=0.01)
    assert np.ptp(points[:, 0]) == pytest.approx(width, abs=0.01)
    assert points.min(axis=0) + points.max(axis=0) == pytest.approx(page, abs=0.01)
    points = pypdfium2.PdfDocument(writers.encode(plate, ".pdf", **options))[0].get_size()
    assert np.array(points) * 25.4 / 72 == pytest.approx(page, abs=0.01)


def test_page_holds_a_circle_and_not_just_its_chords(model, saved):
    drawing = lw.draw(model("cylinder = { radius = 20, height = 1 }"), view="top", up=(1, 3, 0))
    assert b'viewBox="0 0 40 40"' in writers.encode(drawing, ".svg", margin=0)


def test_large_sheets_have_wider_lines(plate, saved):
    _, shapes = read_back.svg_shapes(saved(plate, ".svg", paper="A1"))
    assert shapes[0][1].stroke_width == pytest.approx(0.7, abs=1e-4)


def test_pdf_too_large_for_some_readers_is_warned_of(plate, saved):
    with pytest.warns(lw.LineworkWarning, match="10020 mm long.*--paper"):
        saved(plate, ".pdf", scale=100)


def test_extent_fixes_page_and_place_whatever_is_drawn(model, saved):
    for side in 10, 30:
        drawing = lw.draw(model(f"box = [{side}, {side}, 1]"), view="top")
        path = saved(drawing, ".svg", extent=(-20, -20, 80, 20), paper="220x100", fit=True)
        assert np.vstack(read_back.lines(path)).min(axis=0) == pytest.approx([50 - side] * 2, 1e-4)


@pytest.mark.parametrize(
    ("options", "pixels"),
    [
        ({}, (1600, 1007)),
        ({"size": 540}, (540, 340)),
        ({"size": "300x500"}, (300, 500)),
        ({"size": "2000x100"}, (2000, 100)),
        ({"size": (301, 77), "paper": "A4"}, (301, 77)),
        ({"dpi": 254}, (1200, 800)),
        ({"dpi": 100, "paper": "A4"}, (827, 1169)),
    ],
)
def test_size_of_a_picture(plate, options, pixels):
    picture = Image.open(io.BytesIO(writers.encode(plate, ".png", **options)))
    assert picture.size == pixels
    assert picture.tobytes() == writers.to_image(plate, **options).tobytes()
    if "dpi" in options:
        assert picture.info["dpi"] == pytest.approx([options["dpi"]] * 2, abs=0.02)


def test_picture_of_a_tiny_model_looks_like_that_of_a_huge_one(model):
    tiny, huge = (
        np.array(writers.to_image(lw.draw(model(f"box = [{s}, {s}, {s}]")), size=300), int)
        for s in (0.001, 1e6)
    )
    assert np.abs(tiny - huge).max() < 10 and tiny.min() < 128


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"scale": "5:1", "paper": "A4"}, "500 x 300 mm, too large .* use --scale 1:1"),
        ({"scale": "1:0"}, "not a scale"),
        ({"scale": "-1:-2"}, "not a scale"),
        ({"scale": "nan"}, "not a scale"),
        ({"scale": 1, "fit": True}, "leave out --fit or --scale"),
        ({"paper": "A9"}, "no paper 'A9'; give A0"),
        ({"paper": "A4", "margin": 105}, "leaves no room"),
        ({"margin": -1}, "--margin must be a number zero or more"),
        ({"size": "0x5"}, "--size must be pixels"),
        ({"size": 100_000}, "pixels is too large"),
        ({"dpi": float("inf")}, "--dpi must be"),
        ({"width": {"hiden": 1}}, "did you mean 'hidden'"),
        ({"width": [3]}, "--width must be a number above zero"),
        ({"hidden": True}, "give it to draw"),
        ({"color": {"all": '"/><script>'}}, "not a colour"),
        ({"papr": "A4"}, "did you mean 'paper'"),
        ({"extent": (1, 1, 0, 0)}, "lowest first"),
    ],
)
def test_bad_option_is_explained_and_leaves_the_old_file(plate, tmp_path, options, message):
    path = tmp_path / "out.png"
    path.write_text("before")
    with pytest.raises(lw.LineworkError, match=message):
        plate.save(path, **options)
    assert path.read_text() == "before"


def test_unknown_suffix_lists_the_known_ones(plate, tmp_path):
    with pytest.raises(lw.LineworkError, match=r"out\.eps: .*\.svg .*\.hpgl"):
        plate.save(tmp_path / "out.eps")


@pytest.mark.parametrize("path", [None, io.BytesIO(), "a\0.svg"])
def test_what_is_no_path_is_refused(plate, path):
    with pytest.raises(lw.LineworkError, match="is not a path"):
        plate.save(path)


def test_tilde_is_the_home_folder(model, plate, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in "HOME", "USERPROFILE":
        monkeypatch.setenv(name, str(tmp_path / "home"))
    plate.save("~/a.svg")
    assert main(["draw", str(model(PLATE)), "-o", "~/b.svg"]) == 0
    assert sorted(path.name for path in (tmp_path / "home").iterdir()) == ["a.svg", "b.svg"]


def test_command_line_gives_what_python_does(model, plate, tmp_path):
    words = (
        "--view top --scale 1:2 --paper A5 --landscape --margin 5 --outline --halo --width 0.4 "
        "--color visible=navy --body-width pl*=0.8 --body-color red --background #ffffee"
    )
    assert main(["draw", str(model(PLATE)), "-o", str(tmp_path / "a.svg"), *words.split()]) == 0
    assert (tmp_path / "a.svg").read_bytes() == writers.encode(
        plate,
        ".svg",
        **{"scale": 0.5, "paper": "A5", "landscape": True, "margin": 5, "background": "#ffe"},
        **{"outline": True, "halo": True, "width": {"all": 0.4}, "color": {"visible": "navy"}},
        **{"body_width": {"plate": 0.8}, "body_color": {"*": "#ff0000"}},
    )


ROOM = "box = [6000, 4000, 3000]"
INSIDE = {"eye": (-2000, -1000, 0), "target": (2000, 2000, 0)}


def page_size(path):
    document = read_back.svg_shapes(path)[0]
    return document.width, document.height


def test_the_angle_frames_the_view_from_an_eye(model, saved):
    path = model(ROOM)
    drawing = lw.draw(path, **INSIDE, perspective=70)
    side = 2 * 5000 * np.tan(np.radians(35))
    assert np.abs(drawing.bounds).max() == pytest.approx(side / 2)
    assert page_size(saved(drawing, ".svg")) == pytest.approx((side + 20, side + 20), abs=0.01)

    table = "[camera]\neye = [-2000, -1000, 0]\ntarget = [2000, 2000, 0]\n"
    path.write_text(f"{path.read_text()}{table}perspective = 70")
    assert lw.draw(path).to_dict() == drawing.to_dict()
    path.write_text(f"{path.read_text()}\nwindow = [0, 0, 9, 9]")
    assert lw.draw(path, perspective=70).to_dict() == drawing.to_dict()


@pytest.mark.parametrize(
    ("body", "camera", "cure"),
    [(ROOM, INSIDE, "--perspective 70"), ("box = [5e6, 5e6, 1]", {"view": "top"}, "--paper")],
)
def test_a_page_of_kilometres_is_scaled_down_with_a_warning(model, saved, body, camera, cure):
    drawing = lw.draw(model(body), **camera)
    with pytest.warns(lw.LineworkWarning, match=rf"the scale is 1:\d+, since .*{cure}"):
        assert 400 < max(page_size(saved(drawing, ".svg"))) < 1210


@pytest.mark.filterwarnings("error")
def test_fit_says_when_turned_paper_would_do_better(plate, saved):
    with pytest.warns(lw.LineworkWarning, match="46% larger with --landscape"):
        saved(plate, ".svg", fit=True)
    for chosen in {"landscape": False}, {"landscape": True}, {"paper": "210x297"}:
        saved(plate, ".svg", fit=True, **chosen)
