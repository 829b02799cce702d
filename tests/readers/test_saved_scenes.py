import numpy as np
import pytest
from mesh_samples import obj, written

import linework as lw
from linework import brep
from linework.readers import save_scene
from linework.scene import Camera, Section
from linework.scene.transforms import placement

CAMERA = Camera(eye=(90.1, -70, 55), target=(1 / 3, 0, 0), up=(0.1, 0, 1), near=2)
SECTION = Section((0, 0.7, 0), (0.2, -1, 0), uncut=["c"])
SCENE = """# my notes
[camera]
view = "top"
paper = "A4"

[[body]]
name = "kit"
file = "models/kit.obj"
spin = [0, 0, 20]

[[body]]
box = [4, 4, 4]
"""


@pytest.fixture
def folder(tmp_path):
    written(tmp_path, "models/kit.obj", f'o a "1.5"\n{obj()}o b\n{obj(3)}o c\n{obj(6)}')
    written(tmp_path, "scene.toml", SCENE)
    return tmp_path


def edited(scene):
    """With the first body of the kit moved, and the second hidden."""
    ids = {body.name: body.id for body in scene.bodies}
    part = scene.subset(body.id for body in scene.bodies if body.id != ids.get("b"))
    part.move(ids['a "1.5"'], placement(1, (10, 20, 30), (1, 0.5, 2)))
    return part


@pytest.mark.parametrize("target", ["elsewhere/saved.toml", "saved.toml"])
@pytest.mark.parametrize(
    "sources", [["scene.toml"], ["models/kit.obj"], ["scene.toml", "models/kit.obj"]]
)
def test_a_saved_scene_gives_the_same_drawing(folder, sources, target):
    scene = edited(lw.load([folder / name for name in sources], units="cm"))
    state = {"section": SECTION, "time": 1.25, "explode": 0.3, "hidden": True}
    save_scene(scene, folder / target, CAMERA, **state)
    assert lw.draw(folder / target).to_dict() == lw.draw(scene, camera=CAMERA, **state).to_dict()


def test_saving_over_the_scene_keeps_its_text_and_can_be_repeated(folder):
    path = folder / "scene.toml"
    for _ in range(2):
        scene = edited(lw.load(path))
        save_scene(scene, path, Camera.named("left"))
    again = lw.load(path)
    assert again.matrices().tolist() == scene.matrices().tolist()
    assert (again.omitted, again.camera) == (["kit/b"], {"from": (-1, 0, 0), "paper": "A4"})
    assert path.read_text().startswith("# my notes")


def test_a_saved_scene_keeps_its_changes_inside_another(folder):
    scene = edited(lw.load(folder / "scene.toml"))
    save_scene(scene, folder / "saved.toml", CAMERA)
    outer = '[[body]]\nfile = "saved.toml"\nscale = 2\nvelocity = [1, 0, 0]'
    nested = lw.load(written(folder, "outer.toml", outer))
    expected = placement(2, at=(3, 0, 0)) @ scene.matrices(time=3)
    np.testing.assert_allclose(nested.matrices(time=3), expected, atol=1e-12)


def test_what_cannot_be_saved_changes_no_file(folder):
    outer = lw.load(written(folder, "outer.toml", '[[body]]\nfile = "scene.toml"'))
    with pytest.raises(lw.LineworkError, match="made from this file"):
        save_scene(outer, folder / "scene.toml", CAMERA)
    with pytest.raises(lw.LineworkError, match="made in Python"):
        save_scene(lw.load(brep.box(1, 1, 1)), folder / "scene.toml", CAMERA)
    assert (folder / "scene.toml").read_text() == SCENE
