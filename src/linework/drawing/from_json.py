"""A drawing back from the format `linework.drawing/1`, as any release wrote it."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from linework.arrays import NONE, Floats, Index, next_in_ring
from linework.drawing import keys as names
from linework.drawing.arcs import ArcArrays, no_conics
from linework.drawing.arrays import NAME, EndpointArrays, FacetArrays, SegmentArrays
from linework.drawing.drawing import Drawing, Label
from linework.drawing.elements import KIND_NAMES
from linework.drawing.marks import Balloons, Marks, Trails
from linework.drawing.to_json import FORMAT, SIDES, Record
from linework.errors import LineworkError
from linework.scene import Camera, Section, Viewpoint, values

Made = TypeVar("Made", bound=Drawing)

_CURVED = (np.nan,) * 3


@dataclass(frozen=True)
class _StoredBody(Label):
    def __post_init__(self) -> None:
        if self.color is not None and not re.fullmatch("#[0-9a-fA-F]{6}", self.color):
            raise ValueError(f"{self.color!r} is not a colour")


def from_dict(document: object, source: str, drawing_type: type[Made]) -> Made:
    """`source` names the document in messages. `drawing_type` is `Drawing` or a subclass."""
    found = document.get("format") if isinstance(document, Mapping) else None
    if found != FORMAT or not isinstance(document, Mapping):
        if str(found).startswith("linework.drawing/"):
            raise LineworkError(f"{source} has the format {found!r}; upgrade linework to read it")
        raise LineworkError(f'{source} is not a drawing: it lacks "format": "{FORMAT}"')

    @contextmanager
    def reading(place: str) -> Iterator[None]:
        try:
            yield
        except (LookupError, ValueError, TypeError, AttributeError, OverflowError) as error:
            fault = f"{error} is missing" if isinstance(error, KeyError) else error
            raise LineworkError(f"{source}, in {place}: {fault}; draw the model again") from None
        except LineworkError as error:
            raise LineworkError(f"{source}, in {place}: {error}") from None

    with reading("bodies"):
        bodies = tuple(
            _StoredBody(key, str(body["name"]), body.get("color"))
            for key, body in sorted(document["bodies"].items())
        )
        body_rows = {body.id: row for row, body in enumerate(bodies)}
    with reading("the visible segments"):
        visible = [*document["edge_segments"], *document["intersection_segments"]]
        in_sight = {key for segment in visible for key in segment["ends"]}
    with reading("endpoints"):
        keys = sorted(document["endpoints"], key=lambda key: key not in in_sight)
        endpoints = _endpoints(document["endpoints"], keys, len(in_sight), body_rows)
        rows = {key: row for row, key in enumerate(keys)}
    with reading("occluding_segments"):
        behind = {
            _identity(segment): names.parse_face(body_rows, segment["behind"])
            for segment in document["occluding_segments"]
        }
    with reading("the visible segments"):
        visible_arrays = _segments(visible, rows, body_rows, behind)
        visible_arcs = _arcs(visible)
    with reading("hidden_segments"):
        hidden = document.get("hidden_segments", [])
        with_hidden = hidden or document.get("options", {}).get("hidden")
        hidden_arrays = _segments(hidden, rows, body_rows, {}) if with_hidden else None
        hidden_arcs = _arcs(hidden)
    with reading("facets"):
        with_facets = bool(document.get("facets") or document.get("options", {}).get("facets"))
        stored = document.get("facets") or document.get("section_facets", [])
        facets = _facets(stored, body_rows, visible_arrays)
    with reading("camera"):
        camera = document["camera"]
        viewpoint, time = _viewpoint(camera), values.number(camera.get("time", 0.0), "time")
        cut = camera.get("section")
        section = Section(cut["point"], cut["normal"], tuple(cut.get("uncut", ()))) if cut else None
    with reading("tolerance"):
        tolerance = values.number(document["tolerance"], "it")
    with reading("the offsets, trails or balloons"):
        marks = _marks(document, body_rows)

    drawing = drawing_type(
        viewpoint=viewpoint,
        bodies=bodies,
        tolerance=tolerance,
        endpoints=endpoints,
        visible=visible_arrays,
        hidden=hidden_arrays,
        facets=lambda: facets,
        with_facets=with_facets,
        conics=no_conics,
        section=section,
        time=time,
        marks=marks,
    )
    # Keys and arcs are kept as they were stored, whatever this release would make of them.
    drawing.endpoint_keys = keys
    drawing.visible_arcs = visible_arcs
    drawing.hidden_arcs = hidden_arcs if with_hidden else None
    return drawing


def _marks(document: Mapping[str, Any], bodies: Mapping[str, int]) -> Marks:
    offsets = trails = balloons = None
    if any("offset" in body for body in document["bodies"].values()):
        offsets = _floats([document["bodies"][key]["offset"] for key in bodies], 3)
    if (records := document.get("trails")) is not None:
        xy, xyz = (
            _floats([r[key] for r in records], 2 * width).reshape(-1, 2, width)
            for key, width in (("xy", 2), ("xyz", 3))
        )
        trails = Trails(np.array([bodies[r["body"]] for r in records], int), xy, xyz)
    if (records := document.get("balloons")) is not None:
        item, body = _pairs([(r["item"], bodies[r["body"]]) for r in records]).T
        balloons = Balloons(item, body, _floats([r["xy"] for r in records], 2))
    return Marks(offsets, trails, balloons)


def _viewpoint(camera: Record) -> Viewpoint:
    eye, target = camera.get("eye"), camera["target"]
    viewpoint = Camera(
        direction=camera["direction"] if eye is None else None,
        eye=eye,
        target=target,
        up=camera["up"],
        near=camera.get("near"),
        window=camera.get("window"),
    ).resolve(np.array([target, target], dtype=np.float64))
    # Made a unit vector a second time, it could differ from the stored one in its last bit.
    return replace(viewpoint, direction=np.array(values.vector(camera["direction"], "direction")))


def _endpoints(
    records: Mapping[str, Record], keys: Sequence[str], in_sight: int, bodies: Mapping[str, int]
) -> EndpointArrays:
    parsed = [names.parse_key(bodies, key) for key in keys]
    event, line, other, is_last, repeat = ([row[n] for row in parsed] for n in range(5))
    return EndpointArrays(
        xy=_floats([records[key]["xy"] for key in keys], 2),
        xyz=_floats([records[key]["xyz"] for key in keys], 3),
        event=np.array(event, np.int32),
        line=np.array(line, NAME),
        other=np.array(other, NAME),
        is_last=np.array(is_last, np.bool_),
        along=np.array(repeat, np.float64),
        visible_count=in_sight,
    )


def _segments(
    records: Sequence[Record],
    endpoints: Mapping[str, int],
    bodies: Mapping[str, int],
    behind: Mapping[object, names.Name],
) -> SegmentArrays:
    for record in records:
        if not 2 <= len(record["xy"]) == len(record["xyz"]):
            raise ValueError(f"a segment of {_line(record)} needs two or more xy, and as many xyz")
        if record["kind"] not in KIND_NAMES:
            raise ValueError(f"{record['kind']!r} is not a kind of segment")
    return SegmentArrays(
        start=_starts([len(r["xy"]) for r in records]),
        xy=_floats([point for r in records for point in r["xy"]], 2),
        xyz=_floats([point for r in records for point in r["xyz"]], 3),
        line=np.array([names.parse_line(bodies, _line(r)) for r in records], NAME),
        kind=np.array([KIND_NAMES.index(r["kind"]) for r in records], np.int32),
        ends=_pairs([[endpoints[key] for key in r["ends"]] for r in records]),
        vertices=_pairs([r.get("vertices") or (-1, -1) for r in records]),
        t=_floats([r.get("t", (0, 1)) for r in records], 2),
        behind=np.array([behind.get(_identity(r), names.NO_NAME) for r in records], NAME),
        is_curved=np.array([bool(r.get("curved")) for r in records], np.bool_),
        own_sides=np.array([SIDES.index(r.get("own_sides", "both")) for r in records], np.int32),
    )


def _arcs(records: Sequence[Record]) -> ArcArrays:
    arcs = ArcArrays.from_dicts([record.get("arc") for record in records])
    if not np.isfinite(np.column_stack([arcs.ellipse, arcs.start, arcs.sweep])).all():
        raise ValueError("a number of an arc is not finite")
    return arcs


def _facets(
    records: Sequence[Record], bodies: Mapping[str, int], visible: SegmentArrays
) -> FacetArrays:
    rings = [ring for r in records for ring in (r["outer"], *r["holes"])]
    if any(len(ring) < 3 for ring in rings):
        raise ValueError("a ring needs three or more points")
    normals = [
        values.vector(r["normal"], "a normal") if r.get("normal") else _CURVED for r in records
    ]
    start = _starts([len(ring) for ring in rings])
    xy = _floats([point for ring in rings for point in ring], 2)
    return FacetArrays(
        ring=_starts([1 + len(r["holes"]) for r in records]),
        start=start,
        xy=xy,
        body=np.array([bodies[r["body"]] for r in records], np.int32),
        face=np.array([names.parse_face(bodies, r["face"])[2] for r in records], np.int32),
        is_section=np.array([bool(r["section"]) for r in records], np.bool_),
        normal=np.array(normals, np.float64).reshape(len(records), 3),
        ink=_steps_along(np.hstack([xy, xy[next_in_ring(start)]]), visible),
    )


def _steps_along(sides: Floats, visible: SegmentArrays) -> Index:
    """The format does not say which step each (n, 4) side is, but their points match exactly."""
    first = np.delete(np.arange(len(visible.xy)), visible.start[1:] - 1)
    steps = np.concatenate([first[:, None] + (0, 1), first[:, None] + (1, 0)])
    both = np.concatenate([visible.xy[steps].reshape(-1, 4), sides]) + 0.0  # No -0.0.
    _, place = np.unique(both.view(f"V{4 * both.itemsize}").ravel(), return_inverse=True)
    step_at = np.full((len(both), 2), NONE, np.int32)
    step_at[place[: len(steps)]] = steps
    return step_at[place[len(steps) :]]


def _line(record: Record) -> str:
    return str(record.get("edge") or "+".join(record["faces"]))


def _identity(record: Record) -> object:
    """What an occluding segment has in common with the visible one that it repeats."""
    return _line(record), *record["ends"], *record["xy"][1]


def _starts(counts: Sequence[int]) -> NDArray[np.int32]:
    return np.cumsum([0, *counts], dtype=np.int32)


def _pairs(rows: Sequence[Sequence[int]]) -> NDArray[np.int32]:
    return np.array(rows, np.int32).reshape(len(rows), 2)


def _floats(rows: Sequence[Any], width: int) -> NDArray[np.float64]:
    array = np.array(rows, np.float64).reshape(len(rows), width)
    if not np.isfinite(array).all():
        raise ValueError("a number is not finite")
    return array
