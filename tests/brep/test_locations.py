import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from linework.brep import Location, Orientation, cube
from linework.errors import LineworkError

A, B, C = Location.translation([1, 2, 3]), Location.rotation([1, 1, 0], 35), Location.scaling(-1.25)
FORWARD, REVERSED, INTERNAL, EXTERNAL = Orientation


@st.composite
def locations(draw):
    product = Location()
    for datum, power in draw(
        st.lists(st.tuples(st.sampled_from([A, B, C]), st.integers(-2, 2)), max_size=6)
    ):
        product *= datum**power
    return product


repeatable = settings(derandomize=True, deadline=None, max_examples=60, database=None)


@repeatable
@given(locations(), locations(), locations())
def test_locations_form_a_group(a, b, c):
    assert (a * b) * c == a * (b * c)
    assert hash((a * b) * c) == hash(a * (b * c))
    assert a * Location() == a == Location() * a
    assert (a * a.inverse()).chain == (a.inverse() * a).chain == ()
    assert (a * b).inverse() == b.inverse() * a.inverse()


@repeatable
@given(locations(), locations(), st.integers(-3, 3))
def test_matrices_follow_the_algebra(a, b, power):
    assert (a * b).matrix == pytest.approx(a.matrix @ b.matrix, abs=1e-8)
    assert a.inverse().matrix @ a.matrix == pytest.approx(np.eye(4), abs=1e-8)
    assert (a**power).matrix == pytest.approx(np.linalg.matrix_power(a.matrix, power), abs=1e-6)


@repeatable
@given(locations())
def test_a_chain_is_always_reduced(a):
    assert all(power for _, power in a.chain)
    assert all(left[0] is not right[0] for left, right in itertools.pairwise(a.chain))
    assert a.inverse().chain == tuple((datum, -power) for datum, power in a.chain[::-1])


def test_adjacent_powers_cancel_and_others_do_not():
    assert [power for _, power in (A * A * B * B.inverse() * A).chain] == [3]
    assert len((A * B * A.inverse()).chain) == 3


def test_equal_matrices_are_different_datums():
    assert len({A, A * Location(), Location.from_matrix(A.matrix)}) == 2


def test_rotation_is_anticlockwise_and_exact_at_right_angles():
    assert Location.rotation([0, 0, 2], 90).matrix[:3, 0].tolist() == [0, 1, 0]


def test_moved_multiplies_on_the_left():
    assert cube().moved(A).moved(B).location == B * A
    assert cube().moved(A).located(B).location == B


@pytest.mark.parametrize("scale", [1 + 1e-13, -1, [1, -1, 1], [2, 0.5, 1]])
def test_scaling_and_mirroring_are_refused_only_on_request(scale):
    location = Location.scaling(scale)
    assert cube().moved(location).location == location
    with pytest.raises(LineworkError, match="scales or mirrors"):
        cube().moved(location, rigid=True)


def test_rounding_is_not_scaling():
    location = A * B * Location.scaling(1 + 2e-15)
    assert cube().moved(location, rigid=True).location == location


@pytest.mark.parametrize("matrix", [np.eye(3), np.ones((4, 4)), np.diag([1, 0, 1, 1]), "x"])
def test_a_location_must_be_affine_and_invertible(matrix):
    with pytest.raises(LineworkError, match="matrix"):
        Location.from_matrix(matrix)


def test_orientation_tables():
    assert [o.reverse() for o in Orientation] == [REVERSED, FORWARD, INTERNAL, EXTERNAL]
    assert [o.complement() for o in Orientation] == [REVERSED, FORWARD, EXTERNAL, INTERNAL]
    assert [[parent.compose(child) for child in Orientation] for parent in Orientation] == [
        [FORWARD, REVERSED, INTERNAL, EXTERNAL],
        [REVERSED, FORWARD, INTERNAL, EXTERNAL],
        [INTERNAL, INTERNAL, INTERNAL, EXTERNAL],
        [EXTERNAL, EXTERNAL, INTERNAL, EXTERNAL],
    ]


def test_orientation_laws_hold_for_every_triple():
    for a, b, c in itertools.product(Orientation, repeat=3):
        assert a.compose(b).compose(c) is a.compose(b.compose(c))
        assert FORWARD.compose(a) is a.compose(FORWARD) is a
        assert a.compose(b).reverse() is a.reverse().compose(b) is a.compose(b.reverse())
        assert a.reverse().reverse() is a.complement().complement() is a
        assert a.reverse().complement() is a.complement().reverse()
