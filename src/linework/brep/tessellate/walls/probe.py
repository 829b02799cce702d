"""Finds the faces that lie along each other, closer than their errors warrant, by rays."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from linework.arrays import Bools, Floats, Ints, Rows, floats
from linework.brep.tessellate.kernels import Kernels
from linework.brep.tessellate.measures import measure_faces
from linework.brep.tessellation import Tessellation

GLANCE = 16  # rays from a face, which meet a fifth of its area 97 times in 100


class Hits(NamedTuple):
    """Rays along the normals of a face that met another close to it."""

    sample: Rows
    face: Ints
    behind: Ints
    start: Floats  # (n, 3)
    normal: Floats  # (n, 3) outward at the start
    depth: Floats  # between the two meshes
    is_alike: Bools  # the two face the same way, so either may be the one that is behind


class Probe:
    """The triangles of a mesh, with the sag and the shell of each face.

    A mesh may hold several parts, each in its own coordinates. A ray meets only its own.
    """

    def __init__(
        self, mesh: Tessellation, sag: Floats, shell: Ints, part: Ints | None = None
    ) -> None:
        self._kernels = Kernels()
        self._mesh, self._sag, self._shell = self._kernels.mesh(mesh), sag, shell
        self._part = np.zeros(len(sag), np.intp) if part is None else part
        self.faces = np.flatnonzero(np.bincount(mesh.triangle_face))  # those with triangles

    def hits(self, faces: Rows, count: int) -> Hits:
        """Of so many rays from each face, in order."""
        kernels, parts = self._kernels, int(self._part.max(initial=-1)) + 1
        rays = kernels.zeros(len(faces) * count, "Ray")
        kernels.launch("cast_from_faces", len(faces), self._mesh, faces, count, rays)
        probing = kernels.struct(
            "Probing",
            mesh=self._mesh,
            sag=self._sag,
            shell=self._shell,
            part_faces=kernels.groups(self._part, parts),
            part_rays=kernels.groups(self._part[faces].repeat(count), parts),
            rays=rays,
        )
        room = 2 * len(rays)
        while True:
            hits, found = kernels.zeros(room, "Hit"), np.zeros(1, np.int32)
            kernels.launch(
                "probe_parts", parts, probing, kernels.struct("Hits", rows=hits, count=found)
            )
            if (room := int(found[0])) <= len(hits):
                break
        # One thread finds all the hits of a ray, so this order is the same in every run.
        hits = hits[np.argsort(hits["ray"][:room], kind="stable")]
        rays = rays[hits["ray"]]
        start, normal = (rays[key].copy().view(float).reshape(-1, 3) for key in ("start", "normal"))
        depth, is_alike = hits["depth"], hits["is_alike"]
        return Hits(hits["ray"], rays["face"], hits["behind"], start, normal, depth, is_alike)


def face_sags(mesh: Tessellation) -> Floats:
    """(f,) how far each face strays from its triangles, by its normals."""
    return floats(np.minimum(measure_faces(mesh)["sag"], mesh.tolerance))
