"""Compares a drawing of boxes with the truth: its ink, every name and key, and its facets."""

from functools import cached_property

import numpy as np
import shapely
from box_truth import ROUNDING, BoxTruth
from graph_rules import parts_of, points_project_to_their_places
from ink import (
    all_segments,
    bodies_of,
    body_of,
    distances,
    line_of,
    pieces,
    polygon,
    uncovered,
    visible,
)

BESIDE = 1e-4  # how far from a line to look at what is next to it, in diagonals


class BoxOracle(BoxTruth):
    def faults(self):
        checks = [
            self.check_ink,
            self.check_segment_names,
            self.check_keys,
            self.check_occluding_segments,
            self.check_facets,
        ]
        misplaced = points_project_to_their_places(self.drawing, self.reach)
        return [*misplaced, *(fault for check in checks for fault in check())]

    @cached_property
    def ink(self):
        return pieces(visible(self.drawing))

    def check_ink(self):
        in_sight, out_of_sight = self.true_lines()
        hidden = pieces(self.drawing["hidden_segments"])
        reach = self.reach * self.magnification
        comparisons = {
            "missing visible line": (in_sight, self.ink),
            "stray visible line": (self.ink, in_sight),
            "missing hidden line": (out_of_sight, np.concatenate([self.ink, hidden])),
            "stray hidden line": (hidden, out_of_sight),
        }
        for fault, (wanted, cover) in comparisons.items():
            yield from (f"{fault}: {stretch}" for stretch in uncovered(wanted, cover, reach))

    @cached_property
    def magnification(self):
        drawn = pieces(all_segments(self.drawing), "xyz")
        return max(1.0, self.lens.magnification(drawn).max())

    def check_segment_names(self):
        for segment in all_segments(self.drawing):
            name, xyz = line_of(segment), np.array(segment["xyz"])
            if "faces" in segment:
                if max(self.off_face(face, xyz) for face in segment["faces"]) > self.reach:
                    yield f"{name} is not on both of its faces"
                elif (xyz[-1] - xyz[0]) @ np.cross(*map(self.outward, segment["faces"])) < 0:
                    yield f"{name} runs against normal A × normal B"
                continue
            start, end = self.edge(name)
            if segment["vertices"] != self.numbering.edges[name.partition(".")[2]]:
                yield f"{name} has the vertices {segment['vertices']}"
            if abs(start + np.outer(segment["t"], end - start) - xyz[[0, -1]]).max() > self.reach:
                yield f"{name} is not at t = {segment['t']} of its edge"

    def check_keys(self):
        """Each key tells the truth about its place."""
        for key, endpoint in self.drawing["endpoints"].items():
            parts, xy = parts_of(key), endpoint["xy"]
            match endpoint["kind"]:
                case "corner":
                    places = [[[self.vertex(parts[0], int(parts[1]))] * 2]]
                case "fi":
                    ends = self.line(f"{parts[0]}+{parts[1]}")
                    places = [[[ends[int(parts[2] == "end")]] * 2]]
                case "oc" if self.is_cut_by_near_plane(parts[1]):
                    places = [[self.line(parts[0])]]
                case "oc":
                    pierced = self.piercing(parts[0], parts[1])
                    places = [[self.line(parts[0])], [*self.border(parts[1]), *pierced]]
                case "ex" | "jn":
                    places = [[self.line(parts[0])], [self.line(parts[1])]]
                case _:
                    places = [[self.line(parts[0])]]
            if not all(self.off_on_page(xy, lines) <= self.reach_at(xy) for lines in places):
                yield f"{key} is at {xy}, where no such event happens"

    def reach_at(self, xy):
        """The reach on the page, as a length at the far side of the scene."""
        if self.lens.eye is None:
            return self.reach
        farthest = self.lens.depth(self.corners).max() / self.lens.depth(self.lens.target)
        return self.reach * self.magnification * max(1.0, farthest)

    def is_cut_by_near_plane(self, face):
        return (
            self.lens.eye is not None and self.lens.depth(self.border(face)).min() < self.lens.near
        )

    def piercing(self, line, face):
        start, end = self.line(line)
        rise = (end - start) @ self.outward(face)
        if abs(rise) < ROUNDING * self.size:
            return []
        at = (self.border(face)[0, 0] - start) @ self.outward(face) / rise
        return [[start + at * (end - start)] * 2]

    def check_occluding_segments(self):
        named = {(s["edge"], *s["ends"]): s["behind"] for s in self.drawing["occluding_segments"]}
        for segment in visible(self.drawing):
            line, behind = line_of(segment), named.get((line_of(segment), *segment["ends"]))
            middle = np.mean(segment["xyz"][:2], axis=0)
            xy, depth = self.lens.project(middle), self.lens.depth(middle)
            sides = [self.seen_at(point) for point in self.beside(xy, segment)]
            if not sides or self.crosses_near_cut(segment):
                continue
            if behind and not any(behind in faces for faces in sides):
                if not depth - self.reach <= self.depths_at(xy, self.reach)[behind] < np.inf:
                    yield f"{line} is said to pass in front of {behind}, which is not behind it"
            elif behind and self.depths_at(xy, self.reach)[behind] < depth - BESIDE * self.size:
                yield f"{line} is said to pass in front of {behind}, which is in front of it"
            passed = [
                faces
                for faces in sides
                if faces
                and not {body_of(face) for face in faces} & set(bodies_of(line))
                and all(
                    depth + BESIDE * self.size < self.depths_at(xy)[face] < np.inf for face in faces
                )
            ]
            if passed and not any(behind in faces for faces in sides):
                yield f"{line} passes in front of {passed} at {xy}, but names {behind}"

    def crosses_near_cut(self, segment):
        """That border has no ink and ends no segment, so no one face is behind all of this.

        It may also pass between the line and the points beside it, which then see past a sliver.
        """
        inner = shapely.LineString(np.linspace(*segment["xy"][:2], 1001)[[1, -2]])
        return inner.intersects(self.near_cuts) or bool(
            shapely.dwithin(inner.centroid, self.near_cuts, 2 * BESIDE * self.size)
        )

    @cached_property
    def near_cuts(self):
        cuts = [self.near_points(box) for box in self.boxes.values()]
        return shapely.union_all([self.hull(points).boundary for points in cuts if len(points) > 2])

    def beside(self, xy, segment):
        """A point on each side of a segment, if there is room between it and the next line."""
        others = self.ink[(self.ink != segment["xy"][:2]).any(axis=(1, 2))]
        step = min(BESIDE * self.size, distances(xy, others)[0] / 2)
        if step < self.reach * self.magnification:
            return []
        dx, dy = np.subtract(segment["xy"][1], segment["xy"][0])
        across = np.array([-dy, dx]) / np.hypot(dx, dy)
        return [xy + step * across, xy - step * across]

    def check_facets(self):
        reach = self.reach * self.magnification
        regions = shapely.make_valid([polygon(facet) for facet in self.drawing["facets"]])
        wrong = shapely.union_all(regions).symmetric_difference(self.picture())
        if not wrong.buffer(-reach).is_empty:
            yield f"the facets and the picture of the model differ by {wrong.area} mm²"
        lines = shapely.multilinestrings(self.ink)
        for facet, region in zip(self.drawing["facets"], regions, strict=True):
            core = region.buffer(-reach)
            if core.intersects(lines):
                yield f"a visible line runs through a facet of {facet['face']}"
            elif not core.is_empty:
                inside = shapely.get_coordinates(core.representative_point())[0]
                if facet["face"] not in (faces := self.seen_at(inside)):
                    yield f"the facet around {inside} is labelled {facet['face']}, not {faces}"
