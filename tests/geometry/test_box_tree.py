import numpy as np
import pytest

from linework.geometry.box_tree import BoxTree


@pytest.mark.parametrize("count", [1, 2, 5, 64, 65, 333])
def test_the_box_tree_finds_what_comparing_every_pair_finds(count):
    random = np.random.default_rng(0)
    ours, theirs = (
        np.cumsum(random.random((2, 4, n)) * [[[1]], [[0.2]]], axis=0) for n in (count, 500)
    )
    meet = (
        (theirs[0, :, :, None] <= ours[1, :, None]) & (ours[0, :, None] <= theirs[1, :, :, None])
    ).all(0)
    assert (
        list(zip(*BoxTree(ours).overlaps(theirs), strict=True))
        == list(zip(*meet.nonzero(), strict=True))
        != []
    )
