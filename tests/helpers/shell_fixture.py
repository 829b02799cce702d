"""The fixture for the tests that run commands."""

import json
import shlex
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest

from linework.cli.main import main

ROOT = Path(__file__).parents[2]


class Shell:
    """Runs linework in a folder that holds copies of the small cases and the shipped scenes."""

    def __init__(self, capsys):
        self._capsys, self.out, self.err, self.started = capsys, "", "", []

    def __call__(self, line, status=0):
        try:
            found = main(shlex.split(line))
        except SystemExit as stop:
            found = stop.code
        self.out, self.err = self._capsys.readouterr()
        assert found == status, self.err
        return self.out

    def drawing(self, line):
        self(f"draw {line} -o drawing.json")
        return json.loads(Path("drawing.json").read_text())

    def refuses(self, line):
        """The one message with which a command fails, having written nothing."""
        before = self.files()
        self(line, status=2)
        assert self.err.startswith("linework: error: ")
        assert (self.err.count("\n"), self.out, self.files()) == (1, "", before)
        return self.err

    def files(self, folder="."):
        paths = sorted(path for path in Path(folder).rglob("*") if path.is_file())
        return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}

    def start(self, line, module="linework", **keywords):
        """In a process of its own, which ends with the test."""
        keywords = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True} | keywords
        command = [sys.executable, "-m", module, *shlex.split(line)]
        self.started.append(subprocess.Popen(command, **keywords))
        return self.started[-1]

    def wait_until(self, condition):
        for _ in range(6000):
            if condition():
                return
            assert all(process.poll() is None for process in self.started), "a process has ended"
            time.sleep(0.02)
        pytest.fail("it never happened")


@pytest.fixture
def shell(tmp_path, monkeypatch, capsys):
    shutil.copytree(ROOT / "tests" / "cases", tmp_path, dirs_exist_ok=True)
    shutil.copytree(ROOT / "scenes", tmp_path / "scenes")
    monkeypatch.chdir(tmp_path)
    shell = Shell(capsys)
    yield shell
    for process in shell.started:
        with process:
            process.kill()
