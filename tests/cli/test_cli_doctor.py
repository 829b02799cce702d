import sys

from linework import installation
from linework.cli.main import main
from linework.compute import cuda


def findings(capsys):
    assert main(["doctor"]) == 0
    return {line[:18].strip(): line[18:] for line in capsys.readouterr().out.splitlines()[3:]}


def test_doctor_finds_what_is_installed(capsys, monkeypatch):
    monkeypatch.setenv("LINEWORK_THREADS", "3")
    found = findings(capsys)
    assert found["CPU back end"].endswith("3 threads")
    for name in ("CPU back end", "IGES, BREP, FCStd", "batch", "model cache"):
        assert found[name].startswith("yes")


def test_doctor_gives_the_cure_for_what_is_missing(capsys, monkeypatch, tmp_path):
    (tmp_path / "file").touch()
    monkeypatch.setenv("LINEWORK_CACHE_DIR", str(tmp_path / "file" / "cache"))
    monkeypatch.setenv("PATH", "")
    monkeypatch.setitem(sys.modules, "cupy", None)
    monkeypatch.setattr(cuda, "driver_version", lambda: 12080)
    monkeypatch.setattr(installation, "find_spec", lambda name: None)
    monkeypatch.setattr(installation, "_OPENGL_PROBE", "import os; os._exit(9)")
    found = findings(capsys)
    for name, cure in {
        "CUDA back end": "pip install 'linework[cuda12]'",
        "IGES, BREP, FCStd": "pip install 'linework[step]'",
        "viewer": "it crashed; it needs a desktop",
        "batch": "pip install 'linework[batch]'",
        "MP4": "install ffmpeg",
        "model cache": "set LINEWORK_CACHE_DIR",
    }.items():
        assert found[name].startswith("no")
        assert cure in found[name]
