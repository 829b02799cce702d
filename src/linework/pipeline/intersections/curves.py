"""From the cuts of single triangles to the links of intersection lines, on the host."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from linework.arrays import NONE, Bools, Ints, changes, components, index, spread, starts
from linework.compute import Buffer, Device
from linework.drawing.arrays import LineType
from linework.geometry.vectors import length
from linework.pipeline.kernels import PROGRAM, Records, numbers, open_host, records
from linework.pipeline.model.flatten import FlatModel

_CONSTANTS = PROGRAM.constants
_MIXERS = np.array([0x9E3779B97F4A7C15, 0xC2B2AE3D27D4EB4F, 0x165667B19E3779F9], np.uint64)
_OFF_LATTICE = 0.3819660112501051  # keeps round coordinates off the borders of the cells
MOST_HALVINGS = 6  # each quarters a link's sag


def string_cuts(cuts: Records, pairs: Records, model: FlatModel) -> Records:
    """CutLinks in the order of their names. Faces that only touch have none."""
    keys = (*cuts["triangle"].T, *cuts["face"].T[::-1], cuts["pair"])
    order = np.lexsort(keys)
    crossing = np.cumsum(changes(*(key[order] for key in keys[2:]))) - 1
    # Neighbouring cuts compute their common end alike, except where two sides cross exactly.
    touch = pairs["touch"][cuts["pair"][order], None, None]
    cells = np.floor(numbers(cuts, "on_mesh")[order] / touch + _OFF_LATTICE).astype(np.int64)
    places = (cells.view(np.uint64) * _MIXERS).sum(axis=2)

    kept = np.flatnonzero(places[:, 0] != places[:, 1])
    cuts, crossing, places = cuts.take(order[kept]), crossing[kept], places[kept]
    kept = np.flatnonzero(_are_real(cuts, crossing, places))
    cuts, crossing = cuts.take(kept), crossing[kept]
    if not len(cuts):
        return records("CutLink", 0)

    following = _following(crossing, places[kept])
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
    )
    crossings = host.upload(_crossings(cuts, pairs, crossing, model))
    host.launch("string_cuts", len(crossings), job, crossings)
    strung = host.download(crossings)
    owner, place = spread(strung["count"])
    return _shaped(
        host, crossings, owner, host.download(links).take(strung["first"][owner] + place)
    )


def _following(crossing: Ints, places: NDArray[np.uint64]) -> Ints:
    """For each cut, the one of the same two faces that starts where it ends, or NONE."""
    places = places + crossing[:, None].astype(np.uint64)
    by_start = np.argsort(places[:, 0], kind="stable")
    found = by_start[np.searchsorted(places[by_start, 0], places[:, 1]) % max(len(places), 1)]
    return np.where((places[found, 0] == places[:, 1]) & (crossing[found] == crossing), found, NONE)


def _are_real(cuts: Records, crossing: Ints, places: NDArray[np.uint64]) -> Bools:
    """For each cut, whether its bodies pass through each other there, and do not only touch.

    A line between two bodies is real as a whole, also where it passes a corner of a face or a point
    of tangency, and has no depth to show. Only what runs along an edge or a common surface is not.
    """
    following = _following(crossing, places)
    rows = np.flatnonzero(following != NONE)
    strand, count = components(len(cuts), rows, following[rows])

    def has(flags: str, group: Ints) -> Bools:
        found = np.zeros(int(group.max(initial=0)) + 1, np.int32)
        np.bitwise_or.at(found, group, cuts["reaches"])
        has_all: Bools = found[group] & _CONSTANTS[flags] == _CONSTANTS[flags]
        return has_all

    is_line = has("PASSES_THROUGH", strand) | has("IS_IN_THE_OPEN", strand)
    ends = (places + cuts["pair"][:, None].astype(np.uint64))[is_line].ravel()
    order = np.argsort(ends)
    owner, shared = np.repeat(strand[is_line], 2)[order], np.flatnonzero(~changes(ends[order]))
    line = components(count, owner[shared - 1], owner[shared])[0][strand]
    return np.isin(line, line[is_line & has("PASSES_THROUGH", crossing)])


def _crossings(cuts: Records, pairs: Records, crossing: Ints, model: FlatModel) -> Records:
    first = np.flatnonzero(changes(crossing))
    pair = pairs.take(cuts["pair"][first])
    bodies = np.sort(np.stack([pair["guest"], pair["host"]], axis=1), axis=1)
    rows = records(
        "Crossing",
        len(first),
        touch=pair["touch"],
        tolerance=model.tolerances[bodies].max(axis=1),
        sag=cuts["sag"][first],
        frame=pair["host"],
        first=first,
        count=np.diff(first, append=len(cuts)),
    )
    name = rows["name"]
    name["type"] = LineType.INTERSECTION
    name["body"], name["other_body"] = bodies.T
    name["number"], name["other_face"] = cuts["face"][first].T

    _, surfaces = model.faces(bodies, cuts["face"][first])
    row, hand = np.nonzero(bodies != pair["host"][:, None])
    turn = numbers(pair["guest_to_host"], "rows")[row]
    for key, shift in ("origin", numbers(pair["guest_to_host"], "shift")[row]), ("axis", 0):
        vectors = numbers(surfaces, key)
        vectors[row, hand] = np.einsum("nij,nj->ni", turn, vectors[row, hand]) + shift
    rows["meeting"]["surface"] = surfaces
    return rows


def _shaped(host: Device, crossings: Buffer, owner: Ints, links: Records) -> Records:
    """Bent to the true lines, halved until their chords are close to those, and measured."""
    for halvings in range(MOST_HALVINGS + 1):
        buffer, is_coarse = host.upload(links), host.empty(len(links), "bool")
        host.launch(
            "shape_links", len(links), crossings, host.upload(index(owner)), buffer, is_coarse
        )
        links, copies = host.download(buffer), 1 + host.download(is_coarse)
        if halvings == MOST_HALVINGS or copies.max(initial=1) == 1:
            break
        owner, buffer = np.repeat(owner, copies), host.upload(np.repeat(links, copies))
        halved = host.upload(index(starts(copies)[:-1][copies == 2]))
        host.launch(
            "halve_links", len(halved), crossings, host.upload(index(owner)), halved, buffer
        )
        links = host.download(buffer)

    ends = numbers(links["link"]["curve"], "end")
    run = np.append(0, np.cumsum(length(ends[:, 1] - ends[:, 0])))
    first, last = run[np.searchsorted(owner, owner)], run[np.searchsorted(owner, owner, "right")]
    links["link"]["t"] = (np.stack([run[:-1], run[1:]], axis=1) - first[:, None]) / (last - first)[
        :, None
    ]
    return links
