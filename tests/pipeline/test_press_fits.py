"""Bodies that overlap by about the tolerance, or by much less, as real fits do."""

import ink
import pytest
from random_scenes import generator
from solids import ball, pipe, ring, rod

pytestmark = pytest.mark.filterwarnings("error::linework.LineworkWarning")

BUSH = pipe("BUSH", 5, 5, 6, 4)
# In mm. The merge distance is 7e-5, and the tolerance 5e-3.
each_overlap = pytest.mark.parametrize("overlap", [1e-4, 1e-3, 6e-3, 2e-2])


def from_above(*words):
    x, y = generator(*words).uniform(-2, 2, 2)
    return {"from": (x, y, 1)}


@each_overlap
@pytest.mark.parametrize("spin", [0, 17])
def test_the_outline_of_a_pin_meets_the_rim_of_its_hole(easel, overlap, spin):
    pin = rod("PIN", 5 + overlap, 20, (0, 0, 0), (0, 0, spin))
    easel.curved([BUSH, pin], from_above(overlap, spin))


@each_overlap
def test_a_ball_that_is_pressed_in_up_to_its_equator_has_a_line_there(easel, overlap):
    easel.curved([BUSH, ball("BALL", 5 + overlap, (0, 0, 3))], {"from": (0.13, -0.13, 0.64)})


@pytest.mark.parametrize("overlap", [1e-4, 1e-3])
def test_a_fit_far_within_the_tolerance_is_drawn_as_an_exact_one(easel, overlap):
    exact, pressed = (
        easel.curved([BUSH, rod("PIN", radius, 20)], {"view": "iso"}) for radius in (5, 5 + overlap)
    )
    assert ink.length(ink.visible(pressed)) == pytest.approx(ink.length(ink.visible(exact)), 1e-3)
    assert sorted(f["face"] for f in pressed["facets"]) == sorted(
        f["face"] for f in exact["facets"]
    )


def test_a_rim_that_stands_a_hair_out_of_a_pipe_leaves_no_whisker(easel):
    """skims_another_body. The end of the branch is 0.002 off the axis of the other pipe."""
    radius = 2.682262
    solids = [
        rod("A", radius, 22.17119, (0, 0, 0), (0, 0, -107.1221)),
        rod(
            "B",
            radius,
            31.201546,
            (-0.001068, -7.534498, -13.658324),
            (151.122259, -0.553962, -1.004303),
        ),
    ]
    easel.curved(solids, {"from": (-0.512664, -0.158165, 0.843895)})


def test_a_bridge_may_lead_to_a_line_that_was_itself_dropped_for_dangling(easel):
    """The ring sits on the rod, and is 0.001 off its axis."""
    solids = [
        ring("A", 8.8516989, 1.8105671, (0, 0, 0), (40.622384, 73.70884, 22.482621)),
        rod(
            "B",
            7.0411318,
            20,
            (1.5196822, -0.5329893, 0.3503905),
            (62.348381, 62.691416, 45.732685),
        ),
    ]
    easel.curved(solids, {"view": "right"})
