"""Draw front, top, side and isometric views on a sheet, with dimensions and a title block.

The paper is A3 on its side unless you choose another. Edges that bound no face are left out of a
model that has faces, unless you give --wires.

Examples:
  linework sheet bracket.step -o bracket.pdf
  linework sheet bracket.step --hidden --angle third --paper ANSI-B -o bracket.dxf
  linework sheet gearbox.step --section y=0 --uncut 'shaft*' --title Gearbox -o gearbox.svg
"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from linework.cli import options
from linework.cli.page_options import add_page_arguments, page_options
from linework.cli.progress import progress
from linework.errors import LineworkError

if TYPE_CHECKING:
    from linework.arrays import Floats
    from linework.scene import Scene, Section
    from linework.writers.sheet import Sheet

# What a scene's [camera] table says about these is meant for its one view, not for a sheet.
NOT_FROM_SCENE = ("scale", "paper", "landscape", "fit", "margin", "section", "facets", "explode")


def add_arguments(parser: ArgumentParser) -> None:
    options.add_output_argument(parser, "a .svg, .dxf, .pdf, .png or .hpgl file")
    add = parser.add_argument_group("sheet").add_argument
    add("--angle", choices=("first", "third"), help="the projection (default: first)")
    add("--side", choices=("left", "right"), help="the side view to show (default: left)")
    add("--portrait", dest="landscape", action="store_const", const=False, help="upright paper")
    for name, what in (
        ("iso", "the isometric view"),
        ("dimensions", "the overall dimensions"),
        ("centers", "centre marks and centre lines"),
    ):
        add(f"--no-{name}", dest=name, action="store_const", const=False, help=f"leave out {what}")
    add("--title", metavar="TEXT", help="in the title block (default: the model's file name)")
    add("--number", metavar="TEXT", help="the drawing's number")
    add("--author", metavar="TEXT", help="who drew it")
    add("--date", metavar="TEXT", help="its date (default: none, so that files can be compared)")
    options.add_model_arguments(parser)
    options.add_line_arguments(parser)
    add_page_arguments(parser, paper="A3, on its side")
    options.add_backend_argument(parser)


def run(args: Namespace) -> int:
    from linework.files import write_together
    from linework.writers import sheet

    for path in args.output:
        sheet.check(path, **page_options(args))
    given = {name: getattr(args, name) for name in NOT_FROM_SCENE}
    scene = options.load_scene(args)
    vars(args).update(given)
    with progress("Drawing") as bar:
        drawn = _draw(scene, args)
        bar.describe("Writing")
        page = page_options(args)
        write_together({p: sheet.encode(drawn, sheet.check(p), **page) for p in args.output})
    return 0


def _draw(scene: Scene, args: Namespace) -> Sheet:
    from linework.pipeline.renderer import Renderer
    from linework.readers.formats import model_name
    from linework.scene import Camera
    from linework.settings import render_keywords
    from linework.writers.sheet import Sheet, find_cylinders

    side = args.side or "left"
    # A plane such as x=0 loses the half that hides it from the front, the top or this side.
    corner = Camera(direction=(-1 if side == "left" else 1, -1, 1))
    keywords = render_keywords(scene, corner, vars(args))
    section = keywords.pop("section")
    if args.wires is None:  # Beside solids, they are construction lines, and no part of the size.
        keywords["wires"] = not any(len(b.shape.tessellation().triangles) for b in scene.bodies)
    without_hidden: dict[str, Any] = keywords | {"hidden": False}

    renderer = Renderer(scene, backend=args.backend)
    views = {
        name: renderer.render(Camera.named(view), **keywords)
        for name, view in {"front": "front", "top": "top", "side": side}.items()
    }
    if args.iso is not False:
        views["iso"] = renderer.render(Camera.named("iso"), **without_hidden)
    if section is not None:
        _check_plane(section, scene.bounds(keywords["time"], keywords["explode"]))
        camera = Camera(direction=section.normal)
        views["section"] = renderer.render(camera, section=section, **without_hidden)

    matrices = scene.matrices(keywords["time"], keywords["explode"])
    title = ", ".join(model_name(Path(model)) for model in args.models)
    return Sheet(
        views,
        cylinders=None if args.centers is False else find_cylinders(scene, matrices),
        first_angle=args.angle != "third",
        dimensions=args.dimensions is not False,
        title=title if args.title is None else args.title,
        number=args.number or "",
        author=args.author or "",
        date=args.date or "",
    )


def _check_plane(section: Section, bounds: Floats) -> None:
    """The trace of a plane far from the model would crowd the views off the sheet."""
    heights = (bounds - section.point) * section.normal
    if heights.min(axis=0).sum() > 0 or heights.max(axis=0).sum() < 0:
        spans = (
            f"{axis} {low:g} to {high:g}" for axis, low, high in zip("xyz", *bounds, strict=True)
        )
        raise LineworkError(
            f"the section's plane misses the model; give one that passes through {', '.join(spans)}"
        )
