"""The examples in the README, the docs and the docstrings work, in a folder with scenes/ in it."""

import doctest
import importlib
import re
from pathlib import Path

import pytest
from examples import BLOCK, enter_folder_with, run_examples

import linework as lw

ROOT = Path(__file__).parents[2]
PACKAGE = Path(lw.__file__).parent
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
MODULES = [
    ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__")
    for path in sorted(PACKAGE.rglob("*.py"))
    if re.search("^ *>>> ", path.read_text(encoding="utf-8"), re.M)
]


@pytest.fixture(autouse=True)
def folder_with_scenes(tmp_path, monkeypatch):
    enter_folder_with(ROOT / "scenes", tmp_path, monkeypatch)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_page(page):
    run_examples(page)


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
