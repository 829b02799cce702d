"""A set of bodies, and where each of them is at a given moment."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Set
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from linework.arrays import Floats
from linework.errors import LineworkError
from linework.limits import Limits
from linework.scene import values
from linework.scene.body import Body
from linework.scene.extents import Extents
from linework.scene.ids import glob_pattern, names_of
from linework.scene.motion import Motions
from linework.scene.transforms import FARTHEST, IDENTITY, Matrix, affine


@dataclass(frozen=True)
class Origin:
    """How a scene was loaded, so that a scene file can load it again."""

    models: tuple[Path, ...] = ()  # empty unless every source was a file
    options: Mapping[str, Any] = field(default_factory=dict)


@dataclass
class _Pose:
    """The bodies at one moment. The boxes are filled in when first asked for."""

    moment: tuple[float, float]  # time and explode
    moves: Mapping[str, Matrix]
    unmoved: Floats
    matrices: Floats
    # the Extents used, each body's box, and the box around all
    boxes: tuple[Extents, Floats, Floats] | None = None


class Scene:
    """Bodies in the order of their ids. `linework.load` makes one.

    A body is placed, then carried by its motions, then exploded, and last shifted by `move`.
    """

    def __init__(
        self,
        bodies: Iterable[Body],
        *,
        camera: Mapping[str, Any] | None = None,
        sources: Iterable[Path] = (),
        limits: Limits | None = None,
        origin: Origin | None = None,
    ) -> None:
        self.bodies = tuple(sorted(bodies, key=lambda body: body.id))
        self.camera = dict(camera or {})  # a scene file's [camera] table
        self.sources = tuple(sources)  # every file that was read
        self.limits = limits or Limits()
        self.origin = origin or Origin()
        self._rows = {body.id: row for row, body in enumerate(self.bodies)}
        if len(self._rows) < len(self.bodies):
            twin = next(b.id for row, b in enumerate(self.bodies) if self._rows[b.id] != row)
            raise LineworkError(f"two bodies have the id {twin!r}; give each its own")
        placements = np.reshape([body.placement for body in self.bodies], (-1, 4, 4))
        locations = np.reshape([body.shape.location.matrix for body in self.bodies], (-1, 4, 4))
        self._rest = _frozen(placements @ locations)
        self._motions = Motions([body.motions for body in self.bodies])
        self._whole: Scene | None = None  # the scene that this one was selected from
        # The invisible bodies that are left out only because nobody has asked for them.
        self._reserve: frozenset[str] = frozenset()
        self._extents: Extents | None = None
        # Replaced and never changed, so that another thread may draw during a move.
        self._moves: Mapping[str, Matrix] = {}
        self._pose = _Pose((0.0, 0.0), self._moves, self._rest, self._rest)

    def __repr__(self) -> str:
        return f"<Scene of {len(self.bodies)} {'body' if len(self.bodies) == 1 else 'bodies'}>"

    @property
    def is_moving(self) -> bool:
        """Whether time changes anything."""
        return len(self._motions.rows) > 0

    @property
    def moves(self) -> dict[str, Matrix]:
        """The product of all calls to `move`, for each body that has had one."""
        return dict(self._moves)

    @property
    def omitted(self) -> list[str]:
        """The ids of the bodies that `select` and `subset` have left out."""
        whole = self._whole or self
        return [key for key in whole._rows if key not in self._rows and key not in self._reserve]

    def row(self, body_id: str) -> int:
        """The place of a body in `bodies`."""
        body_id = self._known(body_id)
        if body_id in self._reserve:
            raise LineworkError(f"the body {body_id!r} is invisible; load it with invisible=True")
        return self._rows[body_id]

    def move(self, body_id: str, matrix: ArrayLike) -> None:
        """Transform one body from where it is now, by a (4, 4) matrix in world coordinates."""
        body_id = self._known(body_id)
        total = affine(matrix, f"the move of {body_id!r}") @ self._moves.get(body_id, IDENTITY)
        self._moves = {**self._moves, body_id: _frozen(total)}

    def reset_moves(self) -> None:
        self._moves = {}

    def matrices(self, time: float = 0.0, explode: float = 0.0) -> Floats:
        """(n, 4, 4), from each payload to the world: the same array while nothing changes."""
        return self._posed(time, explode).matrices

    def bounds(self, time: float = 0.0, explode: float = 0.0) -> Floats:
        """(2, 3), the low and the high corner of the tightest box around all bodies."""
        return self._boxes(time, explode)[2]

    def body_bounds(self, time: float = 0.0, explode: float = 0.0) -> Floats:
        """(n, 2, 3), the same for each body."""
        return self._boxes(time, explode)[1].transpose(2, 0, 1)

    def matching(self, globs: Iterable[str]) -> NDArray[np.bool_]:
        """(n,) whether a glob matches the name or id of each body, or of an ancestor.

        A glob that matches no body at all is taken for a slip, and is an error.
        """
        chosen = set().union(*self._matches(globs))
        return np.array([body.id in chosen for body in self.bodies], np.bool_)

    def select(self, only: Iterable[str] = (), skip: Iterable[str] = ()) -> Scene:
        """The bodies that match a glob of `only`, if it has any, and none of `skip`.

        A choice that leaves nothing but invisible bodies is taken as a request for them.
        """
        if not only and not skip:
            return self
        skipped = set().union(*self._matches(skip or ()))
        keep: set[str] = set()
        for ids in self._matches(only) if only else [{*self._rows, *self._reserve}]:
            keep |= (ids - skipped) & self._rows.keys() or (ids - skipped) & self._reserve
        if not keep:
            raise LineworkError("--only and --skip leave no body to draw; loosen one of them")
        return self._subset(keep, self._reserve - keep - skipped)

    def subset(self, body_ids: Iterable[str]) -> Scene:
        """A new scene of just these bodies. They stay where they are, also when exploded."""
        keep = set(map(self._known, body_ids))
        return self._subset(keep, self._reserve - keep)

    def _subset(self, keep: Set[str], reserve: frozenset[str]) -> Scene:
        whole = self._whole or self
        part = Scene(
            (body for body in whole.bodies if body.id in keep),
            camera=self.camera,
            sources=self.sources,
            limits=self.limits,
            origin=self.origin,
        )
        part._whole, part._reserve = whole, reserve
        part._moves = {k: move for k, move in self._moves.items() if k in keep or k in reserve}
        return part

    def _known(self, body_id: str) -> str:
        """The id of the body that has this id or plain id."""
        if body_id in self._rows:
            return body_id
        own_id = (self._whole or self)._by_plain_id.get(body_id, body_id)
        if own_id not in self._rows and own_id not in self._reserve:
            cure = values.suggestion(str(body_id), self._rows)
            raise LineworkError(f"there is no body {body_id!r}; {cure}")
        return own_id

    def _matches(self, globs: Iterable[str]) -> list[set[str]]:
        """The ids that each glob matches, also of the bodies that are left out."""
        names, matches = (self._whole or self)._aliases, []
        for glob in (
            globs if isinstance(globs, Iterable) and not isinstance(globs, str) else [globs]
        ):
            if not isinstance(glob, str):
                raise LineworkError(f"{glob!r} is no pattern; name bodies by text, as in 'bolt*'")
            found = list(filter(glob_pattern(glob).match, names))
            if not found:
                raise LineworkError(f"no body matches {glob!r}; {values.suggestion(glob, names)}")
            matches.append({body_id for name in found for body_id in names[name]})
        return matches

    @cached_property
    def _by_plain_id(self) -> dict[str, str]:
        return {body.plain_id: body.id for body in self.bodies if body.plain_id}

    @cached_property
    def _aliases(self) -> dict[str, list[str]]:
        """The ids of the bodies that answer to each name."""
        ids: dict[str, list[str]] = {}
        for body in self.bodies:
            for name in sorted(names_of(body)):
                ids.setdefault(name, []).append(body.id)
        return ids

    def _posed(self, time: float, explode: float) -> _Pose:
        last, moves = self._pose, self._moves
        moment = (time if self.is_moving else 0.0, explode)
        if moment == last.moment and moves is last.moves:
            return last
        if moment == last.moment:  # as in a drag: only the bodies moved since need work
            unmoved, matrices = last.unmoved, last.matrices.copy()
            changed = [k for k in {*moves, *last.moves} if moves.get(k) is not last.moves.get(k)]
        else:
            unmoved = self._unmoved(values.number(time, "time"), values.number(explode, "explode"))
            matrices, changed = unmoved.copy(), list(moves)
        for key in self._rows.keys() & changed:
            matrices[self._rows[key]] = moves.get(key, IDENTITY) @ unmoved[self._rows[key]]
        self._pose = pose = _Pose(moment, moves, unmoved, _frozen(matrices))
        return pose

    def _unmoved(self, time: float, explode: float) -> Floats:
        """Exploding adds that factor of each body's offset from the centre of the scene."""
        matrices = self._rest.copy()
        rows = self._motions.rows
        with np.errstate(all="ignore"):
            steps = self._motions.at(time) if time and len(rows) else None
            if steps is not None:
                matrices[rows] = steps @ matrices[rows]
            if explode and self.bodies:
                centres = self._rest_boxes.mean(axis=0).T.copy()
                if steps is not None:
                    turned = steps[:, :3, :3] @ centres[rows, :, None]
                    centres[rows] = turned[:, :, 0] + steps[:, :3, 3]
                middle = _enclosing((self._whole or self)._rest_boxes).mean(axis=0)
                matrices[:, :3, 3] += explode * (centres - middle)
        if not (np.abs(matrices) <= FARTHEST).all():
            raise LineworkError(f"a body ends up beyond {FARTHEST:g} mm; lower --time or --explode")
        return matrices

    @cached_property
    def _rest_boxes(self) -> Floats:
        return self._current_extents().boxes(self._rest)

    def _current_extents(self) -> Extents:
        if self._extents is None or self._extents.is_stale():
            self._extents = Extents([body.shape for body in self.bodies])
        return self._extents

    def _boxes(self, time: float, explode: float) -> tuple[Extents, Floats, Floats]:
        pose, extents = self._posed(time, explode), self._current_extents()
        if pose.boxes is None or pose.boxes[0] is not extents:
            boxes = _frozen(extents.boxes(pose.matrices))
            pose.boxes = extents, boxes, _frozen(_enclosing(boxes))
        return pose.boxes


def visible_part(scene: Scene, hides: Set[str]) -> Scene:
    """Without the bodies of these plain ids and, if any others remain, the invisible ones."""
    rest = [body for body in scene.bodies if body.plain_id not in hides]
    keep = {body.id for body in [body for body in rest if not body.is_invisible] or rest}
    if len(keep) == len(scene.bodies):
        return scene
    return scene._subset(keep, frozenset(body.id for body in rest) - keep)


def _enclosing(boxes: Floats) -> Floats:
    if not boxes.size:
        return np.zeros((2, 3))
    return np.array([boxes[0].min(axis=1), boxes[1].max(axis=1)])


def _frozen(array: Floats) -> Floats:
    array.flags.writeable = False
    return array
