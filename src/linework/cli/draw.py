"""Draw one view of one or more models.

Examples:
  linework draw gearbox.step -o gearbox.svg
  linework draw bracket.step --view front --hidden --paper A4 -o front.pdf -o front.dxf
  linework draw gearbox.step --section y=0 --uncut 'shaft*' --facets -o cut.png
  linework draw gearbox.step --disassemble --trails --balloons -o exploded.pdf
  linework draw pavilion.toml --from -1,2,0.5 --perspective --plotter -o plot.svg
"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from linework.cli import options
from linework.cli.page_options import page_options
from linework.cli.progress import progress


def add_arguments(parser: ArgumentParser) -> None:
    options.add_output_argument(parser, "a .svg, .json, .dxf, .pdf, .png or .hpgl file")
    options.add_drawing_arguments(parser)


def run(args: Namespace) -> int:
    from linework import writers
    from linework.api.renderer import draw_once
    from linework.files import protect_inputs, write_together
    from linework.scene import Camera

    # Slips in the options are found before a large model is read.
    for path in args.output:
        writers.check(path, **page_options(args))
    if args.view is not None:
        Camera.named(args.view)

    scene = options.load_scene(args)
    protect_inputs(args.output, scene.sources)
    with progress("Drawing") as bar:
        drawing = draw_once(scene, options.camera_from(args, scene), vars(args))
        bar.describe("Writing")
        page = page_options(args)
        write_together({p: writers.encode(drawing, writers.check(p), **page) for p in args.output})
    return 0
