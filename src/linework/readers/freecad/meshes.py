"""The triangles of a mesh object, which FreeCAD stores in a form of its own."""

from __future__ import annotations

import struct

import numpy as np

from linework.readers.freecad.document import Object
from linework.readers.mesh.bodies import Group, surface_nodes
from linework.readers.mesh.rows import used_points
from linework.readers.options import ReadOptions
from linework.scene import Node

_HEADER = struct.Struct("<II256xII")  # magic, version, a title, the counts of points and triangles
_FORM = 0xA0B0C0D0, 0x010000
_ROW = 6  # numbers for a triangle: its corners, and its neighbours


def mesh_bodies(item: Object, options: ReadOptions) -> list[Node]:
    archive = item.document.archive
    data = archive.read(item["Mesh"].attrib["file"])
    *form, points, triangles = _HEADER.unpack_from(data.ljust(_HEADER.size))
    if tuple(form) != _FORM or len(data) < _HEADER.size + 4 * (3 * points + _ROW * triangles):
        raise item.fault("has a mesh that is damaged, or in an old form")
    options.limits.check("triangles", triangles, archive.path)
    xyz = np.frombuffer(data, "<f4", 3 * points, _HEADER.size).reshape(-1, 3)
    rows = np.frombuffer(data, "<u4", _ROW * triangles, _HEADER.size + xyz.nbytes)
    corners = rows.reshape(-1, _ROW)[:, :3].astype(np.int64)
    if corners.max(initial=-1) >= points:
        raise item.fault("has a triangle whose vertex is missing")
    sound = used_points(xyz, corners, lambda row, _: item.fault(f"has a flaw in vertex {row}"))
    return surface_nodes(sound, corners, Group(), options)
