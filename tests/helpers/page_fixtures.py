"""Fixtures for the tests that write a drawing and read it back."""

from pathlib import Path

import pytest

import linework as lw

SCENES = Path(__file__).parents[2] / "scenes"


@pytest.fixture
def model(tmp_path):
    """Writes a scene file with one [[body]] for each text, and gives its path."""

    def write(*bodies, name="model"):
        path = tmp_path / f"{name}.toml"
        path.write_text("".join(f"[[body]]\n{body}\n" for body in bodies), encoding="utf-8")
        return path

    return write


@pytest.fixture
def saved(tmp_path):
    """Saves a drawing, and gives the path."""

    def save(drawing, suffix, **options):
        path = tmp_path / f"{len(list(tmp_path.iterdir()))}{suffix}"
        drawing.save(path, **options)
        return path

    return save


@pytest.fixture(scope="session")
def bracket():
    return lw.load(SCENES / "bracket.toml")
