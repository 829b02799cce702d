"""Random curved primitives, against their equations."""

import ink
import numpy as np
import pytest
import random_scenes as scenes
from solids import Solid

both_projections = pytest.mark.parametrize("projection", ["parallel", "perspective"])


@both_projections
@pytest.mark.parametrize("seed", scenes.seeds(4))
def test_apart(easel, seed, projection):
    rng = scenes.generator("apart", seed, projection)
    drawing = easel.curved(scenes.primitives_apart(rng), scenes.free_camera(rng, projection))
    easel.expect_none(ink.intersection_lines(drawing))


@pytest.mark.parametrize("projection", ["parallel", "perspective", "named"])
@pytest.mark.parametrize("seed", scenes.seeds(4))
def test_touching(easel, seed, projection):
    rng = scenes.generator("touching", seed, projection)
    named = {"view": ["front", "iso", "top", "right"][seed % 4]}
    camera = named if projection == "named" else scenes.free_camera(rng, projection)
    easel.expect_none(ink.intersection_lines(easel.curved(scenes.touching_primitives(rng), camera)))


@both_projections
@pytest.mark.parametrize("seed", scenes.seeds(6))
def test_overlapping(easel, seed, projection):
    rng = scenes.generator("overlapping", seed, projection)
    easel.curved(scenes.overlapping_primitives(rng), scenes.free_camera(rng, projection))


@both_projections
@pytest.mark.parametrize("seed", scenes.seeds(3))
def test_a_sphere_is_one_closed_line(easel, seed, projection):
    rng = scenes.generator("sphere", seed, projection)
    ball = Solid("BALL", "sphere", {"radius": 7})
    drawing = easel.curved([ball], scenes.free_camera(rng, projection), target=(0, 0, 0))
    (outline,) = ink.all_segments(drawing)
    assert (outline["kind"], len(drawing["endpoints"])) == ("silhouette", 1)
    assert outline["arc"]["kind"] == "circle"
    # Without a spur or a zig-zag, the line turns about the centre in one sense only.
    turns = np.diff(np.unwrap(np.arctan2(*np.transpose(outline["xy"]))))
    assert abs(turns).sum() == pytest.approx(2 * np.pi)


def test_a_thin_wall_hides_what_is_behind_it(easel):
    ball = Solid("BALL", "sphere", {"radius": 10})
    foil = Solid("FOIL", "box", (30, 0.001, 30), at=(0, -10.001, 0))
    drawing = easel.sound([ball, foil], view="front")
    assert {segment["body"] for segment in ink.visible(drawing)} == {"FOIL"}


@pytest.mark.parametrize("view", ["iso", "top", "front", "trimetric"])
def test_a_pin_that_fills_its_bore_shows_one_whole_circle(easel, view):
    tube = '[[body]]\nname = "TUBE"\nrevolve = { outline = [[5, 0], [9, 0], [9, 8], [5, 8]] }\n'
    pin = Solid("PIN", "cylinder", {"radius": 5, "height": 8}, (0, 0, 4), (0, 0, 17))
    alone, filled = (easel.sound(text, view=view) for text in (tube, tube + pin.to_toml()))
    easel.expect_none(ink.intersection_lines(filled))
    lengths = [ink.length(ink.visible(drawing)) for drawing in (alone, filled)]
    assert lengths[1] == pytest.approx(lengths[0], rel=3e-3)
