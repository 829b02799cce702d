"""Seeded scenes and cameras. LINEWORK_SEEDS=500 tries more seeds; 500:600 tries those."""

import os
import zlib

import numpy as np
from solids import Solid, box, rotation

NAMES = ["ALPHA", "BETA", "DELTA", "EPSILON", "GAMMA"]
AXIS_VIEWS = ["front", "back", "left", "right", "top", "bottom"]


def seeds(default):
    return range(*map(int, os.environ.get("LINEWORK_SEEDS", str(default)).split(":")))


def generator(*words):
    return np.random.default_rng(zlib.crc32(repr(words).encode()))


def free_boxes(rng):
    """Turned any way, and so close together that most pass through each other."""
    return [
        box(name, _real(rng, 4, 24), _real(rng, -7, 7), _real(rng, 0, 360), rng.random() < 0.2)
        for name in NAMES[: rng.integers(2, 6)]
    ]


def lattice_boxes(rng):
    """Corners on a small lattice: faces, edges and corners coincide in every way."""
    boxes = []
    for name in NAMES[: rng.integers(2, 6)]:
        low, size = rng.integers(0, 4, 3), rng.integers(1, 4, 3)
        turn = 90 * rng.integers(0, 4, 3)
        own_size = abs(rotation(turn).T @ size)
        boxes.append(box(name, 10 * own_size, 10 * (low + size / 2), turn, rng.random() < 0.2))
    return boxes


def free_camera(rng, projection):
    direction = rng.normal(size=3).round(4)
    if projection == "parallel":
        return {"from": direction}
    return {"from": direction, "perspective": round(rng.uniform(20, 70), 2)}


def lattice_camera(rng, projection):
    """Along the lattice, so that things also coincide on the page."""
    if projection == "perspective":
        eye = 10 * rng.integers(-1, 8, 3)
        eye[rng.integers(3)] = rng.choice([-100, 160])
        return {"eye": eye, "target": [30, 30, 30]}
    if rng.random() < 0.5:
        return {"view": rng.choice([*AXIS_VIEWS, *["iso"] * 4])}
    direction = rng.integers(-2, 3, 3)
    return {"from": direction if direction.any() else [1, 1, 1]}


def primitive(rng, name, at):
    shape = rng.choice(["sphere", "cylinder", "cone", "torus", "box"])
    radius, height, share = rng.uniform([4, 6, 0.2], [9, 22, 0.45]).round(3)
    size = {
        "sphere": {"radius": radius},
        "cylinder": {"radius": radius, "height": height},
        "cone": {"radius": radius, "top_radius": rng.choice([0, radius * share]), "height": height},
        "torus": {"radius": radius, "tube": radius * share},
        "box": _real(rng, 6, 16),
    }[shape]
    return Solid(name, str(shape), size, at, _real(rng, 0, 360), rng.random() < 0.2)


def overlapping_primitives(rng):
    return [primitive(rng, name, _real(rng, -5, 5)) for name in NAMES[: rng.integers(2, 4)]]


def primitives_apart(rng):
    solids = []
    while len(solids) < 3:
        new = primitive(rng, NAMES[len(solids)], _real(rng, -16, 16))
        if all(np.linalg.norm(new.at - old.at) > new.reach + old.reach + 0.1 for old in solids):
            solids.append(new)
    return solids


def touching_primitives(rng):
    """On a plate: one upright, a second on top of it, and a third that rests beside them."""
    radius, height, other = rng.uniform([3, 4, 2], [6, 10, 5]).round(2)
    spin = [(0, 0, angle) for angle in _real(rng, 0, 360)]
    top = [
        ("cylinder", {"radius": radius, "height": 2 * other}),
        ("cylinder", {"radius": radius / 2, "height": 2 * other}),
        ("cone", {"radius": radius, "top_radius": 0, "height": 2 * other}),
        ("sphere", {"radius": other}),
    ][rng.integers(4)]
    beside = [
        ("sphere", {"radius": other}, (radius + other, 0, other), spin[2]),
        ("torus", {"radius": radius + other / 2, "tube": other / 2}, (0, 0, other / 2), spin[2]),
        (
            "cylinder",
            {"radius": other, "height": 12},
            (radius + other, 0, other),
            (90, spin[2][2], 0),
        ),
    ][rng.integers(3)]
    if beside[0] != "torus" and other > height / 2:  # it would reach what stands on top
        height = 2 * other
    return [
        box("PLATE", (36, 24, 2), (0, 0, -1)),
        Solid(
            "POST", "cylinder", {"radius": radius, "height": height}, (0, 0, height / 2), spin[0]
        ),
        Solid("TOP", *top, (0, 0, height + other), spin[1]),
        Solid("BESIDE", *beside),
    ]


def _real(rng, low, high):
    return rng.uniform(low, high, 3).round(4)
