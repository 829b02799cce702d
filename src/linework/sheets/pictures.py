"""A view as it is drawn: where its ink is, and which faces that belongs to.

Points are in the drawings' own `xy`: mm of the model, from the sheet's target.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property

import numpy as np
import shapely

from linework.arrays import Bools, Floats, Ints, groups, owners
from linework.brep.features.elements import Element, are_parallel, are_square
from linework.drawing.arrays import LineType, SegmentArrays
from linework.drawing.drawing import Drawing
from linework.page.clip import Region
from linework.page.extent import outer_points
from linework.page.paths import Paths
from linework.sheets.studio import Studio
from linework.sheets.views import View


class Picture:
    def __init__(self, studio: Studio, view: View, scale: float | None = None) -> None:
        self.studio, self.view, self.axes = studio, view, view.axes
        self.layers = [(studio.drawing(view, cut.section, scale), cut.region) for cut in view.cuts]
        self.tolerance = max(drawing.tolerance for drawing, _ in self.layers)
        self._visible = [_steps(d.visible_arrays, region) for d, region in self.layers]
        self._by_face: dict[str, dict[int, Floats]] = {}

    def project(self, xyz: Floats) -> Floats:
        return np.asarray((xyz - self.studio.target) @ self.axes[:2].T)

    def looks_along(self, direction: Floats) -> bool:
        return are_parallel(self.axes[2], direction)

    def looks_across(self, direction: Floats) -> bool:
        return are_square(self.axes[2], direction)

    def holds(self, xy: Floats) -> Floats:
        """Those of the points that are not cut away by a detail's circle."""
        region = self.layers[0][1]
        return Region(center=region.center, radius=region.radius).holds(xy)

    @cached_property
    def steps(self) -> Floats:
        """(n, 2, 2) all its ink, visible and hidden."""
        hidden = [_steps(d.hidden_arrays, own)[0] for d, own in self.layers if d.hidden_arrays]
        return np.concatenate([steps for steps, _ in self._visible] + hidden)

    @cached_property
    def points(self) -> Floats:
        """Those of its ink, with the true extremes of arcs; a detail's circle too."""
        found = [region.holds(outer_points(drawing)) for drawing, region in self.layers]
        if len(self.layers) > 1:
            found.append(self.steps.reshape(-1, 2))
        if (center := self.layers[0][1].center) is not None:
            found.append(
                shapely.get_coordinates(shapely.Point(center).buffer(self.layers[0][1].radius))
            )
        points = np.concatenate(found)
        return points if len(points) else np.zeros((1, 2))

    @cached_property
    def hull(self) -> shapely.Geometry:
        line = shapely.linestrings(np.concatenate([self.points, self.points[:1]]))
        hull = shapely.convex_hull(line)
        shapely.prepare(hull)
        return hull

    @cached_property
    def lines(self) -> shapely.STRtree:
        return shapely.STRtree(shapely.linestrings(self.steps) if len(self.steps) else [])

    @cached_property
    def hatched(self) -> shapely.STRtree:
        sections = (drawing for drawing, _ in self.layers if drawing.section is not None)
        facets = (facet for drawing in sections for facet in drawing.facets if facet.section)
        return shapely.STRtree([shapely.Polygon(facet.outer, facet.holes) for facet in facets])

    def is_inked(self, xy: Floats) -> Bools:
        found = self.lines.query(shapely.points(xy), "dwithin", 2 * self.tolerance)[0]
        return np.bincount(found, minlength=len(xy)) > 0

    def ink_of(self, elements: Iterable[Element]) -> Floats:
        """(n, 2, 2) the visible lines of the faces at these elements."""
        found = [
            steps
            for element in elements
            for patch in element.patches
            for face in patch.faces
            if (steps := self._ink_by_face(patch.body).get(face)) is not None
        ]
        return np.concatenate(found) if found else np.empty((0, 2, 2))

    def areas_of(self, elements: Iterable[Element]) -> list[shapely.Polygon]:
        """Where these faces are seen."""
        ids = {name for element in elements for name in element.ids}
        facets = (facet for drawing, _ in self.layers for facet in drawing.facets)
        return [shapely.Polygon(facet.outer, facet.holes) for facet in facets if facet.face in ids]

    def _ink_by_face(self, body: str) -> dict[int, Floats]:
        if body not in self._by_face:
            row = self.studio.scene.row(body)
            steps = np.concatenate([own for own, _ in self._visible]).repeat(2, axis=0)
            faces = np.concatenate(
                [
                    self._faces(drawing, row)[segment].ravel()
                    for (drawing, _), (_, segment) in zip(self.layers, self._visible, strict=True)
                ]
            )
            names, number = np.unique(faces, return_inverse=True)
            own = (steps[rows] for rows in groups(number, len(names)))
            self._by_face[body] = dict(zip(names.tolist(), own, strict=True))
        return self._by_face[body]

    def _faces(self, drawing: Drawing, body: int) -> Ints:
        """(n, 2) for each visible segment, the body's faces beside it, or -1."""
        line = drawing.visible_arrays.line
        faces = np.full((len(line), 2), -1)
        is_own = line["body"] == body
        is_edge = is_own & (line["type"] == LineType.EDGE)
        faces[is_edge] = self.studio.edge_faces(drawing, body)[line["number"][is_edge]]
        faces[is_own & ~is_edge, 0] = line["number"][is_own & ~is_edge]
        return faces


def _steps(segments: SegmentArrays, region: Region) -> tuple[Floats, Ints]:
    """The straight steps within a region, and the segment of each."""
    paths, rows = region.clipped(Paths.straight(segments.start, segments.xy))
    owner = owners(paths.start)
    first = np.flatnonzero(owner[:-1] == owner[1:])
    return np.stack([paths.xy[first], paths.xy[first + 1]], axis=1), rows[owner[first]]
