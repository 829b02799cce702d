"""Bodies that overlap by about the tolerance, or by much less, as real fits do."""

import ink
import pytest
from random_scenes import generator
from solids import ball, box, cone, pipe, ring, rod

pytestmark = pytest.mark.filterwarnings("error::linework.LineworkWarning")

BUSH = pipe("BUSH", 5, 5, 6, 4)
# In mm. The merge distance is 7e-5, and the tolerance 5e-3.
each_overlap = pytest.mark.parametrize("overlap", [1e-4, 1e-3, 6e-3, 2e-2])


def from_above(*words):
    x, y = generator(*words).uniform(-2, 2, 2)
    return {"from": (x, y, 1)}


def tapered_fit(seed):
    """The taper of a pin comes out through a countersink, just beyond its rim."""
    rng = generator("fit", seed)
    overlap, spin = 10 ** rng.uniform(-3, -1.6), (0, 0, rng.uniform(0, 360))
    pin = cone("PIN", 7 + overlap, 3 + overlap, 4, (0, 0, 0), spin)
    view = {"from": (*rng.uniform(-2, 2, 2).round(2), 1)}
    return [pipe("BUSH", 5, 8, 3, 2, (0, 0, 1.5)), pin], view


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


def test_a_bridge_may_start_from_a_line_that_was_dropped_for_dangling(easel):
    """is_loose. The outline of the pin misses the rim of the countersink."""
    easel.curved(*tapered_fit(277))


def test_a_bridge_does_not_displace_a_step_of_its_own_line(easel):
    """reaches_already."""
    easel.curved(*tapered_fit(103))


# Sunk into a floor, by up to twice the tolerance of 3e-3 to 6e-3.

FLOOR = box("FLOOR", (60, 60, 4), (0, 0, -2))


@pytest.mark.parametrize("depth", [1e-3, 2.6e-3])
def test_the_outline_of_a_ring_stands_in_for_the_line_where_it_sinks(easel, depth):
    """Traits::draught, of a silhouette."""
    easel.curved([FLOOR, ring("RING", 5.6, 0.45, (0, 0, 0.45 - depth))], {"from": (6, -1, 0.15)})


@pytest.mark.parametrize("depth", [2e-4, 1e-3])
def test_the_rim_of_a_tapered_washer_stands_in_for_the_line_where_it_sinks(easel, depth):
    """Traits::draught, of an edge."""
    washer = pipe("WASHER", 5.5, 2.5, 2.4, 1, (0, 0, 1.2 - depth))
    easel.curved([FLOOR, washer], {"from": (9, -4, 3)})


def test_the_outlines_of_a_lying_cone_go_on_to_its_sunken_tip(easel):
    """Traits::draught, of a straight silhouette."""
    lying = cone(
        "CONE",
        8.81345907,
        0,
        15.33248585,
        (0.05453288, 0.05373008, 3.81993655),
        (180, 60.10873833, 44.57514179),
    )
    easel.curved([FLOOR, lying], {"from": (-0.99144841, -0.10006011, 0.08377369)})


def test_a_floor_that_lies_just_beyond_a_row_of_vertices_cuts_the_ring(easel):
    """reaches_of_pair."""
    sunk = ring("RING", 8.545256, 0.927955, (0, 0, 0.917534), (180, 0, 0))
    assert easel.curved([FLOOR, sunk], {"from": (6.5, 7.6, 0.4)})["intersection_segments"]


def test_a_floor_that_cuts_only_the_slivers_along_a_rim_cuts_the_disc(easel):
    """reaches_of_pair."""
    sunk = rod("ROD", 4.341532, 15.086629, (0, 0, 4.33049), (-58.446666, 90, 0))
    assert easel.curved([FLOOR, sunk], {"from": (4, -2, 9)})["intersection_segments"]
