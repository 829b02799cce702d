"""--strict makes a warning an error."""

import re
import warnings
from itertools import count
from pathlib import Path

import pytest

from linework import LineworkWarning, writers


@pytest.fixture
def lost(shell):
    """A model that warns of its missing colours."""
    Path("lost.obj").write_text("mtllib lost.mtl\nusemtl red\n" + Path("sheet.obj").read_text())


def fails_strictly(shell, line):
    before = shell.files()
    shell(f"{line} --strict", status=1)
    assert re.fullmatch(r"linework: error: .*\n", shell.err)
    assert shell.files() == before
    return shell.err


@pytest.mark.parametrize(
    "line",
    [
        "draw lost.obj -o old.svg -o new.pdf",
        "sheet lost.obj -o old.svg",
        "animate lost.obj --turntable --frames 2 -o '{frame}.svg'",
        "batch lost.obj -o old.svg",
        "convert lost.obj -o new.glb",
        "check lost.obj",
        "bench lost.obj --peers none -o old.svg",
    ],
)
def test_a_warning_is_one_error_and_nothing_is_written(shell, lost, line):
    Path("old.svg").write_text("old")
    assert "lost.mtl" in fails_strictly(shell, line)


def test_without_a_warning_it_changes_nothing(shell):
    assert shell.drawing("cube.toml --strict") == shell.drawing("cube.toml")


def test_a_writer_warns_before_anything_is_written(shell):
    assert "PDF" in fails_strictly(shell, "draw cube.toml --scale 1000:1 -o a.svg -o b.pdf")
    assert "no B-rep" in fails_strictly(shell, "convert sheet.obj --no-meshes -o a.glb")


def test_a_late_frame_that_warns_takes_the_early_ones_with_it(shell, monkeypatch):
    line, encode, calls = "animate cube.toml --turntable --frames 3", writers.encode, count(1)
    shell(f"{line} -o 'plain/{{frame}}.svg'")
    shell(f"{line} -o 'held/{{frame}}.svg' --strict")
    assert shell.files("held") == shell.files("plain") != {}

    def warn_in_the_third(*arguments, **keywords):
        if next(calls) == 3:
            warnings.warn("late", LineworkWarning, stacklevel=1)
        return encode(*arguments, **keywords)

    monkeypatch.setattr(writers, "encode", warn_in_the_third)
    assert "late" in fails_strictly(shell, f"{line} --hidden -o 'held/{{frame}}.svg'")


def test_a_batch_goes_on_and_does_not_trust_what_was_drawn_leniently(shell, lost):
    line = "batch lost.obj cube.toml -o 'out/{name}.svg' --jobs 1"
    assert shell(line) == "2 drawn, 0 up to date, 0 failed\n"
    assert shell(f"{line} --strict", status=1) == "1 drawn, 0 up to date, 1 failed\n"
