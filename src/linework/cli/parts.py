"""List an assembly's parts, the largest first, with the numbers that --balloons gives them.

Parts of one shape are one item, whatever their instances are called. A size is that of the
tightest box along the part's own edges, in mm.

Examples:
  linework parts gearbox.step
  linework parts robot.step --whole 'servo*' -o parts.csv
"""

from __future__ import annotations

import os
from argparse import ArgumentParser, Namespace

from linework.cli import options
from linework.cli.assembly_options import add_assembly_arguments
from linework.cli.console import printable, say


def add_arguments(parser: ArgumentParser) -> None:
    what = "a .csv file (default: print the list)"
    parser.add_argument("-o", "--output", type=os.path.expanduser, metavar="OUT", help=what)
    options.add_model_arguments(parser)
    add_assembly_arguments(parser, ["whole"])


def run(args: Namespace) -> int:
    from linework.assembly.assembly import Assembly
    from linework.assembly.bill import table_of
    from linework.files import protect_inputs, write_atomically
    from linework.writers import parts_csv

    if args.output:
        parts_csv.check(args.output)
    scene = options.load_scene(args)
    items = Assembly(scene, whole=args.whole or ()).bill.items
    if args.output:
        protect_inputs([args.output], scene.sources)
        write_atomically(args.output, parts_csv.encode(items))
        return 0
    rows = [[printable(cell) for cell in row] for row in table_of(items, "x")]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for item, quantity, name, size in rows:
        say(f"{item:>{widths[0]}}  {quantity:>{widths[1]}}  {name:{widths[2]}}  {size}")
    return 0
