"""Runs the fenced examples of a page, in order.

A block with `<!-- not run: REASON -->` above it is only parsed.
"""

import doctest
import re
import shlex
import shutil
import tomllib
from glob import glob
from pathlib import Path

import linework as lw
from linework import viewer
from linework.cli.main import COMMANDS, command_parser, main

BLOCK = re.compile(r"^(<!-- not run: .+ -->\s+)?```(\w*)\n((?s:.*?))^```$", re.M)
COMMAND = re.compile(r"^(?:\$ )?(?:uv run |tools/)?linework (.*)", re.M)
# These wait for a person, take minutes, or need a cluster. Each has tests of its own.
ONLY_PARSED = {"view", "bench", "--scheduler"}


def python(text, names, is_run):
    if ">>> " in text:
        test = doctest.DocTestParser().get_doctest(text, names, "example", None, 0)
        assert not is_run or not doctest.DocTestRunner().run(test, clear_globs=False).failed
        names |= test.globs
    elif (code := compile(text, "example", "exec")) and is_run:
        exec(code, names)


def shell(text, names, is_run):
    for line in COMMAND.findall(text.replace("\\\n", " ")):
        words = shlex.split(re.split(r" [|>] ", line)[0], comments=True)
        if "--help" in words:
            assert words[0] in (*COMMANDS, "--help")
        elif not is_run or ONLY_PARSED.intersection(words):
            command_parser(words[0]).parse(words[1:])
        elif shutil.which("ffmpeg") or ".mp4" not in line:
            paths = [sorted(glob(word)) if "/*" in word else [word] for word in words]
            assert main([path for found in paths for path in found]) == 0, line


def toml(text, names, is_run):
    if "body" in tomllib.loads(text) and is_run:
        Path("example.toml").write_text(text, encoding="utf-8")
        assert lw.load("example.toml").bodies


RUNNERS = {
    **dict.fromkeys(("python", "pycon"), python),
    **dict.fromkeys(("sh", "bash", "shell", "console"), shell),
    "toml": toml,
}


def enter_folder_with(scenes, folder, monkeypatch):
    """Examples name files in scenes/, write beside it, and must not wait for a window."""
    shutil.copytree(scenes, folder / "scenes")
    monkeypatch.chdir(folder)
    monkeypatch.setattr(viewer, "view", lambda scene, **options: scene.bodies)


def run_examples(page):
    names = {"__name__": "example"}
    for not_run, language, text in BLOCK.findall(page.read_text(encoding="utf-8")):
        assert language or not COMMAND.search(text), f"mark this block sh or text:\n{text}"
        if language in RUNNERS:
            try:
                RUNNERS[language](text, names, is_run=not not_run)
            except Exception as error:
                error.add_note(f"In this example of {page.name}:\n{text}")
                raise
