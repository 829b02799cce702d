"""The examples in the README, the docs and the docstrings work, in a folder with scenes/ in it.

A page's blocks run in order. One with `<!-- not run: REASON -->` above it is only parsed.
"""

import doctest
import importlib
import re
import shlex
import shutil
import tomllib
from glob import glob
from pathlib import Path

import pytest

import linework as lw
from linework import viewer
from linework.cli.main import COMMANDS, command_parser, main

ROOT = Path(__file__).parents[2]
PACKAGE = Path(lw.__file__).parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
MODULES = [
    ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__")
    for path in sorted(PACKAGE.rglob("*.py"))
    if re.search("^ *>>> ", path.read_text(encoding="utf-8"), re.M)
]
BLOCK = re.compile(r"^(<!-- not run: .+ -->\s+)?```(\w*)\n((?s:.*?))^```$", re.M)
COMMAND = re.compile(r"^(?:\$ )?(?:uv run |tools/)?linework (.*)", re.M)
# These wait for a person, take minutes, or need a cluster. Each has tests of its own.
ONLY_PARSED = {"view", "bench", "--scheduler"}


@pytest.fixture(autouse=True)
def folder_with_scenes(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "scenes", tmp_path / "scenes")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(viewer, "view", lambda scene, **options: scene.bodies)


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


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_page(page):
    names = {"__name__": "example"}
    for not_run, language, text in BLOCK.findall(page.read_text(encoding="utf-8")):
        assert language or not COMMAND.search(text), f"mark this block sh or text:\n{text}"
        if language in RUNNERS:
            try:
                RUNNERS[language](text, names, is_run=not not_run)
            except Exception as error:
                error.add_note(f"In this example of {page.name}:\n{text}")
                raise


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    links = re.findall(
        r"\]\((?!\w+:)([^)#]+)[^)]*\)", BLOCK.sub("", page.read_text(encoding="utf-8"))
    )
    assert [link for link in links if not (page.parent / link).exists()] == []


@pytest.mark.parametrize("name", MODULES)
def test_docstrings(name):
    failed, attempted = doctest.testmod(importlib.import_module(name), verbose=False)
    assert attempted and not failed
