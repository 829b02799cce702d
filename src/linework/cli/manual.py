"""Make an assembly manual: a cover, the parts with their pictures, and a page for each step.

The steps are those of a scene file's [[manual.step]] tables, or else are worked out from the model.

Examples:
  linework manual gearbox.step -o manual.pdf
  linework manual robot.step --whole 'servo*' -o 'docs/step-{step}.svg'
  linework manual gearbox.step --init gearbox-manual.toml
"""

from __future__ import annotations

from argparse import ArgumentParser, BooleanOptionalAction, Namespace
from pathlib import Path

from linework.cli import options
from linework.cli.assembly_options import add_assembly_arguments
from linework.cli.page_options import add_paper_arguments
from linework.cli.progress import progress
from linework.errors import warn_of_idle


def add_arguments(parser: ArgumentParser) -> None:
    what = "a .pdf file; or .svg or .png files, with {step} or {page} in the name"
    output = options.add_output_argument(parser, what)
    group = parser.add_argument_group("manual")
    options.add_draft_argument(group, output, "write the steps as a draft to edit")
    group.add_argument("--title", metavar="TEXT", help="on the cover (default: the file's name)")
    group.add_argument(
        "--tangent", action=BooleanOptionalAction, help="draw smooth edges (default)"
    )
    add_assembly_arguments(parser, ["pull"])
    options.add_model_arguments(parser)
    add_paper_arguments(parser.add_argument_group("page"), "A4, on its side")
    options.add_backend_argument(parser)


def run(args: Namespace) -> int:
    from linework.files import protect_inputs, write_together
    from linework.manual import scene_tables
    from linework.manual.manual import NOT_FROM_SCENE, Manual
    from linework.readers.scene_file.drafts import check_draft
    from linework.writers import manuals as writer

    args.output = args.output or []
    suffixes = [writer.check(path) for path in args.output]
    if args.init:
        check_draft(Path(args.init))
    given = dict(vars(args))
    if ".png" not in suffixes:
        warn_of_idle((f"--{key}", "only a PNG has pixels") for key in ("size", "dpi") if given[key])
    scene = options.load_scene(args, ignoring=NOT_FROM_SCENE)
    with progress("Planning") as bar:
        manual = Manual(scene, given)
        bar.describe("Drawing")
        files = writer.files(manual, args.output)
        if args.init:
            settings = manual.settings | {"title": manual.title}
            draft = scene_tables.draft(scene, settings, manual.tables(), Path(args.init))
            files[args.init] = draft.encode()
        protect_inputs(files, scene.sources)
        write_together(files)
    return 0
