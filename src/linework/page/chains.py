"""Joining segments into long strokes, along the graph."""

from __future__ import annotations

import math

import numpy as np

from linework.arrays import Bools, Floats, Ints, gather, starts
from linework.geometry.vectors import length
from linework.page.paths import CENTER, MAJOR, MINOR, ROTATION, SWEEP, Paths

# Added to the score of joining two arcs of one curve. It outweighs straightness (-1 to 1), so a
# stroke never leaves a circle for a tangent line.
SAME_ARC_BONUS = 3.0
# The cosine of a turn that counts as a corner, where dashes should meet.
CORNER = math.cos(math.radians(50))
# rad: two steps that turn by less are one. Over a metre that moves the line by 0.001 mm.
STRAIGHT = 4e-6
# Two arcs are of one curve when they agree within the tolerance, and within this share of the
# radius, which tells apart details that are smaller than the tolerance.
SAME_ARC_SHARE = 0.01


def chain(
    paths: Paths, nodes: Ints, group: Ints, tolerance: float, dash: Floats | None = None
) -> tuple[Paths, Ints, Ints]:
    """Join paths of one group that end at one node, and fuse the steps that continue each other.

    Where the length of a `dash` is given, a chain stops at a corner between two longer paths.
    Returns the chains, sorted by group, and the list of paths in each, as a `start` and rows.
    """
    partner, score = _pair_ends(paths, nodes, group, tolerance, dash)
    entries, counts = _walk(partner, score)
    members, rows = starts(np.array(counts, int)), np.array(entries, int)
    order = np.argsort(group[rows[members[:-1]] // 2], kind="stable")
    members, sorted_rows = gather(members, order)
    rows, reverse = np.divmod(rows[sorted_rows], 2)

    laid = paths.take(rows, reverse == 1)
    keep = np.ones(len(laid.xy), bool)
    keep[laid.start[:-1]] = False
    keep[laid.start[members[:-1]]] = True
    joined = _keeping(Paths(laid.start[members], laid.xy, laid.arc), keep)
    return _fused(joined, tolerance), members, rows


def _pair_ends(
    paths: Paths, nodes: Ints, group: Ints, tolerance: float, dash: Floats | None
) -> tuple[list[int], list[float]]:
    """The end that each end joins, or -1, and how well. Path n has the ends 2n and 2n + 1."""
    first, last = paths.start[:-1], paths.start[1:] - 1
    tip = np.stack([first, last], axis=1).ravel()
    inner = np.stack([first + 1, last - 1], axis=1).ravel()
    arc = paths.arc[np.maximum(tip, inner)]
    arc[1::2, SWEEP] *= -1  # As seen leaving the node, like the heading.
    heading = _headings(paths.xy[inner] - paths.xy[tip], arc, paths.xy[tip])

    place = np.repeat(group, 2).astype(np.int64) << 32 | nodes.ravel()
    order = np.argsort(place, kind="stable")
    place = place[order]
    candidates = [np.empty((2, 0), int)]
    while len(at := np.flatnonzero(place[len(candidates) :] == place[: -len(candidates)])):
        candidates.append(order[np.stack([at, at + len(candidates)])])
    a, b = np.concatenate(candidates, axis=1)

    quality = -np.einsum("ij,ij->i", heading[a], heading[b])
    quality += SAME_ARC_BONUS * (
        (arc[a, SWEEP] * arc[b, SWEEP] < 0) & _same_ellipse(arc[a], arc[b], tolerance)
    )
    ranked = np.argsort(-quality.round(9), kind="stable")
    if dash is not None:
        is_long = length(paths.xy[last] - paths.xy[first]) > dash
        ranked = ranked[~((quality < CORNER) & is_long[a // 2] & is_long[b // 2])[ranked]]

    partner, score = [-1] * len(tip), [0.0] * len(tip)
    for i, j, value in zip(
        a[ranked].tolist(), b[ranked].tolist(), quality[ranked].tolist(), strict=True
    ):
        if partner[i] < 0 and partner[j] < 0:
            partner[i], partner[j] = j, i
            score[i] = score[j] = value
    return partner, score


def _headings(chord: Floats, arc: Floats, tip: Floats) -> Floats:
    """The unit direction in which each step leaves its tip."""
    curved = np.flatnonzero(arc[:, SWEEP])
    x, y = (tip[curved] - arc[curved, CENTER]).T
    cos, sin = np.cos(arc[curved, ROTATION]), np.sin(arc[curved, ROTATION])
    ratio = arc[curved, MINOR] / arc[curved, MAJOR]
    u, v = -(cos * y - sin * x) / ratio, (cos * x + sin * y) * ratio
    tangent = np.stack([cos * u - sin * v, sin * u + cos * v], axis=1)
    chord[curved] = tangent * np.sign(arc[curved, SWEEP, None])
    return np.asarray(chord / np.maximum(length(chord), np.finfo(float).tiny)[:, None])


def _same_ellipse(a: Floats, b: Floats, tolerance: float) -> Bools:
    same = (a[:, SWEEP] != 0) & (b[:, SWEEP] != 0)
    a, b = a[same], b[same]
    turned = (a[:, MAJOR] - a[:, MINOR]) * np.abs(np.sin(a[:, ROTATION] - b[:, ROTATION]))
    apart = np.maximum(np.abs(a[:, :ROTATION] - b[:, :ROTATION]).max(axis=1), turned)
    same[same] = apart <= np.minimum(tolerance, SAME_ARC_SHARE * a[:, MAJOR])
    return np.asarray(same)


def _walk(partner: list[int], score: list[float]) -> tuple[list[int], list[int]]:
    """The end by which each path is entered, chain after chain, and the paths in each chain."""
    entries: list[int] = []
    counts: list[int] = []
    seen = bytearray(len(partner) // 2)
    loose = [end for end, other in enumerate(partner) if other < 0]
    for first in loose + list(range(0, len(partner), 2)):
        if seen[first >> 1]:
            continue
        found, end = [], first
        while end >= 0 and not seen[end >> 1]:
            seen[end >> 1] = True
            found.append(end)
            end = partner[end ^ 1]
        if end >= 0:  # A loop starts at its sharpest corner, not in the middle of a side.
            corner = found.index(min(found, key=score.__getitem__))
            found = found[corner:] + found[:corner]
        entries += found
        counts.append(len(found))
    return entries, counts


def _keeping(paths: Paths, keep: Bools) -> Paths:
    return Paths(starts(keep.astype(int))[paths.start], paths.xy[keep], paths.arc[keep])


def _fused(paths: Paths, tolerance: float) -> Paths:
    """Merge consecutive steps that lie on one straight line or on one arc."""
    step, sweep = np.diff(paths.xy, axis=0), paths.arc[:, SWEEP]
    (ax, ay), (bx, by) = step[:-1].T, step[1:].T
    arriving, leaving = sweep[1:-1], sweep[2:]
    goes_on = (arriving == 0) & (leaving == 0)
    goes_on &= np.abs(ax * by - ay * bx) < STRAIGHT * (ax * bx + ay * by)
    goes_on |= (arriving * leaving > 0) & _same_ellipse(paths.arc[1:-1], paths.arc[2:], tolerance)
    keep = np.concatenate([[True], ~goes_on, [True]])
    keep[paths.start[:-1]] = keep[paths.start[1:] - 1] = True

    # A fused step takes the curve and the start of its first part, and the sum of the sweeps.
    first_part = np.concatenate([[0], np.flatnonzero(keep)[:-1] + 1])
    fused = _keeping(paths, keep)
    fused.arc[:] = paths.arc[first_part]
    fused.arc[:, SWEEP] = np.add.reduceat(sweep, first_part)
    whole = fused.start[:-1][fused.is_whole_ellipse] + 1
    fused.arc[whole, SWEEP] = np.copysign(math.tau, fused.arc[whole, SWEEP])
    return fused
