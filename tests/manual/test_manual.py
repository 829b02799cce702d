"""A manual's steps, its pages, and its draft."""

import re
import tomllib
import warnings
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pypdfium2
import pytest
from assemblies import ALONG_X, body, bolted_lid, plate, ring, screw, tilted

import linework as lw
from linework import brep

pytestmark = pytest.mark.filterwarnings("error::linework.LineworkWarning")


def texts(manual):
    return [step["text"] for step in manual.steps]


def pdf_texts(path):
    return [page.get_textpage().get_text_range() for page in pypdfium2.PdfDocument(path)]


def looks(path):
    """For each body, the colours and widths of its visible lines."""
    found = {}
    [layer] = [own for own in ElementTree.parse(path).getroot() if own.get("id") == "visible"]
    for group in layer:
        look = (
            group.get("stroke", layer.get("stroke")),
            group.get("stroke-width", layer.get("stroke-width")),
        )
        found.setdefault(group.get("data-body"), set()).add(look)
    return found


def posts():
    post, bolt = plate(30, 30, 12, [(0, 0)]), screw(2.9, 10)
    bodies = [body("base", plate(140, 100, 10))]
    for name, y in ("unit", -25), ("unit~2", 25):
        bodies += [
            body(f"{name}/post", post, (-6, y, 25), ALONG_X),
            body(f"{name}/screw", bolt, (6, y, 25), ALONG_X),
        ]
    return lw.Scene(bodies)


@pytest.mark.parametrize("seed", [None, 1, 2])
def test_like_fasteners_share_a_step_after_what_they_fasten(seed):
    scene = bolted_lid() if seed is None else tilted(bolted_lid(), seed)[0]
    assert texts(lw.Manual(scene)) == [
        "Start with base. Fit lid.",
        "Fit 4× washer.",
        "Fit 4× bolt.",
        "Fit 4× nut.",
    ]


def test_the_camera_stays_until_it_must_go_below_for_the_nuts():
    *above, below = (step["from"] for step in lw.Manual(bolted_lid()).steps)
    assert above[0] == above[1] == above[2] and above[0][2] > 0 > below[2]
    assert (np.sign(above[0][:2]) == np.sign(below[:2])).all()


def test_a_pdf_has_a_cover_the_parts_and_a_page_a_step(tmp_path):
    lw.Manual(bolted_lid(), title="Lid <&> box").save(path := tmp_path / "a.pdf")
    cover, parts, *steps = pdf_texts(path)
    assert "Lid <&> box" in cover and "14 parts, 4 steps" in cover
    assert re.findall(r"(\d)×\s+item (\d)", parts) == [*zip("11444", "12345", strict=True)]
    assert len(steps) == 4 and re.search(r"4×\s+item 3\s+bolt\s+27.8 × 10.4 × 10.4", steps[2])


def test_what_is_built_is_pale_what_is_new_is_bold_and_what_is_to_come_is_absent(tmp_path):
    lw.Manual(bolted_lid()).save(tmp_path / "step-{step}.svg")
    assert sorted(path.name for path in tmp_path.iterdir()) == [f"step-{n}.svg" for n in "1234"]
    found = looks(tmp_path / "step-3.svg")
    assert found["lid"] == found["base"] == {("#8c8c8c", "0.18")}
    assert all(("#000000", "0.4") in found[f"bolt_{n}"] for n in "1234")
    assert "nut_1" not in found and 'id="trails"' in (tmp_path / "step-3.svg").read_text()


def test_like_sub_assemblies_are_built_once_on_the_side(tmp_path):
    manual = lw.Manual(posts())
    assert texts(manual) == ["Start with post. Fit screw.", "Start with base. Fit 2× group A."]
    manual.save(path := tmp_path / "a.pdf")
    assert "Group A: make 2" in pdf_texts(path)[2] and "from step 1" in pdf_texts(path)[3]


def test_a_left_and_a_right_sub_assembly_are_built_apart():
    arm = brep.extrude([(0, 0), (40, 0), (40, 8), (8, 8), (8, 25), (0, 25)], 6)
    bodies = [body("base", plate(200, 100, 10), (0, 0, -20))]
    for name, x, z in ("left", -60, -2), ("right", 20, 8):
        bodies += [
            body(f"{name}/arm", arm, (x, 0, -10), (90, 0, 0)),
            body(f"{name}/knob", brep.box(4, 4, 4), (x + 4, -z, 10)),
        ]
    assert texts(lw.Manual(lw.Scene(bodies)))[-1] in ("Fit group A.", "Fit group B.")


def below(root, scene, without=""):
    return lw.Scene(
        replace(own, id=f"{root}/{own.id}") for own in scene.bodies if own.id != without
    )


def test_a_draft_outlives_a_new_name_of_the_root_and_a_part_that_is_gone():
    steps = lw.Manual(below("box v1", bolted_lid())).steps
    with pytest.warns(
        lw.LineworkWarning, match="no body has the id 'nut_4', so step 4 goes without"
    ):
        assert len(lw.Manual(below("box v2", bolted_lid(), "nut_4"), steps=steps).steps) == 4
    assert len(lw.Manual(below("box v2", bolted_lid()), steps=steps, skip="nut*").steps) == 3


def test_a_star_is_each_of_the_other_parts_also_below_a_root():
    manual = lw.Manual(below("box", bolted_lid()), steps=[{"parts": "base"}, {"parts": "*"}])
    assert texts(manual)[1] == "Fit lid, 4× washer, 4× bolt and 4× nut."


def test_a_small_part_gets_an_inset_unless_the_step_says_no(tmp_path):
    base = body("base", plate(400, 300, 5, [(50, 40)], radius=1.5))
    scene = lw.Scene([base, body("screw", screw(1.5, 5), (50, 40, 5))])
    [step] = lw.Manual(scene).steps
    for insets, count in (None, 1), (False, 0), (["screw", "base"], 2):
        own = step if insets is None else step | {"insets": insets}
        lw.Manual(scene, steps=[own]).save(tmp_path / "{step}.svg")
        assert (tmp_path / "1.svg").read_text().count("<circle") >= 2 * count
        assert ('id="dimensions"' in (tmp_path / "1.svg").read_text()) == bool(count)


def test_a_part_that_touches_nothing_comes_last_and_the_page_says_so():
    spare = body("spare", ring(1, 3, 1), (0, 90, 0))
    *_, last = texts(lw.Manual(lw.Scene([*bolted_lid().bodies, spare])))
    assert last.startswith("Fit spare. In the model, this touches nothing")


def test_steps_can_be_merged_and_named_by_patterns():
    steps = [
        {"parts": ["base", "lid"]},
        {"parts": ["bolt*", "washer*"], "from": "x"},
        {"parts": "*"},
    ]
    manual = lw.Manual(bolted_lid(), steps=steps)
    assert texts(manual)[1:] == ["Fit 4× washer and 4× bolt.", "Fit 4× nut."]
    assert manual.steps[1]["from"] == [1, 0, 0]


def test_parts_that_no_step_names_are_reported():
    with pytest.warns(lw.LineworkWarning, match="no step names 'nut_1', 'nut_2', 'nut_3', 'nut_4'"):
        lw.Manual(bolted_lid(), steps=lw.Manual(bolted_lid()).steps[:-1])


def test_an_order_that_cannot_be_built_is_reported_and_marked_on_its_page(tmp_path):
    steps = [{"parts": ["base", "bolt*", "nut*"]}, {"parts": "lid"}, {"parts": "washer*"}]
    with pytest.warns(lw.LineworkWarning, match="no way out was found for 'lid', 'washer_1'"):
        lw.Manual(bolted_lid(), steps=steps).save(path := tmp_path / "a.pdf")
    assert ["No free way in" in own for own in pdf_texts(path)[2:]] == [False, True, True]


def test_a_new_part_that_a_chosen_camera_cannot_see_is_reported(tmp_path):
    steps = lw.Manual(bolted_lid()).steps
    steps[-1] |= {"from": "z", "distance": 1}
    with pytest.warns(lw.LineworkWarning, match="step 4 does not show 'nut_1'"):
        lw.Manual(bolted_lid(), steps=steps).save(tmp_path / "a.pdf")


def test_a_group_that_is_never_put_in_is_reported():
    steps = [{"parts": "unit", "group": "A"}, {"parts": "base"}]
    with warnings.catch_warnings(record=True) as found:
        warnings.simplefilter("always")
        lw.Manual(posts(), steps=steps)
    assert [str(own.message)[:32] for own in found] == ["no step puts the group 'A' in; n"]


def test_a_draft_makes_the_same_manual_and_can_be_edited(shell):
    shell("manual scenes/gearbox.toml --title Gearbox --init draft/m.toml -o a.pdf")
    shell("manual draft/m.toml -o b.pdf")
    assert Path("a.pdf").read_bytes() == Path("b.pdf").read_bytes() and shell.err == ""
    assert "may have your edits" in shell.refuses("manual scenes/gearbox.toml --init draft/m.toml")

    draft = Path("draft/m.toml").read_text(encoding="utf-8")
    first = tomllib.loads(draft)["manual"]["step"][0]
    assert first.keys() >= {"parts", "text", "from"}
    Path("draft/m.toml").write_text(draft.replace(first["text"], "Oil it. Ölen."), encoding="utf-8")
    shell("manual draft/m.toml -o c.pdf --paper A5 --portrait")
    assert sum("Oil it. Ölen." in own for own in pdf_texts("c.pdf")) == 1


@pytest.mark.parametrize(
    ("step", "message"),
    [
        ('part = "base"', "step 2: there is no key 'part'; did you mean 'parts'?"),
        ('parts = "bsae"', "step 2: no body matches 'bsae'; did you mean 'base'?"),
        ('parts = "pulley"\nfrom = "z"\nup = "z"', "up lies along"),
        ('parts = "base"', "in place already"),
        ("parts = []", "parts is empty"),
        ('parts = "pulley"\nfrom = [0, 0, 0]', "points nowhere"),
        ('parts = "pulley"\ndistance = -1', "negative"),
        ('parts = "pulley"\ninsets = "pinion"', "nothing that the step shows"),
    ],
)
def test_a_fault_in_a_step_is_named_with_its_place(shell, step, message):
    lines = ['include = "scenes/gearbox.toml"', "[[manual.step]]", 'parts = "base"']
    Path("m.toml").write_text("\n".join([*lines, "[[manual.step]]", step]))
    found = shell.refuses("manual m.toml -o a.pdf")
    assert message in found and "m.toml, line " in found


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("-o a.svg", "either {step} or {page}"),
        ("-o '{n}.svg'", "no field {n}"),
        ("-o a.dxf", "not written so"),
        ("-o a.pdf --paper A6", "no room"),
    ],
)
def test_a_bad_output_is_refused(shell, flags, message):
    assert message in shell.refuses(f"manual scenes/cubes.toml {flags}")


def test_a_lone_part_has_one_step():
    assert texts(lw.Manual(lw.Scene([body("cube", brep.box(1, 1, 1))]))) == ["Start with cube."]


@pytest.mark.parametrize(
    ("name", "forced"),
    [
        ("bench/as1.step", 0),
        ("bench/voron_bowden.step", 1),
        ("bench/robot_arm.step", 1),
        ("wild/axiom_hotplate_assembly_v01_02.step.gz", 0),
        ("wild/klicky_klickswipe.step.gz", 0),
        ("wild/v0_minisb_adxl_mount_adafruit_lis3.step.gz", 0),
    ],
)
def test_real_manuals_show_every_new_part(corpus, name, forced, tmp_path, monkeypatch):
    monkeypatch.setenv("LINEWORK_DEBUG", "0")
    scene = lw.load(corpus / name)
    with warnings.catch_warnings(record=True) as found:
        warnings.simplefilter("always")
        lw.Manual(scene).save(tmp_path / "a.pdf")
    assert [str(own.message)[:20] for own in found] == ["no way out was found"] * forced
