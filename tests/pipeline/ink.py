"""Lines on the page, read from a drawing's JSON. Shares no code with linework."""

from collections import Counter

import numpy as np
import shapely


def visible(drawing):
    return drawing["edge_segments"] + drawing["intersection_segments"]


def all_segments(drawing):
    return visible(drawing) + drawing["hidden_segments"]


def line_of(segment):
    return "+".join(segment["faces"]) if "faces" in segment else segment["edge"]


def body_of(name):
    return name.partition(".")[0]


def bodies_of(line):
    return [body_of(part) for part in line.split("+")]


def intersection_lines(drawing):
    return sorted({line_of(s) for s in all_segments(drawing) if "faces" in s})


def length(segments):
    return sum(np.linalg.norm(np.diff(s["xy"], axis=0), axis=1).sum() for s in segments)


def pieces(segments, space="xy"):
    """The straight pieces of segments, (n, 2, 2), or (n, 2, 3) for `xyz`."""
    polylines = [np.array(segment[space]) for segment in segments]
    pairs = [np.stack([points[:-1], points[1:]], axis=1) for points in polylines]
    return np.concatenate(pairs) if pairs else np.empty((0, 2, len(space)))


def polygon(facet):
    return shapely.Polygon(facet["outer"], facet["holes"])


def facets_at(drawing, xy):
    """The facet that holds each point of the page, or None."""
    found = np.full(len(xy), None)
    for facet in drawing["facets"]:
        found[shapely.contains_xy(polygon(facet), *xy.T)] = facet
    return found


def probes(drawing, steps):
    """Points of the page: one in each facet, and one at its step to each side of each segment."""
    inside = shapely.point_on_surface(shapely.make_valid([polygon(f) for f in drawing["facets"]]))
    found = [shapely.get_coordinates(inside)]
    for segment, step in zip(visible(drawing), steps, strict=True):
        a, b = np.array(segment["xy"][len(segment["xy"]) // 2 - 1 :][:2])
        aside = (b - a)[::-1] * (1, -1) * step / np.linalg.norm(b - a)
        found.append([(a + b) / 2 + aside, (a + b) / 2 - aside])
    return np.concatenate(found)


def open_ends(drawing):
    """The keys at which one visible line ends and no other."""
    degree = Counter(key for segment in visible(drawing) for key in segment["ends"])
    return [key for key, count in degree.items() if count == 1]


def is_near(xy, lines, reach):
    """Whether each point of the page has one of some straight pieces within reach."""
    tree, near = shapely.STRtree(shapely.linestrings(lines)), np.zeros(len(xy), bool)
    near[tree.query(shapely.points(xy), "dwithin", reach)[0]] = True
    return near


def distances(points, lines):
    """From each of (n, d) points to the nearest of (m, 2, d) straight pieces."""
    points, lines = np.atleast_2d(points), np.asarray(lines)
    if not len(lines):
        return np.full(len(points), np.inf)
    span = lines[:, 1] - lines[:, 0]
    offset = points[:, None] - lines[:, 0]
    along = (offset * span).sum(-1) / np.maximum((span * span).sum(-1), 1e-300)
    return np.linalg.norm(offset - along.clip(0, 1)[..., None] * span, axis=-1).min(axis=1)


def uncovered(wanted, cover, reach):
    """The stretches of some straight pieces that lie farther than `reach` from all of others."""
    tree = shapely.STRtree(shapely.linestrings(cover))
    rows, near = tree.query(shapely.linestrings(wanted), "dwithin", reach)
    # Each wanted piece in the frame of a near one, clipped to the rectangle around that.
    span = (cover[near, 1] - cover[near, 0]) @ (1, 1j)
    ends = (wanted[rows] - cover[near, :1]) @ (1, 1j) * (abs(span) / span)[:, None]
    room = reach + np.array([ends.real, abs(span)[:, None] - ends.real, ends.imag, -ends.imag])
    with np.errstate(all="ignore"):
        at = room[..., 0] / (room[..., 0] - room[..., 1])
    first = np.where(room[..., 0] < 0, np.where(room[..., 1] < 0, 1, at), 0).max(axis=0)
    last = np.where(room[..., 1] < 0, np.where(room[..., 0] < 0, 0, at), 1).min(axis=0)

    covered, gaps = np.zeros(len(wanted)), []
    for n in np.lexsort((first, rows)):
        if first[n] < last[n]:
            gaps += [(rows[n], covered[rows[n]], first[n])] * int(first[n] > covered[rows[n]])
            covered[rows[n]] = max(covered[rows[n]], last[n])
    gaps += [(row, covered[row], 1) for row in np.flatnonzero(covered < 1)]
    return [
        (wanted[row, 0] + np.outer(t, np.diff(wanted[row], axis=0))).tolist() for row, *t in gaps
    ]


class Lens:
    """The projection that a drawing's `camera` record defines."""

    def __init__(self, camera):
        self.back = np.array(camera["direction"])
        self.right = np.cross(camera["up"], self.back)
        self.right /= np.linalg.norm(self.right)
        self.up = np.cross(self.back, self.right)
        self.target = np.array(camera["target"])
        self.eye = None if camera["eye"] is None else np.array(camera["eye"])
        self.near = camera.get("near")
        self.window = camera.get("window")
        self.viewpoint = np.append(self.back, 0) if self.eye is None else np.append(self.eye, 1)

    def depth(self, points):
        """Along the view, from the eye or else from the target."""
        return ((self.target if self.eye is None else self.eye) - points) @ self.back

    def project(self, points):
        offset = np.asarray(points) - self.target
        xy = np.stack([offset @ self.right, offset @ self.up], axis=-1)
        return xy * self.magnification(points)[..., None]

    def magnification(self, points):
        depth = self.depth(np.asarray(points))
        return np.ones_like(depth) if self.eye is None else self.depth(self.target) / depth

    def stretch(self, points):
        """The most that a point's picture moves for each mm that it does, and at least 1."""
        slant = self.toward_eye(np.asarray(points)) @ self.back
        return np.maximum(self.magnification(points) / slant, 1)

    def in_window(self, xy, margin):
        low, high = np.reshape(self.window or [-np.inf, -np.inf, np.inf, np.inf], (2, 2))
        return np.minimum(xy - low, high - xy).min(axis=-1) > margin

    def sight_lines(self, xy, far):
        """Origins and unit headings: from the near plane, or else `far` before the target."""
        origin, heading = self.ray(xy)
        start = origin + heading * (-far if self.eye is None else self.near)
        return start, heading / np.linalg.norm(heading, axis=-1, keepdims=True)

    def toward_eye(self, points):
        """Unit vectors."""
        ray = (
            np.broadcast_to(self.back, np.shape(points)) if self.eye is None else self.eye - points
        )
        return ray / np.linalg.norm(ray, axis=-1, keepdims=True)

    def ray(self, xy):
        """The origin and heading through a point of the page; a step along it is one of depth."""
        xy = np.asarray(xy)
        on_page = self.target + xy[..., :1] * self.right + xy[..., 1:] * self.up
        if self.eye is None:
            return on_page, np.broadcast_to(-self.back, on_page.shape)
        heading = (on_page - self.eye) / self.depth(self.target)
        return np.broadcast_to(self.eye, on_page.shape), heading
