"""The options of every command that writes a page."""

from __future__ import annotations

import argparse
from typing import Any

from linework.errors import warn_of_idle

TABLES = ("width", "color", "body_width", "body_color", "body_fill")
NAMES = (
    *("scale", "paper", "landscape", "fit", "margin", "size", "dpi", "background"),
    *("outline", "halo", "shade", *TABLES, "plotter", "pens", "min_detail"),
)


def add_page_arguments(parser: argparse.ArgumentParser, paper: str = "a page that fits") -> None:
    """No option has a default here, so that a scene's [camera] table can supply it."""
    flag: dict[str, Any] = {"action": "store_true", "default": None}
    group = parser.add_argument_group("page")
    add = group.add_argument
    add(
        "--scale",
        metavar="1:2",
        help="paper to model (default: the largest that fits the paper, or 1:1)",
    )
    add("--fit", **flag, help="fill the paper, at whatever scale that takes")
    add_paper_arguments(group, paper)

    table: dict[str, Any] = {"action": "append", "type": _setting}
    add = parser.add_argument_group("illustration").add_argument
    add("--outline", **flag, help="draw a heavier line around each body")
    add(
        "--halo",
        type=float,
        nargs="?",
        const=True,
        metavar="MM",
        help="leave a gap where a line goes behind another (default: 0.7)",
    )
    add("--shade", **flag, help="hatch flat faces, more densely as they turn from the light")
    add("--width", **table, metavar="KIND=MM", help="such as hidden=0.18; a bare MM scales all")
    add("--color", **table, metavar="KIND=COLOR", help="such as hidden=gray; a bare COLOR sets all")
    add("--body-width", **table, metavar="GLOB=MM", help="the width of these bodies' lines")
    add("--body-color", **table, metavar="GLOB=COLOR", help="their colour; 'own' is each one's own")
    add("--body-fill", **table, metavar="GLOB=COLOR", help="fill them, also without --facets")

    add = parser.add_argument_group("plotters and cutters").add_argument
    add(
        "--plotter",
        action=argparse.BooleanOptionalAction,
        help="only real strokes, a layer a pen, ordered for short travel",
    )
    add(
        "--pens",
        choices=("kind", "body", "color"),
        help="a pen for each kind of line (default), each body, or each colour of the bodies",
    )
    add("--min-detail", type=float, metavar="MM", help="leave out detail finer than this")


def add_paper_arguments(group: argparse._ArgumentGroup, paper: str) -> None:
    add = group.add_argument
    sizes = "A0 to A6, letter, legal, tabloid, ANSI-A to ANSI-E, or WxH in mm"
    add("--paper", metavar="A4", help=f"{sizes} (default: {paper})")
    add("--landscape", action="store_true", default=None, help="turn the paper on its side")
    add("--portrait", dest="landscape", action="store_const", const=False, help="upright paper")
    add("--margin", type=float, metavar="MM", help="room around the drawing (default: 10)")
    add("--size", metavar="PIXELS", help="of a PNG: its longer side, or WxH (default: 1600)")
    add("--dpi", type=float, help="make a PNG of the page's true size, at this resolution")
    add("--background", metavar="COLOR", help="paint the page (default: none; white in a PNG)")


def page_options(args: argparse.Namespace) -> dict[str, Any]:
    """The options that were given, as keywords of `writers.save`."""
    options = {name: value for name in NAMES if (value := getattr(args, name, None)) is not None}
    for name in TABLES:
        if isinstance(options.get(name), list):
            everything = "*" if name.startswith("body") else "all"
            pairs = [(key or everything, value) for key, value in options[name]]
            options[name] = table = dict(pairs)
            flag = f"--{name.replace('_', '-')}"
            warn_of_idle(
                (f"{flag} {key}={value}", f"the later {flag} {key}={table[key]} replaces it")
                for key, value in pairs
                if value != table[key]
            )
    return options


def _setting(text: str) -> tuple[str, str]:
    key, _, value = text.rpartition("=")
    return key, value
