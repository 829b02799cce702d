"""One frame's result."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np
from numpy.typing import NDArray

from linework.drawing import keys as names
from linework.drawing.arcs import ArcArrays, Conics, SilhouetteConics, find_arcs, no_conics
from linework.drawing.arrays import EndpointArrays, FacetArrays, LineType, SegmentArrays
from linework.drawing.elements import (
    Endpoint,
    Facet,
    LazyMapping,
    LazySequence,
    Segment,
    make_endpoints,
    make_facets,
    make_segments,
)
from linework.drawing.marks import NO_MARKS, Marks
from linework.errors import LineworkError

if TYPE_CHECKING:
    from linework.scene import Section, Viewpoint


class Labelled(Protocol):
    """All that a drawing knows of a body."""

    @property
    def id(self) -> str: ...
    @property
    def name(self) -> str: ...
    @property
    def color(self) -> str | None: ...


@dataclass(frozen=True)
class Label:
    """A body without its shape."""

    id: str
    name: str
    color: str | None
    plain_id: str = ""

    @staticmethod
    def of(body: Labelled) -> Label:
        return Label(body.id, body.name, body.color, getattr(body, "plain_id", ""))


class Drawing:
    """The lines of one view, as arrays. Keys and Python objects are made when first asked for.

    Users get `linework.api.drawing.Drawing`, which adds the methods that write it.
    """

    def __init__(
        self,
        *,
        viewpoint: Viewpoint,
        bodies: Sequence[Labelled],
        tolerance: float,
        endpoints: EndpointArrays,
        visible: SegmentArrays,
        hidden: SegmentArrays | None,
        facets: Callable[[], FacetArrays],
        with_facets: bool,
        conics: Conics,
        section: Section | None,
        time: float,
        silhouette_conics: SilhouetteConics | None = None,
        sources: Sequence[Path] = (),
        marks: Marks = NO_MARKS,
    ) -> None:
        self.viewpoint = viewpoint
        self.body_list = bodies
        self.tolerance = tolerance
        self.endpoint_arrays = endpoints
        self.visible_arrays = visible
        self.hidden_arrays = hidden
        self.with_facets = with_facets
        self.conics = conics
        self._silhouette_conics = silhouette_conics
        self.section = section
        self.time = time
        self.marks = marks
        self._trace_facets = facets
        self._sources = sources  # the model's files, which saving must not overwrite

    @property
    def endpoints(self) -> Mapping[str, Endpoint]:
        """The endpoints that the segments use, by key."""
        return LazyMapping(len(self.endpoint_arrays.event), lambda: self._endpoints)

    @property
    def edge_segments(self) -> Sequence[Segment]:
        """The visible stretches of edges and silhouettes."""
        count = len(self.visible_arrays.kind) - self._intersection_count
        return LazySequence(count, lambda: self._edge_segments)

    @property
    def intersection_segments(self) -> Sequence[Segment]:
        """The visible stretches of the lines where bodies pass through each other."""
        return LazySequence(self._intersection_count, lambda: self._intersection_segments)

    @property
    def visible_segments(self) -> Sequence[Segment]:
        """All the visible ink: the edge segments and the intersection segments."""
        return LazySequence(len(self.visible_arrays.kind), lambda: self._visible_segments)

    @property
    def occluding_segments(self) -> Sequence[Segment]:
        """Those visible segments again that pass in front of another body's face."""
        return LazySequence(self._occluding_count, lambda: self._occluding_segments)

    @property
    def hidden_segments(self) -> Sequence[Segment]:
        """The hidden stretches of all lines; none unless drawn with `hidden=True`."""
        count = len(self.hidden_arrays.kind) if self.hidden_arrays else 0
        return LazySequence(count, lambda: self._hidden_segments)

    @property
    def facets(self) -> Sequence[Facet]:
        """The closed visible regions. Files hold them only if drawn with `facets=True`."""
        return LazySequence(len(self.facet_arrays.body), lambda: self._facets)

    @cached_property
    def bounds(self) -> NDArray[np.float64]:
        """(2, 2): the lowest and the highest `xy` of the ink; zeros where there is none."""
        hidden = [self.hidden_arrays.xy] if self.hidden_arrays else []
        xy = np.concatenate([self.visible_arrays.xy, *hidden])
        return np.array([xy.min(axis=0), xy.max(axis=0)]) if len(xy) else np.zeros((2, 2))

    def by_body(self, *, hidden: bool = False) -> dict[str, dict[str, list[Segment]]]:
        """The visible or the hidden segments by body id, then by edge, in order along the edge.

        An intersection line is listed under both of its bodies.
        """
        grouped: dict[str, dict[str, list[Segment]]] = {}
        for edge, segments in self.by_edge(hidden=hidden).items():
            for owner in segments[0].faces or (edge,):
                grouped.setdefault(owner.partition(".")[0], {})[edge] = segments
        return grouped

    def by_edge(self, *, hidden: bool = False) -> dict[str, list[Segment]]:
        """The visible or the hidden segments by the name of their edge, in order along it."""
        grouped: dict[str, list[Segment]] = {}
        for segment in self._hidden_segments if hidden else self._visible_segments:
            grouped.setdefault(segment.edge, []).append(segment)
        return {edge: sorted(found, key=lambda s: s.t) for edge, found in grouped.items()}

    def explain(self, key: str) -> str:
        """Say what made an endpoint, and which lines end there."""
        if key not in self._endpoints:
            raise LineworkError(f"the drawing has no endpoint {key!r}; see drawing.endpoints")
        event, line, other, is_last, _ = names.parse_key(self._body_rows, key)
        text = names.describe(self._ids, event, line, other, is_last)
        for label, segments in (
            ("Visible", self._visible_segments),
            ("Hidden", self._hidden_segments),
        ):
            if lines := dict.fromkeys(s.edge for s in segments if key in s.ends):
                text += f" {label} here: {', '.join(lines)}."
        return text

    def __repr__(self) -> str:
        return (
            f"<Drawing: {len(self.endpoints)} endpoints, {len(self.visible_arrays.kind)} visible "
            f"and {len(self.hidden_segments)} hidden segments>"
        )

    def __getstate__(self) -> dict[str, Any]:
        """A pickle or a copy holds arrays and no model, so all that needs the model is done now."""
        return vars(self) | {
            "facet_arrays": self.facet_arrays,
            "visible_arcs": self.visible_arcs,
            "hidden_arcs": self.hidden_arcs,
            "body_list": tuple(map(Label.of, self.body_list)),
            "conics": no_conics,
            "_silhouette_conics": None,
            "_trace_facets": None,
        }

    # For the writers and the viewer, which work on the arrays.

    @cached_property
    def facet_arrays(self) -> FacetArrays:
        return self._trace_facets()

    @cached_property
    def visible_arcs(self) -> ArcArrays:
        return self._arcs(self.visible_arrays)

    @cached_property
    def hidden_arcs(self) -> ArcArrays | None:
        return self._arcs(self.hidden_arrays) if self.hidden_arrays else None

    @cached_property
    def endpoint_keys(self) -> list[str]:
        """The key of each row of `endpoint_arrays`."""
        return names.endpoint_keys(self._ids, self.endpoint_arrays)

    def _arcs(self, segments: SegmentArrays) -> ArcArrays:
        return find_arcs(
            segments, self.viewpoint, self.tolerance, self.conics, self._silhouette_conics
        )

    @cached_property
    def _ids(self) -> list[str]:
        return [body.id for body in self.body_list]

    @cached_property
    def _body_rows(self) -> dict[str, int]:
        return {body_id: row for row, body_id in enumerate(self._ids)}

    @cached_property
    def _intersection_count(self) -> int:
        return int(np.count_nonzero(self.visible_arrays.line["type"] == LineType.INTERSECTION))

    @cached_property
    def _occluding_count(self) -> int:
        return int(np.count_nonzero(self.visible_arrays.behind["body"] >= 0))

    @cached_property
    def _endpoints(self) -> dict[str, Endpoint]:
        return make_endpoints(self.endpoint_arrays, self.endpoint_keys)

    @cached_property
    def _visible_segments(self) -> list[Segment]:
        return make_segments(self.visible_arrays, self.visible_arcs, self._ids, self.endpoint_keys)

    @cached_property
    def _hidden_segments(self) -> list[Segment]:
        if self.hidden_arrays is None or self.hidden_arcs is None:
            return []
        return make_segments(self.hidden_arrays, self.hidden_arcs, self._ids, self.endpoint_keys)

    @cached_property
    def _edge_segments(self) -> list[Segment]:
        return [segment for segment in self._visible_segments if not segment.faces]

    @cached_property
    def _intersection_segments(self) -> list[Segment]:
        return [segment for segment in self._visible_segments if segment.faces]

    @cached_property
    def _occluding_segments(self) -> list[Segment]:
        return [s for s in self._edge_segments + self._intersection_segments if s.behind]

    @cached_property
    def _facets(self) -> list[Facet]:
        return make_facets(self.facet_arrays, self._ids)
