"""A frame that has lost a line says so, and names the bodies and the place."""

import re
import warnings
from pathlib import Path

import numpy as np
import pytest
from sabotage import after, editing
from solids import box, scene_text

import linework as lw
from linework.compute import open_device
from linework.pipeline.kernels import PROGRAM, numbers

# From the front, three rectangles side by side, which meet at x = 0 and x = 2.
ROW = [
    box("A", (6, 2, 4), (-3, 0, 0)),
    box("B", (2, 2, 4), (1, 0, 0)),
    box("C", (4, 2, 4), (4, 0, 0)),
]
PAIR = [ROW[0], box("B", (6, 2, 4), (3, 0, 0))]
FRONT = lw.Camera.named("front")


@pytest.fixture
def model(tmp_path):
    def write(solids):
        (tmp_path / "row.toml").write_text(scene_text(solids, {}))
        return tmp_path / "row.toml"

    return write


@pytest.fixture
def spoil_pieces(monkeypatch):
    """Lets `move` edit the (n, 2, 3) ends of the pieces, which then end as if behind a face."""

    def arrange(move):
        def spoil(buffer):
            with editing(open_device(PROGRAM, "cpu"), buffer) as pieces:
                move(numbers(pieces["curve"], "end"))
                pieces["cause"]["event"] = PROGRAM.constants["OCCLUSION"]

        after(monkeypatch, "compute_edges", spoil)

    return arrange


def leave_a_gap(ends):
    """The top of A stops at x = -5, short of its corner."""
    is_top = (ends[:, :, 1] > 0).all(axis=1) & (ends[:, 0, 0] != ends[:, 1, 0])
    ends[is_top, :, 0] = np.maximum(ends[is_top, :, 0], -5)


def lose_the_joint(ends):
    """The line between A and B is laid on the row's left end. No line is left open."""
    ends[(ends[:, :, 0] == 0).all(axis=1), :, 0] = -6


def warnings_of(model):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        lw.Renderer(lw.load(model), backend="cpu").render(FRONT)
    assert {warning.category for warning in caught} <= {lw.LineworkWarning}
    return [str(warning.message) for warning in caught]


def places(message):
    found = re.search(r"at \((.*?)\) on the page, \((.*?)\) in the model", message)
    return [tuple(map(float, text.split(", "))) for text in found.groups()]


def test_a_sound_frame_warns_of_nothing(model, spoil_pieces):
    spoil_pieces(lambda ends: None)
    assert warnings_of(model(ROW)) == warnings_of(model(PAIR)) == []


def test_an_open_end_is_named_with_its_body_and_place(model, spoil_pieces):
    spoil_pieces(leave_a_gap)
    (message,) = (text for text in warnings_of(model(ROW)) if "in the open" in text)
    assert re.match(r"a line of 'A'.* ends in the open at .* \(and at 1 more\)", message)
    assert places(message) in ([(-5, 2), (-5, -1, 2)], [(-6, 2), (-6, -1, 2)])


@pytest.mark.parametrize("solids", [ROW, PAIR], ids=["with junctions", "one loop"])
def test_a_closed_region_that_shows_two_bodies_is_named_with_both(model, spoil_pieces, solids):
    spoil_pieces(lose_the_joint)
    (message,) = warnings_of(model(solids))
    assert message.startswith("a line may be missing: the sides of a region beside")
    assert {"A", "B"} <= set(re.findall(r"'(\w)'", message))
    (x, y), xyz = places(message)
    assert (x, abs(y)) in [(-6, 2), (0, 2), (2, 2), (6, 2)]
    assert xyz == (x, -1, y)


@pytest.mark.parametrize(
    ("move", "text"), [(leave_a_gap, "in the open"), (lose_the_joint, "be missing")]
)
def test_strict_makes_a_flaw_an_error_and_writes_nothing(shell, model, spoil_pieces, move, text):
    line = f"draw {model(ROW).name} --view front --backend cpu"
    shell(f"{line} -o sound.svg --strict")
    spoil_pieces(move)
    shell(f"{line} -o lenient.svg")
    assert re.search(f"linework: warning: .*{text}", shell.err)
    shell(f"{line} -o strict.svg --strict", status=1)
    assert re.fullmatch(f"linework: error: .*{text}.*\n", shell.err)
    assert (Path("lenient.svg").exists(), Path("strict.svg").exists()) == (True, False)
