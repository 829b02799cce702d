"""From the cuts of single triangles to the links of intersection lines, on the host."""

from __future__ import annotations

import numpy as np

from linework.arrays import Ints, changes, spread
from linework.drawing.arrays import LineType
from linework.pipeline.kernels import PROGRAM, Records, numbers, open_host, records

_CONSTANTS = PROGRAM.constants
_MIXERS = np.array([0x9E3779B97F4A7C15, 0xC2B2AE3D27D4EB4F, 0x165667B19E3779F9], np.uint64)
_OFF_LATTICE = 0.3819660112501051  # keeps round coordinates off the borders of the cells


def string_cuts(cuts: Records, pairs: Records, touch: float, tolerance: float) -> Records:
    """CutLinks in the order of their names. Faces that only touch have none."""
    keys = (*cuts["triangle"].T, *cuts["face"].T[::-1], cuts["pair"])
    order = np.lexsort(keys)
    crossing = np.cumsum(changes(*(key[order] for key in keys[2:]))) - 1
    reaches = np.zeros(len(order), np.int32)
    np.bitwise_or.at(reaches, crossing, cuts["reaches"][order])
    is_real = reaches[crossing] == _CONSTANTS["PASSES_THROUGH"]
    order, crossing = order[is_real], crossing[is_real]

    # Neighbouring cuts compute their common end alike, except where two sides cross exactly.
    cells = np.floor(numbers(cuts, "on_mesh")[order] / touch + _OFF_LATTICE).astype(np.int64)
    places = (cells.view(np.uint64) * _MIXERS).sum(axis=2) + crossing[:, None].astype(np.uint64)
    is_long = places[:, 0] != places[:, 1]
    cuts, places, crossing = cuts.take(order[is_long]), places[is_long], crossing[is_long]
    if not len(cuts):
        return records("CutLink", 0)

    by_start = np.argsort(places[:, 0], kind="stable")
    found = by_start[np.searchsorted(places[by_start, 0], places[:, 1]) % len(cuts)]
    following = np.where(
        (places[found, 0] == places[:, 1]) & (crossing[found] == crossing), found, -1
    )
    state = np.full(len(cuts), _CONSTANTS["STARTS_LINE"], np.int32)
    state[following[following >= 0]] = _CONSTANTS["FOLLOWS"]

    host = open_host()
    links = host.empty(len(cuts), "CutLink")
    job = host.struct(
        "Stringing",
        cuts=host.upload(cuts),
        next=host.upload(following, "int"),
        state=host.upload(state),
        order=host.empty(len(cuts), "int"),
        links=links,
        touch=touch,
        tolerance=tolerance,
    )
    crossings = host.upload(_crossings(cuts, pairs, crossing))
    host.launch("string_cuts", len(crossings), job, crossings)
    strung = host.download(crossings)
    group, place = spread(strung["count"])
    used: Records = host.download(links).take(strung["first"][group] + place)
    return used


def _crossings(cuts: Records, pairs: Records, crossing: Ints) -> Records:
    first = np.flatnonzero(np.diff(crossing, prepend=-1))
    pair = pairs.take(cuts["pair"][first])
    rows = records(
        "Crossing",
        len(first),
        frame=pair["host"],
        first=first,
        count=np.diff(first, append=len(cuts)),
    )
    name = rows["name"]
    name["type"] = LineType.INTERSECTION
    name["body"] = np.minimum(pair["guest"], pair["host"])
    name["other_body"] = np.maximum(pair["guest"], pair["host"])
    name["number"], name["other_face"] = cuts["face"][first].T
    return rows
