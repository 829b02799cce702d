"""A command loses no input, and says plainly what it cannot write."""

import errno
import io
import os
import sys
from pathlib import Path

import pytest

import linework as lw
from linework.cli.main import main


def test_convert_does_not_overwrite_its_model(shell):
    shell("convert cube.toml -o m.glb")
    Path("outer.toml").write_text('[[body]]\nfile = "m.glb"')
    for line in "m.glb -o m.glb", "m.glb -o new/../m.glb", "outer.toml -o m.glb":
        assert "would overwrite the input" in shell.refuses(f"convert {line}")


@pytest.mark.parametrize(
    "line",
    [
        "draw outer.toml -o fine.svg -o 0001.svg",
        "sheet outer.toml -o 0001.svg",
        "animate outer.toml --turntable --frames 2 -o {frame}.svg",
        "batch sphere.toml outer.toml -o {name}.json",
        "bench outer.toml -o 0001.svg",
    ],
)
def test_no_output_may_be_a_link_to_a_file_that_a_scene_names(shell, line):
    if line.startswith("batch"):
        pytest.importorskip("distributed")
    Path("outer.toml").write_text('[[body]]\nfile = "sheet.obj"')
    os.symlink("sheet.obj", "0001.svg")
    os.link("sheet.obj", "sphere.json")
    assert "would overwrite the input" in shell.refuses(line)


def test_python_does_not_save_over_the_model_either(shell):
    os.symlink("cube.toml", "cube.svg")
    with pytest.raises(lw.LineworkError, match=r"would overwrite the input .*cube\.toml"):
        lw.draw("cube.toml").save("cube.svg")


def test_a_billion_frames_are_refused(shell):
    assert "fewer --frames" in shell.refuses("animate cube.toml -o a.gif --frames 1000000000")


def test_a_full_disk_is_named_with_its_cure(shell, monkeypatch):
    def fail(*_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(Path, "write_bytes", fail)
    message = shell.refuses("draw cube.toml -o a.svg")
    assert "a.svg: cannot be written (the disk is full); free some space" in message


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_a_full_disk_under_standard_output_is_named_too(shell, monkeypatch):
    with open("/dev/full", "w") as full, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", full)
        message = shell.refuses("check cube.toml")
    assert "standard output: cannot be written (the disk is full)" in message


def test_check_escapes_what_the_terminal_cannot_show_or_would_obey(shell, monkeypatch):
    name = r"é齿轮\u001b[2J\u202e\n"
    Path("a.toml").write_text(f'[[body]]\nname = "{name}"\nbox = [1, 1, 1]', encoding="utf-8")
    out, err = (io.TextIOWrapper(io.BytesIO(), "cp1252") for _ in range(2))
    monkeypatch.setattr(sys, "stdout", out)
    monkeypatch.setattr(sys, "stderr", err)
    assert main(["check", "a.toml"]) == 0
    assert main(["check", "齿\x1b\t\u202e.toml"]) == 2
    assert r"é\u9f7f\u8f6e\x1b[2J\u202e\n " in out.buffer.getvalue().decode("cp1252")
    assert r"\u9f7f\x1b\t\u202e.toml" in err.buffer.getvalue().decode("cp1252")
