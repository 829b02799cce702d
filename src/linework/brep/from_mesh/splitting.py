"""Tell apart the bodies in one list of triangles."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from linework.arrays import (
    NONE,
    Floats,
    Index,
    Ints,
    changes,
    compacted,
    components,
    first_rows,
    next_in_ring,
    next_side,
)
from linework.brep.from_mesh.cleaning import Soup, checked, clean
from linework.brep.from_mesh.pieces import Pieces
from linework.brep.from_mesh.shells import (
    enclosures,
    joined_sides,
    measure,
    miswound,
    voids,
    volumes,
)
from linework.brep.tolerances import FOLD_NOISE
from linework.geometry.vectors import TURN, area_vectors, cross, dot, unit


def split_components(points: ArrayLike, triangles: ArrayLike) -> list[tuple[Floats, Index]]:
    """The welded points and triangles of each body, in the order of their first triangles.

    Solids that only touch are separate bodies. A shell inside another and wound against it is a
    void, and stays with it.
    """
    given = Pieces.of(*checked(points, triangles)).welded()
    return split_pieces(given, clean(given, keep_backs=True))[0].apart()


def split_pieces(given: Pieces, soup: Soup) -> tuple[Pieces, Ints]:
    """The bodies in pieces that were cleaned to this soup, and the piece that each is from."""
    body, count = _bodies(soup)
    piece = soup.piece[soup.triangles[first_rows(body, count), 0]]
    # The triangles are handed on unrepaired, so that each body can tell what was wrong with it.
    # One that was dropped goes with its first corner, or else with the first body of its piece.
    point_body = first_rows(piece, int(given.piece[-1]) + 1)[given.piece]
    point_body[soup.triangles] = body[:, None]
    given_body = point_body[given.triangles[:, 0]]
    given_body[soup.source] = body
    has_body = given_body < count
    used, label = compacted(piece, given_body[has_body])
    return Pieces.of(*compacted(given.points, given.triangles[has_body]), label), used


def _bodies(soup: Soup) -> tuple[Index, int]:
    points, triangles, _, pairing, *_ = soup
    crowded = np.flatnonzero(pairing.uses[pairing.edge] > 2)
    side, twin = np.concatenate([joined_sides(pairing), _wedges(soup, crowded)], axis=1)
    label, count = components(len(triangles), side // 3, twin // 3)
    if count == 1:
        return label, count

    shells = measure(points, triangles, pairing, label, count)
    wound = np.where(miswound(points, triangles, pairing)[:, None], triangles[:, ::-1], triangles)
    volume = volumes(points, wound, label, count)
    around = enclosures(points, triangles, shells._replace(volume=volume), soup.piece)
    cavities = np.flatnonzero(voids(around) & (around != NONE) & (volume * volume[around] < 0))

    # Open pieces that meet on an edge are one body.
    crowded = crowded[~shells.closed[label[crowded // 3]]]
    some_piece = np.zeros(len(pairing.uses), dtype=np.int32)
    some_piece[pairing.edge[crowded]] = label[crowded // 3]
    body, count = components(
        count,
        np.append(cavities, label[crowded // 3]),
        np.append(around[cavities], some_piece[pairing.edge[crowded]]),
    )
    return body[label], count


def _wedges(soup: Soup, side: Ints) -> tuple[Ints, Ints]:
    """Where several solids share an edge, pair the sides that have material between them."""
    points, triangles, _, pairing, *_ = soup
    corners, edge = triangles.ravel(), pairing.edge[side]
    first = pairing.first[edge]
    axis = unit(points[corners[next_side(first)]] - points[corners[first]])
    sense = np.where(corners[side] == corners[first], 1.0, -1.0)
    zero = area_vectors(points, triangles[first // 3])
    normal = area_vectors(points, triangles[side // 3]) * sense[:, None]
    angle = np.arctan2(dot(cross(zero, normal), axis), dot(zero, normal))
    # Tilt each face slightly into its own solid, so that two faces in contact sort with a gap
    # between them.
    order = np.lexsort(((angle - sense * FOLD_NOISE) % TURN, edge))
    starts = np.append(np.flatnonzero(changes(edge[order])), len(side))
    after = order[next_in_ring(starts)]
    wedge = (sense[order] < 0) & (sense[after] > 0) & (pairing.uses[edge[order]] % 2 == 0)
    return side[order[wedge]], side[after[wedge]]
