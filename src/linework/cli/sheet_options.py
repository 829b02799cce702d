"""The options of every command that makes sheets."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace, _ArgumentGroup
from typing import Any

from linework.errors import LineworkError

NAMES = (
    *("auto", "standard", "inches", "angle", "side", "iso", "dimensions", "centers", "title"),
    *("number", "author", "date", "material", "general", "revision", "field"),
)


def add_sheet_arguments(parser: ArgumentParser) -> _ArgumentGroup:
    group = parser.add_argument_group("sheet")
    add = group.add_argument
    add("--auto", action="store_const", const=True, help="choose the views, and dimension the part")
    add("--standard", choices=("iso", "asme"), help="how dimensions are drawn (default: iso)")
    add("--inches", action="store_const", const=True, help="give sizes in inches")
    add("--angle", choices=("first", "third"), help="the projection (default: first; ASME: third)")
    add("--side", choices=("left", "right"), help="the side view to show (default: left)")
    for name, what in (
        ("iso", "the isometric view"),
        ("dimensions", "the overall dimensions"),
        ("centers", "centre marks and centre lines"),
    ):
        add(f"--no-{name}", dest=name, action="store_const", const=False, help=f"leave out {what}")

    add = parser.add_argument_group("title block").add_argument
    add("--title", metavar="TEXT", help="of the drawing (default: the model's file name)")
    add("--number", metavar="TEXT", help="the drawing's number")
    add("--author", metavar="TEXT", help="who drew it")
    add("--date", metavar="TEXT", help="its date (default: none, so that files can be compared)")
    add("--material", metavar="TEXT", help="what the part is made of")
    add("--general", metavar="TEXT", help="the general tolerance, such as 'ISO 2768-m'")
    add("--revision", metavar="TEXT", help="the drawing's revision")
    add("--field", action="append", metavar="NAME=TEXT", help="a field of your own; may repeat")
    return group


def flag_of(name: str) -> str:
    return f"--no-{name}" if name in ("iso", "dimensions", "centers") else f"--{name}"


def sheet_options(args: Namespace) -> dict[str, Any]:
    """Those that `Sheet` knows by other names."""
    fields = {}
    for field in args.field or ():
        name, has_value, value = field.partition("=")
        if not (name and has_value):
            raise LineworkError(
                f"--field {field!r} is not NAME=TEXT; give one such as Finish=anodised"
            )
        fields[name] = value
    return {"projection": args.angle, "fields": fields or None}
