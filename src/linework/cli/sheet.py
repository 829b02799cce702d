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

from linework.cli import options
from linework.cli.page_options import add_page_arguments, page_options
from linework.cli.progress import progress

# What a scene's [camera] table says about these is meant for its one view, not for a sheet.
NOT_FROM_SCENE = ("scale", "paper", "landscape", "fit", "margin", "section", "facets", "explode")


def add_arguments(parser: ArgumentParser) -> None:
    options.add_output_argument(parser, "a .svg, .dxf, .pdf, .png or .hpgl file")
    add = parser.add_argument_group("sheet").add_argument
    add("--angle", choices=("first", "third"), help="the projection (default: first)")
    add("--side", choices=("left", "right"), help="the side view to show (default: left)")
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
    from linework.files import protect_inputs, write_together
    from linework.readers.formats import model_name
    from linework.sheets.views import draw_sheet
    from linework.writers import check_sheet, encode_sheet

    for path in args.output:
        check_sheet(path, **page_options(args))
    scene = options.load_scene(args, ignoring=NOT_FROM_SCENE)
    protect_inputs(args.output, scene.sources)
    title = ", ".join(model_name(Path(model)) for model in args.models)
    with progress("Drawing") as bar:
        drawn = draw_sheet(
            scene,
            vars(args),
            side=args.side or "left",
            iso=args.iso is not False,
            centers=args.centers is not False,
            first_angle=args.angle != "third",
            dimensions=args.dimensions is not False,
            title=title if args.title is None else args.title,
            number=args.number or "",
            author=args.author or "",
            date=args.date or "",
        )
        bar.describe("Writing")
        page = page_options(args)
        write_together({p: encode_sheet(drawn, check_sheet(p), **page) for p in args.output})
    return 0
