import math

import numpy as np
import pytest

from linework.errors import LineworkError
from linework.scene import VIEWS, Camera, Section, merge_options

BOX = np.array([[0.0, 0, 0], [20, 40, 40]])


@pytest.mark.parametrize(
    ("view", "axes"),
    [
        ("front", [[1, 0, 0], [0, 0, 1], [0, -1, 0]]),
        ("back", [[-1, 0, 0], [0, 0, 1], [0, 1, 0]]),
        ("right", [[0, 1, 0], [0, 0, 1], [1, 0, 0]]),
        ("left", [[0, -1, 0], [0, 0, 1], [-1, 0, 0]]),
        ("top", [[1, 0, 0], [0, 1, 0], [0, 0, 1]]),
        ("bottom", [[1, 0, 0], [0, -1, 0], [0, 0, -1]]),
    ],
)
def test_axis_views_are_exact(view, axes):
    assert Camera.named(view).resolve(BOX).axes.tolist() == axes


def test_isometric_rows_keep_whole_ratios():
    right, y, _ = Camera().resolve(BOX).axes
    assert (right / right[0]).tolist() == [1, 1, 0]
    assert (y / y[1]).tolist() == [-1, 1, 2]


@pytest.mark.parametrize("direction", [*VIEWS.values(), (1e300, 1e300, 0), (1e-320, 0, 1e-320)])
def test_axes_are_right_handed_and_orthonormal(direction):
    axes = Camera(direction).resolve(BOX).axes
    np.testing.assert_allclose(axes @ axes.T, np.eye(3), atol=1e-15)
    assert np.linalg.det(axes) == pytest.approx(1)


def test_up_turns_to_y_only_within_a_microradian_of_vertical():
    assert Camera((9e-7, 0, 1)).resolve(BOX).up.tolist() == [0, 1, 0]
    assert Camera((9e-7, 0, -1)).resolve(BOX).up.tolist() == [0, -1, 0]
    assert Camera((2e-6, 0, 1)).resolve(BOX).up.tolist() == [0, 0, 1]


def test_perspective_is_measured_on_the_plane_through_the_target():
    viewpoint = Camera(eye=(10, -80, 20)).resolve(BOX)
    assert (viewpoint.distance, viewpoint.near) == (100, 0.1)
    assert viewpoint.project([[13, 20, 24], [13, -30, 24]]).tolist() == [[3, 4], [6, 8]]


def test_a_field_of_view_fits_the_sphere_around_the_scene():
    viewpoint = Camera.named("front", perspective=60).resolve(BOX)
    assert viewpoint.eye == pytest.approx([10, 20 - 60, 20])
    assert Camera(perspective=True).perspective == 30


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"direction": (0, 0, 0)}, "zero"),
        ({"direction": (1, math.nan, 0)}, "finite"),
        ({"direction": "top"}, "3 finite numbers"),
        ({"direction": (0, 0, 1), "up": (0, 0, -2)}, "along the view"),
        ({"direction": (1, 0, 0), "eye": (1, 0, 0)}, "only one"),
        ({"eye": (10, 20, 20)}, "at the target"),
        ({"target": (1e300, 0, 0)}, "beyond"),
        ({"near": 1}, "no near plane"),
        ({"perspective": 180}, "between 0 and 180"),
        ({"window": (0, 0, 0, 1)}, "no area"),
    ],
)
def test_impossible_cameras_are_refused(options, message):
    with pytest.raises(LineworkError, match=message):
        Camera(**options).resolve(BOX)


def test_an_unknown_view_suggests_the_nearest():
    with pytest.raises(LineworkError, match="did you mean 'front'"):
        Camera.named("frnot")


def test_a_new_direction_drops_only_what_belonged_to_the_old_one():
    saved = {"eye": (1, 2, 3), "near": 1, "up": (0, 0, 1), "hidden": True}
    assert merge_options(saved, {"view": "top", "hidden": None}) == {"view": "top", "hidden": True}
    assert merge_options({"up": (0, 1, 0)}, {"view": "left"}) == {"up": (0, 1, 0), "view": "left"}


def test_an_axis_section_removes_the_half_nearer_the_eye():
    def normal(camera):
        return Section.parse("y=5", camera.resolve(BOX)).normal

    assert normal(Camera.named("front")) == (0, -1, 0)
    assert normal(Camera.named("back")) == (0, 1, 0)
    assert normal(Camera(eye=(0, 10, 0))) == (0, 1, 0)  # past the plane, looking away from it


def test_a_section_survives_its_text():
    section = Section((0.1, 1 / 3, -2e-9), (1, 2, 3))
    assert Section.parse(str(section)) == section


@pytest.mark.parametrize("text", ["", "w=1", "y=", "y=1,5", "1,2:3,4", "0,0,0:0,0,0", "y=nan"])
def test_a_section_that_is_no_plane_is_refused(text):
    with pytest.raises(LineworkError, match="section"):
        Section.parse(text)
