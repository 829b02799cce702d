"""Putting an assembly together: its plan in reverse, with like things gathered into steps."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence

from linework.arrays import Ints
from linework.assembly.copies import are_alike
from linework.assembly.mechanics import Mechanics, Unit
from linework.assembly.plan import Group, Move

Step = Sequence[Move]


def steps_of(mechanics: Mechanics, item: Ints, group: Group) -> list[Step]:
    """Small things go in as soon as they can, so that a part is fastened before the next comes.

    A kind waits until all of it can go in, if anything else can be done meanwhile. What touches
    nothing, such as a spare part, comes last.
    """
    moves = group.moves[::-1]
    waits_for = _precedence(mechanics, moves)
    left, loose = _kinds(mechanics, item, group)
    steps, done = list[Step](), set[Move]()
    while left:
        ready = [[move for move in kind if waits_for[move] <= done] for kind in left]
        bulks = [mechanics.bulk(kind[0].group.parts) for kind in left]
        whole = [row for row, kind in enumerate(left) if len(ready[row]) == len(kind)]
        if whole:
            row = min(whole, key=lambda row: (left[row][0] in loose, bulks[row]))
        else:
            row = max((row for row, own in enumerate(ready) if own), key=bulks.__getitem__)
        steps.append(ready[row])
        done.update(ready[row])
        left = [rest for kind in left if (rest := [move for move in kind if move not in done])]
    return steps


def like_one(mechanics: Mechanics, item: Ints, unit: Unit, known: list[Unit]) -> Unit:
    """The first of the `known` that is like it. One that is like none is added."""
    for other in known:
        if are_alike(mechanics.solids, item, unit, other):
            return other
    known.append(unit)
    return unit


def _kinds(mechanics: Mechanics, item: Ints, group: Group) -> tuple[list[list[Move]], set[Move]]:
    """Like things that go in the same way; or that each go their own, into one kind of part.

    Also those that touch nothing.
    """
    moves, known = group.moves[::-1], list[Unit]()
    like = {move: like_one(mechanics, item, move.group.parts, known) for move in moves}
    abreast = Counter((like[move], move.way) for move in moves)
    kinds: dict[Hashable, list[Move]] = defaultdict(list)
    present, loose = set(group.base), set[Move]()
    for move in moves:
        touches = mechanics.contacts.between(move.group.parts, present)
        hosts = [host for _, host, contact in touches if contact.area]
        if abreast[like[move], move.way] > 1:
            kinds[like[move], "way", move.way].append(move)
        else:
            kinds[like[move], "host", item[mechanics.main(hosts)] if hosts else None].append(move)
        loose |= set() if hosts else {move}
        present |= move.group.parts
    return list(kinds.values()), loose


def _precedence(mechanics: Mechanics, moves: Sequence[Move]) -> dict[Move, set[Move]]:
    """What must be in before each: what it touches, and what it would shut out."""
    move_of = {part: move for move in moves for part in move.group.parts}
    waits_for: dict[Move, set[Move]] = {move: set() for move in moves}
    later = set(move_of)
    for move in moves:
        parts = move.group.parts
        later -= parts
        touched = [b for _, b, _ in mechanics.contacts.between(parts, later)]
        if move.room:  # which way it turns aside is not kept, so only its like may go in before it
            touched += (own for own in later if not move_of[own].room)
        for part in touched + [b for b, _ in mechanics.blocking.blockers(parts, move.way, later)]:
            waits_for[move_of[part]].add(move)
    return waits_for
