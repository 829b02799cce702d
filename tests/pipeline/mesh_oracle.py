"""Checks a drawing of one closed mesh against its triangles, which are all that is known of it.

The only error allowed is that of merging: silhouettes and chains of creases within the tolerance.
"""

import numpy as np
import shapely
from ink import Lens, all_segments, facets_at, is_near, open_ends, pieces, probes, visible
from profiles import dot
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from solids import DEFAULT_TOLERANCE

CREASE = np.radians(30)
DOUBT = np.radians(0.1)  # a fold this near to the crease angle, or to flat, may count as either
EDGE_ON = 2e-6  # of the diagonal: a triangle no wider on the page may face either way


class MeshOracle:
    def __init__(self, corners, drawing):
        self.drawing, self.lens, self.corners = drawing, Lens(drawing["camera"]), corners
        self.points, rows = np.unique(corners.reshape(-1, 3), axis=0, return_inverse=True)
        self.size = np.linalg.norm(np.ptp(self.points, axis=0))
        self.slack = DEFAULT_TOLERANCE * self.size * self.lens.stretch(self.points).max()
        self.ink, self.flat = pieces(visible(drawing)), self.lens.project(corners)
        self.tree = shapely.STRtree(shapely.polygons(self.flat))

        sides = np.c_[rows.ravel(), np.roll(rows.reshape(-1, 3), -1, axis=1).ravel()]
        twins = np.lexsort(np.sort(sides).T).reshape(-1, 2)
        self.edges, self.pairs = sides[twins[:, 0]], twins // 3
        self.normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
        a, b = self.normals[self.pairs.T]
        along = np.diff(self.points[self.edges], axis=1)[:, 0]
        sine = dot(np.cross(a, b), along) / np.linalg.norm(along, axis=1)
        self.folds = np.arctan2(sine, dot(a, b))  # negative in a valley

        spans = np.roll(self.flat, -1, axis=1) - self.flat
        width = _cross(spans[:, 0], spans[:, 1]) / np.linalg.norm(spans, axis=2).max(axis=1)
        facing = np.sign(width) * (abs(width) > EDGE_ON * self.size)
        self.contour = facing[self.pairs].prod(axis=1)  # -1 on a silhouette, and 0 if in doubt

    def faults(self):
        checks = [
            self.check_open_ends,
            self.check_nothing_is_missing,
            self.check_nothing_is_stray,
            self.check_facets,
        ]
        return [fault for check in checks for fault in check()]

    def cast(self, xy):
        """The depth and the row of the first triangle at each point of the page, or inf and -1."""
        ray, row = self.tree.query(shapely.points(xy))
        offsets = self.flat[row] - xy[ray, None]
        areas = _cross(offsets, np.roll(offsets, -1, axis=1))
        inside = (areas >= 0).all(axis=1) ^ (areas <= 0).all(axis=1)
        ray, row = ray[inside], row[inside]
        weights = np.roll(areas[inside], -1, axis=1) * self.lens.magnification(self.corners[row])
        depth = dot(weights, self.lens.depth(self.corners[row])) / weights.sum(axis=1)
        depths, rows, order = np.full(len(xy), np.inf), np.full(len(xy), -1), np.argsort(-depth)
        depths[ray[order]], rows[ray[order]] = depth[order], row[order]
        return depths, rows

    def cover(self, points, aside=(0, 0)):
        """How far before each point the first triangle is."""
        return self.lens.depth(points) - self.cast(self.lens.project(points) + aside)[0]

    def check_open_ends(self):
        """A crease may fade out, and a silhouette may turn back into a valley: a mesh's cusp."""
        size = abs(self.folds)
        creases, maybe, valleys = (
            np.bincount(self.edges[chosen].ravel(), minlength=len(self.points))
            for chosen in (
                size > CREASE + DOUBT,
                size > CREASE - DOUBT,
                (self.folds < -DOUBT) & (self.contour <= 0),
            )
        )
        places = self.lens.project(self.points[(creases < 2) & (maybe + valleys > 0)])
        for key in open_ends(self.drawing):
            xy = self.drawing["endpoints"][key]["xy"]
            if not (np.linalg.norm(places - xy, axis=1) < self.slack).any():
                yield f"open end: {key} at {xy}"

    def check_nothing_is_missing(self):
        is_crease = abs(self.folds) > CREASE + DOUBT
        ends = self.points[self.edges[is_crease | (self.contour < 0) & (self.folds > DOUBT)]]
        points = np.concatenate([ends[:, 0] * t + ends[:, 1] * (1 - t) for t in (0.13, 0.52, 0.91)])
        points = points[~is_near(self.lens.project(points), self.ink, self.slack)]
        xy = self.lens.project(points)
        if (lost := self.cover(points) < 1e-9 * self.size).any():
            yield f"missing visible line at {xy[lost][0]} ({lost.sum()} points)"
        elif (lost := ~is_near(xy, pieces(all_segments(self.drawing)), self.slack)).any():
            yield f"missing hidden line at {xy[lost][0]} ({lost.sum()} points)"

    def check_nothing_is_stray(self):
        allowed = self.edges[(abs(self.folds) > CREASE - DOUBT) | (self.contour <= 0)]
        xy = pieces(all_segments(self.drawing)).mean(axis=1)
        if (off := ~is_near(xy, self.lens.project(self.points[allowed]), self.slack)).any():
            yield f"stray: there is no crease or silhouette at {xy[off][0]}"
        buried = pieces(visible(self.drawing), "xyz").mean(axis=1)
        for aside in (0, *np.exp(2j * np.pi * np.arange(12) / 12) * self.slack):
            buried = buried[self.cover(buried, (aside.real, aside.imag)) > self.slack]
        if len(buried):
            yield f"stray: a visible line is hidden at {self.lens.project(buried[0])}"

    def check_facets(self):
        """Away from the ink: a facet wherever a triangle is, and one face under each label."""
        steps = [1.5 * self.slack] * len(visible(self.drawing))
        middles = self.flat[:: 1 + len(self.flat) // 300].transpose(0, 2, 1) @ (0.23, 0.34, 0.43)
        xy = np.r_[probes(self.drawing, steps), middles]
        xy = xy[~is_near(xy, self.ink, self.slack)]
        joined = self.pairs[abs(self.folds) < CREASE + DOUBT].T
        graph = coo_array((np.ones(joined.shape[1]), joined), shape=[len(self.flat)] * 2)
        faces = np.append(connected_components(graph, directed=False)[1], -1)[self.cast(xy)[1]]
        shown = {None: -1}
        for place, facet, face in zip(xy, facets_at(self.drawing, xy), faces, strict=True):
            label = facet and facet["face"]
            if shown.setdefault(label, face) != face or (label and face < 0):
                seen = "nothing" if face < 0 else "another face" if label else "a face"
                yield f"the facet at {place} is labelled {label}, but {seen} is seen"
                return


def unfilled(corners, drawing):
    """The visible ink must enclose every triangle, and facets must cover it. Any mesh will do."""
    lens, ink = Lens(drawing["camera"]), pieces(visible(drawing))
    xy = lens.project(corners.mean(axis=1))
    size = np.linalg.norm(np.ptp(corners.reshape(-1, 3), axis=0))
    slack = DEFAULT_TOLERANCE * size * lens.stretch(corners).max()
    enclosed = shapely.union_all(shapely.polygonize(shapely.linestrings(ink)).geoms)
    for what, is_inside in (
        ("closed outline", shapely.intersects_xy(enclosed, *xy.T)),
        ("facet", facets_at(drawing, xy).astype(bool)),
    ):
        if (lost := ~is_near(xy[~is_inside], ink, slack)).any():
            yield f"{lost.sum()} triangles are in no {what}, as at {xy[~is_inside][lost][0]}"


def _cross(a, b):
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]
