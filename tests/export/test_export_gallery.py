"""The gallery in docs/ is what its script makes."""

import runpy
from pathlib import Path

from PIL import Image

ROOT = Path(__file__).parents[2]


def test_script_makes_the_page_and_every_picture(tmp_path):
    runpy.run_path(str(ROOT / "tools" / "gallery.py"))["main"](tmp_path)
    assert (tmp_path / "gallery.md").read_text() == (ROOT / "docs" / "gallery.md").read_text()
    made = sorted((tmp_path / "images").iterdir())
    assert "hero.png" in [path.name for path in made]
    for path in made:
        new, kept = Image.open(path), Image.open(ROOT / "docs" / "images" / path.name)
        assert max(new.size) == max(kept.size) and new.convert("L").getextrema()[0] < 100
