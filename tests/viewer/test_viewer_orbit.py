"""The camera and the handles, by where they put things on the screen."""

from itertools import product

import numpy as np
import pytest

from linework.scene import VIEWS, Camera
from linework.viewer.session.orbit import FIT, first_orbit
from linework.viewer.space import Viewport, rotation_about, transform, translation
from linework.viewer.ui.handles import handle_at, make_handles

VIEWPORT = Viewport(200, 0, 900, 600)
BOUNDS = np.array([[-10.0, 0, 5], [30, 20, 15]])
CORNERS = np.array(list(product(*BOUNDS.T)))
PLACE = np.array([25.0, 3, 12])


def orbit_of(camera):
    return first_orbit(camera, BOUNDS, CORNERS, VIEWPORT)


def seen(orbit, places):
    return transform(orbit.to_screen(VIEWPORT), places)[..., :2]


@pytest.fixture(params=[None, 30], ids=["parallel", "perspective"])
def orbit(request):
    return orbit_of(Camera((1, -2, 1), perspective=request.param))


def test_the_page_is_the_one_that_the_pipeline_draws_on(orbit):
    viewpoint = orbit.pose.camera().resolve(BOUNDS)
    assert transform(orbit.pose.to_page, CORNERS)[:, :2] == pytest.approx(
        viewpoint.project(CORNERS)
    )


def test_zooming_keeps_the_anchor_and_magnifies_around_it(orbit):
    closer, beside = orbit.zoomed(0.5, PLACE), PLACE + orbit.pose.axes[0]
    assert seen(closer, PLACE) == pytest.approx(seen(orbit, PLACE))
    steps = [seen(each, beside) - seen(each, PLACE) for each in (orbit, closer)]
    assert steps[1] == pytest.approx(2 * steps[0], abs=1e-9)


def test_panning_keeps_the_grabbed_place_under_the_pointer(orbit):
    panned = orbit.panned(PLACE, orbit.to_world(VIEWPORT, (400, 100), PLACE))
    assert seen(panned, PLACE) == pytest.approx([400, 100])


def test_turning_keeps_the_pivot_and_the_horizon(orbit):
    turned = orbit.turned(0.7, -0.3, PLACE)
    assert seen(turned, PLACE) == pytest.approx(seen(orbit, PLACE))
    assert np.arcsin(turned.pose.axes[2, 2]) == pytest.approx(np.arcsin(1 / np.sqrt(6)) - 0.3)
    assert turned.pose.up == (0, 0, 1)


def test_turning_stops_at_the_pole_and_comes_back_the_same_way(orbit):
    above = orbit.turned(0, 3, PLACE)
    assert above.pose.camera().resolve(BOUNDS).direction == pytest.approx([0, 0, 1])
    back = above.turned(0, -np.arccos(1 / np.sqrt(6)), PLACE)
    assert back.pose.axes == pytest.approx(orbit.pose.axes)


def test_a_given_up_is_the_axis_of_the_turntable():
    turned = orbit_of(Camera((1, 1, 1), up=(0, 1, 0))).turned(1, 0, PLACE)
    assert turned.pose.axes[2, 1] == pytest.approx(1 / np.sqrt(3))


def test_a_parallel_view_pans_and_zooms_without_a_new_drawing():
    orbit = orbit_of(Camera())
    assert orbit.zoomed(0.3, PLACE).panned(PLACE, (0, 0, 0)).pose == orbit.pose


def test_fitting_fills_the_viewport(orbit):
    fitted = orbit.zoomed(9, PLACE).fitted(CORNERS, VIEWPORT)
    reach = np.abs(seen(fitted, CORNERS) - VIEWPORT.middle) / VIEWPORT[2:]
    assert 2 * reach.max() == pytest.approx(FIT)


def test_a_window_is_framed_and_kept_until_the_camera_moves():
    orbit = orbit_of(Camera.named("front", window=(1, 2, 10, 8)))
    assert orbit.window(VIEWPORT) == pytest.approx((1, 2, 10, 8))
    assert orbit.pose.camera().window == (1, 2, 10, 8)
    assert orbit.zoomed(2, PLACE).pose.window is None


@pytest.mark.parametrize(("start", "end"), list(product(["iso", "front", "top"], VIEWS)))
def test_a_glide_leads_from_one_view_to_the_other(start, end):
    here, there = (orbit_of(Camera.named(name)) for name in (start, end))
    for share, orbit in (0, here), (1, there):
        assert seen(here.toward(there, share), CORNERS) == pytest.approx(seen(orbit, CORNERS))


def test_a_handle_carries_the_point_that_was_grabbed(orbit):
    handles = make_handles(PLACE, orbit, VIEWPORT)
    assert [handle.is_ring for handle in handles] == [False] * 3 + [True] * 3
    for handle in handles:
        axis, across, _ = np.roll(np.eye(3), -handle.axis, axis=0)
        grabbed = PLACE + 3 * (across if handle.is_ring else axis)
        motion = rotation_about(PLACE, axis, 0.8) if handle.is_ring else translation(2 * axis)
        start, end = seen(orbit, [grabbed, transform(motion, grabbed)])
        assert handle.motion(start, end, orbit, VIEWPORT) == pytest.approx(motion, abs=1e-9)
    assert handle_at(handles, handles[1].path[1]) is handles[1]
    assert handle_at(handles, (0, 0)) is None


def test_handles_that_are_seen_end_on_are_not_offered():
    handles = make_handles(PLACE, orbit_of(Camera.named("front")), VIEWPORT)
    assert [(h.axis, h.is_ring) for h in handles] == [(0, False), (2, False), (1, True)]
