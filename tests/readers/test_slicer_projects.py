"""3MF as slicers write it, and the ids of what is left out of it or named in it."""

from pathlib import Path

import numpy as np
import pytest
from mesh_samples import POINTS, TRIANGLES, model_xml, threemf, written

import linework as lw
from linework.cli.main import main
from linework.readers import save_scene
from linework.viewer.opening import _as_arranged

pytestmark = pytest.mark.filterwarnings("error")

CASES = Path(__file__).parents[1] / "cases"
UP = "[[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 7], [0, 0, 0, 1]]"


def blocks(*shifts):
    """One mesh of a block at each x."""
    points = [(x + shift, y, z) for shift in shifts for x, y, z in POINTS]
    corners = [np.add(triangle, 8 * n) for n in range(len(shifts)) for triangle in TRIANGLES]
    vertices = "".join(f'<vertex x="{x}" y="{y}" z="{z}"/>' for x, y, z in points)
    triangles = "".join(f'<triangle v1="{a}" v2="{b}" v3="{c}"/>' for a, b, c in corners)
    return f"<mesh><vertices>{vertices}</vertices><triangles>{triangles}</triangles></mesh>"


def metadata(key, value):
    return f'<metadata key="{key}" value="{value}"/>'


def prusa(*volumes, key="volume_type"):
    """The object Plate, of a block for each name, kind and x."""
    config = "".join(
        f'<volume firstid="{12 * n}" lastid="{12 * n + 11}">'
        f"{metadata('name', name)}{metadata(key, kind)}</volume>"
        for n, (name, kind, _) in enumerate(volumes)
    )
    config = f'<config><object id="1">{metadata("name", "Plate")}{config}</object></config>'
    model = model_xml(f'<object id="1">{blocks(*(x for *_, x in volumes))}</object>')
    return threemf(model, {"Metadata/Slic3r_PE_model.config": config})


def bambu(*volumes):
    """The same, as components that share one mesh in a model of its own."""
    config = "".join(
        f'<part id="1" subtype="{kind}">{metadata("name", name)}</part>'
        for name, kind, _ in volumes
    )
    config = f'<config><object id="2">{metadata("name", "Plate")}{config}</object></config>'
    components = "".join(
        f'<component p:path="/3D/o.model" objectid="1" transform="1 0 0 0 1 0 0 0 1 {x} 0 0"/>'
        for *_, x in volumes
    )
    resources = f'<object id="2"><components>{components}</components></object>'
    model = model_xml(resources, '<item objectid="2"/>', 'requiredextensions="p"')
    return threemf(model, {"Metadata/model_settings.config": config, "3D/o.model": model_xml()})


def places(scene):
    """Each body's least x, by its id."""
    return dict(zip((b.id for b in scene.bodies), scene.body_bounds()[:, 0, 0], strict=True))


@pytest.fixture(params=["prusa", "bambu"])
def project(request, tmp_path):
    """Without its config, this has the bodies 0/0, 0/1 and 0/2, from left to right."""
    form, part, modifier = {
        "prusa": (prusa, "ModelPart", "ParameterModifier"),
        "bambu": (bambu, "normal_part", "modifier_part"),
    }[request.param]
    content = form(("Base", part, 0), ("Dense", modifier, 10), ("", part, 20))
    return written(tmp_path, "project.3mf", content)


def test_parts_have_their_names_and_a_modifier_shifts_no_number(project):
    assert places(lw.load(project)) == {"Plate/Base": 0, "Plate/2": 20}
    assert [body.name for body in lw.load(project).bodies] == ["", "Base"]
    assert places(lw.load(project, invisible=True))["Plate/Dense"] == 10


@pytest.mark.parametrize(
    ("only", "skip", "left"),
    [
        ("0", (), [0, 20]),
        ("0/*", "0/2", [0]),
        ("Base", (), [0]),
        ((), "0/1", [0, 20]),
        ((), "0/0", [20]),
        ("0/1", (), [10]),
        (["Dense", "2"], (), [10, 20]),
        ((), ["0/0", "0/2"], [10]),
    ],
)
def test_a_pattern_works_with_names_and_without(project, only, skip, left):
    assert sorted(places(lw.load(project).select(only, skip)).values()) == left


@pytest.mark.parametrize("prefix", ["", "job/"])
@pytest.mark.parametrize("ids", [("0/0", "0/1", "0/2"), ("Plate/Base", "Plate/Dense", "Plate/2")])
def test_hide_and_move_work_with_names_and_without(project, ids, prefix):
    base, modifier, last = ids
    moves = f'[move]\n"{base}" = {UP}\n"{modifier}" = {UP}\n'
    path = written(project.parent, "a.toml", f'include = "project.3mf"\nhide = ["{last}"]\n{moves}')
    if prefix:
        path = written(project.parent, "b.toml", '[[body]]\nname = "job"\nfile = "a.toml"\n')
    scene = lw.load(path)
    assert places(scene) == {f"{prefix}Plate/Base": 0}
    assert scene.bounds()[0].tolist() == [0, 0, 7]
    assert scene.select(prefix + modifier).bounds()[0].tolist() == [10, 0, 7]
    assert scene.row(prefix + base) == 0


def test_a_scene_file_can_hide_a_modifier_or_ask_for_it(project):
    def scene(text):
        return places(lw.load(written(project.parent, "a.toml", text)))

    assert len(scene('include = "project.3mf"\nhide = ["0/1"]')) == 2
    assert len(scene('include = "project.3mf"\n[camera]\ninvisible = true')) == 3
    assert len(scene('[[body]]\nfile = "project.3mf"\ninvisible = true')) == 3
    with pytest.warns(lw.LineworkWarning, match="only invisible bodies"):
        assert scene('include = "project.3mf"\nhide = ["0/0", "0/2"]') == {"Plate/Dense": 10}


def test_a_saved_scene_shows_a_modifier_only_if_that_was_shown(project):
    saved = project.with_suffix(".toml")
    for scene in (lw.load(project), lw.load(project).select(["Base", "Dense"])):
        save_scene(scene, saved, lw.Camera())
        assert list(lw.draw(saved).to_dict()["bodies"]) == [body.id for body in scene.bodies]


def test_the_viewer_keeps_a_modifier_that_was_asked_for_when_it_reloads(project):
    shown = lw.load(project).select("Dense")
    assert places(_as_arranged(lw.load(project), shown)) == {"Plate/Dense": 10}


def test_a_name_never_takes_the_id_of_a_sibling(tmp_path):
    content = prusa(("1", "ModelPart", 0), ("", "ModelPart", 10))
    assert places(lw.load(written(tmp_path, "a.3mf", content))) == {"Plate/1~2": 0, "Plate/1": 10}


def test_a_modifier_that_is_a_copy_of_its_part_takes_no_number(tmp_path):
    part, copy = ("", "ModelPart", 0), ("", "ParameterModifier", 0)
    path = written(tmp_path, "a.3mf", prusa(part, copy, ("", "ModelPart", 10)))
    assert places(lw.load(path)) == {"Plate/0": 0, "Plate/1": 10}
    assert lw.load(written(tmp_path, "b.3mf", prusa(part, copy))).row("0") == 0


@pytest.mark.parametrize(
    "content",
    [
        *(prusa(("", "", 0), ("", kind, 10)) for kind in ("SupportBlocker", "SupportEnforcer")),
        *(bambu(("", "", 0), ("", kind, 10)) for kind in ("support_blocker", "support_enforcer")),
        prusa(("", "0", 0), ("", "1", 10), key="modifier"),
        *(
            threemf(
                model_xml(
                    f'<object id="1">{blocks(0)}</object><object id="2"{mark}{blocks(9)}</object>',
                    '<item objectid="1"/><item objectid="2"/>',
                )
            )
            for mark in (
                ' type="support">',
                ' type="solidsupport">',
                '><metadatagroup><metadata name="cura:infill_mesh">True</metadata></metadatagroup>',
            )
        ),
    ],
    ids=range(8),
)
def test_what_is_no_part_is_left_out(tmp_path, content):
    path = written(tmp_path, "a.3mf", content)
    assert list(places(lw.load(path)).values()) == [0]
    assert len(lw.load(path, invisible=True).bodies) == 2


@pytest.mark.parametrize(("form", "kind"), [(prusa, "NegativeVolume"), (bambu, "negative_part")])
def test_a_negative_volume_is_left_out_with_a_warning(tmp_path, form, kind):
    path = written(tmp_path, "a.3mf", form(("Base", "", 0), ("Bore", kind, 1)))
    with pytest.warns(lw.LineworkWarning, match="'Bore' is left out and not subtracted"):
        assert places(lw.load(path)) == {"Plate/Base": 0}


def test_a_broken_config_costs_a_warning(tmp_path):
    content = threemf(model_xml(), {"Metadata/model_settings.config": "<config>"})
    with pytest.warns(lw.LineworkWarning, match="modifiers may be drawn"):
        assert len(lw.load(written(tmp_path, "a.3mf", content)).bodies) == 1


def test_an_unknown_required_extension_is_refused():
    with pytest.raises(lw.LineworkError, match=r"requires the extension 'http://example\.com/unk"):
        lw.load(CASES / "required_ext.3mf")


def test_the_command_line_can_ask_for_what_is_no_part(project):
    out = project.with_suffix(".json")
    assert main(["draw", str(project), "--invisible", "-o", str(out)]) == 0
    assert len(lw.load_drawing(out).to_dict()["bodies"]) == 3
