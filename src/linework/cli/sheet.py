"""Make a shop drawing: views on a sheet of paper, with dimensions and a title block.

With --auto, the views, the scale and the dimensions are chosen for the part. Otherwise the sheet
has what a scene file's [sheet] tables put on it, or else the front, top, side and isometric views
with the overall sizes. The paper is A3 on its side unless you choose another.

Examples:
  linework sheet bracket.step --auto --material 6082 --general 'ISO 2768-m' -o bracket.pdf
  linework sheet bracket.step --init bracket-sheet.toml
  linework sheet bracket.step --hidden --angle third --paper ANSI-B -o bracket.dxf
  linework sheet gearbox.step --section y=0 --uncut 'shaft*' --title Gearbox -o gearbox.svg
  linework sheet gearbox.step --disassemble --trails --balloons -o assembly.pdf
"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from pathlib import Path

from linework.cli import options
from linework.cli.assembly_options import add_assembly_arguments
from linework.cli.page_options import add_page_arguments, page_options
from linework.cli.progress import progress
from linework.cli.sheet_options import add_sheet_arguments, sheet_options


def add_arguments(parser: ArgumentParser) -> None:
    what = "a .pdf, .dxf, .svg, .png, .hpgl or .json file, with {page} for one file a page"
    output = options.add_output_argument(parser, what)
    what = "write what --auto chooses as a draft to edit"
    options.add_draft_argument(add_sheet_arguments(parser), output, what)
    options.add_model_arguments(parser)
    options.add_line_arguments(parser)
    add_assembly_arguments(parser)
    add_page_arguments(parser, paper="A3, on its side")
    options.add_backend_argument(parser)


def run(args: Namespace) -> int:
    from linework.files import protect_inputs, write_together
    from linework.readers.scene_file.drafts import check_draft
    from linework.sheets import making, scene_tables
    from linework.writers import sheets as writer

    args.output = args.output or []
    for path in args.output:
        writer.check(path, **page_options(args))
    if args.init:
        check_draft(Path(args.init))
    given = vars(args) | page_options(args) | sheet_options(args)
    given |= {"auto": True} if args.init else {}
    scene = options.load_scene(args, ignoring=making.NOT_FROM_SCENE)
    protect_inputs(args.output, scene.sources)
    with progress("Drawing") as bar:
        document = making.make(scene, given)
        bar.describe("Writing")
        files = writer.files(document, args.output)
        if args.init:
            files[args.init] = scene_tables.draft(document, Path(args.init)).encode()
        protect_inputs(files, scene.sources)
        write_together(files)
    return 0
