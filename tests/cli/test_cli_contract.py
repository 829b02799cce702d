"""Every command and option of the public surface does what it says."""

import json
import os
import re
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

from linework.cli.main import command_parser
from linework.viewer import opening

SIGNATURES = {
    "svg": b"<svg",
    "json": b"linework.drawing/1",
    "dxf": b"SECTION",
    "pdf": b"%PDF",
    "png": b"\x89PNG",
    "hpgl": b"IN;",
}
VIEWS = {
    "iso": ((1, -1, 1), (0, 0, 1)),
    "front": ((0, -1, 0), (0, 0, 1)),
    "back": ((0, 1, 0), (0, 0, 1)),
    "right": ((1, 0, 0), (0, 0, 1)),
    "left": ((-1, 0, 0), (0, 0, 1)),
    "top": ((0, 0, 1), (0, 1, 0)),
    "bottom": ((0, 0, -1), (0, -1, 0)),
    "dimetric": ((1, -2.6458, 1), (0, 0, 1)),
    "trimetric": ((1, -1.732, 1.4), (0, 0, 1)),
}


def unit(vector):
    return pytest.approx(np.divide(vector, np.linalg.norm(vector)))


def extent(drawing):
    xy = np.concatenate([segment["xy"] for segment in drawing["edge_segments"]])
    return pytest.approx([*xy.min(axis=0), *xy.max(axis=0)], abs=1e-3)


def kinds(drawing):
    return {segment["kind"] for segment in drawing["edge_segments"]}


def page(shell, options):
    """The page's width and height, and the width of the cube on it, in mm."""
    from svgelements import SVG, Shape

    shell(f"draw cube.toml --view front {options} -o page.svg")
    root = ElementTree.parse("page.svg").getroot()
    width, height = (float(root.get(side).removesuffix("mm")) for side in ("width", "height"))
    picture = SVG.parse("page.svg")
    boxes = np.array([e.bbox() for e in picture.elements() if isinstance(e, Shape)])
    return pytest.approx((width, height, np.ptp(boxes[:, ::2]) * width / picture.width), abs=0.01)


def test_draw_writes_every_format_at_once(shell):
    shell("draw scenes/cubes.toml " + " ".join(f"-o new/a.{suffix}" for suffix in SIGNATURES))
    for suffix, signature in SIGNATURES.items():
        assert signature in Path(f"new/a.{suffix}").read_bytes()[:300]


def test_json_has_the_fields_of_its_format(shell):
    drawing = shell.drawing("scenes/cubes.toml --hidden --facets")
    assert (drawing["format"], drawing["units"]) == ("linework.drawing/1", "mm")
    assert drawing["bodies"]["ALPHA"] == {"name": "ALPHA", "color": "#d9534f"}
    assert drawing["camera"]["eye"] is None
    fields = {
        "edge_segments": "body edge vertices t kind ends xy xyz",
        "intersection_segments": "faces kind ends xy xyz",
        "occluding_segments": "edge behind ends xy",
        "hidden_segments": "kind ends xy xyz",
        "facets": "body face section outer holes",
    }
    for group, names in fields.items():
        assert drawing[group]
        assert all(record.keys() >= set(names.split()) for record in drawing[group])
    assert all(end.keys() == {"kind", "xy", "xyz"} for end in drawing["endpoints"].values())


def test_view_opens_the_model_with_its_options(shell, monkeypatch):
    opened = []
    monkeypatch.setattr(opening, "show", lambda *arguments: opened.append(arguments))
    shell("view scenes/cubes.toml --only BETA -o shot.svg")
    ((open_model, paths, output),) = opened
    assert [body.id for body in open_model(paths, lambda *_: None).scene.bodies] == ["BETA"]
    assert output == Path("shot.svg")


def test_sheet(shell):
    shell("sheet scenes/bracket.toml --paper A3 -o sheet.svg")
    root = ElementTree.parse("sheet.svg").getroot()
    assert {root.get("width"), root.get("height")} == {"420mm", "297mm"}


def test_check(shell):
    assert "1,000" in shell("check cube.toml") or "1000" in shell.out
    assert json.loads(shell("check cube.toml --json"))
    assert shell("check sheet.obj", status=1)


def test_bench(shell):
    assert json.loads(shell("bench cube.toml --json"))
    assert command_parser("bench").parse([]).run


def test_doctor(shell):
    assert re.search("cpu.*cuda|cuda.*cpu", shell("doctor"), re.I | re.S)


@pytest.mark.parametrize("view", VIEWS)
def test_named_view(shell, view):
    camera = shell.drawing(f"cube.toml --view {view}")["camera"]
    assert (camera["direction"], camera["up"]) == tuple(map(unit, VIEWS[view]))


def test_default_view_is_isometric_without_hidden_lines_or_facets(shell):
    drawing = shell.drawing("cube.toml")
    assert drawing == shell.drawing("cube.toml --view iso")
    assert (drawing["hidden_segments"], drawing["facets"]) == ([], [])


def test_negative_vectors_need_no_equals_sign(shell):
    camera = shell.drawing("cube.toml --from -1,2,3 --up -.5,0,0 --target -4,-5,-6")["camera"]
    assert camera["direction"] == unit((-1, 2, 3))
    assert (camera["up"], camera["target"]) == ([-0.5, 0, 0], [-4, -5, -6])


def test_up_turns_the_picture(shell):
    assert extent(shell.drawing("cubes_touching.toml --view front")) == [-10, -5, 10, 5]
    assert extent(shell.drawing("cubes_touching.toml --view front --up 1,0,0")) == [-5, -10, 5, 10]


def test_up_is_y_within_a_hair_of_looking_down(shell):
    assert shell.drawing("cube.toml --from 1e-7,0,1")["camera"]["up"] == [0, 1, 0]
    assert shell.drawing("cube.toml --from 1e-5,0,1")["camera"]["up"] == [0, 0, 1]


def test_target_is_the_origin_of_the_page(shell):
    assert shell.drawing("cubes_touching.toml")["camera"]["target"] == [5, 0, 0]
    assert extent(shell.drawing("cube.toml --view front --target 5,0,5")) == [-10, -10, 0, 0]


def test_eye_and_near(shell):
    drawing = shell.drawing("cube.toml --eye 0,-15,0")
    assert (drawing["camera"]["eye"], drawing["camera"]["near"]) == ([0, -15, 0], 0.015)
    assert extent(drawing) == [-7.5, -7.5, 7.5, 7.5]
    inside = shell.drawing("cube.toml --eye 0,-15,0 --near 12")
    assert extent(inside) == [-6.25, -6.25, 6.25, 6.25]


@pytest.mark.parametrize(("option", "angle"), [("--perspective", 30), ("--perspective 70", 70)])
def test_perspective_fits_the_scene_in_its_angle(shell, option, angle):
    drawing = shell.drawing(f"cube.toml {option}")
    reach = max(np.hypot(*end["xy"]) for end in drawing["endpoints"].values())
    seen = 2 * np.degrees(np.arctan(reach / np.linalg.norm(drawing["camera"]["eye"])))
    assert 0.8 * angle < seen <= angle


def test_window(shell):
    assert extent(shell.drawing("cube.toml --view front --window -1,-2,20,20")) == [-1, -2, 5, 5]


@pytest.mark.parametrize(
    ("options", "bodies"),
    [
        ("--only 'AL*'", "ALPHA"),
        ("--skip 'AL*'", "BETA"),
        ("--only ALPHA --only B?TA", "ALPHA BETA"),
    ],
)
def test_only_and_skip(shell, options, bodies):
    drawing = shell.drawing(f"scenes/cubes.toml {options}")
    assert {segment["body"] for segment in drawing["edge_segments"]} == set(bodies.split())


def test_hidden_and_facets(shell):
    drawing = shell.drawing("cube.toml --hidden --facets")
    assert (len(drawing["hidden_segments"]), len(drawing["facets"])) == (3, 3)
    shell("draw scenes/cubes.toml --facets -o filled.svg")
    assert re.search('fill="#[0-9a-f]{6}"', Path("filled.svg").read_text())


def test_no_tangent(shell):
    assert "tangent" in kinds(shell.drawing("scenes/bracket.toml"))
    assert "tangent" not in kinds(shell.drawing("scenes/bracket.toml --no-tangent"))


def test_no_wires(shell):
    assert "wire" in kinds(shell.drawing("ring_under_plate.toml"))
    assert kinds(shell.drawing("ring_under_plate.toml --no-wires")) == {"sharp"}


def test_crease(shell):
    """A roof that folds by 20 degrees."""
    Path("roof.obj").write_text(
        "v 0 -5 1.763\nv 0 5 1.763\nv -10 0 0\nv 10 0 0\nf 1 2 3\nf 2 1 4\n"
    )
    assert kinds(shell.drawing("roof.obj --view top")) == {"boundary"}
    assert kinds(shell.drawing("roof.obj --view top --crease 15")) == {"boundary", "sharp"}


def test_tolerance(shell):
    default = shell.drawing("cylinder.toml --view top")
    assert default["tolerance"] == pytest.approx(2e-4 * np.linalg.norm([20, 20, 30]), rel=0.01)
    (circle,) = shell.drawing("cylinder.toml --view top --tolerance 0.001")["edge_segments"]
    middles = np.add(circle["xy"][1:], circle["xy"][:-1]) / 2
    assert abs(np.hypot(*middles.T) - 10).max() <= 0.001


def test_units_and_y_up(shell):
    assert extent(shell.drawing("sheet.obj --view top --units in")) == [-254, -254, 254, 254]
    assert extent(shell.drawing("sheet.obj --view front --y-up")) == [-10, -10, 10, 10]


@pytest.mark.parametrize(
    ("options", "left"),
    [
        ("--view front --section y=2", (2, 5)),
        ("--view back --section y=2", (-5, 2)),
        ("--view front --section 0,-1,0:0,1,0", (-5, -1)),
        ("--view front --section -1,-1,0:0,-1,0", (-1, 5)),
    ],
)
def test_section_removes_the_right_side(shell, options, left):
    drawing = shell.drawing(f"cube.toml {options} --up 0,0,1 --hidden")
    side = np.sign(drawing["camera"]["direction"][1])
    (y,) = {round(y, 6) for segment in drawing["edge_segments"] for _, y, _ in segment["xyz"]}
    assert y == (max if side > 0 else min)(left)
    assert drawing["camera"]["section"]["point"][1] in left


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ("", (30, 30, 10)),
        ("--margin 3", (16, 16, 10)),
        ("--scale 1:2", (25, 25, 5)),
        ("--paper A4", (210, 297, 100)),
        ("--paper A4 --scale 2:1", (210, 297, 20)),
        ("--paper A4 --fit", (210, 297, 190)),
        ("--paper A4 --landscape", (297, 210, 100)),
    ],
)
def test_scale_and_paper(shell, options, expected):
    assert page(shell, options) == expected


def test_plotter_makes_dashes_real_strokes(shell):
    shell("draw scenes/cubes.toml --hidden -o screen.svg")
    shell("draw scenes/cubes.toml --hidden --plotter -o plot.svg")
    assert "dasharray" in Path("screen.svg").read_text()
    assert "dasharray" not in Path("plot.svg").read_text()
    assert "2 hidden" in Path("plot.svg").read_text()


def test_time(shell):
    Path("moving.toml").write_text(Path("cube.toml").read_text() + "velocity = [3, 0, 0]\n")
    assert extent(shell.drawing("moving.toml --view top --target 0,0,0 --time -2")) == [
        -11,
        -5,
        -1,
        5,
    ]


def test_explode(shell):
    assert extent(shell.drawing("cubes_touching.toml --view top --explode 1")) == [-15, -5, 15, 5]


def test_backend_cuda_never_falls_back(shell):
    assert shell.drawing("cube.toml --backend cpu") == shell.drawing("cube.toml --backend auto")
    hidden_devices = os.environ | {"CUDA_VISIBLE_DEVICES": ""}
    process = shell.start("draw cube.toml --backend cuda -o a.svg", env=hidden_devices)
    assert "CUDA" in process.communicate()[1]
    assert (process.returncode, Path("a.svg").exists()) == (2, False)


def test_camera_table_holds_defaults_that_options_override(shell):
    table = '[camera]\neye = [0, -40, 9]\nnear = 2\nhidden = true\nsection = "z=0"\nskip = ["B"]\n'
    Path("set.toml").write_text(Path("cubes_touching.toml").read_text() + table)
    spelled_out = "cubes_touching.toml --eye 0,-40,9 --near 2 --hidden --section z=0 --skip B"
    assert shell.drawing("set.toml") == shell.drawing(spelled_out)
    overridden = shell.drawing("set.toml --view top --no-hidden --no-section")
    assert overridden == shell.drawing("cubes_touching.toml --view top --skip B")


def test_no_plotter_undoes_the_camera_table(shell):
    Path("plot.toml").write_text("[camera]\nplotter = true\n[[body]]\nbox = [9, 9, 9]\n")
    for option, label in ("", "1 visible"), ("--no-plotter", "visible"):
        shell(f"draw plot.toml {option} -o plot.svg")
        assert f'label="{label}"' in Path("plot.svg").read_text()
