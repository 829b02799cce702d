"""The options that commands share, and the scene, camera and keywords made from them.

Every default is None, so that a scene file's [camera] table can fill in what was not given.
"""

from __future__ import annotations

import os
from argparse import Action, ArgumentParser, BooleanOptionalAction, Namespace, _ArgumentGroup
from collections.abc import Callable, Collection, Iterator
from typing import TYPE_CHECKING, Any

from linework.cli import progress as bars
from linework.cli.assembly_options import ALL, add_assembly_arguments
from linework.cli.page_options import add_page_arguments, page_options
from linework.cli.values import count, number, numbers, positive
from linework.errors import Idle, warn_of_idle
from linework.limits import LIMITS, Limits

if TYPE_CHECKING:
    from linework.scene import Camera, Scene
    from linework.scene.settings import Settings

_VIEWER_SWITCHES = ("hidden", "section", "tangent", "wires", "perspective")
_READER_OPTIONS = (
    "tolerance",
    "crease",
    "units",
    "y_up",
    "invisible",
    "reader",
    "cache",
    "allow_outside",
)


def add_output_argument(parser: ArgumentParser, what: str) -> Action:
    return parser.add_argument(
        "-o",
        "--output",
        action="append",
        type=os.path.expanduser,  # A path with {fields} is quoted, so the shell leaves its ~.
        required=True,
        metavar="OUT",
        help=f"{what}; may repeat",
    )


def add_draft_argument(group: _ArgumentGroup, output: Action, what: str) -> None:
    class Draft(Action):
        """A draft is output enough."""

        def __call__(
            self, _: ArgumentParser, args: Namespace, path: object, __: object = None
        ) -> None:
            args.init, output.required = path, False

    group.add_argument(
        "--init", action=Draft, type=os.path.expanduser, metavar="FILE.toml", help=what
    )


def add_drawing_arguments(parser: ArgumentParser, of_assemblies: Collection[str] = ALL) -> None:
    """All that makes one drawing and its page."""
    add_model_arguments(parser)
    add_view_arguments(parser)
    add_line_arguments(parser)
    add_assembly_arguments(parser, of_assemblies)
    add_page_arguments(parser)
    add_backend_argument(parser)


def add_model_arguments(parser: ArgumentParser, nargs: str | int = "+") -> None:
    parser.add_argument(
        "models",
        nargs=nargs,
        metavar="MODEL",
        help="STEP, IGES, BREP, FreeCAD, glTF, STL, OBJ, PLY, OFF, 3MF, or a .toml scene",
    )
    add = parser.add_argument_group("model").add_argument
    add("--only", action="append", metavar="GLOB", help="only the bodies of this name; may repeat")
    add("--skip", action="append", metavar="GLOB", help="not the bodies of this name; may repeat")
    add(
        "--tolerance",
        type=positive,
        metavar="MM",
        help="how far a drawn curve may lie from the true one (default: 2e-4 of the diagonal)",
    )
    add("--crease", type=number, metavar="DEG", help="the fold at which a mesh has an edge (30)")
    add("--units", metavar="UNIT", help="of STL, OBJ, PLY, OFF: um, mm (default), cm, m, in or ft")
    add("--y-up", action="store_const", const=True, help="STL, OBJ, PLY and OFF files have Y up")
    add("--invisible", action="store_const", const=True, help="also what a file marks invisible")
    add("--reader", choices=("auto", "builtin", "opencascade"), help="what reads STEP (auto)")
    add("--no-cache", dest="cache", action="store_const", const=False, help="read CAD files anew")
    add("--strict", action="store_const", const=True, help="make any warning an error (status 1)")

    add = parser.add_argument_group("limits").add_argument
    add(
        "--allow-outside",
        action="store_const",
        const=True,
        help="let a model refer to files outside its own folder",
    )
    for limit, what in LIMITS.items():
        most = getattr(Limits, limit)
        add(f"--max-{limit}", type=count, metavar="N", help=f"most {what} ({most:,})")


def add_view_arguments(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("view")

    def vector(option: str, text: str, pattern: str = "X,Y,Z") -> None:
        group.add_argument(option, type=numbers(pattern), metavar=pattern, help=text)

    group.add_argument(
        "--view",
        metavar="NAME",
        help="iso (default), front, back, right, left, top, bottom, dimetric or trimetric",
    )
    vector("--from", "any direction, from the target toward the eye")
    vector("--up", "the direction that is up in the picture (default: +Z)")
    vector("--target", "the point looked at (default: the centre of the scene)")
    vector("--eye", "perspective from this point")
    group.add_argument(
        "--perspective",
        nargs="?",
        type=number,
        const=True,
        metavar="FOV",
        help="the field of view (30): of --eye, or else of an eye that fits the scene",
    )
    group.add_argument("--near", type=positive, metavar="D", help="from the eye to the near plane")
    vector("--window", "crop to this rectangle of the picture, in mm", "X0,Y0,X1,Y1")


def add_line_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("lines").add_argument
    switch = BooleanOptionalAction
    add("--hidden", action=switch, help="also draw hidden lines")
    add("--facets", action=switch, help="fill the visible regions in each body's colour")
    add("--tangent", action=switch, help="draw edges where faces join smoothly (default)")
    add("--wires", action=switch, help="draw edges that bound no face (default)")
    add(
        "--section",
        metavar="PLANE",
        help="y=0 cuts away the half nearer the eye; X,Y,Z:NX,NY,NZ the side the normal is on",
    )
    add("--no-section", dest="section", action="store_const", const="", help="ignore the scene's")
    add("--uncut", action="append", metavar="GLOB", help="bodies that a section leaves whole")
    add("--time", type=number, metavar="SECONDS", help="the moment in a moving scene")
    add("--explode", type=number, metavar="FACTOR", help="move the bodies apart")


def add_backend_argument(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--backend",
        choices=("auto", "cuda", "cpu"),
        help="auto (default) takes a working CUDA device, unless the CPU would finish sooner",
    )


def reader_options(args: Namespace) -> dict[str, Any]:
    """The keywords of `linework.load` that were given."""
    keys = (*_READER_OPTIONS, *(f"max_{limit}" for limit in LIMITS))
    return {key: value for key in keys if (value := getattr(args, key)) is not None}


def load_scene(
    args: Namespace,
    progress: Callable[[str, float | None], None] | None = None,
    *,
    ignoring: Collection[str] = (),
) -> Scene:
    """The chosen bodies of the models. Fills in `args` from the scene's [camera] table.

    `ignoring` are keys of that table. Shows a bar, unless there is a `progress` to report to.
    """
    from linework.readers import load

    if progress is None:
        with bars.progress("Reading") as bar:
            return load_scene(args, lambda text, _: bar.describe(text), ignoring=ignoring)
    scene = load(*args.models, progress=progress, **reader_options(args))
    return _apply_defaults(args, scene, ignoring)


def _apply_defaults(args: Namespace, scene: Scene, ignoring: Collection[str]) -> Scene:
    """Fill in `args` from the scene's [camera] table, and return the bodies that they choose."""
    from linework.scene import merge_options
    from linework.scene.settings import chosen_bodies, idle_settings

    given = vars(args) | page_options(args)
    defaults = {key: value for key, value in scene.camera.items() if key not in ignoring}
    settings = merge_options(defaults, given)
    vars(args).update({key: settings.get(key) for key in given})
    if "backend" in given:
        args.backend = args.backend or "auto"
    scene = chosen_bodies(scene, settings)
    warn_of_idle(idle_settings(scene, given, settings))
    if "scale" in given:
        warn_of_idle(_idle_on_pages(given, settings))
    return scene


def _idle_on_pages(given: Settings, settings: Settings) -> Iterator[Idle]:
    from linework.writers.idle import idle_page_options

    paths = given["output"]
    if not isinstance(paths, list):  # the viewer, whose keys can switch these on later
        paths, given = [paths or "drawing.svg"], {**given, "facets": None}
        settings = {**settings, **dict.fromkeys(_VIEWER_SWITCHES, True)}
    suffixes = [os.path.splitext(path)[1].lower() for path in paths]
    return idle_page_options(given, settings, suffixes, on_sheet="title" in given)


def camera_from(args: Namespace, scene: Scene) -> Camera:
    from linework.scene import Camera

    return Camera.from_options(vars(args) if "view" in args else scene.camera)


def render_options(args: Namespace, scene: Scene) -> dict[str, Any]:
    """The keywords of `Renderer.render`."""
    from linework.scene.settings import render_keywords

    return render_keywords(scene, camera_from(args, scene), vars(args))
