"""One small block, written in each mesh format."""

import io
import struct
import zipfile

import numpy as np

from linework.brep.tessellation import EdgeKind

POINTS = [(x, y, z) for x in (0, 1.5) for y in (0, 2) for z in (0, 3)]
QUADS = [(0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)]
TRIANGLES = [t for a, b, c, d in QUADS for t in ((a, b, c), (a, c, d))]


def words(numbers):
    return " ".join(map(str, numbers))


def text_stl(name="", shift=0, triangles=TRIANGLES):
    facets = [
        "facet normal 0 0 0\n outer loop\n"
        + "".join(f"  vertex {words(np.add(POINTS[n], (shift, 0, 0)))}\n" for n in triangle)
        + " endloop\nendfacet\n"
        for triangle in triangles
    ]
    return f"solid {name}\n{''.join(facets)}endsolid {name}\n"


def binary_stl(title=b"solid block", count=12, points=POINTS):
    facets = [struct.pack("<12fH", 0, 0, 0, *np.take(points, t, 0).flat, 0) for t in TRIANGLES]
    return title.ljust(80) + struct.pack("<I", count) + b"".join(facets)


def obj(shift=0):
    vertices = [f"v {x + shift} {y} {z}\n" for x, y, z in POINTS]
    return "".join(vertices + [f"f {words(n - 8 for n in quad)}\n" for quad in QUADS])


def off(header="OFF", vertex_tail="", face_tail=""):
    rows = [words(point) + vertex_tail for point in POINTS]
    rows += [words((4, *quad)) + face_tail for quad in QUADS]
    return f"{header}\n8 6 12\n" + "".join(row + "\n" for row in rows)


def ply_header(kind, faces):
    return (
        f"ply\nformat {kind} 1.0\nelement vertex 8\n"
        "property float x\nproperty float y\nproperty float z\nproperty uchar red\n"
        "property uchar green\nproperty uchar blue\n"
        f"element face {faces}\nproperty list uchar int vertex_indices\nproperty short flags\n"
        "end_header\n"
    )


def text_ply(faces=QUADS):
    rows = [(*point, 255, 0, 16) for point in POINTS] + [(len(face), *face, 7) for face in faces]
    return ply_header("ascii", len(faces)) + "".join(words(row) + "\n" for row in rows)


def binary_ply(order="<", faces=QUADS):
    kind = "binary_little_endian" if order == "<" else "binary_big_endian"
    rows = [struct.pack(f"{order}3f3B", *point, 255, 0, 16) for point in POINTS]
    rows += [struct.pack(f"{order}B{len(face)}ih", len(face), *face, 7) for face in faces]
    return ply_header(kind, len(faces)).encode() + b"".join(rows)


MESH = (
    "<mesh><vertices>"
    + "".join(f'<vertex x="{x}" y="{y}" z="{z}"/>\n' for x, y, z in POINTS)
    + "</vertices><triangles>"
    + "".join(f'<triangle v1="{a}" v2="{b}" v3="{c}"/>\n' for a, b, c in TRIANGLES)
    + "</triangles></mesh>"
)


def model_xml(resources=f'<object id="1">{MESH}</object>', build='<item objectid="1"/>', unit=""):
    return (
        '<model xmlns="http://schemas.microsoft.com/3dmanufacturing/core/2015/02" '
        f'xmlns:p="http://schemas.microsoft.com/3dmanufacturing/production/2015/06" {unit}>'
        f"<resources>{resources}</resources><build>{build}</build></model>"
    )


def threemf(model, others=()):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, content in {"3D/3dmodel.model": model, **dict(others)}.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return stream.getvalue()


TEXTS = {"text.stl": text_stl(), "block.obj": obj(), "text.ply": text_ply(), "block.off": off()}
SAMPLES = {
    **{name: text.encode() for name, text in TEXTS.items()},
    "binary.stl": binary_stl(),
    "little.ply": binary_ply(),
    "big.ply": binary_ply(">"),
    "mixed.ply": binary_ply(faces=TRIANGLES[:2] + QUADS[1:]),
    "shrinking.ply": binary_ply(faces=QUADS[:5] + TRIANGLES[10:]),
    "block.3mf": threemf(model_xml()),
}


def written(folder, name, content):
    path = folder / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def area_and_volume(body):
    mesh = body.shape.tessellation()
    a, b, c = mesh.points[mesh.triangles.T]
    normals = np.cross(b - a, c - a)
    return np.linalg.norm(normals, axis=1).sum() / 2, (a * normals).sum() / 6


def assert_is_the_block(scene):
    (body,) = scene.bodies
    assert scene.bounds().tolist() == [[0, 0, 0], [1.5, 2, 3]]
    assert body.shape.tessellation().edge_kind.tolist() == [EdgeKind.SHARP] * 12
    np.testing.assert_allclose(area_and_volume(body), (27, 9))
