"""Draw a turntable or a moving scene, as numbered frames, a GIF or an MP4.

All frames share one page and one scale. --explode is reached in the last frame, and so is
--disassemble, which takes the parts off in order.

Examples:
  linework animate gearbox.step --turntable --frames 120 -o spin.gif
  linework animate gearbox.step --explode 1.5 --frames 50 --facets -o apart.mp4
  linework animate gearbox.step --disassemble --trails --frames 200 -o steps.mp4
  linework animate orbit.toml --frames 100 --duration 8 -o 'frames/{frame}.svg'
"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator

from linework.cli import options
from linework.cli.page_options import page_options
from linework.cli.progress import progress
from linework.cli.values import count, number, positive
from linework.errors import Idle, LineworkError, warn_of_idle

FPS = 25.0


def add_arguments(parser: ArgumentParser) -> None:
    options.add_output_argument(parser, "a .gif, an .mp4, or any drawing's path with {frame} in it")
    add = parser.add_argument_group("animation").add_argument
    add("--frames", type=count, required=True, metavar="N", help="how many frames to draw")
    add("--turntable", action="store_true", help="go once around the scene, about --up or +Z")
    add("--fps", type=positive, default=FPS, metavar="N", help="frames a second (25)")
    add(
        "--duration",
        type=number,
        metavar="SECONDS",
        help="how much of the scene's time the frames cover (default: frames / fps)",
    )
    add(
        "--explode-from",
        type=number,
        default=0.0,
        metavar="FACTOR",
        help="how far apart the bodies are in the first frame (0)",
    )
    options.add_drawing_arguments(parser, ["disassemble", "trails", "pull"])


def run(args: Namespace) -> int:
    from linework.animation.outputs import check_output
    from linework.animation.run import animate
    from linework.animation.timeline import MOST_FRAMES

    if args.frames > MOST_FRAMES:
        raise LineworkError(
            f"{args.frames:,} frames are over the limit of {MOST_FRAMES:,}; give fewer --frames"
        )
    for path in args.output:
        check_output(path, args.fps, page_options(args))
    scene = options.load_scene(args)
    warn_of_idle(_idle(args, scene.is_moving))
    animate(
        scene,
        args.output,
        vars(args) | page_options(args),
        frames=args.frames,
        fps=args.fps,
        turntable=args.turntable,
        duration=args.duration,
        explode_from=args.explode_from,
        meter=progress,
    )
    return 0


def _idle(args: Namespace, is_moving: bool) -> Iterator[Idle]:
    has_film = any(path.lower().endswith((".gif", ".mp4")) for path in args.output)
    if args.fps != FPS and not has_film and (args.duration is not None or not is_moving):
        yield "--fps", "numbered frames have no rate"
    if args.frames == 1:
        for name in "turntable", "duration", "explode_from":
            if getattr(args, name):
                yield f"--{name.replace('_', '-')}", "there is only one frame"
