"""The options of every command that takes an assembly apart, or lists its parts."""

from __future__ import annotations

from argparse import Action, ArgumentParser, ArgumentTypeError, BooleanOptionalAction, Namespace
from collections.abc import Collection

from linework.cli.values import number

ALL = ("disassemble", "trails", "balloons", "pull", "whole")


def add_assembly_arguments(parser: ArgumentParser, names: Collection[str] = ALL) -> None:
    add = parser.add_argument_group("assembly").add_argument
    if "disassemble" in names:
        add(
            "--disassemble",
            nargs="?",
            type=_fraction,
            const=1.0,
            metavar="FRACTION",
            help="take it apart as hands would: all the way, or this far from 0 to 1",
        )
    if "trails" in names:
        add("--trails", action=BooleanOptionalAction, help="draw each part's way in, dashed")
    if "balloons" in names:
        add("--balloons", action=BooleanOptionalAction, help="number the parts as in their list")
    if "pull" in names:
        add(
            "--pull",
            action=_Pull,
            metavar="GLOB=WAY:MM",
            help="how these parts come out, as in lid=z:40, pin=0,1,1 or base=0; may repeat",
        )
    add(
        "--whole",
        action="append",
        metavar="GLOB",
        help="a sub-assembly that is one part; may repeat",
    )


class _Pull(Action):
    def __call__(
        self, parser: ArgumentParser, args: Namespace, text: object, _: object = None
    ) -> None:
        from linework.scene.pulls import parse_pull

        glob, _, value = str(text).rpartition("=")
        if not glob:
            parser.error(f"--pull {text} is not GLOB=WAY:MM; give one such as lid=z:40")
        parse_pull(glob, value, f"--pull {text}")
        args.pull = {key: own for key, own in (args.pull or {}).items() if key != glob}
        args.pull[glob] = value


def _fraction(text: str) -> float:
    if not 0 <= (value := number(text)) <= 1:
        raise ArgumentTypeError(f"expected a number from 0 to 1, not {text!r}")
    return value
