"""Random boxes through each other, against the brute-force oracle. Not one fault is allowed."""

import ink
import numpy as np
import pytest
import random_scenes as scenes
from graph_rules import parts_of

both_projections = pytest.mark.parametrize("projection", ["parallel", "perspective"])


@both_projections
@pytest.mark.parametrize("seed", scenes.seeds(12))
def test_freely_turned(easel, seed, projection):
    rng = scenes.generator("free", seed, projection)
    drawing = easel.boxes(scenes.free_boxes(rng), scenes.free_camera(rng, projection))

    # Nothing coincides here, so the line that an `oc` names is the one that ends there.
    ending = {(key, ink.line_of(s)) for s in ink.all_segments(drawing) for key in s["ends"]}
    keys = (key for key in drawing["endpoints"] if key.startswith("oc:"))
    easel.expect_none(f"not its line's: {k}" for k in keys if (k, parts_of(k)[0]) not in ending)


@both_projections
@pytest.mark.parametrize("seed", scenes.seeds(24))
def test_on_a_lattice_seen_along_it(easel, seed, projection):
    rng = scenes.generator("lattice", seed, projection)
    easel.boxes(scenes.lattice_boxes(rng), scenes.lattice_camera(rng, projection))


@both_projections
@pytest.mark.parametrize("seed", scenes.seeds(8))
def test_on_a_lattice_seen_from_anywhere(easel, seed, projection):
    rng = scenes.generator("askew", seed, projection)
    easel.boxes(scenes.lattice_boxes(rng), scenes.free_camera(rng, projection))


@pytest.mark.parametrize("seed", scenes.seeds(6))
def test_cut_by_the_near_plane(easel, seed):
    rng = scenes.generator("near", seed)
    heading = rng.normal(size=3)
    eye = (heading * 20 / np.linalg.norm(heading)).round(4)
    boxes = scenes.free_boxes(rng)
    near = round(np.linalg.norm(eye) - eye @ boxes[0].at / np.linalg.norm(eye), 3)
    drawing = easel.boxes(boxes, {"eye": eye, "target": (0, 0, 0), "near": near}, closed=False)
    assert any(key.startswith("np:") for key in drawing["endpoints"])


@both_projections
@pytest.mark.parametrize("seed", scenes.seeds(3))
def test_cropped_to_a_window(easel, seed, projection):
    rng = scenes.generator("window", seed, projection)
    boxes, camera = scenes.free_boxes(rng), scenes.free_camera(rng, projection)
    in_sight = min(ink.pieces(ink.visible(easel.draw(boxes, camera)))[:, 0], key=np.linalg.norm)
    window = np.append(in_sight - rng.uniform(2, 9, 2), in_sight + rng.uniform(2, 9, 2)).round(3)
    drawing = easel.boxes(boxes, camera, window=window)
    xy = ink.pieces(ink.all_segments(drawing))
    assert ((xy > window[:2] - 1e-4) & (xy < window[2:] + 1e-4)).all()


@pytest.mark.parametrize(("scale", "offset"), [(1e-5, 0), (1e5, 0), (1, 1e7)])
@pytest.mark.parametrize("seed", scenes.seeds(2))
def test_any_size_and_any_distance_from_the_origin(easel, seed, scale, offset):
    rng = scenes.generator("far", seed)
    boxes, camera = scenes.free_boxes(rng), scenes.free_camera(rng, "parallel")
    usual = easel.draw(boxes, camera)
    for box in boxes:
        box.size, box.at = box.size * scale, box.at * scale + offset
    changed = easel.sound(boxes, camera)
    easel.expect_none(changed["endpoints"].keys() ^ usual["endpoints"].keys())
    for key, endpoint in usual["endpoints"].items():
        xy = np.divide(changed["endpoints"][key]["xy"], scale)
        assert xy == pytest.approx(endpoint["xy"], abs=1e-3)
