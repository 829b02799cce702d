"""Write a model as glTF or GLB, with its assembly tree, colours, meshes and exact solids.

Solids go in the KITTYCAD_boundary_representation extension. Any glTF viewer shows the meshes, and
linework draws the result from the solids, without OpenCascade.

Examples:
  linework convert gearbox.step -o gearbox.glb
  linework convert scenes/bracket.toml -o bracket.gltf --no-meshes
"""

from __future__ import annotations

from argparse import ArgumentParser, BooleanOptionalAction, Namespace

from linework.cli.options import add_model_arguments, load_scene
from linework.cli.values import number


def add_arguments(parser: ArgumentParser) -> None:
    add_model_arguments(parser)
    add = parser.add_argument_group("output").add_argument
    add("-o", "--output", required=True, metavar="OUT", help="a .gltf or .glb file")
    add(
        "--meshes",
        action=BooleanOptionalAction,
        help="give each solid a mesh too, which other programs need (default)",
    )
    add("--time", type=number, metavar="SECONDS", help="the moment in a moving scene")
    add("--explode", type=number, metavar="FACTOR", help="move the bodies apart")


def run(args: Namespace) -> int:
    from linework.files import protect_inputs
    from linework.writers.gltf import check_suffix, save_model

    check_suffix(args.output)
    scene = load_scene(args)
    protect_inputs([args.output], scene.sources)
    save_model(
        scene,
        args.output,
        meshes=args.meshes is not False,
        time=args.time or 0.0,
        explode=args.explode or 0.0,
    )
    return 0
