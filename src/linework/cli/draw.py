"""Draw one view of one or more models.

Examples:
  linework draw gearbox.step -o gearbox.svg
  linework draw bracket.step --view front --hidden --paper A4 -o front.pdf -o front.dxf
  linework draw gearbox.step --section y=0 --uncut 'shaft*' --facets -o cut.png
  linework draw pavilion.toml --from -1,2,0.5 --perspective --plotter -o plot.svg
"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from contextlib import ExitStack

from linework.cli import options
from linework.cli.page_options import add_page_arguments, page_options
from linework.cli.progress import progress


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "-o",
        "--output",
        action="append",
        required=True,
        metavar="OUT",
        help="a .svg, .json, .dxf, .pdf, .png or .hpgl file; may repeat",
    )
    options.add_model_arguments(parser)
    options.add_view_arguments(parser)
    options.add_line_arguments(parser)
    add_page_arguments(parser)
    options.add_backend_argument(parser)


def run(args: Namespace) -> int:
    from linework import writers
    from linework.files import replacing
    from linework.scene import Camera
    from linework.settings import draw_once

    # Slips in the options are found before a large model is read.
    for path in args.output:
        writers.check(path, **page_options(args))
    if args.view is not None:
        Camera.named(args.view)

    scene = options.load_scene(args)
    with progress("Drawing") as bar:
        drawing = draw_once(scene, options.camera_from(args, scene), vars(args))
        # No file is replaced until all of them have been written.
        with ExitStack() as files:
            for path in args.output:
                bar.describe(f"Writing {path}")
                content = writers.encode(drawing, writers.check(path), **page_options(args))
                files.enter_context(replacing(path)).write_bytes(content)
    return 0
