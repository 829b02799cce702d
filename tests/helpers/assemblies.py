"""Small assemblies with known ways out, and checks that do not use the planner's own geometry."""

import numpy as np
from scipy.spatial.transform import Rotation

import linework as lw
from linework import brep
from linework.scene import Body

X, Y, Z = np.eye(3)
ALONG_X = (0, 90, 0)


def matrix(at=(0, 0, 0), turn=(0, 0, 0)):
    found = np.eye(4)
    found[:3, :3], found[:3, 3] = Rotation.from_euler("xyz", turn, degrees=True).as_matrix(), at
    return found


def body(path, shape, at=(0, 0, 0), turn=(0, 0, 0), **fields):
    name = path.rpartition("/")[2].partition("~")[0]
    return Body(path, name, shape, placement=matrix(at, turn), **fields)


def ring(inner, outer, height):
    return brep.revolve([(inner, 0), (outer, 0), (outer, height), (inner, height)])


def screw(radius, length):
    """Its head stands on z = 0."""
    head = 1.8 * radius
    outline = [(0, -length), (radius, -length), (radius, 0), (head, 0), (head, 2 * radius)]
    return brep.revolve([*outline, (0, 2 * radius)])


def plate(width, depth, height, holes=(), radius=3.0):
    """From z = 0 up. Its holes are polygons, as a mesh has them."""
    turns = np.linspace(0, 2 * np.pi, 48, endpoint=False)
    rim = radius * np.column_stack([np.cos(turns), np.sin(turns)])
    outline = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) * (width / 2, depth / 2)
    return brep.extrude(outline, height, holes=[rim + hole for hole in holes])


def threaded(radius, turns, outer=None, pitch=1.0):
    """Grooves for a thread, which hold as well: a screw with a head, or else a nut."""
    teeth = [(radius - 0.55 * pitch * (n % 2), -n * pitch / 2) for n in range(2 * turns + 1)]
    if outer:
        return brep.revolve([(outer, 0), *teeth, (outer, teeth[-1][1])])
    head = [(0, 4), (1.8 * radius, 4), (1.8 * radius, 0)]
    return brep.revolve([*head, *teeth, (0, teeth[-1][1])])


HOLES = [(-20, -12), (20, -12), (-20, 12), (20, 12)]


def bolted_lid():
    """Four bolts through washers, a lid and a base, with nuts below."""
    bolt, washer, nut = screw(2.9, 22), ring(3.1, 6, 1), ring(2.95, 5, 4)
    bodies = [
        body("base", plate(90, 60, 10, HOLES)),
        body("lid", plate(60, 40, 5, HOLES), (0, 0, 10)),
    ]
    for number, (x, y) in enumerate(HOLES, 1):
        bodies += [
            body(f"bolt_{number}", bolt, (x, y, 16)),
            body(f"washer_{number}", washer, (x, y, 15)),
            body(f"nut_{number}", nut, (x, y, -4)),
        ]
    return lw.Scene(bodies)


def tilted(scene, seed):
    """With the rotation."""
    whole = np.eye(4)
    whole[:3, :3], whole[:3, 3] = Rotation.random(rng=seed).as_matrix(), (70, -300, 20)
    return lw.Scene(own.moved(whole) for own in scene.bodies), whole[:3, :3]


def as_meshes(scene):
    """Each body by itself in the world, in 32-bit floats and without a name, as from STL files."""
    bodies = []
    for own, placement in zip(scene.bodies, scene.matrices(), strict=True):
        mesh = own.shape.tessellation()
        points = (mesh.points @ placement[:3, :3].T + placement[:3, 3]).astype(np.float32)
        bodies.append(Body(own.id, "", brep.from_triangles(points, mesh.triangles)))
    return lw.Scene(bodies)


def offsets(scene, disassemble=True, **options):
    bodies = lw.draw(scene, disassemble=disassemble, **options).to_dict()["bodies"]
    return {key: np.array(own["offset"]) for key, own in bodies.items()}


def moved(scene, by):
    return lw.Scene(own.moved(matrix(by[own.id])) for own in scene.bodies)


def intersecting(scene, by):
    return lw.Renderer(moved(scene, by)).intersecting_bodies()


def aside(vector, axis):
    return float(np.linalg.norm(np.cross(vector, axis)))


def shown_areas(drawing):
    import shapely

    areas = dict.fromkeys((own.id for own in drawing.body_list), 0.0)
    for facet in drawing.facets:
        areas[facet.body] += shapely.Polygon(facet.outer, facet.holes).area
    return areas
