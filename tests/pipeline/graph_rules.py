"""What every drawing must keep to, whatever it shows. Each rule yields its breaches as text."""

import re
from itertools import pairwise

import numpy as np
import shapely
from ink import Lens, all_segments, bodies_of, body_of, line_of, open_ends, pieces, polygon, visible

# Fractions of the picture's diagonal, which is no longer than the scene's in a parallel view.
ONE_PLACE = 1e-9
ONE_STROKE = 1e-6  # half the distance within which straight edges must be merged
NOTICEABLE = 1e-4  # the length from which two strokes that close are one drawn twice

_BODY = r"[^.:#]+"
_FACE = rf"{_BODY}\.f\d+"
_LINE = rf"(?:{_BODY}\.[es]\d+|{_FACE}\+{_FACE})"
KEY_FORMS = {
    "corner": rf"c:{_BODY}:\d+",
    "fi": rf"fi:{_FACE}:{_FACE}:(start|end)",
    "oc": rf"oc:{_LINE}:{_FACE}:(enter|exit)",
    "ex": rf"ex:{_LINE}:{_LINE}",
    "jn": rf"jn:{_LINE}:{_LINE}",
    "np": rf"np:{_LINE}:(enter|exit)",
    "wn": rf"wn:{_LINE}:(enter|exit)",
    "se": rf"se:{_LINE}:(start|end)",
    "lp": rf"lp:{_LINE}",
}
KINDS = {"sharp", "tangent", "silhouette", "boundary", "wire", "section", "intersection"}


def graph_faults(drawing, *, closed=False, size=np.inf):
    """With `closed`, no visible line may end in the open.

    `size` stands in for the picture's where that is far larger than the things in it that count:
    with the eye close by, or beside a huge body.
    """
    if faults := list(endpoints_match_segments(drawing)):
        return faults
    if not visible(drawing):
        return ["there is no visible line"]
    size = min(size, picture_size(drawing))
    return [
        *keys_are_well_formed(drawing),
        *segments_are_well_formed(drawing),
        *endpoints_stand_apart(drawing, ONE_PLACE * size),
        *lines_meet_only_at_shared_endpoints(drawing, ONE_PLACE * size),
        *ink_is_laid_once(drawing, ONE_STROKE * size),
        *occluding_segments_repeat_visible_ones(drawing),
        *facets_do_not_overlap(drawing),
        *(no_open_ends(drawing) if closed else ()),
    ]


def picture_size(drawing):
    return np.linalg.norm(np.ptp(pieces(all_segments(drawing)).reshape(-1, 2), axis=0))


def parts_of(key):
    return key.partition("#")[0].split(":")[1:]


def endpoints_match_segments(drawing):
    endpoints, used = drawing["endpoints"], set()
    for segment in all_segments(drawing) + drawing["occluding_segments"]:
        used.update(segment["ends"])
        for key, xy in zip(segment["ends"], (segment["xy"][0], segment["xy"][-1]), strict=True):
            if key not in endpoints:
                yield f"missing endpoint: {key}"
            elif endpoints[key]["xy"] != xy:
                yield f"{line_of(segment)} ends beside its endpoint {key}"
    for key in endpoints.keys() - used:
        yield f"unused endpoint: {key}"


def keys_are_well_formed(drawing):
    for key, endpoint in drawing["endpoints"].items():
        stem, _, repeat = key.partition("#")
        if not re.fullmatch(KEY_FORMS[endpoint["kind"]], stem):
            yield f"malformed key: {key} of kind {endpoint['kind']}"
            continue
        if (
            repeat
            and (stem if repeat == "2" else f"{stem}#{int(repeat) - 1}")
            not in (drawing["endpoints"])
        ):
            yield f"a number is skipped before {key}"
        if endpoint["kind"] in ("fi", "ex"):
            first, second = parts_of(key)[:2]
            if body_of(first) > body_of(second):
                yield f"not in sorted order: {key}"
            # A body may pass through itself, but its own lines cross at junctions.
            is_one_body = bodies_of(first) == bodies_of(second) and "+" not in first
            if endpoint["kind"] == "ex" and is_one_body:
                yield f"{key} names one body twice"


def segments_are_well_formed(drawing):
    for segment in all_segments(drawing):
        line, xy = line_of(segment), np.array(segment["xy"])
        if not re.fullmatch(_LINE, line) or not set(bodies_of(line)) <= drawing["bodies"].keys():
            yield f"malformed name: {line}"
        if segment["kind"] not in KINDS or ("faces" in segment) != (
            segment["kind"] == "intersection"
        ):
            yield f"{line} is of kind {segment['kind']}"
        if "faces" in segment and segment["faces"] != sorted(segment["faces"], key=_face_order):
            yield f"not in sorted order: {line}"
        if len(xy) < 2 or len(xy) != len(segment["xyz"]) or not np.isfinite(segment["xyz"]).all():
            yield f"{line} has malformed points"
        elif not np.diff(xy, axis=0).any(axis=1).all():
            yield f"{line} has a piece of no length"
        if ".e" in line and not 0 <= segment["t"][0] <= segment["t"][1] <= 1:
            yield f"{line} covers t = {segment['t']}"
    for segment in drawing["hidden_segments"]:
        if segment["kind"] == "tangent":
            yield f"the tangent edge {line_of(segment)} is drawn where it is hidden"


def endpoints_stand_apart(drawing, reach):
    keys = sorted({key for segment in visible(drawing) for key in segment["ends"]})
    places = shapely.points([drawing["endpoints"][key]["xy"] for key in keys])
    for a, b in _close_pairs(places, reach):
        yield f"one place, two keys: {keys[a]} and {keys[b]}"


def lines_meet_only_at_shared_endpoints(drawing, reach):
    """Tested on the straight pieces, so that a polyline may not cross itself either."""
    nodes, owners = [], []
    for row, segment in enumerate(visible(drawing)):
        inner = [(row, n) for n in range(1, len(segment["xy"]) - 1)]
        chain = [segment["ends"][0], *inner, segment["ends"][1]]
        nodes += [{a, b} for a, b in pairwise(chain)]
        owners += [line_of(segment)] * (len(chain) - 1)
    xy = pieces(visible(drawing))
    lines = shapely.linestrings(xy)
    pairs = _close_pairs(lines, 0.0)
    for (a, b), overlap in zip(
        pairs, shapely.length(shapely.intersection(*lines[pairs.T])), strict=True
    ):
        if overlap or not nodes[a] & nodes[b]:
            yield f"not planar: {owners[a]} and {owners[b]} meet near {xy[a, 0]} with no endpoint"

    keys = sorted({key for segment in visible(drawing) for key in segment["ends"]})
    places = shapely.points([drawing["endpoints"][key]["xy"] for key in keys])
    for place, piece in shapely.STRtree(lines).query(places, "dwithin", reach).T:
        if keys[place] not in nodes[piece]:
            yield f"not planar: {owners[piece]} is not split at {keys[place]}"


def ink_is_laid_once(drawing, reach):
    segments, size = all_segments(drawing), picture_size(drawing)
    owners = [line_of(segment) for segment in segments for _ in segment["xy"][1:]]
    xy = pieces(segments)
    pairs = _close_pairs(shapely.linestrings(xy), reach)
    first, second = xy[pairs[:, 0]], xy[pairs[:, 1]]
    with np.errstate(all="ignore"):
        # The second piece in the frame of the first: how far along, and how far aside.
        span = first[:, 1] - first[:, 0]
        length = np.linalg.norm(span, axis=1, keepdims=True)
        offset = second - first[:, :1]
        along = (offset * span[:, None]).sum(-1) / length
        aside = (offset[..., 1] * span[:, :1] - offset[..., 0] * span[:, 1:]) / length
        common = along.clip(0, length)
        gap = aside[:, :1] + (common - along[:, :1]) * np.diff(aside) / np.diff(along)
    twice = (np.ptp(common, axis=1) > NOTICEABLE * size) & (abs(gap) < reach).all(1)
    for a, b in pairs[twice]:
        yield f"doubled: {owners[a]} and {owners[b]} near {xy[a, 0]}"


def no_open_ends(drawing):
    for key in open_ends(drawing):
        if not key.startswith(("np:", "wn:")):
            yield f"open end: {key}"


def occluding_segments_repeat_visible_ones(drawing):
    ink = {repr((line_of(s), s["ends"], s["xy"])) for s in visible(drawing)}
    for segment in drawing["occluding_segments"]:
        line, behind = segment["edge"], segment["behind"]
        if repr((line, segment["ends"], segment["xy"])) not in ink:
            yield f"the occluding segment of {line} is not a visible one"
        if not re.fullmatch(_FACE, behind or "") or body_of(behind) not in drawing["bodies"]:
            yield f"the occluding segment of {line} names no face: {behind}"
        elif body_of(behind) in bodies_of(line):
            yield f"the occluding segment of {line} names its own body: {behind}"


def facets_do_not_overlap(drawing):
    regions = shapely.make_valid([polygon(facet) for facet in drawing["facets"]])
    for facet, region in zip(drawing["facets"], regions, strict=True):
        if body_of(facet["face"]) != facet["body"] or facet["body"] not in drawing["bodies"]:
            yield f"a facet of {facet['body']} is labelled {facet['face']}"
        if not region.area:
            yield f"a facet of {facet['face']} has no area"
    # Pair by pair: beside the eye, the sum of all areas has a rounding error above this limit.
    pairs = _close_pairs(regions, 0.0).T if len(regions) else []
    excess = shapely.area(shapely.intersection(*regions[pairs])).sum() if len(regions) else 0
    if excess > ONE_PLACE * picture_size(drawing) ** 2:
        yield f"facets overlap by {excess} mm²"


def points_project_to_their_places(drawing, reach):
    """`reach` is how far merging may have moved a point, in the world."""
    lens = Lens(drawing["camera"])
    named = [(line_of(segment), segment) for segment in all_segments(drawing)]
    for name, part in [*named, *drawing["endpoints"].items()]:
        xyz = np.array(part["xyz"])
        miss = np.linalg.norm(lens.project(xyz) - part["xy"], axis=-1)
        if (miss > reach * np.maximum(lens.magnification(xyz), 1)).any():
            yield f"the xyz of {name} is seen {miss.max():.3g} from its xy"


def _face_order(face):
    body, _, number = face.partition(".f")
    return body, int(number)


def _close_pairs(shapes, reach):
    tree = shapely.STRtree(shapes)
    found = tree.query(shapes, "dwithin", reach) if reach else tree.query(shapes, "intersects")
    return found.T[found[0] < found[1]]
