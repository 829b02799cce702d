"""All that a drawing depends on, apart from the model and the camera."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from linework.arrays import Floats
from linework.scene import Scene, Section


@dataclass(frozen=True, eq=False)
class Move:
    """What one drag did to some bodies."""

    bodies: frozenset[str]
    matrix: Floats  # (4, 4), in the world


@dataclass(frozen=True)
class DrawOptions:
    """Bodies are named by id, so that the options still apply after the model is reloaded."""

    hidden: bool = False
    facets: bool = False
    tangent: bool = True
    wires: bool = True
    section: Section | None = None
    time: float = 0.0
    explode: float = 0.0
    omitted: frozenset[str] = frozenset()
    moves: tuple[Move, ...] = ()  # oldest first

    @property
    def render_options(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name not in _SCENE_FIELDS}

    def without_moves_of(self, bodies: frozenset[str]) -> DrawOptions:
        rest = (replace(move, bodies=move.bodies - bodies) for move in self.moves)
        return replace(self, moves=tuple(move for move in rest if move.bodies))

    def shown_scene(self, scene: Scene) -> Scene:
        """A copy of the scene with only the bodies that are shown."""
        return scene.subset(body.id for body in scene.bodies if body.id not in self.omitted)

    def place(self, shown: Scene, scene: Scene) -> None:
        """Set the moves of `shown`, a copy of `scene`: the scene's own, and then the user's."""
        present = {body.id for body in shown.bodies}
        own = [Move(frozenset([body]), matrix) for body, matrix in scene.moves.items()]
        shown.reset_moves()
        for move in (*own, *self.moves):
            for body in move.bodies & present:
                shown.move(body, move.matrix)


_SCENE_FIELDS = ("omitted", "moves")
