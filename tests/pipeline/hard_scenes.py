"""Seeded scenes in which curved surfaces touch, graze, or are thinner than the tolerance.

Each family is a list of functions from a random generator to solids, or to solids and a camera.
"""

from dataclasses import replace

import numpy as np
from random_scenes import overlapping_primitives, primitive
from solids import ball, bowl, box, cone, frame, pipe, ring, rod, rotation
from stl_parts import PARTS, part, triangles

AXES = np.r_[np.eye(3), -np.eye(3)]
ISO = np.array([1, -1, 1]) / 3**0.5


def any_direction(rng):
    """Half are those of named views, in which lines coincide on the page."""
    return _pick(rng, _pick(rng, *AXES, ISO, ISO, ISO), _unit(rng))


def camera_from(rng, direction):
    lens = {"perspective": round(rng.uniform(20, 70), 2)} if rng.random() < 0.3 else {}
    return {"from": direction, **lens}


def posed(rng, solids):
    """As built, on its side or turned any way, and seen from anywhere."""
    turn = rotation(_pick(rng, (0, 0, 0), 90 * rng.integers(0, 4, 3), rng.uniform(0, 360, 3)))
    return [solid.moved(turn) for solid in solids], camera_from(rng, any_direction(rng))


# Equal pipes


def _joint(rng, angles, shifts):
    """Rods of one radius whose axes meet at the origin. With a shift of 1, one ends there."""
    radius, solids = rng.uniform(2, 6), []
    for name, angle, shift in zip("ABC", (0, *angles), shifts, strict=False):
        length = rng.uniform(20, 40)
        along = rod(name, radius, length, (0, 0, shift * length / 2), _spin(rng))
        solids.append(along.moved(rotation((angle, 0, _pick(rng, 0, 90, rng.uniform(0, 360))))))
    return solids


def _angle(rng):
    return _pick(rng, _pick(rng, 30, 45, 60, 90, 135), rng.uniform(10, 170))


def tee(rng):
    return _joint(rng, [90], [0, 1])


def branch(rng):
    return _joint(rng, [_angle(rng)], [0, 1])


def crossing(rng):
    return _joint(rng, [_angle(rng)], [0, 0])


def elbow(rng):
    return _joint(rng, [_angle(rng)], [1, 1])


def three_way(rng):
    return _joint(rng, [_angle(rng), -_angle(rng)], rng.integers(0, 2, 3))


EQUAL_PIPES = [tee, branch, crossing, elbow, three_way]

# Tangent bodies


def _resting(rng, solid, twist=0):
    """Moved so that it lies below the plane z = 0, and touches that at the origin."""
    (piece,) = (piece for piece in solid.profile if piece.is_curved)
    # Only the outer half of a torus can touch a plane.
    r, z = piece.at(rng.uniform(-0.25, 0.25) if solid.shape == "torus" else rng.uniform(0.2, 0.8))
    turn = rotation((0, -np.degrees(np.arctan2(*piece.normal(r, z))), twist))
    return replace(solid, rotate=_spin(rng)).moved(turn, -turn @ (r, 0, z))


def _round(rng, name, shapes=("ball", "rod", "cone", "ring")):
    radius, height, share = rng.uniform([4, 8, 0.2], [9, 22, 0.45])
    return {
        "ball": ball(name, radius),
        "rod": rod(name, radius, height),
        "cone": cone(name, radius, _pick(rng, 0, share * radius), height),
        "ring": ring(name, radius, share * radius),
    }[_pick(rng, *shapes)]


def at_a_point(rng):
    lower, upper = (_resting(rng, _round(rng, name), rng.uniform(0, 360)) for name in "AB")
    return [lower, upper.moved(rotation((180, 0, 0)))]


def along_a_line(rng):
    lower, upper = (_resting(rng, _round(rng, name, ["rod", "cone"])) for name in "AB")
    return [
        lower,
        _pick(rng, upper, box("B", (30, 20, 4), (0, 0, -2))).moved(rotation((180, 0, 0))),
    ]


def along_a_circle(rng):
    """A ring round a rod, under a ball, under another ring, or in a pipe."""
    (radius, tube, other), turn = rng.uniform([6, 1, 1], [9, 3, 3]), _spin(rng)
    lean = _pick(rng, 0, rng.uniform(0, 1))  # of the normal there
    size = radius / np.cos(lean) - tube
    beside = radius + (tube + other) * np.sin(lean), other, (0, 0, (tube + other) * np.cos(lean))
    partners = (
        rod("B", radius - tube, 20, (0, 0, other), turn),
        ball("B", size, (0, 0, radius * np.tan(lean)), rng.uniform(0, 360, 3)),
        ring("B", *beside, turn),
        pipe("B", radius + tube, radius + tube, 6, other, (0, 0, other / 2 - 1), turn),
    )
    return [ring("A", radius, tube), _pick(rng, *partners)]


def from_within(rng):
    """A ball inside a solid, whose surface it touches at a point."""
    outer, radius = _resting(rng, _round(rng, "A", ["ball", "rod", "ring"])), rng.uniform(0.4, 0.8)
    return [outer, ball("B", radius, (0, 0, -radius), rng.uniform(0, 360, 3))]


def ball_in_a_pipe(rng):
    """Or in a funnel. It touches along a circle, which may be the rim."""
    bore, height, wall = rng.uniform([4, 6, 1], [8, 16, 3])
    slope, z = _pick(rng, 0, rng.uniform(0.2, 0.5)), height * _pick(rng, 0.5, rng.uniform(0, 0.5))
    r = bore + slope * (z + height / 2)
    fitted = ball("B", r * np.hypot(1, slope), (0, 0, z + r * slope), rng.uniform(0, 360, 3))
    return [pipe("A", bore, bore + slope * height, height, wall), fitted]


def _pin(rng, radius, depth, x=0):
    """Flush with the top of a hole that rises from z = 0, sunk, or proud."""
    height = depth * _pick(rng, 1, 1, 0.7, 1.6)
    return rod("PIN", radius, height, (x, 0, height / 2), _spin(rng))


def pin_in_a_round_hole(rng):
    bore, depth, wall = rng.uniform([4, 3, 1], [8, 10, 5])
    radius = bore * _pick(rng, 1, rng.uniform(0.4, 0.95))
    bush = pipe("BUSH", bore, bore, depth, wall, (0, 0, depth / 2), _spin(rng))
    return [bush, _pin(rng, radius, depth, bore - radius)]


def pin_in_a_square_hole(rng):
    radius, depth, wall = rng.uniform([4, 3, 1], [8, 10, 5])
    floor = [box("FLOOR", (30, 30, 2), (0, 0, -1))] * rng.integers(2)
    return [frame("PLATE", radius + wall, radius, depth), _pin(rng, radius, depth), *floor]


def ball_ends_a_rod(rng):
    """Or a cone. It is half sunk, and their surfaces are tangent along the rim."""
    radius, height = rng.uniform([4, 8], [8, 20])
    slope = _pick(rng, 0, rng.uniform(0.2, 1) * radius / height)
    shaft = (
        cone("A", radius, radius - slope * height, height) if slope else rod("A", radius, height)
    )
    centre = (0, 0, -height / 2 - radius * slope)
    turn = _pick(rng, _spin(rng), rng.uniform(0, 360, 3))
    return [shaft, ball("B", radius * np.hypot(1, slope), centre, turn)]


TOUCHING = [
    at_a_point,
    along_a_line,
    along_a_circle,
    from_within,
    ball_in_a_pipe,
    pin_in_a_round_hole,
    pin_in_a_square_hole,
]
TANGENT = [*TOUCHING, ball_ends_a_rod]

# Tori


def _torus(rng, name, *place):
    share = _pick(rng, rng.uniform(0.02, 0.1), rng.uniform(0.1, 0.6), rng.uniform(0.6, 0.95))
    return ring(name, 8, 8 * share, *place)


def torus_alone(rng):
    return posed(rng, [_torus(rng, "A", (0, 0, 0), _spin(rng))])


def closing_hole(rng):
    """The hole closes where the view's sine is tube / radius, and cusps are born at its root."""
    torus = _torus(rng, "A", (0, 0, 0), _spin(rng))
    sine = (torus.size["tube"] / torus.size["radius"]) ** _pick(rng, 1, 0.5)
    rise = np.arcsin(sine) + _pick(rng, -1, 1) * _log_uniform(rng, 1e-5, 1e-1)
    return [torus], {"from": rotation((0, -np.degrees(rise), rng.uniform(0, 360)))[:, 0]}


def linked(rng):
    """Slack, or pulled tight so that they touch."""
    tubes = rng.uniform(0.5, 3.5, 2)
    apart = _pick(rng, 16 - tubes.sum(), rng.uniform(8, 16 - tubes.sum()))
    second = ring("B", 8, tubes[1], (0, 0, 0), _spin(rng)).moved(
        rotation((90, 0, 0)), (apart, 0, 0)
    )
    return posed(rng, [ring("A", 8, tubes[0], (0, 0, 0), _spin(rng)), second])


def through_another(rng):
    at = rng.uniform(-5, 5, 3)
    other = _pick(rng, primitive(rng, "B", at), _torus(rng, "B", at, rng.uniform(0, 360, 3)))
    return posed(rng, [_torus(rng, "A"), other])


TORI = [torus_alone, closing_hole, linked, through_another]

# Thin shells


def _wall(rng, shell):
    return shell.tolerance * _log_uniform(rng, 1 / 30, 3)


def _with_something_behind(rng, solids):
    solids, camera = posed(rng, solids)
    other = primitive(rng, "BEHIND", (0, 0, 0))
    other.at = -camera["from"] * (solids[0].reach + other.reach + 4) + 3 * _unit(rng)
    return [*solids, other], camera


def thin_pipe(rng):
    """With a baffle that fills its bore, and a ball that does or that lies against the wall."""
    bore, height = rng.uniform([5, 26], [8, 50])
    shell = pipe("SHELL", bore, bore, height, _wall(rng, rod("", bore, height)))
    baffle = rod("BAFFLE", bore, 1, (0, 0, rng.uniform(0.2, 0.45) * height), _spin(rng))
    radius = bore * _pick(rng, 1, rng.uniform(0.3, 0.9))
    inside = ball("BALL", radius, (bore - radius, 0, -height / 6), rng.uniform(0, 360, 3))
    return _with_something_behind(rng, [shell, baffle, inside])


def thin_cone(rng):
    """With a plug that fits it."""
    low, high, height = rng.uniform([1, 7, 8], [5, 12, 24])
    shell = pipe("SHELL", low, high, height, _wall(rng, rod("", high, height)))
    radii = low + (high - low) * np.array([0.4, 0.6])
    plug = cone("PLUG", *radii, height / 5, (0, 0, 0), _spin(rng))
    return _with_something_behind(rng, [shell, plug])


def thin_bowl(rng):
    """With a ball that lies against it, or a ring that rests in it."""
    inner, size = rng.uniform([8, 1], [12, 3])
    shell = bowl("SHELL", inner, _wall(rng, bowl("", inner, 0.01)))
    lean = rng.uniform(0.4, 1.3)
    r, z = (inner - size) * np.sin(lean), -(inner - size) * np.cos(lean)
    inside = _pick(rng, ball("BALL", size, (r, 0, z)), ring("RING", r, size, (0, 0, z)))
    return _with_something_behind(rng, [shell, inside if r > 1.1 * size else ball("BALL", size)])


THIN_SHELLS = [thin_pipe, thin_cone, thin_bowl]

# Sizes


def _small_on(rng, huge, lift):
    """A small thing over the plane z = 0, by `lift` of its size, and a huge one under it."""
    small = _resting(rng, _round(rng, "SMALL"), rng.uniform(0, 360))
    small = small.moved(rotation((180, 0, 0)), (0, 0, lift * small.reach))
    # From above, so that the huge one's horizon, which has its own error, is far from it.
    direction = rotation((0, -rng.uniform(15, 90), rng.uniform(0, 360)))[:, 0]
    direction = _pick(rng, direction, direction, ISO, AXES[2])
    window = _pick(rng, {}, _window(rng, 1.5 * small.reach))
    eye = direction * _log_uniform(rng, 2e4 if window else 2e6, 4e6)  # whole means all in front
    camera = _pick(rng, {"from": direction}, {"eye": eye})
    return [huge, small], camera | {"target": small.at} | window


def on_a_huge_floor(rng):
    """Resting on it, just above it, or sunk into it."""
    floor = box("HUGE", (1e6, 1e6, 1e3), (*rng.uniform(-4e5, 4e5, 2), -500))
    floor = floor.moved(rotation(_spin(rng)))
    return _small_on(rng, floor, _pick(rng, 0, rng.uniform(0, 1), -rng.uniform(0.1, 0.6)))


def on_a_huge_curve(rng):
    huge = _pick(rng, ball("HUGE", 5e5), rod("HUGE", 4e5, 1e6), cone("HUGE", 5e5, 3e5, 1e6))
    return _small_on(rng, _resting(rng, huge), _pick(rng, 0, _log_uniform(rng, 0.01, 100)))


SIZES = [on_a_huge_floor, on_a_huge_curve]

# The eye inside or close by


def _lens(rng, eye, target):
    """A near plane just before the eye or far from it, and a window of about 90° or none."""
    distance = np.linalg.norm(target - eye)
    near = _pick(rng, {}, {"near": distance * rng.uniform(0.05, 0.5)})
    return {"eye": eye, "target": target} | near | _pick(rng, {}, _window(rng, distance))


def _on_surface(rng, solid):
    point = _pick(rng, *solid.faces())(*rng.uniform(0.1, 0.9, (2, 1)))
    return point[0], solid.normal(point)[0]


def eye_inside(rng):
    solids = overlapping_primitives(rng)
    point, normal = _on_surface(rng, solids[0])
    eye = point - normal * rng.uniform(0.1, 1.5)
    return solids, _lens(rng, eye, eye + 10 * _unit(rng) - 5 * normal)


def eye_close_by(rng):
    solids = overlapping_primitives(rng)
    point, normal = _on_surface(rng, solids[0])
    eye = point + normal * _log_uniform(rng, 0.1, 5)
    return solids, _lens(rng, eye, eye + 10 * _unit(rng) - 8 * normal)


def eye_in_a_pipe(rng):
    bore, wall, radius = rng.uniform([4, 0.5, 1], [8, 2, 2])
    solids = [pipe("PIPE", bore, bore, 40, wall), ball("BALL", radius, (bore - radius, 0, 8))]
    eye = np.append(rng.uniform(-0.6, 0.6, 2) * bore, -8)
    return solids, _lens(rng, eye, np.array([0, 0, 8]) + _pick(rng, 0, 8) * _unit(rng))


def near_plane_through(rng):
    solids, eye = overlapping_primitives(rng), 20 * any_direction(rng)
    near = 20 - _on_surface(rng, solids[0])[0] @ eye / 20
    return solids, {"eye": eye, "target": (0, 0, 0), "near": max(near, 1)}


CLOSE_UP = [eye_inside, eye_close_by, eye_in_a_pipe, near_plane_through]

# A hair off an axis


def _aligned(rng, name, radius):
    """With its axis along Z, and as wide as the others or not."""
    radius, height = radius * _pick(rng, 1, 1, rng.uniform(0.4, 1)), rng.uniform(3, 12)
    shapes = (
        rod(name, radius, height),
        pipe(name, radius / 2, radius / 2, height, radius / 2),
        cone(name, radius, _pick(rng, 0, radius / 2), height),
        ball(name, radius),
        ring(name, 0.75 * radius, 0.25 * radius),
    )
    return replace(_pick(rng, *shapes), rotate=_spin(rng))


def _in_line(rng, axis):
    """The boxes around them touch, or stand apart."""
    radius, solids, end = rng.uniform(4, 8), [], 0
    for name in "ABC"[: rng.integers(2, 4)]:
        solid = _aligned(rng, name, radius)
        low, high = solid.extent[:, axis]
        solids.append(replace(solid, at=AXES[axis] * (end - low)))
        end += high - low + _pick(rng, 0, 0, 2)
    along = _pick(rng, AXES[axis], -AXES[axis], _pick(rng, *AXES))
    aside = np.cross(along, _pick(rng, np.roll(along, 1), np.roll(along, 2), _unit(rng)))
    hair = _log_uniform(rng, 1e-9, 1e-2)
    return solids, camera_from(rng, along + hair * aside / np.linalg.norm(aside))


def stacked(rng):
    return _in_line(rng, 2)


def side_by_side(rng):
    return _in_line(rng, 0)


OFF_AXIS = [stacked, side_by_side]

# Meshes


def rounded_mesh(rng, seed):
    """Up to 2 m from the origin, where 32 bits are 0.1 µm apart: 5e-6 of the part's size."""
    turn = rotation(_pick(rng, (0, 0, 0), 90 * rng.integers(0, 4, 3), 45 * rng.integers(0, 8, 3)))
    shift = _unit(rng) * _pick(rng, 0, 20, 200, 2000)
    corners = triangles(part(rng, PARTS[seed % len(PARTS)]), turn, shift)
    return corners, camera_from(rng, _pick(rng, _pick(rng, *AXES), ISO, _unit(rng)))


def _pick(rng, *choices):
    return choices[rng.integers(len(choices))]


def _spin(rng):
    """About its own axis, which changes only how it is tessellated."""
    return 0, 0, _pick(rng, 0, rng.uniform(0, 360))


def _window(rng, size):
    return {"window": size * rng.uniform(0.4, 1.6, 4) * (-1, -1, 1, 1)}


def _unit(rng):
    vector = rng.normal(size=3)
    return vector / np.linalg.norm(vector)


def _log_uniform(rng, low, high):
    return low * (high / low) ** rng.random()
