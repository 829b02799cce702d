"""The predicates of snap rounding, against Python's integers and fractions."""

import math
from fractions import Fraction
from functools import cache
from itertools import pairwise, product

import numpy as np
import pytest
from backends_under_test import GPU, PTX, open_backend

from linework.compute import Program
from linework.compute.native import choose_variant
from linework.pipeline.kernels import PROGRAM

FAR = PROGRAM.constants["PIXELS_ACROSS"]
HALF = Fraction(1, 2)

SOURCE = """
#include "%s"

KERNEL(64) void try_passes(int i, Span<const Pixel> p, Span<int> out) {
    out[i] = passes_through(p[3 * i], p[3 * i + 1], p[3 * i + 2]);
}
KERNEL(64) void try_crossing(int i, Span<const Pixel> p, Span<int> out) {
    Pixel found = {0, 0};
    out[3 * i] = cross_in(p[4 * i], p[4 * i + 1], p[4 * i + 2], p[4 * i + 3], found);
    out[3 * i + 1] = found.x, out[3 * i + 2] = found.y;
}
KERNEL(64) void try_turning(int i, Span<const Pixel> p, Span<int> out) {
    out[i] = is_sooner_clockwise(p[3 * i], p[3 * i + 1], p[3 * i + 2]);
}
KERNEL(64) void try_share(int i, Span<const i64> n, Span<int> out) {
    out[i] = rounded_share(int(n[3 * i]), n[3 * i + 1], n[3 * i + 2]);
}
"""


@pytest.fixture(scope="module")
def program(tmp_path_factory):
    folder = tmp_path_factory.mktemp("grid")
    header = PROGRAM.folder / "arrangement" / "grid.cuh"
    (folder / "predicates.cu").write_text(SOURCE % header.as_posix())
    return Program(folder)


@pytest.fixture(scope="module", params=[choose_variant(), PTX, GPU])
def agrees(request, program):
    device = open_backend(program, request.param)

    def check(kernel, truth, cases):
        is_pixels = np.ndim(cases[0]) == 2
        rows = np.array(cases, np.int32 if is_pixels else np.int64)
        expected = np.array([truth(*case) for case in cases], int).reshape(len(cases), -1)
        out = device.empty(expected.size, "int")
        device.launch(kernel, len(cases), device.upload(rows, "Pixel" if is_pixels else "i64"), out)
        is_wrong = (device.download(out).reshape(expected.shape) != expected).any(axis=1)
        assert rows[is_wrong][:3].tolist() == []

    return check


def lattice(low, high):
    return list(product(range(low, high + 1), repeat=2))


def cross(u, v):
    return u[0] * v[1] - u[1] * v[0]


def minus(a, b):
    return a[0] - b[0], a[1] - b[1]


def as_cases(array):
    return [tuple(map(tuple, case)) for case in np.clip(array, 0, FAR).tolist()]


@cache
def passes_through(a, b, pixel):
    """Tries the ends, where the segment meets the lines of the pixel's sides, and between those."""
    step, shares = minus(b, a), {Fraction(0), Fraction(1)}
    shares |= {(pixel[k] + h - a[k]) / step[k] for k in (0, 1) if step[k] for h in (-HALF, HALF)}
    shares = sorted(share for share in shares if 0 <= share <= 1)
    shares += [(s + t) / 2 for s, t in pairwise(shares)]
    return any(all(-HALF <= a[k] + s * step[k] - pixel[k] < HALF for k in (0, 1)) for s in shares)


def test_a_pixel_has_its_lower_and_left_sides_and_no_other(agrees):
    """A step of no length is not asked about its own pixel, which is on its path already."""
    others = [pixel for pixel in lattice(-3, 3) if any(pixel)]
    agrees("try_passes", passes_through, list(product([(0, 0)], lattice(-3, 3), others)))
    agrees("try_passes", passes_through, list(product([(0, 0)], others, [(0, 0)])))


def test_a_step_across_the_grid_passes_through_a_corner_or_misses_it_by_a_hair(agrees):
    random = np.random.default_rng(1)
    a, b = random.integers(0, FAR + 1, (2, 150, 2))
    b += (a + b + 1) % 2  # so that the middle is a pixel's corner
    beside = [(a + b) // 2 + offset for offset in lattice(0, 1)]
    cases = [np.stack([a, b + hair, pixel], axis=1) for pixel in beside for hair in (0, (1, 0))]
    agrees("try_passes", passes_through, as_cases(np.concatenate(cases)))


@cache
def crossing(a, b, c, d):
    if turn := cross(minus(b, a), minus(d, c)):
        s, t = (Fraction(cross(minus(c, a), step), turn) for step in (minus(d, c), minus(b, a)))
        if 0 < s < 1 and 0 < t < 1:
            return 1, *(math.floor(a[k] + s * (b[k] - a[k]) + HALF) for k in (0, 1))
    return 0, 0, 0


def test_steps_that_only_touch_or_overlap_do_not_cross(agrees):
    agrees("try_crossing", crossing, list(product(lattice(0, 2), repeat=4)))


def test_a_crossing_of_long_steps_is_in_the_right_pixel(agrees):
    random = np.random.default_rng(2)
    anywhere = random.integers(0, FAR + 1, (1000, 4, 2))
    nearly_parallel = anywhere[:, [0, 1, 0, 1]] + random.integers(-2, 3, anywhere.shape)
    widest = FAR * random.integers(0, 2, anywhere.shape) + random.integers(-2, 3, anywhere.shape)
    arms = random.integers(-FAR // 4, FAR // 4, (1000, 2, 2))
    on_a_corner = np.stack([arms + 1, -arms], axis=2).reshape(-1, 4, 2) + FAR // 2
    cases = np.concatenate([anywhere, nearly_parallel, widest, on_a_corner])
    agrees("try_crossing", crossing, as_cases(cases))


def test_a_share_is_rounded_exactly_with_a_half_going_up(agrees):
    random = np.random.default_rng(3)
    cases = []
    for bits in range(1, 60):  # the greatest whole is twice the area of the grid
        for _ in range(10):
            length = int(random.integers(1, min(FAR, 2**bits) + 1))
            whole = int(random.integers(2 ** (bits - 1), 2**bits)) + 1
            half_way = 2 * int(random.integers(length)) + 1
            for total in whole, max(whole - whole % (2 * length), 2):
                tie = half_way * total // (2 * length)
                parts = [part for part in (0, tie - 1, tie, tie + 1, total) if 0 <= part <= total]
                cases += product((length, -length), parts, [total])
    agrees("try_share", lambda n, part, whole: math.floor(Fraction(n * part, whole) + HALF), cases)


def is_sooner_clockwise(start, a, b):
    def turn(v):
        """Rises with the clockwise angle, from just over 0 to 4 for a whole turn."""
        x, y = start[0] * v[0] + start[1] * v[1], cross(v, start)
        cosine = Fraction(x, abs(x) + abs(y))
        return 1 - cosine if y > 0 else 3 + cosine

    return turn(a) < turn(b)


def test_arms_are_ordered_clockwise_and_the_one_come_by_is_last(agrees):
    arms = [arm for arm in lattice(-2, 2) if any(arm)]
    agrees("try_turning", is_sooner_clockwise, list(product(arms[::3], arms, arms)))


def test_arms_a_hair_apart_are_ordered(agrees):
    fan = [(FAR - n, FAR - n - 1) for n in range(3)] + [(FAR, FAR), (FAR, 1), (FAR, 0)]
    arms = [(sign * x, sign * y) for x, y in fan for sign in (1, -1)]
    agrees("try_turning", is_sooner_clockwise, list(product(arms, repeat=3)))
