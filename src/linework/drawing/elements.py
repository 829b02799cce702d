"""The parts of a drawing as Python objects. Each mirrors a record of the JSON."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import TypeVar, overload

import numpy as np
from numpy.typing import NDArray

from linework.drawing import keys as names
from linework.drawing.arcs import Arc, ArcArrays
from linework.drawing.arrays import EndpointArrays, FacetArrays, Kind, LineType, SegmentArrays

T = TypeVar("T")
KIND_NAMES = [kind.name.lower() for kind in Kind]


@dataclass(frozen=True, slots=True)
class Endpoint:
    """A node of the graph."""

    key: str
    kind: str  # "corner", or else the key's prefix
    xy: tuple[float, float]
    xyz: tuple[float, float, float]


@dataclass(frozen=True, eq=False, slots=True)
class Segment:
    """The polyline between two endpoints."""

    body: str  # of an intersection line, the first of its two
    edge: str  # BODY.eN, BODY.sN or FACE_A+FACE_B
    kind: str
    ends: tuple[str, str]
    xy: NDArray[np.float64]  # (n, 2) on the page
    xyz: NDArray[np.float64]  # (n, 3) in the world
    t: tuple[float, float]  # the stretch of its edge that it covers
    vertices: tuple[int, int] | None  # of its edge; a silhouette or an intersection has none
    faces: tuple[str, str] | None  # of an intersection line
    behind: str | None  # the face of another body that it passes in front of
    arc: Arc | None  # the circle or ellipse on the page that it is part of


@dataclass(frozen=True, eq=False, slots=True)
class Facet:
    """A closed visible region of the picture."""

    body: str
    face: str
    section: bool
    outer: NDArray[np.float64]  # (n, 2) anticlockwise; the first point is not repeated
    holes: tuple[NDArray[np.float64], ...]
    normal: tuple[float, float, float] | None  # of a flat face: in the world, toward the eye


class LazySequence(Sequence[T]):
    """Knows its length at once, and makes its items when one is first asked for."""

    def __init__(self, length: int, items: Callable[[], Sequence[T]]) -> None:
        self._length, self._items = length, items

    def __len__(self) -> int:
        return self._length

    @overload
    def __getitem__(self, index: int) -> T: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[T]: ...
    def __getitem__(self, index: int | slice) -> T | Sequence[T]:
        return self._items()[index]

    def __iter__(self) -> Iterator[T]:
        return iter(self._items())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and len(self) == len(other) and [*self] == [*other]

    def __add__(self, other: Iterable[T]) -> list[T]:
        return [*self, *other]

    def __radd__(self, other: Iterable[T]) -> list[T]:
        return [*other, *self]

    def __reduce__(self) -> tuple[type, tuple[list[T]]]:
        return list, ([*self],)

    def __repr__(self) -> str:
        return f"<sequence of {self._length}>"


class LazyMapping(Mapping[str, T]):
    """Knows its length at once, and makes its items when one is first asked for."""

    def __init__(self, length: int, items: Callable[[], Mapping[str, T]]) -> None:
        self._length, self._items = length, items

    def __reduce__(self) -> tuple[type, tuple[Mapping[str, T]]]:
        return dict, (self._items(),)

    def __len__(self) -> int:
        return self._length

    def __getitem__(self, key: str) -> T:
        return self._items()[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._items())

    def __repr__(self) -> str:
        return f"<mapping of {self._length}>"


def make_endpoints(arrays: EndpointArrays, keys: Sequence[str]) -> dict[str, Endpoint]:
    rows = zip(keys, arrays.event.tolist(), arrays.xy.tolist(), arrays.xyz.tolist(), strict=True)
    return {
        key: Endpoint(key, names.KIND[event], tuple(xy), tuple(xyz)) for key, event, xy, xyz in rows
    }


def make_segments(
    arrays: SegmentArrays, arcs: ArcArrays, ids: Sequence[str], keys: Sequence[str]
) -> list[Segment]:
    columns = (arrays.line, arrays.kind, arrays.ends, arrays.t, arrays.vertices, arrays.behind)
    rows = zip(pairwise(arrays.start.tolist()), *(c.tolist() for c in columns), strict=True)
    xy, xyz = _read_only(arrays.xy), _read_only(arrays.xyz)
    return [
        Segment(
            body=ids[line[0]],
            edge=names.line_name(ids, line),
            kind=KIND_NAMES[kind],
            ends=(keys[ends[0]], keys[ends[1]]),
            xy=xy[first:last],
            xyz=xyz[first:last],
            t=tuple(t),
            vertices=tuple(vertices) if vertices[0] >= 0 else None,
            faces=names.face_pair(ids, line) if line[1] == LineType.INTERSECTION else None,
            behind=names.face_name(ids, behind) if behind[0] >= 0 else None,
            arc=arcs.arc(row),
        )
        for row, ((first, last), line, kind, ends, t, vertices, behind) in enumerate(rows)
    ]


def make_facets(arrays: FacetArrays, ids: Sequence[str]) -> list[Facet]:
    xy = _read_only(arrays.xy)
    rings = [xy[first:last] for first, last in pairwise(arrays.start.tolist())]
    columns = (arrays.body, arrays.face, arrays.is_section, arrays.normal)
    rows = zip(pairwise(arrays.ring.tolist()), *(c.tolist() for c in columns), strict=True)
    return [
        Facet(
            body=ids[body],
            face=f"{ids[body]}.f{face}",
            section=is_section,
            outer=rings[first],
            holes=tuple(rings[first + 1 : last]),
            normal=None if math.isnan(normal[0]) else tuple(normal),
        )
        for (first, last), body, face, is_section, normal in rows
    ]


def _read_only(array: NDArray[np.float64]) -> NDArray[np.float64]:
    """Elements are views of the drawing's arrays, which the writers still have to read."""
    view = array.view()
    view.flags.writeable = False
    return view
