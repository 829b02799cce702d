"""Small glTF documents, built without the writer, and measures of what was loaded from them."""

import base64
import json
import struct

import numpy as np

import linework as lw

BREP = "KITTYCAD_boundary_representation"
COMPONENTS = {"int8": 5120, "uint8": 5121, "int16": 5122, "uint16": 5123, "uint32": 5125}

# A cube from 0 to 1. Corner n is at the bits of n, and faces run anticlockwise from outside.
CORNERS = np.array([[n & 1, n >> 1 & 1, n >> 2] for n in range(8)], np.float32)
QUADS = [(0, 2, 3, 1), (4, 5, 7, 6), (0, 1, 5, 4), (2, 6, 7, 3), (0, 4, 6, 2), (1, 3, 7, 5)]
TRIANGLES = np.array([(a, b, c, a, c, d) for a, b, c, d in QUADS], np.uint16).reshape(-1, 3)


def add(owner, table, item):
    owner.setdefault(table, []).append(item)
    return len(owner[table]) - 1


class Gltf(dict):
    def __init__(self, **members):
        super().__init__(asset={"version": "2.0"}, **members)
        self.data = b""

    def view(self, data, **fields):
        view = {"buffer": 0, "byteOffset": len(self.data), "byteLength": len(data), **fields}
        self.data += data + bytes(-len(data) % 4)
        return add(self, "bufferViews", view)

    def accessor(self, array, **fields):
        array = np.asarray(array)
        array = array.astype(np.float32) if array.dtype.itemsize == 8 else array
        width = array[0].size
        accessor = {
            "bufferView": self.view(array.tobytes()),
            "componentType": COMPONENTS.get(array.dtype.name, 5126),
            "count": len(array),
            "type": {1: "SCALAR", 16: "MAT4"}.get(width, f"VEC{width}"),
        }
        return add(self, "accessors", accessor | fields)

    def primitive(self, points=CORNERS, indices=TRIANGLES, **fields):
        primitive = {"attributes": {"POSITION": self.accessor(points)}, **fields}
        if indices is not None:
            primitive["indices"] = self.accessor(np.ravel(indices).astype(np.uint16))
        return primitive

    def mesh(self, *primitives):
        return add(self, "meshes", {"primitives": list(primitives or [self.primitive()])})

    def save(self, path):
        document = dict(self)
        if self.data:
            uri = "data:application/gltf-buffer;base64," + base64.b64encode(self.data).decode()
            buffer = {"byteLength": len(self.data)} | (
                {} if path.suffix == ".glb" else {"uri": uri}
            )
            document.setdefault("buffers", [buffer])
        text = json.dumps(document).replace('"-0"', "-0").encode()
        if path.suffix == ".glb":
            text += b" " * (-len(text) % 4)
            body = struct.pack("<I4s", len(text), b"JSON") + text
            body += struct.pack("<I4s", len(self.data), b"BIN\0") + self.data
            text = struct.pack("<4sII", b"glTF", 2, 12 + len(body)) + body
        path.write_bytes(text)
        return path

    def load(self, folder, **options):
        return lw.load(self.save(folder / "model.gltf"), **options)

    @property
    def brep(self):
        return self["extensions"][BREP]


def mesh_cube(**node):
    gltf = Gltf()
    gltf["nodes"] = [{"mesh": gltf.mesh(), **node}]
    return gltf


def with_solid(**tables):
    """One node that shows one solid. Unless shells are given, all faces form one."""
    tables.setdefault("shells", [{"faces": [[n, 1] for n in range(len(tables.get("faces", ())))]}])
    tables.setdefault("solids", [{"shells": [[n, 1] for n in range(len(tables["shells"]))]}])
    return Gltf(nodes=[{"extensions": {BREP: {"solid": 0}}}], extensions={BREP: tables})


def typed(kind, **fields):
    return {"type": kind, kind: fields}


def brep_cubes(*boxes):
    """One solid, with an outward shell for each (corner, size)."""
    tables = {}
    for corner, size in boxes or [(0, 1)]:
        points = CORNERS.astype(float) * size + corner
        vertices = [add(tables, "vertices", point.tolist()) for point in points]
        edges, faces = {}, []
        for quad in QUADS:
            uses = []
            for a, b in zip(quad, quad[1:] + quad[:1], strict=True):
                low, high = sorted((a, b))
                if (low, high) not in edges:
                    direction = ((points[high] - points[low]) / size).tolist()
                    line = typed("line", origin=points[low].tolist(), direction=direction)
                    edge = {"curve": [add(tables, "curves3D", line), 1], "t": [0, size]}
                    ends = {"start": vertices[low], "end": vertices[high]}
                    edges[low, high] = add(tables, "edges", edge | ends)
                uses.append([edges[low, high], 1 if a < b else -1])
            origin, x, _, y = points[list(quad)]
            axes = {
                "xAxis": ((x - origin) / size).tolist(),
                "yAxis": ((y - origin) / size).tolist(),
            }
            surface = add(tables, "surfaces", typed("plane", origin=origin.tolist(), **axes))
            loop = add(tables, "loops", {"edges": uses})
            faces.append([add(tables, "faces", {"surface": [surface, 1], "loops": [[loop, 1]]}), 1])
        add(tables, "shells", {"faces": faces})
    return with_solid(**tables)


def brep_can():
    """A cylinder of radius 1 from z = 0 to 2, with closed edges that name no vertices."""
    return with_solid(
        curves3D=[typed("circle", radius=1), typed("circle", radius=1, origin=[0, 0, 2])],
        surfaces=[typed("cylinder", radius=1), typed("plane"), typed("plane", origin=[0, 0, 2])],
        edges=[{"curve": [n, 1], "t": [0, 2 * np.pi], "closed": True} for n in (0, 1)],
        loops=[{"edges": [use]} for use in ([0, 1], [1, -1], [0, -1], [1, 1])],
        faces=[
            {"surface": [0, 1], "loops": [[0, 1], [1, 1]]},
            {"surface": [1, -1], "loops": [[2, 1]]},
            {"surface": [2, 1], "loops": [[3, 1]]},
        ],
    )


def brep_ball():
    """A sphere of radius 1 in two halves, between two arcs from pole to pole."""
    quarter = np.pi / 2
    return with_solid(
        vertices=[[0, 0, -1], [0, 0, 1]],
        curves3D=[typed("circle", radius=1, yAxis=[0, 0, 1])],
        surfaces=[typed("sphere", radius=1)],
        edges=[
            {"curve": [0, 1], "t": [-quarter, quarter], "start": 0, "end": 1},
            {"curve": [0, -1], "t": [quarter, 3 * quarter], "start": 0, "end": 1},
        ],
        loops=[{"edges": [[1, 1], [0, -1]]}, {"edges": [[0, 1], [1, -1]]}],
        faces=[{"surface": [0, 1], "loops": [[n, 1]]} for n in (0, 1)],
    )


def corners(scene):
    """(t, 3, 3): all triangles in the world, in metres, wound outward."""
    found = []
    for body, matrix in zip(scene.bodies, scene.matrices(), strict=True):
        mesh = body.shape.tessellation()
        triangles = mesh.triangles[:, :: int(np.sign(np.linalg.det(matrix)))]
        found.append((mesh.points @ matrix[:3, :3].T + matrix[:3, 3])[triangles] / 1000)
    return np.concatenate(found)


def area(scene):
    a, b, c = corners(scene).transpose(1, 0, 2)
    return np.linalg.norm(np.cross(b - a, c - a), axis=1).sum() / 2


def volume(scene):
    return np.linalg.det(corners(scene) - scene.bounds()[0] / 1000).sum() / 6


def bounds(scene):
    """In glTF's own axes and units."""
    return np.sort(scene.bounds()[:, [0, 2, 1]] * (1, 1, -1) / 1000, axis=0)


def ink(scene, view="trimetric"):
    """The lengths of the visible and the hidden lines, and the number of facets."""
    drawing = lw.draw(scene, view=view, hidden=True, facets=True).to_dict()
    lengths = [
        sum(np.linalg.norm(np.diff(s["xy"], axis=0), axis=1).sum() for s in drawing[key])
        for key in ("edge_segments", "intersection_segments", "hidden_segments")
    ]
    return lengths[0] + lengths[1], lengths[2], len(drawing["facets"])
