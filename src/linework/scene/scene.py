"""A set of bodies, and where each of them is at a given moment."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import compress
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
from linework.scene.ids import aliases, glob_pattern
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
        return [key for key in (self._whole or self)._rows if key not in self._rows]

    def row(self, body_id: str) -> int:
        """The place of a body in `bodies`."""
        if body_id not in self._rows:
            cure = values.suggestion(str(body_id), self._rows)
            raise LineworkError(f"there is no body {body_id!r}; {cure}")
        return self._rows[body_id]

    def move(self, body_id: str, matrix: ArrayLike) -> None:
        """Transform one body from where it is now, by a (4, 4) matrix in world coordinates."""
        self.row(body_id)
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
        names = (self._whole or self)._aliases
        chosen: set[str] = set()
        for glob in (
            globs if isinstance(globs, Iterable) and not isinstance(globs, str) else [globs]
        ):
            if not isinstance(glob, str):
                raise LineworkError(f"{glob!r} is no pattern; name bodies by text, as in 'bolt*'")
            found = list(filter(glob_pattern(glob).match, names))
            if not found:
                raise LineworkError(f"no body matches {glob!r}; {values.suggestion(glob, names)}")
            chosen.update(*(names[name] for name in found))
        return np.array([body.id in chosen for body in self.bodies], np.bool_)

    def select(self, only: Iterable[str] = (), skip: Iterable[str] = ()) -> Scene:
        """The bodies that match a glob of `only`, if it has any, and none of `skip`."""
        if not only and not skip:
            return self
        keep = ~self.matching(skip or ())
        if only:
            keep &= self.matching(only)
        if not keep.any():
            raise LineworkError("--only and --skip leave no body to draw; loosen one of them")
        return self._subset(keep)

    def subset(self, body_ids: Iterable[str]) -> Scene:
        """A new scene of just these bodies. They stay where they are, also when exploded."""
        keep = np.zeros(len(self.bodies), np.bool_)
        keep[[self.row(body_id) for body_id in body_ids]] = True
        return self._subset(keep)

    def _subset(self, keep: NDArray[np.bool_]) -> Scene:
        part = Scene(
            compress(self.bodies, keep),
            camera=self.camera,
            sources=self.sources,
            limits=self.limits,
            origin=self.origin,
        )
        part._whole = self._whole or self
        part._moves = {key: move for key, move in self._moves.items() if key in part._rows}
        return part

    @cached_property
    def _aliases(self) -> dict[str, list[str]]:
        """The ids of the bodies that answer to each name."""
        ids: dict[str, list[str]] = {}
        for body in self.bodies:
            for name in sorted(aliases(body.id)):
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
        for key in changed:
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


def _enclosing(boxes: Floats) -> Floats:
    if not boxes.size:
        return np.zeros((2, 3))
    return np.array([boxes[0].min(axis=1), boxes[1].max(axis=1)])


def _frozen(array: Floats) -> Floats:
    array.flags.writeable = False
    return array
