"""Look at models in a window, which reloads them when they change on disk.

Drag to orbit, and press F1 for the keys. E writes the current view as `linework draw` would.

Examples:
  linework view gearbox.step
  linework view bracket.step --hidden --paper A4 -o bracket.pdf
"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from linework.cli import options
from linework.cli.page_options import page_options

if TYPE_CHECKING:
    from linework.viewer.session.loaded_scene import Progress


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        metavar="OUT",
        help="the .svg, .json, .dxf, .pdf, .png or .hpgl file that E writes (default: a new .svg)",
    )
    options.add_drawing_arguments(parser, ["disassemble", "pull"])


def run(args: Namespace) -> int:
    from linework import writers
    from linework.assembly.dismantler import taken_apart
    from linework.files import protect_inputs
    from linework.viewer.opening import show
    from linework.viewer.session.draw_options import DrawOptions
    from linework.viewer.session.loaded_scene import LoadedScene

    writers.check(args.output or "drawing.svg", **page_options(args))
    models = [Path(model).expanduser() for model in args.models]

    def open_model(paths: Sequence[Path], progress: Progress) -> LoadedScene:
        # A copy, since loading fills it in from a [camera] table that may yet change.
        given = Namespace(**vars(args) | {"models": paths})
        if list(paths) != models:  # a dropped file has other bodies, in another place
            vars(given).update(dict.fromkeys(_MODEL_SPECIFIC))
        scene = options.load_scene(given, progress)
        protect_inputs([args.output] if args.output else [], scene.sources)
        camera = options.camera_from(given, scene)
        scene = taken_apart(scene, camera, vars(given))
        draw_options = DrawOptions(**options.render_options(given, scene))
        return LoadedScene(scene, camera, draw_options, page_options(given), given.backend)

    show(open_model, models, args.output)
    return 0


_MODEL_SPECIFIC = (
    *("only", "skip", "uncut", "pull", "whole"),
    *("section", "eye", "target", "near", "window"),
)
