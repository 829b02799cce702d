"""Automatic sheets of real parts, judged by what OpenCascade finds in their files."""

import pytest
from pulley_sheet import pulley_sheet
from sheet_checks import collisions, texts, true_sizes, wrong_sizes

import linework as lw

pytestmark = pytest.mark.filterwarnings("ignore:left undimensioned")

# For each part with a drawing by its authors: figures of theirs that ours has too.
DRAWN = {
    "ender_e_motor_bracket": ["4× Ø5.1 THRU", "4× Ø3.5 THRU", "Ø23 THRU", "53.5", "43.53", "79.03"],
    "mini_mini_heatsink": ["55", "46", "12", "Ø5.5", "Ø4.5", "1.25 × 45°", "R20"],
    "mini_mini_y_carriage": ["180", "5", "118.25", "61.75", "12× R3"],
    "odri_center_pulley_at3_t10": ["19", "2.5", "Ø9.14", "Ø1.2 ↧ 1.5", "4× 0.2 × 45°", "20× R0.5"],
    "odri_motor_shaft": ["33.4", "Ø3.99", "3.4", "1.5", "6", "2× 0.2 × 45°"],
    "openframe_of_ad_mch_m45": ["50", "44", "50.5", "6.5", "Ø11", "Ø8 THRU", "28"],
    "openframe_of_ad_ti_arm_led_c": ["46", "40", "20", "23", "4× R10", "Ø7.5", "0.75 × 45° TYP"],
}
WILD = [
    "openframe_of_cl_sm2",  # an edge strays from its bore
    "switchwire_pinion",
    "soarm_sts3215_03a",  # bosses as shallow as its lettering
    "soarm_4040_base_mount",  # a section cuts away the datum
    "sparkfun_tactal_switch_thru_12mmx1",  # two pockets share a wall
    "makair_top_filter_box_v3",  # splines that are nearly cylinders
    "mini_extruder_idler",  # two cutting lines lie close together
    "ender_2gt_pulley",
    "nist_ftc_09_asme1_rd",
]


@pytest.mark.parametrize("name", [*(f"drawn/{n}" for n in DRAWN), *(f"wild/{n}" for n in WILD)])
def test_every_whole_bore_and_shaft_has_its_true_diameter_and_no_label_collides(
    name, corpus, tmp_path
):
    pytest.importorskip("OCP")
    path, saved, picture = corpus / f"{name}.step.gz", tmp_path / "a.json", tmp_path / "a.svg"
    lw.Sheet(path, auto=True).save(saved, picture)
    assert wrong_sizes(saved, true_sizes(path, tmp_path)) == []
    assert collisions(saved, picture) == []
    assert set(DRAWN.get(name.partition("/")[2], ())) <= set(texts(saved))


def test_a_short_script_makes_the_pulleys_own_drawing(corpus, tmp_path):
    sheet = pulley_sheet(corpus / "drawn" / "odri_center_pulley_at3_t10.step.gz")
    sheet.save(tmp_path / "a.json", tmp_path / "a.svg")
    true = "\n◎|Ø0.02|A"
    assert texts(sheet) == sorted([
        *(f"Ø9.14 ±0.02{true}", f"Ø7.14 ±0.02{true}", f"Ø3.99 0/-0.02{true}", "Ø3.99 0/-0.02", "A"),
        *("Ø5.5", "2", "2", "2.5", "2.5", "19", "36°", "Ø1.2 ↧ 1.5", "4× 0.2 × 45°"),
        *("50°", "2.4", "1.89", "0.98", "0.84", "0.29", "R0.5"),
    ])  # fmt: skip
    assert collisions(tmp_path / "a.json", tmp_path / "a.svg") == []
