"""Orbit a model in the real window, and count the new drawings that reach the screen.

    python tools/bench_viewer.py MODEL [--seconds N] [--hidden] [--facets]

Without a screen, run it under `xvfb-run -s "-screen 0 1440x900x24"`. A redraw that only moves the
last drawing with the camera is not counted as a new one.
"""

from __future__ import annotations

import argparse
import json
import math
import sys
import threading
import time
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from statistics import median
from typing import Any

from linework import LineworkError, readers
from linework.viewer.app import App
from linework.viewer.events import Button, ButtonEvent, PointerMove
from linework.viewer.opening import with_defaults
from linework.viewer.session.loaded_scene import LoadedScene, Progress

MOUSE_INTERVAL = 1 / 125  # seconds between the reports of a common USB mouse
SPEED = 150.0  # points a second to the right, which is a full turn in six seconds
SWAY = 50.0  # points up and down
WARM_UP = 1.0  # seconds, in which shaders are compiled and buffers grow


def drag(app: App, stop: threading.Event) -> None:
    x, y = app.session.state.viewport.middle
    app.window.events.extend([PointerMove((x, y)), ButtonEvent(Button.LEFT, is_down=True)])
    began = time.monotonic()
    while not stop.wait(MOUSE_INTERVAL):
        elapsed = time.monotonic() - began
        app.window.events.append(PointerMove((x + SPEED * elapsed, y + SWAY * math.sin(elapsed))))
        app.window.wake()


def count(app: App, seconds: float) -> dict[str, Any]:
    columns: defaultdict[str, list[float]] = defaultdict(list)
    redraws, began = 0, time.monotonic()
    while (elapsed := time.monotonic() - began) < seconds or not columns:
        last = app.shown
        app.step()
        if app.session.error_message:
            raise LineworkError(app.session.error_message)
        if (shown := app.shown) is None or last is None or shown is last:
            continue
        redraws += 1
        if shown.frame is not last.frame:
            columns["segments"].append(shown.frame.visible_count)
            columns["points"].append(len(shown.frame.lines.owner))
            columns["links drawn"].append(len(shown.links.owner))
            columns["pipeline ms"].append(1e3 * sum(shown.frame.timings.values()))
            columns["redraw ms"].append(1e3 * app.cost)
    return {
        "new drawings a second": round(len(columns["segments"]) / elapsed, 1),
        "redraws a second": round(redraws / elapsed, 1),
        **{f"median {name}": round(median(values), 1) for name, values in columns.items()},
    }


def measure(args: argparse.Namespace) -> dict[str, Any]:
    def open_model(paths: Sequence[Path], progress: Progress) -> LoadedScene:
        lines = {"hidden": args.hidden, "facets": args.facets}
        return with_defaults(readers.load(*paths, progress=progress), args.backend, None, lines)

    app, stop = App(open_model, [args.model], None), threading.Event()
    mouse = threading.Thread(target=drag, args=(app, stop))
    try:
        while app.shown is None:
            app.step()
        setting = {
            "model": args.model.name,
            "back end": app.shown.frame.backend,
            "rasteriser": app.rasteriser,
            "window": "{} x {}".format(*app.window.pixels),
        }
        mouse.start()
        count(app, WARM_UP)
        return setting | count(app, args.seconds)
    finally:
        stop.set()
        if mouse.is_alive():
            mouse.join()
        app.close()


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("model", type=Path)
    parser.add_argument("--seconds", type=float, default=12.0, help="default: two full turns")
    parser.add_argument("--backend", choices=("auto", "cuda", "cpu"), default="auto")
    parser.add_argument("--hidden", action="store_true")
    parser.add_argument("--facets", action="store_true")
    parser.add_argument("--json", action="store_true")
    args = parser.parse_args()
    try:
        results = measure(args)
    except LineworkError as error:
        print(error, file=sys.stderr)
        return 2
    lines = (f"{name:<24}{value}" for name, value in results.items())
    print(json.dumps(results) if args.json else "\n".join(lines))
    return 0


if __name__ == "__main__":
    sys.exit(main())
