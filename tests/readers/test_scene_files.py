import math
from pathlib import Path

import numpy as np
import pytest
from mesh_samples import area_and_volume, assert_is_the_block, obj, written

from linework.errors import LineworkError
from linework.readers import load

ROOT = Path(__file__).parents[2]
SHIPPED = [*ROOT.glob("scenes/**/*.toml"), *ROOT.glob("tests/cases/*.toml")]
BOX = "[[body]]\nbox = [2, 2, 2]\n"
SQUARE = "[[0, 0], [4, 0], [4, 4], [0, 4]]"
ROUNDED = ", ".join(f"{{ at = [{p}], radius = 2 }}" for p in ("0, 0", "4, 0", "4, 4", "0, 4"))


@pytest.fixture
def read(tmp_path):
    return lambda text, **options: load(written(tmp_path, "scene.toml", text), **options)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "path", sorted(p for p in SHIPPED if p.name != "cases.toml"), ids=lambda path: path.name
)
def test_shipped_scenes_load(path):
    if ".step" in path.read_text():
        pytest.importorskip("OCP")
    assert np.ptp(load(path).bounds(), axis=0).min() > 0


@pytest.mark.parametrize(
    ("shape", "volume"),
    [
        ("box = [2, 3, 4]", 24),
        ("cylinder = { radius = 2, height = 3 }", 12 * math.pi),
        ("cone = { radius = 2, top_radius = 1, height = 3 }", 7 * math.pi),
        ("cone = { radius = 2, height = 3 }", 4 * math.pi),
        ("sphere = { radius = 3 }", 36 * math.pi),
        ("torus = { radius = 3, tube = 1 }", 6 * math.pi**2),
        (f"revolve = {{ outline = {SQUARE}, angle = 90 }}", 16 * math.pi),
        (f"revolve = {{ outline = {SQUARE} }}", 64 * math.pi),
    ],
)
def test_each_shape_has_its_volume(read, shape, volume):
    (body,) = read(f"[[body]]\n{shape}").bodies
    assert area_and_volume(body)[1] == pytest.approx(volume, rel=5e-3)


@pytest.mark.parametrize(
    ("profile", "area"),
    [
        (
            f"{SQUARE}, holes = [[[1, 1], [2, 1], [1, 2]], {{ radius = 0.5, at = [3, 3] }}]",
            15.5 - math.pi / 4,
        ),
        ("[[0, 0], [4, 0], [0, 4], [0, 0]]", 8),
        ("{ radius = 2 }", 4 * math.pi),
        ("[[0, 0], [4, 0], { via = [6, 2] }, [4, 4], [0, 4]]", 16 + 2 * math.pi),
        ("[[0, 0], [4, 0], { via = [2, 2] }, [4, 4], [0, 4]]", 16 - 2 * math.pi),
        ("[[0, 0], [5, 0], { via = [3, 4] }, [0, -5]]", 75 * math.pi / 4),
        ("[[0, 2], [0, -2], { via = [2, 0] }]", 2 * math.pi),
        ("[{ at = [0, 0], radius = 2 }, [0, 4], [4, 4], [4, 0]]", 12 + math.pi),
        ("[[0, 0], [4, 0], [4, 1], { at = [1, 1], radius = 2 }, [1, 4], [0, 4]]", 11 - math.pi),
        (f"[{ROUNDED}]", 4 * math.pi),
    ],
)
def test_profiles_of_lines_arcs_and_rounded_corners(read, profile, area):
    (body,) = read(f"[[body]]\nextrude = {{ height = 1, outline = {profile} }}").bodies
    assert area_and_volume(body)[1] == pytest.approx(area, rel=2e-3)


def test_a_file_body_prefixes_places_and_paints_its_children(read, tmp_path):
    written(tmp_path, "parts/block.obj", "o block\n" + obj())
    written(tmp_path, "parts/kit.toml", f'{BOX}color = "#111"\n[[body]]\nfile = "block.obj"')
    scene = read(
        '[[body]]\nname = "A"\nfile = "parts/kit.toml"\n'
        '[[body]]\nname = "B"\nfile = "parts/kit.toml"\ncolor = "#ABC"\n'
        "at = [10, 0, 0]\nrotate = [0, 0, 90]\nscale = [-2, 1, 1]\n"
    )
    assert {body.id: body.color for body in scene.bodies} == {
        "A/0": "#111111",
        "A/1/block": None,
        "B/0": "#aabbcc",
        "B/1/block": "#aabbcc",
    }
    assert scene.body_bounds()[3].tolist() == [[8, -3, 0], [10, 0, 3]]
    assert [path.name for path in scene.sources] == ["scene.toml", "kit.toml", "block.obj"]


def test_equal_shapes_and_files_share_a_payload(read, tmp_path):
    written(tmp_path, "a.obj", obj())
    shapes = ["box = [2, 2, 2]", "box = [2.0, 2, 2]", 'file = "a.obj"', 'file = "./a.obj"']
    shapes += ['file = "a.obj"\nunits = "in"']
    meshes = [
        b.shape.tessellation()
        for b in read("[[body]]\n".join(["", *(s + "\n" for s in shapes)])).bodies
    ]
    assert [meshes.index(mesh) for mesh in meshes] == [0, 0, 2, 2, 4]


def test_the_tolerance_holds_after_scaling(read):
    (body,) = read("[[body]]\nsphere = { radius = 1 }\nscale = 50", tolerance=0.5).bodies
    assert 0.25 <= 50 * body.shape.tessellation().tolerance <= 0.5


@pytest.mark.parametrize(
    "path", [r'"parts\new\bloc é.obj"', r'"parts\\new\\bloc \u00e9.obj"', r"'parts\new\bloc é.obj'"]
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_scene_saved_on_windows(read, tmp_path, path, encoding):
    written(tmp_path, "parts/new/bloc é.obj", obj())
    assert_is_the_block(read(f"[[body]]\r\n\tfile\t= {path}\r\n".encode(encoding)))


def test_the_camera_table_gives_defaults_for_loading_and_drawing(read, tmp_path):
    written(tmp_path, "a.obj", obj())
    text = '[camera]\nunits = "cm"\nno-tangent = true\nonly = "0"\nperspective = true\n'
    text += '[[body]]\nfile = "a.obj"'
    assert read(text).camera == {"units": "cm", "tangent": False, "only": ("0",), "perspective": 30}
    assert read(text).bounds()[1, 2] == 30
    assert read(text, units="m").bounds()[1, 2] == 3000


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            f'{BOX}{BOX}name = "B"\ncolour = 1',
            "line 6, body 'B': there is no key 'colour'; did you mean 'color'?",
        ),
        (
            "[[body]]\n\nsphere = { raduis = 1 }",
            "line 3, body 0: there is no key 'raduis'; did you mean 'radius'?",
        ),
        (f"{BOX}[camera]\nveiw = 1", "line 4: there is no key 'veiw'; did you mean 'view'?"),
        ("[[bodys]]", "line 1: there is no key 'bodys'; did you mean 'body'?"),
        ("[body]\nbox = [1, 1, 1]", "double brackets"),
        ("# nothing", "has no body"),
        ("[[body]]\nat = [0, 0, 0]", "has no shape"),
        (f"{BOX}sphere = {{ radius = 1 }}", "both box and sphere"),
        ("[[body]]\ntorus = { radius = 1 }", "torus has no tube"),
        ("[[body]]\nbox = [1,5, 2, 3]", "line 2, body 0: box must be 3 finite numbers"),
        ("[[body]]\nbox = [1, -2, 3]", "line 2, body 0: "),
        ("[[body]]\nsphere.radius = 1,5", "not a comma"),
        ("[[body]]\nsphere.radius = nan", "finite"),
        ("[[body]]\nbox = [1, 2", "cut short"),
        ("[[body]]\nextrude = { height = 1, outline = [[0, 0], [1,5, 0], [0, 1]] }", "item 2 of"),
        (
            "[[body]]\nextrude = { height = 1, outline = [[0, 0], [2, 2], [2, 0], [0, 1]] }",
            "line 2",
        ),
        (f"[[body]]\nrevolve.outline = [{ROUNDED.replace('= 2', '= 3')}]", "too short"),
        (f"{BOX}scale = [1, 0, 1]", "line 3, body 0: a scale of 0"),
        (f"{BOX}at = [1e300, 0, 0]", "beyond"),
        (f"{BOX}color = #ff0000", "in quotes"),
        (f'{BOX}color = "blurple"', "#d9534f"),
        (f'{BOX}units = "in"', "for a body with a file"),
        (f"{BOX}[camera]\nfrom = [0, 0, 0]", "line 4: from is zero"),
        (f'hide = ["00"]\n{BOX}', "line 1: there is no body '00'; did you mean '0'?"),
        ('[[body]]\nfile = "gone.stl"', "gone.stl: there is no such file"),
        ('[[body]]\nfile = "scene.toml"', "contains itself (scene.toml -> scene.toml)"),
        ("[camera]\ntolerance = 1e-9\n[[body]]\nsphere.radius = 100", "tolerance"),
    ],
)
def test_fault(read, tmp_path, text, expected):
    with pytest.raises(LineworkError) as caught:
        read(text)
    assert str(caught.value).startswith(str(tmp_path / "scene.toml"))
    assert expected in str(caught.value)


def test_the_triangle_limit_stops_the_tessellator_before_it_starts(read):
    with pytest.raises(LineworkError, match=r"would need .* 1,000.*--max-triangles"):
        read("[[body]]\nsphere.radius = 100", tolerance=1e-3, max_triangles=1000)


def test_scenes_that_multiply_are_refused_before_they_are_expanded(tmp_path):
    path = written(tmp_path, "0.toml", BOX)
    for level in range(1, 12):
        path = written(tmp_path, f"{level}.toml", f'[[body]]\nfile = "{path.name}"\n' * 10)
    with pytest.raises(LineworkError, match="--max-instances"):
        load(path)
    with pytest.raises(LineworkError, match="--max-depth"):
        load(path, max_depth=5)
    with pytest.raises(LineworkError, match=r"1,200 triangles in all.*--max-triangles"):
        load(tmp_path / "2.toml", max_triangles=50)
