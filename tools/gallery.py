"""Make docs/gallery.md, and the pictures of the gallery, the tutorial and the README.

Each picture is made by the very command that its page shows beside it.
Run: python tools/gallery.py [FOLDER], where FOLDER defaults to docs/.
"""

from __future__ import annotations

import re
import shlex
import sys
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from PIL import Image

from linework.cli.main import main as linework

ROOT = Path(__file__).resolve().parents[1]
# Line art needs few colours, and a palette makes its file several times smaller.
COLORS = 96


class Picture(NamedTuple):
    name: str
    heading: str
    caption: str
    command: str
    step: int | None = None  # of a manual


PICTURES = [
    Picture(
        "intersections",
        "Bodies through each other",
        "Intersection lines in red, and hidden lines dashed.",
        "draw scenes/cubes.toml --hidden --color intersection=crimson --width 0.9 --size 700",
    ),
    Picture(
        "outline",
        "Outlines and halos",
        "A heavier line around each body, and a gap where a line goes behind another.",
        "draw scenes/gearbox.toml --outline --halo 0.5 --size 1000",
    ),
    Picture(
        "highlight",
        "One part highlighted",
        "Widths and colours by kind of line and by body, so that one part stands out.",
        "draw scenes/gearbox.toml --color gray --body-color wheel=orangered "
        "--body-width wheel=0.8 --size 1000",
    ),
    Picture(
        "section",
        "A section",
        "Cuts are capped and hatched, each body differently from those it touches.",
        "draw scenes/gearbox.toml --section x=35 --uncut 'output*' --facets --size 1000",
    ),
    Picture(
        "plotter",
        "For a pen plotter",
        "Perspective, with shading as real strokes. Write `.svg` or `.hpgl` to plot it.",
        "draw scenes/pavilion.toml --plotter --shade --min-detail 0.3 --size 1000",
    ),
    Picture(
        "facets",
        "Curved bodies",
        "Silhouettes, curved intersection lines, and each visible region in its body's colour.",
        "draw scenes/orbit.toml --facets --width 0.7 --size 800",
    ),
    Picture(
        "sheet",
        "A sheet",
        "Aligned views in first angle, with a section, centre lines and overall dimensions.",
        "sheet scenes/gearbox.toml --section x=35 --uncut 'output*' --title Gearbox --size 1600",
    ),
    Picture(
        "shop-drawing",
        "A shop drawing",
        "The views, the section and the dimensions are chosen by [`--auto`](sheets.md).",
        "sheet scenes/housing.step --auto --material 6082 --general 'ISO 2768-m' --size 1600",
    ),
    Picture(
        "exploded",
        "An exploded view",
        "[`--disassemble`](assemblies.md) finds each part's way out. The numbers are those of "
        "`linework parts`.",
        "draw scenes/gearbox.toml --disassemble --trails --balloons --facets --width 0.4 "
        "--size 1400",
    ),
    Picture(
        "manual",
        "A page of a manual",
        "The steps, their order and their cameras are [worked out](assemblies.md#manuals) too.",
        "manual scenes/gearbox.toml --title Gearbox --size 1400",
        step=10,
    ),
]
# The README's picture is these, side by side.
HERO = [
    "draw scenes/gearbox.toml --facets --outline --width 0.5 --size 900x620",
    "draw scenes/gearbox.toml --section x=35 --width 0.6 --size 900x620",
]
# Each command of the tutorial that writes NAME.png makes images/tutorial-NAME.png.
TUTORIAL = {
    f"tutorial-{name}": command
    for command, name in re.findall(
        r"^linework (.*) -o (\w+)\.png$",
        (ROOT / "docs" / "tutorial.md").read_text("utf-8").replace("\\\n", ""),
        re.MULTILINE,
    )
}


def draw(command: str, step: int | None = None) -> Image.Image:
    with TemporaryDirectory() as folder, chdir(ROOT):
        path = Path(folder, "{step}.png" if step else "picture.png")
        if linework([*shlex.split(command), "-o", str(path)]):
            raise SystemExit(f"failed: linework {command}")
        with Image.open(path.with_stem(str(step)) if step else path) as picture:
            return picture.convert("RGB")


def side_by_side(pictures: list[Image.Image]) -> Image.Image:
    width, height = pictures[0].size
    row = Image.new("RGB", (width * len(pictures), height))
    for place, picture in enumerate(pictures):
        row.paste(picture, (place * width, 0))
    return row


def save(picture: Image.Image, path: Path) -> None:
    picture.quantize(COLORS, dither=Image.Dither.NONE).save(path, optimize=True)


def page() -> str:
    paragraphs = [
        "# Gallery",
        "`python tools/gallery.py` makes this page from `scenes/`. "
        "[export.md](export.md) explains the options.",
    ]
    for name, heading, caption, command, step in PICTURES:
        output = f"'{name}-{{step}}.png'" if step else f"{name}.png"
        example = f"```sh\nlinework {command} -o {output}\n```"
        paragraphs += [f"## {heading}", caption, example, f"![{heading}](images/{name}.png)"]
    return "\n\n".join(paragraphs) + "\n"


def main(docs: Path) -> None:
    images = docs / "images"
    images.mkdir(parents=True, exist_ok=True)
    for picture in PICTURES:
        save(draw(picture.command, picture.step), images / f"{picture.name}.png")
    for name, command in TUTORIAL.items():
        save(draw(command), images / f"{name}.png")
    save(side_by_side([draw(command) for command in HERO]), images / "hero.png")
    (docs / "gallery.md").write_text(page(), encoding="utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve() if len(sys.argv) > 1 else ROOT / "docs")
