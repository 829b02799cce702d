"""The gallery in docs/ is what its script makes."""

import runpy
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

ROOT = Path(__file__).parents[2]


@pytest.fixture
def gallery():
    return runpy.run_path(str(ROOT / "tools" / "gallery.py"))


def test_page_is_up_to_date_and_has_its_pictures(gallery):
    assert gallery["page"]() == (ROOT / "docs" / "gallery.md").read_text()
    assert len(gallery["TUTORIAL"]) == 2
    for name in ["hero", *gallery["TUTORIAL"], *(picture.name for picture in gallery["PICTURES"])]:
        assert (ROOT / "docs" / "images" / f"{name}.png").stat().st_size < 150_000


def test_script_draws_the_picture_that_is_kept(gallery, tmp_path):
    # One is enough: the page's other commands are run with all the examples in docs/.
    del gallery["PICTURES"][1:]
    gallery["TUTORIAL"].clear()
    [picture] = gallery["PICTURES"]
    gallery["HERO"][:] = [picture.command] * 2
    gallery["main"](tmp_path)
    new, kept = (
        np.array(Image.open(docs / "images" / f"{picture.name}.png").convert("L"), int)
        for docs in (tmp_path, ROOT / "docs")
    )
    assert np.abs(new - kept).max() < 64
    assert Image.open(tmp_path / "images" / "hero.png").width == 2 * new.shape[1]
