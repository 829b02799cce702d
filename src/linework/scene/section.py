"""The plane along which a scene is cut open."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray

from linework.errors import LineworkError
from linework.scene import values
from linework.scene.values import Vector
from linework.scene.viewpoint import Viewpoint


@dataclass(frozen=True, init=False)
class Section:
    """Removes the side that `normal` points into, from all bodies but those named by `uncut`.

    >>> str(Section((0, 0, 5), (0, 0, 1)))
    '0.0,0.0,5.0:0.0,0.0,1.0'
    """

    point: Vector
    normal: Vector  # as given: not always of unit length
    uncut: tuple[str, ...]  # globs, as for `Scene.select`

    def __init__(
        self,
        point: Sequence[float] | NDArray[Any],
        normal: Sequence[float] | NDArray[Any],
        uncut: Iterable[str] = (),
    ) -> None:
        vars(self).update(
            point=values.point(point, "the section's point"),
            normal=values.direction(normal, "the section's normal"),
            uncut=(uncut,) if isinstance(uncut, str) else tuple(uncut),
        )

    @classmethod
    def parse(
        cls, text: str, viewpoint: Viewpoint | None = None, uncut: Iterable[str] = ()
    ) -> Section:
        """Read `X,Y,Z:NX,NY,NZ`, or `y=0`, which removes the half nearer the viewpoint."""
        try:
            if ":" in text:
                point, normal = ([float(n) for n in half.split(",")] for half in text.split(":"))
            else:
                letter, offset = text.split("=")
                axis = ["x", "y", "z"].index(letter.strip().lower())
                point, normal = [0.0] * 3, [0.0] * 3
                point[axis] = float(offset)
                normal[axis] = _nearer_side(axis, point[axis], viewpoint)
        except ValueError:
            raise LineworkError(
                f"the section {text!r} is not a plane; write it as y=0 or as X,Y,Z:NX,NY,NZ"
            ) from None
        return cls(point, normal, uncut)

    def __str__(self) -> str:
        return ":".join(",".join(map(repr, vector)) for vector in (self.point, self.normal))


def _nearer_side(axis: int, offset: float, viewpoint: Viewpoint | None) -> float:
    side = 0.0
    if viewpoint is not None:
        if viewpoint.eye is not None:
            side = viewpoint.eye[axis] - offset
        side = side or viewpoint.direction[axis]
    # A plane seen edge-on has no nearer half: take the one that the isometric view would.
    side = side or (1, -1, 1)[axis]
    return 1.0 if side > 0 else -1.0
