"""Which stretches of some lines in free space are in sight."""

from __future__ import annotations

import numpy as np

from linework.arrays import Bools, Floats, Ints, spread
from linework.drawing.marks import Trails
from linework.geometry.vectors import length, unit
from linework.pipeline.view.project import ProjectedModel
from linework.pipeline.view.rays import look
from linework.scene import Section

# Rays along the scene's diagonal. What fits between two is no wider on a page than a thin line.
RAYS = 2000
HALVINGS = 12  # of the step between two rays that differ, which leaves 1e-7 of the diagonal


def visible_trails(
    scene: ProjectedModel, lines: Floats, body: Ints, section: Section | None
) -> Trails:
    """`lines` are (n, 2, 3). One that is seen end-on is left out. A section cuts them too."""
    plane = scene.plane
    step, way = plane.diagonal / RAYS, lines[:, 1] - lines[:, 0]
    counts = np.ceil(length(way) / step).astype(int) + 1
    line, place = spread(counts)

    def at(rows: Ints, along: Floats) -> Floats:
        return np.asarray(lines[rows, 0] + way[rows] * along[..., None])

    along = place / (counts[line] - 1).clip(1)
    is_seen = _are_seen(scene, section, at(line, along))
    change = np.flatnonzero((is_seen[:-1] != is_seen[1:]) & (line[:-1] == line[1:]))
    seen, unseen = change + ~is_seen[change], change + is_seen[change]
    inside, outside = along[seen], along[unseen]
    for _ in range(HALVINGS if len(change) else 0):
        middle = (inside + outside) / 2
        is_inside = _are_seen(scene, section, at(line[change], middle))
        inside, outside = np.where(is_inside, [middle, outside], [inside, middle])

    # A stretch begins or ends at the border that was found beside its first or last ray.
    begins, ends = along.copy(), along.copy()
    begins[seen[seen > unseen]], ends[seen[seen < unseen]] = (
        inside[seen > unseen],
        inside[seen < unseen],
    )
    is_joined = np.append(is_seen[:-1] & is_seen[1:] & (line[:-1] == line[1:]), False)
    first, last = is_seen & ~np.roll(is_joined, 1), is_seen & ~is_joined
    xyz = np.stack([at(line[first], begins[first]), at(line[last], ends[last])], axis=1)
    xy = plane.viewpoint.project(xyz)
    is_long = length(xy[:, 1] - xy[:, 0]) > step * plane.scale
    return Trails(body[line[first]][is_long], xy[is_long], xyz[is_long])


def _are_seen(scene: ProjectedModel, section: Section | None, points: Floats) -> Bools:
    plane, viewpoint = scene.plane, scene.plane.viewpoint
    height = (points - plane.origin) @ viewpoint.direction
    weight = 1 - plane.closeness * height
    is_seen = weight > plane.near_weight
    if section is not None:  # an axis often lies in the plane, and is then kept
        is_seen &= (points - section.point) @ unit(np.array(section.normal)) < plane.diagonal / RAYS
    xy = viewpoint.project(points[is_seen])
    sights = look(scene, xy)
    is_clear = (sights["body"] < 0) | (sights["depth"] < (height / weight)[is_seen])
    if viewpoint.window is not None:
        is_clear &= ((xy >= viewpoint.window[:2]) & (xy <= viewpoint.window[2:])).all(axis=1)
    is_seen[is_seen] = is_clear
    return np.asarray(is_seen)
