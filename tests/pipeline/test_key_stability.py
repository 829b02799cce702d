"""Keys depend on the model and on the events in view, and on nothing else."""

import json
import os
import subprocess
import sys

import pytest
import random_scenes as scenes

import linework as lw

FAMILIES = {
    "free": (scenes.free_boxes, scenes.free_camera),
    "lattice": (scenes.lattice_boxes, scenes.lattice_camera),
    "overlapping": (scenes.overlapping_primitives, scenes.free_camera),
    "touching": (scenes.touching_primitives, scenes.lattice_camera),
}
VISIBLE = ("edge_segments", "intersection_segments", "occluding_segments", "facets")
every_family = pytest.mark.parametrize("family", FAMILIES)
some_seeds = pytest.mark.parametrize("seed", scenes.seeds(4))


def scene_of(family, seed):
    rng = scenes.generator("keys", family, seed)
    solids, camera = FAMILIES[family]
    return solids(rng), camera(rng, ["parallel", "perspective"][seed % 2])


def differences(one, other, groups):
    """Segments and facets that only one of two drawings has, in whatever order they come."""
    for group in groups:
        first, second = ({json.dumps(item) for item in drawing[group]} for drawing in (one, other))
        yield from (f"{group}: {item[:200]}" for item in sorted(first ^ second))


@every_family
@some_seeds
def test_order_of_the_bodies_changes_nothing(easel, family, seed):
    solids, camera = scene_of(family, seed)
    shuffled = scenes.generator(seed).permutation(solids[1:]).tolist() + solids[:1]
    one, other = easel.draw(solids, camera), easel.draw(shuffled, camera)
    easel.expect_none(differences(one, other, [*VISIBLE, "hidden_segments"]))
    assert one["endpoints"] == other["endpoints"]


@every_family
@some_seeds
def test_hidden_lines_change_no_visible_segment_or_key(easel, family, seed):
    solids, camera = scene_of(family, seed)
    plain, full = easel.draw(solids, camera, hidden=False), easel.draw(solids, camera)
    assert plain["hidden_segments"] == []
    easel.expect_none(differences(plain, full, VISIBLE))
    easel.expect_none(k for k, end in plain["endpoints"].items() if full["endpoints"].get(k) != end)


@pytest.mark.parametrize("family", ["free", "overlapping"])
@some_seeds
def test_a_small_move_of_the_camera_keeps_every_key(easel, family, seed):
    solids, camera = scene_of(family, seed)
    before = easel.draw(solids, camera)["endpoints"]
    after = easel.draw(solids, camera | {"from": camera["from"] + (2e-6, -1e-6, 3e-6)})["endpoints"]
    easel.expect_none(before.keys() ^ after.keys())
    # A closed line may start anywhere, but any other key still names the same place.
    near = {key: pytest.approx(end["xy"], abs=0.1) for key, end in before.items()}
    easel.expect_none(k for k in near if after[k]["xy"] != near[k] and not k.startswith("lp:"))


def test_keys_last_through_a_turn_that_changes_no_event(easel):
    block, bar = scenes.box("BLOCK", (20, 20, 20)), scenes.box("BAR", (50, 4, 4), (0, 1, 2))
    drawings = [
        easel.draw([block, bar], {"from": (3 + n / 50, -5, 2)}, hidden=False) for n in range(5)
    ]
    assert any(key.startswith("oc:") for key in drawings[0]["endpoints"])
    assert len({frozenset(drawing["endpoints"]) for drawing in drawings}) == 1


@every_family
def test_earlier_frames_leave_no_trace(easel, family):
    solids, camera = scene_of(family, 0)
    easel.draw(solids, camera)
    scene, view = easel.load(easel.text), lw.Camera.named("trimetric")
    fresh = lw.Renderer(scene).render(view, hidden=True, facets=True).to_dict()
    renderer = lw.Renderer(scene)
    kept = renderer.render(view, hidden=True, facets=True)
    renderer.render(lw.Camera(eye=(90, 80, -70)), explode=0.5)
    renderer.render(lw.Camera.named("top"), section=lw.Section(solids[0].at, (0, 0, 1)))
    assert renderer.render(view, hidden=True, facets=True).to_dict() == fresh
    assert kept.to_dict() == fresh


def test_number_of_threads_changes_no_byte(easel):
    rng = scenes.generator("threads")
    easel.draw([scenes.primitive(rng, f"B{n}", rng.uniform(-15, 15, 3)) for n in range(12)])
    for threads in "1", "7":
        command = [sys.executable, "-m", "linework", "draw", "scene.toml", "-o", f"{threads}.json"]
        environment = os.environ | {"LINEWORK_THREADS": threads}
        subprocess.run(command, cwd=easel.folder, env=environment, check=True)
    assert (easel.folder / "1.json").read_bytes() == (easel.folder / "7.json").read_bytes()
