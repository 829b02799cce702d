"""Cameras as users state them, and the named views."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from linework.errors import LineworkError
from linework.scene import values
from linework.scene.values import Vector
from linework.scene.viewpoint import Viewpoint

# From the target toward the eye.
VIEWS: dict[str, Vector] = {
    "iso": (1, -1, 1),
    "front": (0, -1, 0),
    "back": (0, 1, 0),
    "right": (1, 0, 0),
    "left": (-1, 0, 0),
    "top": (0, 0, 1),
    "bottom": (0, 0, -1),
    "dimetric": (1, -2.6458, 1),
    "trimetric": (1, -1.732, 1.4),
}

FIELD_OF_VIEW = 30.0  # degrees
NEAR_FRACTION = 1e-3  # of the way from the eye to the target
PARALLEL = 1e-6  # radians between a view and an `up` that cannot orient it


@dataclass(frozen=True, init=False)
class Camera:
    """A parallel view from `direction`, or a perspective view from `eye`.

    `perspective` is a field of view in degrees (True for 30). It picks an eye along `direction`
    that fits the scene; from a given `eye`, a number crops the picture to a square of that angle,
    unless there is a `window`. `target` defaults to the centre of the scene, and `up` to +Z.

    >>> Camera(direction=(0, -1, 0)) == Camera.named("front")
    True
    """

    direction: Vector | None
    eye: Vector | None
    target: Vector | None
    up: Vector | None
    near: float | None
    perspective: float | None
    window: tuple[float, float, float, float] | None

    def __init__(
        self,
        direction: Sequence[float] | NDArray[Any] | None = None,
        *,
        eye: Sequence[float] | NDArray[Any] | None = None,
        target: Sequence[float] | NDArray[Any] | None = None,
        up: Sequence[float] | NDArray[Any] | None = None,
        near: float | None = None,
        perspective: float | bool | None = None,
        window: Sequence[float] | NDArray[Any] | None = None,
    ) -> None:
        if direction is not None and eye is not None:
            raise LineworkError("an eye sets the view direction too; give only one of them")
        if direction is None and eye is None:
            direction = VIEWS["iso"]
        vars(self).update(
            direction=None if direction is None else values.direction(direction, "the direction"),
            eye=None if eye is None else values.point(eye, "the eye"),
            target=None if target is None else values.point(target, "the target"),
            up=None if up is None else values.direction(up, "up"),
            near=None if near is None else values.positive(near, "near"),
            perspective=None
            if perspective is True and eye is not None
            else field_of_view(perspective),
            window=None if window is None else rectangle(window),
        )
        if near is not None and eye is None and self.perspective is None:
            raise LineworkError("a parallel view has no near plane; add --eye or --perspective")
        if self.direction is not None and self.up is not None:
            _frame(self.direction, self.up)

    @classmethod
    def named(cls, view: str, **options: Any) -> Camera:
        """One of the standard views, with any other keyword of `Camera`."""
        if not isinstance(view, str) or view.lower() not in VIEWS:
            raise LineworkError(f"there is no view {view!r}; {values.suggestion(str(view), VIEWS)}")
        return cls(VIEWS[view.lower()], **options)

    @classmethod
    def from_options(cls, options: Mapping[str, Any]) -> Camera:
        """The camera of a [camera] table, whose other keys are passed over."""
        if sum(options.get(key) is not None for key in _AIMS) > 1:
            raise LineworkError("view, from and eye each set the direction; give only one of them")
        keywords = ("eye", "target", "up", "near", "perspective", "window")
        rest = {key: options.get(key) for key in keywords}
        if options.get("view") is not None:
            return cls.named(options["view"], **rest)
        return cls(options.get("from"), **rest)

    def resolve(self, bounds: NDArray[np.float64]) -> Viewpoint:
        """Fill in the defaults for a scene whose box is `bounds`, (2, 3)."""
        # Plain floats: numpy takes ten times as long over vectors of three.
        low, high = bounds.tolist()
        target = self.target or _centre(low, high)
        eye = self.eye
        back = self.direction or _line_of_sight(eye, target)
        right, y, back, up = _frame(back, self.up)
        if eye is None and self.perspective is not None:
            farthest = [max(t - a, b - t) for a, t, b in zip(low, target, high, strict=True)]
            reach = (math.hypot(*farthest) or 1.0) / math.sin(math.radians(self.perspective) / 2)
            eye = _step(target, back, reach)

        rows = np.array((right, y, back, up, target, eye or target), np.float64)
        rows.flags.writeable = False
        if eye is None:
            return Viewpoint(rows[:3], rows[2], rows[3], rows[4], None, None, None, self.window)
        distance = math.dist(eye, target)
        near = self.near or NEAR_FRACTION * distance
        window = self.window
        if window is None and self.eye is not None and self.perspective is not None:
            half = distance * math.tan(math.radians(self.perspective) / 2)
            window = -half, -half, half, half
        return Viewpoint(rows[:3], rows[2], rows[3], rows[4], rows[5], near, distance, window)


_AIMS = ("view", "from", "eye")


def merge_options(defaults: Mapping[str, Any], given: Mapping[str, Any]) -> dict[str, Any]:
    """Lay the options that were given (None means absent) over those of a [camera] table.

    A direction that replaces the table's also drops what only made sense with that one.
    """
    chosen = {key: value for key, value in given.items() if value is not None}
    dropped: set[str] = set()
    if chosen.keys() & _AIMS and defaults.keys() & _AIMS:
        dropped = {*_AIMS, "up", "window", "near"}
    if not isinstance(chosen.get("perspective", True), bool) and "eye" in defaults:
        dropped.add("window")
    if "scale" in chosen or chosen.get("fit"):
        dropped |= {"scale", "fit"}
    if chosen.get("explode") or chosen.get("disassemble"):
        dropped |= {"explode", "disassemble"}
    if isinstance(chosen.get("pull"), Mapping) and "pull" in defaults:  # the later ones win
        kept = {glob: way for glob, way in defaults["pull"].items() if glob not in chosen["pull"]}
        chosen["pull"] = kept | dict(chosen["pull"])
    return {key: value for key, value in defaults.items() if key not in dropped} | chosen


def field_of_view(value: Any) -> float | None:
    if value is None or isinstance(value, bool):
        return FIELD_OF_VIEW if value else None
    degrees = values.number(value, "perspective")
    if not math.degrees(PARALLEL) < degrees < 180:
        raise LineworkError(f"perspective is an angle between 0 and 180 degrees, not {degrees:g}")
    return degrees


def rectangle(value: Any) -> tuple[float, float, float, float]:
    x0, y0, x1, y1 = values.numbers(value, 4, "the window")
    if x0 == x1 or y0 == y1:
        raise LineworkError("the window has no area; give two opposite corners, X0,Y0,X1,Y1")
    return min(x0, x1), min(y0, y1), max(x0, x1), max(y0, y1)


def _line_of_sight(eye: Vector | None, target: Vector) -> Vector:
    if eye is None or eye == target:
        raise LineworkError("the eye is at the target; move it, or give another --target")
    return _step(eye, target, -1.0)


def _frame(back: Vector, up: Vector | None) -> tuple[Vector, Vector, Vector, Vector]:
    """The unit right, y and back axes of a view, and the `up` in force."""
    # Normalising last keeps the axis views exact, and the isometric rows in whole ratios.
    back = _near_unit(back)
    length = math.hypot(*back)
    if up is None:
        is_vertical = math.hypot(back[0], back[1]) <= PARALLEL * length
        up = (0.0, math.copysign(1.0, back[2]), 0.0) if is_vertical else (0.0, 0.0, 1.0)
        right = _cross(up, back)
    else:
        upward = _near_unit(up)
        right = _cross(upward, back)
        if math.hypot(*right) <= PARALLEL * length * math.hypot(*upward):
            raise LineworkError("up lies along the view direction; give one across it, or none")
    return _unit(right), _unit(_cross(back, right)), _unit(back), up


def _near_unit(v: Vector) -> Vector:
    """Scaled by a power of two, which is exact, so that products cannot overflow or vanish."""
    shift = -math.frexp(max(map(abs, v)))[1]
    return math.ldexp(v[0], shift), math.ldexp(v[1], shift), math.ldexp(v[2], shift)


def _unit(v: Vector) -> Vector:
    length = math.hypot(*v)
    return v[0] / length + 0.0, v[1] / length + 0.0, v[2] / length + 0.0  # no negative zeros


def _cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


def _step(start: Vector, along: Vector, by: float) -> Vector:
    return start[0] + by * along[0], start[1] + by * along[1], start[2] + by * along[2]


def _centre(low: Vector, high: Vector) -> Vector:
    return (low[0] + high[0]) / 2, (low[1] + high[1]) / 2, (low[2] + high[2]) / 2
