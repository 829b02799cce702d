"""Parts as they reach linework from a slicer's library: triangles, rounded to 32 bits."""

import numpy as np

from linework import brep


def stl_bytes(corners):
    records = np.zeros(len(corners), "3f4, (3,3)f4, u2")
    records["f1"] = corners
    return bytes(80) + np.uint32(len(corners)).tobytes() + records.tobytes()


def triangles(shape, turn=None, shift=0):
    """(n, 3, 3) corners."""
    mesh = shape.tessellation()
    points = mesh.points if turn is None else mesh.points @ turn.T
    return (points + shift).astype(np.float32).astype(float)[mesh.triangles]


def part(rng, kind):
    """About 20 mm across, and meshed as coarsely or finely as exporters do."""
    a, b, c = rng.uniform([6, 2, 0.3], [10, 4, 0.9]).round(1)
    mesh = {"tolerance": rng.choice([0.01, 0.03, 0.1])}
    match kind:
        case "cylinder":
            return brep.cylinder(a, 5 * b, **mesh)
        case "cone":
            return brep.cone(a, rng.choice([0, b]), 5 * b, **mesh)
        case "sphere":
            return brep.sphere(a, **mesh)
        case "torus":
            return brep.torus(a, b, tolerance=0.1)
        case "bush":  # chamfered at 45° outside, and countersunk
            outline = [[b, c], [b + c, 0], [a - c, 0], [a, c], [a, 9 - c], [a - c, 9], [b + c, 9]]
            return brep.revolve([*outline, [b, 9 - c]], **mesh)
        case "shaft":  # with a shoulder, a fillet, and a blind hole with a drill's point
            fillet = [[b + 2 * c, 8, -np.tan(np.pi / 8)], [b + c, 8 + c]]
            top = [[b + c, 16 - c], [b, 16], [b / 2, 16], [b / 2, 10], [0, 10 - b / 3]]
            return brep.revolve([[0, 0], [a - c, 0], [a, c], [a, 8], *fillet, *top], **mesh)
        case "plate":  # two corners chamfered, one rounded, and drilled twice
            corners = [[c, 0], [24 - b, 0], [24, b], [24, 12 - b, np.tan(np.pi / 8)], [24 - b, 12]]
            holes = [[[x + r, 6, 1], [x - r, 6, 1]] for x, r in ((6, b), (17, 2 * c))]
            return brep.extrude([*corners, [0, 12], [0, c]], a, holes=holes, **mesh)


PARTS = ["cylinder", "cone", "sphere", "torus", "bush", "shaft", "plate"]
