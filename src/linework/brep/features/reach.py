"""How far a body truly reaches in a direction, and with which faces."""

from __future__ import annotations

from itertools import product

import numpy as np

from linework.arrays import Floats, owners
from linework.brep.features.part import SAME, true_points
from linework.brep.model import Model
from linework.brep.tessellate.peaks import Peaks
from linework.brep.tessellation import EdgeKind, Profile
from linework.geometry.vectors import diagonal, length

# Barycentric points inside a triangle, an eighth apart: the surface rises 1/64 as far between them.
_LATTICE = np.array([(a, b, 8 - a - b) for a, b in product(range(9), repeat=2) if a + b <= 8]) / 8
# The highest triangles and edges of splines that are searched. More would be level with these.
_SEARCHED = 24


def reach(model: Model, direction: Floats, *, wires: bool) -> tuple[float, list[int]]:
    """The greatest dot product of a direction with the model, and the faces that come to it."""
    mesh = model.tessellation
    heights = mesh.points @ direction
    edge = owners(mesh.edge_start)
    is_counted = wires | (mesh.edge_kind[edge] != EdgeKind.WIRE)
    is_used = np.zeros(len(heights), bool)
    is_used[mesh.triangles] = is_used[mesh.edge_points[is_counted]] = True
    if not is_used.any():
        return -np.inf, []
    heights[~is_used] = heights.min()
    top = float(Peaks(mesh).farthest(direction[None], heights[None])[0])
    corners, scale = heights[mesh.triangles], float(length(direction))

    if not model.is_mesh:  # `Peaks` knows no splines
        floor = top - 4 * mesh.tolerance * scale
        is_free = mesh.edge_is_curved & np.isnan(mesh.edge_conic[:, 0, 0])
        high = np.flatnonzero(is_counted & is_free[edge] & (heights[mesh.edge_points] > floor))
        high = high[np.argsort(-heights[mesh.edge_points[high]])]
        for number in list(dict.fromkeys(edge[high].tolist()))[:_SEARCHED]:
            top = _higher(top, true_points(model, number) @ direction, model, scale)
        if mesh.normals is not None:
            is_bent = np.ptp(mesh.normals, axis=1).any(axis=1)
            is_bent &= mesh.face_surface["profile"][mesh.triangle_face] == Profile.UNKNOWN
            high = np.flatnonzero(is_bent & (corners.max(axis=1) > floor))
            high = high[np.argsort(-corners[high].sum(axis=1))][:_SEARCHED]
            for face in np.unique(mesh.triangle_face[high]).tolist():
                if (surface := model.surfaces[face]) is not None:
                    own = mesh.points[mesh.triangles[high[mesh.triangle_face[high] == face]]]
                    inside = surface.evaluate(surface.invert((_LATTICE @ own).reshape(-1, 3)))
                    top = _higher(top, inside @ direction, model, scale)

    level = heights.max() - SAME * diagonal(mesh.points) * scale
    is_flat = (corners >= level).all(axis=1)
    touching = is_flat if is_flat.any() else (corners >= level).any(axis=1)
    return top, np.unique(mesh.triangle_face[touching]).tolist()


def _higher(top: float, heights: Floats, model: Model, scale: float) -> float:
    """A spline may miss its own vertices by a little, which must not move an exact plane."""
    rise = float(heights.max()) - top
    is_real = rise > SAME * diagonal(model.tessellation.points) * scale
    return top + rise if is_real and rise < 4 * model.tessellation.tolerance * scale else top
