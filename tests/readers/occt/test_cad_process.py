"""The child process: real ones, and stand-ins that crash or hang as OpenCascade can."""

import os
import subprocess
import sys
import tempfile
from functools import partial

import pytest
from occt_models import write_rig

from linework import LineworkError, LineworkWarning, readers
from linework.readers.occt import process

load = partial(readers.load, reader="opencascade")
pytestmark = pytest.mark.usefixtures("cache_folder")

HANG = """
import json, os, time
print(json.dumps({"step": str(os.getpid())}), flush=True)
time.sleep(600)
"""
CRASH_ON_THE_PLATE = """
import os, pathlib, sys
from linework.readers.occt import kernel, parts, worker
from OCP.TopAbs import TopAbs_FACE
convert = parts.tables_of
def crash(part):
    if kernel.numbered(part, TopAbs_FACE).Extent() == 6:
        os._exit(139)
    return convert(part)
parts.tables_of = crash
worker.main(pathlib.Path(sys.argv[1]))
"""


@pytest.fixture
def rig(tmp_path, monkeypatch):
    """A model, and a check that loading it leaves no temporary file."""
    temporary = tmp_path / "temporary"
    temporary.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(temporary))
    yield write_rig(tmp_path / "rig.step")
    assert not list(temporary.iterdir())


def run_instead(monkeypatch, script):
    monkeypatch.setattr(process, "WORKER", [sys.executable, "-c", script])


def test_a_load_is_silent_and_never_imports_opencascade(rig):
    script = """
import sys
from linework.readers import load
for _ in ("fresh", "cached"):
    steps = []
    scene = load(sys.argv[1], reader="opencascade", progress=lambda text, done: steps.append(text))
    print(len(scene.bodies), "Converting plate" in steps, {"OCP", "scipy"} & set(sys.modules))
"""
    done = subprocess.run([sys.executable, "-c", script, rig], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("3 True set()\n3 False set()\n", "")


def test_an_error_in_the_child_arrives_as_it_was_raised(rig):
    with pytest.raises(LineworkError, match=r"rig\.step: 4 instances are more than the limit of 2"):
        load(rig, max_instances=2)


def test_a_crash_is_an_error(rig, monkeypatch):
    run_instead(monkeypatch, 'print(\'{"step": "Reading"}\', flush=True); raise SystemExit(139)')
    with pytest.raises(LineworkError, match=r"rig\.step: OpenCascade crashed .* 'Reading'"):
        load(rig)


def test_a_crash_on_one_part_loses_only_that_part_and_is_not_cached(rig, monkeypatch, cache_folder):
    run_instead(monkeypatch, CRASH_ON_THE_PLATE)
    with pytest.warns(LineworkWarning, match="'plate' is left out, because OpenCascade crashes"):
        assert [body.name for body in load(rig).bodies] == ["left", "right"]
    assert not cache_folder.exists()


def test_a_hang_is_an_error(rig, monkeypatch):
    run_instead(monkeypatch, HANG)
    monkeypatch.setenv("LINEWORK_CAD_TIMEOUT", "0.3")
    with pytest.raises(LineworkError, match="set LINEWORK_CAD_TIMEOUT to more seconds"):
        load(rig)


@pytest.mark.skipif(sys.platform == "win32", reason="signal 0 asks nothing there")
def test_ctrl_c_ends_the_child(rig, monkeypatch):
    def interrupt(text, done):
        if text.isdigit():
            raise KeyboardInterrupt(int(text))

    run_instead(monkeypatch, HANG)
    with pytest.raises(KeyboardInterrupt) as caught:
        load(rig, progress=interrupt)
    with pytest.raises(ProcessLookupError):
        os.kill(caught.value.args[0], 0)
